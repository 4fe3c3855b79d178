from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import sam
from sam.growth.cambridge.grow import solution_of
from sam.growth.cambridge.growth_model import state_of
from sam.growth.cambridge.interpolation import Interpolation
from sam.growth.transition.problem import follow, slacks
from sam.growth.transition.transition_model import TransitionModel
from sam.numerics.optimisers import Programme
from tests.models import EXAMPLE, britain, example, example_parts, us

NAMES = ["a", "b", "c"]
A = pd.DataFrame([[0.10, 0.05, 0], [0.20, 0.30, 0.15], [0.10, 0.15, 0.20]], NAMES, NAMES)
K = pd.DataFrame([[0, 0, 0], [1.2, 0.9, 1.5], [0.1, 0.2, 0.1]], NAMES, NAMES)
MIX = pd.Series([0.1, 0.3, 0.6], NAMES)


def one_good(**choices):
    given = {"stock": 300, "target": 340, "years": 2} | choices
    return sam.transition_path([[0.5]], [[1.5]], [1], **given)


@pytest.mark.parametrize(
    ("choices", "expected"),
    [
        ({"objective": "consumption"}, [60, 340 / 3]),
        ({}, [72.5, 290 / 3]),
        ({"floor": 80}, [80, 260 / 3]),
        ({"floor": {1: 100}}, [70, 100]),
        # Marginal utility falls by the return of 4/3 over the discount factor, and c1 = (580 - 4 c0) / 3.
        ({"discount": 0.1}, [145 / (1 + 1 / 1.1), 580 / 3 / 2.1]),
        ({"discount": 0.5, "never_falls": True}, [580 / 7, 580 / 7]),
        ({"discount": 0.5, "never_falls": True, "population": {0: 1, 1: 1.1}}, [580 / 7.3, 1.1 * 580 / 7.3]),
        ({"years": 1}, [60]),
        ({"target": 0, "objective": "consumption"}, [100, 100]),
    ],
)
def test_the_cases_solved_by_hand(choices, expected):
    assert_allclose(one_good(**choices).dataset["total_consumption"], expected, rtol=1e-8)


def test_a_floor_out_of_reach_is_explained():
    with pytest.raises(
        sam.InfeasibleError,
        match=r"the floor in 0, 1; the stock of sector 0 in 0, 1.*highest feasible floor is 82.857",
    ) as raised:
        one_good(floor=90)
    assert raised.value.highest_floor == pytest.approx(580 / 7)
    assert raised.value.highest_target[0] == pytest.approx(970 / 3)
    assert one_good(floor=90, target=970 / 3 - 1e-6).residual < 1e-7
    with pytest.raises(sam.InfeasibleError, match=r"These fall short: .* in 0") as raised:
        one_good(demand=150)
    assert raised.value.highest_floor is raised.value.highest_target is None


def three(**choices):
    given = {
        "stock": {"b": 1200, "c": 140},
        "target": {"b": 1500, "c": 170},
        "years": range(2030, 2034),
        "depreciation": {"b": 0.04, "c": 0.1},
        "import_shares": {"a": 0.3, "b": 0.1},
        "exports": {2030 + t: {"b": 30 + 5 * t} for t in range(4)},
        "demand": {"c": 40},
        "labour": [0.5, 0.3, 0.4],
        "labour_supply": {2030 + t: 340 + 18 * t for t in range(4)},
        "population": {2030 + t: 1.01**t for t in range(4)},
        "discount": 0.04,
    }
    tables = {2030 + t: (A * 0.99**t).iloc[::-1, ::-1] if t % 2 else A * 0.99**t for t in range(4)}
    system = sam.DemandSystem(MIX, [20, 30, 50], committed_trend=[1, 0, 2], year=2030)
    return sam.transition_path(tables, K, system, **given | choices)


def test_three_goods_agree_with_a_dense_nonlinear_solver():
    home, worn, heads = np.array([0.7, 0.9, 1]), np.array([0.04, 0.1]), 1.01 ** np.arange(4)
    committed = (
        np.array([np.array([20, 30, 50]) + t * np.array([1, 0, 2]) for t in range(4)]) * heads[:, None]
    )

    def room(x):
        mu, s, found = x[:4], np.vstack([[1200, 140], x[4:].reshape(4, 2)]), []
        for t in range(4):
            v = s[t + 1] - (1 - worn) * s[t]
            e = committed[t] + MIX.to_numpy() * (mu[t] - committed[t].sum()) + [0, v[0], v[1] + 40]
            q = np.linalg.solve(
                np.eye(3) - home[:, None] * A.to_numpy() * 0.99**t, home * e + [0, 30 + 5 * t, 0]
            )
            found += [*(s[t] - K.to_numpy()[1:] @ q), *v, 340 + 18 * t - q @ [0.5, 0.3, 0.4]]
        return np.array([*found, *(s[-1] - [1500, 170])])

    def loss(x):
        return -1000 * (heads / 1.04 ** np.arange(4)) @ np.log(x[:4] - committed.sum(axis=1))

    start, bounds = [200] * 4 + [1300, 150] * 4, [(130, None)] * 4 + [(0, None)] * 8
    best = optimize.minimize(
        loss,
        start,
        bounds=bounds,
        constraints={"type": "ineq", "fun": room},
        tol=1e-13,
        options={"maxiter": 500},
    )
    found = three().dataset
    assert_allclose(found["total_consumption"], best.x[:4], rtol=1e-5)
    used = np.einsum("tij,tj->ti", [A * 0.99**t for t in range(4)], found["output"])
    given = [[0, 30 + 5 * t, 40] for t in range(4)]
    assert_allclose(
        found["output"] + found["imports"], used + found["consumption"] + found["investment"] + given
    )


