import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sam
from sam import Constraint
from tests.balancing.test_balance import assert_balances, balanced, draft
from tests.conftest import ROOT
from tests.reference import balanced_problem, block
from tests.tables import FLOWS, LABELS, balanced_flows, frame

pytestmark = pytest.mark.filterwarnings("ignore:Likely typing error")
METHODS = ["entropy", "coefficients", "least-squares"]
ROUGH = sam.SAM(frame(FLOWS * [1, 1.03, 0.94, 1.11]), groups=["firms", "firms", "people", "people"])


def random_knowledge(rng, n):
    """A prior, arguments with every kind of constraint, and the same constraints for the reference solver."""
    truth, prior = draft(rng, n, 0.15)
    truth, prior = truth / 1000, prior / 1000
    problem = balanced_problem(n)
    cells = [tuple(at) for at in rng.permutation(np.argwhere(truth != 0)).tolist()]
    options = {
        "fixed": {at: truth[at] for at in cells[:2]},
        "lower": {at: truth[at] - 0.02 * abs(truth[at]) for at in cells[2:6]},
        "upper": {at: truth[at] + 0.02 * abs(truth[at]) for at in cells[4:8]},
        "totals": {0: truth[0].sum(), 2: truth[2].sum()},
        "constraints": [],
    }
    prior[cells[2]] = np.nan
    for name, relation in (("fixed", "="), ("lower", ">="), ("upper", "<=")):
        for at, value in options[name].items():
            problem.require(block(n, *at), relation, value)
    for account, total in options["totals"].items():
        problem.require(block(n, account, range(n)), "=", total)
    for at in np.argwhere(truth == 0):
        problem.require(block(n, *at), "=", 0)

    def some_block():
        i, j = cells[rng.integers(8, len(cells))]
        return tuple({i, *rng.integers(n, size=2).tolist()}), tuple({j, *rng.integers(n, size=2).tolist()})

    for keyword, relation, slack in (("equals", "=", 0), ("lower", ">=", -0.01), ("upper", "<=", 0.01)):
        for std in (0, 0.05):
            first, second = some_block(), some_block()
            terms = {first: 1.0} | {second: -0.5}
            weights = sum(weight * block(n, *at) for at, weight in terms.items())
            value = (weights * truth).sum() + slack + rng.normal(0, 3 * std)
            options["constraints"].append(Constraint("sum", terms, **{keyword: value}, std=std or None))
            problem.require(weights, relation, value, std)
    part, base = some_block(), some_block()
    share = (block(n, *part) * truth).sum() / (block(n, *base) * truth).sum()
    options["constraints"].append(Constraint("share", part, share, of=base))
    problem.require(block(n, *part) - share * block(n, *base), "=", 0)
    return prior, options, problem, cells[3:]


