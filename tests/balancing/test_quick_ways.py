"""The solvers that large SAMs get, held to the general one: the same cells, reports, warnings and errors."""

import dataclasses
import pickle
import warnings
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sam
from sam.balancing import general_solution, standard_errors
from sam.numerics import scaling
from sam.numerics.circulation import on_circuits
from sam.numerics.network import directed, strong_components
from sam.numerics.out_of_core import negatives
from sam.numerics.products import both_ways
from tests.benchmarks.measuring import world

balancing = import_module("sam.balancing.balance")


def outcome(table, options, large):
    """The result or the error, the warnings, and whether the general solver was needed."""
    general, calls = general_solution.formulate, []
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        patch.setattr(balancing, "LARGE", large)
        patch.setattr(general_solution, "formulate", lambda *a, **k: calls.append(1) or general(*a, **k))
        try:
            found = sam.balance(table, **options)
            _ = found.std
        except sam.SamError as error:
            found = error
    assert all(w.filename == __file__ for w in caught)
    return found, [str(w.message) for w in caught], bool(calls)


def is_quick(table, **options):
    """Asserts that both ways agree."""
    (quick, said, fell_back), (general, expected, _) = (outcome(table, options, n) for n in (0, 10**9))
    assert said == expected and type(quick) is type(general)
    if isinstance(general, Exception):
        assert str(quick) == str(general)
        return False
    ours, theirs = quick.table.flows.to_numpy(), general.table.flows.to_numpy()
    assert_allclose(ours, theirs, rtol=1e-7, atol=1e-12 * np.abs(theirs).max())
    assert np.array_equal(np.sign(ours), np.sign(theirs)) and quick.residual <= 1e-10
    pd.testing.assert_frame_equal(
        quick.constraints, general.constraints, check_dtype=False, check_index_type=False
    )
    assert (quick.notes, quick.warnings, quick.totals) == (general.notes, general.warnings, general.totals)
    if general.std is not None:
        assert quick.std.equals(general.std) and quick.verdict == general.verdict
        pd.testing.assert_frame_equal(quick.suspects, general.suspects, rtol=1e-6)
    return not fell_back


def case(n, link=1, density=0.5, seed=0):
    """A balanced table with negative cells and an empty account, and a draft of it."""
    rng, cells = np.random.default_rng(seed), world(n, link, density, seed)
    cells[rng.random(cells.shape) < 0.04] *= -0.2
    cells[np.arange(n), np.roll(np.arange(n), 1)] = rng.lognormal(size=n)
    cells[np.roll(np.arange(n), 2), np.arange(n)] = rng.lognormal(size=n)
    cells[3], cells[:, 3] = 0, 0
    with warnings.catch_warnings(action="ignore"):
        truth = sam.balance(cells, allow_zeroing=True).table.flows.to_numpy()
    return truth, np.asarray(truth * rng.lognormal(0, 0.1, cells.shape), order="CF"[seed % 2])


def statements(seed):
    rng = np.random.default_rng(seed)
    truth, draft = case(n := int(rng.integers(8, 30)), density=rng.choice([0.1, 0.9]), seed=seed)
    options = {"totals": np.where(rng.random(n) < rng.choice([0, 0.5, 1]), truth.sum(axis=1), np.nan)}
    places = [tuple(at) for at in rng.integers(0, n, (rng.choice([0, 6]), 2)).tolist()]
    options["fixed"] = {at: float(truth[at]) for at in places}
    for at in places[:2]:
        draft[at] = rng.choice([0, np.nan, -1])
    if seed % 3 == 0:
        errors = [None, "5%", 0.5, {0: "exact", 1: "poor", (3, 4): 2.0}, 0.1 * np.abs(truth)]
        options |= {"method": "least-squares", "std": errors[rng.integers(5)], "keep_signs": seed % 2 == 0}
    return draft, options


def test_random_statements():
    assert sum(is_quick(draft, **options) for draft, options in map(statements, range(30))) >= 24


@pytest.mark.parametrize("method", ["entropy", "least-squares"])
@pytest.mark.parametrize("unit", [1e-30, 1e30])
def test_weakly_linked_regions_in_any_unit(method, unit):
    truth, draft = (unit * x for x in case(200, 0.001, 0.1))
    assert is_quick(draft, method=method, totals=truth.sum(axis=1) if unit > 1 else None)


