import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sam
from sam.growth.cambridge.growth_model import state_of
from sam.numerics.fixed_point import fixed_point
from tests.conftest import ROOT
from tests.models import britain, example, example_parts, us


@pytest.fixture(params=["example", "us"])
def model(request):
    return britain() if request.param == "example" else us(request.getfixturevalue("data"))


def future(model, balance, rule="productivity"):
    base = sam.grow(model).dataset
    some = model.labels["commodity"][5]
    changed = model.replace(
        year=float(base["year"]) + 8,
        population_growth=0.005,
        export_growth={some: 0.035},
        productivity_growth=0.012,
        labour_supply=1.05 * float(base["total_employment"]),
        labour_rule=rule,
        wage=1.5,
        foreign_prices=1.35,
        import_prices={some: 1.3},
        duties=0.08,
    )
    return changed.replace(trade_balance=-0.03 * float(base["gdp"])) if balance else changed


@pytest.mark.parametrize("balance", [False, True])
def test_base_year_assumptions_give_back_the_base_year(model, balance):
    tables = state_of(model).base.tables
    if balance:
        model = model.replace(trade_balance=float(sam.grow(model).dataset["trade_balance"]))
    found = sam.grow(model).dataset
    assert_allclose(found["output"], tables.commodity_output, rtol=1e-9)
    assert_allclose(found["industry_output"], tables.industry_output, rtol=1e-9)
    assert_allclose(found["imports"], tables.imports, rtol=1e-9, atol=1e-6)
    assert_allclose(
        found["investment"], tables.final_demand[list(tables.roles["investment"])].sum(axis=1), atol=1e-6
    )
    for name in ("prices", "user_prices", "unit_costs", "consumer_prices"):
        assert_allclose(found[name], 1, rtol=1e-9)


def test_the_examples_base_year_is_stones_table():
    stone = sam.read_sam(ROOT / "tables" / "britain-1962.csv").flows
    ours = sam.aggregate(sam.grow(example()).base.sam).flows
    assert list(ours.index) == list(stone.index)
    assert_allclose(ours, stone, atol=0.05)


@pytest.mark.parametrize("balance", [False, True])
def test_extensions_are_capital_times_the_rise_to_the_next_year_solved_apart(model, balance):
    first = float(sam.grow(model).dataset["year"])
    plan = model.replace(
        population_growth=0.004, consumption_growth=0.025, government_growth=0.0, export_growth=0.03
    )
    # Under fixed shares prices hold from year to year; under a balance, only if they are all 1.
    plan = plan if balance else plan.replace(foreign_prices=1.3, wage=1.1)
    rate = state_of(plan).assumed.number("growth")
    now, later = (
        sam.grow(
            plan.replace(year=first + t, trade_balance=-100 * (1 + rate) ** t if balance else None)
        ).dataset
        for t in (6, 7)
    )
    built = now["capital_coefficients"] * (later["industry_output"] - now["industry_output"])
    assert_allclose(now["extensions"], built, rtol=1e-9, atol=1e-9 * float(built.max()))
    assert_allclose(now["next_output"], later["output"], rtol=1e-9)


@pytest.mark.filterwarnings("ignore:.*(suits them badly|keep no imports out)")
@pytest.mark.parametrize("rule", ["productivity", "returns", "ces"])
@pytest.mark.parametrize("balance", [False, True])
def test_targets_are_met_and_the_accounts_balance(model, balance, rule):
    plan = future(model, balance, rule)
    result = sam.grow(plan)
    found, flows = result.dataset, sam.aggregate(result.sam).flows
    assert float(found["total_employment"]) == pytest.approx(
        state_of(plan).assumed.number("labour_supply"), rel=1e-10
    )
    if balance:
        sold = flows["world"].drop("income").sum() - flows.loc["world"].drop(["income", "saving"]).sum()
        assert sold == pytest.approx(state_of(plan).assumed.number("trade_balance"), rel=1e-9)
    assert_allclose(result.sam.receipts, result.sam.outlays, rtol=1e-9, atol=1e-9)
    rise = found["next_industry_output"] - found["industry_output"]
    assert_allclose(found["extensions"], found["capital_coefficients"] * rise, rtol=1e-9, atol=1e-6)
    # GDP by income, from the table, against GDP by expenditure.
    payers = flows.columns.drop(["income", "taxes", "saving", "world"])
    earned = (
        flows.loc[["taxes", "income", "saving", *(x for x in flows if "-" in x)], payers].to_numpy().sum()
    )
    assert earned == pytest.approx(float(found["money_gdp"]), rel=1e-9)
    assert abs(found["prices"] - 1).max() > 0.05


