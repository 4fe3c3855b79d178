import numpy as np
import pandas as pd
import pytest

import sam
from tests.economies import assert_same

SYSTEM = sam.DemandSystem({"food": 0.2, "rent": 0.3, "fun": 0.5}, {"fun": 0, "food": 30, "rent": 20})
PRICES = pd.Series({"fun": 0.9, "food": 1.3, "rent": 1.1})
TRENDING = sam.DemandSystem(
    SYSTEM.shares, SYSTEM.committed, shares_trend=[-0.002, 0, 0.002], committed_trend=[0.2, 0.1, 0], year=2019
)


def series(system, seed, noise=0.0):
    random, years = np.random.default_rng(seed), range(1980, 2020)
    prices = pd.DataFrame(random.lognormal(0, 0.2, (40, 3)), years, system.categories)
    spent = [system.spending(random.uniform(120, 300), prices.loc[year], year=year) for year in years]
    errors = random.normal(0, noise, (40, 3)) * [1, 2, 3]
    return pd.DataFrame(spent, years) + errors - errors.mean(axis=1, keepdims=True), prices


def test_spending_by_hand():
    assert SYSTEM.spending(161, PRICES).tolist() == pytest.approx([59, 52, 50])
    with pytest.warns(sam.SamWarning, match="11 short of the committed.*food, rent, fun"):
        SYSTEM.spending(50, PRICES)


def test_elasticities_agree_with_differences():
    def logs(total, prices):
        return np.log(SYSTEM.spending(total, prices) / prices)

    (income, prices), step = SYSTEM.elasticities(161, PRICES), 1e-7
    assert_same(income, (logs(161 * (1 + step), PRICES) - logs(161, PRICES)) / step, 1e-6)
    for name in PRICES.index:
        moved = PRICES * (1 + step * (PRICES.index == name))
        assert_same(prices[name], (logs(161, moved) - logs(161, PRICES)) / step, 1e-6)


def test_the_cost_of_living_keeps_utility():
    def utility(total, prices):
        return SYSTEM.shares @ np.log(SYSTEM.spending(total, prices) / prices - SYSTEM.committed)

    assert utility(150 * SYSTEM.cost_of_living(150, PRICES), PRICES) == pytest.approx(utility(150, 1))
    assert SYSTEM.cost_of_living(150, 2 * PRICES, PRICES) == pytest.approx(2)


def test_calibration_gives_back_spending_and_elasticities():
    spent, (income, _) = SYSTEM.spending(161, PRICES), SYSTEM.elasticities(161, PRICES)
    system = sam.DemandSystem.calibrate(spent, income[::-1], prices=PRICES, frisch=-1.61)
    assert_same(system.shares, SYSTEM.shares)
    assert_same(system.committed, SYSTEM.committed)


@pytest.mark.parametrize("total", [100, 400])
def test_nested_groups_spend_as_two_stages_do(total):
    food = sam.DemandSystem({"bread": 0.1, "meat": 0.9}, [12, 3])
    groups = TRENDING.spending(total, year=2030)
    expected = pd.concat([food.spending(groups["food"]), groups.drop("food")])
    assert_same(TRENDING.nest({"food": food}, year=2030).spending(total), expected)


@pytest.mark.parametrize("system", [SYSTEM, TRENDING])
def test_a_fit_recovers_the_system(system):
    spent, prices = series(system, 0)
    fit = sam.fit_demand(spent, prices.iloc[::-1, ::-1], trend=system is TRENDING)
    assert fit.sum_of_squares < 1e-15
    for name in ("shares", "committed", "shares_trend", "committed_trend"):
        assert_same(getattr(fit, name), getattr(system, name), 1e-7)


def test_standard_errors_match_the_spread_of_estimates():
    fits = [sam.fit_demand(*series(SYSTEM, seed, 0.3)) for seed in range(60)]
    scores = [
        (getattr(x, name) - getattr(SYSTEM, name)) / x.std[name]
        for x in fits
        for name in ("shares", "committed")
    ]
    assert np.std(scores) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("trend", "most"), [(False, 4_287_338), (True, 1_605_954)])
