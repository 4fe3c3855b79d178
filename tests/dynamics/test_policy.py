import runpy
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import sam
from tests.conftest import ROOT

YEARS = [1, 2, 3, 4]


@cache
def example():
    return runpy.run_path(str(ROOT / "examples" / "policy.py"))


def test_theils_first_decision_is_that_of_his_formula():
    b, rho, g, path = 1.25, 3, 0.02, example()["theil"].instruments["saving"]
    c = b * b + b / rho + g
    root = np.sqrt(1 + 4 * rho**2 * c)
    lag = (root - 1) / (root + 1)
    assert path[1] == pytest.approx(lag * 0.15 + lag / rho / ((1 - lag) * c) * 0.08, abs=1e-12)
    assert (round(path[1], 6), round(path[150], 8)) == (0.168863, 0.24)


def test_kwons_first_decision():
    spending, personal, company = example()["kwon"].instruments.loc[1967]
    assert (round(spending, 1), round(personal, 3), round(company, 3)) == (1004.6, 1.237, 1.851)


def test_the_ready_model_is_steered_to_its_employment_target():
    policy = runpy.run_path(str(ROOT / "examples" / "steering.py"))["steered"]
    run = policy.model.simulate(range(1964, 1969))
    assert run["unemployment"].values == pytest.approx(policy.targets["unemployment"], abs=1e-6)
    assert run["unemployment"].values == pytest.approx(100, abs=5)


def linear(unit=1.0, constant=1.0):
    """y = 0.5 y(-1) + 2 a - b / unit + constant, and w = a + b(-1) / unit; as equations, and as
    multipliers.
    """
    equations = {
        "y": lambda a, b, c, last: 0.5 * last.y + 2 * a - b / unit + c,
        "w": lambda a, b, last: a + last.b / unit,
    }
    model = sam.DynamicModel(equations, {"y": 0, "a": 0, "b": 0, "c": constant})
    lags = [
        pd.DataFrame(
            {"b": [(k == 1) / unit, -(0.5**k) / unit], "a": [1.0 * (k == 0), 2 * 0.5**k]}, ["w", "y"]
        )
        for k in range(4)
    ]
    return model, (lags, {"y": {t: constant * (2 - 0.5 ** (t - 1)) for t in YEARS}, "w": 0})


def problem(unit=1.0):
    return {
        "targets": {"y": 5, "w": {2: 1, 4: -1}},
        "instruments": {"a": 0, "b": 0},
        "years": YEARS,
        "weights": {"w": 3, "a": 0.2, "b": [x / unit**2 for x in (0.1, 0.2, 0.3, 0.4)]},
        "change_weights": {"a": 0.5},
        "previous": {"a": 0.3},
        "discount": 0.1,
    }


@pytest.mark.parametrize("unit", [1e-4, 1, 1e9])
@pytest.mark.parametrize("bounded", [False, True])
def test_the_nonlinear_route_equals_the_linear_one_on_a_linear_model(unit, bounded):
    model, multipliers = linear(unit)
    given = problem(unit) | {"bounds": {"a": (0, 0.6), "b": ({1: -unit / 2}, None)} if bounded else None}
    exact = sam.optimal_policy(multipliers, **given)
    for route in (model, lambda x: model.replace(**x).simulate(x.index)):
        found = sam.optimal_policy(route, **given)
        assert (found.instruments / [1, unit]).to_numpy() == pytest.approx(
            (exact.instruments / [1, unit]).to_numpy(), abs=1e-7
        )
        assert found.binding.equals(exact.binding) and found.loss == pytest.approx(exact.loss)
    assert exact.binding.any(axis=None) == bounded


