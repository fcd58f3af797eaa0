from lotka.core.issues import Issues
from lotka.core.phylogeny import Phylogeny
from lotka.demography.bases.trait_cases import TraitCases
from lotka.imputation.gap_filling import fill_gaps
from lotka.pipeline.job import running

with running(snakemake) as job:
    traits, issues = job.read("sound_traits"), Issues()
    cases = TraitCases(traits if job.settings["impute"] else traits[:0], job.assumptions, job.simulation)
    gaps, accuracy = fill_gaps(cases, Phylogeny.from_frame(job.read("tree")), issues)
    job.write(gaps=gaps, imputation_accuracy=accuracy, issues=issues.frame())
