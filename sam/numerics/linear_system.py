"""Solve `(I - A) x = b`, and its transpose, by iteration or from one factorisation."""

import warnings
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from sam.numerics.arrays import Floats, Ints
from sam.numerics.out_of_core import along_memory, is_sparse, times
from sam.numerics.program import TOLERANCE

if TYPE_CHECKING:
    from sam.numerics.diagonal_blocks import DiagonalBlocks

_SMALL, _LARGE = 128, 1200
# Beyond this, sparse factors may fill all the memory there is.
_MOST_SPARSE = 30_000


class Unsolved(Exception):
    """The system is singular, or so nearly so that a solution misses its equations."""


class System:
    """`A` is a square array, a sparse matrix, a dask array or a linear operator.

    A large system is solved by iteration, until that has cost as much as factorising it would, or stalls.
    """

    def __init__(self, A: Any) -> None:
        self.A, self.size = A, int(A.shape[0])
        n, held = self.size, is_sparse(A)
        self._can_factorise = isinstance(A, np.ndarray) or (held and n <= _MOST_SPARSE)
        # The right-hand sides that are worth iterating on. Sparse factors fill in, so they cost more.
        self._patience = 0 if n < _LARGE else n // 20 if held else n // 600

    def expect(self, solves: int) -> None:
        """Say how many right-hand sides are to come."""
        self._patience = self._patience if solves <= self._patience else 0

    @cached_property
    def _factors(self) -> Any:
        """A large dense matrix is factorised as it lies in memory, which may be as its transpose."""
        try:
            if is_sparse(self.A):
                return scipy.sparse.linalg.splu(
                    scipy.sparse.csc_array(scipy.sparse.eye_array(self.size) - self.A)
                )
            cells, turned = along_memory(self.A) if self.size >= _LARGE else (self.A.T, True)
            matrix = np.negative(cells.T, order="F")
            matrix[np.diag_indices(self.size)] += 1
            with warnings.catch_warnings():
                warnings.simplefilter("error", scipy.linalg.LinAlgWarning)
                return scipy.linalg.lu_factor(matrix, overwrite_a=True, check_finite=False), not turned
        except (RuntimeError, scipy.linalg.LinAlgWarning):
            raise Unsolved from None

    @cached_property
    def _inverse(self) -> Floats:
        """Of a small dense system, which NumPy inverts far sooner than SciPy is loaded."""
        try:
            return np.asarray(np.linalg.inv(np.eye(self.size) - self.A))
        except np.linalg.LinAlgError:
            raise Unsolved from None

    def solve(self, b: Floats, *, transposed: bool = False) -> Floats:
        """`b` has one column for each right-hand side. Each solution is measured against its equations."""
        if (x := self._iterated(b, transposed)) is not None:
            return x
        x = self._directly(b, transposed)
        if not np.isfinite(x).all():
            raise Unsolved
        bought = times(self.A.T if transposed else self.A, x)
        sizes = np.abs(x).max(axis=0) + np.abs(bought).max(axis=0)
        if (np.abs(x - bought - b).max(axis=0) > TOLERANCE * sizes).any():
            raise Unsolved
        return x

    def unchecked(self, b: Floats, *, transposed: bool = False) -> Floats:
        """For the inner steps of a method that measures its own result."""
        x = self._iterated(b, transposed)
        return self._directly(b, transposed) if x is None else x

    @cached_property
    def _blocks(self) -> "DiagonalBlocks":
        from sam.numerics.diagonal_blocks import DiagonalBlocks

        return DiagonalBlocks(self.A)

    def _iterated(self, b: Floats, transposed: bool) -> Floats | None:
        """Iteration measures its own result. None if it is time to factorise."""
        if not b.size:
            return b.copy()
        columns = b.reshape(len(b), -1).T
        if len(columns) <= self._patience or not self._can_factorise:
            from sam.numerics.krylov import iterate

            self._patience, found = self._patience - len(columns), []
            roughly = partial(self._blocks.solve, transposed=transposed) if self._is_dense else None
            for column in columns:
                x = iterate(self.A.T if transposed else self.A, column, 2 if self._is_dense else 30, roughly)
                if x is None:
                    break
                found.append(x)
            else:
                return np.array(found).T.reshape(b.shape)
            if not self._can_factorise:
                raise Unsolved
        self._patience = 0
        return None

    def _directly(self, b: Floats, transposed: bool) -> Floats:
        if self._is_dense and self.size <= _SMALL:
            A, L = (self.A.T, self._inverse.T) if transposed else (self.A, self._inverse)
            with np.errstate(all="ignore"):
                rough = L @ b
                # One step of refinement makes this as accurate as solving from the factors.
                return np.asarray(rough + L @ (b - rough + A @ rough))
        columns = b.reshape(len(b), -1).T
        if is_sparse(self.A):
            return np.asarray(self._factors.solve(b, "T" if transposed else "N"))
        factors, turned = self._factors
        solve = partial(scipy.linalg.lu_solve, factors, trans=int(transposed != turned), check_finite=False)
        # LAPACK repacks the factors for more than one column, which a few do not repay.
        few = self.size >= _LARGE and len(columns) < 4
        return np.asarray(np.array(list(map(solve, columns))).T.reshape(b.shape) if few else solve(b))

    @property
    def _is_dense(self) -> bool:
        return isinstance(self.A, np.ndarray)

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
