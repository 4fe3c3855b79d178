"""Whether the rounds of spending `I + A + A^2 + ...` die away, and if not, why."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, eigs

from sam.numerics.arrays import Floats
from sam.numerics.linear import System, Unsolved

# A spectral radius this close to 1 may be 1 but for binary rounding.
MARGIN = 1e-9
_MOST_DENSE = 400


def dominant(A: Any) -> tuple[float, Floats]:
    """The spectral radius, and the sizes of the entries of its eigenvector, as shares of their sum."""
    values = None
    if A.shape[0] > _MOST_DENSE:
        try:
            values, vectors = eigs(A, k=1, v0=np.linspace(1, 2, A.shape[0]), maxiter=500)
        except ArpackError:
            values = None
    if values is None:
        values, vectors = np.linalg.eig(A.toarray() if sparse.issparse(A) else A)
    k = int(np.argmax(np.abs(values)))
    sizes = np.abs(vectors[:, k])
    return float(abs(values[k])), sizes / sizes.sum()


def is_productive(system: System) -> bool:
    """Whether the spectral radius is under 1. Eigenvalues are a last resort, for signed matrices."""
    A = system.A
    signed = A.min() < 0
    sizes = abs(A) if signed else A
    if min(sizes.sum(axis=0).max(), sizes.sum(axis=1).max()) < 1 - MARGIN:
        return True
    # For a matrix with no negative cell, any positive p with A'p < p proves it, and there is one if it holds.
    try:
        p = (System(sizes) if signed else system).solve(np.ones((system.size, 1)), transposed=True)
        if p.min() > 0 and p.max() < 1 / MARGIN:
            return True
    except Unsolved:
        pass
    return dominant(A)[0] < 1 - MARGIN
