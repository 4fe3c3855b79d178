"""Models made of functions: their order, their solution, and a modeller's controls."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sam

YEARS = range(2021, 2027)
SECTORS = pd.Index(["farms", "mills"], name="sector")
A = pd.DataFrame([[0.1, 0.3], [0.2, 0.1]], SECTORS, SECTORS)


def income(consumption, investment, government):
    return consumption + investment + government


def consumption(income, propensity):
    return propensity * income


def investment(last):
    return 0.5 * (last.income - last[2].income)


def saving(income, consumption):
    return income - consumption


def keynes(**options):
    values = {"income": 100, "propensity": 0.6, "government": 40}
    return sam.DynamicModel([saving, income, consumption, investment], values, **options)


def leontief(demand=None):
    demand = pd.Series({"mills": 20.0, "farms": 10.0}) if demand is None else demand
    equations = {
        "output": lambda A, output, demand: A @ output + demand,
        "total": lambda output: output.sum(),
    }
    return sam.DynamicModel(equations, {"A": A, "demand": demand, "output": pd.Series(0.0, SECTORS)})


def test_equations_are_put_in_recursive_and_simultaneous_blocks():
    assert [set(x) for x in keynes().blocks] == [{"investment"}, {"income", "consumption"}, {"saving"}]


@pytest.mark.parametrize("relaxation", [None, 0.3, 1.4])
def test_the_multiplier_and_accelerator_follow_their_difference_equation(relaxation):
    run = keynes(relaxation=relaxation).add(government=4).simulate(YEARS)
    y = [100, 100]
    for _ in YEARS:
        y.append((44 + 0.5 * (y[-1] - y[-2])) / 0.4)
    assert run["income"].values == pytest.approx(y[2:], rel=1e-10)
    assert run.attrs["method"] == "Gauss-Seidel" and run.attrs["residual"] <= 1e-12


def test_vectors_are_matched_by_label_and_share_a_dimension():
    run = leontief().simulate(2021)
    assert run["output"].dims == run["demand"].dims == ("year", "sector")
    assert run["output"].sel(year=2021).values == pytest.approx(np.linalg.solve(np.eye(2) - A, [10, 20]))


def test_dataarrays_come_to_the_equations_as_dataarrays():
    shares = xr.DataArray([[0.1, 0.9], [0.4, 0.6]], {"region": ["n", "s"], "good": ["a", "b"]})
    model = sam.DynamicModel(
        {"x": lambda last, shares: (last.x * shares).T}, {"shares": shares, "x": 1 + 0 * shares}
    )
    assert model.simulate([1, 2])["x"].sel(year=2, region="s", good="a") == pytest.approx(0.16)


def test_a_system_on_which_gauss_seidel_diverges_is_still_solved():
    model = sam.DynamicModel({"x": lambda y: 3 * y - 5, "y": lambda x: 2 * x + math.tanh(x)}, {"x": 0})
    run = model.simulate(1)
    x, y = run["x"].item(), run["y"].item()
    assert (x, y) == pytest.approx((3 * y - 5, 2 * x + math.tanh(x)), rel=1e-11)
    assert run.attrs["method"].endswith("Newton in 1")


@pytest.mark.parametrize("seed", range(25))
def test_random_linear_systems_of_any_scale_equal_a_direct_solution(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 7))
    M, units = rng.normal(size=(n, n)) * rng.choice([0.2, 0.6, 2]), 10.0 ** rng.integers(-3, 10, n)
    b, names = rng.normal(size=n), [f"x{k}" for k in range(n)]
    hidden = eval(f"lambda {', '.join(names)}: np.array([{', '.join(names)}])")
    equations = {x: lambda _all, k=k: units[k] * (M[k] @ (_all / units) + b[k]) for k, x in enumerate(names)}
    run = sam.DynamicModel(equations | {"_all": hidden}, dict(zip(names, units, strict=True))).simulate(0)
    assert [run[x].item() for x in names] / units == pytest.approx(
        np.linalg.solve(np.eye(n) - M, b), rel=1e-7
    )


@pytest.mark.parametrize("start", [0, 1, 1e6])
@pytest.mark.parametrize("gain", [0.9, -3, 4])
def test_a_solution_of_zero_is_found(start, gain):
    assert sam.DynamicModel({"x": lambda x: gain * x}, {"x": start}).simulate(0)["x"].item() == pytest.approx(
        0, abs=1e-7
    )


def test_a_small_difference_of_large_terms_can_close_a_loop():
    equations = {"gap": lambda y: y - 3e12, "y": lambda gap: 3e12 + 0.37 - 0.7 * gap}
    assert sam.DynamicModel(equations, {"gap": 0}).simulate(0)["gap"].item() == pytest.approx(
        0.37 / 1.7, abs=2e-3
    )


@pytest.mark.parametrize("equation", [lambda x, c: x * x + c, lambda x, c: x + c])
def test_a_failure_names_the_year_the_block_and_the_largest_residual(equation):
    start = pd.Series(0.0, SECTORS)
    model = sam.DynamicModel({"x": lambda z: z, "z": equation}, {"x": start, "c": start})
    with pytest.raises(
        sam.ConvergenceError, match=r"In 2023, .* block of z, x\. The largest residuals are x\[mills\]"
    ):
        model.replace(c={"mills": 1}, years=2023).simulate(YEARS)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sam.DynamicModel([consumption], {"incom": 1, "propensity": 1}), "takes 'income'.*'incom'"),
        (
            lambda: sam.DynamicModel(
                [income, consumption], {"investment": 1, "government": 1, "propensity": 1}
            ),
            "starting value",
        ),
        (lambda: sam.DynamicModel([lambda x: x]), "name a lambda"),
        (lambda: sam.DynamicModel([saving, saving]), "two equations"),
        (lambda: sam.DynamicModel({"x": lambda last: last.x}).simulate(5), "x has no value for 4"),
        (lambda: sam.DynamicModel({"x": lambda last: last.y}).simulate(5), "last.y"),
        (
            lambda: sam.DynamicModel({"x": lambda g: g}, series={"g": {1: 2}}).simulate([1, 2]),
            "g has no value for 2",
        ),
        (lambda: sam.DynamicModel({"x": lambda g: g}, {"g": {2020: 1, 2021: 2}}), "series="),
        (
            lambda: sam.DynamicModel({"x": lambda year: 1 / (year - 2)}).simulate([1, 2]),
            "In 2, .* x raised ZeroDiv",
        ),
        (
            lambda: sam.DynamicModel({"x": lambda g: np.log(g)}, {"g": -1}).simulate(1),
            "In 1, .* x gives no finite",
        ),
        (lambda: sam.DynamicModel({"x": lambda: None}).simulate(1), "must be a number"),
        (
            lambda: sam.DynamicModel({"x": lambda x: x.iloc[:1]}, {"x": A["farms"]}).simulate(1),
            "Missing.*mills",
        ),
        (lambda: sam.DynamicModel({"x": lambda x: x.sum()}, {"x": A["farms"]}).simulate(1), "one number"),
        (lambda: keynes().add(goverment=1), "did you mean 'government'"),
        (lambda: keynes().add(government=np.nan), "no number"),
        (lambda: keynes().replace(income=income), "use extend"),
        (lambda: keynes().simulate(2021.5), "whole numbers"),
        (lambda: keynes(relaxation=0), "relaxation"),
        (lambda: leontief().add(demand={"mill": 1}), "did you mean 'mills'"),
        (lambda: leontief().add(demand=pd.Series({"mills": 1})), "Missing.*farms"),
        (lambda: keynes().multipliers(keynes().add(government=1), YEARS, per="propensity"), "same in both"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(sam.SamError, match=message):
        make()


def test_labels_that_nearly_match_and_controls_that_never_hold_are_warned_of():
    with pytest.warns(sam.SamWarning, match="differ in Mills, mills"):
        leontief(pd.Series({"Mills": 20.0, "farms": 10.0}))
    with pytest.warns(sam.SamWarning, match="none of the years"):
        keynes().add(government=1, years=2012).simulate(YEARS)


def test_controls_apply_in_order_to_their_years_and_labels():
    path = pd.DataFrame({"mills": [1, 2], "farms": [3, 4]}, [2023, 2024])
    model = (
        leontief()
        .add(demand={"farms": 5}, years=[2022, 2023])
        .multiply(demand=path)
        .replace(A={("farms", "mills"): 0})
    )
    run = model.simulate(range(2021, 2026))
    assert run["demand"].values.tolist() == [[10, 20], [15, 20], [45, 20], [40, 40], [10, 20]]
    assert run["output"].sel(sector="farms").values == pytest.approx(run["demand"].values[:, 0] / 0.9)


def test_a_control_leaves_the_years_before_the_first_alone():
    model = sam.DynamicModel({"rise": lambda g, last: g - last.g}, {"g": 10})
    assert model.add(g=1).simulate([1, 2])["rise"].values.tolist() == [1, 0]


def test_one_element_of_an_endogenous_vector_can_be_made_exogenous():
    run = leontief().replace(output={"mills": 50}).simulate(1)
    assert run["output"].values[0] == pytest.approx([(10 + 0.3 * 50) / 0.9, 50])


def test_a_variable_can_be_held_to_its_path_in_another_run():
    base = keynes().simulate(YEARS)
    effects = keynes().multipliers(
        keynes().replace(investment=base["investment"]).add(government=3), YEARS, per="government"
    )
    assert effects["income"].values == pytest.approx(2.5)


def test_constant_adjustments_from_the_residual_check_reproduce_history():
    rng = np.random.default_rng(1)
    seen = pd.DataFrame(
        {"consumption": rng.uniform(55, 65, 8), "investment": rng.normal(size=8)}, range(2019, 2027)
    )
    seen["income"] = seen["consumption"] + seen["investment"] + 40
    gaps = keynes().residuals(seen, years=YEARS)
    assert gaps["income"].values == pytest.approx(0, abs=1e-12)
    assert gaps["consumption"].values == pytest.approx((seen["consumption"] - 0.6 * seen["income"])[2:])
    values, series = {"propensity": 0.6, "government": 40}, {"income": seen["income"]}
    model = sam.DynamicModel([income, consumption, investment], values, series=series)
    assert model.add(**gaps).simulate(YEARS)["income"].values == pytest.approx(seen["income"][2:])


def test_adjustment_equations_recover_a_known_gap_and_carry_it_forward():
    gaps = [5.0]
    for t in range(-6, 4):
        gaps.append(2 + 0.3 * t + 0.6 * gaps[-1])
    model = sam.DynamicModel(
        {"added": lambda demand: demand / 2}, {"demand": pd.Series([10.0, 20.0], SECTORS)}
    )
    seen = pd.DataFrame({"farms": 5 + np.array(gaps[:8]), "mills": np.nan}, range(2013, 2021))
    adjusted = model.adjust({"added": seen}, "added")
    assert adjusted.adjustments["added"].sel(sector="farms").values == pytest.approx([2, 0.3, 0.6])
    run = adjusted.simulate(range(2019, 2024))["added"]
    assert run.values == pytest.approx(np.column_stack([5 + np.array(gaps[6:]), np.full(5, 10)]))
    with pytest.raises(sam.SamError, match=r"added\[farms\] has 3 gaps"):
        model.adjust({"added": seen[:4]}, "added")
    with pytest.warns(sam.SamWarning, match="explode"):
        model.adjust({"added": seen.assign(farms=2.0 ** np.arange(8))}, "added")


def test_nothing_that_was_given_is_changed():
    demand, shock = pd.Series([10.0, 20.0], SECTORS), {"farms": 1}
    model = leontief(demand)
    before, shocked = model.simulate(1), model.add(demand=shock)
    demand[:], shock["farms"] = 0, 7
    assert shocked.simulate(1)["demand"].values.tolist() == [[11, 20]]
    assert model.simulate(1).equals(before)

    def greedy(demand):
        demand *= 2
        return demand

    with pytest.raises(sam.SamError, match="read-only"):
        sam.DynamicModel([greedy], {"demand": np.ones(2)}).simulate(1)


def test_scenarios_run_on_an_executor_and_a_failure_names_its_scenario():
    model = keynes()
    with ThreadPoolExecutor(2) as pool:
        runs = model.simulate(2021, scenarios={"more": model.add(government=4)}, executor=pool)
    assert runs["income"].sel(year=2021).to_series().to_dict() == pytest.approx({"central": 100, "more": 110})
    with pytest.raises(sam.ConvergenceError, match="In scenario 'all': In 2021"):
        model.simulate(2021, scenarios={"all": model.replace(propensity=1)})