def test_the_loss_is_the_one_that_is_stated():
    def loss(x):
        (a, b), y, total = x.reshape(2, 4), 0, 0
        for t in range(4):
            y, w = 0.5 * y + 2 * a[t] - b[t] + 1, a[t] + (b[t - 1] if t else 0)
            own = 0.2 * a[t] ** 2 + 0.1 * (t + 1) * b[t] ** 2 + 0.5 * (a[t] - (a[t - 1] if t else 0.3)) ** 2
            total += ((y - 5) ** 2 + {1: 3 * (w - 1) ** 2, 3: 3 * (w + 1) ** 2}.get(t, 0) + own) / 1.1**t
        return total

    best = optimize.minimize(loss, np.zeros(8), bounds=[(0, 0.6)] * 4 + [(None, None)] * 4, tol=1e-14)
    found = sam.optimal_policy(linear()[1], **problem(), bounds={"a": (0, 0.6)})
    assert found.instruments.T.to_numpy().ravel() == pytest.approx(best.x, abs=1e-5)
    assert found.loss == pytest.approx(best.fun)


def test_a_nonlinear_model_is_steered_past_points_where_it_has_no_value():
    model = sam.DynamicModel({"y": lambda x: np.log(x)}, {"x": 100})
    assert sam.optimal_policy(model, {"y": {1: -2, 2: 6}}, ["x"]).instruments["x"].tolist() == pytest.approx(
        np.exp([-2, 6])
    )


def test_with_news_the_past_stands_and_the_rest_is_planned_again():
    (model, before), (_, after) = linear(), linear(constant=0)
    first, revised = (sam.optimal_policy(before, **problem(), news=news) for news in (None, {3: after}))
    assert revised.instruments[:2].equals(first.instruments[:2]) and revised.plans[1].equals(
        first.instruments
    )
    past = {name: (path[:2].to_dict(),) * 2 for name, path in first.instruments.items()}
    assert revised.instruments.to_numpy() == pytest.approx(
        sam.optimal_policy(after, **problem(), bounds=past).instruments.to_numpy()
    )
    idle = model.replace(a=0, b=0).replace(c=0, years=[3, 4]).simulate(range(1, 5))
    after = before[0], {name: idle[name].to_series() for name in ("y", "w")}
    revised = sam.optimal_policy(before, **problem(), news={3: after})
    simulated = sam.optimal_policy(model, **problem(), news={3: model.replace(c=0)})
    assert simulated.targets.to_numpy() == pytest.approx(revised.targets.to_numpy(), abs=1e-6)


def test_planning_again_without_news_changes_nothing_unless_the_horizon_is_short():
    once, yearly, short = (sam.optimal_policy(linear()[1], **problem(), horizon=n) for n in (None, 4, 1))
    assert yearly.instruments.to_numpy() == pytest.approx(once.instruments.to_numpy())
    assert short.loss > once.loss and [len(plan) for plan in short.plans.values()] == [1] * 4


@pytest.mark.parametrize("as_equations", [False, True])
def test_uncertain_multipliers_make_policy_cautious_and_additive_shocks_do_not(as_equations):
    """With y = m x and a target of 10, x = 10 E(m) / E(m²): 4 rather than 5, if m is 1 or 3."""

    def model(m, z):
        if as_equations:
            return sam.DynamicModel({"y": lambda x: m * x + z}, {"x": 0})
        return [[[m]]], {"y": z}

    def best(*cases):
        cases = iter(cases)
        return sam.optimal_policy(
            model(2, 0), {"y": {1: 10}}, {"x": 0}, draw=lambda *_: model(*next(cases)), draws=2
        )

    cautious = best((1, 0), (3, 0))
    assert (cautious.instruments.loc[1, "x"], cautious.loss, cautious.spread.loc[1, "y"]) == pytest.approx(
        (4, 20, 4)
    )
    assert best((2, -3), (2, 3)).instruments.loc[1, "x"] == pytest.approx(5)


def test_draws_are_seeded():
    def draw(model, generator, years):
        return [x * generator.normal(1, 0.5) for x in model[0]], model[1]

    one, same, other = (
        sam.optimal_policy(linear()[1], **problem(), draw=draw, seed=k).instruments for k in (1, 1, 2)
    )
    assert one.equals(same) and not one.equals(other)


def test_stacked_multipliers_are_matched_by_year_and_name():
    lags, baseline = linear()[1]
    rows = {t: pd.concat({s: lags[t - s] * (t >= s) for s in YEARS}, axis=1) for t in YEARS[::-1]}
    stacked, by_lag = (sam.optimal_policy((x, baseline), **problem()) for x in (pd.concat(rows), lags))
    assert stacked.instruments.to_numpy() == pytest.approx(by_lag.instruments.to_numpy())


