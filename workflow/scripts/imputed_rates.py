from lotka.demography.growth import growth_rates
from lotka.demography.sensitivity import trait_sensitivity
from lotka.harvest.exceedance import Exceedance
from lotka.imputation.imputed_cases import ImputedCases
from lotka.pipeline.jobs.job import Job


def run(job: Job) -> None:
    cases = ImputedCases(
        job.read("sound_traits"), job.read("gaps"), job.assumptions, job.simulation, job.read("traits")
    )
    exceedance = Exceedance(job.read("takes"), job.simulation)
    job.write(rates=growth_rates(cases, exceedance), imputed_traits=cases.imputed_traits())
    job.write(exceedance=exceedance.frame(), sensitivity=trait_sensitivity(cases))
