"""The best policy, planned once or afresh as the years go by."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from sam.accounts.operands import as_number
from sam.display import as_html, plain_text
from sam.dynamics.datasets import simulated
from sam.dynamics.dynamic_model import DynamicModel, specification_of
from sam.dynamics.policy.loss import (
    Loss,
    PolicyAxes,
    by_name,
    columns,
    limits,
    require_figures,
    require_known,
    weighted,
    years_in,
)
from sam.dynamics.policy.model_adapters import Adapter, DynamicAdapter, adapter_for, following
from sam.dynamics.policy.open_loop import OpenLoopProblem
from sam.dynamics.variable_labels import is_year
from sam.errors import SamError, SamWarning
from sam.labels import show
from sam.numerics.arrays import Floats
from sam.type_aliases import NumberOrVector, TableLike
from sam.wording import count, figure, listing

if TYPE_CHECKING:
    import xarray as xr

# A name is a variable, or a tuple of a variable and its labels. A path is one number, or a number a year.
ByName: TypeAlias = "Mapping[Any, NumberOrVector | None] | pd.DataFrame | pd.Series"
Model = TypeVar(
    "Model",
    bound="DynamicModel | Callable[[pd.DataFrame], ByName | xr.Dataset] | tuple[Multipliers, ByName]",
)
Multipliers: TypeAlias = "TableLike | Sequence[TableLike]"


@dataclass(frozen=True, eq=False, repr=False)
class Policy:
    """The best settings of the instruments, and what they bring about.

    Attributes
    ----------
    instruments : DataFrame
        The settings chosen, year by name.
    targets : DataFrame
        The values reached, year by name. Over random draws, they are means.
    loss : float
        The loss of this policy. Over random draws, it is the mean.
    spread : DataFrame or None
        The targets' standard deviation over random draws.
    binding : DataFrame
        -1 or 1 where an instrument is at its lower or upper bound, and otherwise 0.
    plans : dict of DataFrame
        Each plan for the instruments, by the year in which it was made.
    model : DynamicModel or None
        The model with the policy in it, if it was a `DynamicModel`.
    method : str
        How the policy was found.
    iterations : int
        The steps that it took, over all plans.
    residual : float
        The share of the loss that one more step promises to remove.
    """

    instruments: pd.DataFrame
    targets: pd.DataFrame
    loss: float
    spread: pd.DataFrame | None
    binding: pd.DataFrame
    plans: dict[int, pd.DataFrame]
    model: DynamicModel | None
    method: str
    iterations: int
    residual: float

    def _headline(self) -> str:
        held = int(np.count_nonzero(self.binding))
        return (
            f"Policy with {'a' if self.spread is None else 'an expected'} loss of {figure(self.loss)}, by "
            f"{self.method}" + f"; {count(held, 'setting')} at a bound" * bool(held)
        )

    def _table(self) -> pd.DataFrame:
        return pd.concat([self.instruments, self.targets], axis=1).rename(columns=show)

    @plain_text
    def __repr__(self) -> str:
        table = self._table().to_string(max_rows=30, float_format=lambda x: f"{x:,.6g}")
        return f"{self._headline()}\n{table}"

    def _repr_html_(self) -> str:
        return as_html(self._headline(), self._table())


def optimal_policy(
    model: Model,
    targets: ByName,
    instruments: ByName | list[Any] | str,
    *,
    years: int | Iterable[int] | None = None,
    weights: ByName | None = None,
    change_weights: ByName | None = None,
    previous: Mapping[Any, float] | pd.Series | None = None,
    bounds: Mapping[Any, Sequence[NumberOrVector | None]] | None = None,
    discount: float = 0.0,
    news: Mapping[int, Model] | None = None,
    horizon: int | None = None,
    draw: Callable[[Model, np.random.Generator, list[int]], Model] | None = None,
    draws: int = 100,
    seed: int = 0,
    executor: Executor | None = None,
) -> Policy:
    """Choose the instruments `x` that bring the targets `y` nearest to their desired paths.

    It minimises a quadratic loss, in which a star marks a desired value:

    ```
    sum over years of  w (y - y*)^2 + w (x - x*)^2 + c (x - last year's x)^2
    ```

    Parameters
    ----------
    model : DynamicModel, function or tuple
        A function goes from a table of instruments, year by name, to the targets by name and year. A pair
        (multipliers, baseline) stands for `y = R x + z`. The multipliers are tables of targets by
        instruments, in a list by lag, and the baseline is the targets when all instruments are zero.
    targets : dict or DataFrame
        The desired values by name, each a number or by year. A year that a target leaves out costs nothing.
        An element of a vector is named (variable, label).
    instruments : dict, DataFrame or list
        The desired values, as for `targets`. A `DynamicModel`'s instruments may be a list of names, and are
        then wanted where it has them.
    years : int or iterable of int, optional
        The years of the policy. By default, those for which desired values are given.
    weights : dict or DataFrame, optional
        `w` by name. By default it is 1 on a target and 0 on an instrument.
    change_weights : dict or DataFrame, optional
        `c` by instrument.
    previous : dict, optional
        The instruments in the year before the first. Weights on changes need them, unless the model has them.
    bounds : dict, optional
        (low, high) by instrument, with None for no bound.
    discount : float
        The rate a year at which later years count for less, such as 0.03.
    news : dict, optional
        By year, the model that is believed from then on. The rest is planned again, and the past stands.
    horizon : int, optional
        Plan again every year, for only this many years.
    draw : function, optional
        `draw(model, generator, years)` gives one random variant of the model, for the years still open. The
        mean loss over such variants is minimised.
    draws : int
        The number of variants.
    seed : int
        The seed of their random numbers.
    executor : concurrent.futures.Executor, optional
        Runs the simulations side by side.

    Returns
    -------
    Policy
        With the `instruments` chosen, the `targets` reached, and their `loss`.

    Examples
    --------
    >>> def income(spending, last):
    ...     return spending + 0.5 * last.income
    >>> model = sam.DynamicModel([income], {"income": 200, "spending": 100})
    >>> policy = sam.optimal_policy(model, {"income": 220}, ["spending"], years=[2025, 2026])
    >>> policy.instruments["spending"].round(1).tolist()
    [120.0, 110.0]

    References
    ----------
    Henri Theil (1963), *Decision Rules and Simulation Techniques in Development Programming*.

    Oh Yul Kwon (1972), *Optimal Fiscal Strategies for Economic Stabilization*.

    Robert S. Holbrook (1974), *A Practical Method for Controlling a Large Nonlinear Stochastic System*.
    """
    aims = by_name(targets, "targets")
    listed = [instruments] if isinstance(instruments, str) else instruments
    desired = dict.fromkeys(listed) if isinstance(listed, list) else by_name(instruments, "instruments")
    if not aims or not desired or aims.keys() & desired.keys():
        raise SamError("Give at least one target and one instrument, and no name as both.")
    axes = PolicyAxes(years_in(aims, desired, years), list(aims), list(desired))
    beliefs = _beliefs(model, news, axes, horizon=horizon, draws=draws)
    loss = _loss(
        adapter_for(model, axes), axes, aims, desired, weights, change_weights, previous, bounds, discount
    )

    x, plans, outcomes, iterations, residual = loss.instruments.copy(), {}, np.zeros(0), 0, 0.0
    original, believed, cautions = model, model, []
    for t, year in enumerate(axes.years):
        if year not in beliefs and horizon is None:
            continue
        end, before = len(x) if horizon is None else min(t + horizon, len(x)), model if t else None
        believed = beliefs.get(year, believed)
        variants = [believed] if draw is None else _drawn(draw, believed, axes.years[t:], seed, draws)
        model = following(before, year, believed) if year in beliefs else model
        adapters = [adapter_for(following(before, year, one), axes) for one in variants]
        if isinstance(adapters[0], DynamicAdapter) and isinstance(original, DynamicModel):
            cautions += [
                f"The news or the draws change {show(name)}, but it is an instrument, whose value the policy "
                "replaces. For a shock to it, give the model a second variable."
                for name in adapters[0].overridden(original)
            ]
        problem = OpenLoopProblem(adapters, axes, loss, x[:end], t, executor)
        plan = problem.solve()
        outcomes = outcomes if t else np.full((len(variants), *loss.targets.shape), np.nan)
        x[:end], outcomes[:, t:end] = plan.instruments, plan.outcomes[:, t:]
        plans[year] = axes.table(plan.instruments, axes.instruments).iloc[t:]
        iterations, residual = iterations + plan.iterations, max(residual, plan.residual)

    last, steered, method = (
        adapter_for(model, axes),
        None,
        "least squares" if problem.linear else "Gauss-Newton",
    )
    if isinstance(last, DynamicAdapter):
        steered = last.steered(x)
        run, said = simulated(specification_of(steered), axes.years)
        cautions += [f"Under this policy: {text}" for text in said]
        method += f", on a model that took {run.method.partition('; ')[2]}" * ("Newton" in run.method)
    for text in dict.fromkeys(cautions):
        warnings.warn(text, SamWarning, stacklevel=2)
    return Policy(
        axes.table(x, axes.instruments),
        axes.table(outcomes.mean(axis=0), axes.targets),
        _total(loss, x, outcomes),
        None if draw is None else axes.table(outcomes.std(axis=0), axes.targets),
        axes.table(np.where(x <= loss.low, -1, x >= loss.high), axes.instruments),
        plans,
        steered,
        method,
        iterations,
        residual,
    )


def _drawn(draw: Any, model: Any, years: list[int], seed: int, draws: int) -> list[Any]:
    usage = "Give a function draw(model, generator, years) that returns a variant of the model."
    try:
        inspect.signature(draw).bind(model, None, years)
    except TypeError:
        raise SamError(f"Argument draw does not take three arguments. {usage}") from None
    variants = [draw(model, own, years) for own in np.random.default_rng(seed).spawn(draws)]
    if variants[0] is None:
        raise SamError(f"Argument draw returns nothing. {usage}")
    return variants


def _beliefs(model: Any, news: Any, axes: PolicyAxes, **counts: Any) -> dict[int, Any]:
    for name, number in counts.items():
        if (number is not None or name == "draws") and not (is_year(number) and number > 0):
            raise SamError(f"Argument {name} is {number!r}. Give a whole number above zero.")
    if not isinstance(news, Mapping | None) or any(year not in axes.years for year in news or ()):
        raise SamError(
            f"Give the news as a dict of models, by years from {axes.years[0]} to {axes.years[-1]}."
        )
    return {axes.years[0]: model} | dict(news or {})


def _loss(
    adapter: Adapter,
    axes: PolicyAxes,
    aims: dict[Hashable, Any],
    desired: dict[Hashable, Any],
    weights: Any,
    change_weights: Any,
    previous: Any,
    bounds: Any,
    discount: Any,
) -> Loss:
    years, names = axes.years, axes.instruments
    y, x = columns(aims, axes.targets, years, "targets"), columns(desired, names, years, "instruments")
    if isinstance(adapter, DynamicAdapter):
        x = np.where(np.isnan(x), adapter.own(names, years), x)
    require_figures(
        ~np.isfinite(x), axes, names, "There is no desired value for", "Give one, which may be 0."
    )
    require_figures(np.isinf(y), axes, axes.targets, "The target is infinite for", "Give a number.")
    if (unset := np.isnan(y).all(axis=0)).any():
        name = show(axes.targets[int(unset.argmax())])
        raise SamError(
            f"The target {name} has no value from {years[0]} to {years[-1]}. Give one, or other years."
        )
    on_targets, on_instruments = np.split(
        weighted(axes, weights, discount, "weights", targets=True), [y.shape[1]], axis=1
    )
    on_changes, before = (
        weighted(axes, change_weights, discount, "change weights", targets=False),
        by_name(previous, "previous values"),
    )
    require_known(before, names, "previous values", "instrument")
    if missing := [name for name, c in zip(names, on_changes[0], strict=True) if c and name not in before]:
        if not isinstance(adapter, DynamicAdapter):
            raise SamError(
                f"A weight on the change in {listing(map(show, missing))} needs its value in "
                f"{years[0] - 1}. Give previous=."
            )
        before |= dict(zip(missing, adapter.own(missing, [years[0] - 1])[0], strict=True))
    start = np.array(
        [as_number(before.get(name, 0.0), f"The previous value of {show(name)}") for name in names]
    )
    return Loss(
        np.nan_to_num(y),
        x,
        on_targets * ~np.isnan(y),
        on_instruments,
        on_changes,
        start,
        *limits(axes, bounds),
    )


def _total(loss: Loss, x: Floats, outcomes: Floats) -> float:
    missed = ((outcomes - loss.targets) * loss.on_targets)[:, loss.on_targets > 0]
    changes = np.diff(x, axis=0, prepend=loss.previous[None]) * loss.on_changes
    own = np.sum(((x - loss.instruments) * loss.on_instruments) ** 2) + np.sum(changes**2)
    return float(np.sum(missed**2) / len(outcomes) + own)
