"""The quick way to the least cross-entropy, where only totals and fixed cells are stated.

Whatever it can't finish is left to the general solver, which can tell what is in the way: unknown cells,
cells that must vanish, or statements that conflict.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sam.balancing.active_cells import ActiveCells
from sam.balancing.fixed_cells import clear, net_totals
from sam.numerics.arrays import Floats
from sam.numerics.circulation import circulate, on_circuits
from sam.numerics.out_of_core import negatives, negatives_to_sum, sums
from sam.numerics.program import TOLERANCE, above_dust, relative
from sam.numerics.scaling import apply_factors, has_vanishing_cells


@dataclass(frozen=True)
class Solution:
    """The balanced table, the solver's steps, and the largest miss."""

    flows: Floats
    steps: int
    residual: float


def already_balanced(Z: Floats) -> Solution | None:
    """With nothing stated, a small account's gap may be dust from the large ones."""
    if not np.isfinite(sums(Z, 0)).all():
        return None
    gaps, sizes, *_ = _lines(Z, negatives_to_sum(Z))
    residual = float(relative(gaps, above_dust(sizes)).max())
    return Solution(Z.copy(), 0, residual) if residual <= TOLERANCE else None


def scale_diagonally(Z: Floats, cells: ActiveCells, totals: Floats) -> Solution | None:
    """`Z` holds the fixed `cells` at their values. A total of NaN is free."""
    if not np.isfinite(sums(Z, 0)).all() or not on_circuits(Z, N := negatives(Z)):
        return None
    if (residual := largest_miss(Z, N, totals)) <= TOLERANCE:
        return Solution(Z.copy(), 0, residual)
    free, fixed = np.isnan(totals), cells.fixed
    rows, columns, values = cells.rows[fixed], cells.columns[fixed], cells.x0[fixed]
    counted = np.where((rows == columns) & free[rows], 0.0, values)
    u, v = (net_totals(np.nan_to_num(totals), at, counted) for at in (rows, columns))
    # What an account pays itself opens no gap, so it stays as it is unless the total is given.
    held = np.append(rows, np.flatnonzero(free)), np.append(columns, np.flatnonzero(free))
    P = np.maximum(Z, 0)
    for part in (P,) if N is None else (P, N):
        clear(part, *held)
    factors = circulate(P, N, u, v, free)
    r, s = factors.rows, factors.columns
    if not (factors.converged and r.min() * s.min() > TOLERANCE and r.max() * s.max() < 1 / TOLERANCE):
        return None
    if has_vanishing_cells(Z, factors, N, None):
        return None
    X = apply_factors(P, r, s, N, P)
    X[held] = Z[held]
    residual = largest_miss(X, negatives(X), totals)
    return Solution(X, factors.sweeps, residual) if residual <= TOLERANCE else None


def largest_miss(X: Floats, N: Any, totals: Floats) -> float:
    """Of any account's balance or total, as a share of its gross flows. `N` is `negatives(X)`."""
    gaps, sizes, receipts, gross = _lines(X, N)
    off = relative(receipts - totals, np.maximum(gross, np.abs(totals)))[~np.isnan(totals)]
    return float(np.append(relative(gaps, sizes), off).max())


def _lines(X: Floats, N: Any) -> tuple[Floats, Floats, Floats, Floats]:
    """Each account's gap and its size, which leaves out what it pays itself; its receipts and their size."""
    outlays, receipts = sums(X, 0), sums(X, 1)
    paid, received = (
        (outlays, receipts) if N is None else (outlays + 2 * sums(N, 0), receipts + 2 * sums(N, 1))
    )
    return receipts - outlays, paid + received - 2 * np.abs(X.diagonal()), receipts, received
