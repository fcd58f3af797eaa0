from lotka.analysis.stages import INGEST
from lotka.pipeline.jobs.job import Job
from lotka.pipeline.jobs.sharding import write_in_shards


def run(job: Job) -> None:
    write_in_shards(INGEST.run({}, job.settings), job.settings["shards"], job.outputs["folder"])
