"""The transition on its own, from tables of coefficients."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from sam.accounts.input_output import InputOutput
from sam.accounts.operands import as_number
from sam.analysis.hawkins_simon import require_productive
from sam.errors import SamError
from sam.growth.demand_system import DemandSystem, tastes
from sam.growth.growth_arguments import Technology, amounts, each_year, matrix, vector
from sam.growth.transition.best_path import (
    Transition,
    Welfare,
    best_path,
    binding,
    floors,
    summary_of,
    variables_of,
)
from sam.growth.transition.problem import Period, Problem, least_spending
from sam.labels import show, some_positions
from sam.numerics.arrays import Flags, Floats
from sam.numerics.linear_system import System
from sam.projection.history import as_year
from sam.type_aliases import NumberOrVector, TableLike, VectorLike
from sam.wording import figure, listing


def transition_path(
    coefficients: TableLike | InputOutput | Mapping[int, TableLike | InputOutput],
    capital: TableLike | Mapping[int, TableLike],
    consumption: VectorLike | DemandSystem | Mapping[int, VectorLike | DemandSystem],
    *,
    stock: VectorLike,
    target: VectorLike,
    years: int | Iterable[int],
    objective: Literal["utility", "consumption"] = "utility",
    discount: float = 0.0,
    floor: float | Mapping[int, float] | pd.Series | None = None,
    never_falls: bool = False,
    demand: NumberOrVector | Mapping[int, NumberOrVector] = 0.0,
    exports: NumberOrVector | Mapping[int, NumberOrVector] = 0.0,
    import_shares: NumberOrVector | Mapping[int, NumberOrVector] = 0.0,
    depreciation: NumberOrVector | Mapping[int, NumberOrVector] = 0.0,
    labour: NumberOrVector | Mapping[int, NumberOrVector] = 0.0,
    labour_supply: float | Mapping[int, float] | None = None,
    population: float | Mapping[int, float] = 1.0,
) -> Transition:
    """Find the best path from one capital stock to another, from tables of coefficients.

    It chooses consumption `mu` and stocks `s` in each year, from `stock` to at least `target`, subject to

    ```
    q = (1 - import_shares) (A q + v + e(mu) + demand) + exports
    v = s_next - s + depreciation s,  and v >= 0
    K q <= s
    labour' q <= labour_supply
    ```

    The tables, `consumption`, and each argument from `demand` on may be given by year, as `{year: value}`.

    Parameters
    ----------
    coefficients : table or InputOutput
        `A`, a symmetric table, as in `steady_state`.
    capital : table
        `K`, the stock of each commodity per unit of each sector's output.
    consumption : vector or DemandSystem
        The mix in which commodities are consumed; or a demand system over them, per head.
    stock : vector
        The capital at the start, by commodity.
    target : vector
        The capital wanted at the start of the year after the last, by commodity.
    years : int or iterable of int
        Their number, or a run such as `range(2030, 2040)`.
    objective : {"utility", "consumption"}
        What is maximised: the sum of the logarithms of uncommitted spending, or total consumption.
    discount : float
        The rate a year at which later years count for less, such as 0.03.
    floor : float, dict or Series, optional
        The least total consumption: one figure for all years, or some by year.
    never_falls : bool
        Consumption per head never falls.
    demand : vector
        Other final demand at home.
    exports : vector
        They are all made at home.
    import_shares : float or vector
        The share of each commodity's use at home that is imported.
    depreciation : float or vector
        The share of each stock that wears out in a year.
    labour : float or vector
        Employment per unit of output.
    labour_supply : float, optional
        The most that can be employed. By default there is no limit.
    population : float
        The number of heads, for utility, `never_falls` and a demand system.

    Returns
    -------
    Transition
        With a `dataset` by year, and the constraints that are `binding`.

    Raises
    ------
    InfeasibleError
        If the target is out of reach. The error has a `highest_floor` and a `highest_target`.

    Examples
    --------
    >>> path = sam.transition_path([[0.5]], [[1.5]], [1], stock=[300], target=[330], years=2)
    >>> path.dataset["total_consumption"].round(1).values.tolist()
    [76.3, 101.7]

    References
    ----------
    Richard Stone (1963), *The Analysis of Economic Systems*, equations (V.1) to (V.10).
    """
    import xarray

    aim, dates = Welfare(objective, discount), _years(years)
    given = {
        "coefficients": coefficients,
        "capital": capital,
        "consumption": consumption,
        "demand": demand,
        "exports": exports,
        "import_shares": import_shares,
        "depreciation": depreciation,
        "labour": labour,
        "labour_supply": labour_supply,
        "population": population,
    }
    first = Technology.of(each_year(coefficients, list(dates), "coefficients")[0])
    if first.D is not None:
        raise SamError(
            "A path needs a symmetric table. Pass sam.symmetric_table(tables), or use sam.transition."
        )
    sectors, n = first.commodities, len(first.commodities)
    dated = {name: each_year(data, list(dates), name, sectors) for name, data in given.items()}
    periods, parts = zip(
        *(_period(first, t, {name: x[k] for name, x in dated.items()}) for k, t in enumerate(dates)),
        strict=True,
    )
    s0, end = (
        amounts(stock, sectors, "stocks", "sectors"),
        amounts(target, sectors, "target stocks", "sectors"),
    )
    K = np.array([period.K for period in periods])
    held = K.any(axis=(0, 2)) | (s0 != 0) | (end != 0)
    if (below := (end < 0) & (K >= 0).all(axis=(0, 2))).any():
        raise SamError(
            f"The target stock of {listing(map(show, sectors[below]))} is negative. Give 0 or more."
        )
    if not held.any():
        raise SamError("There is no capital, and so no transition. Give capital coefficients and stocks.")
    a = int(held.sum())
    problem = Problem(
        dates,
        sectors,
        sectors[held],
        [_of_assets(period, held) for period in periods],
        s0[held],
        end[held],
        phases=np.ones((1, a)),
        under_way=np.zeros((len(dates), a)),
        beyond=np.zeros((0, a)),
        reversible=np.zeros(a, dtype=bool),
        tied=((K <= 0).all(axis=(0, 2)) & (s0 < 0))[held],
        bounded=np.ones(n, dtype=bool),
        floor=floors(floor, dates),
        never_falls=bool(never_falls),
    )
    best = best_path(problem, aim)
    path, (fixed, slope, other, shares, A) = best.path, map(np.array, zip(*parts, strict=True))
    spent, invested = fixed + slope * path.mu[:, None], path.v @ np.eye(n)[held]
    by_commodity = {
        "consumption": spent,
        "investment": invested,
        "imports": shares * (np.einsum("tij,tj->ti", A, path.q) + spent + invested + other),
        "employment": problem.each("labour")[:, :n] * path.q,
    }
    variables = variables_of(best) | {name: (("year", "commodity"), x) for name, x in by_commodity.items()}
    labels = {"year": dates, "commodity": sectors, "asset": problem.assets}
    dataset = xarray.Dataset(variables, {axis: x.to_flat_index().to_numpy() for axis, x in labels.items()})
    return Transition(dataset, binding(best), summary_of(best, path.mu), best.residual)


def _years(years: Any) -> pd.Index:
    if isinstance(years, Iterable) and not isinstance(years, str):
        run = [as_year(year, "A year of the path") for year in years]
    else:
        run = list(range(years)) if isinstance(years, int | np.integer) and years <= 500 else []
    if not run or (np.diff(run) != 1).any() or run[0] % 1:
        raise SamError(
            "Give the number of years, up to 500, or a run of them with no gaps, such as range(2030, 2040)."
        )
    return pd.Index(run, dtype=int)


def _period(first: Technology, year: int, given: dict[str, Any]) -> tuple[Period, tuple[Floats, ...]]:
    sectors = first.commodities
    A = matrix(Technology.of(given["coefficients"]).given, sectors, sectors, f"coefficients of {year}")
    shares, worn, labour = (
        vector(given[name], sectors, name.replace("_", " "), "sectors", rest=0.0)
        for name in ("import_shares", "depreciation", "labour")
    )
    if (wild := (np.minimum(shares, worn) < 0) | (np.maximum(shares, worn) > 1)).any():
        raise SamError(
            f"The import share or depreciation of {listing(map(show, sectors[wild]))} is not from 0 to 1. "
            "Give 0.05 for 5%."
        )
    supply = (
        np.inf if given["labour_supply"] is None else as_number(given["labour_supply"], "The labour supply")
    )
    heads = as_number(given["population"], "The population")
    if min(supply, heads) <= 0 or (np.isfinite(supply) and not labour.any()):
        raise SamError(
            "The population and any labour supply must be above zero, and a supply needs labour per unit "
            "of output."
        )
    home, other = 1 - shares, amounts(given["demand"], sectors, "demands", "sectors")
    require_productive(System(home[:, None] * A), sectors)
    b, c = _tastes(given["consumption"], sectors, year)
    fixed, abroad = heads * (c - b * c.sum()), amounts(given["exports"], sectors, "exports", "sectors")
    period = Period(
        home[:, None] * A,
        np.diag(home),
        home * (fixed + other) + abroad,
        home * b,
        first.table(given["capital"], f"capital coefficients of {year}"),
        worn,
        np.append(labour, np.zeros(len(sectors) + 2)),
        supply,
        heads * c.sum(),
        least_spending(fixed, b, heads * c.sum()),
        heads,
    )
    return period, (fixed, b, other, shares, A)


def _of_assets(period: Period, held: Flags) -> Period:
    labour = period.labour[np.concatenate([np.ones(len(held), dtype=bool), held, [True, True]])]
    return replace(
        period,
        build=period.build[:, held],
        K=period.K[held],
        depreciation=period.depreciation[held],
        labour=labour,
    )


def _tastes(consumption: Any, sectors: pd.Index, year: int) -> tuple[Floats, Floats]:
    b, c = np.zeros((2, len(sectors)))
    if isinstance(consumption, DemandSystem):
        places = some_positions(
            consumption.categories, sectors, what="demand system's categories", against="sectors"
        )
        b[places], c[places] = tastes(consumption, year)
        return b, c
    mix = amounts(consumption, sectors, "amounts consumed", "sectors")
    if mix.sum() <= 0:
        raise SamError(
            f"The amounts consumed add up to {figure(mix.sum())}. Give a year's consumption, or its shares."
        )
    return mix / mix.sum(), c
