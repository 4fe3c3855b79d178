"""CANDIDE's adjustment equations: `gap = constant + trend * t + lag * last year's gap`."""

import warnings
from dataclasses import dataclass

import numpy as np

from sam.dynamics.controls import Setting
from sam.dynamics.variable_labels import Layout
from sam.errors import SamError, SamWarning
from sam.numerics.arrays import Flags, Floats
from sam.wording import count, listing

TERMS = ("constant", "trend", "lag")


@dataclass(frozen=True, eq=False)
class Adjustment:
    """A schedule of gaps: those observed, and each year's equation where there is none.

    `gaps` has a row for each year from the `first`, and `t` is 0 in the last of them.
    """

    first: int
    gaps: Floats
    terms: Floats
    chosen: Flags

    def __call__(self, year: int) -> Setting | None:
        if year < self.first:
            return None
        (constant, trend, lag), gap = self.terms, np.full(self.chosen.shape, np.nan)
        for k in range(year - self.first + 1):
            gap = constant + trend * (k - len(self.gaps) + 1) + lag * gap
            if k < len(self.gaps):
                gap = np.where(np.isnan(self.gaps[k]), gap, self.gaps[k])
        return self.chosen & ~np.isnan(gap), gap


def fit(name: str, layout: Layout, years: list[int], gaps: Floats, sizes: Floats) -> Adjustment:
    """By least squares, for each element that was observed. `sizes` are those of the observations."""
    every = np.full((years[-1] - years[0] + 1, int(np.prod(layout.shape))), np.nan)
    every[np.array(years) - years[0]] = gaps.reshape(len(years), -1)
    terms, chosen, explosive = np.zeros((3, every.shape[1])), ~np.isnan(every).all(axis=0), []
    t = np.arange(1 - len(every), 1.0)
    for k in np.flatnonzero(chosen).tolist():
        gap = every[:, k]
        paired = ~np.isnan(gap[1:] + gap[:-1])
        if paired.sum() <= len(TERMS):
            raise SamError(
                f"{layout.name(name, k)} has {count(int(paired.sum()), 'gap')} with one in the year before. "
                "An adjustment equation needs four, so observe it for more years in a row."
            )
        y, before = gap[1:][paired], gap[:-1][paired]
        line = np.column_stack([np.ones(len(y)), t[1:][paired]])
        own = before - line @ np.linalg.lstsq(line, before)[0]
        # If the gaps lie on a line, the lag has nothing but rounding to explain.
        lag = own @ y / (own @ own) if np.abs(own).max() > 1e-9 * sizes.flat[k] else 0.0
        if abs(lag) >= 1:
            explosive.append(layout.name(name, k))
            lag = 0.0
        terms[:, k] = (*np.linalg.lstsq(line, y - lag * before)[0], lag)
    if explosive:
        warnings.warn(
            f"With their own lag, the gaps of {listing(explosive)} would explode, so they get a constant "
            "and a trend alone.",
            SamWarning,
            stacklevel=4,
        )
    shape = layout.shape
    return Adjustment(
        years[0], every.reshape(-1, *shape), terms.reshape(3, *shape), np.reshape(chosen, shape)
    )