@pytest.mark.filterwarnings("ignore:.*keep no imports out")
@pytest.mark.parametrize("balance", [False, True])
def test_doubling_money_doubles_prices_and_moves_no_quantity(model, balance):
    plan = future(model, balance)
    once = sam.grow(plan)
    twice = sam.grow(plan.multiply(wage=2, foreign_prices=2, trade_balance=2 if balance else None))
    money = (
        "price",
        "costs",
        "deflator",
        "wage",
        "pay",
        "profits",
        "money",
        "trade_balance",
        "saving",
        "lending",
    )
    for name, values in once.dataset.items():
        factor = 2 if any(word in name for word in money) else 1
        assert_allclose(twice.dataset[name], factor * values, rtol=1e-9, atol=1e-8, err_msg=name)
    assert_allclose(twice.sam.flows, 2 * once.sam.flows, rtol=1e-9, atol=1e-6)


def test_one_rate_for_everything_scales_the_base_year(model):
    base = sam.grow(model)
    rate = state_of(model).assumed.number("growth")
    later = sam.grow(
        model.replace(year=float(base.dataset["year"]) + 10, productivity_growth=0.01, wage=1.01**10)
    )
    assert_allclose(later.dataset["productivity_growth"], 0.01)
    plain = sam.grow(model.replace(year=float(base.dataset["year"]) + 10))
    assert_allclose(plain.sam.flows, base.sam.flows * (1 + rate) ** 10, rtol=1e-9, atol=1e-6)


def toy(**more):
    """The three commodities of the steady state's published case, as tables with investment."""
    names = ["a", "b", "c"]
    A = pd.DataFrame([[0.10, 0.05, 0], [0.20, 0.30, 0.15], [0.10, 0.15, 0.20]], names, names)
    K = pd.DataFrame([[0, 0, 0], [1.2, 0.9, 1.5], [0.1, 0.2, 0.1]], names, names)
    demand = pd.DataFrame(np.diag([40.0, 150, 310]), names, ["home", "state", "abroad"]).assign(built=0.0)
    q = np.linalg.solve(np.eye(3) - A, demand.sum(axis=1))
    added = pd.DataFrame([0.6 * (1 - A.sum()) * q, 0.4 * (1 - A.sum()) * q], ["pay", "profit"])
    roles = {"households": "home", "government": "state", "exports": "abroad", "investment": "built"}
    tables = sam.InputOutput(A * q, demand, added, roles=roles | {"labour": "pay", "surplus": "profit"})
    return sam.GrowthModel(
        tables, K * q, 0.01, base_growth=0, government_growth=0.03, export_growth=0.04, **more
    )


def test_the_whole_model_gives_the_published_steady_state():
    found = sam.grow(toy()).dataset
    assert_allclose(found["output"], [66.252531, 392.545558, 475.010040], atol=1e-6)
    assert float(found["growth_ceiling"]) == pytest.approx(0.439991, abs=1e-6)
    assert_allclose(
        sam.grow(toy(growth_form="linear")).dataset["investment"], [0, 37.069895, 3.960842], atol=1e-6
    )


def test_gestation_and_depreciation_agree_with_the_part():
    model = toy().replace(gestation={"b": 2.5}, depreciation=0.05)
    found, tables = sam.grow(model).dataset, state_of(model).base.tables
    lags = pd.DataFrame([[0.4, 0.4, 0.2]], ["b"])
    capital = found["capital_coefficients"].to_pandas()
    part = sam.steady_state(tables, capital, [40, 150, 310], [0.01, 0.03, 0.04], lags=lags, depreciation=0.05)
    assert_allclose(found["output"], part.output, rtol=1e-10)
    assert_allclose(found["investment"], part.investment, rtol=1e-10)


