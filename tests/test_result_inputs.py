"""Results keep what is needed to save them, out of reach of later edits by the caller."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import sam
from sam.balancing.check import checked_table
from sam.balancing.scaled import scaling_inputs
from sam.projection.history import last_table
from sam.projection.project_coefficients import bands_of, coefficients_by_year


def square(scale=1.0):
    return pd.DataFrame([[0.1, 0.2], [0.3, 0.1]], list("ab"), list("ab")) * scale


@pytest.mark.parametrize("make", [sam.SAM, lambda flows: sam.InputOutput(flows, [1, 2], roles="auto")])
def test_a_check_keeps_the_table(make):
    table = make(square())
    result = sam.check(table)
    table.flows.iloc[0, 0] = 9
    assert type(checked_table(result)) is type(table) and checked_table(result).flows.equals(square())


def test_scaling_keeps_its_prior_and_rescaled_totals():
    prior = square()
    prior.attrs["unit"] = "m"
    result = sam.ras(prior, [1, 1], [2, 2], rescale="rows", fixed={("a", "a"): 0.5})
    prior.iloc[0, 1] = 9
    kept, rows, columns = scaling_inputs(result)
    assert kept.equals(square()) and kept.attrs == {"unit": "m"} and [*rows, *columns] == [2] * 4
    kept, rows, columns = scaling_inputs(sam.ras(sam.SAM(square(), unit="m"), {"a": 1}))
    assert kept.attrs == {"source": None, "unit": "m"} and np.isnan([rows[1], *columns]).all()
    assert scaling_inputs(sam.ras(sparse.csr_array(square()), [1, 1])) is None


@pytest.mark.parametrize("years", [2020, [2015, 2020]])
def test_projections_keep_the_latest_table(years):
    history = {2010: square(1.1), 2000: square(), 2005: square(1.05)}
    projected = sam.project_coefficients(history, years)
    results = projected, sam.backtest(history), sam.update_coefficients(history[2010], [1, 1])
    history[2010].iloc[0, 0] = 0
    assert [last_table(x)[1] for x in results] == [2010, 2010, None]
    assert all(last_table(x)[0].equals(square(1.1)) for x in results)
    with pytest.warns(sam.SamWarning, match="too few"):
        lower, upper = bands_of(projected, 0.8)
    last = coefficients_by_year(projected)[2020]
    assert ((lower <= last) & (last <= upper)).all(axis=None)
