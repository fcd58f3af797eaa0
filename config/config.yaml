# The bundled example. resources/README.md credits its data, and README.md here lists every setting.
traits:
  - {path: ../resources/example/slade_studied_populations.csv, class: Mammalia}
  - {path: ../resources/example/slade_hunted_populations.csv, class: Mammalia}
  - path: ../resources/example/gittleman1986_carnivores.csv
    class: Mammalia
    columns:
      FW: mass_kg
      LS: litter_size
      GL: gestation_days
      AM: age_maturity_days
      LY: max_longevity_months
      IB: litter_interval_months
      SuperFamily: ignore
  - {path: ../resources/example/corrections.csv, override: true}

life_tables: ../resources/example/handout_life_tables.csv
harvest: ../resources/example/slade_harvest.csv

published_checks: true

report:
  title: "Example: hunted African mammals, carnivores and two life tables"
