rule harvest:
    """Verdicts, limits on take, and extinction thresholds."""
    input:
        **inputs_of("harvest"),
    output:
        **outputs_of("harvest"),
    log:
        log_of("harvest"),
    resources:
        **sized_by("hunted_sites"),
    params:
        settings=settings_of("harvest"),
    run:
        step("harvest", input, output, params, wildcards, log)


rule project:
    """Project each hunted population."""
    input:
        **inputs_of("project"),
    output:
        **outputs_of("project"),
    log:
        log_of("project_{shard}"),
    resources:
        **sized_by("hunted_sites"),
    params:
        settings=settings_of("project"),
    run:
        step("project", input, output, params, wildcards, log)


rule risk:
    """Join the shards of the projections."""
    input:
        **inputs_of("risk"),
    output:
        **outputs_of("risk"),
    log:
        log_of("risk"),
    localrule: True
    params:
        settings=settings_of("risk"),
    run:
        step("risk", input, output, params, wildcards, log)
