"""Whether the rounds of spending `I + A + A^2 + ...` die away, and if not, why."""

from typing import Any

import numpy as np

from sam.numerics.arrays import Floats
from sam.numerics.linear_system import System, Unsolved
from sam.numerics.out_of_core import gross_sums, is_lazy, negatives_to_sum, operator

# A spectral radius this close to 1 may be 1 but for binary rounding.
MARGIN = 1e-9
_TIED = 1e-9
MOST_DENSE = 400
_MOST_GATHERED = 6000


def dominant(A: Any) -> tuple[float, Floats]:
    """The spectral radius, and the sizes of the entries of its eigenvector, as shares of their sum."""
    radius, vector = leading(A)
    return radius, np.abs(vector) / np.abs(vector).sum()


def leading(A: Any) -> tuple[float, Any]:
    """The spectral radius and its eigenvector, which may be complex."""
    n, values = A.shape[0], None
    products = operator(A) if is_lazy(A) else A
    if n > MOST_DENSE:
        from scipy.sparse.linalg import ArpackError, eigs

        try:
            values, vectors = eigs(products, k=1, v0=np.linspace(1, 2, n), maxiter=500, tol=1e-10)
            if values[0].real < (1 - _TIED) * abs(values[0]):
                rightmost = eigs(products, k=1, which="LR", v0=np.ones(n), maxiter=500, tol=1e-10)
                values, vectors = np.append(values, rightmost[0]), np.hstack([vectors, rightmost[1]])
        except ArpackError:
            if values is None and (n > _MOST_GATHERED or is_lazy(A)):
                raise Unsolved from None
    if values is None:
        values, vectors = np.linalg.eig(A if isinstance(A, np.ndarray) else products @ np.eye(n))
    # Round a cycle, several eigenvalues are of one size. Only the positive one's vector has a meaning.
    k = int(np.argmax(np.where(np.abs(values) >= (1 - _TIED) * np.abs(values).max(), values.real, -np.inf)))
    return float(abs(values[k])), vectors[:, k]


def is_productive(system: System) -> bool:
    """Whether the spectral radius is under 1. Eigenvalues are a last resort, for signed matrices."""
    A = system.A
    negative = negatives_to_sum(A)
    for axis in (0, 1):
        sizes = gross_sums(A, axis, negative)
        if sizes.max() < 1 - MARGIN:
            return True
        if negative is None and sizes.min() >= 1 - MARGIN:
            return False
    # For a matrix with no negative cell, any positive p with A'p < p proves it, and there is one if it holds.
    if negative is not None:
        system = System(abs(A) if system.size <= MOST_DENSE else operator(A, negative))
    try:
        p = system.solve(np.ones((system.size, 1)), transposed=True)
        if p.min() > 0 and p.max() < 1 / MARGIN:
            return True
    except Unsolved:
        pass
    return dominant(A)[0] < 1 - MARGIN
