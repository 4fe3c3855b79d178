"""Lists that say something of each of a table's labels, such as its group or its total."""

import os
import warnings
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import pandas as pd

from sam.accounts.sam_table import as_sam, picker
from sam.accounts.selection import Picker
from sam.errors import ReadError, SamWarning
from sam.files.detect.decimal_mark import require_mark
from sam.files.formats import read_grids
from sam.files.formats.grid import Grid
from sam.files.formats.numbers import Kind
from sam.files.lists.entry_sheet import Cell, EntrySheet
from sam.labels import loose_key, show, suggest
from sam.wording import listing


def read_concordance(
    path: str | os.PathLike[str], table: Any, *, sheet: str | None = None, encoding: str | None = None
) -> dict[Hashable, str]:
    """Each of a SAM's accounts and its group, from a sheet with a column of each, in either order.

    Headings are needed only if there are more columns: the groups are then those under "Group".
    """
    given = as_sam(table)
    page, cells = _read(Path(path), sheet, None, encoding, picker(given), "account", numbers=False)
    spellings: dict[str, str] = {}
    groups = {k: spellings.setdefault(loose_key(page.text(at)), page.text(at)) for k, at in cells.items()}
    bare: dict[str, str] = {}
    for group in spellings.values():
        if (twin := bare.setdefault(loose_key(group).strip(".,;:"), group)) != group:
            message = f"{page.grid.where} has the groups {twin!r} and {group!r}, which were kept apart."
            warnings.warn(message, SamWarning, stacklevel=2)
    if missing := [show(label) for k, label in enumerate(given.accounts) if not groups.get(k)]:
        raise ReadError(
            f"{page.grid.where} gives no group for {listing(missing)}. Give every account one; an account "
            "that stays by itself is its own group."
        )
    return {label: groups[k] for k, label in enumerate(given.accounts)}


def read_totals(
    path: Path, sheet: str | None, labels: pd.Index, noun: str, decimal: str | None, encoding: str | None
) -> dict[Hashable, float]:
    """The totals listed for a table's rows or columns, as `noun` says. The others are free."""
    require_mark(decimal)
    page, cells = _read(path, sheet, decimal, encoding, Picker(labels), noun, numbers=True)
    page.settle_mark(cells.values())
    return {labels[k]: page.amount(at) for k, at in cells.items() if page.text(at)}


def _read(
    path: Path,
    sheet: str | None,
    decimal: str | None,
    encoding: str | None,
    names: Picker,
    noun: str,
    *,
    numbers: bool,
) -> tuple[EntrySheet, dict[int, Cell]]:
    """The sheet, and the cell that goes with each label listed on it."""
    page, key, first = find_list(path, sheet, decimal, encoding, names, noun, turnable=True)
    value = _value_column(page, key, first, ("total", noun) if numbers else ("group",), numbers)
    return page, entries(page, key, first, value, names, noun, numbers=numbers)


def find_list(
    path: Path,
    sheet: str | None,
    decimal: str | None,
    encoding: str | None,
    names: Picker,
    noun: str,
    *,
    turnable: bool,
) -> tuple[EntrySheet, int, int]:
    """The sheet, its column of labels, and the row of the first."""
    found = []
    for grid in read_grids(path, sheet, encoding, percents=True):
        # The list may run down the sheet or across it.
        options = [(side, *_labels(side, names)) for side in (grid, grid.T)[: 1 + turnable]]
        grid, column, matches = max(options, key=lambda option: option[2])
        if matches:
            found.append((grid, column))
    if not found:
        raise ReadError(f"{path.name} names no {noun} of the table. Give it a column of the table's labels.")
    narrow = [(grid, column) for grid, column in found if len(grid.columns) < len(names.labels)] or found
    if len(narrow) > 1:
        raise ReadError(
            f"Several sheets of {path.name} list the table's labels: "
            f"{listing(repr(grid.sheet) for grid, _ in narrow)}. Name one, as in "
            f"'{path.name}!{narrow[-1][0].sheet}' (in Python, with sheet=)."
        )
    grid, key = narrow[0]
    for doubt in grid.doubts:
        warnings.warn(doubt, SamWarning, stacklevel=3)
    (first, owner), *later = (
        (row, k) for row in range(len(grid.rows)) if (k := names.find(grid.label(row, key))) is not None
    )
    if (
        later
        and owner in dict(later).values()
        and Kind.NUMBER in grid.kinds[later[0][0]]
        and Kind.NUMBER not in grid.kinds[first]
    ):
        # A heading such as Industry may be one of the labels too.
        first = later[0][0]
    return EntrySheet(grid, decimal), key, first


def entries(
    page: EntrySheet, key: int, first: int, value: int, names: Picker, noun: str, *, numbers: bool
) -> dict[int, Cell]:
    grid = page.grid
    owners = [names.find(grid.label(row, key)) if row >= first else None for row in range(len(grid.rows))]
    cells: dict[int, Cell] = {}
    for row, owner in enumerate(owners):
        text, entry = page.text((row, key)), (row, value)
        if owner is None:
            heading = row < first and not (
                numbers and page.is_number(entry) and _is_slip(page, entry, text, names)
            )
            if page.text(entry) and not heading and loose_key(text) != "total":
                hint = suggest(text, names.labels)
                raise page.fault(
                    (row, key), f"the table has no {noun} {text!r}{hint}. Use the table's own labels."
                )
        elif (earlier := cells.setdefault(owner, entry)) != entry:
            raise page.fault(
                (row, key), f"{text!r} is listed in {grid.address(earlier[0], key)} too. List it once."
            )
        elif not grid.turned:
            page.require_width(row, max(first - 1, 0) if len(page.filled(max(first - 1, 0))) > 1 else first)
    return cells


def _is_slip(page: EntrySheet, entry: Cell, text: str, names: Picker) -> bool:
    """A number above the first label is a heading only if it is a year, and its label like none of ours."""
    is_year = page.text(entry) in map(str, range(1900, 2101))
    return not is_year or bool(suggest(text, names.labels))


def _labels(grid: Grid, names: Picker) -> tuple[int, int]:
    """The column that names the most labels, and how many it names."""
    rows, columns = range(len(grid.rows)), range(min(len(grid.columns), 20))
    counts = [len({names.find(grid.label(row, column)) for row in rows} - {None}) for column in columns]
    return (counts.index(max(counts)), max(counts)) if counts else (0, 0)


def _value_column(page: EntrySheet, key: int, first: int, words: tuple[str, ...], numbers: bool) -> int:
    grid = page.grid
    rows = [row for row in range(first, len(grid.rows)) if grid.label(row, key)]
    columns = sorted(
        {
            column
            for row in rows
            for column in page.filled(row)
            if not numbers or page.is_number((row, column))
        }
        - {key}
    )
    for word in words:
        headed = [
            c for c in columns if any(word in grid.key(row, c) for row in range(max(first - 2, 0), first))
        ]
        columns = headed or columns
    exact = [c for c in columns if first and grid.key(first - 1, c) == words[0]]
    columns = exact or columns
    if len(columns) != 1:
        found = listing(grid.address(first, column) for column in columns) or "none"
        raise ReadError(
            f"{grid.where}: beside the labels there must be one column of {words[0]}s, but it has "
            f"{'several, at ' * bool(columns)}{found}. Give just one the heading "
            f"{' '.join(words[::-1]).capitalize()!r}."
        )
    return columns[0]