def test_prices_are_costs_worked_out_by_hand():
    found = sam.grow(toy(relative_wages={"a": 1.5}, profit_rates={"c": 2}, industry_taxes={"b": 0.1})).dataset
    A, K = found["coefficients"].to_numpy(), found["capital_coefficients"].to_numpy()
    added, p = 1 - A.sum(axis=0), np.ones(3)
    for _ in range(500):
        p = (p @ A + 0.6 * added * [1.5, 1, 1] + 0.4 * added * [1, 1, 2] * (p[1:] @ K) / K.sum(axis=0)) * [
            1,
            1.1,
            1,
        ]
    assert_allclose(found["prices"], p, rtol=1e-10)


def test_consumers_are_as_well_off_as_was_assumed():
    found = sam.grow(
        britain(visitors=None, consumption=25_000, consumption_taxes={"food and drink": 0.6})
    ).dataset
    spent = example_parts()[0].final_demand.sum()[:4] + example_parts()[0].direct_inputs.sum()[:4]
    system = sam.DemandSystem.calibrate(spent, [0.5, 1.1, 0.9, 1.7])
    prices = found["consumer_prices"].to_pandas()
    expected = system.spending(25_000 * system.cost_of_living(25_000, prices), prices) / prices
    assert_allclose(found["consumption"], expected, rtol=1e-9)
    assert prices["food and drink"] > 1.2


def test_stones_labour_rule_by_hand():
    model = toy(base_year=2000, year=2005, labour_rule="returns", returns=0.1)
    result = sam.grow(model)
    now, then = result.dataset, result.base.dataset
    change = now["value_added"] - then["value_added"] - 0.1 * (now["stock"] - then["stock"]).sum("asset")
    assert_allclose(now["employment"], then["employment"] + change, rtol=1e-10)


def test_a_pair_stocks_and_one_rate_give_a_first_answer():
    tables = sam.SupplyUse([[90, 10], [0, 100]], [[20, 30], [1, 40]])
    with pytest.warns(sam.SamWarning) as said:
        result = sam.grow(sam.GrowthModel(tables, [[0, 0], [150, 200]], 0.03))
    assert any("role investment" in str(x.message) for x in said)
    part = sam.steady_state(tables, [[0, 0], [1.5, 2]], [40, 69], 0.03)
    assert_allclose(result.dataset["output"], part.output)
    assert sam.check(result.sam).balanced


def test_capital_by_commodity_or_in_total_gives_back_the_base_year():
    tables, capital, _ = example_parts()
    by_commodity = pd.DataFrame({"machines": capital.iloc[:2].sum(), "buildings": capital.iloc[2]}).T
    for stocks in (by_commodity, capital.sum(), capital.iloc[::-1, ::-1]):
        found = sam.grow(sam.GrowthModel(tables, stocks, 0.02, base_growth=0.02)).dataset
        assert_allclose(found["output"], tables.commodity_output, rtol=1e-9)
        assert float(found["industry_investment"].sum()) == pytest.approx(3214)


def test_tables_at_purchasers_prices_and_an_unmade_commodity():
    goods, makers = ["goods", "trade", "oil"], ["factories", "shops"]
    tables = sam.SupplyUse(
        pd.DataFrame([[100, 0, 0], [5, 55, 0]], makers, goods),
        pd.DataFrame([[20, 10], [5, 5], [10, 5]], goods, makers),
        pd.DataFrame({"homes": [85, 15, 9], "built": [25, 0, 0], "sold": [20, 0, 0]}, goods),
        pd.DataFrame([[40, 30], [25, 10]], ["pay", "profit"], makers),
        other_supply=pd.DataFrame({"m": [15, 0, 20], "margin": [30, -30, 0], "vat": [10, 0, 4]}, goods),
        roles={"imports": "m", "margins": "margin", "product-taxes": "vat", "households": "homes"}
        | {"investment": "built", "exports": "sold", "labour": "pay", "surplus": "profit"},
    )
    model = sam.GrowthModel(tables, [200, 100], 0.02, base_growth=0.02)
    assert float(sam.grow(model).dataset["gdp"]) == pytest.approx(105 + 14)
    result = sam.grow(model.replace(growth=0.04, trade_balance=-12, import_prices={"oil": 1.2}))
    assert float(result.dataset["output"].sel(commodity="oil")) == 0
    assert float(result.dataset["trade_balance"]) == pytest.approx(-12)
    same = sam.grow(model.replace(coefficients=tables.coefficients))
    assert_allclose(same.dataset["output"], tables.commodity_output, atol=1e-9)


