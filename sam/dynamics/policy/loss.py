"""What is wanted of targets and instruments, and what it costs to miss."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.operands import is_real
from sam.dynamics.variable_labels import YEAR, as_years, by_year
from sam.errors import LabelError, SamError
from sam.growth.growth_arguments import discount_rate
from sam.labels import show, suggest
from sam.numerics.arrays import Floats


@dataclass(frozen=True)
class PolicyAxes:
    """The years, targets and instruments of a problem."""

    years: list[int]
    targets: list[Hashable]
    instruments: list[Hashable]

    def table(self, values: Any, names: list[Hashable]) -> pd.DataFrame:
        years = pd.Index(self.years[: len(values)], name=YEAR)
        return pd.DataFrame(values, years, pd.Index(names, tupleize_cols=False), copy=True)


@dataclass(frozen=True)
class Loss:
    """All are year by name. The three kinds of weight are square roots, with the discount in them.

    `previous` holds the instruments in the year before the first.
    """

    targets: Floats
    instruments: Floats
    on_targets: Floats
    on_instruments: Floats
    on_changes: Floats
    previous: Floats
    low: Floats
    high: Floats


def by_name(data: Any, what: str) -> dict[Hashable, Any]:
    if not isinstance(data, Mapping | pd.DataFrame | pd.Series | None):
        also = ", or as a list of names" * (what == "instruments")
        raise SamError(f"Give the {what} as a dict by name, or as a table of years by names{also}.")
    return {} if data is None else dict(data.items())


def is_constant(data: Any) -> bool:
    return is_real(data) and not np.ndim(data)


def years_in(targets: dict[Hashable, Any], instruments: dict[Hashable, Any], years: Any) -> list[int]:
    if years is None:
        paths = (
            by_year(x, f"The path of {show(name)}")
            for name, x in (*targets.items(), *instruments.items())
            if not (x is None or is_constant(x) or isinstance(x, list | tuple | np.ndarray))
        )
        if not (years := {year for path in paths for year in path}):
            raise SamError("Say which years the policy is for, with years=, or give the targets by year.")
    span = as_years(years, "The years")
    return list(range(span[0], span[-1] + 1))


def path(data: Any, years: list[int], what: str) -> Floats:
    """One number for all years, a list of one for each, or some by year. The rest are NaN."""
    if data is None or is_constant(data):
        return np.full(len(years), np.nan if data is None else float(data))
    if isinstance(data, list | tuple | np.ndarray):
        if len(data) != len(years):
            raise SamError(f"{what} has {len(data)} figures for {len(years)} years. Give one for each.")
        data = dict(zip(years, data, strict=True))
    given = by_year(data, what)
    if wrong := [x for x in given.values() if x is not None and not is_constant(x)]:
        raise SamError(
            f"{what} holds {wrong[0]!r:.40}. Give one number a year; name an element as (variable, label)."
        )
    return np.array([given.get(year) for year in years], dtype=float)


def columns(
    given: Mapping[Hashable, Any], names: list[Hashable], years: list[int], what: str, rest: float = np.nan
) -> Floats:
    """Year by name. Names that are not given take the value `rest`."""
    return np.column_stack([path(given.get(x, rest), years, f"In the {what}, {show(x)}") for x in names])


def require_known(given: Mapping[Hashable, Any], names: list[Hashable], what: str, noun: str) -> None:
    for name in (x for x in given if x not in names):
        raise LabelError(
            f"The {what} name {name!r}{suggest(name, names)}, which is no {noun}. Use the same names."
        )


def require_figures(wrong: Any, axes: PolicyAxes, names: list[Hashable], what: str, remedy: str) -> None:
    for t, k in np.argwhere(wrong)[:1]:
        raise SamError(f"{what} {show(names[k])} in {axes.years[t]}. {remedy}")


def weighted(axes: PolicyAxes, given: Any, discount: Any, what: str, *, targets: bool) -> Floats:
    """For the `targets`, whose weight is 1 by default, and then the instruments, whose weight is 0."""
    weights, names = by_name(given, what), [*axes.targets * targets, *axes.instruments]
    require_known(weights, names, what, "target or instrument" if targets else "instrument")
    found = columns(dict.fromkeys(axes.targets, 1.0) | weights, names, axes.years, what, 0.0)
    wrong = ~(np.isfinite(found) & (found >= 0))
    require_figures(
        wrong, axes, names, f"The {what} are missing or negative for", "Give 0 or more in every year."
    )
    return np.asarray(np.sqrt(found / (1 + discount_rate(discount)) ** np.arange(len(found))[:, None]))


def limits(axes: PolicyAxes, given: Any) -> tuple[Floats, Floats]:
    bounds = by_name(given, "bounds")
    require_known(bounds, axes.instruments, "bounds", "instrument")
    for name in (x for x, pair in bounds.items() if not isinstance(pair, tuple | list) or len(pair) != 2):
        raise SamError(f"Give the bounds of {show(name)} as a pair, (low, high), with None for no bound.")
    low, high = (
        columns({name: pair[k] for name, pair in bounds.items()}, axes.instruments, axes.years, "bounds")
        for k in (0, 1)
    )
    require_figures(
        low > high, axes, axes.instruments, "The lower bound is above the upper for", "Swap them."
    )
    return np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)
