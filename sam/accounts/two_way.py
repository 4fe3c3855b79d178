"""A caller's two-way table of any kind, and results in the same kind."""

from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import scipy

from sam.accounts.operands import as_frame
from sam.accounts.sam_table import SAM, with_flows
from sam.accounts.source import Source, name_cell
from sam.errors import SamError
from sam.labels import require_unique, show
from sam.numerics.arrays import Floats
from sam.numerics.out_of_core import is_lazy, is_sparse, sums

_BORROWED_FROM = 10**6


@dataclass(frozen=True)
class Rectangle:
    """`values` is an array, a CSR matrix if the table was sparse, or a dask array.

    Unless it is `owned`, it may be the caller's own memory.
    """

    values: Any
    labels: tuple[pd.Index, pd.Index]
    given: Any
    owned: bool = True
    finite: bool = False

    @classmethod
    def of(cls, table: Any, what: str, *, borrow: bool = False) -> "Rectangle":
        """To `borrow` is to use a large table where it is, and to take a dask array.

        What is to outlive the call must be `detached`.
        """
        data: Any = table.flows if isinstance(table, SAM) else table
        labels, owned = data.axes if isinstance(data, pd.DataFrame) else None, True
        if labels and _is_sparse_frame(data):
            data = data.astype(pd.SparseDtype(float, 0.0))
            data = data.sparse.to_coo()
        if is_sparse(data) and data.ndim == 2 and data.dtype.kind in "biuf":
            values = scipy.sparse.csr_array(data, dtype=float, copy=True)
            values.sum_duplicates()
            values.eliminate_zeros()
            if np.isinf(values.data).any():
                raise SamError(f"The {what} holds an infinite cell. Give finite numbers.")
            labels = labels or [pd.RangeIndex(size) for size in values.shape]
        elif borrow and is_lazy(lazy := data.data if hasattr(data, "dims") else data):
            values, labels, owned = _floats(lazy, what), _lazy_labels(data), False
        else:
            frame = as_frame(data, what, infinite=True, copy=False)
            owned = not borrow or frame.size < _BORROWED_FROM
            values, labels = frame.to_numpy(copy=owned), frame.axes
            if not owned and not (values.flags.forc and values.flags.aligned):
                values, owned = values.copy(), True
            # While this is held, pandas 3 copies the caller's table before any edit to it.
            table = table.copy(deep=False) if isinstance(table, pd.DataFrame) else table
        if not all(values.shape):
            raise SamError(f"The {what} is empty. It needs at least one row and one column.")
        for axis, name in zip(labels, ("rows", "columns"), strict=True):
            require_unique(axis, name)
        finite = np.isfinite(sums(values, 0))
        if is_lazy(values) and not finite.all():
            raise SamError(
                f"Column {show(labels[1][int(finite.argmin())])} of the {what} holds a cell that is unknown "
                "(NaN) or infinite. Give a finite number."
            )
        if isinstance(values, np.ndarray) and not finite.all():
            as_frame(data, what, copy=False)  # names any infinite cell
        return cls(values, (labels[0], labels[1]), table, owned, bool(finite.all()))

    def own(self, why: str) -> "Rectangle":
        """With values that may be written to."""
        if is_lazy(self.values):
            raise SamError(
                f"This takes the table in memory, since {why}. If it fits, call its compute() first."
            )
        return self if self.owned else replace(self, values=self.values.copy(order="K"), owned=True)

    def detached(self) -> "Rectangle":
        """With nothing that the caller could still edit. `given` keeps its kind and its labels."""
        given = self.given
        values = self.values.copy() if is_lazy(self.values) else self.own("").values
        if isinstance(given, SAM):
            given = deepcopy(given)
        elif isinstance(given, pd.DataFrame):
            given = pd.DataFrame()
            given.attrs = deepcopy(self.given.attrs)
        elif is_sparse(given):
            given = type(given)((1, 1))
        else:
            given = given.copy(data=values) if hasattr(given, "dims") else values
        labels = self.labels[0].copy(), self.labels[1].copy()
        return replace(self, values=values, labels=labels, given=given, owned=True)

    def unknown(self) -> bool:
        return not self.finite and bool(np.isnan(sums(self.values, 0)).any())

    def name(self, i: int, j: int) -> str:
        given = self.given
        source = given.source if isinstance(given, SAM) else getattr(given, "attrs", {}).get("source")
        return name_cell(source if isinstance(source, Source) else None, self.labels[0][i], self.labels[1][j])

    def table(self, values: Any) -> Any:
        given, (index, columns) = self.given, self.labels
        if is_sparse(given):
            return type(given)(values)
        if is_sparse(values):
            frame = pd.DataFrame.sparse.from_spmatrix(values, index, columns)  # type: ignore[attr-defined]
            # Some versions of pandas take the cells that a sparse matrix leaves out to be NaN.
            return frame.fillna(0.0).astype(pd.SparseDtype(float, 0.0))
        if isinstance(given, SAM):
            return with_flows(given, values)
        if isinstance(given, pd.DataFrame):
            return pd.DataFrame(values, index=index, columns=columns, copy=False)
        return given.copy(data=values) if hasattr(given, "dims") else values

    def to_frame(self) -> pd.DataFrame:
        """A labelled copy of dense values. Its `attrs` are the caller's, or a SAM's source and unit."""
        given, frame = self.given, pd.DataFrame(self.values.copy(order="K"), *self.labels, copy=False)
        is_sam = isinstance(given, SAM)
        frame.attrs = (
            {"source": given.source, "unit": given.unit} if is_sam else deepcopy(getattr(given, "attrs", {}))
        )
        return frame

    def line(self, values: Floats, axis: int) -> Any:
        """One value for each row (0) or column (1)."""
        if isinstance(self.given, pd.DataFrame | SAM):
            return pd.Series(values, index=self.labels[axis])
        if hasattr(self.given, "dims"):
            if len(set(self.given.dims)) == 1:
                return type(self.given)(pd.Series(values, self.labels[axis]), dims=self.given.dims[:1])
            one = self.given.isel({self.given.dims[1 - axis]: 0}, drop=True)
            return type(one)(values, one.coords, one.dims, one.name).copy()
        return values


def _is_sparse_frame(frame: pd.DataFrame) -> bool:
    return not frame.empty and all(isinstance(d, pd.SparseDtype) and d.fill_value == 0 for d in frame.dtypes)


def _floats(lazy: Any, what: str) -> Any:
    if not isinstance(lazy._meta, np.ndarray):  # noqa: SLF001
        raise SamError(
            f"The {what} has chunks that are not NumPy arrays. Make them dense, or pass one sparse matrix."
        )
    if lazy.ndim != 2 or lazy.dtype.kind not in "iuf" or np.isnan(lazy.shape).any():
        raise SamError(f"The {what} must hold numbers, in two dimensions whose lengths are known.")
    return lazy.astype(float)


def _lazy_labels(data: Any) -> list[pd.Index]:
    return list(map(data.get_index, data.dims) if hasattr(data, "dims") else map(pd.RangeIndex, data.shape))
