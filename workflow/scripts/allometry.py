from lotka.comparative.allometry import allometry
from lotka.core.phylogeny import Phylogeny
from lotka.pipeline.job import running

with running(snakemake) as job:
    results, tree = job.results, Phylogeny.from_frame(job.read("tree"))
    lines, groups = allometry(results["growth_rates"], results["traits"], tree, job.settings["smallest_order"])
    job.write(allometry=lines, allometry_groups=groups)
