"""Steady growth, any other path, and capital."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import sam
from tests.economies import assert_same, economy, shuffled

seeds = st.integers(0, 10_000)
few = settings(max_examples=25)
A = np.array([[0.10, 0.05, 0], [0.20, 0.30, 0.15], [0.10, 0.15, 0.20]])
K = np.array([[0, 0, 0], [1.2, 0.9, 1.5], [0.1, 0.2, 0.1]])
DEMAND, RATES = np.array([40.0, 150, 310]), np.array([0.01, 0.03, 0.04])
EXPORTS, EXPORT_RATES = np.array([10.0, 90, 30]), np.array([0.02, 0.05, 0.04])
RULE = {
    "foreign_prices": [1.1, 0.9, 1.2],
    "complementary_prices": [1.2, 1.1, 1],
    "intercepts": [2 / 1.1, -2 / 0.9, 0],
    "slopes": [0.2, 0.7, 0.1],
    "complementary": [0.02, 0.06, 0.01],
    "balance": 5,
}
TRADE = sam.Trade(EXPORTS, EXPORT_RATES, **RULE)


@pytest.mark.parametrize(
    ("options", "output", "investment"),
    [
        ({}, [66.252531, 392.545558, 475.010040], [0, 40.279878, 4.500945]),
        ({"linear": True}, None, [0, 37.069895, 3.960842]),
        ({"trade": TRADE}, [59.435141, 433.063692, 510.278327], [0, 42.406917, 4.810307]),
        (
            {"trade": TRADE, "closed_investment": True},
            [60.743344, 451.786817, 516.241007],
            [0, 53.325145, 6.530600],
        ),
    ],
)
def test_known_cases(options, output, investment):
    state = sam.steady_state(A, K, DEMAND, RATES, **options)
    np.testing.assert_allclose(state.investment, investment, atol=1e-6)
    if output:
        np.testing.assert_allclose(state.output, output, atol=1e-6)
    assert state.trade_balance == pytest.approx(5 * ("trade" in options))


def test_the_ceiling():
    state = sam.steady_state(A, K, DEMAND, RATES)
    ceiling, mix = state.growth_ceiling, state.balanced_mix
    assert ceiling == pytest.approx(0.439991, abs=1e-6)
    np.testing.assert_allclose((A + ceiling * K) @ mix, mix)
    with pytest.raises(sam.InfeasibleError, match=r"under 0\.439991.*These reach it: 1 \(44%\)"):
        sam.steady_state(A, K, DEMAND, [0, ceiling, 0])
    assert sam.steady_state(A, K, [0, 1, 1], [0.9, 0, 0]).investment.sum() == 0
    assert sam.steady_state(A, 0 * K, DEMAND, 0.9).growth_ceiling == np.inf


@pytest.mark.filterwarnings("ignore:Negative output")
@few
@given(st.lists(st.sampled_from([-0.95, -0.5, -0.2, 0, 0.03, 0.2, 0.3, 0.4399]), min_size=3, max_size=3))
def test_each_component_agrees_with_a_direct_solve(rates):
    direct = sum(
        np.linalg.solve(np.eye(3) - A - r * K, e) for r, e in zip(rates, np.diag(DEMAND), strict=True)
    )
    np.testing.assert_allclose(sam.steady_state(A, K, DEMAND, rates).output, direct, rtol=1e-9)


def test_capital_that_makes_no_capital():
    state = sam.steady_state(np.zeros((2, 2)), [[0, 0], [3, 0]], [10, 0], 0.5)
    assert (state.growth_ceiling, state.output.tolist()) == (np.inf, [10, 15])


@pytest.mark.parametrize(
    "rule",
    [
        None,
        RULE | {"balance_growth": 0.1, "direct_imports": 7, "direct_growth": 0.02},
        {"shares": [0.3, 0.2, 0]},
    ],
)
@pytest.mark.parametrize("lags", [None, [0.5, 0.3, 0.2]])
def test_extensions_are_capital_times_the_rise_in_later_output(rule, lags):
    def solve(t):
        grown = {} if not rule or "shares" in rule else {"balance": 5 * 1.1**t, "direct_imports": 7 * 1.02**t}
        trade = rule and sam.Trade(EXPORTS * (1 + EXPORT_RATES) ** t, EXPORT_RATES, **rule | grown)
        options = {"lags": lags, "trade": trade, "depreciation": [0, 0.05, 0.1], "working_stocks": A / 4}
        return sam.steady_state(A, K, DEMAND * (1 + RATES) ** t, RATES, **options)

    state, rises = solve(0), np.diff([solve(t).output for t in range(4)], axis=0)
    built = sum(share * K * rise for share, rise in zip(lags or [1], rises, strict=False)) + A / 4 * rises[0]
    np.testing.assert_allclose(state.extensions, built, atol=1e-9)
    np.testing.assert_allclose(state.next_output, state.output + rises[0])
    np.testing.assert_allclose(state.replacements, K * state.output * [[0], [0.05], [0.1]])
    supply, use = (
        state.output + state.imports,
        A @ state.output + state.investment + DEMAND + EXPORTS * bool(rule),
    )
    np.testing.assert_allclose(supply, use)


def test_lags_lower_the_ceiling():
    state = sam.steady_state(A, K, DEMAND, RATES, lags=pd.DataFrame([[0, 1.0]], [1]))
    r = state.growth_ceiling
    assert r < 0.4
    np.testing.assert_allclose((A + r * K * [[1], [1 + r], [1]]) @ state.balanced_mix, state.balanced_mix)


def test_given_replacements_are_demand_that_does_not_grow():
    state, plain = (
        sam.steady_state(A, K, DEMAND, RATES, replacements=10 * K),
        sam.steady_state(A, K, DEMAND, RATES),
    )
    np.testing.assert_allclose(
        state.output - plain.output, np.linalg.solve(np.eye(3) - A, 10 * K.sum(axis=1))
    )
    np.testing.assert_allclose(state.investment - plain.investment, 10 * K.sum(axis=1))


@few
@given(seeds)
def test_make_and_use_with_categories_in_any_order(seed):
    tables, random = economy(seed), np.random.default_rng(seed)
    capital = pd.DataFrame(random.uniform(0, 0.8, (2, 4)), ["c1", "c4"], tables.industries)
    converter = sam.Converter.from_flows(tables.final_demand)
    spent, rates = tables.final_demand.sum(), pd.Series(random.uniform(-0.02, 0.06, 3), converter.categories)
    given = {
        "coefficients": tables.coefficients,
        "market_shares": tables.market_shares,
        "capital": capital,
        "demand": spent,
        "growth": rates,
    }
    state = sam.steady_state(**shuffled(given, seed), converter=converter)
    B, D = tables.coefficients, tables.market_shares
    full = capital.reindex(B.index, fill_value=0)
    direct = sum(
        np.linalg.solve(np.eye(6) - (B + r * full) @ D, tables.final_demand[k]) for k, r in rates.items()
    )
    assert_same(state.output, pd.Series(direct, B.index))
    assert_same(state.stock, full * (D @ direct))
    assert_same(
        sam.steady_state(tables, capital, spent, rates, converter=converter).investment, state.investment
    )


def test_data_arrays_stay_data_arrays():
    a, k = (xr.DataArray(x, {"input": list("xyz"), "sector": list("xyz")}) for x in (A, K))
    state = sam.steady_state(a, k.T, {"x": 40, "z": 310, "y": 150}, {"z": 0.04, "y": 0.03, "x": 0.01})
    assert float(state.output.sel(input="y")) == pytest.approx(392.545558)
    assert state.stock.dims == a.dims


def test_what_no_economy_can_have_is_named():
    with pytest.warns(sam.SamWarning, match="Negative imports.*: 0 -"):
        sam.steady_state(A, K, DEMAND, RATES, trade=sam.Trade(EXPORTS, 0, **RULE | {"balance": 200}))
    with pytest.warns(sam.SamWarning, match="No industry makes 2"):
        sam.steady_state(A[:, :2], K[:, :2], DEMAND, RATES, market_shares=np.eye(2, 3))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"growth": 3}, "0.03 for 3%"),
        ({"growth": {0: 0.01}}, "Missing"),
        ({"demand": 100}, "one number"),
        ({"capital": K[:2]}, "shape"),
        ({"coefficients": A * 10}, "not productive"),
        ({"lags": [1, 2]}, "add up to 1"),
        ({"depreciation": 5}, "0.05 for 5%"),
        ({"depreciation": 0.1, "replacements": K}, "twice"),
        ({"trade": sam.Trade(EXPORTS, 0, balance=0, slopes=[0.5, 0.2, 0.2])}, "slopes add up to 0.9"),
        ({"trade": sam.Trade(EXPORTS, 0.5, shares=0)}, "exports of 0"),
    ],
)
def test_bad_arguments(changes, words):
    with pytest.raises(sam.SamError, match=words):
        sam.steady_state(**{"coefficients": A, "capital": K, "demand": DEMAND, "growth": RATES} | changes)


@pytest.mark.parametrize(
    ("name", "demand", "end", "path"),
    [
        ("mb_dynamic_1", "f", None, "x_terminal_zero"),
        ("mb_dynamic_1", "f", "x3_alternative", "x_terminal_alternative"),
        ("mb_dynamic_1", "f_constant", None, "x_constant_demand"),
        ("mb_dynamic_2_near_singular", "f", None, "x_terminal_zero"),
    ],
)
def test_miller_and_blairs_backward_paths(worked, name, demand, end, path):
    case, given = worked[name], worked[name]["inputs"]
    demands = dict(enumerate(np.broadcast_to(given[demand], (3, 2))))
    output = sam.growth_path(given["A"], given["B"], demands, next_output=given.get(end, [0, 0]))["output"]
    np.testing.assert_allclose(output, case["recomputed"][path], atol=1e-7)
    np.testing.assert_allclose(output, case["published"][path], atol=0.02)


def test_a_steady_path_is_the_steady_state():
    demand = pd.DataFrame({2030 + t: DEMAND * (1 + RATES) ** t for t in range(40)})
    path, state = (
        sam.growth_path(A, K, demand, growth=RATES).sel(year=2030),
        sam.steady_state(A, K, DEMAND, RATES),
    )
    np.testing.assert_allclose(
        [path["output"], path["investment"]], [state.output, state.investment], atol=1e-9
    )


def test_changing_technology():
    years = range(2030, 2034)
    tables, capital = (
        {year: x * rate ** (year - 2030) for year in years} for x, rate in ((A, 0.98), (K, 1.03))
    )
    path = sam.growth_path(tables, capital, dict.fromkeys(years, DEMAND), growth=0.02)
    q = dict(zip(years, path["output"].to_numpy(), strict=True))
    for t in years[:-1]:
        np.testing.assert_allclose(
            q[t], tables[t] @ q[t] + capital[t + 1] @ q[t + 1] - capital[t] @ q[t] + DEMAND
        )


STOCKS = pd.DataFrame({"farm": [30.0, 100], "mill": [200, 0]}, ["plant", "buildings"])


def test_capital_coefficients():
    converter = sam.Converter(pd.DataFrame({"buildings": [0, 1], "plant": [0.9, 0.1]}, ["machines", "works"]))
    expected = pd.DataFrame({"farm": [0.54, 2.06], "mill": [1.8, 0.2]}, ["machines", "works"])
    output = {"mill": 100, "farm": 50}
    assert_same(sam.capital_coefficients(STOCKS, output, converter=converter), expected)
    assert_same(sam.capital_coefficients(STOCKS.sum()[::-1], output, flows=expected * [3, 7]), expected)
    with pytest.raises(sam.SamError, match="no investment by mill"):
        sam.capital_coefficients(STOCKS.sum(), output, flows=expected * [1, 0])


def test_stocks_from_investment():
    bought = pd.DataFrame([[10.0, 20, 30, 40]] * 2, ["short", "long"], range(2000, 2004))
    gross = sam.capital_stock(bought, lives={"short": 2, "long": 2.5})
    assert gross.stock[2004].tolist() == [70, 80]
    assert gross.replacements.loc["short"].tolist() == [0, 0, 10, 20, 30]
    net = sam.capital_stock(bought, depreciation=0.5, initial={"long": 16})
    assert net.stock[2004].tolist() == [61.25, 62.25]
    assert_same(net.replacements, net.stock / 2)
    with pytest.warns(sam.SamWarning, match=r"before 2000 is left out.*long \(80%\)"):
        sam.capital_stock(bought, lives={"short": 2, "long": 20})


def test_lags_go_by_their_labels():
    A, K = [[0.2]], [[2.0]]
    plain = sam.steady_state(A, K, [100], 0.05, lags=[0.7, 0, 0.3]).output
    for lags in (pd.Series({3: 0.3, 1: 0.7}), {3: 0.3, 1: 0.7}, pd.DataFrame({3: [0.3], 1: [0.7]})):
        assert sam.steady_state(A, K, [100], 0.05, lags=lags).output == pytest.approx(plain)
