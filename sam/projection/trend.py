"""Stone's trend: the factors `r` and `s` that take one table to the next, carried on in time."""

from dataclasses import dataclass

import numpy as np

from sam.numerics.arrays import Floats
from sam.numerics.out_of_core import negatives
from sam.numerics.scaling import apply_factors, scale
from sam.projection.history import Coefficients, History

# Factors further apart than this have wiped out a cell to meet the totals, and mean nothing as a trend.
_WIDEST = np.log(1e8)
_MOST_GROWTH = 150


@dataclass(frozen=True)
class Trend:
    """The logarithms of the factors. If `partial`, they rest only on the cells that both tables have."""

    rows: Floats
    columns: Floats
    partial: bool

    def carry(self, A: Floats, t: float) -> Floats:
        """`r^t A s^t`. Negative cells take the inverse factors."""
        r, s = (np.exp(np.clip(t * logs, -_MOST_GROWTH, _MOST_GROWTH)) for logs in (self.rows, self.columns))
        carried: Floats = apply_factors(A, r, s, negatives(A))
        return carried


def trend_between(history: History, first: int, second: int) -> Trend:
    one, other = history.tables[first], history.tables[second]
    if (key := (id(one), id(other))) not in history.trends:
        history.trends[key] = _measure(one, other)
    found: Trend = history.trends[key]
    return found


def _measure(one: Coefficients, other: Coefficients) -> Trend:
    """RAS of the first coefficients, at the second's outputs, to the second's totals."""
    Z0, Z1 = one.A * other.weights, other.A * other.weights
    factors, partial = scale(Z0, Z1.sum(axis=1), Z1.sum(axis=0), negatives(Z0)), False
    if not factors.converged or np.ptp(np.log(factors.rows)) + np.ptp(np.log(factors.columns)) > _WIDEST:
        # The second table itself meets these totals, so there is a solution.
        shared, partial = np.sign(Z0) == np.sign(Z1), True
        Z0, Z1 = Z0 * shared, Z1 * shared
        factors = scale(Z0, Z1.sum(axis=1), Z1.sum(axis=0), negatives(Z0))
    return Trend(*normalised(np.log(factors.rows), np.log(factors.columns), Z1), partial)


def normalised(rows: Floats, columns: Floats, flows: Floats) -> tuple[Floats, Floats]:
    """Only products of factors are determined. Make the rows' geometric mean 1, weighted by their flows."""
    down, across = np.abs(flows).sum(axis=1), np.abs(flows).sum(axis=0)
    shift = np.average(rows[down > 0], weights=down[down > 0]) if down.any() else 0.0
    return np.where(down > 0, rows - shift, rows), np.where(across > 0, columns + shift, columns)


def start_of(history: History, year: float, span: float | None) -> int:
    """The table from which the trend to the last is measured: as far back as `year` is ahead, or `span`."""
    back = history.years[-1] - np.array(history.years[:-1])
    return int(np.argmin(np.abs(back - (year - history.years[-1] if span is None else span))))


def extrapolate(history: History, year: float, damping: float, start: int) -> Floats:
    last = len(history.years) - 1
    if not damping:
        return history.tables[last].A.copy()
    t = (year - history.years[last]) / (history.years[last] - history.years[start])
    return trend_between(history, start, last).carry(history.tables[last].A, damping * t)


def interpolate(history: History, year: float, after: int) -> Floats:
    """Each neighbour is carried to the year, and the nearer counts for more, so the path meets them both."""
    trend, (first, second) = trend_between(history, after - 1, after), history.years[after - 1 : after + 1]
    t = (year - first) / (second - first)
    A0, A1 = (table.A for table in history.tables[after - 1 : after + 1])
    blend = (1 - t) * trend.carry(A0, t) + t * trend.carry(A1, t - 1)
    # An industry that only one of the tables has keeps the technology that it has there.
    return np.where(A0.any(axis=0) & A1.any(axis=0), blend, A0 + A1)
