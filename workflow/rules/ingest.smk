checkpoint ingest:
    """Read, check, merge and shard all inputs. Local, so that bad input fails before anything is queued."""
    output:
        directory("work/inputs"),
    log:
        "logs/ingest.log",
    benchmark:
        "benchmarks/ingest.tsv"
    retries: 0
    localrule: True
    conda:
        "../envs/lotka.yaml"
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(10),
    params:
        code=CODE,
        checksums=INPUT_CHECKSUMS,
        settings=settings(*FILE_KEYS, "filter", "merge", "assumptions", "density_share", "shards", "prehistoric", "atlas", "shipped_field_rates"),
    script:
        "../scripts/ingest.py"
