import numpy as np
import pytest
from scipy import linalg

import sam
from sam import Constraint
from tests.balancing.test_balance import assert_balances
from tests.reference import block
from tests.tables import balanced_flows

pytestmark = pytest.mark.filterwarnings("ignore:Likely typing error")


def fit(flows, **options):
    return sam.balance(flows, method="least-squares", **options)


def test_three_accounts():
    prior = np.array([[0, 60, 40], [104, 0, 0], [0, 38, 0]])
    result = fit(prior, std=[[0, 3, 4], [2, 0, 0], [0, 6, 0]])
    cells, errors = (table.to_numpy()[prior != 0] for table in (result.table.flows, result.std))
    np.testing.assert_allclose(cells, [61.725240, 41.507987, 103.233227, 41.507987], atol=5e-7)
    np.testing.assert_allclose(errors, [2.373980, 2.445574, 1.826325, 2.445574], atol=5e-7)
    assert (result.chi_square, result.degrees_of_freedom) == (pytest.approx(0.961661, abs=5e-7), 2)
    assert result.p_value == pytest.approx(np.exp(-0.961661 / 2), abs=1e-6)


def test_two_sources_that_disagree():
    sources = [Constraint("one", ("*", "*"), 33, std=1), Constraint("other", ("*", "*"), 36, std=2)]
    result = fit(np.diag([10, 20]), std=2, constraints=sources)
    np.testing.assert_allclose(result.table.flows, np.diag([11.636364, 21.636364]), atol=5e-7)
    np.testing.assert_allclose(result.constraints["gave_way"], [3 / 11, -30 / 11])
    np.testing.assert_allclose(result.constraints["gave_way_in_std"], [3 / 11, -15 / 11])


@pytest.mark.parametrize("seed", range(10))
def test_errors_and_tests_agree_with_a_regression_on_the_free_directions(seed):
    """The balanced tables form a linear space, and each prior cell or soft constraint is an observation."""
    rng, n = np.random.default_rng(seed), 6
    truth = balanced_flows(rng, n)
    std = truth * rng.choice([0.002, 0.02, 0.1], (n, n))
    prior = rng.normal(truth, std)
    unknown, held = map(tuple, rng.permutation(np.argwhere(truth))[:2].tolist())
    prior[unknown], prior[held], std[held] = np.nan, truth[held], 0
    hard, soft = block(n, [0, 1], range(n)), block(n, range(n), [2, 3])
    said = (soft * truth).sum() + 20
    exact = Constraint("hard", ([0, 1], "*"), (hard * truth).sum())
    result = fit(prior, std=std, constraints=[exact, exact, Constraint("soft", ("*", [2, 3]), said, std=30)])

    laws = [block(n, k, range(n)) - block(n, range(n), k) for k in range(n)] + [hard]
    laws += [block(n, *at) for at in np.argwhere(std == 0)]
    basis = linalg.null_space(np.reshape(laws, (-1, n * n)))
    seen = ((std > 0) & ~np.isnan(prior)).ravel()
    X = np.vstack([basis[seen] / std.ravel()[seen, None], soft.ravel() @ basis / 30])
    y = np.append((prior - truth).ravel()[seen] / std.ravel()[seen], 20 / 30)
    gain = np.linalg.pinv(X)
    residuals = X @ gain @ y - y
    np.testing.assert_allclose(
        result.table.flows.to_numpy().ravel(), truth.ravel() + basis @ gain @ y, atol=1e-7
    )
    np.testing.assert_allclose(result.std.to_numpy().ravel(), np.linalg.norm(basis @ gain, axis=1), atol=1e-7)
    assert result.chi_square == pytest.approx(residuals @ residuals)
    assert result.degrees_of_freedom == X.shape[0] - X.shape[1]
    redundancy = 1 - np.diag(X @ gain)
    tested = redundancy > 1e-12
    scores = result.suspects.query("kind == 'cell' or name == 'soft'")["score"]
    np.testing.assert_allclose(
        np.sort(scores), np.sort(residuals[tested] / np.sqrt(redundancy[tested])), atol=1e-5
    )