@pytest.mark.parametrize("objective", ["utility", "consumption"])
def test_shadow_prices_are_what_a_little_more_is_worth(objective):
    def worth(result):
        mu, heads = result.dataset["total_consumption"].to_numpy(), 1.01 ** np.arange(4)
        free = mu - heads * (100 + 3 * np.arange(4))
        return (heads * np.log(free) if objective == "utility" else mu) @ 1.04 ** -np.arange(4.0), free[0]

    result = three(objective=objective)
    found, (before, unit) = result.dataset, worth(result)
    for more, price in (
        ({"target": {"b": 1499.99, "c": 170}}, found["target_prices"].sel(asset="b")),
        ({"demand": {"c": 39.99}}, found["shadow_prices"].sel(commodity="c").sum()),
        ({"labour_supply": {2030 + t: 340.01 + 18 * t for t in range(4)}}, found["labour_price"].sum()),
    ):
        gain = (worth(three(objective=objective, **more))[0] - before) * (
            unit if objective == "utility" else 1
        )
        assert gain / 0.01 == pytest.approx(float(price), rel=1e-3)
        assert price > 0
    tight = result.binding.query("constraint == 'capacity'")
    assert len(tight) == int((found["spare_capacity"] == 0).sum()) > 0


def test_a_path_that_breaks_a_constraint_is_never_returned(monkeypatch):
    solve = Programme.maximise
    monkeypatch.setattr(Programme, "maximise", lambda *given: replace(x := solve(*given), x=x.x * 1.001))
    with pytest.raises(sam.ConvergenceError, match="its path breaks"):
        one_good(objective="consumption")


@pytest.fixture(params=["example", "us"])
def steady(request):
    """An economy on its steady path for six years, with its labour fully employed."""
    slow = {"gestation": {"works": 2.5, "plant": 2}}
    model = britain(**slow) if request.param == "example" else us(request.getfixturevalue("data"))
    base, rate = sam.grow(model).dataset, state_of(model).assumed.number("growth")
    return (
        model.replace(
            year=float(base["year"]) + 6, labour_supply=float(base["total_employment"]) * (1 + rate) ** 6
        ),
        base,
        rate,
    )


@pytest.mark.parametrize("balance", [False, True])
def test_an_economy_on_its_steady_path_can_stay_on_it(steady, balance):
    model, base, rate = steady
    model = model.replace(trade_balance=float(base["trade_balance"]) * (1 + rate) ** 6 if balance else None)
    growth, result = (1 + rate) ** np.arange(7), sam.grow(model)
    mu = float(base["total_consumption"]) * growth[:-1]
    whole = TransitionModel(Interpolation(solution_of(result.base), solution_of(result)))
    problem = whole.problem(mu, state_of(model).assumed.number("labour_supply"), never_falls=True)
    path = follow(problem, mu, np.outer(growth, problem.stock))
    assert_allclose(path.q[:, :-1], np.outer(growth[:-1], base["output"]), rtol=1e-9)
    assert min(np.nanmin(x, initial=0) for x in slacks(problem, path).values()) > -1e-9
    found = sam.transition(model, floor=dict(zip(whole.years, mu * (1 - 1e-9), strict=True))).dataset
    assert (found["total_consumption"] >= mu * (1 - 1e-7)).all()
    if balance:
        assert_allclose(found["trade_balance"], float(base["trade_balance"]) * growth[:-1], rtol=1e-8)


def test_the_examples_path_keeps_to_its_constraints():
    result = sam.transition(example(), never_falls=True)
    found, steady = result.dataset, result.steady.dataset
    per_head = found["total_consumption"] / 1.006 ** np.arange(8)
    assert per_head[0] >= 18149 - 1e-4 and (np.diff(per_head) > -1e-4).all()
    assert (
        found["closing_stock"][-1, :3].to_numpy() >= steady["stock"].sum("industry").to_numpy() - 1e-4
    ).all()
    assert (found["total_employment"] <= found["labour_supply"] + 1e-4).all()
    assert (
        min(found["asset_investment"][:, :3].min(), found["spare_capacity"][1:].min(), found["imports"].min())
        > -1e-4
    )
    assert float(found["trade_balance"][0]) == pytest.approx(-143)
    assert (np.diff(found["trade_balance"]) > 0).all()


