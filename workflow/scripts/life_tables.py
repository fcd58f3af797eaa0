from lotka.core.settings import Projection
from lotka.demography.life_tables.columns import fill_life_tables, project, summarise_life_tables
from lotka.demography.life_tables.leslie import leslie_entries
from lotka.harvest.ages import harvest_by_age
from lotka.pipeline.jobs.job import Job


def run(job: Job) -> None:
    tables = job.read("life_tables")
    filled, summary = fill_life_tables(tables), summarise_life_tables(tables)
    job.write(
        life_tables=filled,
        harvest_by_age=harvest_by_age(filled, summary, job.results["matrix_stages"], job.results["matrix_entries"]),
        life_table_summary=summary,
        leslie_matrices=leslie_entries(tables),
        projections=project(summary, Projection(**job.settings["projection"])),
    )
