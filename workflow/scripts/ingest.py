from lotka.pipeline.inputs import read_dataset, write_inputs
from lotka.pipeline.jobs.job import Job


def run(job: Job) -> None:
    write_inputs(read_dataset(job.settings), job.settings, job.outputs["folder"])