@pytest.mark.parametrize("given", [0, 40, 120])
def test_newton_finishes_what_the_sweeps_leave(given, monkeypatch):
    truth, draft = case(120, 0.001, 0.1)
    monkeypatch.setattr(scaling, "_MOST_SWEEPS", 15)
    totals = dict(enumerate(truth.sum(axis=1)[:given]))
    assert is_quick(draft, totals=totals, fixed={(0, 119): truth[0, 119]})


def test_products_in_single_precision_end_well_within_the_tolerance():
    P, rng = world(1000, 0.001), np.random.default_rng(0)
    across, (x, way) = both_ways(P)[0], rng.uniform(1, 2, (2, 1000))
    for left in 0.8 ** np.arange(100):
        found = across(moved := x + left * way)
        assert left > 1e-6 or np.abs(found / (P @ moved) - 1).max() < 1e-11


@pytest.mark.parametrize("method", ["entropy", "least-squares"])
def test_what_is_in_the_way_is_told_as_ever(method):
    truth, draft = case(12)
    totals, dead_end, unknown, dust = truth.sum(axis=1), draft.copy(), draft.copy(), draft.copy()
    dead_end[:, 5], unknown[1, 0], dust[3, 0] = 0, np.nan, 1e-13
    for table, options in [
        (dead_end, {}),
        (dust, {}),
        (unknown, {"totals": totals}),
        (draft, {"totals": {3: 10}}),
        (draft, {"totals": {0: 1}, "fixed": [(0, "*")]}),
        (draft, {"fixed": [(0, "*"), ("*", 0)]}),
        (np.abs(draft), {"totals": {0: 0}}),
    ]:
        # Least squares may change signs, so some of these are within its reach.
        assert not is_quick(table, method=method, **options) or method == "least-squares"
    is_quick(draft, method=method, totals={0: -50})
    assert is_quick(draft, method=method, fixed=[(3, 4), ([0, 1], [4, 5])])


@pytest.mark.parametrize("method", ["entropy", "least-squares"])
def test_a_table_that_meets_everything_is_left_alone(method):
    truth = case(12)[0]
    result, _, fell_back = outcome(truth, {"totals": truth.sum(axis=1), "method": method}, 0)
    assert np.array_equal(result.table.flows, truth) and result.iterations == 0 and not fell_back


def test_circuits_are_those_of_the_strong_components():
    rng = np.random.default_rng(0)
    for k in range(300):
        Z = np.asarray(rng.choice([0.0, 1, -1], (5, 5), p=[0.75, 0.2, 0.05]), order="CF"[k % 2])
        rows, columns = np.nonzero(Z)
        component = strong_components(*directed(Z[rows, columns], rows, columns), 5)
        assert on_circuits(Z, negatives(Z)) == (component[rows] == component[columns]).all()


def test_standard_errors_wait_until_they_are_read(monkeypatch):
    draft, posterior, calls = case(12)[1], standard_errors.posterior, []
    expected = sam.balance(draft, method="least-squares")
    monkeypatch.setattr(balancing, "LARGE", 0)
    monkeypatch.setattr(standard_errors, "posterior", lambda p: calls.append(1) or posterior(p))
    result = sam.balance(draft, method="least-squares")
    assert result.summary and len(result.changes) and not result.warnings and not calls
    stored = pickle.dumps(result)
    draft[:] = result.table.flows.iloc[:] = result.prior.flows.iloc[:] = 1
    assert result.p_value == expected.p_value and result.std.equals(expected.std) and len(calls) == 1
    for twin in (pickle.loads(stored), dataclasses.replace(result, notes=())):
        pd.testing.assert_frame_equal(twin.suspects, expected.suspects)


def test_the_posterior_is_the_same_in_parts(monkeypatch):
    draft = case(12)[1]
    whole = sam.balance(draft, method="least-squares")
    monkeypatch.setattr("sam.numerics.posterior._COLUMNS", 3)
    assert_allclose(sam.balance(draft, method="least-squares").std, whole.std, rtol=1e-12)


def test_a_doubt_about_standard_errors_comes_with_them(monkeypatch):
    monkeypatch.setattr(balancing, "LARGE", 0)
    prior = np.array([[0, 137, 0, 53], [110, 0, 82, 0], [0, 57, 0, 48], [76, 0, 23, 0]])
    std = np.where(np.fliplr(np.eye(4)), 1e5, 0.01) * (prior > 0)
    result = sam.balance(prior, method="least-squares", std=std)
    with pytest.warns(sam.SamWarning, match="lost their accuracy"):
        assert "lost their accuracy" in repr(result)
