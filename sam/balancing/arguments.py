"""Turn the Python arguments of `balance` and `ras` into statements."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from sam.accounts.operands import as_frame, as_number, is_labelled, is_real
from sam.accounts.selection import ALL
from sam.balancing.knowledge import Constraint, Entry, StandardError, as_block
from sam.errors import LabelError, SamError
from sam.labels import positions, require_unique, show, some_positions
from sam.type_aliases import CellValues, Selection

# Cells with their values; or cells and blocks that stay as they are.
Fixed: TypeAlias = "CellValues | Collection[tuple[Selection, Selection]] | tuple[Selection, Selection]"
_NO_BOUND = {"lower": -np.inf, "upper": np.inf}


def values_stated(data: Any, labels: tuple[pd.Index, pd.Index], name: str) -> tuple[Entry, ...]:
    """Values by cell, for the argument `name`. None, which only `fixed` allows, is the cell's own."""
    what = f"Argument {name}"
    if data is None:
        return ()
    if name == "fixed" and isinstance(data, tuple) and len(data) == 2:
        data = [data]
    if name == "fixed" and isinstance(data, list | set) and all(isinstance(key, tuple) for key in data):
        return tuple(Entry(*as_block(key, what), None, what) for key in data)
    if isinstance(data, pd.Series):
        data = data.dropna().to_dict()
    if name in _NO_BOUND and np.isscalar(data):
        data = {(ALL, ALL): data}
    if not isinstance(data, Mapping):
        return (_table(data, labels, name, whole=False),)
    return tuple(
        Entry(
            *as_block(key, what),
            None if value is None and name == "fixed" else as_number(value, f"{what}: the value for {key!r}"),
            what,
        )
        for key, value in data.items()
        if not (isinstance(value, float) and value == _NO_BOUND.get(name))
    )


def errors_stated(data: Any, accounts: pd.Index) -> tuple[Entry, ...]:
    what = "Argument std"
    if data is None:
        return ()
    if isinstance(data, str) or (is_real(data) and not np.ndim(data)):
        return (Entry(ALL, ALL, StandardError.of(data, what), what),)
    if isinstance(data, pd.Series):
        data = data.dropna().to_dict()
    if not isinstance(data, Mapping):
        entry = _table(data, (accounts, accounts), "std", whole=True)
        if len(negative := np.argwhere(np.asarray(entry.value) < 0)):
            row, column = (show(accounts[k]) for k in negative[0])
            raise SamError(
                f"{what}: the standard error of row {row}, column {column} is negative. If the errors are "
                "shares of the cells, take them from the cells' absolute values."
            )
        return (entry,)
    entries, labels = [], set(accounts)
    for key, value in data.items():
        error = StandardError.of(value, f"{what}, for {key!r}")
        whole_account = key in labels or not isinstance(key, tuple)
        blocks = [(key, ALL), (ALL, key)] if whole_account else [as_block(key, what)]
        entries += [Entry(*block, error, what) for block in blocks]
    return tuple(entries)


def constraints_stated(data: Any) -> tuple[Constraint, ...]:
    given = tuple(data) if isinstance(data, Iterable) else () if data is None else (data,)
    for item in given:
        if not isinstance(item, Constraint):
            raise SamError(
                f"Argument constraints holds {item!r}. Give a list of sam.Constraint(name, cells, value); "
                "pass what read_knowledge returns as knowledge=."
            )
    return given


def _table(data: Any, labels: tuple[pd.Index, pd.Index], name: str, *, whole: bool) -> Entry:
    """A table of values. Unless it must be `whole`, one with labels may cover only a block."""
    frame, what = (
        as_frame(data, f"table given as {name}", infinite=name in (*_NO_BOUND, "std")),
        f"Argument {name}",
    )
    if not is_labelled(data):
        if frame.shape != (shape := tuple(map(len, labels))):
            raise LabelError(
                f"{what} has shape {frame.shape}, and the table {shape}. Give it the same shape."
            )
        return Entry(..., ..., frame.to_numpy(), what)
    axes = list(zip(frame.axes, labels, ("rows", "columns"), strict=True))
    if whole:
        order = [
            positions(given, own, what=f"{axis} of {name}", against="accounts") for given, own, axis in axes
        ]
        return Entry(..., ..., frame.to_numpy()[np.ix_(*order)], what)
    for given, own, axis in axes:
        require_unique(given, f"{axis} of {name}")
        some_positions(given, own, what=f"{axis} of {name}", against=f"table's {axis}")
    return Entry(list(frame.index), list(frame.columns), frame.to_numpy(), what)
