"""The labels of a model's variables, which are kept as plain arrays."""

import warnings
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.errors import LabelError, SamError, SamWarning
from sam.labels import positions, require_unique, show, some_positions
from sam.numerics.arrays import Flags, Floats
from sam.wording import listing

YEAR = "year"


@dataclass(frozen=True, eq=False)
class Layout:
    """`kind` is how equations get the variable: as "pandas", "xarray" or a bare "array"."""

    dims: tuple[str, ...] = ()
    labels: tuple[pd.Index, ...] = ()
    kind: str = "pandas"

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.labels))

    def wrap(self, values: Floats) -> Any:
        if not self.dims:
            return values[()]
        if self.kind == "xarray":
            import xarray

            return xarray.DataArray(values, {d: flat(x) for d, x in zip(self.dims, self.labels, strict=True)})
        if self.kind == "array":
            return values
        return (pd.Series if values.ndim == 1 else pd.DataFrame)(values, *self.labels, copy=False)

    def take(self, data: Any, what: str) -> Floats:
        """Every element, in this order. One number serves for all."""
        data = _labelled(data)
        values, axes = _numbers(data, what), _axes_of(data)
        if values.ndim and (values.ndim != len(self.dims) or (axes is None and values.shape != self.shape)):
            wanted = f"the shape {self.shape}" if self.dims else "one number"
            raise LabelError(f"{what} has the shape {values.shape}. It must have {wanted}.")
        if axes and hasattr(data, "dims") and set(data.dims) == set(self.dims):
            data = data.transpose(*self.dims)
            values, axes = _numbers(data, what), _axes_of(data)
        for k, (own, labels) in enumerate(zip(axes or (), self.labels, strict=False)):
            if not own.equals(labels):
                try:
                    order = positions(own, labels, what="labels given", against="variable's labels")
                except LabelError as error:
                    raise LabelError(f"{what}: {error}") from None
                values = values.take(order, axis=k)
        return np.broadcast_to(values, self.shape)

    def take_some(self, data: Any, what: str) -> tuple[Flags, Floats]:
        """As `take`, but a dict names only some elements. Also says which."""
        if not isinstance(data, Mapping):
            return np.ones(self.shape, dtype=bool), self.take(data, what)
        chosen, values = np.zeros(self.shape, dtype=bool), np.zeros(self.shape)
        for key, value in data.items():
            at = self.place(key, what)
            chosen[at], values[at] = True, Layout().take(value, f"{what}, for {show(key)},")
        return chosen, values

    def place(self, key: Hashable, what: str) -> tuple[int, ...]:
        keys = (key,) if len(self.dims) == 1 else key
        if not self.dims or not isinstance(keys, tuple) or len(keys) != len(self.dims):
            needs = f"a label for each of {listing(self.dims)}" if self.dims else "no label"
            raise LabelError(f"{what} names {key!r}, but the variable takes {needs}.")
        try:
            return tuple(
                int(some_positions([x], labels, what="keys", against="variable's labels")[0])
                for x, labels in zip(keys, self.labels, strict=True)
            )
        except LabelError as error:
            raise LabelError(f"{what}: {error}") from None

    def name(self, variable: str, at: int) -> str:
        """An element, by its place in the flattened array."""
        places = np.unravel_index(at, self.shape)
        labels = ", ".join(show(x[int(k)]) for x, k in zip(self.labels, places, strict=True))
        return f"{variable}[{labels}]" if labels else variable


def flat(labels: pd.Index) -> Any:
    return labels.to_flat_index().to_numpy()


def _labelled(data: Any) -> Any:
    if isinstance(data, Mapping) and not hasattr(data, "data_vars"):
        return pd.Series(list(data.values()), pd.Index(list(data)))
    return data


def _numbers(data: Any, what: str) -> Floats:
    """A copy."""
    try:
        values = np.asarray(data)
        if data is not None and values.dtype.kind in "biufO":
            return values.astype(float)
    except (TypeError, ValueError):
        pass
    raise SamError(f"{what} is {data!r:.60}. It must be a number, or a vector or table of numbers.")