@pytest.mark.filterwarnings("ignore::sam.errors.SamWarning")
@pytest.mark.parametrize("kind", ["entropy", "entropy with errors", "least-squares", "signs kept"])
@pytest.mark.parametrize("seed", range(12))
def test_every_kind_of_constraint_agrees_with_a_general_solver(seed, kind):
    rng, n = np.random.default_rng(seed), 7
    prior, options, problem, free = random_knowledge(rng, n)
    std = np.abs(prior) * rng.choice([0.05, 0.2, 3], (n, n))
    if kind == "entropy":
        x0 = np.array([prior[at] for at in free])
        std = np.sqrt(np.abs(prior) * 0.01 * (x0 @ x0) / np.abs(x0).sum())
    else:
        options["std"] = std
    for at in free:
        if kind.startswith("entropy"):
            problem.entropy(at[0] * n + at[1], prior[at], (prior[at] / std[at]) ** 2)
        else:
            problem.require(block(n, *at), "=", prior[at], std[at])
        if kind == "signs kept":
            problem.require(block(n, *at) * np.sign(prior[at]), ">=", 0)
    method = "entropy" if kind.startswith("entropy") else "least-squares"
    flows = balanced(prior, method=method, keep_signs=kind == "signs kept", **options)
    assert_balances(flows)
    np.testing.assert_allclose(flows.ravel(), problem.solve()[: n * n], rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_coefficients_minimise_the_cross_entropy_of_column_coefficients(seed):
    rng, n = np.random.default_rng(seed), 6
    truth = balanced_flows(rng, n)
    truth[1, 1] = -truth[:, 1].sum() / 5
    prior = truth * rng.lognormal(0, 0.3, (n, n))
    totals, before = truth.sum(axis=0) / 1000, prior / prior.sum(axis=0)
    problem = balanced_problem(n)
    for account in range(n):
        problem.require(block(n, account, range(n)), "=", totals[account])
    for i, j in np.ndindex(n, n):
        if before[i, j]:
            problem.entropy(i * n + j, before[i, j] * totals[j], abs(before[i, j]))
        else:
            problem.require(block(n, i, j), "=", 0)
    flows = balanced(prior, method="coefficients", totals=totals)
    np.testing.assert_allclose(flows.ravel(), problem.solve()[: n * n], rtol=1e-4, atol=1e-5)


def test_coefficients_take_free_totals_from_entropy_and_say_so():
    result = sam.balance(ROUGH, method="coefficients")
    np.testing.assert_allclose(result.table.receipts, sam.balance(ROUGH).table.receipts)
    assert "free totals of 4 accounts" in result.notes[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_soft_constraints_do_not_depend_on_the_unit(method, unit):
    def solved(unit):
        soft = Constraint("wages", ("hh", "man"), 450 * unit, std=20 * unit)
        return balanced(ROUGH.flows * unit, method=method, constraints=[soft]) / unit

    np.testing.assert_allclose(solved(unit), solved(1), rtol=1e-9)
    assert 400 < solved(1)[2, 1] < 450


@pytest.mark.parametrize("method", METHODS)
def test_redundant_constraints_change_nothing(method):
    once = Constraint("income", ("hh", "*"), 440)
    again = [once, once, Constraint("spending", ("*", "hh"), 440), Constraint("all", ("*", "*"), lower=0)]
    np.testing.assert_allclose(
        balanced(ROUGH, method=method, constraints=again, totals={"hh": 440}),
        balanced(ROUGH, method=method, constraints=[once]),
        rtol=1e-9,
    )


@pytest.mark.parametrize(
    "name",
    ["firms", "group:firms", ("agr", "man"), "agr, man", "agr;man", "agr:man", "*a*", ("firms", "agr")],
)
def test_ways_to_name_a_block(name):
    flows = balanced(ROUGH, constraints=[Constraint("sales", (name, ...), 2000)])
    assert flows[:2].sum() == pytest.approx(2000)


def test_a_name_of_both_an_account_and_a_group_is_pointed_out():
    table = sam.SAM(ROUGH.flows, groups=["agr", "agr", "x", "x"])
    with pytest.warns(sam.SamWarning, match="write group:agr"):
        assert balanced(table, constraints=[Constraint("c", ("agr", "*"), 1000)])[0].sum() == pytest.approx(
            1000
        )


def test_labels_of_several_levels():
    labels = pd.MultiIndex.from_product([["north", "south"], ["a", "b"]])
    flows = balanced(
        frame(ROUGH.flows, labels),
        fixed={(labels[0], labels[1]): 600},
        totals={labels[3]: 250},
        std={labels[2]: "1%"},
    )
    assert (flows[0, 1], flows[3].sum()) == (600, pytest.approx(250))


@pytest.mark.parametrize("method", METHODS)
def test_fixed_cells_blocks_and_tables(method):
    prior = ROUGH.flows.to_numpy()
    flows = balanced(ROUGH, method=method, fixed={("gov", "*"): None, ("gov", "hh"): 90, ("man", "hh"): 5})
    assert (flows[3].tolist(), flows[1, 2]) == ([*prior[3, :2], 90, 0], 5)
    part = pd.DataFrame([[np.nan, 600]], index=["agr"], columns=["hh", "man"])
    flows = balanced(ROUGH, method=method, fixed=part)
    assert flows[0, 1] == 600
    assert flows[0, 2] != prior[0, 2]
    assert balanced(ROUGH, method=method, fixed=[("agr", "man")])[0, 1] == prior[0, 1]


def test_the_smaller_block_sets_the_standard_error_in_either_order():
    errors = [(("*", "*"), "1%"), ("gov", "poor"), (("gov", "hh"), 4), ("hh", "good")]
    table = 0.01 * ROUGH.flows
    table["hh"], table.loc["hh"] = 0.02 * ROUGH.flows["hh"], 0.02 * ROUGH.flows.loc["hh"]
    table["gov"], table.loc["gov"] = 0.3 * ROUGH.flows["gov"], 0.3 * ROUGH.flows.loc["gov"]
    table.loc["gov", "hh"] = 4
    expected = balanced(ROUGH, method="least-squares", std=table.iloc[::-1, ::-1])
    for order in (errors, errors[::-1]):
        np.testing.assert_allclose(balanced(ROUGH, method="least-squares", std=dict(order)), expected)


@pytest.mark.parametrize("method", METHODS)
def test_bounds_are_met_exactly_and_leave_empty_cells_alone(method):
    flows = balanced(ROUGH, method=method, lower={("*", "gov"): 70}, upper={("agr", "man"): 560})
    assert (flows[1:, 3].tolist(), flows[0, 1]) == ([70, 70, 0], 560)


@pytest.mark.parametrize("method", METHODS)
def test_stones_six_doubtful_cells_come_back_exactly(method):
    with pytest.warns(sam.SamWarning, match="6 cells read as unknown"):
        gaps = sam.read_sam(ROOT / "tables" / "britain-1962-gaps.csv")
    stone = sam.read_sam(ROOT / "tables" / "britain-1962.csv")
    for totals in ("free", "file", "mean"):
        np.testing.assert_array_equal(balanced(gaps, method=method, totals=totals), stone.flows)


def test_loose_unknowns_are_named_and_a_total_settles_them():
    flows = frame()
    flows.loc["agr", "man"] = flows.loc["man", "agr"] = flows.loc["hh", "gov"] = np.nan
    with pytest.raises(
        sam.InfeasibleError, match=r"determine 2 unknown cells.*It takes 1 more fact"
    ) as error:
        sam.balance(flows)
    assert "row hh" not in str(error.value)
    np.testing.assert_allclose(balanced(flows, totals={"agr": 1100}), FLOWS)


def test_an_unknown_that_comes_out_negative_is_announced():
    flows = frame([[0, 13, np.nan], [9, 0, 0], [0, -4, 0]], [*"abc"])
    with pytest.warns(sam.SamWarning, match="came out negative"):
        assert balanced(flows)[0, 2] == -4


@pytest.mark.parametrize("method", ["entropy", "coefficients"])
def test_a_zero_total_closes_an_account_without_fuss(method):
    flows = balanced(ROUGH, method=method, totals={"gov": 0})
    assert not flows[3].any()
    assert not flows[:, 3].any()
    assert_balances(flows)


def test_printed_totals_for_some_accounts():
    with pytest.warns(sam.SamWarning, match="No total is printed for man, hh, gov"):
        flows = balanced(sam.SAM(ROUGH.flows, printed_receipts=[1000, *[np.nan] * 3]), totals="file")
    np.testing.assert_allclose(flows, balanced(ROUGH, totals={"agr": 1000}))


@pytest.mark.parametrize("method", METHODS)
def test_a_conflict_names_only_its_own_constraints_and_a_change_that_mends_it(method):
    def constraints(wages):
        return [
            Constraint("sales", ("agr", "*"), 1100),
            Constraint("wages", ("hh", "man"), wages),
            Constraint("spending", ("*", "hh"), 436),
        ]

    with pytest.raises(sam.InfeasibleError) as error:
        sam.balance(ROUGH, method=method, constraints=constraints(400), fixed={("hh", "gov"): 47})
    for text in (
        "wages is 400",
        "spending is 436",
        "fixed at 47",
        "outlays in hh",
        "is 11.",
        "lower wages to 389",
    ):
        assert text in str(error.value)
    assert "sales" not in str(error.value)
    assert_balances(balanced(ROUGH, method=method, constraints=constraints(389), fixed={("hh", "gov"): 47}))


def test_a_conflict_with_signs_and_one_of_a_millionth():
    with pytest.raises(
        sam.InfeasibleError, match=r"(?s)keep their signs: cell \(row hh, column gov\).*is 64\."
    ):
        sam.balance(ROUGH, totals={"hh": 436}, lower={("hh", "man"): 500})
    twins = [Constraint("one", ("hh", "*"), 436), Constraint("other", ("hh", "*"), 436.000001)]
    with pytest.raises(sam.InfeasibleError, match="shortfall is 1e-06"):
        sam.balance(ROUGH, constraints=twins)


def test_constraints_that_leave_no_room_for_a_cell():
    options = {"totals": {"hh": 436}, "constraints": [Constraint("wages", ("hh", "man"), lower=436)]}
    with pytest.raises(sam.InfeasibleError, match=r"these constraints can keep.*\(row hh, column gov\)"):
        sam.balance(ROUGH, **options)
    with pytest.warns(sam.SamWarning, match="Set to zero 1 cell"):
        assert balanced(ROUGH, allow_zeroing=True, **options)[2, 3] == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": {("agr", "mann"): 1}}, "did you mean 'man'"),
        ({"fixed": {("firms", "hh"): 1}}, "If it is their sum"),
        ({"fixed": {"agr": 1}}, "not a cell or a block"),
        ({"fixed": {("agr", "man"): np.nan}}, "not a finite number"),
        ({"fixed": {("agr", "man"): 5}, "lower": 6}, "can't be both fixed at 5"),
        ({"lower": {("agr", "agr"): 1}}, "is empty"),
        ({"upper": {("agr", "man"): -1}}, "keeps its sign"),
        ({"std": -frame()}, "is negative"),
        ({"std": frame().iloc[:3]}, "Missing from the rows of std: 'gov'"),
        ({"std": np.ones((3, 3))}, "same shape"),
        ({"std": "pooor"}, "did you mean 'poor'"),
        ({"totals": pd.Series({"agr": 1000})}, "make it NaN"),
        ({"constraints": [("agr", "man", 3)]}, "list of sam.Constraint"),
        ({"constraints": [Constraint("c", ("agr", "man"), 0, std="5%")]}, "percentage of zero"),
        ({"constraints": [Constraint("c", ({"agr": 2}, "man"), 9)]}, "weights go on whole blocks"),
        ({"constraints": [Constraint("c", ("agr", "man"), 1, of=("man", "hh"))]}, "all empty"),
        ({"std": 1e200}, "too extreme"),
        ({"knowledge": "k.xlsx"}, "read_knowledge"),
    ],
)
def test_bad_knowledge(options, message):
    with pytest.raises(sam.SamError, match=message):
        sam.balance(ROUGH, **options)


