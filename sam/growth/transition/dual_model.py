"""Stone's dual model: the steady state sets the target, and the transition says whether it can be met."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Literal

import numpy as np
import pandas as pd
import scipy

from sam.errors import ConvergenceError, InfeasibleError, SamError, SamWarning
from sam.growth.cambridge.diagnostics import caveats
from sam.growth.cambridge.grow import Growth, solution_of, solved
from sam.growth.cambridge.growth_model import GrowthModel, state_of
from sam.growth.cambridge.interpolation import Interpolation
from sam.growth.cambridge.model_state import ModelState, is_unprepared
from sam.growth.cambridge.variables import as_dataset
from sam.growth.transition.best_path import (
    OptimalPath,
    Transition,
    Welfare,
    best_path,
    binding,
    floors,
    summary_of,
    variables_of,
)
from sam.growth.transition.transition_model import TransitionModel
from sam.labels import show
from sam.wording import figure, listing, percent

_LABOUR = ("labour_supply", "labour_rule", "productivity_growth", "returns", "substitution")
# The joining level is found to this share of itself.
_CLOSE = 1e-6
_HELD = "No labour supply is given, so it is taken to grow steadily to what the steady state employs."


def transition(
    model: GrowthModel,
    *,
    objective: Literal["utility", "consumption"] = "utility",
    discount: float = 0.0,
    floor: float | Mapping[int, float] | pd.Series | None = None,
    never_falls: bool = False,
    join: bool = False,
) -> Transition:
    """Find the best path from the base year's capital to what the steady state needs in its target year.

    This solves the problem of `transition_path`, with the model's own demands, trade and labour in each year.

    Parameters
    ----------
    model : GrowthModel
        It needs a `base_year` and a later target `year`.
    objective : {"utility", "consumption"}
        What is maximised: the sum of the logarithms of uncommitted spending, or total consumption.
    discount : float
        The rate a year at which later years count for less, such as 0.03.
    floor : float, dict or Series, optional
        The least total consumption: one figure for all years, or some by year.
    never_falls : bool
        Consumption per head never falls, and starts from no less than the base year's.
    join : bool
        In place of the model's own level of consumption, find the highest at which the steady state can
        start, so that the best path reaches it with no fall, and with no step above the steady rate of
        growth.

    Returns
    -------
    Transition
        With a `dataset` by year, the constraints that are `binding`, and the `steady` state.

    Raises
    ------
    InfeasibleError
        If the target is out of reach. The error has a `highest_floor` and a `highest_target`.

    Examples
    --------
    >>> path = sam.transition(sam.read_model("growth.xlsx"), objective="consumption", never_falls=True)
    >>> path.dataset["year"].values.tolist()
    [1962, 1963, 1964, 1965, 1966, 1967, 1968, 1969]
    >>> round(float(path.dataset["total_consumption"].mean()), -2)
    20300.0

    References
    ----------
    Richard Stone (1963), *The Analysis of Economic Systems*, chapter V.
    """
    aim, steady = Welfare(objective, discount), solved(given := state_of(model))
    if not solution_of(steady).years:
        raise SamError("A transition needs years to pass in. Give base_year, and a later target year.")
    found = steady.dataset
    if (odd := (found["industry_output"] < 0) | (found["employment"] < 0)).any():
        raise InfeasibleError(
            "The steady state has negative output or employment in "
            f"{listing(map(show, model.labels['industry'][odd.values]))}, so no path leads to it. Run sam "
            "grow, and mend what it warns of."
        )
    # With no limit on labour, the best path starves the first years to feed an explosion in the last.
    held = is_unprepared(given) and "labour_supply" not in given.assumed
    supply = given.assumed.number("labour_supply", float(found["total_employment"]) if held else np.inf)
    said = [_HELD] * held

    def attempt(
        state: Growth, junction: tuple[float, float] = (-np.inf, np.inf)
    ) -> tuple[TransitionModel, OptimalPath]:
        assert state.base is not None
        economy = TransitionModel(Interpolation(solution_of(state.base), solution_of(state)))
        problem = economy.problem(floors(floor, economy.years), supply, never_falls=bool(never_falls or join))
        return economy, best_path(replace(problem, junction=junction), aim)

    if join:
        planned = _level(steady)
        joined, junction, limit = _joined(steady, supply, lambda state: attempt(state)[1])
        try:
            economy, best = attempt(joined, junction)
        except InfeasibleError:
            raise _never_joined(steady) from None
        steady = joined
        answer = (
            "The highest consumption at which the steady state can start, with no fall or jump on the way, "
            f"is {figure(round(_level(steady), 1))}, against {figure(round(planned, 1))} in the model."
        )
        result = _result(economy, best, steady, [limit, *said])
        return replace(result, summary=f"{answer} All that follows is for that level. {result.summary}")
    return _result(*attempt(steady), steady, said)


def _level(state: Growth) -> float:
    solution = solution_of(state)
    return solution.final_demand.consumers.total * (1 - solution.model.assumed.number("visitors", 0.0))


def _at_its_productivity(state: Growth) -> ModelState:
    """Otherwise a labour supply would call forth whatever productivity a higher level needs."""
    model = solution_of(state).model
    model = model.assuming(statements=tuple(x for x in model.assumed.statements if x.name not in _LABOUR))
    return model.replace(productivity_growth=state.dataset["productivity_growth"].fillna(0).to_numpy())


def _joined(
    planned: Growth, supply: float, best_for: Callable[[Growth], OptimalPath]
) -> tuple[Growth, tuple[float, float], str]:
    """The steady state, the range for the path's last year, and what stops the level from being higher."""
    model, consumers = _at_its_productivity(planned), solution_of(planned).final_demand.consumers
    step, heads = 1 + consumers.growth, 1 + model.assumed.number("population_growth", 0.0)
    if step < heads:
        raise InfeasibleError(
            "Consumption per head falls in the steady state, so no path joins it without a fall. Raise its "
            "growth."
        )

    @cache
    def state(level: float) -> Growth:
        return solved(model.replace(consumption=level))

    @cache
    def room(level: float) -> tuple[float, str]:
        """Above zero if the level can be raised."""
        spare = 1 - float(state(level).dataset["total_employment"]) / supply
        try:
            last = best_for(state(level)).path.mu[-1]
        except (InfeasibleError, ConvergenceError):
            return -1.0, "At a higher one, the stock could not be built without a fall."
        return min(
            (spare + 1e-9, "A higher one would take more labour than there is, at the model's productivity."),
            (last * step / level - 1 + _CLOSE / 10, "At a higher one, the path would end in a jump."),
        )

    low = high = _level(planned)
    factor = 1.05 if room(low)[0] >= 0 else 1 / 1.05
    for _ in range(40):
        low, high = high, high * factor
        if (room(high)[0] >= 0) != (room(low)[0] >= 0):
            break
        if high < 0.3 * _level(planned):
            raise _never_joined(planned)
    else:
        raise InfeasibleError(
            "The path can join any level of consumption. Give a labour supply, or check the capital."
        )
    low, high = sorted((low, high))
    edge = scipy.optimize.brentq(lambda level: room(level)[0], low, high, rtol=_CLOSE / 4)
    level = next(x for x in (edge, edge * (1 - _CLOSE), edge * (1 - 10 * _CLOSE), low) if room(x)[0] >= 0)
    return state(level), (level / step * (1 - _CLOSE), level / heads), room(edge * (1 + 2 * _CLOSE))[1]


