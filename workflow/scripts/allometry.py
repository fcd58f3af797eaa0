import pandas as pd

from lotka.comparative.allometry import allometry, field_points
from lotka.core.phylogeny import Phylogeny
from lotka.pipeline.jobs.job import Job


def run(job: Job) -> None:
    results, tree = job.results, Phylogeny.from_frame(job.read("tree"))
    rates = pd.concat([results["growth_rates"], field_points(results["field_rates"], results["traits"])])
    lines, groups = allometry(rates, results["traits"], tree, job.settings["smallest_order"])
    job.write(allometry=lines, allometry_groups=groups)
