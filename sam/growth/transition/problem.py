"""A transition as arrays (Stone, V.1 to V.10), and a test of any path against it that owes nothing to
a solver.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sam.numerics.arrays import Flags, Floats


@dataclass(frozen=True)
class Period:
    """One year: `q = A q + build v + fixed + slope mu`, for investment `v` by asset and consumption `mu`.

    `labour` is per unit of `q`, then of `v`, then of `mu`; its last entry is employment that is given.
    `imports`, if they can fall below zero, are its first column plus its second times the last of `q`.
    `mu` must exceed `committed`, and at `least` no category's consumption is negative.
    """

    A: Floats
    build: Floats
    fixed: Floats
    slope: Floats
    K: Floats
    depreciation: Floats
    labour: Floats
    supply: float
    committed: float
    least: float
    population: float
    imports: Floats | None = None


@dataclass(frozen=True)
class Problem:
    """`phases` is the share of each asset that is built one, two or more years before it comes into use.

    So the first rises in the stock are `under_way`, and those `beyond` the horizon are begun within it.
    Working stocks are `reversible`. An asset whose stock is negative, such as scrap, is `tied` to output.
    Only the outputs that are `bounded` must not be negative. If consumption per head `never_falls`, it starts
    from no less than the total `before`. The last year's must lie within `junction`.
    """

    years: pd.Index
    commodities: pd.Index
    assets: pd.Index
    periods: list[Period]
    stock: Floats
    target: Floats
    phases: Floats
    under_way: Floats
    beyond: Floats
    reversible: Flags
    tied: Flags
    bounded: Flags
    floor: Floats
    never_falls: bool
    before: float = -np.inf
    junction: tuple[float, float] = (-np.inf, np.inf)

    def each(self, name: str) -> Floats:
        return np.array([getattr(period, name) for period in self.periods])

    @property
    def limiting(self) -> Flags:
        """By year and asset: whether the stock limits output.

        The first year makes do with its working stocks.
        """
        return np.asarray(~self.tied & ~(self.reversible & (np.arange(len(self.years))[:, None] == 0)))

    @property
    def begun(self) -> Flags:
        """By year and asset: whether the rise in the stock was started before the first year."""
        later = np.vstack([self.phases[1:], np.zeros((len(self.years), len(self.assets)))])
        return later[: len(self.years)] > 0


@dataclass(frozen=True)
class Trajectory:
    """By year: consumption `mu`; stocks `s` at the start, with one more row; investment `v`; outputs `q`."""

    mu: Floats
    s: Floats
    v: Floats
    q: Floats
    employment: Floats


def follow(problem: Problem, mu: Floats, s: Floats) -> Trajectory:
    """What these choices lead to."""
    rises, lags = np.vstack([np.diff(s, axis=0), problem.beyond]), len(problem.phases)
    v, q, employment = [], [], []
    for t, year in enumerate(problem.periods):
        v.append((problem.phases * rises[t : t + lags]).sum(axis=0) + year.depreciation * s[t])
        demand = year.build @ v[-1] + year.fixed + year.slope * mu[t]
        q.append(np.linalg.solve(np.eye(len(demand)) - year.A, demand))
        employment.append(year.labour @ np.concatenate([q[-1], v[-1], [mu[t], 1]]))
    return Trajectory(mu, s, np.array(v), np.array(q), np.array(employment))


def slacks(problem: Problem, path: Trajectory) -> dict[str, Floats]:
    """How far inside each constraint the path is, as a share of the constraint's size; NaN where
    none holds.
    """
    mu, s, heads, free = path.mu, path.s, problem.each("population"), ~problem.tied
    needed, rises = np.einsum("tan,tn->ta", problem.each("K"), path.q), np.diff(s, axis=0)
    stocks = np.maximum(np.abs(s).max(axis=0), 1e-4 * np.abs(s).max() or 1)
    outputs = np.maximum(np.abs(path.q).max(axis=0), 1e-4 * np.abs(path.q).max() or 1)
    spent, sunk, later = np.abs(mu).max() or 1, free & ~problem.reversible, np.arange(len(mu))[:, None] > 0
    rise = mu - np.append(problem.before, mu[:-1] * heads[1:] / heads[:-1])

    def only(holds: Flags | bool, values: Floats) -> Floats:
        return np.where(holds & np.isfinite(values), values, np.nan)

    found = {
        "start": -np.abs(s[0] - problem.stock) / stocks,
        "under way": only(problem.begun, -np.abs(rises - problem.under_way) / stocks),
        "tie": only(~free & later, -np.abs(s[:-1] - needed) / stocks),
        "last tie": only(~free, -np.abs(s[-1] - problem.target) / stocks),
        "capacity": only(problem.limiting, (s[:-1] - needed) / stocks),
        "labour": only(np.isfinite(problem.each("supply")), 1 - path.employment / problem.each("supply")),
        "investment": only(sunk, path.v / stocks),
        "scrapping": only(
            sunk & (problem.phases[0] < 1), (rises + problem.each("depreciation") * s[:-1]) / stocks
        ),
        "target": only(free, (s[-1] - problem.target) / stocks),
        "floor": only(True, (mu - problem.floor) / spent),
        "no fall": only(problem.never_falls, rise / spent),
        "subsistence": (mu - problem.each("least")) / spent,
        "junction": only(
            True, np.array([mu[-1] - problem.junction[0], problem.junction[1] - mu[-1]]) / spent
        ),
        "output": only(problem.bounded, path.q / outputs),
    }
    if problem.periods[0].imports is not None:
        lines = problem.each("imports")
        m = lines[..., 0] + lines[..., 1] * path.q[:, -1:]
        found["imports"] = only(lines[..., 1] != 0, m / outputs[:-1])
    return found


def least_spending(fixed: Floats, slopes: Floats, committed: float) -> float:
    """The least total that covers the committed spending, and leaves no category that grows with it
    negative.
    """
    return float(np.max(-fixed[slopes > 0] / slopes[slopes > 0], initial=max(committed, 0)))
