rule fill_gaps:
    """Learn from all species to predict missing traits, and cross-validate that."""
    input:
        sound_traits=ingested("sound_traits"),
        tree=ingested("tree"),
    output:
        **new_tables(*tables_of("fill_gaps")),
        **files_of("fill_gaps", "gaps", "issues"),
    log:
        log_of("fill_gaps"),
    resources:
        **sized_by("traits", draws=False),
    params:
        settings=settings("assumptions", "seed"),
    run:
        step("fill_gaps", input, output, params, wildcards, log)


rule imputed_rates:
    """Growth rates and their draws, from imputed traits."""
    input:
        **files_of("fill_gaps", "gaps"),
        traits=ingested("traits/{shard}/traits"),
        sound_traits=ingested("traits/{shard}/sound_traits"),
        takes=ingested("traits/{shard}/takes"),
    output:
        **files_of("imputed_rates/{shard}", "rates", "exceedance", "sensitivity", "imputed_traits"),
    log:
        log_of("imputed_rates_{shard}"),
    resources:
        **sized_by("traits"),
    params:
        settings=settings(*DRAW_KEYS),
    run:
        step("imputed_rates", input, output, params, wildcards, log)


rule allometry:
    """Regress r on mass and on age at first reproduction."""
    input:
        **tables("growth_rates", "traits", "field_rates"),
        tree=ingested("tree"),
    output:
        **new_tables(*tables_of("allometry")),
    log:
        log_of("allometry"),
    resources:
        **sized_by("traits", draws=False),
    params:
        settings=settings("smallest_order"),
    run:
        step("allometry", input, output, params, wildcards, log)


rule accuracy:
    """Score the methods against life tables and field rates."""
    input:
        **tables("growth_rates", "traits", "life_table_summary", "field_rates"),
        **files_of("maximum", "held_out"),
    output:
        **new_tables(*tables_of("accuracy")),
    log:
        log_of("accuracy"),
    resources:
        **sized_by("life_tables"),
    params:
        settings=settings("draws", "seed"),
    run:
        step("accuracy", input, output, params, wildcards, log)
