from lotka.core.issues import Issues
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.hone_rates import HONE, calibration_row, choose_calibration, hone_rates, with_calibration
from lotka.demography.sensitivity import trait_sensitivity
from lotka.harvest.exceedance import Exceedance
from lotka.maximum.calibration import shipped_model
from lotka.pipeline.jobs.job import Job


def run(job: Job) -> None:
    cases, issues = TraitCases(job.read("traits"), job.assumptions, job.simulation), Issues()
    calibration = choose_calibration(
        cases, job.read("seen"), shipped_model().field.on_alpha, job.settings["hone_fallback"], issues
    )
    exceedance = Exceedance(job.read("takes"), job.simulation)
    rates, removable = hone_rates(cases, calibration, exceedance)
    job.write(rates=rates, removable=removable, hone_calibration=calibration_row(calibration))
    job.write(sensitivity=trait_sensitivity(with_calibration(cases, calibration), [HONE]))
    job.write(exceedance=exceedance.frame(), issues=issues.frame())
