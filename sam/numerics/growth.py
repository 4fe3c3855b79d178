"""Output when each component of demand grows at its own rate, and capacity is built ahead of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize

from sam.numerics.arrays import Floats, Ints
from sam.numerics.linear import System
from sam.numerics.spectrum import dominant

# Up to this share of the ceiling the series needs under 60 terms. Faster rates are solved directly.
_SLOW = 0.5


@dataclass(frozen=True)
class Accelerator:
    """`q = A q + home v + e`, where `v` is the sum over k of `K[k] (q[t+k+1] - q[t+k])`.

    `system` solves with `A`. `home` is the share of investment goods that is made at home. `K` holds only the
    `rows` that are not zero, and is never inverted.
    """

    system: System
    home: Floats
    rows: Ints
    K: Floats

    @cached_property
    def _needs(self) -> Floats:
        """The output that a unit of each investment good takes."""
        return self.system.columns(self.rows) * self.home[self.rows]

    @cached_property
    def _rounds(self) -> Floats:
        """For each lag, the investment goods that the capacity to make a unit of each of them takes."""
        rounds: Floats = self.K @ self._needs
        return rounds

    def _lagged(self, blocks: Floats, rate: float) -> Floats:
        return np.tensordot((1 + rate) ** np.arange(len(blocks)), blocks, 1)

    @cached_property
    def ceiling(self) -> tuple[float, Floats]:
        """The rate at which investment takes all that is made, and the mix of outputs that then holds."""
        radius = dominant(self._rounds.sum(axis=0))[0] if len(self.rows) else 0.0
        if radius < 1e-12:
            return np.inf, np.full(self.system.size, np.nan)

        def excess(rate: float) -> float:
            return rate * dominant(self._lagged(self._rounds, rate))[0] - 1

        rate = 1 / radius
        if len(self.K) > 1:
            top = next((rate * 2**k for k in range(30) if excess(rate * 2**k) >= 0), None)
            rate = rate if top is None else optimize.brentq(excess, 0, top, xtol=1e-14)
        values, vectors = np.linalg.eig(self._lagged(self._rounds, rate))
        mix = (self._needs @ vectors[:, np.abs(values).argmax()]).real
        return rate, mix / (mix.sum() or np.nan)

    def investment(self, components: Floats, rates: Floats, weights: Floats) -> Floats:
        """For each column of `weights`, the weighted sum of the investment that each component calls for.

        `components` has a column for each rate.
        """
        v = np.zeros((len(self.rows), weights.shape[1]))
        if not len(self.rows):
            return v
        pace = np.abs(rates) / self.ceiling[0]
        slow = (pace <= _SLOW) & (len(self.K) == 1) & np.isfinite(self.ceiling[0]) & (rates != 0)
        if slow.any():
            # Horner's rule on the sum over t of F^t r^t e. The capital for each unit of demand is found once.
            first = self.system.solve(self.K[0].T, transposed=True).T @ components[:, slow]
            terms = int(np.log(1e-19) / np.log(max(pace[slow].max(), 1e-3))) + 8
            for t in range(terms, 0, -1):
                v = self._rounds[0] @ v + first @ (rates[slow, None] ** t * weights[slow])
        for rate in np.unique(rates[~slow & (rates != 0)]).tolist():
            own = rates == rate
            direct = self._lagged(self.K, rate) @ self.system.solve(components[:, own] @ weights[own])
            v += System(rate * self._lagged(self._rounds, rate)).solve(rate * direct)
        return v

    def output(self, demand: Floats, investment: Floats) -> Floats:
        return self.system.solve(demand) + self._needs @ investment
