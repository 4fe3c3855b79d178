"""Solve `x = A x + b` from products with `A` alone."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from sam.numerics.arrays import Floats
from sam.numerics.out_of_core import times

_RESTART = 80
_AIM = 1e-12
# An unknown under this share of the largest is as good as zero.
_NEGLIGIBLE = 1e-11


def iterate(
    A: Any, b: Floats, cycles: int, roughly: Callable[[Floats], Floats] | None = None
) -> Floats | None:
    """By GMRES, restarted up to so many times. None if it stalls. `roughly` is a preconditioner.

    GMRES makes the norm of the residual small, which says little of a small sector. So the solution is
    refined until each equation holds to its own size, or until only rounding is left.
    """
    last = np.zeros((2, len(b)))

    def product(x: Floats) -> Floats:
        """GMRES ends on the product with its answer, which is then measured."""
        if not np.array_equal(x, last[0]):
            last[:] = x, times(A, x)
        return np.asarray(last[1])

    system = LinearOperator(A.shape, lambda x: x - product(x), dtype=float)
    inverse = None if roughly is None else LinearOperator(A.shape, roughly, dtype=float)
    x: Floats = np.zeros(len(b))
    residual = b
    for tolerance in (1e-14, 1e-6, 1e-6):
        if not residual.any():
            return x
        # A power of two changes no digit.
        unit = np.ldexp(0.5, np.frexp(np.abs(residual).max())[1])
        with np.errstate(all="ignore"):
            step, _ = gmres(
                system, residual / unit, rtol=tolerance, restart=_RESTART, maxiter=cycles, M=inverse
            )
            x += unit * step
            bought = unit * product(x / unit)
        residual, sizes = b + bought - x, np.abs(x) + np.abs(bought) + np.abs(b)
        if not np.isfinite(sizes).all():
            return None
        if (np.abs(residual) <= _AIM * np.maximum(sizes, _NEGLIGIBLE * sizes.max())).all():
            return x
        if not np.abs(residual).max() <= _AIM * sizes.max():
            return None
    return x