def _never_joined(planned: Growth) -> InfeasibleError:
    """The highest floor and target differ from one level to the next, so none is offered."""
    rates = planned.dataset["productivity_growth"]
    return InfeasibleError(
        "No level of consumption lets the path join the steady state without a fall from the base year, and "
        "above any floor. Productivity is held at the model's, which grows by "
        f"{percent(float(rates.median()))} "
        "a year in the median industry; with a labour supply, the model's consumption sets it. Raise it, "
        "or lower the floor or the other demands."
    )


def _result(economy: TransitionModel, best: OptimalPath, steady: Growth, notes: list[str]) -> Transition:
    model, problem, mu = economy.model, best.problem, best.path.mu
    assets = problem.assets.to_flat_index().to_numpy()
    dataset = as_dataset(
        model,
        variables_of(best) | economy.variables(best.path),
        year=economy.years,
        asset=assets,
    )
    dataset = dataset.drop_vars([axis for axis in ("purpose", "project", "skill") if axis in dataset.coords])
    level, rate = _level(steady), solution_of(steady).final_demand.consumers.growth
    notes.append(
        f"The steady state then starts at {figure(round(level, 1))}: a change of "
        f"{percent(round(level / mu[-1] - 1, 9) + 0.0) if mu[-1] > 0 else 'any size'}, against its own "
        "growth of "
        f"{percent(rate)} a year."
    )
    before = _level(steady.base) if steady.base else mu[0]
    if mu[0] < 0.98 * before:
        notes.append(
            f"To build that capital, consumption is first cut by {percent(1 - mu[0] / before)} from the base "
            "year's. To rule that out, add --never-falls."
        )
    if not np.isfinite(problem.periods[0].supply):
        notes.append("No labour supply is given, so labour limits nothing.")
    notes[:0] = caveats(model)
    said = list(steady.warnings)
    if (negative := (best.path.q[:, :-1] < -1e-7 * best.path.q.max()).any(axis=0)).any():
        said.append(
            f"On the path, the output of {listing(map(show, problem.commodities[negative]))} is negative in "
            "some years."
        )
    for text in said:
        warnings.warn(text, SamWarning, stacklevel=3)
    return Transition(
        dataset, binding(best), summary_of(best, mu), best.residual, tuple(notes), tuple(said), steady
    )