@pytest.mark.parametrize("route", [0, 1])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"weights": None, "change_weights": None}, "equally good.* a in 1, b in 1"),
        ({"weights": {"z": 1}}, "'z'"),
        ({"weights": {"a": {1: 1}}}, "missing or negative for a in 2"),
        ({"bounds": {"a": (1, 0)}}, "lower bound is above"),
        ({"bounds": {"y": (0, 1)}}, "no instrument"),
        ({"targets": {"y": [1, 2], "w": 0}}, "2 figures for 4 years"),
        ({"targets": {"y": {9: 1}, "w": 0}}, "y has no value from 1 to 4"),
        ({"targets": {"yy": 1, "w": 0}}, "did you mean 'y'"),
        ({"news": {9: None}}, "by years from 1 to 4"),
        ({"discount": 3}, "discount"),
    ],
)
def test_mistakes_are_named(route, change, message):
    with pytest.raises(sam.SamError, match=message):
        sam.optimal_policy(linear()[route], **problem() | change)


def spending_model():
    def y(c, g):
        return c + g

    def c(y, tax, b, last):
        return b * (1 - tax) * y + 0.2 * last.c

    return sam.DynamicModel([y, c], {"g": 40, "tax": 0.2, "b": 0.6, "c": 60})


def test_news_leaves_the_past_as_it_was():
    model, years = spending_model(), range(2025, 2029)
    policy = sam.optimal_policy(model, {"y": 110}, "g", years=years, news={2027: model.replace(b=0.5)})
    c, expected = 60, []
    for b in (0.6, 0.6, 0.5, 0.5):
        c = b * 0.8 * 110 + 0.2 * c
        expected.append(110 - c)
    assert_allclose(policy.instruments["g"], expected, rtol=1e-7)
    run = policy.model.simulate(years)
    assert_allclose(run["y"], 110, rtol=1e-7)
    assert_allclose(run["b"], [0.6, 0.6, 0.5, 0.5])
    assert float(policy.model.add(g=1).simulate(years)["y"][0]) == pytest.approx(110 + 1 / 0.52)


def test_a_shock_to_an_instrument_is_not_erased_in_silence():
    with pytest.warns(sam.SamWarning, match="change g, but it is an instrument"):
        sam.optimal_policy(
            spending_model(), {"y": 110}, ["g"], years=[2025], draws=2, draw=lambda m, *_: m.add(g=1)
        )


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"draw": lambda model, generator: model}, "three arguments"),
        ({"draw": lambda *_: None}, "returns nothing"),
        ({"discount": 0.95}, "not a factor"),
        ({"executor": ProcessPoolExecutor}, "Give one from concurrent.futures"),
    ],
)
def test_ordinary_slips_are_named(choices, words):
    with pytest.raises(sam.SamError, match=words):
        sam.optimal_policy(spending_model(), {"y": 110}, ["g"], years=[2025], **choices)


def test_functions_that_no_process_can_be_sent_are_named():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool, pytest.raises(sam.SamError, match="top level"):
        sam.optimal_policy(spending_model(), {"y": 110}, ["g"], years=[2025], executor=pool)


def test_what_a_modeller_gives_is_used_or_warned_of():
    model, years = spending_model(), range(2025, 2027)
    run = model.replace(tax=0.25).extend({"tax": lambda y: 0.001 * y}).simulate(years)
    assert_allclose(run["tax"], 0.001 * run["y"])
    with pytest.warns(sam.SamWarning, match="value for 2024"):
        model.replace(c={2024: 100, 2026: 70}).simulate(years)
    with pytest.warns(sam.SamWarning, match="No equation takes G"):
        model.extend(series={"G": {2025: 50}}).simulate(years)
    with pytest.raises(sam.SamError, match=r"range\(2025, 2029\)"):
        model.add(g=1, years=(2025, 2028))
    gaps = model.residuals({"y": {2024: 100, 2025: 105}, "c": {2024: 60, 2025: 64}})
    assert_allclose([gaps["y"][0], gaps["c"][0]], [1, 64 - 0.48 * 105 - 12])
