from lotka.pipeline.stages import INGESTED_TABLES, idle_stages, idle_tables, megabytes_for, minutes_for, tables_of
from lotka.report.captions import CAPTIONS, FIGURE_GROUPS

IDLE = idle_stages(RUN.config)
EMPTY = idle_tables(IDLE)
DRAW_KEYS = ("assumptions", "draws", "seed", "default_cv")
READING_KEYS = ("input_checksums", "filter", "merge", "assumptions", "density_share", "shards", "prehistoric")
READING_KEYS += ("atlas", "shipped_field_rates")
RATE_STAGES = {"trait_rates": "traits", "table_rates": "life_tables", "imputed_rates": "traits"}
DRAWN = [group for group, names in FIGURE_GROUPS.items() if names[0] not in EMPTY and f"{group}_figures" not in IDLE]


wildcard_constraints:
    shard=r"\d+",
    group="|".join(FIGURE_GROUPS),


def ingested(name, suffix="parquet"):
    """A file written by the checkpoint. Jobs whose files it rewrites unchanged do not run again."""
    return lambda wildcards: local(f"{checkpoints.ingest.get().output.folder}/{name.format(**wildcards)}.{suffix}")


def new_tables(*names):
    return {name: work(f"tables/{name}.parquet") for name in names}


def tables(*names):
    """The tables of a stage that has no input are the empty ones from `ingest`."""
    theirs = {name: ingested(f"tables/{name}") for name in names if name in INGESTED_TABLES}
    return new_tables(*names) | theirs | {name: ingested(f"empty/{name}") for name in names if name in EMPTY}


def files_of(stage, *names):
    return {name: work(f"{stage}/{name}.parquet") for name in names}


def from_stages(name, *stages):
    return [work(f"{stage}/{name}.parquet") for stage in stages if stage not in IDLE]


def shard_sizes(kind):
    return read_record(RUN.folder.work / receipts.INGESTED / "shards.json").get(kind, {})


def from_shards(name, stages=RATE_STAGES, also=()):
    """One file from every shard, and from the unsharded stages in `also`."""

    def paths(wildcards):
        checkpoints.ingest.get()
        return from_stages(name, *also) + [
            work(f"{stage}/{shard}/{name}.parquet")
            for stage, kind in stages.items()
            if stage not in IDLE
            for shard in shard_sizes(kind)
        ]

    return paths


def figure_tables(wildcards):
    paths = tables(*FIGURE_GROUPS[wildcards.group])
    return {name: path(wildcards) if callable(path) else path for name, path in paths.items()}


def figure_folders():
    return [work(f"figures/{group}") for group in DRAWN]


def settings(*keys):
    """Only what a rule uses, so that no other change reruns it. Snakemake does not watch imports, hence the code.

    It is a function, or Snakemake would take braces in users' text for wildcards.
    """
    return lambda wildcards: json.dumps({key: RUN.facts[key] for key in ("code", *keys)}, sort_keys=True)


def figure_settings(wildcards):
    return settings(*(("assumptions", "report.species") if wildcards.group == "survivorship" else ()))(wildcards)


def figure_priority(wildcards):
    """Figures fill the gaps between other jobs, but the slowest must not be left until the end."""
    return 1 if wildcards.group == "survivorship" else -1


def sized_by(kind, draws=True):
    """Memory and time for a cluster, by the rows of the job's shard or of all shards. Each new try doubles both."""

    def rows(wildcards):
        sizes = shard_sizes(kind)
        return sizes.get(wildcards.get("shard"), sum(sizes.values()))

    drawn = RUN.config["draws"] if draws else 0
    return {
        "mem_mb": lambda wildcards, attempt: megabytes_for(kind, rows(wildcards), drawn) * 2 ** (attempt - 1),
        "runtime": lambda wildcards, attempt: minutes_for(kind, rows(wildcards), drawn) * 2 ** (attempt - 1),
    }
