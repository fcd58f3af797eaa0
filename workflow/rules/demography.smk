rule life_tables:
    """Fill in the life tables."""
    input:
        **tables("matrix_stages", "matrix_entries"),
        life_tables=ingested("life_tables"),
    output:
        **new_tables(*tables_of("life_tables")),
    log:
        log_of("life_tables"),
    localrule: True
    params:
        settings=settings("projection"),
    run:
        step("life_tables", input, output, params, wildcards, log)


rule survivorship:
    """Fit the survivorship models."""
    input:
        life_tables=ingested("life_tables/{shard}/life_tables"),
    output:
        **files_of("survivorship/{shard}", "fits"),
    log:
        log_of("survivorship_{shard}"),
    resources:
        **sized_by("life_tables", draws=False),
    params:
        settings=settings(),
    run:
        step("survivorship", input, output, params, wildcards, log)


rule trait_rates:
    """Growth rates and their draws, from reported traits."""
    input:
        traits=ingested("traits/{shard}/traits"),
        takes=ingested("traits/{shard}/takes"),
    output:
        **files_of("trait_rates/{shard}", "rates", "exceedance", "sensitivity"),
    log:
        log_of("trait_rates_{shard}"),
    resources:
        **sized_by("traits"),
    params:
        settings=settings(*DRAW_KEYS),
    run:
        step("trait_rates", input, output, params, wildcards, log)


rule table_rates:
    """Growth rates from life tables and their curves, with the bootstrap."""
    input:
        **files_of("survivorship/{shard}", "fits"),
        life_tables=ingested("life_tables/{shard}/life_tables"),
        traits=ingested("life_tables/{shard}/traits"),
        takes=ingested("life_tables/{shard}/takes"),
    output:
        **files_of("table_rates/{shard}", "rates", "exceedance", "sensitivity"),
    log:
        log_of("table_rates_{shard}"),
    resources:
        **sized_by("life_tables"),
    params:
        settings=settings(*DRAW_KEYS),
    run:
        step("table_rates", input, output, params, wildcards, log)


rule hone:
    """Hone's regression, which is calibrated across species."""
    input:
        traits=ingested("traits"),
        takes=ingested("takes"),
        seen=ingested("field_rates"),
    output:
        **new_tables(*tables_of("hone")),
        **files_of("hone", "rates", "exceedance", "sensitivity", "issues"),
    log:
        log_of("hone"),
    resources:
        **sized_by("traits"),
    params:
        settings=settings(*DRAW_KEYS, "hone_fallback"),
    run:
        step("hone", input, output, params, wildcards, log)


rule maximum:
    """The calibrated maximum rate of each population."""
    input:
        **tables("life_table_summary"),
        sound_traits=ingested("sound_traits"),
        populations=ingested("keys"),
        seen=ingested("field_rates"),
        gaps=from_stages("gaps", "fill_gaps"),
    output:
        **files_of("maximum", "maximum", "sensitivity", "held_out", "issues"),
    log:
        log_of("maximum"),
    resources:
        **sized_by("traits", draws=False),
    params:
        settings=settings("assumptions", "default_cv", "atlas"),
    run:
        step("maximum", input, output, params, wildcards, log)


rule gather:
    """Join the shards."""
    input:
        **tables("matrix_summary"),
        **files_of("maximum", "maximum"),
        shards=ingested("shards", "json"),
        traits=ingested("traits"),
        seen=ingested("field_rates"),
        rates=from_shards("rates", also=["hone"]),
        exceedance=from_shards("exceedance", also=["hone"]),
        sensitivity=from_shards("sensitivity", also=["hone", "maximum"]),
        fits=from_shards("fits", {"survivorship": "life_tables"}),
        imputed_traits=from_shards("imputed_traits", {"imputed_rates": "traits"}),
    output:
        **new_tables("growth_rates", "maximum_growth", "realised_growth"),
        **new_tables("sensitivity", "survivorship_fits", "imputed_traits"),
        **files_of("gather", "exceedance"),
    log:
        log_of("gather"),
    localrule: True
    params:
        settings=settings("impute"),
    run:
        step("gather", input, output, params, wildcards, log)
