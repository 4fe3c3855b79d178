"""Tables, and the results of balancing, analysis and projection, as a notebook shows them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import sparse

import sam

MARKUP = "<b>x</b>"
LABELS = [MARKUP, "y"]
FLOWS = pd.DataFrame([[10.0, 60.0], [20.0, 40.0]], LABELS, LABELS)
CUBE = xr.DataArray(np.ones((2, 2, 2)), {"a": LABELS}, ("a", "b", "c"))


def table(scale=1.0):
    return sam.InputOutput(FLOWS * scale, [30, 140], [100 - 30 * scale, 200 - 100 * scale], unit=MARKUP)


def history():
    return {2000 + k: sam.balance(table(1 + k / 100)).table for k in range(3)} | {2003: table()}


def accounts():
    return sam.multipliers(sam.to_sam(table()), exogenous="institutions")


def decomposition():
    model = accounts()
    return model.decompose({x: str(k % 2) for k, x in enumerate(model.endogenous)})


LABELLED = {
    "SAM": lambda: sam.SAM(FLOWS, unit=MARKUP),
    "InputOutput": table,
    "SupplyUse": lambda: sam.SupplyUse(FLOWS, FLOWS),
    "Converter": lambda: sam.Converter.from_flows(FLOWS),
    "Constraint": lambda: sam.Constraint(MARKUP, (MARKUP, "y"), 1),
    "Leontief": lambda: sam.Leontief(table()),
    "check": lambda: sam.check(FLOWS),
    "balance": lambda: sam.balance(FLOWS, method="least-squares"),
    "balance of input-output tables": lambda: sam.balance(table()),
    "ras": lambda: sam.ras(sam.SAM(FLOWS), [1, 2]),
    "ras to margins": lambda: sam.ras(CUBE, margins=[CUBE.sum("a")]),
    "sector multipliers": lambda: sam.multipliers(table()),
    "sector impact": lambda: sam.multipliers(table()).impact({"y": 1}),
    "sector impacts": lambda: sam.multipliers(table()).impact(CUBE),
    "sector prices": lambda: sam.multipliers(table()).cost_push({"y": 0.1}),
    "account multipliers": accounts,
    "account impact": lambda: accounts().impact({"institutions": 1}),
    "account prices": lambda: accounts().cost_push(),
    "decomposition": decomposition,
    "change": lambda: sam.decompose_change(table(), table()),
    "projection": lambda: sam.project_coefficients(history(), [2005, 2006]),
    "update": lambda: sam.update_coefficients(table(), [100, 200], [70, 60]),
}
UNLABELLED = {
    "array": lambda: sam.ras(FLOWS.to_numpy(), [1, 2]),
    "sparse": lambda: sam.ras(sparse.csr_array(FLOWS), [1, 2]),
    "sparse Leontief": lambda: sam.Leontief(sparse.csr_array(FLOWS / 200)),
    "backtest": lambda: sam.backtest(history()),
}


@pytest.mark.filterwarnings("ignore::sam.SamWarning")
@pytest.mark.parametrize("name", [*LABELLED, *UNLABELLED])
def test_it_has_a_headline_and_labels_stay_text(name):
    shown = (LABELLED | UNLABELLED)[name]()._repr_html_()
    assert "<strong>" in shown and MARKUP not in shown
    assert ("&lt;b&gt;x&lt;/b&gt;" in shown) == (name in LABELLED)


def test_warnings_are_shown():
    with pytest.warns(sam.SamWarning):
        result = sam.update_coefficients(table(), [100, 0])
    assert "No output" in result._repr_html_()
