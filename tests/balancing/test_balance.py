import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, sparse

import sam
from sam.numerics import dual
from sam.numerics.program import Program
from tests.tables import FLOWS, LABELS, balanced_flows, frame

PRIOR = [[0, 60, 35, 10], [100, 0, 0, 5], [0, 38, 0, 4], [8, 6, -2, 0]]
rough = pytest.mark.filterwarnings("ignore:Likely typing error")


def draft(rng, n, noise):
    """Balanced flows with a few turned round and negated, which keeps the balance, and then noise."""
    truth = balanced_flows(rng, n)
    turned = (rng.random((n, n)) < 0.1) & (truth.T == 0)
    truth = truth * ~turned - (truth * turned).T
    return truth, truth * rng.lognormal(0, noise, (n, n))


drafts = st.builds(
    lambda seed, n, noise: draft(np.random.default_rng(seed), n, noise),
    st.integers(0, 10**6),
    st.integers(2, 25),
    st.sampled_from([0.01, 0.3, 3]),
)


def balanced(flows, **options):
    return sam.balance(flows, **options).table.flows.to_numpy()


def assert_balances(flows):
    gross = np.abs(flows).sum(axis=0) + np.abs(flows).sum(axis=1)
    assert (np.abs(flows.sum(axis=0) - flows.sum(axis=1)) <= 1e-10 * gross).all()


def test_four_accounts_with_a_negative_cell():
    expected = [
        [0, 60.849035, 39.034605, 8.327625],
        [98.604685, 0, 0, 4.105714],
        [0, 34.554475, 0, 2.986754],
        [9.606580, 7.306889, -1.493377, 0],
    ]
    np.testing.assert_allclose(balanced(PRIOR), expected, atol=5e-7)


@rough
def test_two_accounts_meet_at_the_geometric_mean():
    np.testing.assert_allclose(balanced([[7, 4], [9, 0]]), [[7, 6], [6, 0]], rtol=1e-12)


@rough
@given(drafts)
def test_it_balances_keeps_signs_and_zeros_and_then_rests(tables):
    flows = balanced(tables[1])
    assert_balances(flows)
    np.testing.assert_array_equal(np.sign(flows), np.sign(tables[1]))
    np.testing.assert_array_equal(balanced(flows), flows)


@rough
@given(drafts, st.sampled_from([1e-9, 1e-3, 7.3, 1e12]), st.randoms(), st.booleans())
def test_unit_and_order_do_not_matter(tables, unit, random, fix_totals):
    truth, prior = tables
    rows, columns = (random.sample(range(len(prior)), len(prior)) for _ in range(2))
    totals = pd.Series(truth.sum(axis=1))
    shuffled = unit * pd.DataFrame(prior).iloc[rows, columns]
    other = sam.balance(shuffled, totals=unit * totals if fix_totals else None).table.flows
    assert list(other.index) == rows
    expected = balanced(prior, totals=totals if fix_totals else None)
    np.testing.assert_allclose(other.sort_index().sort_index(axis=1) / unit, expected, rtol=1e-6)


@rough
@given(drafts)
def test_given_totals_are_met(tables):
    truth, prior = tables
    flows = balanced(prior, totals=truth.sum(axis=1))
    assert_balances(flows)
    np.testing.assert_allclose(flows.sum(axis=1), truth.sum(axis=1), atol=1e-10 * np.abs(truth).sum())


@pytest.mark.parametrize("seed", range(5))
def test_general_constraints_agree_with_a_general_solver(seed):
    rng = np.random.default_rng(seed)
    x0 = rng.lognormal(0, 1, 12) * rng.choice([1, 1, -1], 12)
    G = rng.normal(size=(4, 12)) * (rng.random((4, 12)) < 0.6)
    c = G @ (x0 * rng.lognormal(0, 0.3, 12))
    z = optimize.minimize(
        lambda z: np.abs(x0) @ (z * np.log(z) - z + 1),
        np.ones(12),
        jac=lambda z: np.abs(x0) * np.log(z),
        bounds=[(1e-9, None)] * 12,
        constraints=optimize.LinearConstraint(G * x0, c, c),
        tol=1e-14,
    ).x
    redundant = sparse.csr_array(np.vstack([G, G[0] + G[1]]))
    program = Program.scaling(x0, redundant, np.append(c, c[0] + c[1]))
    np.testing.assert_allclose(dual.minimise(program).x, x0 * z, rtol=1e-5)


@rough
def test_accounts_of_very_different_sizes_all_balance():
    rng = np.random.default_rng(0)
    sizes = np.logspace(-6, 6, 20)
    assert_balances(balanced(rng.lognormal(size=(20, 20)) * np.minimum.outer(sizes, sizes)))


@rough
def test_a_large_table_meets_the_conditions_for_an_optimum():
    prior = np.random.default_rng(0).lognormal(size=(600, 600))
    flows = balanced(prior)
    assert_balances(flows)
    log_ratio = np.log(flows / prior)
    np.testing.assert_allclose(log_ratio, log_ratio[:, :1] - log_ratio[:, 0], atol=1e-10)


