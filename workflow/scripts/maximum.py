from lotka.core.issues import Issues
from lotka.maximum.calibration import shipped_model
from lotka.maximum.headline import Evidence, maximum_growth
from lotka.pipeline.job import Job
from lotka.validation.field import held_out_maximum


def run(job: Job) -> None:
    tables = (job.read(name) for name in ("sound_traits", "seen", "gaps", "life_table_summary"))
    evidence, issues = Evidence(*tables, job.assumptions, job.simulation, job.settings["atlas"]), Issues()
    maximum, sensitivity = maximum_growth(job.read("populations"), evidence, shipped_model(), issues)
    job.write(maximum=maximum, sensitivity=sensitivity, issues=issues.frame())
    job.write(held_out=held_out_maximum(evidence, shipped_model()))
