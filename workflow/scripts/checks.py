import pandas as pd

from lotka.pipeline.jobs.job import Job
from lotka.validation.published import published_checks


def run(job: Job) -> None:
    checks = published_checks(job.results) if job.settings["published_checks"] else pd.DataFrame()
    job.write(published_checks=checks, data_issues=pd.concat([job.read("input_issues"), job.read("issues")]))
