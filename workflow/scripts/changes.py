from lotka.pipeline.changes import since_published
from lotka.pipeline.job import Job


def run(job: Job) -> None:
    job.write(changes=since_published(job.folder, job.results, job.settings["provenance"]))
