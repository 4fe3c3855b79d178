"""Projecting coefficients, back-testing, and ranking cells."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, sparse

import sam
from tests.benchmarks.published import bea_tables
from tests.economies import assert_same, economy, shuffled

seeds = st.integers(0, 10_000)
few = settings(max_examples=15)
LABELS = ["a", "b", "c"]
BASE = pd.DataFrame([[0.10, 0.20, 0.05], [0.25, 0.10, 0.15], [0, -0.02, 0.20]], LABELS, LABELS)
R, S = np.array([1.02, 0.97, 1.0]), np.array([0.99, 1.0, 1.015])


def on_trend(year):
    return BASE * np.outer(R, S) ** (np.sign(BASE) * (year - 2000))


def trending(*years):
    return {year: on_trend(year) for year in years}


def walking(seed, years, n=12, noise=0.08):
    random = np.random.default_rng(seed)
    logs = np.log(random.uniform(0.2, 1, (n, n)) / (2 * n)) + random.normal(
        0, noise, (len(years), n, n)
    ).cumsum(axis=0)
    return dict(zip(years, np.exp(logs), strict=True))


@pytest.mark.parametrize("year", [1991, 2000, 2002.5, 2004, 2009, 2011, 2030])
def test_an_exact_trend_is_followed_to_any_year(year):
    history = shuffled(trending(2011, 2000, 2004), 0)
    assert_same(sam.project_coefficients(history, year, damping=1).coefficients, on_trend(year))
    assert_same(sam.project_coefficients(history, year).coefficients, on_trend(year))


@few
@given(seeds, st.floats(0, 1))
def test_stones_formula(seed, damping):
    history, g = walking(seed, [2000, 2004]), np.random.default_rng(seed).uniform(1, 9, 12)
    (A0, A1), s = history.values(), np.ones(12)
    for _ in range(300):
        r = A1 @ g / (A0 @ (s * g))
        s = A1.sum(axis=0) / (r @ A0)
    result = sam.project_coefficients(history, 2010, damping=damping, output={2004: g})
    np.testing.assert_allclose(result.coefficients, A1 * np.outer(r, s) ** (1.5 * damping))


def test_interpolation_meets_both_tables():
    history = walking(0, [2000, 2005])
    for year, near in ((2000.000001, 2000), (2004.999999, 2005)):
        np.testing.assert_allclose(
            sam.project_coefficients(history, year).coefficients, history[near], rtol=1e-6
        )


def test_the_default_says_what_it_chose():
    two = sam.project_coefficients(trending(2000, 2005), 2015)
    assert (two.damping, "cautious" in two.notes[0]) == (0.1, True)
    assert_same(two.coefficients, on_trend(2006))
    walk = sam.project_coefficients(walking(0, range(2000, 2010)), 2014)
    assert (walk.damping, "no trend clearly beat" in walk.notes[0]) == (0, True)
    assert walk.trials[2014].loc[1.0] > walk.trials[2014].loc[0.0]


def test_the_earlier_table_is_as_far_back_as_the_year_is_ahead():
    history = walking(1, [2000, 2004, 2005])
    for year, span, start in ((2006, None, 2004), (2010, None, 2000), (2010, 1, 2004)):
        pair = {when: history[when] for when in (start, 2005)}
        ours, theirs = (sam.project_coefficients(x, year, damping=0.5, span=span) for x in (history, pair))
        np.testing.assert_allclose(ours.coefficients, theirs.coefficients)


def test_a_run_of_years_is_one_data_array():
    history = trending(2000, 2005, 2010)
    result = sam.project_coefficients(history, range(2008, 2013))
    assert result.coefficients.dims == ("year", "row", "column")
    assert_same(result.coefficients.sel(year=2012).to_pandas(), on_trend(2012))
    assert result.damping.fillna(-1).tolist() == [-1, -1, -1, 1, 1]
    again = sam.project_coefficients(result.coefficients, 2015).coefficients
    assert isinstance(again, xr.DataArray)
    assert_same(again.to_pandas(), on_trend(2015))


def test_sectors_that_appear_and_vanish():
    history = {year: table.abs() for year, table in trending(2000, 2005).items()}
    history[2000].loc["c"] = history[2005].loc["a", "a"] = 0
    result = sam.project_coefficients(history, 2010, damping=1)
    assert "left out of the trend" in result.notes[0]
    assert result.coefficients.loc["a", "a"] == 0
    assert result.coefficients.loc["c", "c"] == pytest.approx(history[2005].loc["c", "c"], rel=0.2)


def test_what_makes_no_sense_is_reported():
    history = {2000: [[0.3, 0.1], [0.3, 0.1]], 2005: [[0.45, 0.1], [0.45, 0.1]]}
    with pytest.warns(sam.SamWarning, match=r"In 2010, value added is negative in 0 \(1\.35\)"):
        sam.project_coefficients(history, 2010, damping=1)
    with pytest.warns(sam.SamWarning) as caught:
        result = sam.project_coefficients(history, 2015, damping=1)
    assert "not productive" in str(caught[1].message) == result.warnings[1]


def test_paths_run_straight_from_the_last_table():
    history, last = trending(2000, 2010), on_trend(2010)
    stated = {
        "known": {2014: {("c", "a"): 0.04}},
        "value_added": {2012: {"b": 0.6}, 2014: {"b": 0.5}},
        "upper": {2013: {("a", "c"): 0.06}},
    }
    cube = sam.project_coefficients(history, [2011, 2013, 2020], damping=0, **stated).coefficients
    assert cube.sel(row="c", column="a").to_numpy() == pytest.approx([0.01, 0.03, 0.04])
    assert 1 - cube.sel(column="b").sum("row").to_numpy() == pytest.approx(
        [(1.6 - last["b"].sum()) / 2, 0.55, 0.5]
    )
    assert cube.sel(row="a", column="c").to_numpy() == pytest.approx([last.loc["a", "c"], 0.06, 0.06])
    assert cube.sel(row="b", column="c").to_numpy() == pytest.approx(last.loc["b", "c"])


def test_future_totals():
    output = {2000: [100, 100, 100], 2010: [100, 200, 100], 2020: [200, 300, 100]}
    history, totals = (
        trending(2000, 2010),
        {"row_totals": {2020: {"a": 90}}, "column_totals": {2020: {"c": 45}}},
    )
    cube = sam.project_coefficients(history, [2015, 2020], output=output, **totals).coefficients
    assert cube.sel(year=2020, row="a").to_numpy() @ output[2020] == pytest.approx(90)
    assert cube.sel(year=2015, row="a").to_numpy() @ [150, 250, 100] == pytest.approx(
        (90 + on_trend(2010).loc["a"] @ output[2010]) / 2
    )
    assert cube.sel(year=2020, column="c").sum() == pytest.approx(0.45)
    with pytest.raises(sam.SamError, match="need that year's outputs"):
        sam.project_coefficients(history, 2020, **totals)
    with pytest.raises(sam.SamError, match="run from those of 2010"):
        sam.project_coefficients(history, 2015, output={2015: output[2020]}, **totals)
    with pytest.warns(sam.SamWarning, match="totals stated for 2020 bear on no year"):
        sam.project_coefficients(history, 2021, output=output, **totals)


def test_bounds_with_totals_agree_with_a_general_optimiser():
    history, g = walking(3, [2000, 2005], n=3), np.array([100.0, 200, 150])
    prior = history[2005] * g
    u, v = prior.sum(axis=1) * [1.2, 0.9, 1], prior.sum(axis=0)
    v, most = v * u.sum() / v.sum(), history[2005][0, 1] * 1.02
    stated = {"row_totals": u, "column_totals": v, "output": g, "known": {(2, 2): history[2005][2, 2]}}
    flows = (
        sam.project_coefficients(history, 2010, damping=0, upper={(0, 1): most}, **stated).coefficients * g
    )
    limits = [(1e-9, None)] * 9
    limits[1], limits[8] = (1e-9, most * g[1]), (prior[2, 2],) * 2
    totals = {
        "type": "eq",
        "fun": lambda x: np.append(x.reshape(3, 3).sum(axis=1) - u, (x.reshape(3, 3).sum(axis=0) - v)[:2]),
    }
    best = optimize.minimize(
        lambda x: x @ (np.log(x / prior.ravel()) - 1),
        prior.ravel(),
        bounds=limits,
        constraints=totals,
        tol=1e-13,
    )
    np.testing.assert_allclose(flows.ravel(), best.x, rtol=1e-4)
    assert flows[0, 1] == pytest.approx(most * g[1])
    with pytest.raises(sam.InfeasibleError, match="bounds leave no way to meet the totals of row 0"):
        sam.project_coefficients(history, 2010, upper={(0, "*"): 0.001}, **stated)


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_bands_cover_a_random_walk(level):
    tables = walking(0, range(2000, 2015), n=40)
    result = sam.project_coefficients(
        {year: tables[year] for year in range(2000, 2010)}, 2014, known={(0, 0): 0.01}
    )
    lower, upper = result.bands(level)
    assert ((lower <= tables[2014]) & (tables[2014] <= upper)).mean() == pytest.approx(level, abs=0.035)
    assert lower[0, 0] == upper[0, 0] == 0.01


def test_bands_from_few_errors_are_doubted():
    with pytest.warns(sam.SamWarning, match="Only 8 past errors"):
        sam.project_coefficients(trending(2000, 2005), 2010).bands()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"history": trending(2000)}, "two years or more"),
        ({"history": [BASE, BASE]}, "dict by year"),
        ({"history": {2000: BASE, 2005: BASE.rename(index={"a": "A"})}}, "table for 2000.*did you mean 'A'"),
        ({"history": {2000: BASE * 100, 2005: BASE}}, "table for 2000.*not coefficients"),
        ({"history": {2000: BASE.mask(BASE == 0), 2005: BASE}}, r"row c, column a\) is unknown"),
        ({"damping": 25}, "from 0, for no change, to 1"),
        ({"year": [2010, 2010]}, "only once"),
        ({"value_added": {"a": 40}}, "0.4 for 40%"),
        ({"known": {("a", "*"): 0.1}}, "Name each by itself"),
        ({"known": {("a", "b"): 0.3}, "upper": 0.25}, "exactly 0.3 and at most 0.25"),
        ({"output": {2000: [1, 1, 1]}}, "not for 2005"),
        ({"output": [1, 1, 1]}, "which year"),
    ],
)
def test_bad_arguments(changes, words):
    with pytest.raises(sam.SamError, match=words):
        sam.project_coefficients(**{"history": trending(2000, 2005), "year": 2010} | changes)


def test_a_backtests_measures_by_hand():
    history = walking(2, [2000, 2002, 2004], n=4)
    (A0, A1, A2), g = history.values(), np.array([1.0, 2, 3, 4])
    errors = sam.backtest(history, output=dict.fromkeys(history, g)).errors.set_index("method")
    assert errors[["origin", "horizon"]].drop_duplicates().to_numpy().tolist() == [[2002, 2]]

    def squared(A, true):
        return (((A - true) * g) ** 2).sum() / ((true * g) ** 2).sum()

    multipliers = [np.linalg.inv(np.eye(4) - A).sum(axis=0) for A in (A1, A2)]
    expected = {
        "weighted_error": np.abs((A1 - A2) * g).sum() / (A2 * g).sum(),
        "theil_u": squared(A1, A2) ** 0.5,
        "multiplier_error": np.abs(multipliers[0] / multipliers[1] - 1).mean(),
        "janus": squared(A1, A2) / squared(A1, A0),
        "against_no_change": 1,
    }
    assert errors.loc["no change", list(expected)].to_dict() == pytest.approx(expected)
    stone = sam.project_coefficients({2000: A0, 2002: A1}, 2004, damping=1, output={2002: g}).coefficients
    assert errors.loc["damping 1", "theil_u"] == pytest.approx(squared(stone, A2) ** 0.5)


def test_a_backtest_never_looks_ahead():
    history = {year: on_trend(year) for year in range(2000, 2008)}
    spoilt = history | {2006: BASE.T.abs(), 2007: BASE.abs() / 2}
    ours, theirs = (
        sam.backtest(x, horizons=2).errors.query("origin <= 2005 and method == 'default'")
        for x in (history, spoilt)
    )
    assert ours["damping"].tolist() == theirs["damping"].tolist() == [0.1, 1, 1, 1, 1]
    with pytest.raises(sam.SamError, match="Shorten the horizon"):
        sam.backtest(history, horizons=5, window=4)


def test_ranking_agrees_with_solving_again():
    tables = economy(0)
    B, D, g = tables.coefficients, tables.market_shares, tables.industry_output
    demand, cells = g - D @ B @ g, sam.rank_coefficients(tables, change=0.2)
    for cell in cells.itertuples():
        moved = B.copy()
        moved.loc[cell.row, cell.column] *= 1.2
        change = np.linalg.solve(np.eye(4) - D @ moved, demand) - g
        assert (cell.effect, cell.largest_effect) == pytest.approx((change.sum(), (change / g).max()))
    assert cells["effect"].is_monotonic_decreasing
    assert (len(cells), cells["running_share"].iloc[-1]) == pytest.approx((24, 1))
    with pytest.raises(sam.SamError, match="who makes each input"):
        sam.rank_coefficients(B, g)


@pytest.mark.parametrize(
    ("year", "figures"),
    [
        (2007, [22.74, 14.76, 28.49, 23.65]),
        (2012, [20.66, 15.41, 30.97, 21.78]),
        (2017, [18.16, 12.88, 23.74, 18.70]),
    ],
)
def test_errors_on_us_tables(data, year, figures):
    history = {when: bea_tables(data, str(when)) for when in (year - 10, year - 5, year)}
    errors = sam.backtest(history).errors.set_index("method")["weighted_error"]
    assert 100 * errors[
        ["no change", "RAS to true totals", "damping 1", "damping 0.25"]
    ].to_numpy() == pytest.approx(figures, abs=0.011)
    true = history[year]
    updated = sam.update_coefficients(
        history[year - 5], true.industry_output, true.use.sum(axis=1), true.use.sum()
    )
    assert 100 * (updated.flows - true.use).abs().sum().sum() / true.use.abs().sum().sum() == pytest.approx(
        figures[1], abs=0.011
    )


def test_stones_formula_overshoots_in_2017(data):
    history = {year: bea_tables(data, str(year)) for year in (2007, 2012)}
    with pytest.warns(sam.SamWarning, match=r"value added is negative in \S+ \(1\.04"):
        sam.project_coefficients(history, 2017, damping=1)


@pytest.mark.parametrize("weighted", [True, False])
@pytest.mark.slow
def test_the_default_does_no_harm_on_us_tables(data, weighted):
    tables = {year: bea_tables(data, str(year)) for year in range(1997, 2021)}
    errors = []
    for origin in range(2006, 2016):
        history = {
            year: tables[year] if weighted else tables[year].coefficients
            for year in range(origin - 9, origin + 1)
        }
        true, A = tables[origin + 5], sam.project_coefficients(history, origin + 5).coefficients
        guesses = (A, tables[origin].coefficients)
        errors.append(
            [
                (x * true.industry_output - true.use).abs().sum().sum() / true.use.abs().sum().sum()
                for x in guesses
            ]
        )
    default, unchanged = np.mean(errors, axis=0)
    assert default <= 1.01 * unchanged


def test_sut_ras_on_us_tables(data):
    base, true = (bea_tables(data, year) for year in ("2012", "2017"))
    spending = true.final_demand.sum().drop("F050")
    with pytest.warns(sam.SamWarning, match="taken to include V001, V002, V003"):
        result = sam.update_coefficients(
            base, true.industry_output, value_added=true.primary_inputs.sum(), final_demand=spending.to_dict()
        )
    assert sam.check(result.table).balanced
    assert result.table.final_demand["F050"].sum() == pytest.approx(true.final_demand["F050"].sum(), rel=1e-4)
    assert (result.flows - true.use).abs().sum().sum() < (
        base.coefficients * true.industry_output - true.use
    ).abs().sum().sum()


def test_a_new_industry_keeps_its_technology_between_tables():
    history = trending(2000, 2010)
    history[2000]["b"] = 0.0
    result = sam.project_coefficients(history, 2001).coefficients
    assert_same(result["b"], history[2010]["b"])


def test_a_figure_dated_before_a_table_gives_way_to_it():
    history, known = trending(2000, 2010), {1990: {("a", "b"): 0.3}}
    cube = sam.project_coefficients(history, [1985, 1995, 2000, 2012], damping=0, known=known).coefficients
    expected = [0.3, 0.25, 0.2, history[2010].loc["a", "b"]]
    assert cube.sel(row="a", column="b").to_numpy() == pytest.approx(expected)
    with pytest.warns(sam.SamWarning, match="known coefficients stated for 2003 bear on no year"):
        sam.project_coefficients(history, 2030, known={2003: {("a", "b"): 0.3}})
    bounds = {2012: {("a", "a"): 0.5}, 2031: {("a", "b"): 0.1}}
    assert (
        "Some upper bounds stated for 2031" in sam.project_coefficients(history, 2030, upper=bounds).notes[1]
    )


def test_bounds_on_blocks():
    history = trending(2000, 2010)
    history[2010].loc["a", "b"] = 0
    assert sam.project_coefficients(history, 2002, upper={2001: 0.05}).coefficients.max(axis=None) == 0.05
    A = sam.project_coefficients(history, 2012, lower={("a", "*"): 0.15, ("a", "c"): 0.1}).coefficients
    assert A.loc["a"].tolist() == [0.15, 0, 0.1]
    with pytest.raises(sam.SamError, match="upper bounds include 29"):
        sam.project_coefficients(history, 2012, upper={("a", "a"): 29})


def test_a_sparse_table_states_only_its_entries():
    history = {year: sparse.csr_array(table) for year, table in trending(2000, 2010).items()}
    known = sparse.coo_array(([0.3], ([0], [1])), shape=(3, 3))
    A = sam.project_coefficients(history, 2012, damping=0, known=known).coefficients
    assert (A - history[2010]).count_nonzero() == 1


def test_a_band_narrows_as_its_known_value_nears():
    history = walking(0, range(2000, 2006))
    plain, pinned = (
        sam.project_coefficients(history, 2007, known=x)
        for x in (None, {2009: {(0, 0): history[2005][0, 0]}})
    )
    assert np.subtract(*pinned.bands())[0, 0] == pytest.approx(np.subtract(*plain.bands())[0, 0] / 2)
