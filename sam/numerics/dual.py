"""Minimum cross-entropy under linear constraints, by Newton's method on the dual.

    minimise    sum(|x0| (z ln z - z + 1)),  z = x / x0
    subject to  G x = c

The solution is `x = x0 exp(sign(x0) G'm)`, where the multipliers `m` minimise the convex function
`sum(|x|) - c'm`. Its gradient is `G x - c` and its Hessian `G |x|^ G'`: one row a constraint, not one a cell.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, cg

from sam.numerics.arrays import Floats

TOLERANCE = 1e-10
_AIM = 1e-14
_MOST_STEPS = 200
_LARGEST_LOG_STEP = 20.0
_FACTORISE_UP_TO = 500
_FACTORISE_AT_MOST = 12_000
# Redundant constraints make the Hessian singular. A ridge picks one of the equivalent steps.
_RIDGES = (1e-13, 1e-10, 1e-7)


@dataclass(frozen=True)
class Solution:
    """Where the iterations ended. An infeasible problem ends here too, so the caller must judge `misses`:
    `|G x - c|`, each constraint against the gross size of its own terms.
    """

    x: Floats
    iterations: int
    misses: Floats


def minimise_entropy(x0: Floats, G: sparse.csr_array, c: Floats) -> Solution:
    """Solve for cells `x0` (n, none of them zero), constraints `G` (m by n) and targets `c` (m)."""
    # A power of two changes no digit, and keeps products of cells clear of overflow.
    unit = 2.0 ** np.round(np.log2(np.abs(x0).max())) if x0.size else 1.0
    x, c = x0 / unit, c / unit
    sign, gross = np.sign(x0), abs(G)
    previous = np.inf
    for iteration in range(_MOST_STEPS + 1):
        residual = G @ x - c
        size = np.maximum(gross @ np.abs(x), np.abs(c))
        misses = np.abs(residual) / np.where(size > 0, size, 1.0)
        worst = misses.max(initial=0.0)
        # A table that already passes is left alone; any other is polished while that still pays.
        settled = worst <= TOLERANCE and (iteration == 0 or worst <= _AIM or worst > previous / 2)
        if settled or iteration == _MOST_STEPS:
            break
        previous = worst
        direction = _newton_direction(G, np.abs(x), residual)
        log_step = sign * (G.T @ direction)
        length = _step_length(np.abs(x), log_step, slope=float(residual @ direction))
        stepped = x * np.exp(length * log_step)
        # Cells that run off to nothing or to infinity are the mark of an infeasible problem.
        if length == 0 or np.abs(stepped).min() < 1e-250 or np.abs(stepped).max() > 1e100:
            break
        x = stepped
    return Solution(x * unit, iteration, misses)


def _newton_direction(G: sparse.csr_array, weights: Floats, residual: Floats) -> Floats:
    """Solve `G W G' d = -residual`, scaled to a unit diagonal so that small accounts count too."""
    diagonal = G.power(2) @ weights
    scale = np.divide(1.0, np.sqrt(diagonal), out=np.zeros_like(diagonal), where=diagonal > 0)
    right = -scale * residual
    order = len(right)
    if order > _FACTORISE_UP_TO:

        def product(v: Floats) -> Floats:
            result: Floats = scale * (G @ (weights * (G.T @ (scale * v)))) + _RIDGES[0] * v
            return result

        operator = LinearOperator((order, order), matvec=product, dtype=float)
        can_factorise = order <= _FACTORISE_AT_MOST
        solved, failed = cg(operator, right, rtol=1e-8, atol=0.0, maxiter=100 if can_factorise else 5000)
        if not failed or not can_factorise:
            return np.asarray(scale * solved)
    hessian = (G @ sparse.diags_array(weights) @ G.T).toarray() * scale * scale[:, None]
    for ridge in _RIDGES:
        np.fill_diagonal(hessian, 1 + ridge)
        try:
            return np.asarray(scale * linalg.cho_solve(linalg.cho_factor(hessian), right))
        except linalg.LinAlgError:
            continue
    return np.asarray(scale * right)


def _step_length(sizes: Floats, log_step: Floats, slope: float) -> float:
    """Backtrack until the dual falls enough; 0 if it never does.

    The fall is summed from the cells' changes. Subtracting two values of the dual would lose it to rounding
    long before the small accounts balance.
    """
    largest = np.abs(log_step).max(initial=0.0)
    if not (slope < 0 and 0 < largest < np.inf):
        return 0.0
    length = min(1.0, _LARGEST_LOG_STEP / largest)
    for _ in range(50):
        u = length * log_step
        curvature = np.where(np.abs(u) < 1e-5, u * u / 2, np.expm1(u) - u)
        if sizes @ curvature <= -0.75 * length * slope:
            return float(length)
        length /= 2
    return 0.0
