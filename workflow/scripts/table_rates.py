import pandas as pd

from lotka.demography.bases.curve_cases import CurveCases
from lotka.demography.bases.table_cases import TableCases
from lotka.demography.growth import growth_rates
from lotka.demography.sensitivity import table_sensitivity
from lotka.harvest.exceedance import Exceedance
from lotka.pipeline.jobs.job import Job


def run(job: Job) -> None:
    tables = TableCases(job.read("life_tables"), job.assumptions, job.simulation, job.read("traits"))
    curves = CurveCases(tables, job.read("fits"), job.read("traits"))
    exceedance = Exceedance(job.read("takes"), job.simulation)
    rates = pd.concat([growth_rates(tables, exceedance), growth_rates(curves, exceedance)])
    job.write(rates=rates, exceedance=exceedance.frame(), sensitivity=table_sensitivity(tables))
