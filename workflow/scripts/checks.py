import pandas as pd

from lotka.pipeline.job import running
from lotka.validation.published import published_checks

with running(snakemake) as job:
    checks = published_checks(job.results) if job.settings["published_checks"] else pd.DataFrame()
    job.write(published_checks=checks, data_issues=pd.concat([job.read("input_issues"), job.read("issues")]))
