# Every section of release 2's config but the preset's. The tree, the field rates, the counts, the matrix and the
# correction are synthetic.
format_version: 1
traits:
  - {path: traits.csv, encoding: utf-8, delimiter: ",", decimal: ".", class: Mammalia, columns: {mass_kg: mass_kg}}
  - {path: corrections.csv, override: true}
life_tables: {path: life_tables.csv, census: post, survival_per: year, fecundity_per: year, births_at: start}
matrices: {path: matrices.csv, census: pre, step_y: 1}
harvest: harvest.csv
field_rates: field_rates.csv
counts: {path: counts.csv, sparse: true}
synonyms: synonyms.csv
tree: {path: tree.nwk, name: 1}
out: results
draws: 40
seed: 3
default_cv: 0.15
shards: 1
filter: {class: Mammalia, order: [Primates, Artiodactyla, Rodentia, Perissodactyla], species: []}
merge: {statistic: mean, disagreement_ratio: 2}
assumptions:
  daughter_share: 0.5
  litter_spacing: interval
  mean_lifespan_share: 0.3
  survival_to_omega: 0.02
  exponential_cutoff: null
  r0_max: 2.5
  alpha_m: 0.5
  alpha_m_fish: 2
density_share: 0.5
take: {safety_factor: 0.4, objective_factor: 1, theta: estimate, recovery_factor: 0.5}
risk: {collapse_share: 0.2, level: 0.1, year_sd: 0.1}
prehistoric: false
atlas: fallback
shipped_field_rates: true
rates_include_hunting: false
hone_fallback: field_rates
impute: true
smallest_order: 5
projection: {years: 3, initial_size: 50}
report: {title: A study from release 2, species: [Spermophilus beldingi], csv: false}
published_checks: false
