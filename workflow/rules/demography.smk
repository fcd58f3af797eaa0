rule life_tables:
    """Fill in the life tables."""
    input:
        **tables("matrix_stages", "matrix_entries"),
        life_tables=ingested("life_tables"),
    output:
        **tables("life_tables", "life_table_summary", "leslie_matrices", "projections", "harvest_by_age"),
    log:
        "logs/life_tables.log",
    benchmark:
        "benchmarks/life_tables.tsv"
    localrule: True
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        code=CODE,
        settings=settings("projection"),
    script:
        "../scripts/life_tables.py"


rule survivorship:
    """Fit the survivorship models."""
    input:
        life_tables=ingested("life_tables/{shard}/life_tables"),
    output:
        **shard_files("survivorship", "fits"),
    log:
        "logs/survivorship_{shard}.log",
    benchmark:
        "benchmarks/survivorship_{shard}.tsv"
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(10),
    params:
        code=CODE,
    script:
        "../scripts/survivorship.py"


rule trait_rates:
    """Growth rates and their draws, from reported traits."""
    input:
        traits=ingested("traits/{shard}/traits"),
        takes=ingested("traits/{shard}/takes"),
    output:
        **shard_files("trait_rates", "rates", "exceedance", "sensitivity"),
    log:
        "logs/trait_rates_{shard}.log",
    benchmark:
        "benchmarks/trait_rates_{shard}.tsv"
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
        "../scripts/trait_rates.py"


rule table_rates:
    """Growth rates from life tables and their curves, with the bootstrap."""
    input:
        **shard_files("survivorship", "fits"),
        life_tables=ingested("life_tables/{shard}/life_tables"),
        traits=ingested("life_tables/{shard}/traits"),
        takes=ingested("life_tables/{shard}/takes"),
    output:
        **shard_files("table_rates", "rates", "exceedance", "sensitivity"),
    log:
        "logs/table_rates_{shard}.log",
    benchmark:
        "benchmarks/table_rates_{shard}.tsv"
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
        "../scripts/table_rates.py"


rule hone:
    """Hone's regression, which is calibrated across species."""
    input:
        traits=ingested("traits"),
        takes=ingested("takes"),
        seen=ingested("field_rates"),
    output:
        **tables("removable", "hone_calibration"),
        rates="work/hone/rates.parquet",
        exceedance="work/hone/exceedance.parquet",
        sensitivity="work/hone/sensitivity.parquet",
        issues="work/hone/issues.parquet",
    log:
        "logs/hone.log",
    benchmark:
        "benchmarks/hone.tsv"
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(10),
    params:
        code=CODE,
        settings=settings(*DRAW_KEYS, "hone_fallback"),
    script:
        "../scripts/hone.py"


rule gather:
    """Join the shards."""
    input:
        traits=ingested("traits"),
        seen=ingested("field_rates"),
        matrix_summary=table("matrix_summary"),
        maximum="work/maximum/maximum.parquet",
        of_maximum="work/maximum/sensitivity.parquet",
        rates=and_from_hone("rates"),
        exceedance=and_from_hone("exceedance"),
        sensitivity=and_from_hone("sensitivity"),
        fits=from_shards("fits", {"survivorship": "life_tables"}),
        imputed_traits=when_imputing(from_shards("imputed_traits", {"imputed_rates": "traits"})),
    output:
        **tables("growth_rates", "sensitivity", "survivorship_fits", "imputed_traits", "maximum_growth", "realised_growth"),
        exceedance="work/exceedance.parquet",
    log:
        "logs/gather.log",
    benchmark:
        "benchmarks/gather.tsv"
    localrule: True
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(10),
    params:
        code=CODE,
    script:
        "../scripts/gather.py"


rule maximum:
    """The calibrated maximum rate of each population."""
    input:
        **tables("life_table_summary"),
        sound_traits=ingested("sound_traits"),
        populations=ingested("keys"),
        seen=ingested("field_rates"),
        gaps="work/fill_gaps/gaps.parquet",
    output:
        maximum="work/maximum/maximum.parquet",
        sensitivity="work/maximum/sensitivity.parquet",
        held_out="work/maximum/held_out.parquet",
        issues="work/maximum/issues.parquet",
    log:
        "logs/maximum.log",
    conda:
        "../envs/lotka.yaml"
    params:
        code=CODE,
        settings=settings("assumptions", "default_cv", "atlas"),
    script:
        "../scripts/maximum.py"
