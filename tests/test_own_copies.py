"""No call changes its arguments, and nothing that it returns can be changed through them, at any size."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import sparse

import sam
from sam.accounts import two_way
from tests.conftest import ROOT
from tests.sharing import contents, shared

pytestmark = pytest.mark.filterwarnings("ignore::sam.errors.SamWarning")
A = np.array([[0.2, 0.3], [0.4, 0.1]])
NAMES = ["a", "b"]
KINDS = {
    "array": np.array,
    "columns first": np.asfortranarray,
    "frame": lambda x: (
        pd.DataFrame(np.array(x), NAMES, NAMES, copy=False) if np.ndim(x) == 2 else pd.Series(x, NAMES)
    ),
    "xarray": lambda x: xr.DataArray(np.array(x), [(dim, NAMES) for dim in "ij"[: np.ndim(x)]]),
    "sparse": lambda x: sparse.csr_array(x) if np.ndim(x) == 2 else np.array(x),
}
Z, F, X = A * [100, 200], [20.0, 140.0], [100.0, 200.0]
HISTORY = {2000: A, 2001: A * 1.01, 2002: A * 1.03}
# Each call's arguments, given the function that makes a table or a vector of one kind.
CALLS = {
    "SAM": lambda k: (k(Z),),
    "check": lambda k: (k(Z),),
    "balance": lambda k: (k(Z),),
    "round_table": lambda k: (k(Z + Z.T),),
    "ras": lambda k: (k(Z), k([80.0, 60.0])),
    "Leontief": lambda k: (k(A),),
    "InputOutput": lambda k: (k(Z), k(F), k([40.0, 120.0])),
    "SupplyUse": lambda k: (k(np.diag(X)), k(Z), k(F), k([40.0, 120.0])),
    "Converter": lambda k: (k(A / A.sum(axis=0)),),
    "update_coefficients": lambda k: (k(A), k(X)),
    "project_coefficients": lambda k: ({year: k(x) for year, x in HISTORY.items()}, 2005),
    "backtest": lambda k: ({year: k(x) for year, x in HISTORY.items()},),
    "steady_state": lambda k: (k(A), k(A), k(F), k([0.01, 0.02])),
    "capital_coefficients": lambda k: (k(Z), k(X)),
    "DemandSystem": lambda k: (k([0.4, 0.6]), k([1.0, 2.0])),
}


@pytest.fixture(autouse=True)
def every_table_is_large(monkeypatch):
    monkeypatch.setattr(two_way, "_BORROWED_FROM", 0)


def apart(call, *arguments, **keywords):
    before = contents((arguments, keywords))
    result = call(*arguments, **keywords)
    assert contents((arguments, keywords)) == before
    assert shared(result, (arguments, keywords)) == []
    return result


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", CALLS)
def test_tables_and_vectors_of_every_kind(name, kind):
    arguments = CALLS[name](KINDS[kind])
    apart(getattr(sam, name), *arguments)


def test_our_own_tables():
    square = sam.read_sam(ROOT / "tables" / "island-sam.csv")
    pair = apart(sam.from_sam, square)
    table = apart(sam.symmetric_table, pair)
    for given in (square, pair, table):
        for call in (sam.check, sam.balance, sam.multipliers):
            apart(call, given)
    apart(sam.to_sam, pair)
    apart(sam.ras, square, square.receipts)
    apart(sam.Leontief, table)
    apart(sam.aggregate, table, dict.fromkeys(table.sectors, "all"))
    apart(sam.update_coefficients, table, table.output * 1.1)
    apart(sam.GrowthModel, pair, None, 0.02)


def test_statements_that_are_kept_as_given():
    apart(sam.Constraint, "share", {("a", "b"): 1.0}, 0.5, of=(["a", "b"], ["b"]))
    apart(sam.Trade, np.array(F), {"a": 0.1}, shares=pd.Series([0.1, 0.2], NAMES))


@pytest.mark.parametrize("wrap", [np.asarray, xr.DataArray, da.from_array])
def test_a_large_model_outlives_an_edit(wrap):
    coefficients = wrap(np.full((1100, 1100), 0.5 / 1100))
    model = sam.Leontief(coefficients)
    coefficients[:] = 0.25 / 1100
    np.testing.assert_allclose(model.output(np.ones(1100)), 2)


def test_only_copy_false_shares_memory():
    assert shared(sam.Leontief(A, copy=False), [A])