def test_it_takes_projected_coefficients():
    tables = example_parts()[0]
    earlier = tables.coefficients.mul(np.linspace(0.9, 1.1, 10), axis=0)
    projected = sam.project_coefficients({1954: earlier, 1962: tables.coefficients}, [1966, 1970], damping=1)
    found = sam.grow(britain(year=1970, coefficients=projected)).dataset
    assert_allclose(found["coefficients"], projected.coefficients.sel(year=1970))
    with pytest.raises(sam.SamError, match="projected to 1966, 1970"):
        britain(year=1971, coefficients=projected)


def test_skills_add_up_to_employment_and_their_supply():
    found = sam.grow(example().replace(skill_supply={"professional": 3000})).dataset
    assert_allclose(found["skills"].sum("skill"), found["employment"])
    assert float(found["skills"].sel(skill="professional").sum()) == pytest.approx(3000)


def test_scenarios_leave_the_model_and_its_calibration_alone():
    model = britain(year=1970)
    cases = {"fast": model.add(growth=0.01), "slow works": model.replace(gestation=4)}
    result = sam.grow(pickle.loads(pickle.dumps(model)), scenarios=cases)
    every = result.comparison
    assert list(every["case"]) == ["base year", "central", "fast", "slow works"]
    assert every["depreciation"].std("case").max() < 1e-15
    assert (
        every["total_extensions"].sel(case=["fast", "slow works"]) > result.dataset["total_extensions"]
    ).all()
    assert sam.grow(model).dataset.equals(result.dataset)


@pytest.mark.parametrize(
    ("assumptions", "words"),
    [
        ({"trade_balance": 4000}, "Negative imports.*produce"),
        ({"trade_balance": -25000}, "Negative output.*produce"),
        ({"consumption": 6000}, "below its committed level, for food and drink"),
        ({"growth": -0.1}, "Negative gross investment"),
        ({"substitution": 0.8}, "no effect without the labour rule ces"),
    ],
)
def test_what_no_economy_can_have_is_named(assumptions, words):
    with pytest.warns(sam.SamWarning) as said:
        result = sam.grow(britain().replace(**assumptions))
    assert pd.Series([str(x.message) for x in said]).str.contains(words).any()
    assert result.residual < 1e-9


@pytest.mark.parametrize(
    ("assumptions", "words"),
    [
        ({"export_growth": {"machines": 0.6}}, "exports of machines"),
        ({"growht": 0.1}, "did you mean 'growth'"),
        ({"growth": 3}, "0.03 or 3%"),
        ({"exports": 500}, "one amount is given for several"),
        ({"exports": {"machnes": 5}}, "did you mean 'machines'"),
        ({"base_growth": 0.01}, "describes the base year"),
        ({"year": 1950}, "from the base year"),
        ({"labour_rule": "stone"}, "productivity, returns, ces"),
        ({"trade_balance": 0, "import_shares": {"food": 0.5}}, "import_slopes"),
        ({"trade_balance": 0, "import_slopes": {"food": 0.7, "fuel": 0.7}}, "add up to 1.4"),
        ({"profit_rates": 60}, "not above zero"),
    ],
)
def test_bad_assumptions_are_refused(assumptions, words):
    with pytest.raises(sam.SamError, match=words):
        sam.grow(britain().replace(**assumptions))


def test_relaxation_and_acceleration_agree_and_a_failure_is_explained():
    plan = future(britain(), True).replace(duties="default")
    fast, slow = sam.grow(plan), sam.grow(plan, relaxation=0.5)
    assert fast.iterations < slow.iterations / 3
    assert_allclose(fast.sam.flows, slow.sam.flows, rtol=1e-8, atol=1e-6)
    with pytest.raises(sam.ConvergenceError, match=r"did not settle in 5 rounds.*allow more iterations"):
        sam.grow(plan, relaxation=0.5, iterations=5)


