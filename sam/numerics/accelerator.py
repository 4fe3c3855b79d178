"""Output when each component of demand grows at its own rate, and capacity is built ahead of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize
from scipy.sparse.linalg import LinearOperator

from sam.numerics.arrays import Flags, Floats, Ints
from sam.numerics.linear_system import System
from sam.numerics.out_of_core import times
from sam.numerics.spectrum import MOST_DENSE, leading

# Up to this share of the ceiling the series needs under 60 terms. Faster rates are solved directly.
_SLOW = 0.5
_SLOWEST_SERIES = 0.98


@dataclass(frozen=True)
class Accelerator:
    """`q = A q + home v + e`, where `v` is the sum over k of `K[k] (q[t+k+1] - q[t+k])`.

    `system` solves with `A`. `home` is the share of investment goods that is made at home. `K` holds only the
    `rows` that are not zero, and is never inverted. If they are many, no product of matrices is formed.
    """

    system: System
    home: Floats
    rows: Ints
    K: Floats

    @property
    def _is_large(self) -> bool:
        return len(self.rows) > MOST_DENSE

    def _at_home(self, v: Floats) -> Floats:
        demand = np.zeros((self.system.size, *v.shape[1:]))
        demand[self.rows] = (v.T * self.home[self.rows]).T
        return demand

    @cached_property
    def _rounds(self) -> Floats:
        """For each lag, the investment goods that the capacity to make a unit of each of them takes."""
        rounds: Floats = self.K @ (self.system.columns(self.rows) * self.home[self.rows])
        return rounds

    def _lagged(self, blocks: Floats, rate: float) -> Floats:
        return (
            blocks[0] if len(blocks) == 1 else np.tensordot((1 + rate) ** np.arange(len(blocks)), blocks, 1)
        )

    def _round(self, rate: float) -> Any:
        if not self._is_large:
            return self._lagged(self._rounds, rate)
        K = self._lagged(self.K, rate)
        self.system.expect(100)
        return LinearOperator(
            (len(K), len(K)), lambda v: times(K, self.system.unchecked(self._at_home(v))), dtype=float
        )

    @cached_property
    def ceiling(self) -> tuple[float, Floats]:
        """The rate at which investment takes all that is made, and the mix of outputs that then holds."""
        radius, vector = leading(self._round(0.0)) if len(self.rows) else (0.0, np.zeros(0))
        if radius < 1e-12:
            return np.inf, np.full(self.system.size, np.nan)

        def excess(rate: float) -> float:
            return rate * leading(self._round(rate))[0] - 1

        rate = 1 / radius
        if len(self.K) > 1:
            top = next((rate * 2**k for k in range(30) if excess(rate * 2**k) >= 0), None)
            rate = rate if top is None else optimize.brentq(excess, 0, top, xtol=1e-14)
            vector = leading(self._round(rate))[1]
        turned = (vector / vector[np.abs(vector).argmax()]).real
        mix = self.system.solve(self._at_home(turned[:, None]))[:, 0]
        return rate, mix / (mix.sum() or np.nan)

    def moments(self, components: Any, rates: Floats) -> Floats:
        """The investment that each component calls for, times its rate to the power j, and summed.

        `components`, dense or sparse, has a column for each rate. The result has one for each j, from 0 to
        the number of lags.
        """
        powers = np.arange(len(self.K) + 1)
        v = np.zeros((len(self.rows), len(powers)))
        if not len(self.rows):
            return v
        slow, terms = self._series(rates)
        # Horner's rule on the sum over t of (K L)^t r^t e. Its last two steps give the two moments.
        for t in range(terms, 0, -1):
            demand = components @ np.where(slow, rates**t, 0.0) + self._at_home(v[:, 0])
            v = np.column_stack([times(self.K[0], self.system.unchecked(demand)), v[:, 0]])
        for rate in np.unique(rates[~slow & (rates != 0)]).tolist():
            demand = components @ (rates == rate).astype(float)
            direct = self._lagged(self.K, rate) @ self.system.solve(demand[:, None])
            v += System(rate * self._lagged(self._rounds, rate)).solve(rate * direct) * rate**powers
        return v

    def _series(self, rates: Floats) -> tuple[Flags, int]:
        """The rates that a series serves, and its length. In a large model a direct solution is dear."""
        pace = np.abs(rates) / self.ceiling[0]
        slow = (pace <= (_SLOWEST_SERIES if self._is_large else _SLOW)) & (rates != 0)
        if len(self.K) > 1 or np.isinf(self.ceiling[0]) or not slow.any():
            return np.zeros(len(rates), dtype=bool), 0
        aim, spare = (1e-13, 3) if self._is_large else (1e-19, 8)
        return slow, int(np.log(aim) / np.log(max(pace[slow].max(), 1e-3))) + spare

    def output(self, demand: Floats, investment: Floats) -> Floats:
        return self.system.solve(demand + self._at_home(investment))
