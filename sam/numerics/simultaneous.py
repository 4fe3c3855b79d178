"""Solve `x = f(x)` by Gauss-Seidel with relaxation, and failing that by Newton's method."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from sam.numerics.arrays import Floats

Map = Callable[[Floats], Floats]
# Beyond this many unknowns, Newton's steps are found without forming the Jacobian.
_DENSE = 1500
_PATIENCE = 12
# A solution this many first steps away is rounding error in a system that has none, such as x = x + 1.
_FARTHEST = 1e7


@dataclass(frozen=True)
class Solved:
    """The best `point` found, with its `gaps`, `f(x) - x`, and its `errors`, the gaps over their sizes."""

    point: Floats
    gaps: Floats
    errors: Floats
    method: str
    sweeps: int
    diverged: bool

    @property
    def residual(self) -> float:
        return float(self.errors.max(initial=0.0))


class Simultaneous:
    """`f` evaluates every equation at a point; `sweep` uses each new value at once, relaxed by a factor.

    Both give NaN where they can't be evaluated. `size` says what each element's gap is measured against.
    """

    def __init__(
        self, f: Map, sweep: Callable[[Floats, float], Floats], size: Map, start: Floats, tolerance: float
    ) -> None:
        self._f, self._sweep, self._size, self._start, self._tolerance = f, sweep, size, start, tolerance
        self._sweeps, self._diverged, self._first_step, self._floor = 0, False, 0.0, np.zeros(len(start))

    def solve(self, relaxation: float | None, most: int) -> Solved:
        """By default a full step is tried, and then a half step."""
        best = self._measured(self._start, "Gauss-Seidel")
        for factor in (1.0, 0.5) if relaxation is None else (relaxation,):
            if best.residual <= self._tolerance:
                return best
            best = min(best, self._gauss_seidel(factor, most), key=lambda x: x.residual)
            if not self._diverged:
                break
        for start in (self._start,) if self._diverged else (best.point, self._start):
            for method in ("hybr", "lm") if len(start) <= _DENSE else ("krylov",):
                if best.residual <= self._tolerance:
                    return best
                best = min(best, self._newton(start, method), key=lambda x: x.residual)
        return best

    def _errors(self, x: Floats, gaps: Floats) -> Floats:
        errors = np.abs(gaps) / np.maximum(np.maximum(self._size(x), self._floor), np.finfo(float).tiny)
        return np.where(np.isfinite(errors), errors, np.inf)

    def _measured(self, x: Floats, method: str) -> Solved:
        gaps = self._f(x) - x
        return Solved(x, gaps, self._errors(x, gaps), method, self._sweeps, self._diverged)

    def _gauss_seidel(self, factor: float, most: int) -> Solved:
        x, steps, self._diverged = self._start, list[float](), False
        for k in range(most):
            new = self._sweep(x, factor)
            self._sweeps += 1
            steps.append(float(np.abs(new - x).max()))
            if k == 0 and np.isfinite(steps[0]):
                # A solution of zero has no size of its own.
                self._floor = 1e-3 * np.minimum(np.abs(x), np.abs(new - x))
                self._first_step = max(self._first_step, steps[0])
            small = self._errors(new, new - x).max() <= self._tolerance
            if small and (found := self._measured(new, "Gauss-Seidel")).residual <= self._tolerance:
                return found
            stuck = k >= 2 * _PATIENCE and max(steps[-_PATIENCE:]) >= max(steps[-2 * _PATIENCE : -_PATIENCE])
            if stuck or not np.isfinite(steps[-1]):
                self._diverged = not steps[-1] < 1e-3 * self._first_step
                break
            x = new
        return self._measured(self._start if self._diverged else x, "Gauss-Seidel")

    def _newton(self, start: Floats, method: str) -> Solved:
        gaps = np.nan_to_num(self._f(start) - start, posinf=0.0, neginf=0.0)
        scale = np.maximum(self._size(start), np.abs(gaps))
        scale[scale == 0] = scale.max() or 1.0

        def scaled(u: Floats) -> Floats:
            x = start + (u - 1) * scale
            return np.nan_to_num((self._f(x) - x) / scale, nan=1e30, posinf=1e30, neginf=-1e30)

        options = {"fatol": self._tolerance / 100, "maxiter": 100} if method == "krylov" else {"xtol": 1e-15}
        x = start
        with suppress(ValueError, ArithmeticError):
            x = start + (optimize.root(scaled, np.ones(len(x)), method=method, options=options).x - 1) * scale
        near = np.abs(x - self._start).max() <= _FARTHEST * max(self._first_step, np.abs(gaps).max())
        # What is left of a solution of zero is rounding error.
        self._floor = np.maximum(self._floor, 1e-3 * np.minimum(np.abs(start), np.abs(x - start)) * near)
        return self._measured(x if near else start, "Newton")
