"""Solve a `Program` by Newton's method on its dual.

Given multipliers `m`, each cell has a best value by itself, cut off at its bounds:

    entropy         x = x0 exp(variance G'm / x0)
    least squares   x = x0 + variance G'm

The dual is convex in `m`. Its gradient is `G x - c` and its Hessian `G W G'`, where `W` holds the cells'
slopes: one row a constraint, not one a cell.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sam.numerics.arrays import Floats
from sam.numerics.elimination import Reduced, reduce
from sam.numerics.normal_equations import solve_normal
from sam.numerics.program import TOLERANCE, Program, relative, sign_limits, unit_columns

_AIM = 1e-14
_MOST_STEPS = 1000
_PATIENCE = 25
_MOST_ROUNDS = 12
_LARGEST_LOG_STEP = 20.0
# A cell shrunk by this many powers of e no longer counts in any sum, and may fall as fast as it likes.
_GONE = -40.0


@dataclass(frozen=True)
class DualSolution:
    """Where the iterations ended. An infeasible program ends here too, with `converged` false."""

    x: Floats
    multipliers: Floats
    iterations: int
    converged: bool


class _Cells:
    """The variables as functions of `t = G'm`. The first `logs` of them follow the entropy formula.

    `position` is the logarithm of `x / x0` for those, and `x` for the others, before the bounds cut it off.
    It is moved step by step: working it out afresh from `m` would lose the small accounts' last digits.
    """

    def __init__(self, x0: Floats, variance: Floats, lower: Floats, upper: Floats, logs: int) -> None:
        self.x0, self.logs, self.limits = x0, logs, (lower, upper)
        self.rate, self.position = variance.copy(), x0.copy()
        self.low, self.high = lower.copy(), upper.copy()
        prior = np.where(x0[:logs] == 0, 1.0, x0[:logs])
        self.rate[:logs] /= prior
        self.position[:logs] = 0.0
        with np.errstate(divide="ignore"):
            ends = [np.log(np.maximum(limit[:logs] / prior, 0)) for limit in (lower, upper)]
        held = variance[:logs] == 0
        self.low[:logs] = np.where(held, -np.inf, np.minimum(*ends))
        self.high[:logs] = np.where(held, np.inf, np.maximum(*ends))
        self.bounded = bool((np.isfinite([self.low, self.high]) & (variance > 0)).any())
        self.x = self._values(self.position)

    def _values(self, position: Floats) -> Floats:
        x = position.copy()
        x[: self.logs] = self.x0[: self.logs] * np.exp(np.minimum(position[: self.logs], 200))
        return np.clip(x, *self.limits) if self.bounded else x

    def slopes(self) -> tuple[Floats, Floats]:
        """Each cell's slope, and what it would be without bounds."""
        slopes = self.rate.copy()
        slopes[: self.logs] *= self.x[: self.logs]
        return slopes * ((self.position >= self.low) & (self.position <= self.high)), slopes

    def change(self, step: Floats) -> Floats:
        """What a step of position would add to each cell, accurate however small it is."""
        inside = self.position
        if self.bounded:
            inside = np.clip(self.position, self.low, self.high)
            with np.errstate(invalid="ignore"):
                step = np.clip(self.position - inside + step, self.low - inside, self.high - inside)
        change, logs = step.copy(), slice(self.logs)
        change[logs] = self.x[logs] * np.expm1(np.minimum(step[logs], 200))
        far = np.flatnonzero(step[logs] > 100)
        change[far] = self.x0[far] * np.exp(np.minimum(inside[far] + step[far], 200)) - self.x[far]
        return change

    def longest(self, step: Floats) -> float:
        """The share of a step that takes no cell that counts by more than a set factor."""
        at, step = self.position[: self.logs], step[: self.logs]
        wild = np.flatnonzero(np.abs(step) > _LARGEST_LOG_STEP)
        at, step, low, high = at[wild], step[wild], self.low[wild], self.high[wild]
        rising = np.maximum(np.maximum(low, _GONE) - at, 0) + _LARGEST_LOG_STEP
        falling = np.maximum(at - high, 0) + _LARGEST_LOG_STEP
        free = np.where(step > 0, np.isfinite(high), np.isfinite(low) | (at < _GONE))
        return float(np.min((np.where(step > 0, rising, falling) / np.abs(step))[~free], initial=1.0))

    def move(self, step: Floats) -> None:
        self.position += step
        # A cell that is taken to zero would otherwise keep a remainder, and its account a gap as large.
        plain = self.position[self.logs :]
        plain[np.abs(plain) < 1e-14 * np.maximum(np.abs(self.x0), np.abs(step))[self.logs :]] = 0.0
        self.x = self._values(self.position)