def test_acceleration_settles_a_circuit_that_swings_ever_wider():
    def swinging(x):
        return 1 - 1.8 * x[::-1] + 0.1 * np.sin(x)

    assert not fixed_point(swinging, np.zeros(2), relaxation=1, most=50, tolerance=1e-12).converged
    found = fixed_point(swinging, np.zeros(2), relaxation=None, most=50, tolerance=1e-12)
    assert_allclose(swinging(found.point), found.point, atol=1e-12)


def test_a_trend_in_tastes_carries_on_to_the_next_year():
    spent = sam.grow(britain()).dataset["consumption"].to_pandas()
    plain = sam.DemandSystem.calibrate(spent, [0.5, 1.1, 0.9, 1.7])
    trends = {"shares_trend": [-0.002, 0, 0, 0.002], "committed_trend": [-60, 10, 0, 0], "year": 1960}
    system = sam.DemandSystem(plain.shares, plain.committed, **trends)
    model = britain(elasticities=None, demand_system=system, population=1, population_growth=0.005)
    now, later = (sam.grow(model.replace(year=year)).dataset for year in (1970, 1971))
    assert_allclose(now["consumption_growth"], later["consumption"] / now["consumption"] - 1, rtol=1e-8)
    assert_allclose(now["next_output"], later["output"], rtol=1e-4)


def test_depreciation_implies_the_base_growth_even_with_gestation():
    tables, capital, _ = example_parts()
    result = sam.grow(sam.GrowthModel(tables, capital.sum(), 0.03, depreciation=0.02, gestation=5))
    assert result.base.dataset["depreciation"].item() == pytest.approx(0.02)
    with pytest.warns(sam.SamWarning, match="not from 0 to 100%"):
        britain(base_growth=0.12, depreciation=0.05)


def test_an_industry_with_no_capital_keeps_its_productivity_growth_under_stones_rule():
    tables, capital, _ = example_parts()
    given = {
        "base_year": 0,
        "year": 8,
        "base_growth": 0.03,
        "labour_rule": "returns",
        "productivity_growth": 0.02,
    }
    found = sam.grow(sam.GrowthModel(tables, capital.assign(building=0.0), 0.03, **given)).dataset
    assert found["productivity_growth"].sel(industry="building") == pytest.approx(0.02)


def test_a_scenario_can_take_an_assumption_back():
    found = sam.grow(example().replace(trade_balance="default", labour_supply="default")).dataset
    assert float(found["labour_factor"]) == 1
    home = found["output"] + found["imports"] - found["exports"]
    assert_allclose(found["imports"] / home, state_of(example()).calibration.shares)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda m: m.add(productivity_growth=0.01), "only its spread"),
        (lambda m: m.replace(year=1975), "fixes consumption in the target year"),
        (lambda m: m.replace(labour_supply=20500), "compares with 24,078.5 employed"),
        (lambda m: m.replace(labour_supply=2e6), "unit of employment"),
        (lambda m: m.replace(duties=0.3), "keep no imports out"),
        (lambda m: m.replace(wage=100, trade_balance="default"), "1, not 100"),
        (
            lambda m: m.multiply(coefficients=1.0 * (example_parts()[0].coefficients < 0.3)),
            "wipe out 1 coefficient",
        ),
        (
            lambda m: m.replace(trade_balance=-5000, import_slopes={"machines": 1}),
            "exceed all use at home",
        ),
    ],
)
def test_assumptions_that_will_surprise_are_warned_of(change, words):
    with pytest.warns(sam.SamWarning) as said:
        sam.grow(change(example()))
    assert any(words in str(x.message) for x in said)


def test_transposed_coefficients_and_a_supply_with_no_unit_are_warned_of():
    with pytest.warns(sam.SamWarning) as said:
        sam.grow(toy(coefficients=state_of(toy()).base.tables.coefficients.T, labour_supply=300))
    assert all(any(words in str(x.message) for x in said) for words in ("when transposed", "measured in pay"))
