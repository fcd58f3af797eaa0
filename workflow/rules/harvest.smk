rule harvest:
    """Verdicts, limits on take, and extinction thresholds."""
    input:
        **tables("growth_rates", "maximum_growth", "realised_growth"),
        **files_of("gather", "exceedance"),
        harvest=ingested("harvest"),
        harvest_years=ingested("harvest_years"),
        counts=ingested("counts"),
        traits=ingested("traits"),
    output:
        **new_tables(*tables_of("harvest")),
        **files_of("harvest", "sites", "issues"),
    log:
        log_of("harvest"),
    resources:
        **sized_by("sites"),
    params:
        settings=settings(*DRAW_KEYS, "take", "risk", "density_share", "rates_include_hunting"),
    run:
        step("harvest", input, output, params, wildcards, log)


rule risk:
    """Project each hunted population."""
    input:
        **files_of("harvest", "sites"),
    output:
        **new_tables(*tables_of("risk")),
    log:
        log_of("risk"),
    resources:
        **sized_by("sites"),
    params:
        settings=settings("risk", "draws"),
    run:
        step("risk", input, output, params, wildcards, log)
