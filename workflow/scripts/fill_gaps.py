from lotka.core.issues import Issues
from lotka.core.phylogeny import Phylogeny
from lotka.demography.bases.trait_cases import TraitCases
from lotka.imputation.gap_filling import fill_gaps
from lotka.pipeline.jobs.job import Job


def run(job: Job) -> None:
    traits, issues = job.read("sound_traits"), Issues()
    cases = TraitCases(traits, job.assumptions, job.simulation)
    gaps, accuracy = fill_gaps(cases, Phylogeny.from_frame(job.read("tree")), issues)
    job.write(gaps=gaps, imputation_accuracy=accuracy, issues=issues.frame())
