"""Passes over a table that is too large to copy: an array, a CSR matrix, or a dask array."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from sam.numerics.arrays import Floats, Ints

# So many cells stay in the processor's cache from one operation to the next.
_STRIP = 2**16


def is_lazy(table: Any) -> bool:
    """Whether this is a dask array. Dask is never imported for callers who don't use it."""
    return hasattr(table, "map_blocks") and hasattr(table, "numblocks")


def is_sparse(table: Any) -> bool:
    """Whether this is a sparse matrix. There can be none before SciPy's slow import of them."""
    return "scipy.sparse" in sys.modules and bool(scipy.sparse.issparse(table))


def row_blocks(table: Any) -> Iterator[slice]:
    """The rows, a few at a time."""
    step = max(_STRIP // table.shape[1], 1)
    return (slice(k, k + step) for k in range(0, table.shape[0], step))


def along_memory(table: Floats) -> tuple[Floats, bool]:
    """The table or its transpose, whichever has its rows in one piece; and whether it was turned."""
    turned = abs(table.strides[0]) < abs(table.strides[1])
    return (table.T if turned else table), turned


def times(table: Any, x: Floats) -> Floats:
    """`table @ x`, computed at once.

    NumPy and SciPy may each bring a BLAS, whose idle threads slow the other's. The solvers use SciPy's.
    """
    if isinstance(table, np.ndarray) and table.size > _STRIP and table.flags.forc and 0 < x[0].size < 4:
        cells, turned = along_memory(table)
        blas = scipy.linalg.blas
        gemv = blas.sgemv if table.dtype == x.dtype == np.float32 else blas.dgemv
        columns = [gemv(1.0, cells.T, own, trans=not turned) for own in x.reshape(len(x), -1).T]
        return np.array(columns).T.reshape(len(table), *x.shape[1:])
    return np.asarray(table @ x)


def sums(table: Any, axis: int) -> Floats:
    """As a product, which is faster than adding up."""
    with np.errstate(all="ignore"):
        return times(table if axis else table.T, np.ones(table.shape[axis]))


def negatives_to_sum(table: Any) -> Any:
    """As `negatives`, for `gross_sums` and `operator` alone: a small array needs no sparse matrix."""
    if isinstance(table, np.ndarray) and table.size <= _STRIP:
        return np.maximum(-table, 0) if table.min() < 0 else None
    return negatives(table)


def gross_sums(table: Any, axis: int, negative: Any) -> Floats:
    """Of the cells' sizes, given the `negative` ones."""
    return sums(table, axis) + (0 if negative is None else 2 * sums(negative, axis))


def square_sums(table: Floats, axis: int) -> Floats:
    return np.asarray(np.einsum("ij,ij->i" if axis else "ij,ij->j", table, table))


def places(chosen: Any) -> tuple[Ints, Ints]:
    """As `np.nonzero` of a table of flags, in a fraction of the time."""
    return np.divmod(np.flatnonzero(chosen), chosen.shape[1])


def negatives(table: Any) -> Any:
    """The sizes of the negative cells: a CSR matrix, or a dask array for one. None if there are none."""
    if not float(table.min()) < 0:
        return None
    if is_lazy(table):
        return np.maximum(-table, 0)
    if is_sparse(table):
        return scipy.sparse.csr_array((-table).maximum(0))
    cells, turned = along_memory(table)
    flat = np.concatenate(
        [np.flatnonzero(cells[k] < 0) + k.start * cells.shape[1] for k in row_blocks(cells)]
    )
    rows, columns = np.divmod(flat, cells.shape[1])
    found = scipy.sparse.csr_array((-cells[rows, columns], (rows, columns)), shape=cells.shape)
    return scipy.sparse.csr_array(found.T) if turned else found


def operator(table: Any, negative: Any = None) -> "scipy.sparse.linalg.LinearOperator":
    """Products with the table; or with the sizes of its cells, if its `negative` ones are given."""

    def product(x: Floats, turned: bool = False) -> Floats:
        own = times(table.T if turned else table, x)
        return own if negative is None else own + 2 * times(negative.T if turned else negative, x)

    def back(x: Floats) -> Floats:
        return product(x, turned=True)

    return scipy.sparse.linalg.LinearOperator(table.shape, product, back, product, float, back)
