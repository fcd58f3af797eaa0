rule checks:
    """Collect the data issues, and compare with the papers."""
    input:
        **tables("growth_rates", "traits", "life_tables", "life_table_summary", "projections"),
        **tables("harvest", "method_accuracy"),
        input_issues=ingested("issues"),
        issues=expand("work/{stage}/issues.parquet", stage=["hone", "maximum", "fill_gaps", "harvest"]),
    output:
        **tables("published_checks", "data_issues"),
    log:
        "logs/checks.log",
    benchmark:
        "benchmarks/checks.tsv"
    localrule: True
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(10),
    params:
        code=CODE,
        settings=settings("published_checks"),
    script:
        "../scripts/checks.py"


rule changes:
    """Compare with the results that this run will replace."""
    input:
        **tables(*SCHEMAS),
    output:
        changes="work/changes.parquet",
    log:
        "logs/changes.log",
    benchmark:
        "benchmarks/changes.tsv"
    localrule: True
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(10),
    params:
        code=CODE,
        provenance=provenance,
    script:
        "../scripts/changes.py"


rule figures:
    """Draw one group of figures, as PNG and PDF."""
    input:
        unpack(figure_tables),
    output:
        report(
            directory("work/figures/{group}"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="{group}",
        ),
    log:
        "logs/figures_{group}.log",
    benchmark:
        "benchmarks/figures_{group}.tsv"
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(10),
    params:
        code=CODE,
        captions=CAPTIONS,
        settings=figure_settings,
    script:
        "../scripts/figures.py"


rule report:
    """Write the report."""
    input:
        **tables(*SCHEMAS),
        changes="work/changes.parquet",
        figures=expand("work/figures/{group}", group=FIGURE_GROUPS),
    output:
        report("work/report.html", caption="../report/report.rst", category="report"),
    log:
        "logs/report.log",
    benchmark:
        "benchmarks/report.tsv"
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(10),
    params:
        code=CODE,
        provenance=provenance,
    script:
        "../scripts/report.py"


rule workbook:
    """Write the workbook, and CSV copies if they are wanted."""
    input:
        **tables(*SCHEMAS),
    output:
        workbook="work/results.xlsx",
        csv=directory("work/csv"),
    log:
        "logs/workbook.log",
    benchmark:
        "benchmarks/workbook.tsv"
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(20),
    params:
        code=CODE,
        csv=RUN.config["report"]["csv"],
    script:
        "../scripts/workbook.py"


rule publish:
    """Replace the earlier results in one step. They are no declared output, as Snakemake would delete them first."""
    input:
        **tables(*SCHEMAS),
        figures=expand("work/figures/{group}", group=FIGURE_GROUPS),
        changes="work/changes.parquet",
        report="work/report.html",
        workbook="work/results.xlsx",
        csv="work/csv",
    output:
        PUBLISHED,
    log:
        "logs/publish.log",
    benchmark:
        "benchmarks/publish.tsv"
    localrule: True
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        code=CODE,
        provenance=provenance,
    script:
        "../scripts/publish.py"
