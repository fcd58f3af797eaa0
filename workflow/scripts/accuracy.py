from lotka.demography.hone_rates import mean_field_rates
from lotka.pipeline.job import running
from lotka.validation.accuracy import field_bias, method_accuracy, reference_pairs

with running(snakemake) as job:
    results = job.results
    pairs = reference_pairs(results["growth_rates"], results["traits"], results["life_table_summary"])
    bias = field_bias(results["growth_rates"], mean_field_rates(results["field_rates"]))
    job.write(method_accuracy=method_accuracy(pairs, job.simulation), field_bias=bias)
