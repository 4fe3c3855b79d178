"""Try each way of projecting on a series of tables, against no change."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.operands import as_number, is_whole
from sam.display import as_html, plain_text
from sam.errors import SamError, SamWarning
from sam.numerics.arrays import Flags, Floats, ratio
from sam.numerics.out_of_core import negatives
from sam.numerics.scaling import apply_factors, scale
from sam.projection.bands import band
from sam.projection.damping import choose_damping
from sam.projection.error_measures import multiplier_error, squared_error, weighted_error
from sam.projection.history import Coefficients, FromTables, History, TablesByYear, VectorsByYear
from sam.projection.survey import USUAL_CHANGE, ranked
from sam.projection.trend import extrapolate, start_of
from sam.wording import count, figure, listing

NO_CHANGE, DEFAULT, MARGINS = "no change", "default", "RAS to true totals"
USUAL_DAMPINGS = (0.25, 1.0)
_USUAL_HORIZONS = 5
USUAL_BAND = 0.8
_MEASURES = ["weighted_error", "theil_u", "multiplier_error", "janus"]
Method = Callable[[float, Coefficients], Floats | None]


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(FromTables):
    """What `sam.backtest` returns.

    `against_no_change` is a ratio of weighted errors, under 1 where the method gains. `in_band` is the share
    of the cells that were not zero whose true values fell within the default's 80% bands.

    Attributes
    ----------
    errors : DataFrame
        A line for each method, origin and horizon.
    means : DataFrame
        The errors averaged over the origins, by horizon and method.
    """

    errors: pd.DataFrame
    means: pd.DataFrame

    @property
    def summary(self) -> str:
        cases = self.errors[self.errors["method"] == NO_CHANGE]
        origins, unchanged = cases["origin"], cases["weighted_error"].mean()
        starts, ahead = (
            " to ".join(dict.fromkeys((f"{x.min():g}", f"{x.max():g}"))) for x in (origins, cases["horizon"])
        )
        years = "year" if ahead == "1" else "years"
        tests = count(len(cases), "projection")
        text = f"Back-tested {tests}, starting in {starts} and looking {ahead} {years} ahead."
        own = self.errors.loc[self.errors["method"] == DEFAULT, "weighted_error"]
        if own.empty or not unchanged:
            return text
        return f"{text} In all, the default's error is {own.mean() / unchanged:.3f} times that of no change."

    @plain_text
    def __repr__(self) -> str:
        return f"{self.summary}\n{self.means.round(4).to_string()}"

    def _repr_html_(self) -> str:
        return as_html(self.summary, self.means.round(4))


def backtest(
    history: TablesByYear,
    *,
    horizons: float | Iterable[float] | None = None,
    window: int | None = None,
    output: VectorsByYear | None = None,
    dampings: float | Iterable[float] = USUAL_DAMPINGS,
    pinned: float | Iterable[float] = (),
) -> Backtest:
    """Project each table of a series from earlier ones alone, and measure the errors.

    The methods are no change, the default, each of the `dampings`, and RAS to the true totals, which shows
    what knowing those would be worth.

    Parameters
    ----------
    history : dict or DataArray
        The tables by year, as for `project_coefficients`.
    horizons : number or list of numbers, optional
        Years ahead. By default, the five shortest that the history has.
    window : int, optional
        Give each origin just this many tables, and skip origins with fewer. By default, all up to it.
    output : dict, optional
        `{year: outputs}`, as for `project_coefficients`.
    dampings : float or list of floats
        Fixed dampings to try, each from 0 to 1.
    pinned : float or list of floats, optional
        Shares of all cells, such as 0.01. That many of the most important are given their true values.

    Returns
    -------
    Backtest
        The `errors` of each projection, and their `means`.

    Examples
    --------
    >>> history = sam.read_series("island-years.xlsx")
    >>> means = sam.backtest(history, horizons=8).means
    >>> round(float(means.loc[(8, "default"), "against_no_change"]), 2)
    0.52
    """
    past = History.of(history, output)
    gaps = sorted({round(b - a, 9) for a in past.years for b in past.years if b > a})
    ahead = gaps[:_USUAL_HORIZONS] if horizons is None else _numbers(horizons, "horizons", np.inf)
    dampings, pinned = _numbers(dampings, "dampings", 1), _numbers(pinned, "pinned", 1)
    if window is not None and (not is_whole(window) or window < 2):
        raise SamError(
            f"The window is {window!r}. Give the number of tables that each origin sees: 2 or more."
        )
    if pinned and (past.tables[-1].D is None or past.tables[-1].output is None):
        raise SamError("Cells are pinned by their effects on outputs. Pass InputOutput or SupplyUse tables.")
    lines = [
        {
            "method": name,
            "origin": past.years[k],
            "horizon": round(past.years[m] - past.years[k], 9),
            **measures,
        }
        for k in range(int(len(past.years) > 2) if window is None else window - 1, len(past.years))
        for m in range(k + 1, len(past.years))
        if round(past.years[m] - past.years[k], 9) in ahead
        for name, measures in _case(
            past.part(0 if window is None else k + 1 - window, k + 1),
            past.years[m],
            past.tables[m],
            dampings,
            pinned,
        )
    ]
    if not lines:
        raise SamError(
            f"No table lies {listing(map(figure, ahead))} years after an origin with {window or 2} tables "
            f"up to it. The history has {listing(past.years, 30)}. Shorten the horizon or the window."
        )
    errors = pd.DataFrame(lines)
    if horizons is not None and (missing := set(ahead) - set(errors["horizon"])):
        untested = listing(map(figure, sorted(missing)))
        message = f"No table lies {untested} years after an origin, so that horizon was not tested."
        warnings.warn(message, SamWarning, stacklevel=2)
    groups = errors.dropna(subset="weighted_error").groupby(["horizon", "method"], sort=False)
    means = (
        groups[[*_MEASURES, "unchanged", "in_band"]]
        .mean()
        .sort_index(level=0, sort_remaining=False, kind="stable")
    )
    means.insert(0, "cases", groups.size())
    for frame in (errors, means):
        place = list(frame).index("weighted_error") + 1
        frame.insert(
            place, "against_no_change", frame["weighted_error"] / frame.pop("unchanged").replace(0, np.nan)
        )
    return Backtest(errors, means, _last=(past.latest, past.years[-1]))


def _numbers(given: Any, name: str, most: float) -> list[float]:
    values = [as_number(x, f"A value of {name}") for x in (given if isinstance(given, Iterable) else [given])]
    if wrong := [x for x in values if not 0 <= x <= most]:
        raise SamError(
            f"Argument {name} holds {figure(wrong[0])}. Give values from 0{f' to {most}' * (most == 1)}."
        )
    return list(dict.fromkeys(values))


def _case(
    known: History, year: float, true: Coefficients, dampings: list[float], pinned: list[float]
) -> Iterator[tuple[str, dict[str, float]]]:
    """Each method's errors in one projection. The Janus quotient looks back over the years of the trend."""
    last = known.tables[-1]
    start = start_of(known, year, None) if len(known.years) > 1 else 0
    chosen = {NO_CHANGE: 0.0}
    if len(known.years) > 1:
        chosen |= {DEFAULT: choose_damping(known, year, None).damping} | {
            f"damping {x:g}": x for x in dampings
        }

    def trended(damping: float) -> Method:
        return lambda when, _: extrapolate(known, when, damping, start)

    methods = {name: trended(damping) for name, damping in chosen.items()}
    methods[MARGINS] = lambda _, table: _to_totals(last.A, table, np.zeros(last.A.shape, dtype=bool))
    fitted = list(zip(known.years[start:-1], known.tables[start:-1], strict=True))
    for name, method in methods.items():
        A, past = method(year, true), ((method(when, table), table) for when, table in fitted)
        within = [squared_error(x, table) for x, table in past if x is not None]
        measures = _measure(A, true, last, float(np.mean(within)) if within else 0.0) | {
            "damping": chosen.get(name, np.nan)
        }
        if name == DEFAULT and A is not None and np.count_nonzero(last.A) * (1 - USUAL_BAND) >= 4:
            lower, upper = band(known, A, year - known.years[-1], chosen[name], None, USUAL_BAND)
            measures["in_band"] = float(((lower <= true.A) & (upper >= true.A))[A != 0].mean())
        yield name, measures
    rows, columns = ranked(last, known.frame.labels[1], USUAL_CHANGE)[0] if pinned else ((), ())
    for share in pinned:
        pins, top = np.zeros(last.A.shape, dtype=bool), slice(math.ceil(round(share * last.A.size, 6)))
        pins[rows[top], columns[top]] = True
        name = DEFAULT if DEFAULT in chosen else NO_CHANGE
        projected = np.where(pins, true.A, extrapolate(known, year, chosen[name], start))
        for method_name, A in ((name, projected), (MARGINS, _to_totals(last.A, true, pins))):
            yield f"{method_name}, top {100 * share:g}% pinned", _measure(A, true, last, 0.0)


def _to_totals(A: Floats, true: Coefficients, pins: Flags) -> Floats | None:
    """None if no table with the old zeros has the true totals."""
    Z, wanted = A * true.weights * ~pins, true.A * true.weights * ~pins
    u, v = wanted.sum(axis=1), wanted.sum(axis=0)
    Z = Z * np.outer(wanted.any(axis=1), wanted.any(axis=0))
    factors = scale(Z, u, v, N := negatives(Z))
    flows = apply_factors(Z, factors.rows, factors.columns, N)
    return np.where(pins, true.A, ratio(flows, true.weights)) if factors.converged else None


def _measure(A: Floats | None, true: Coefficients, last: Coefficients, within: float) -> dict[str, float]:
    if A is None:
        return dict.fromkeys([*_MEASURES, "unchanged", "in_band"], np.nan)
    outside = squared_error(A, true)
    return {
        "weighted_error": weighted_error(A, true),
        "theil_u": outside**0.5,
        "multiplier_error": multiplier_error(A, true),
        # A fit that is exact but for binary noise leaves nothing to divide by.
        "janus": outside / within if within > 1e-20 else np.nan,
        "unchanged": weighted_error(last.A, true),
        "in_band": np.nan,
    }
