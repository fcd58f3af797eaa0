import pandas as pd

from lotka.harvest.exceedance import no_exceedance
from lotka.maximum.headline import with_headline
from lotka.maximum.realised import beside_maximum, realised_growth
from lotka.pipeline.jobs.job import Job


def run(job: Job) -> None:
    rates, maximum = job.read("rates"), job.read("maximum")
    realised = realised_growth(rates, job.read("traits"), job.read("seen"), maximum, job.read("matrix_summary"))
    job.write(
        growth_rates=with_headline(rates, maximum),
        maximum_growth=beside_maximum(maximum, realised),
        realised_growth=realised,
        sensitivity=job.read("sensitivity"),
        survivorship_fits=job.read("fits"),
        imputed_traits=job.read("imputed_traits"),
        exceedance=pd.concat([no_exceedance(), job.read("exceedance")]),
    )
