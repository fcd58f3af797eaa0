from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.growth import growth_rates
from lotka.demography.sensitivity import trait_sensitivity
from lotka.harvest.exceedance import Exceedance
from lotka.pipeline.jobs.job import Job


def run(job: Job) -> None:
    cases = TraitCases(job.read("traits"), job.assumptions, job.simulation)
    exceedance = Exceedance(job.read("takes"), job.simulation)
    rates = growth_rates(cases, exceedance)
    job.write(rates=rates, exceedance=exceedance.frame(), sensitivity=trait_sensitivity(cases))
