from lotka.core.issues import Issues
from lotka.maximum.calibration import shipped_model
from lotka.maximum.headline import Evidence, maximum_growth
from lotka.pipeline.jobs.job import Job
from lotka.validation.field import held_out_maximum


def run(job: Job) -> None:
    traits, seen, gaps, schedules = map(job.read, ("sound_traits", "seen", "gaps", "life_table_summary"))
    evidence = Evidence(traits, seen, gaps, schedules, job.assumptions, job.simulation, job.settings["atlas"])
    issues = Issues()
    maximum, sensitivity = maximum_growth(job.read("populations"), evidence, shipped_model(), issues)
    job.write(maximum=maximum, sensitivity=sensitivity, issues=issues.frame())
    job.write(held_out=held_out_maximum(evidence, shipped_model()))
