"""Turn what callers pass into labelled floats of our own."""

from collections.abc import Hashable, Mapping
from copy import deepcopy
from typing import Any, TypeGuard, TypeVar, cast

import numpy as np
import pandas as pd

from sam.errors import LabelError, SamError
from sam.labels import positions, require_unique, show, some_positions
from sam.numerics.arrays import Floats, Ints
from sam.numerics.out_of_core import is_lazy, is_sparse
from sam.wording import count

T = TypeVar("T")


def _from_xarray(data: Any) -> Any:
    """Recognised by its methods, so that xarray is never imported for callers who don't use it."""
    if isinstance(data, pd.Series | pd.DataFrame):
        # Asking these for an attribute searches their labels.
        return data
    if hasattr(data, "data_vars"):
        raise SamError("This is an xarray Dataset. Pass one of its variables, which is a DataArray.")
    return data.to_pandas() if hasattr(data, "dims") and getattr(data, "ndim", 0) in (1, 2) else data


def as_frame(data: Any, what: str, *, infinite: bool = False, copy: bool = True) -> pd.DataFrame:
    """A float copy of a DataFrame, DataArray, array or sparse matrix. NaN stays, and means unknown.

    Without `copy`, cells that are floats already stay the caller's, and must not be written to.
    """
    if is_lazy(data) or (hasattr(data, "dims") and is_lazy(getattr(data, "data", None)) and data.ndim == 2):
        raise SamError(
            f"The {what} is a dask array, which only sam.ras and sam.Leontief take. If it fits in memory, "
            "call its compute() first."
        )
    data = data.toarray() if is_sparse(data) else _from_xarray(data)
    if not isinstance(data, pd.DataFrame):
        try:
            two_way = np.ndim(data) == 2
        except ValueError:
            two_way = False
        if not two_way:
            hint = (
                " To read a file, call sam.read_sam(path)."
                if isinstance(data, str) or hasattr(data, "suffix")
                else ""
            )
            raise SamError(
                f"The {what} must be a table with rows and columns of equal length: a DataFrame, a "
                f"DataArray, an array or a sparse matrix, not this {type(data).__name__}.{hint}"
            )
        data = pd.DataFrame(data, copy=False)
    kinds = set(data.dtypes.to_numpy())
    if all(dtype.kind in "iuf" for dtype in kinds):
        plain = all(isinstance(dtype, np.dtype) for dtype in kinds)
        values = data.to_numpy(float, copy) if plain else data.to_numpy(float, True, np.nan)
        # A finite sum spares a search of every cell.
        with np.errstate(all="ignore"):
            sound = infinite or np.isfinite(np.einsum("ij->", values))
        wrong = np.zeros(1, dtype=bool) if sound else np.isinf(values)
    else:
        cells = data.to_numpy(dtype=object)
        real = np.vectorize(is_real, otypes=[bool])(cells)
        values = np.where(real, cells, np.nan).astype(float)
        wrong = (np.isinf(values) & (not infinite)) | ~(real | pd.isna(cells))
    if wrong.any():
        i, j = np.argwhere(wrong)[0]
        raise SamError(
            f"Row {show(data.index[i])}, column {show(data.columns[j])} of the {what} holds "
            f"{data.iat[i, j]!r}, which is not a finite number. Move labels to the index, and use NaN for "
            "an unknown cell."
        )
    return pd.DataFrame(values, index=data.index.copy(), columns=data.columns.copy(), copy=False)


def as_square(data: Any, what: str, noun: str) -> pd.DataFrame:
    """As `as_frame`, with the columns put in the order of the rows."""
    frame = as_frame(data, what)
    if frame.empty:
        raise SamError(f"The {what} are empty. Give at least one {noun}.")
    order = square_order(frame.index, frame.columns, what, noun)
    return frame if order is None else frame.iloc[:, order]


def square_order(rows: pd.Index, columns: pd.Index, what: str, noun: str) -> Ints | None:
    """Where each row's column stands; None if they are in order already."""
    if len(rows) != len(columns) and isinstance(columns, pd.RangeIndex):
        raise LabelError(
            f"The {what} have {count(len(rows), 'row')} and {count(len(columns), 'column')}. "
            f"Give one row and one column for each {noun}."
        )
    require_unique(rows, "rows")
    return None if columns.equals(rows) else positions(columns, rows, what="columns", against="rows")


def snapshot(value: T) -> T:
    """An argument that is kept as it was given, out of reach of the caller's later edits."""
    editable = isinstance(value, list | tuple | set | dict) or hasattr(value, "shape")
    return deepcopy(value) if editable else cast(T, dict(value)) if isinstance(value, Mapping) else value


