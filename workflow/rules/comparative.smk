rule fill_gaps:
    """Learn from all species to predict missing traits, and cross-validate that."""
    input:
        sound_traits=ingested("sound_traits"),
        tree=ingested("tree"),
    output:
        **tables("imputation_accuracy"),
        gaps="work/fill_gaps/gaps.parquet",
        issues="work/fill_gaps/issues.parquet",
    log:
        "logs/fill_gaps.log",
    benchmark:
        "benchmarks/fill_gaps.tsv"
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(30),
    params:
        code=CODE,
        settings=settings("assumptions", "seed", "impute"),
    script:
        "../scripts/fill_gaps.py"


rule imputed_rates:
    """Growth rates and their draws, from imputed traits."""
    input:
        traits=ingested("traits/{shard}/traits"),
        sound_traits=ingested("traits/{shard}/sound_traits"),
        takes=ingested("traits/{shard}/takes"),
        gaps="work/fill_gaps/gaps.parquet",
    output:
        **shard_files("imputed_rates", "rates", "exceedance", "sensitivity", "imputed_traits"),
    log:
        "logs/imputed_rates_{shard}.log",
    benchmark:
        "benchmarks/imputed_rates_{shard}.tsv"
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=per_thousand_draws(20),
    params:
        code=CODE,
        settings=settings(*DRAW_KEYS),
    script:
        "../scripts/imputed_rates.py"


rule allometry:
    """Regress r on mass and on age at first reproduction."""
    input:
        **tables("growth_rates", "traits", "field_rates"),
        tree=ingested("tree"),
    output:
        **tables("allometry", "allometry_groups"),
    log:
        "logs/allometry.log",
    benchmark:
        "benchmarks/allometry.tsv"
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(30),
    params:
        code=CODE,
        settings=settings("smallest_order"),
    script:
        "../scripts/allometry.py"


rule accuracy:
    """Score the methods against life tables and field rates."""
    input:
        **tables("growth_rates", "traits", "life_table_summary", "field_rates"),
        held_out="work/maximum/held_out.parquet",
    output:
        **tables("method_accuracy", "field_bias", "field_comparison", "field_accuracy"),
    log:
        "logs/accuracy.log",
    benchmark:
        "benchmarks/accuracy.tsv"
    localrule: True
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(10),
    params:
        code=CODE,
        settings=settings("draws", "seed"),
    script:
        "../scripts/accuracy.py"