@pytest.mark.parametrize("values", [{}, {"equals": 1, "lower": 0}, {"lower": 2, "upper": 1}, {"equals": "1"}])
def test_bad_constraints(values):
    with pytest.raises(sam.SamError, match="Constraint 'c'"):
        Constraint("c", (LABELS[0], LABELS[1]), **values)


@pytest.mark.filterwarnings("ignore::sam.errors.SamWarning")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("totals", ["free", "true"])
def test_south_africa_with_noise_fixed_cells_and_gdp(data, method, totals):
    truth = sam.balance(
        sam.read_sam(data / "sam" / "sasam_zaf_2015.xlsx", sheet="Micro SAM 2015")
    ).table.flows
    noisy = truth * np.random.default_rng(0).normal(1, 0.05, truth.shape)
    added = (["flab-p", "flab-m", "flab-s", "flab-t", "fcap", "atax"], list(truth.loc[:, "aagri":"anobs"]))
    gdp = truth.loc[added].to_numpy().sum()
    fixed = {at: truth.loc[at] for at in [("gov", "dtax"), ("gov", "stax"), ("s-i", "row"), ("cgrai", "row")]}
    result = sam.balance(
        noisy,
        method=method,
        totals=truth.sum() if totals == "true" else None,
        fixed=fixed,
        constraints=[Constraint("GDP", ("flab*, fcap, atax", "aagri:anobs"), gdp)],
    )
    flows = result.table.flows
    assert_balances(flows.to_numpy())
    assert flows.loc[added].to_numpy().sum() == pytest.approx(gdp, rel=1e-10)
    assert {at: flows.loc[at] for at in fixed} == fixed
    assert (flows - truth).abs().to_numpy().sum() < (noisy - truth).abs().to_numpy().sum()


