from lotka.core.issues import Issues
from lotka.demography.bases.trait_cases import TraitCases
from lotka.harvest.assessment import assess
from lotka.harvest.series import count_trends
from lotka.harvest.thresholds import extinction_thresholds
from lotka.pipeline.jobs.job import Job


def run(job: Job) -> None:
    sites, issues = job.read("harvest"), Issues()
    trends = count_trends(job.read("counts"), sites, job.read("harvest_years"))
    rates, maximum, realised = map(job.read, ("growth_rates", "maximum_growth", "realised_growth"))
    assessed = assess(sites, rates, maximum, realised, trends, job.read("exceedance"), job.judging, issues)
    job.write(**assessed, count_trends=trends)
    thresholds = extinction_thresholds(TraitCases(job.read("traits"), job.assumptions, job.simulation), sites)
    job.write(extinction_thresholds=thresholds, issues=issues.frame())
