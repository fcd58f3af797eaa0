checkpoint ingest:
    """Read, check, merge and shard all inputs. Local, so that bad input fails before anything is queued."""
    input:
        private(INGEST_REQUEST),
    output:
        folder=directory(work(receipts.INGESTED)),
    log:
        log_of("ingest"),
    retries: 0
    localrule: True
    params:
        settings=settings(*INGEST.settings, "shards"),
    run:
        step("ingest", input, output, params, wildcards, log)
