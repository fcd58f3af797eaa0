"""Species at no distance on the tree."""

import numpy as np
import pandas as pd
import pytest

import lotka

ROWS = pd.DataFrame({"species": list("ABCDEF"), "x": [1, 1.1, 2, 3, 4, 5], "y": [0.5, 1.5, 2.1, 2.9, 4.2, 4.9]})


@pytest.mark.parametrize("twins", ["(A:0,B:0):1,C:1", "(A:1e-5,B:1e-5):1,C:1", "((A:0):0,B:0):1,C:1"])
def test_twins_are_one_point_at_their_mean(twins):
    fit = lotka.regress(ROWS, method="pgls_brownian", tree=f"(({twins}):1,(D:1,E:1):1,F:2);").iloc[0]
    shared = np.array([[2, 1, 0, 0, 0], [1, 2, 0, 0, 0], [0, 0, 2, 1, 0], [0, 0, 1, 2, 0], [0, 0, 0, 0, 2]])
    design, y = np.column_stack([np.ones(5), [1.05, 2, 3, 4, 5]]), [1, 2.1, 2.9, 4.2, 4.9]
    weighted = np.linalg.solve(shared, design).T
    assert fit["slope"] == pytest.approx(np.linalg.solve(weighted @ design, weighted @ y)[1], rel=1e-4)
    assert fit["flags"] == "zero_length_tips"


def test_twins_that_leave_too_few_points_give_no_slope():
    fit = lotka.regress(ROWS[:4], method="pgls_brownian", tree="((A:0,B:0):1,(C:0,D:0):1);").iloc[0]
    assert fit["status"] == "too_few_species" and np.isnan(fit["slope"])