def test_mean_totals_are_ras():
    prior = np.abs(PRIOR).astype(float)
    totals, ras = (prior.sum(axis=0) + prior.sum(axis=1)) / 2, prior.copy()
    for _ in range(2000):
        ras *= (totals / ras.sum(axis=1))[:, None]
        ras *= totals / ras.sum(axis=0)
    np.testing.assert_allclose(balanced(prior, totals="mean"), ras, rtol=1e-9)


def test_printed_totals():
    totals = FLOWS.sum(axis=1)
    result = sam.balance(sam.SAM(frame(10 * np.abs(PRIOR)), printed_outlays=totals), totals="file")
    np.testing.assert_allclose(result.table.receipts, totals)
    with pytest.raises(sam.SamError, match="No totals are printed"):
        sam.balance(PRIOR, totals="file")
    clashing = sam.SAM(frame(), printed_receipts=totals, printed_outlays=totals + np.array([0, 0, 9, 0]))
    with pytest.raises(sam.InfeasibleError, match=r"hh \(436 and 445\)"):
        sam.balance(clashing, totals="file")


@rough
def test_totals_out_of_reach_name_the_conflict():
    with pytest.raises(
        sam.InfeasibleError, match=r"must come to \d+, but can draw only on.*shortfall is 4\."
    ):
        sam.balance(frame([[0, 5], [5, 0]], ["a", "b"]), totals={"a": 3, "b": 7})


@rough
def test_totals_that_leave_no_room_for_a_cell():
    prior = frame([[1, 1], [0, 1]], ["a", "b"])
    with pytest.raises(sam.InfeasibleError, match=r"\(row a, column b\)"):
        sam.balance(prior, totals=[1, 1])
    with pytest.warns(sam.SamWarning, match="Set to zero 1 cell"):
        np.testing.assert_array_equal(balanced(prior, totals=[1, 1], allow_zeroing=True), np.eye(2))


@rough
@pytest.mark.parametrize(("size", "stops"), [(0.28, False), (0.29, True)])
def test_a_dead_end_is_zeroed_only_if_under_a_ten_thousandth(size, stops):
    flows = frame(np.pad(FLOWS, (0, 1)), [*LABELS, "sink"])
    flows.loc["sink", "agr"] = size
    if stops:
        with pytest.raises(sam.InfeasibleError, match=r"never comes back: sink\..*--allow-zeroing"):
            sam.balance(flows)
    with pytest.warns(sam.SamWarning, match="Set to zero 1 cell"):
        result = sam.balance(flows, allow_zeroing=stops)
    np.testing.assert_array_equal(result.table.flows, np.pad(FLOWS, (0, 1)))
    assert result.warnings[-1].startswith("Set to zero")


def test_a_typing_error_is_repeated_as_a_warning():
    flows = frame()
    flows.loc["agr", "hh"] *= 10
    with pytest.warns(sam.SamWarning, match=r"\(row agr, column hh\) holds 3,500 .* slipped decimal point"):
        sam.balance(flows)


def test_a_solver_that_stops_short_raises(monkeypatch):
    monkeypatch.setattr(dual, "_MOST_STEPS", 1)
    with pytest.raises(sam.ConvergenceError, match="still out"):
        sam.balance(PRIOR)


def test_the_result_accounts_for_its_changes_and_leaves_the_input_alone():
    table = sam.SAM(frame(PRIOR), unit="pesos", groups=[*"ffpp"])
    result = sam.balance(table)
    np.testing.assert_array_equal(table.flows, PRIOR)
    assert (result.table.unit, result.table.groups.tolist()) == ("pesos", [*"ffpp"])
    assert result.changes.iloc[0].tolist()[:4] == ["agr", "hh", 35, pytest.approx(39.034605)]
    assert len(result.changes) == 10
    assert result.residual < 1e-10
    assert 0 < result.iterations < 10
    assert "10 cells changed" in repr(result)


@pytest.mark.parametrize("flows", [[[0]], [[5]], np.zeros((3, 3))])
def test_trivial_tables(flows):
    np.testing.assert_array_equal(balanced(flows), flows)
    np.testing.assert_array_equal(balanced(flows, totals="mean"), flows)


@pytest.mark.parametrize(
    ("flows", "options", "message"),
    [
        (PRIOR, {"method": "entrpy"}, "did you mean 'entropy'"),
        (PRIOR, {"totals": "average"}, "not a choice of totals"),
        (frame(), {"totals": {"agr": 1, "man": 1, "hh": 1, "govt": 1}}, "did you mean 'gov'"),
        ([[np.nan, 1], [1, 0]], {}, "don't determine 1 unknown cell"),
    ],
)
def test_bad_calls(flows, options, message):
    with pytest.raises(sam.SamError, match=message):
        sam.balance(flows, **options)
