from lotka.pipeline.jobs.job import Job
from lotka.report.page import render_report


def run(job: Job) -> None:
    figures = {path.stem: path for folder in job.inputs["figures"] for path in folder.glob("*.png")}
    page = render_report(job.results, job.read("changes"), figures, job.settings["provenance"])
    job.outputs["page"].write_text(page, encoding="utf-8")
