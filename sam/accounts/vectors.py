"""One or many vectors over a set of labels, of any kind, and results in the same kind."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.operands import as_frame, as_number, distinct_dims, is_labelled
from sam.errors import LabelError, SamError
from sam.labels import positions, require_unique, show, some_positions
from sam.numerics.arrays import Floats
from sam.numerics.out_of_core import is_sparse


@dataclass(frozen=True)
class Vectors:
    """`values` has a row for each label and a column for each case.

    `kind` is what came in: a DataArray with the labels' dimension first, the columns of a DataFrame, a
    Series, or the number of dimensions of a bare array.
    """

    values: Floats
    labels: pd.Index
    kind: Any
    dims: tuple[Hashable, ...] = ()

    @classmethod
    def of(
        cls,
        data: Any,
        labels: pd.Index,
        what: str,
        against: str,
        *,
        rest: float = 0.0,
        unlabelled: bool = False,
    ) -> "Vectors":
        """A dict may leave labels out, which take the value `rest`. A Series or a DataFrame may not.

        `unlabelled` says that the labels are only an array's positions, which give way to the data's own.
        """
        if isinstance(data, Mapping) and not hasattr(data, "data_vars"):
            values = np.full((len(labels), 1), rest)
            values[some_positions(data, labels, what=what, against=against), 0] = [
                as_number(value, f"In the {what}, the value for {show(key)}") for key, value in data.items()
            ]
            return cls(values, labels, pd.Series(dtype=float))
        frame, kind, dims = _as_columns(data, labels, what)
        if not is_labelled(data) or (hasattr(data, "dims") and kind.dims[0] not in data.indexes):
            if len(frame) != len(labels):
                raise LabelError(
                    f"The {what} have length {len(frame)}, but there are {len(labels)} {against}. Give one "
                    "for each, down the rows, best as a Series or a dict."
                )
        elif unlabelled and len(frame) == len(labels) and set(frame.index) != set(labels):
            labels = frame.index
        elif not frame.index.equals(labels):
            remedy = f", down the rows. To give only some {against}, pass a dict"
            frame = frame.iloc[positions(frame.index, labels, what=what, against=against, remedy=remedy)]
        values = frame.to_numpy()
        if np.isnan(values).any():
            missing = show(labels[np.argwhere(np.isnan(values))[0, 0]])
            raise SamError(f"The {what} have no value (NaN) for {missing}. Give a number, which may be 0.")
        return cls(values, labels, kind, dims)

    def single(self, what: str) -> Floats:
        if self.values.shape[1] != 1:
            raise SamError(
                f"The {what} have {self.values.shape[1]} columns. Give one, with a figure in each row."
            )
        return self.values[:, 0]

    def for_cases_of(self, other: "Vectors") -> Floats:
        """These values for each of the other's cases. A single vector serves for them all."""
        if isinstance(self.kind, pd.Index) and isinstance(other.kind, pd.Index):
            return self.values[:, positions(self.kind, other.kind, what="cases", against="other cases")]
        bare = isinstance(self.kind, int) and self.values.shape[1] == other.values.shape[1]
        if self.values.shape[1] != 1 and not bare:
            raise LabelError("Give one vector for all the cases, or two DataFrames with the same columns.")
        return np.broadcast_to(self.values, (len(self.values), other.values.shape[1]))

    def like(self, values: Floats, labels: pd.Index | None = None, dimension: str | None = None) -> Any:
        """Results for the same cases. Over other `labels`, a DataArray's dimension is given another name."""
        index, kind = self.labels if labels is None else labels, self.kind
        if isinstance(kind, int):
            bare = values[:, 0] if kind == 1 else values
            return bare if is_bare(index) else (pd.Series if kind == 1 else pd.DataFrame)(bare, index=index)
        if isinstance(kind, pd.Series):
            return pd.Series(values[:, 0], index=index, name=kind.name)
        if isinstance(kind, pd.Index):
            return pd.DataFrame(values, index=index, columns=kind)
        old = kind.dims[0]
        new = dimension if dimension and dimension not in kind.dims else old
        coords = {name: coord for name, coord in kind.isel({old: 0}, drop=True).coords.items() if name != new}
        array = type(kind)(values.reshape(len(index), *kind.shape[1:]), coords, (new, *kind.dims[1:]))
        if isinstance(index, pd.MultiIndex):
            import xarray

            array = array.assign_coords(xarray.Coordinates.from_pandas_multiindex(index, new))
        else:
            array = array.assign_coords({new: index.to_numpy()})
        return array.transpose(*(new if dim == old else dim for dim in self.dims))


def labels_in(data: Any) -> set[Any]:
    """The labels that a vector, or a set of them, names."""
    if isinstance(data, pd.Series | pd.DataFrame):
        return set(data.index)
    if hasattr(data, "dims"):
        return {label for index in data.indexes.values() for label in index}
    return set(data) if isinstance(data, Mapping) else set()


def labels_of(data: Any, what: str) -> pd.Index:
    """The labels of a vector that others are to be matched with."""
    data = data.to_series() if hasattr(data, "dims") else data
    if not isinstance(data, Mapping) and np.ndim(data) != 1:
        raise SamError(f"Give the {what} as a Series, a dict or a list, with one figure for each label.")
    labels = pd.Index(list(data)) if isinstance(data, Mapping) else pd.Series(data).index
    require_unique(labels, f"labels of the {what}")
    return labels


def is_bare(labels: pd.Index) -> bool:
    """Whether these are only the positions of an array that came without labels."""
    return isinstance(labels, pd.RangeIndex) and labels.start == 0 and labels.step == 1


def _as_columns(data: Any, labels: pd.Index, what: str) -> tuple[pd.DataFrame, Any, tuple[Hashable, ...]]:
    if isinstance(data, pd.Series):
        return as_frame(data.to_frame("value"), what), data.iloc[:0], ()
    if isinstance(data, pd.DataFrame) or hasattr(data, "data_vars"):
        return as_frame(data, what), data.columns, ()
    if hasattr(data, "dims") and data.ndim:
        known = set(labels)
        along = max(
            distinct_dims(data, what),
            key=lambda d: (len(known & set(data.indexes.get(d, ()))), d == labels.name),
        )
        turned = data.transpose(along, ...)
        frame = pd.DataFrame(turned.to_numpy().reshape(turned.shape[0], -1), index=data.indexes.get(along))
        return as_frame(frame, what), turned, data.dims
    if is_sparse(data):
        data = data.toarray()
    if isinstance(data, np.ma.MaskedArray):
        data = np.ma.filled(data.astype(float), np.nan)
    cells = np.asarray(data) if isinstance(data, np.ndarray) else np.array(data, dtype=object)
    if cells.ndim not in (1, 2):
        raise SamError(f"The {what} must be a Series, a dict, a DataFrame or an array, not {data!r:.60}.")
    return as_frame(cells[:, None] if cells.ndim == 1 else cells, what), cells.ndim, ()
