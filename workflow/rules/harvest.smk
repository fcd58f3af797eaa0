rule harvest:
    """Verdicts, limits on take, and extinction thresholds."""
    input:
        **tables("growth_rates", "maximum_growth", "realised_growth"),
        counts=ingested("counts"),
        harvest_years=ingested("harvest_years"),
        harvest=ingested("harvest"),
        traits=ingested("traits"),
        exceedance="work/exceedance.parquet",
    output:
        **tables("harvest", "harvest_summary", "extinction_thresholds", "count_trends"),
        sites="work/harvest/sites.parquet",
        issues="work/harvest/issues.parquet",
    log:
        "logs/harvest.log",
    benchmark:
        "benchmarks/harvest.tsv"
    localrule: True
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(10),
    params:
        code=CODE,
        settings=settings(*DRAW_KEYS, "take", "risk", "density_share", "rates_include_hunting"),
    script:
        "../scripts/harvest.py"


rule risk:
    """Project each hunted population."""
    input:
        sites="work/harvest/sites.parquet",
    output:
        **tables("harvest_risk", "risk_curves", "risk_limits", "risk_paths", "risk_conventions"),
    log:
        "logs/risk.log",
    conda:
        "../envs/lotka.yaml"
    params:
        code=CODE,
        settings=settings("risk", "draws"),
    script:
        "../scripts/risk.py"
