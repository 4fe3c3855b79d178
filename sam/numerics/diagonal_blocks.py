"""A rough inverse of `I - A`, from the blocks along its diagonal.

In a table of many regions most inputs are bought at home. With those rounds of spending solved exactly, an
iteration has only the trade between regions left to settle.
"""

from itertools import pairwise

import numpy as np
from scipy.linalg import lapack

from sam.numerics.arrays import Floats

_NEAR = 32
_FEWEST, _MOST = 48, 256


class DiagonalBlocks:
    def __init__(self, A: Floats) -> None:
        self._factors = []
        for start, end in pairwise(_cuts(A)):
            block = np.negative(A[start:end, start:end], order="F")
            block[np.diag_indices(end - start)] += 1
            factors, pivots, singular = lapack.dgetrf(block, overwrite_a=True)
            if not singular:
                self._factors.append((slice(start, end), factors, pivots))

    def solve(self, b: Floats, *, transposed: bool = False) -> Floats:
        x = b.copy()
        for own, factors, pivots in self._factors:
            x[own] = lapack.dgetrs(factors, pivots, b[own], trans=int(transposed))[0]
        return x


def _cuts(A: Floats) -> list[int]:
    """Where blocks start, and the last ends. Each cut is where the least crosses it, near the diagonal."""
    n, opened = len(A), np.zeros(len(A) + 1)
    for k in range(1, _NEAR + 1):
        sizes = np.abs(A.diagonal(k)) + np.abs(A.diagonal(-k))
        opened[1 : n - k + 1] += sizes
        opened[k + 1 :] -= sizes
    crossing, cuts, most = np.cumsum(opened), [0], min(_MOST, n // 8)
    while cuts[-1] + most < n:
        first = cuts[-1] + _FEWEST
        cuts.append(first + int(crossing[first : cuts[-1] + most + 1].argmin()))
    return [*cuts, n]
