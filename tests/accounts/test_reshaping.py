import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sam
from tests.balancing.test_balance import assert_balances, balanced, draft
from tests.tables import FLOWS, LABELS, frame

pytestmark = pytest.mark.filterwarnings("ignore:Likely typing error")
GROUPS = {"agr": "firms", "man": "firms", "hh": "hh", "gov": "gov"}
MACRO = frame([[1630, 350, 195], [389, 0, 47], [156, 86, 0]], ["firms", "hh", "gov"])
ROUGH = frame(FLOWS * [1, 1.03, 0.94, 1.11])


def test_two_of_three_sectors_merged():
    merged = sam.aggregate(np.arange(1, 10).reshape(3, 3), {0: "a", 1: "a", 2: "b"})
    np.testing.assert_array_equal(merged.flows, [[12, 9], [15, 9]])


@pytest.mark.parametrize(
    "concordance",
    [
        None,
        GROUPS,
        pd.Series(GROUPS)[::-1],
        pd.DataFrame(GROUPS.items()),
        {"gov": "gov", "firms": ["man", "agr"], "hh": ["hh"]},
    ],
)
def test_forms_of_concordance(concordance):
    merged = sam.aggregate(sam.SAM(frame(), groups=GROUPS, unit="pesos"), concordance)
    pd.testing.assert_frame_equal(merged.flows, MACRO)
    assert merged.unit == "pesos"


def test_an_unknown_cell_makes_only_its_own_block_unknown():
    merged = sam.aggregate(frame().replace(350, np.nan), GROUPS)
    pd.testing.assert_frame_equal(merged.flows, MACRO.replace(350, np.nan))


def test_a_split_balances_and_merges_back():
    table = sam.split(MACRO, "firms", {"big": 0.75, "small": 0.25})
    assert list(table.accounts) == ["big", "small", "hh", "gov"]
    assert table.flows.loc["small", ["big", "hh"]].tolist() == [1630 * 3 / 16, 350 / 4]
    assert_balances(table.flows.to_numpy())
    back = sam.aggregate(table, {"firms": ["big", "small"], "hh": ["hh"], "gov": ["gov"]})
    pd.testing.assert_frame_equal(back.flows, MACRO)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sam.aggregate(frame()), "no account groups"),
        (lambda: sam.aggregate(frame(), {"agr": "a"}), "Missing from .*'man'"),
        (lambda: sam.aggregate(frame(), GROUPS | {"hh": None}), "No group is given for hh"),
        (lambda: sam.aggregate(frame(), {"a": LABELS, "b": ["hh"]}), "repeat 'hh'"),
        (lambda: sam.split(frame(), "hhh", {"a": 1}), "did you mean 'hh'"),
        (lambda: sam.split(frame(), "hh", {"a": 0.5, "b": 0.6}), "add up to 1.1"),
        (lambda: sam.split(frame(), "hh", {"a": 0.5, "gov": 0.5}), "repeat 'gov'"),
        (lambda: sam.round_table(ROUGH), "Balance it first"),
        (lambda: sam.round_table(frame(), 14), "Round to fewer"),
        (lambda: sam.macro_constraints(ROUGH, MACRO / 1000, GROUPS), "scale=1000"),
        (lambda: sam.macro_constraints(ROUGH, MACRO.replace(350, 380), GROUPS), "does not balance"),
    ],
)
def test_bad_calls(call, message):
    with pytest.raises(sam.SamError, match=message):
        call()


@pytest.mark.parametrize("method", ["entropy", "coefficients", "least-squares"])
def test_a_detailed_table_adds_up_to_its_macro_sam(method):
    constraints = sam.macro_constraints(ROUGH, MACRO.iloc[::-1] / 1000, GROUPS, scale=1000)
    table = sam.balance(ROUGH, method=method, constraints=constraints).table
    pd.testing.assert_frame_equal(sam.aggregate(table, GROUPS).flows, MACRO)


def test_a_macro_sam_with_rounding_gaps_and_a_netted_diagonal():
    with pytest.warns(sam.SamWarning) as caught:
        constraints = sam.macro_constraints(ROUGH, MACRO.replace({1630: 0, 350: 351}), GROUPS)
    assert ["rounding" in str(caught[0].message), "within firms" in str(caught[1].message)] == [True, True]
    merged = sam.aggregate(sam.balance(ROUGH, constraints=constraints).table, GROUPS).flows
    assert merged.loc["firms", "firms"] > 1500
    assert 350 < merged.loc["firms", "hh"] < 351


def test_a_soft_macro_sam_gives_way():
    constraints = sam.macro_constraints(ROUGH, MACRO.replace(350, 380), GROUPS, std="1%")
    report = sam.balance(ROUGH, constraints=constraints).constraints.set_index("name")
    assert -30 < report.loc["macro cell (firms, hh)", "gave_way"] < -5


@given(st.integers(0, 10**6), st.integers(2, 40), st.integers(-2, 3))
def test_a_rounded_table_balances_exactly_and_no_figure_moves_a_whole_step(seed, n, decimals):
    flows = balanced(draft(np.random.default_rng(seed), n, 0.1)[1])
    rounded = sam.round_table(flows, decimals).flows.to_numpy()
    np.testing.assert_array_equal(rounded, rounded.round(decimals))
    steps, exact = np.round(rounded * 10.0**decimals), flows * 10.0**decimals
    np.testing.assert_array_equal(steps.sum(axis=0), steps.sum(axis=1))
    assert np.abs(steps - exact).max() < 1
    assert np.abs(steps.sum(axis=0) - exact.sum(axis=0)).max() < 1
    np.testing.assert_array_equal(sam.round_table(rounded, decimals).flows, rounded)


@pytest.mark.parametrize("seed", range(20))
def test_no_other_rounding_is_nearer(seed):
    flows = balanced(np.random.default_rng(seed).uniform(1, 9, (3, 3)))

    def error(table):
        return np.abs(table - flows).sum() + np.abs((table - flows).sum(axis=0)).sum()

    tables = (np.floor(flows) + np.reshape(up, (3, 3)) for up in itertools.product([0, 1], repeat=9))
    fit = (t for t in tables if (t.sum(0) == t.sum(1)).all() and np.abs((t - flows).sum(0)).max() < 1)
    assert error(sam.round_table(flows).flows.to_numpy()) == pytest.approx(min(map(error, fit)))


def test_rounding_where_every_cell_is_a_tie():
    rounded = sam.round_table(np.full((60, 60), 0.5))
    assert (rounded.receipts == 30).all()
    assert (rounded.outlays == 30).all()
