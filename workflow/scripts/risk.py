from lotka.core.settings import Risk
from lotka.harvest.risk.tables import risk_tables
from lotka.pipeline.jobs.job import Job


def run(job: Job) -> None:
    job.write(**risk_tables(job.read("sites"), Risk(**job.settings["risk"]), job.settings["draws"]))
