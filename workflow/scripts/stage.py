from lotka.analysis.stages import STAGES
from lotka.pipeline.jobs.job import Job


def run(job: Job) -> None:
    job.write_all(STAGES[job.rule].run(job.tables, job.settings))