def test_data_arrays_are_matched_by_the_names_of_their_dimensions():
    table = xr.DataArray(ROUGH.flows, dims=["to", "from"])
    pins = xr.full_like(table, np.nan)
    pins.loc["agr", "man"] = 555
    assert balanced(table, fixed=pins.T)[0, 1] == 555
    with pytest.raises(sam.LabelError, match="dimensions of the row totals"):
        sam.ras(table, table.sum("to"), table.sum("from"))


def test_a_share_whose_base_changes_sign_is_refused():
    share = Constraint("share", ("c", "b"), upper=0.5, of=("a", "c"))
    flows = frame([[0, 13, np.nan], [9, 0, 0], [0, -4, 0]], [*"abc"])
    with pytest.raises(sam.InfeasibleError, match="takes that base to -4"):
        sam.balance(flows, constraints=[share])
    with pytest.raises(sam.SamError, match="has an unknown cell"):
        sam.balance(flows, constraints=[Constraint("soft", ("a", "b"), 0.5, of=("a", "*"), std="1%")])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": [("man", "hh")]}, "Were the two exchanged"),
        ({"std": 0.05}, "write 5%"),
        ({"upper": {("hh", "gov"): 0}}, "1 cell fell to zero"),
        ({"constraints": [Constraint("c", ("gov", "agr"), upper=7, of=("*", "agr"))]}, "Did you mean 7%"),
    ],
)
def test_likely_slips_are_pointed_out(options, message):
    with pytest.warns(sam.SamWarning, match=message):
        sam.balance(ROUGH, **options)


def test_an_exact_account_stays_exact_where_it_crosses_a_poor_one():
    np.testing.assert_array_equal(
        balanced(ROUGH, std={"hh": "poor", "gov": "poor", ("gov", "*"): "exact"})[3], ROUGH.flows.loc["gov"]
    )


def test_a_suggested_mend_works_as_printed():
    fixed = {("agr", "man"): 1000 / 3}
    with pytest.raises(sam.InfeasibleError) as error:
        sam.balance(ROUGH, fixed=fixed, constraints=[Constraint("c", ("agr", "man"), 333.3333)])
    mended = float(re.search(r"raise c to ([\d.]+)", str(error.value))[1])
    assert_balances(balanced(ROUGH, fixed=fixed, constraints=[Constraint("c", ("agr", "man"), mended)]))


def test_masked_totals_are_free():
    masked = np.ma.array([1000, 1, 1, 1], mask=[0, 1, 1, 1])
    np.testing.assert_array_equal(balanced(ROUGH, totals=masked), balanced(ROUGH, totals={"agr": 1000}))
