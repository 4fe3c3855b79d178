"""The cells that are settled before a table is scaled: the fixed ones, and those under a total of zero."""

from typing import Any

import numpy as np
from scipy import sparse

from sam.accounts.selection import Picker
from sam.accounts.two_way import Rectangle
from sam.balancing.active_cells import Located
from sam.balancing.arguments import values_stated
from sam.balancing.knowledge import Knowledge
from sam.errors import InfeasibleError, SamError
from sam.numerics.arrays import Flags, Floats, Ints
from sam.wording import figure


def fixed_cells(prior: Rectangle, fixed: Any) -> tuple[Ints, Ints, Floats]:
    entries = fixed.fixed if isinstance(fixed, Knowledge) else values_stated(fixed, prior.labels, "fixed")
    if isinstance(fixed, Knowledge) and any(
        (fixed.totals, fixed.errors, fixed.lower, fixed.upper, fixed.constraints)
    ):
        raise SamError(
            f"RAS takes fixed cells only, but was given {fixed.summary}. Name just the sheet of fixed "
            "cells, or use balance."
        )
    if not entries:
        return np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp), np.zeros(0)
    pickers = [
        Picker(labels, noun=noun) for labels, noun in zip(prior.labels, ("row", "column"), strict=True)
    ]
    held: dict[tuple[int, int], float] = {}
    # A value for one cell is an exception to "keep this block", whichever is stated first.
    for entry in sorted(entries, key=lambda entry: entry.value is None):
        block = Located.of(entry, *pickers)
        block.require_one_reading()
        rows, columns, values = block.named_cells()
        if entry.value is None or (block.size > 1 and not isinstance(entry.value, np.ndarray)):
            i, j, values = nonzero(prior.values[np.ix_(block.rows, block.columns)])
            rows, columns, values = (
                block.rows[i],
                block.columns[j],
                values if entry.value is None else np.zeros(len(i)),
            )
        for i, j, value in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
            first = held.setdefault((i, j), value)
            if np.isnan(first):
                raise SamError(
                    f"{entry.place}: {prior.name(i, j)} is unknown, so it can't be kept. Give it a value."
                )
            if first != value and (entry.value is not None or block.size == 1):
                raise InfeasibleError(
                    f"{entry.place}: {prior.name(i, j)} is fixed at both {figure(first)} and "
                    f"{figure(value)}. Take one out."
                )
    at = np.array(list(held), dtype=np.intp).reshape(-1, 2)
    return at[:, 0], at[:, 1], np.array(list(held.values()), dtype=float)


def nonzero(Z: Any) -> tuple[Ints, Ints, Floats]:
    cells = sparse.coo_array(Z)
    return cells.row.astype(np.intp), cells.col.astype(np.intp), cells.data


def clear(Z: Any, rows: Ints, columns: Ints) -> None:
    if not sparse.issparse(Z):
        Z[rows, columns] = 0.0
    elif len(rows):
        i, j, _ = nonzero(Z)
        Z.data[np.isin(i * Z.shape[1] + j, rows * Z.shape[1] + columns)] = 0.0
        Z.eliminate_zeros()


def net_totals(totals: Floats, at: Ints, values: Floats) -> Floats:
    """What the fixed cells leave of each total. If that is only rounding error, they leave nothing."""
    left = totals - np.bincount(at, values, minlength=len(totals))
    return np.where(np.abs(left) <= 1e-14 * np.bincount(at, np.abs(values), minlength=len(totals)), 0.0, left)


def has_cells(Z: Any, rows: Flags, columns: Flags) -> bool:
    """Whether any of these lines is not empty."""
    lines = (np.flatnonzero(rows), np.flatnonzero(columns))
    parts = (
        Z[own[k : k + 200]] if axis == 0 else Z[:, own[k : k + 200]]
        for axis, own in enumerate(lines)
        for k in range(0, len(own), 200)
    )
    return any(float(abs(part).max()) > 0 for part in parts)


def close_lines(Z: Any, rows: Flags, columns: Flags) -> tuple[Floats, Floats]:
    """Empty the lines that are to total zero and have cells of one sign. Returns their factors, else NaN."""
    factors = np.full(len(rows), np.nan), np.full(len(columns), np.nan)
    emptied = True
    while emptied:
        emptied = False
        for axis, zero in enumerate((rows, columns)):
            lines = np.flatnonzero(zero & np.isnan(factors[axis]))
            if not len(lines):
                continue
            own, across, values = nonzero(Z[lines] if axis == 0 else Z[:, lines].T)
            positive, negative = (
                np.bincount(own[sign], minlength=len(lines)) > 0 for sign in (values > 0, values < 0)
            )
            one_sided = positive != negative
            factors[axis][lines[one_sided]] = np.where(positive, 0.0, np.inf)[one_sided]
            places = (lines[own[one_sided[own]]], across[one_sided[own]])
            clear(Z, places[axis], places[1 - axis])
            emptied |= bool(one_sided.any())
    return factors
