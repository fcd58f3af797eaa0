from lotka.demography.survivorship.fits import fit_curves
from lotka.pipeline.job import running

with running(snakemake) as job:
    job.write(fits=fit_curves(job.read("life_tables")))