def is_real(value: object) -> bool:
    return hasattr(value, "__float__") and not isinstance(value, bool | np.bool_ | str | np.complexfloating)


def is_whole(value: object) -> TypeGuard[int]:
    return isinstance(value, int | np.integer) and not isinstance(value, bool)


def as_number(value: Any, what: str) -> float:
    if not is_real(value) or np.ndim(value) or not np.isfinite(float(value)):
        raise SamError(f"{what} is {value!r}, which is not a finite number. Give a number.")
    return float(value)


def oriented(data: Any, table: Any, what: str, axis: int | None = None) -> Any:
    """If both are DataArrays, `data` with its dimensions in the table's order. Totals lie along `axis`."""
    if (
        isinstance(data, pd.Series)
        or not (hasattr(data, "dims") and hasattr(table, "dims"))
        or len(table.dims) != 2
    ):
        return data
    if data.dims == table.dims and axis is None:
        return data
    wanted = table.dims if axis is None else (table.dims[axis],)
    if sorted(map(str, data.dims)) == sorted(map(str, wanted)):
        return data.transpose(*wanted)
    if any(dim in table.dims and dim != own for dim, own in zip(data.dims, wanted, strict=False)):
        raise LabelError(
            f"The dimensions of the {what} are {data.dims}, and must be {wanted}. Check which is which."
        )
    return data


def distinct_dims(data: Any, what: str) -> tuple[Hashable, ...]:
    """A DataArray's dimensions, where they must be told apart. xarray allows one name twice."""
    if len(set(data.dims)) < len(data.dims):
        raise LabelError(
            f"The dimensions of the {what} are {data.dims}. Give each its own name, as in "
            "xarray.DataArray(array.to_pandas(), dims=['row', 'column'])."
        )
    return tuple(data.dims)


def is_labelled(data: Any) -> bool:
    return isinstance(data, pd.DataFrame | pd.Series) or hasattr(data, "dims")


def by_account(
    data: Any, accounts: pd.Index, what: str, against: str = "accounts", remedy: str = ""
) -> pd.Series:
    """One value for each account, in their order: by label if `data` has labels, else by position."""
    data = _from_xarray(data)
    if isinstance(data, Mapping):
        data = pd.Series(list(data.values()), index=pd.Index(list(data), tupleize_cols=False))
    if isinstance(data, pd.Series):
        values = data.to_numpy()[positions(data.index, accounts, what=what, against=against, remedy=remedy)]
    else:
        values = np.array(data, dtype=object if isinstance(data, list | tuple) else None)
        if isinstance(data, np.ma.MaskedArray):
            values = np.where(data.mask, np.array(None), values)
        # The sums of a sparse matrix come as a single row or column.
        values = values.ravel() if isinstance(data, np.matrix) else values
        if values.shape != (len(accounts),):
            raise LabelError(
                f"The {what} have shape {values.shape}, but there are {len(accounts)} {against}. "
                "Give one for each, best as a Series or a dict."
            )
    return pd.Series(values, index=accounts).infer_objects()


def numbers_by_account(data: Any, accounts: pd.Index, what: str, against: str = "accounts") -> pd.Series:
    return _numbers(by_account(data, accounts, what, against), what)


def _numbers(values: pd.Series, what: str) -> pd.Series:
    if values.dtype == np.float64 and not np.isinf(values.to_numpy()).any():
        return pd.Series(values.to_numpy(), values.index, copy=True)
    return as_frame(values.to_frame("value"), what)["value"].rename(None)


def some_totals(data: Any, labels: pd.Index, what: str, against: str) -> Floats:
    """A total for each label, NaN where it is free.

    A dict may leave labels out. A Series may not: one that has lost a label by accident looks just the same.
    """
    totals = np.full(len(labels), np.nan)
    if isinstance(data, Mapping):
        given = pd.Series(list(data.values()), index=pd.Index(list(data), tupleize_cols=False), dtype=object)
        totals[some_positions(data, labels, what=what, against=against)] = _numbers(given, what)
    elif data is not None:
        remedy = ". To leave a total free, make it NaN, or pass a dict of the totals that you know"
        totals[:] = _numbers(by_account(data, labels, what, against, remedy), what)
    return totals


def for_display(data: Any) -> pd.DataFrame | pd.Series | None:
    """A result of any kind as pandas would show it. Sparse matrices and dask arrays are not gathered."""
    if isinstance(data, pd.DataFrame | pd.Series):
        return data
    if hasattr(data, "dims") and not is_lazy(data.data):
        shown: pd.DataFrame | pd.Series = data.to_pandas() if data.ndim == 2 else data.to_series()
        return shown
    return pd.DataFrame(data, copy=False) if isinstance(data, np.ndarray) else None
