"""RAS and GRAS by sweeps over the factors alone.

    x[i,j] = r[i] P[i,j] s[j] - N[i,j] / (r[i] s[j])

`P` holds the positive cells and `N` the sizes of the negative ones. A sweep is a few matrix-vector products;
the table itself is formed once, by the caller.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from sam.numerics.arrays import Floats
from sam.numerics.fixed_point import mixed
from sam.numerics.program import TOLERANCE, relative

_AIM = 1e-13
_MOST_SWEEPS = 500
_PATIENCE = 60
_MEMORY = 12


@dataclass(frozen=True)
class Factors:
    rows: Floats
    columns: Floats
    sweeps: int
    settled: bool


def scale(Z: Any, u: Floats, v: Floats) -> Factors:
    """Factors that take `Z` (dense or sparse) to row totals `u` and column totals `v`; 1 where those are NaN.

    Anderson's method extrapolates the logarithms of `s`. Where that makes the misses much worse, it starts
    afresh with a plain sweep from the best point so far.
    """
    P, N = _split(Z)
    logs, best, best_at, previous = np.zeros(len(v)), np.inf, 0, np.inf
    kept, restart = (np.ones(len(u)), np.ones(len(v))), logs
    history: list[tuple[Floats, Floats]] = []
    with np.errstate(all="ignore"):
        for sweep in range(1, _MOST_SWEEPS + 1):
            s = np.exp(logs)
            r = _factor(P @ s, None if N is None else N @ (1 / s), u)
            positive, negative = r @ P, None if N is None else (1 / r) @ N
            drawn = 0.0 if negative is None else negative / s
            misses = relative(positive * s - drawn - v, np.maximum(positive * s + drawn, np.abs(v)))
            swept = np.log(_factor(positive, negative, v))
            sound = np.isfinite(swept).all() and np.isfinite(np.log(r)).all()
            worst = misses[~np.isnan(v)].max(initial=0.0) if sound else np.inf
            if worst < best:
                best_at = sweep if worst < 0.9 * best else best_at
                best, kept, restart = worst, (r, s), swept
            if best <= _AIM or (best <= TOLERANCE and worst > previous) or sweep - best_at > _PATIENCE:
                break
            previous = worst
            if not worst < 100 * best:
                if len(history) < 2 and not sound:
                    break
                logs, history = restart, []
                continue
            history = [*history[-_MEMORY:], (swept, (swept - logs))]
            logs = mixed(history)
    return Factors(*kept, sweep, bool(best <= TOLERANCE))


def _split(Z: Any) -> tuple[Any, Any]:
    if Z.min() >= 0:
        return Z, None
    if sparse.issparse(Z):
        return Z.maximum(0), (-Z).maximum(0)
    rows, columns = np.nonzero(Z < 0)
    return np.maximum(Z, 0), sparse.csr_array((-Z[rows, columns], (rows, columns)), shape=Z.shape)


def _factor(positive: Floats, negative: Floats | None, totals: Floats) -> Floats:
    """The root of `positive f - negative / f = totals`, in the form that does not cancel."""
    if negative is None:
        factors, empty = totals / positive, positive == 0
    else:
        root = np.hypot(totals, 2 * np.sqrt(positive) * np.sqrt(negative))
        factors = np.where(totals > 0, (totals + root) / (2 * positive), 2 * negative / (root - totals))
        empty = (positive == 0) & (negative == 0)
    return np.where(np.isnan(totals) | (empty & (totals == 0)), 1.0, factors)


def apply_factors(Z: Any, r: Floats, s: Floats) -> Any:
    """The scaled table, as a new array or CSR matrix."""
    if sparse.issparse(Z):
        both = np.repeat(r, np.diff(Z.indptr)) * s[Z.indices]
        table = Z.copy()
        table.data = np.where(Z.data > 0, Z.data * both, Z.data / both)
        return table
    table = Z * s
    table *= r[:, None]
    rows, columns = np.nonzero(Z < 0)
    table[rows, columns] = Z[rows, columns] / (r[rows] * s[columns])
    return table