def minimise(program: Program, *, patient: bool = False) -> DualSolution:
    """Gives up once the misses stop falling, unless `patient`. Raises `Undetermined` for loose unknowns."""
    reduced, unknown = reduce(program), program.unknown
    cells, G = _variables(program, reduced)
    known, slacks = int((~unknown).sum()), slice(len(reduced.y0), None)
    floor = reduced.floor + (0 if program.entropy else 1e-6 * (abs(G) @ np.abs(cells.x0)))
    multipliers, iterations, centre = np.zeros(len(reduced.c)), 0, cells.x[slacks].copy()
    for _ in range(_MOST_ROUNDS):
        steps, converged = _descend(cells, G, reduced.c, floor, multipliers, patient, polish=iterations > 0)
        iterations += steps
        sizes = (abs(G) @ np.abs(cells.x) + floor)[reduced.sense != 0]
        if not converged or (np.abs(cells.x[slacks] - centre) <= TOLERANCE * sizes).all():
            break
        # A slack costs nothing, which the dual can't express. So it is tied loosely to its last value, and
        # ever more loosely, until it stays put: the proximal method of multipliers.
        cells.rate[slacks] *= 10
        cells.position[slacks] = cells.x[slacks] + 10 * (cells.position[slacks] - centre)
        centre = cells.x[slacks].copy()
        cells.move(np.zeros(len(cells.x)))
    x = np.empty(len(unknown))
    x[~unknown], x[unknown] = cells.x[:known], reduced.unknowns(cells.x[: len(reduced.y0)])
    return DualSolution(np.clip(x, program.lower, program.upper) + 0.0, multipliers, iterations, converged)


def _variables(program: Program, reduced: Reduced) -> tuple[_Cells, sparse.csr_array]:
    """The known cells, the soft rows' misses, and a slack that makes each inequality an equation."""
    known, G, open_rows = ~program.unknown, reduced.G, reduced.sense != 0
    soft = np.full(len(reduced.y0) - known.sum(), np.inf)
    least, most = sign_limits(reduced.sense[open_rows])
    start = np.clip(G[open_rows] @ reduced.y0 - reduced.c[open_rows], least, most)
    spread = G[open_rows].power(2) @ reduced.variance
    cells = _Cells(
        np.append(reduced.y0, start),
        np.append(reduced.variance, 10 * np.where(spread > 0, spread, 1.0)),
        np.concatenate([program.lower[known], -soft, least]),
        np.concatenate([program.upper[known], soft, most]),
        logs=int(known.sum()) if program.entropy else 0,
    )
    return cells, sparse.hstack([G, -unit_columns(open_rows)], format="csr") if open_rows.any() else G


def _descend(
    cells: _Cells,
    G: sparse.csr_array,
    c: Floats,
    floor: Floats,
    multipliers: Floats,
    patient: bool,
    *,
    polish: bool,
) -> tuple[int, bool]:
    """Newton steps, which move `cells` and `multipliers`. Returns their number, and whether all rows hold."""
    gross, squares = abs(G), G.power(2)
    previous, best, best_at, caution = np.inf, np.inf, 0, 1e-6
    for step in range(_MOST_STEPS + 1):
        residual = G @ cells.x - c
        misses = relative(residual, np.maximum(gross @ np.abs(cells.x), np.abs(c)) + floor)
        worst = misses.max(initial=0.0)
        # A table that already passes is left alone; any other is polished while that still pays.
        if worst <= TOLERANCE and (worst <= _AIM or worst > previous / 2 or not (step or polish)):
            break
        if worst < best / 2:
            best, best_at = worst, step
        if step == _MOST_STEPS or (step - best_at > _PATIENCE and not patient):
            break
        previous = worst
        slopes, unbounded = cells.slopes()
        # Rows whose cells all rest on their bounds have no curvature. Lend them some, less as they close.
        damping = caution * misses * (squares @ unbounded) if cells.bounded else np.zeros(len(c))
        direction = solve_normal(G, slopes, damping, -residual, squares @ slopes)
        pull = G.T @ direction
        length = _step_length(cells, pull, slope=float(residual @ direction))
        if length == 0:
            break
        caution = max(caution / 10, 1e-16) if length > 0.5 else min(caution * 10, 1e-4)
        cells.move(length * cells.rate * pull)
        multipliers += length * direction
    return step, bool(worst <= TOLERANCE)


def _step_length(cells: _Cells, pull: Floats, slope: float) -> float:
    """A length of at most 1 near which the dual stops falling; 0 if it never falls.

    The dual's slope is summed from the cells' changes. Subtracting two values of the dual would lose the
    fall to rounding long before the small accounts balance.
    """
    step = cells.rate * pull
    if not (slope < 0 and 0 < np.abs(step).max(initial=0.0) < 1e200):
        return 0.0

    def remaining(length: float) -> float:
        with np.errstate(over="ignore"):
            return 1 + float(pull @ cells.change(length * step)) / slope

    short, at_short = 0.0, 1.0
    long = cells.longest(step)
    at_long = remaining(long)
    if at_long >= -1e-4:
        return long
    for trial in range(200):
        # The secant is exact for a quadratic; halving guards against kinks, where it crawls.
        share = at_short / (at_short - at_long) if trial % 2 == 0 else 0.5
        length = short + share * (long - short)
        left = remaining(length)
        if -1e-4 <= left <= 0.1:
            return length
        if left > 0:
            short, at_short = length, left
        else:
            long, at_long = length, left
    return short