@pytest.mark.slow
def test_95_percent_intervals_cover_95_percent_and_the_test_has_its_size():
    rng, n = np.random.default_rng(0), 8
    truth = balanced_flows(rng, n)
    std, unknown = 0.04 * truth, tuple(np.argwhere(truth)[0])
    covered, unknown_covered, rejected = [], [], []
    for _ in range(300):
        prior = rng.normal(truth, std)
        prior[unknown] = np.nan
        survey = Constraint("survey", ([1, 2], "*"), rng.normal(truth[1:3].sum(), 25), std=25)
        result = fit(prior, std=std, totals={3: truth[3].sum()}, constraints=[survey])
        inside = np.abs(result.table.flows - truth).to_numpy() <= 1.96 * result.std.to_numpy()
        covered += inside[result.std.to_numpy() > 0].tolist()
        unknown_covered.append(inside[unknown])
        rejected.append(result.p_value < 0.05)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.01)
    assert np.mean(unknown_covered) == pytest.approx(0.95, abs=0.03)
    assert np.mean(rejected) == pytest.approx(0.05, abs=0.03)


@pytest.mark.parametrize("kind", ["cell", "fixed cell", "constraint"])
def test_a_gross_error_is_the_first_suspect(kind):
    rng = np.random.default_rng(1)
    truth = rng.uniform(50, 150, (8, 8))
    truth = np.triu(truth) + np.triu(truth, 1).T
    prior, totals = rng.normal(truth, 1), truth.sum(axis=1)
    prior[2, 5] += 40 * (kind != "constraint")
    gdp = Constraint("GDP", ([0, 1], [3, 4]), truth[:2, 3:5].sum() + 40 * (kind == "constraint"))
    result = fit(
        prior, std=1, totals=totals, fixed=[(2, 5)] if kind == "fixed cell" else None, constraints=[gdp]
    )
    worst = result.suspects.head(1)
    assert (worst["kind"].item(), worst["score"].item() < -10) == (kind, True)
    assert kind == "constraint" or worst[["row", "column"]].to_numpy().tolist() == [[2, 5]]
    assert "larger than" in result.verdict


def test_a_huge_standard_error_acts_as_an_unknown_cell():
    prior = [[0, 60, 40], [104, 0, 0], [0, 38, 0]]
    loose, unknown = (fit(prior, std={("*", "*"): 2, (0, 1): error}) for error in (1e6, "unknown"))
    np.testing.assert_allclose(loose.table.flows, unknown.table.flows)
    np.testing.assert_allclose(loose.std, unknown.std, rtol=1e-6)


def test_a_change_of_sign_is_announced_or_prevented():
    prior = [[0, 100, 2], [80, 0, 5], [3, 4, 0]]
    std = {("*", "*"): 1, (0, 2): 50, (2, 1): 50}
    with pytest.warns(sam.SamWarning, match=r"changed sign: .*\(row 0, column 2\) from 2 to -.*--keep-signs"):
        assert fit(prior, std=std).table.flows.iloc[0, 2] < 0
    with pytest.warns(sam.SamWarning, match="fell to zero"):
        flows = fit(prior, std=std, keep_signs=True).table.flows.to_numpy()
    assert flows.min() == flows[0, 2] == 0
    assert_balances(flows)


def test_a_payment_to_a_dead_end_falls_to_exactly_zero():
    with pytest.warns(sam.SamWarning, match="1 cell fell to zero"):
        assert fit([[0, 10, 0], [11, 0, 0], [0.3, 0, 0]]).table.flows.iloc[2, 0] == 0


def test_assumed_errors_are_stated():
    assert "10% was assumed for the 2 cells" in fit([[0, 10], [11, 0]]).notes[0]


def test_standard_errors_of_a_table_too_large_for_a_cells_by_cells_matrix():
    n = 600
    result = fit(np.random.default_rng(0).normal(100, 1, (n, n)), std=1)
    # By symmetry, the n - 1 constraints take equal shares of the variance of the n (n - 1) cells they touch.
    np.testing.assert_allclose(result.std, np.where(np.eye(n), 1, np.sqrt(1 - 1 / n)))
    assert result.degrees_of_freedom == n - 1


@pytest.mark.parametrize("keep_signs", [False, True])
def test_an_empty_cell_with_an_error_of_its_own_can_close_a_dead_end(keep_signs):
    flows = fit([[0, 50, 10], [40, 0, 10], [0, 0, 0]], std={(2, 0): 100}, keep_signs=keep_signs).table.flows
    assert flows.iloc[2, 0] == pytest.approx(20, abs=0.01)


def test_errors_too_far_apart_for_the_test_are_announced():
    prior = np.array([[0, 137, 0, 53], [110, 0, 82, 0], [0, 57, 0, 48], [76, 0, 23, 0]])
    loose = np.fliplr(np.eye(4))
    assert fit(prior, std=np.where(loose, 1e3, 0.01) * (prior > 0)).chi_square == pytest.approx(
        10_000, rel=1e-5
    )
    with pytest.warns(sam.SamWarning, match="lost their accuracy"):
        fit(prior, std=np.where(loose, 1e5, 0.01) * (prior > 0))
