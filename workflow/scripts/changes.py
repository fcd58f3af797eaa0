import json

from lotka.pipeline.changes import since_published
from lotka.pipeline.job import running

with running(snakemake) as job:
    job.write(changes=since_published(job.folder, job.results, json.loads(job.params.provenance)))
