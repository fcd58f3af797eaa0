from lotka.demography.hone_rates import mean_field_rates
from lotka.maximum.calibration import shipped_model
from lotka.pipeline.jobs.job import Job
from lotka.validation.accuracy import field_bias, method_accuracy, reference_pairs
from lotka.validation.field import field_accuracy, field_comparison


def run(job: Job) -> None:
    results = job.results
    pairs = reference_pairs(results["growth_rates"], results["traits"], results["life_table_summary"])
    bias = field_bias(results["growth_rates"], mean_field_rates(results["field_rates"]))
    compared = field_comparison(
        results["growth_rates"], job.read("held_out"), results["traits"], results["field_rates"], shipped_model()
    )
    job.write(field_comparison=compared, field_accuracy=field_accuracy(compared))
    job.write(method_accuracy=method_accuracy(pairs, job.simulation), field_bias=bias)
