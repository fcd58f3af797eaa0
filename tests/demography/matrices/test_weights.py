"""A study's many matrices must not outweigh other studies and species."""

import numpy as np
import pandas as pd
import pytest

from lotka.comparative.allometry import species_points
from lotka.core.settings import Simulation
from lotka.demography.matrices.weights import representatives
from lotka.validation.accuracy import method_accuracy, reference_pairs
from tests.helpers import dataset

TRAITS = dataset(traits="species,mass_kg\na,1\nb,2\nc,3").traits


def rates(years):
    """Cole's λ is 0.1 too high in one study of species a, 0.3 in another, and 0.5 and 0.8 in the tables of b and c."""
    rows = [("a", f"Long 1999: {year}", 1.1, "from_matrix") for year in range(years)]
    rows += [("a", "Short 2005: all", 1.3, "from_matrix"), ("b", "", 1.5, ""), ("c", "", 1.8, "")]
    rows = pd.DataFrame(rows, columns=["species", "population", "lambda", "flags"])
    return rows.assign(
        r=np.log(rows["lambda"]), basis="life_table", method="cole", status="ok", alpha_y=2.0, omega_y=9.0
    )


def scores(years):
    summary = rates(years).assign(**{"lambda": 1.0}, step_y=1.0)
    return method_accuracy(reference_pairs(rates(years), TRAITS, summary), Simulation(draws=50))


def test_a_study_is_one_population_in_a_regression():
    assert species_points(rates(50), TRAITS)["r"].tolist() == pytest.approx(np.log([(1.1 * 1.3) ** 0.5, 1.5, 1.8]))


def test_a_species_matrices_are_one_in_a_score():
    row = scores(50).query("method == 'cole' and subset == 'all'").iloc[0]
    assert (row["n"], row["mean_absolute_deviation"]) == (3, pytest.approx((0.2 + 0.5 + 0.8) / 3))
    pd.testing.assert_frame_equal(scores(50), scores(1))


def test_a_censored_table_is_no_reference_for_traits():
    of_traits = rates(0)[1:].assign(basis="traits")
    summary = rates(0)[1:].assign(step_y=1.0, flags=["censored;rate_lower_bound", ""])
    assert reference_pairs(of_traits, TRAITS, summary)["species"].tolist() == ["c"]


def test_one_matrix_stands_for_its_species():
    fits = rates(3).assign(n_points=[4, 9, 12, 5, 3, 3], status=["ok", "ok", "fit_failed", "ok", "ok", "ok"])
    assert representatives(fits).tolist() == [False, True, False, False, True, True]
