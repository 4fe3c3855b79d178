"""RAS and GRAS by sweeps over the factors alone.

    x[i,j] = r[i] P[i,j] s[j] - N[i,j] / (r[i] s[j])

`P` holds the positive cells and `N` the sizes of the negative ones. A sweep is a few matrix-vector products;
the table itself is formed once, by the caller.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from sam.numerics.arrays import Floats
from sam.numerics.feasibility import NEGLIGIBLE, SHRUNK
from sam.numerics.fixed_point import anderson_step
from sam.numerics.out_of_core import along_memory, gross_sums, is_lazy, negatives, row_blocks, times
from sam.numerics.products import both_ways
from sam.numerics.program import TOLERANCE, relative

_AIM = 1e-13
# Where sweeps are dear, they stop inside the tolerance by just what their products may be out.
_ENOUGH = TOLERANCE / 2
_MOST_SWEEPS = 500
_PATIENCE = 60
_MEMORY = 12


@dataclass(frozen=True)
class Factors:
    rows: Floats
    columns: Floats
    sweeps: int
    converged: bool


@dataclass(frozen=True)
class Sweep:
    """One sweep: its factors, the logarithms that it leads to, and its `worst` miss; infinite if it
    failed.
    """

    rows: Floats
    columns: Floats
    logs: Floats
    worst: float


def scale(Z: Any, u: Floats, v: Floats, N: Any, room: Floats | None = None) -> Factors:
    """Factors that take `Z`, with negative cells `N`, to the totals `u` and `v`; 1 where those are NaN.

    `room` is an array like `Z` to work in, such as the one that is to hold the result.
    """
    if N is None:
        across, down = both_ways(Z, room)
    else:
        P = (
            Z.maximum(0)
            if sparse.issparse(Z)
            else np.maximum(Z, 0)
            if room is None
            else np.maximum(Z, 0, out=room)
        )
        across, down = partial(times, P), partial(times, P.T)

    def one(logs: Floats) -> Sweep:
        s = np.exp(logs)
        r = line_factor(across(s), None if N is None else times(N, 1 / s), u)
        positive, negative = down(r), None if N is None else times(N.T, 1 / r)
        drawn = 0.0 if negative is None else negative / s
        misses = relative(positive * s - drawn - v, np.maximum(positive * s + drawn, np.abs(v)))
        swept = np.log(line_factor(positive, negative, v))
        sound = np.isfinite(swept).all() and np.isfinite(np.log(r)).all()
        return Sweep(r, s, swept, misses[~np.isnan(v)].max(initial=0.0) if sound else np.inf)

    return sweep(one, len(u), len(v))


def sweep(one: Callable[[Floats], Sweep], rows: int, columns: int) -> Factors:
    """Anderson's method extrapolates the logarithms. Where that makes the misses much worse, it starts
    afresh with a plain sweep from the best point so far.
    """
    logs, best, best_at, previous = np.zeros(columns), np.inf, 0, np.inf
    kept = Sweep(np.ones(rows), np.ones(columns), logs, np.inf)
    aim, passes = (_AIM, TOLERANCE) if rows * columns < 10**6 else (_ENOUGH, _ENOUGH)
    history: list[tuple[Floats, Floats]] = []
    with np.errstate(all="ignore"):
        for count in range(1, _MOST_SWEEPS + 1):
            found = one(logs)
            if (worst := found.worst) < best:
                best_at = count if worst < 0.9 * best else best_at
                best, kept = worst, found
            if best <= aim or (best <= passes and worst > previous) or count - best_at > _PATIENCE:
                break
            previous = worst
            if not worst < 100 * best:
                if len(history) < 2 and not np.isfinite(worst):
                    break
                logs, history = kept.logs, []
                continue
            history = [*history[-_MEMORY:], (found.logs, found.logs - logs)]
            logs = anderson_step(history)
    return Factors(kept.rows, kept.columns, count, bool(best <= TOLERANCE))


def line_factor(positive: Floats, negative: Floats | None, totals: Floats) -> Floats:
    """The root of `positive f - negative / f = totals`, in the form that does not cancel."""
    if negative is None:
        factors, empty = totals / positive, positive == 0
    else:
        root = np.hypot(totals, 2 * np.sqrt(positive) * np.sqrt(negative))
        factors = np.where(totals > 0, (totals + root) / (2 * positive), 2 * negative / (root - totals))
        empty = (positive == 0) & (negative == 0)
    return np.where(np.isnan(totals) | (empty & (totals == 0)), 1.0, factors)


def apply_factors(Z: Any, r: Floats, s: Floats, N: Any, out: Floats | None = None) -> Any:
    """The scaled table, of the kind of `Z`. `out` may be `Z` itself."""
    if sparse.issparse(Z):
        both = np.repeat(r, np.diff(Z.indptr)) * s[Z.indices]
        table = Z.copy()
        table.data = np.where(Z.data > 0, Z.data * both, Z.data / both)
        return table
    if is_lazy(Z):
        scaled = Z * r[:, None] * s
        return scaled if N is None else np.where(Z < 0, Z / r[:, None] / s, scaled)
    table = np.empty_like(Z) if out is None else out
    cells, turned = along_memory(Z)
    lines, first, second = (table.T, s, r) if turned else (table, r, s)
    # Factors that did not converge may be huge. Callers measure the result.
    with np.errstate(over="ignore", invalid="ignore"):
        for k in row_blocks(cells):
            np.multiply(cells[k], second, out=lines[k])
            lines[k] *= first[k, None]
    if N is not None:
        cells = sparse.coo_array(N)
        table[cells.row, cells.col] = -cells.data / r[cells.row] / s[cells.col]
    return table


def has_vanishing_cells(Z: Any, factors: Factors, N: Any, room: Floats | None) -> bool:
    """Whether the sweeps may have met the totals by all but wiping out a cell."""
    r, s = factors.rows, factors.columns
    if np.ptp(np.log(r)) + np.ptp(np.log(s)) < -np.log(SHRUNK):
        return False
    table = apply_factors(Z, r, s, N, room)
    negative = None if N is None else negatives(table)
    down, across = (gross_sums(table, axis, negative) for axis in (1, 0))
    least = SHRUNK * max(1.0, down.sum() / (gross_sums(Z, 0, N).sum() or 1.0))

    def vanishing(x: Any, x0: Any, row_sums: Floats, column_sums: Floats) -> bool:
        x = abs(x)
        return bool(
            ((x < least * abs(x0)) & ((x < NEGLIGIBLE * row_sums) | (x < NEGLIGIBLE * column_sums))).any()
        )

    if sparse.issparse(Z):
        return vanishing(table.data, Z.data, np.repeat(down, np.diff(Z.indptr)), across[Z.indices])
    return any(
        vanishing(table[k], Z[k], down[k, None], across)
        for k in ([slice(None)] if is_lazy(Z) else row_blocks(Z))
    )
