from lotka.pipeline.jobs.job import Job
from lotka.pipeline.results.changes import since_published


def run(job: Job) -> None:
    job.write(changes=since_published(job.folder, job.results, job.settings["provenance"]))
