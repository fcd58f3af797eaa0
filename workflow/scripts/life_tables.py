from lotka.core.settings import Projection
from lotka.demography.life_tables.columns import fill_life_tables, project, summarise_life_tables
from lotka.demography.life_tables.leslie import leslie_entries
from lotka.pipeline.job import running

with running(snakemake) as job:
    tables = job.read("life_tables")
    summary = summarise_life_tables(tables)
    job.write(
        life_tables=fill_life_tables(tables),
        life_table_summary=summary,
        leslie_matrices=leslie_entries(tables),
        projections=project(summary, Projection(**job.settings["projection"])),
    )
