from lotka.core.issues import Issues
from lotka.core.settings import Take
from lotka.demography.bases.trait_cases import TraitCases
from lotka.harvest.thresholds import extinction_thresholds
from lotka.harvest.verdicts import judge, summarise_sites
from lotka.pipeline.job import running

with running(snakemake) as job:
    sites, issues = job.read("harvest"), Issues()
    verdicts = judge(sites, job.results["growth_rates"], job.read("exceedance"), Take(**job.settings["take"]))
    thresholds = extinction_thresholds(TraitCases(job.read("traits"), job.assumptions, job.simulation), sites)
    job.write(harvest=verdicts, harvest_summary=summarise_sites(sites, verdicts, issues))
    job.write(extinction_thresholds=thresholds, issues=issues.frame())
