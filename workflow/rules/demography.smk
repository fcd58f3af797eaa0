rule life_tables:
    """Fill in the life tables."""
    input:
        **inputs_of("life_tables"),
    output:
        **outputs_of("life_tables"),
    log:
        log_of("life_tables"),
    localrule: True
    params:
        settings=settings_of("life_tables"),
    run:
        step("life_tables", input, output, params, wildcards, log)


rule survivorship:
    """Fit the survivorship models."""
    input:
        **inputs_of("survivorship"),
    output:
        **outputs_of("survivorship"),
    log:
        log_of("survivorship_{shard}"),
    resources:
        **sized_by("age_classes", draws=False),
    params:
        settings=settings_of("survivorship"),
    run:
        step("survivorship", input, output, params, wildcards, log)


rule trait_rates:
    """Growth rates and their draws, from reported traits."""
    input:
        **inputs_of("trait_rates"),
    output:
        **outputs_of("trait_rates"),
    log:
        log_of("trait_rates_{shard}"),
    resources:
        **sized_by("reported_traits"),
    params:
        settings=settings_of("trait_rates"),
    run:
        step("trait_rates", input, output, params, wildcards, log)


rule table_rates:
    """Growth rates from life tables and their curves, with the bootstrap."""
    input:
        **inputs_of("table_rates"),
    output:
        **outputs_of("table_rates"),
    log:
        log_of("table_rates_{shard}"),
    resources:
        **sized_by("age_classes"),
    params:
        settings=settings_of("table_rates"),
    run:
        step("table_rates", input, output, params, wildcards, log)


rule hone:
    """Hone's regression, which is calibrated across species."""
    input:
        **inputs_of("hone"),
    output:
        **outputs_of("hone"),
    log:
        log_of("hone"),
    resources:
        **sized_by("reported_traits"),
    params:
        settings=settings_of("hone"),
    run:
        step("hone", input, output, params, wildcards, log)


rule maximum:
    """The calibrated maximum rate of each population."""
    input:
        **inputs_of("maximum"),
    output:
        **outputs_of("maximum"),
    log:
        log_of("maximum"),
    resources:
        **sized_by("reported_traits", draws=False),
    params:
        settings=settings_of("maximum"),
    run:
        step("maximum", input, output, params, wildcards, log)


rule gather:
    """Join the shards."""
    input:
        **inputs_of("gather"),
    output:
        **outputs_of("gather"),
    log:
        log_of("gather"),
    localrule: True
    params:
        settings=settings_of("gather"),
    run:
        step("gather", input, output, params, wildcards, log)
