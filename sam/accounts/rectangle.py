"""A caller's two-way table of any kind, and results in the same kind."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from sam.accounts.matrix import SAM, with_flows
from sam.accounts.operands import as_frame
from sam.accounts.source import Source, name_cell
from sam.errors import SamError
from sam.labels import require_unique
from sam.numerics.arrays import Floats


@dataclass(frozen=True)
class Rectangle:
    """`values` is our own copy: an array, or a CSR matrix if the table was sparse."""

    values: Any
    labels: tuple[pd.Index, pd.Index]
    given: Any

    @classmethod
    def of(cls, table: Any, what: str) -> "Rectangle":
        data: Any = table.flows if isinstance(table, SAM) else table
        labels = data.axes if isinstance(data, pd.DataFrame) else None
        if labels and _is_sparse_frame(data):
            data = data.astype(pd.SparseDtype(float, 0.0))
            data = data.sparse.to_coo()
        if sparse.issparse(data) and data.ndim == 2 and data.dtype.kind in "biuf":
            values = sparse.csr_array(data, dtype=float, copy=True)
            values.sum_duplicates()
            values.eliminate_zeros()
            if np.isinf(values.data).any():
                raise SamError(f"The {what} holds an infinite cell. Give finite numbers.")
            labels = labels or [pd.RangeIndex(size) for size in values.shape]
        else:
            frame = as_frame(data, what)
            values, labels = frame.to_numpy(copy=True), frame.axes
        if not all(values.shape):
            raise SamError(f"The {what} is empty. It needs at least one row and one column.")
        for axis, name in zip(labels, ("rows", "columns"), strict=True):
            require_unique(axis, name)
        return cls(values, (labels[0], labels[1]), table)

    def name(self, i: int, j: int) -> str:
        given = self.given
        source = given.source if isinstance(given, SAM) else getattr(given, "attrs", {}).get("source")
        return name_cell(source if isinstance(source, Source) else None, self.labels[0][i], self.labels[1][j])

    def table(self, values: Any) -> Any:
        given, (index, columns) = self.given, self.labels
        if sparse.issparse(given):
            return type(given)(values)
        if sparse.issparse(values):
            frame = pd.DataFrame.sparse.from_spmatrix(values, index, columns)  # type: ignore[attr-defined]
            # Some versions of pandas take the cells that a sparse matrix leaves out to be NaN.
            return frame.fillna(0.0).astype(pd.SparseDtype(float, 0.0))
        if isinstance(given, SAM):
            return with_flows(given, values)
        if isinstance(given, pd.DataFrame):
            return pd.DataFrame(values, index=index, columns=columns, copy=False)
        return given.copy(data=values) if hasattr(given, "dims") else values

    def line(self, values: Floats, axis: int) -> Any:
        """One value for each row (0) or column (1)."""
        if isinstance(self.given, pd.DataFrame | SAM):
            return pd.Series(values, index=self.labels[axis])
        if hasattr(self.given, "dims"):
            return self.given.sum(self.given.dims[1 - axis], keep_attrs=False).copy(data=values)
        return values


def _is_sparse_frame(frame: pd.DataFrame) -> bool:
    return not frame.empty and all(isinstance(d, pd.SparseDtype) and d.fill_value == 0 for d in frame.dtypes)