def _axes_of(data: Any) -> list[pd.Index] | None:
    if isinstance(data, pd.Series | pd.DataFrame):
        return list(data.axes)
    if hasattr(data, "dims"):
        return [data.indexes.get(d, pd.RangeIndex(data.sizes[d])) for d in data.dims]
    return None


def layout_of(name: str, data: Any, axes: dict[str, pd.Index]) -> Layout:
    """Variables with the same labels share a dimension, and its order. New ones are added to `axes`."""
    data = _labelled(data)
    own, shape = _axes_of(data), _numbers(data, f"The value of {name}").shape
    kind = "xarray" if hasattr(data, "dims") else "array" if own is None else "pandas"
    dims, labels = list[str](), list[pd.Index]()
    for k, index in enumerate(own or map(pd.RangeIndex, shape)):
        require_unique(index, f"labels of {name}")
        given = data.dims[k] if kind == "xarray" else index.name
        dim = _dimension(name, index, None if given is None or given in dims else str(given), axes, dims)
        dims.append(dim)
        labels.append(axes.setdefault(dim, index).set_names(index.names))
    return Layout(tuple(dims), tuple(labels), kind)


def _dimension(
    name: str, index: pd.Index, given: str | None, axes: dict[str, pd.Index], taken: list[str]
) -> str:
    dated = (
        given is None and index.dtype.kind == "i" and len(index) and index.min() > 1800 and index.max() < 2300
    )
    if given == YEAR or dated:
        raise SamError(
            f"{name} runs over years, but a variable holds one year's value. Give its path under series=. "
            "If these are codes, give their index a name."
        )
    if given is not None:
        if given in axes:
            positions(index, axes[given], what=f"labels of {name}", against=f"labels of {given!r} elsewhere")
        return given
    known = set(index)
    for dim, labels in axes.items():
        if dim not in taken and set(labels) == known:
            return dim
    for labels in axes.values():
        # pandas would join the two, and its sums would pass over the gaps.
        if index.dtype.kind != "i" and 0 < len(odd := known ^ set(labels)) < len(known) + len(labels):
            warnings.warn(
                f"The labels of {name} are partly those of another variable, but differ in "
                f"{listing(sorted(map(show, odd)))}. Mend them; or, if they are another classification, "
                "give their index a name.",
                SamWarning,
                stacklevel=5,
            )
            break
    stem = str(index.name or "label")
    return next(x for x in (stem, *(f"{stem}_{k}" for k in range(2, len(axes) + 3))) if x not in axes)


def is_year(key: object) -> bool:
    return isinstance(key, int | np.integer) and not isinstance(key, bool)


def as_years(years: Any, what: str) -> list[int]:
    found = (
        [years]
        if is_year(years)
        else list(years)
        if np.iterable(years) and not isinstance(years, str)
        else []
    )
    found = [x.item() if hasattr(x, "item") else x for x in found]
    if not found or not all(map(is_year, found)) or len(set(found)) < len(found):
        raise SamError(f"{what} are {years!r:.60}. Give whole numbers, each once, such as range(2025, 2031).")
    return sorted(found)


def by_year(data: Any, what: str) -> dict[int, Any]:
    """From a dict, a Series, a table with the years down its rows, or a DataArray with a dimension "year"."""
    if YEAR in getattr(data, "dims", ()):
        pairs = [(x, data.isel({YEAR: k}, drop=True)) for k, x in enumerate(data[YEAR].to_numpy())]
    elif isinstance(data, pd.DataFrame):
        pairs = [(x, row.rename(None)) for x, row in data.iterrows()]
    elif isinstance(data, pd.Series | Mapping):
        pairs = list(data.items())
    else:
        raise SamError(f"{what} must be by year: a dict, a Series, or a table with a row for each year.")
    as_years([year for year, _ in pairs], f"{what}: its years")
    return {int(year): value for year, value in pairs}


def variables_in(data: Any, what: str) -> dict[Any, Any]:
    """From a dict, a Dataset, or a table with a column for each."""
    if not isinstance(data, Mapping | pd.DataFrame):
        raise SamError(f"Give {what} as a dict by name, a Dataset, or a table with a column for each name.")
    return {name: data[name] for name in data}
