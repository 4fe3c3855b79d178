"""Lists that say something of each of a table's labels, such as its group or its total.

They are found by those labels, and so need no headings. For lists that do, see `headed_list`.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from sam.accounts.selection import Picker
from sam.errors import ReadError
from sam.files.formats.grid import Grid
from sam.files.formats.numbers import CellKind
from sam.files.lists.entry_sheet import Cell, EntrySheet, entry_sheets
from sam.labels import loose_key, suggest
from sam.type_aliases import DecimalMark
from sam.wording import listing, quoted


@dataclass(frozen=True)
class LabelList:
    """`key` is the column of labels, and `first` the row of the first. A label is called a `noun`."""

    page: EntrySheet
    key: int
    first: int
    names: Picker
    noun: str

    def cells(self, column: int, *, numbers: bool) -> dict[int, Cell]:
        """The cell in this column for each label that is listed, by the label's position in the table."""
        page, grid, key, first, names = self.page, self.page.grid, self.key, self.first, self.names
        owners = [names.find(grid.label(row, key)) if row >= first else None for row in range(len(grid.rows))]
        cells: dict[int, Cell] = {}
        for row, owner in enumerate(owners):
            text, entry = page.text((row, key)), (row, column)
            if owner is None:
                heading = row < first and not (
                    numbers and page.is_number(entry) and self._is_mistyped(entry, text)
                )
                if page.text(entry) and not heading and loose_key(text) != "total":
                    hint = suggest(text, names.labels)
                    raise page.fault(
                        (row, key),
                        f"the table has no {self.noun} {text!r}{hint}. Use the table's own labels.",
                    )
            elif (earlier := cells.setdefault(owner, entry)) != entry:
                raise page.fault(
                    (row, key), f"{text!r} is listed in {grid.address(earlier[0], key)} too. List it once."
                )
            elif not grid.turned:
                page.require_width(
                    row, max(first - 1, 0) if len(page.filled(max(first - 1, 0))) > 1 else first
                )
        return cells

    def _is_mistyped(self, entry: Cell, text: str) -> bool:
        """A number above the first label is a heading only if it is a year beside a label unlike ours."""
        is_year = self.page.text(entry) in map(str, range(1900, 2101))
        return not is_year or bool(suggest(text, self.names.labels))


def read_totals(
    path: Path,
    sheet: str | None,
    labels: pd.Index,
    noun: str,
    decimal: DecimalMark | None,
    encoding: str | None,
) -> dict[Hashable, float]:
    """The totals listed for a table's rows or columns, as `noun` says. The others are free."""
    found = find_list(path, sheet, decimal, encoding, Picker(labels), noun)
    page, cells = found.page, found.cells(value_column(found, ("total", noun), numbers=True), numbers=True)
    page.settle_mark(cells.values())
    return {labels[k]: page.amount(at) for k, at in cells.items() if page.text(at)}


def find_list(
    path: Path,
    sheet: str | None,
    decimal: DecimalMark | None,
    encoding: str | None,
    names: Picker,
    noun: str,
    *,
    turnable: bool = True,
) -> LabelList:
    found = []
    for page in entry_sheets(path, sheet, decimal, encoding):
        # The list may run down the sheet or across it.
        options = [(side, *_labels(side, names)) for side in (page.grid, page.grid.T)[: 1 + turnable]]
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
            f"{quoted(f'{path}!{narrow[-1][0].sheet}')} (in Python, with sheet=)."
        )
    grid, key = narrow[0]
    page = EntrySheet(grid, decimal)
    page.warn_of_encoding()
    (first, owner), *later = (
        (row, k) for row in range(len(grid.rows)) if (k := names.find(grid.label(row, key))) is not None
    )
    if (
        later
        and owner in dict(later).values()
        and CellKind.NUMBER in grid.kinds[later[0][0]]
        and CellKind.NUMBER not in grid.kinds[first]
    ):
        # A heading such as Industry may be one of the labels too.
        first = later[0][0]
    return LabelList(page, key, first, names, noun)


def _labels(grid: Grid, names: Picker) -> tuple[int, int]:
    """The column that names the most labels, and how many it names."""
    rows, columns = range(len(grid.rows)), range(min(len(grid.columns), 20))
    counts = [len({names.find(grid.label(row, column)) for row in rows} - {None}) for column in columns]
    return (counts.index(max(counts)), max(counts)) if counts else (0, 0)


def value_column(listed: LabelList, words: tuple[str, ...], *, numbers: bool) -> int:
    page, grid, key, first = listed.page, listed.page.grid, listed.key, listed.first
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
