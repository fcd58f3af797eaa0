rule monitoring:
    """Fit each series of counts and bags."""
    input:
        **inputs_of("monitoring"),
    output:
        **outputs_of("monitoring"),
    log:
        log_of("monitoring_{shard}"),
    resources:
        **sized_by("monitored_series", draws=False),
    params:
        settings=settings_of("monitoring"),
    run:
        step("monitoring", input, output, params, wildcards, log)


rule gather_fits:
    """Join the shards of the fits."""
    input:
        **inputs_of("gather_fits"),
    output:
        **outputs_of("gather_fits"),
    log:
        log_of("gather_fits"),
    localrule: True
    params:
        settings=settings_of("gather_fits"),
    run:
        step("gather_fits", input, output, params, wildcards, log)
