from lotka.pipeline.jobs.job import Job
from lotka.pipeline.results.closing import write_closing
from lotka.pipeline.results.folder import MANIFEST
from lotka.pipeline.results.manifest import write_manifest
from lotka.pipeline.results.publishing import publish
from lotka.report.summary import change_lines, result_lines


def run(job: Job) -> None:
    files = {f"tables/{name}.parquet": path for name, path in job.results.paths.items()}
    for kind, pattern in (("figures", "*.p??"), ("csv", "*.csv")):
        files |= {f"{kind}/{path.name}": path for folder in job.inputs[kind] for path in folder.glob(pattern)}
    files |= {path.name: path for path in job.inputs["documents"] + job.inputs["changes"]}
    found, changed = result_lines(job.results), change_lines(job.read("changes"))
    manifest = job.folder.work / MANIFEST
    write_manifest(job.settings["provenance"], files, manifest)
    write_closing(job.folder, found, changed, set_aside=publish(job.folder, files | {MANIFEST: manifest}))
