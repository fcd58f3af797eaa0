from lotka.demography.survivorship.fits import fit_curves
from lotka.pipeline.jobs.job import Job


def run(job: Job) -> None:
    job.write(fits=fit_curves(job.read("life_tables")))
