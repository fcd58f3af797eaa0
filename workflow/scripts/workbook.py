from lotka.pipeline.jobs.job import Job
from lotka.report.workbook import write_csv_copies, write_workbook


def run(job: Job) -> None:
    write_workbook(job.results, job.outputs["workbook"])
    job.outputs["csv"].mkdir()
    if job.settings["report.csv"]:
        write_csv_copies(job.results, job.outputs["csv"])
