"""Lists of labels with columns of figures beside them: shocks, employment, marginal propensities."""

import math
import re
from collections.abc import Hashable
from pathlib import Path

import pandas as pd

from sam.accounts.selection import Picker
from sam.addresses import sheet_of
from sam.errors import ReadError
from sam.files.formats.numbers import CellKind
from sam.files.lists.entry_sheet import Cell, EntrySheet
from sam.files.lists.label_lists import find_list
from sam.labels import show, suggest
from sam.type_aliases import DecimalMark
from sam.wording import listing

_WORDED_FIGURE = re.compile(r"\D{0,8}\d[\d.,\s]*\D{0,8}")


def read_columns(
    path: Path, sheet: str | None, names: Picker, noun: str, decimal: DecimalMark | None, encoding: str | None
) -> pd.DataFrame:
    """The labels listed, with each column of amounts under its heading. A blank is NaN."""
    page, headings, rows = _read_columns(path, sheet, names, noun, decimal, encoding, shares=False)
    cells = [[_amount(page, (row, column)) for column in headings] for row in rows.values()]
    return pd.DataFrame(cells, names.labels[list(rows)], list(headings.values()))


def read_employment(
    path: Path, sheet: str | None, names: Picker, decimal: DecimalMark | None, encoding: str | None
) -> pd.Series:
    frame = read_columns(path, sheet, names, "industry", decimal, encoding)
    if frame.shape[1] > 1:
        raise ReadError(
            f"{sheet_of(path.name, sheet)} has several columns of figures: "
            f"{listing(map(repr, frame.columns))}. Keep one, for the table's year."
        )
    jobs = frame.iloc[:, 0].reindex(names.labels)
    if missing := list(map(show, jobs.index[jobs.isna()])):
        raise ReadError(
            f"{sheet_of(path.name, sheet)} has no figure for {listing(missing)}. Enter one, or 0."
        )
    return jobs


def read_propensities(
    path: Path, sheet: str | None, names: Picker, decimal: DecimalMark | None, encoding: str | None
) -> dict[tuple[Hashable, Hashable], float]:
    """The cells of a table that has the accounts that receive down its side, and those that spend across."""
    page, headings, rows = _read_columns(path, sheet, names, "account", decimal, encoding, shares=True)
    spenders: dict[int, int] = {}
    for column, text in headings.items():
        if (k := names.find(text)) is None or spenders.setdefault(k, column) != column:
            raise ReadError(
                f"{page.grid.where}: {page.grid.T.line_name(column)} is headed {text!r}"
                f"{suggest(text, names.labels) * (k is None)}. Head each column with another account that "
                "spends."
            )
    return {
        (names.labels[i], names.labels[j]): 0.0 if _is_dash(page, at) else page.figure(at)[0]
        for i, row in rows.items()
        for j, column in spenders.items()
        if page.text(at := (row, column))
    }


def _is_dash(page: EntrySheet, at: Cell) -> bool:
    return bool(page.grid.kinds[at] == CellKind.ZERO_MARK)


def _amount(page: EntrySheet, at: Cell) -> float:
    return math.nan if not page.text(at) else 0.0 if _is_dash(page, at) else page.amount(at)


def _holds_figures(page: EntrySheet, rows: list[int], column: int, *, beside: bool) -> bool:
    """Figures with a word attached count too, to be refused, unless descriptions may stand there."""
    grid = page.grid
    if any(
        page.is_number((row, column)) or grid.kinds[row, column] in (CellKind.ERROR, CellKind.UNKNOWN_MARK)
        for row in rows
    ):
        return True
    texts = [text for row in rows if (text := grid.label(row, column))]
    return bool(texts) and not beside and all(map(_WORDED_FIGURE.fullmatch, texts))


def _read_columns(
    path: Path,
    sheet: str | None,
    names: Picker,
    noun: str,
    decimal: DecimalMark | None,
    encoding: str | None,
    *,
    shares: bool,
) -> tuple[EntrySheet, dict[int, str], dict[int, int]]:
    """The sheet, the heading of each column of numbers, and the row of each label."""
    found = find_list(path, sheet, decimal, encoding, names, noun, turnable=not shares)
    page, grid, key, first = found.page, found.page.grid, found.key, found.first
    named = [row for row in range(first, len(grid.rows)) if names.find(grid.label(row, key)) is not None]
    others = (range(key + 1, len(grid.columns)), range(key))
    right, left = (
        [k for k in side if _holds_figures(page, named, k, beside=k == key + 1)] for side in others
    )
    if shares and first:
        right = sorted({*right, *(k for k in others[0] if names.find(grid.label(first - 1, k)) is not None)})
    if not (columns := right or left):
        raise ReadError(f"{grid.where} has no numbers beside its labels. Enter them, as plain numbers.")
    for column in columns[:-1] if not shares else ():
        owners = {names.find(grid.label(row, column)) for row in named}
        if None not in owners and len(owners) == len(named) and grid.kinds[first, key] == CellKind.NUMBER:
            raise ReadError(
                f"{grid.where}: both {grid.T.line_name(key)} and {grid.T.line_name(column)} may hold the "
                "labels. Delete the one that does not."
            )
    for column in columns:
        rows = found.cells(column, numbers=True)
    page.settle_mark((row, column) for row in named for column in columns)
    # A line of units may stand between the headings and the figures.
    above = [
        [grid.label(row, column) for column in columns] for row in range(first - 1, max(first - 3, -1), -1)
    ]
    distinct = (line for line in above if len(set(line) - {"", "-"}) == len(columns))
    headings = dict(zip(columns, next(distinct, above[0] if above else [""] * len(columns)), strict=True))
    return page, headings, {owner: at[0] for owner, at in rows.items()}