def test_a_balance_just_either_side_of_zero_gives_one_path():
    below, above = (sam.transition(example().replace(trade_balance=x)).dataset for x in (-1e-9, 1e-9))
    assert_allclose(below["trade_balance"], above["trade_balance"], rtol=1e-6)


def test_an_economy_that_can_double_each_year_consumes_a_rising_share():
    found = sam.transition_path([[0.5]], [[0.5]], [1], stock=300, target=600, years=20).dataset
    # Stock doubles if nothing is consumed, so equal utility weights make consumption double too.
    assert_allclose(found["total_consumption"][1:-1] / found["total_consumption"].values[:-2], 2, rtol=1e-5)


@pytest.mark.parametrize("objective", ["utility", "consumption"])
def test_the_highest_floor_can_be_asked_for_as_printed(objective):
    given = {"stock": 300, "target": 600, "years": 30, "objective": objective}
    with pytest.raises(sam.InfeasibleError) as raised:
        sam.transition_path([[0.5]], [[1]], [1], floor=400, **given)
    floor = raised.value.highest_floor
    assert f"floor is {floor:.7g}." in str(raised.value)
    assert sam.transition_path([[0.5]], [[1]], [1], floor=floor, **given).residual < 1e-7


@pytest.mark.parametrize(("level", "floor"), [(19_000, None), (23_000, 21_000)])
def test_a_join_that_fails_offers_no_floor_from_one_trial_level(level, floor):
    with pytest.raises(sam.InfeasibleError, match="No level of consumption") as raised:
        sam.transition(example().replace(consumption=level), join=True, floor=floor)
    assert raised.value.highest_floor is None


def test_none_takes_an_assumption_back():
    found = sam.transition(example().replace(labour_supply=None))
    assert found.dataset["labour_supply"].isnull().all()


@pytest.mark.parametrize("objective", ["utility", "consumption"])
def test_joining_finds_the_highest_level_with_no_fall_or_jump(objective):
    model = britain(year=1970, population_growth=0.006, consumption=40_000)
    with pytest.raises(sam.InfeasibleError, match="highest feasible target"):
        sam.transition(model.replace(consumption=60_000), never_falls=True)
    result = sam.transition(model, join=True, objective=objective)
    level, mu = (
        solution_of(result.steady).model.assumed.number("consumption"),
        result.dataset["total_consumption"].to_numpy(),
    )
    steps = np.append(mu[1:], level) / mu
    assert steps.min() >= 1.006 - 1e-7 and steps[-1] <= 1.03 + 1e-5
    higher = sam.transition(model.replace(consumption=1.001 * level), never_falls=True, objective=objective)
    assert 1.001 * level / higher.dataset["total_consumption"][-1] > 1.03 + 1e-4


def test_joining_does_not_call_forth_productivity():
    result = sam.transition(example(), join=True)
    assert float(result.steady.dataset["total_employment"]) == pytest.approx(27000, rel=1e-5)
    assert "more labour than there is" in result.notes[0]


def test_an_asset_with_a_negative_stock_follows_output():
    tables, capital, _ = example_parts()
    stocks = pd.DataFrame(
        {"machines": capital.iloc[:2].sum(), "buildings": capital.iloc[2], "metals": -capital.iloc[1]}
    ).T
    with pytest.warns(sam.SamWarning, match="not from 0 to 100%"):
        model = sam.GrowthModel(tables, stocks, 0.03, base_growth=0.02, base_year=0, year=5)
    found = sam.transition(model).dataset.sel(asset="metals")
    assert_allclose(found["spare_capacity"][1:], 0, atol=1e-4)


def test_the_command(run):
    result = run("transition", EXAMPLE, "--never-falls", "--discount", "3%", "-o", "path.xlsx", "--json")
    expected = sam.transition(example(), never_falls=True, discount=0.03).dataset
    assert_allclose(
        pd.read_excel("path.xlsx", index_col=0, engine="calamine")["Total consumption"],
        expected["total_consumption"],
    )
    assert result.json["binding"]["rows"] and "can be built" in result.json["summary"]
    assert run("check", "path.xlsx", "--strict").exit_code == 0
    refused = run("transition", EXAMPLE, "--floor", 20000)
    assert refused.exit_code == 1 and "highest feasible floor" in refused.stderr
    assert run("transition", EXAMPLE, "--discount", "3").exit_code == 2
    assert "not a factor" in run("transition", EXAMPLE, "--discount", "0.97").stderr


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"years": 0}, "number of years"),
        ({"objective": "most"}, "utility or consumption"),
        ({"labour_supply": 5}, "needs labour"),
        ({"depreciation": 5}, "0.05 for 5%"),
        ({"import_shares": 1}, "Nothing limits consumption"),
        ({"population": {0: 1}, "years": range(1, 3)}, "population"),
        ({"floor": {7: 1}}, "not among the years"),
    ],
)
def test_bad_calls_are_refused(choices, words):
    with pytest.raises(sam.SamError, match=words):
        one_good(**choices)
