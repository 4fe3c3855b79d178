"""Solve `(I - A) x = b`, and its transpose, from one factorisation."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from sam.numerics.arrays import Floats, Ints
from sam.numerics.program import TOLERANCE


class Unsolved(Exception):
    """The system is singular, or so nearly so that a solution misses its equations."""


class System:
    """`A` is a square array or a sparse matrix. It is factorised when first needed."""

    def __init__(self, A: Any) -> None:
        self.A, self.size = A, int(A.shape[0])

    @cached_property
    def _factors(self) -> Any:
        try:
            if sparse.issparse(self.A):
                return splu(sparse.csc_array(sparse.eye_array(self.size) - self.A))
            matrix = np.negative(self.A, order="F")
            matrix[np.diag_indices(self.size)] += 1
            with warnings.catch_warnings():
                warnings.simplefilter("error", linalg.LinAlgWarning)
                return linalg.lu_factor(matrix, overwrite_a=True, check_finite=False)
        except (RuntimeError, linalg.LinAlgWarning):
            raise Unsolved from None

    def solve(self, b: Floats, *, transposed: bool = False) -> Floats:
        """`b` has one column for each right-hand side. Each solution is measured against its equations."""
        if not b.size:
            return b.copy()
        x: Floats
        if sparse.issparse(self.A):
            x = self._factors.solve(b, "T" if transposed else "N")
        else:
            x = linalg.lu_solve(self._factors, b, trans=int(transposed), check_finite=False)
        if not np.isfinite(x).all():
            raise Unsolved
        bought = (self.A.T if transposed else self.A) @ x
        sizes = np.abs(x).max(axis=0) + np.abs(bought).max(axis=0)
        if (np.abs(x - bought - b).max(axis=0) > TOLERANCE * sizes).any():
            raise Unsolved
        return x

    def columns(self, chosen: Ints, *, transposed: bool = False) -> Floats:
        """Some columns of the inverse."""
        units = np.zeros((self.size, len(chosen)))
        units[chosen, np.arange(len(chosen))] = 1
        return self.solve(units, transposed=transposed)

    def solve_holding(self, b: Floats, held: Ints, values: Floats, *, transposed: bool = False) -> Floats:
        """The solution in which the `held` unknowns take these values, and their equations are dropped."""
        b = b.copy()
        b[held] = 0
        x, L = self.solve(b, transposed=transposed), self.columns(held, transposed=transposed)
        try:
            x += L @ np.linalg.solve(L[held], values - x[held])
        except np.linalg.LinAlgError:
            raise Unsolved from None
        if (np.abs(x[held] - values) > TOLERANCE * (np.abs(x).max(axis=0) + np.abs(b).max(axis=0))).any():
            raise Unsolved
        x[held] = values
        return x