def test_the_us_series(data, trend, most):
    spent, prices, people = (
        pd.read_csv(data / "us" / f"{name}.csv", index_col=0)
        for name in ("consumption_spending", "consumption_prices", "population")
    )
    per_head = 1000 * spent.div(people["thousands"], axis=0)
    fit = sam.fit_demand(per_head, prices, trend=trend)
    assert ((fit.fitted - per_head) ** 2).sum().sum() == pytest.approx(fit.sum_of_squares)
    assert fit.sum_of_squares <= most


def test_series_that_determine_nothing():
    spent, prices = series(SYSTEM, 0)
    with pytest.raises(sam.InfeasibleError, match="vary too little"):
        sam.fit_demand(spent, prices * 0 + 1)
    with pytest.raises(sam.SamError, match="too few"):
        sam.fit_demand(spent[:2], prices[:2])
    with pytest.raises(sam.SamError, match="price for food in 1980 is missing"):
        sam.fit_demand(spent, prices.shift())


BASE = (pd.Series({"farm": 20.0, "mill": 30}), {"mill": 300, "farm": 100}, {"farm": 121, "mill": 432})


def test_labour_from_productivity():
    labour = sam.Labour.from_productivity(*BASE, years=2, growth=0.1)
    assert labour.employment.tolist() == pytest.approx([20, 30 * 1.44 / 1.21])
    assert labour.productivity_growth.tolist() == pytest.approx([0.1, 0.1])
    assert sam.Labour.from_productivity(
        *BASE, years=2, growth=0.1, supply=50
    ).employment.sum() == pytest.approx(50)


def test_labour_from_returns():
    rule = {"years": 2, "investment": [100, 400], "returns": [0.1, 0.15], "wages": [3, 6]}
    assert sam.Labour.from_returns(*BASE, **rule).employment.tolist() == pytest.approx([20 + 11 / 3, 42])
    full = sam.Labour.from_returns(*BASE, **rule, supply=59)
    assert (full.factor, *full.employment) == pytest.approx((1.5, 22, 37))
    with pytest.raises(sam.InfeasibleError, match="employ 79"):
        sam.Labour.from_returns(*BASE, **rule, supply=80)
    with pytest.warns(sam.SamWarning, match="not above zero in mill -"):
        sam.Labour.from_returns(*BASE, **rule, supply=5)


@pytest.mark.parametrize("sigma", [0.5, 1, 1.5])
@pytest.mark.parametrize("supply", [None, 52])
def test_labour_from_the_ces_function(sigma, supply):
    rule = {"capital": [200, 900], "later_capital": [260, 1170], "capital_share": 0.4, "substitution": sigma}
    labour = sam.Labour.from_ces(*BASE, years=2, **rule, growth=0.01, supply=supply)
    hours, rho = labour.employment / BASE[0], 1 - 1 / sigma
    inputs = (0.6 * hours**rho + 0.4 * 1.3**rho) ** (1 / rho) if rho else hours**0.6 * 1.3**0.4
    assert (labour.factor * 1.01**2 * inputs).tolist() == pytest.approx([1.21, 1.44])
    assert labour.employment.sum() == pytest.approx(supply) if supply else labour.factor == 1


def test_too_little_capital_for_any_labour():
    with pytest.raises(sam.InfeasibleError, match="later output of mill"):
        sam.Labour.from_ces(
            *BASE, years=2, capital=1, later_capital=[1, 0.5], capital_share=0.4, substitution=0.2
        )


def test_skills():
    labour = sam.Labour.from_productivity(*BASE, years=2, growth=0.1, supply=50)
    table = labour.skills(
        pd.DataFrame({"mill": [10, 20], "farm": [2, 18]}, ["skilled", "other"]), {"skilled": 20}
    )
    assert_same(table.sum(), labour.employment)
    assert table.loc["skilled"].sum() == pytest.approx(20)
    assert (table["mill"] / table["farm"]).pipe(lambda x: x["skilled"] / x["other"]) == pytest.approx(4.5)
