"""Solve `x = A x + b` from products with `A` alone."""

from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from sam.numerics.arrays import Floats
from sam.numerics.out_of_core import times

_RESTART = 80
_AIM = 1e-12
# An unknown under this share of the largest is as good as zero.
_NEGLIGIBLE = 1e-11


def iterate(A: Any, b: Floats, cycles: int) -> Floats | None:
    """By GMRES, restarted up to so many times. None if it stalls.

    GMRES makes the norm of the residual small, which says little of a small sector. So the solution is
    refined until each equation holds to its own size, or until only rounding is left.
    """
    system = LinearOperator(A.shape, lambda x: x - times(A, x), dtype=float)
    x: Floats = np.zeros(len(b))
    residual = b
    for tolerance in (1e-14, 1e-6, 1e-6):
        if not (unit := np.abs(residual).max()):
            return x
        with np.errstate(all="ignore"):
            step, _ = gmres(system, residual / unit, rtol=tolerance, restart=_RESTART, maxiter=cycles)
            x += unit * step
            bought = times(A, x)
        residual, sizes = b + bought - x, np.abs(x) + np.abs(bought) + np.abs(b)
        if (np.abs(residual) <= _AIM * np.maximum(sizes, _NEGLIGIBLE * sizes.max())).all():
            return x
        if not np.abs(residual).max() <= _AIM * sizes.max():
            return None
    return x
