"""A sheet's cells, whatever the file's format."""

import datetime
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sam.addresses import Range, address, column_letters, sheet_of
from sam.files.formats.limits import require_cells
from sam.files.formats.numbers import CellKind, interpret
from sam.labels import loose_key
from sam.numerics.arrays import Flags, Floats, Ints

IN_FILE = 2**30
# A plain number in a text file; and one that a comma ends.
_NUMERALS = re.compile(rb"[-+.,0-9eE]+"), re.compile(rb"[-+.0-9eE]+")
_TYPES: dict[type, int] = {float: 1, int: 1, str: 2}
_UNPRINTABLE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ufeff\u200b\ufffe\uffff]+")


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows and columns of a sheet that hold anything.

    Cells are indexed by their place among those; `rows` and `columns` give their places on the sheet. So a
    stray cell far away costs one row and one column, and spacer rows show only as jumps in `rows`.

    `point` and `comma` hold each cell's value under either decimal mark, NaN where it has none. `text_ids`
    points into `texts`, and is -1 for a cell that is blank or stored as a number. The plain numbers of a wide
    text file are too many to list: the id of each is `IN_FILE` plus its place in `content`.
    """

    file: str
    sheet: str | None
    rows: Ints
    columns: Ints
    kinds: NDArray[np.int8]
    point: Floats
    comma: Floats
    text_ids: NDArray[np.int32]
    texts: Sequence[str]
    merges: tuple[Range, ...] = ()
    hidden: bool = False
    turned: bool = False
    decimal: str = "."
    # For a text file: the separator, the fields on each of `rows`, and warnings about decoding.
    separator: str | None = None
    widths: Ints | None = None
    warnings: tuple[str, ...] = ()
    # The sheet's row and column of each number that is shown as a percentage, if the reader was asked.
    percents: frozenset[tuple[int, int]] = frozenset()
    # Likewise of each formula whose stored 0 or empty text may only stand in for a result.
    unsure: frozenset[tuple[int, int]] = frozenset()
    # Whether it was pivoted from a list of cells, so that its order and its addresses say nothing.
    pivoted: bool = False
    # What was chosen or assumed in making it, to be told with any table that is read from it.
    notes: tuple[str, ...] = ()
    # The year under which it was listed or stacked.
    year: int | None = None
    # Where the file has no addresses: the label of each of the sheet's rows, and of each of its columns.
    names: tuple[Sequence[str], Sequence[str]] | None = None
    # The sheet's rows, and its columns, that were left out as those of other tables.
    skipped: tuple[Sequence[int], Sequence[int]] = ((), ())
    # If it only stands for several tables: the error that asks for a choice, should a table be read from it.
    undecided: str | None = None
    # The file as the user named it, where a message may have to suggest it.
    path: Path | None = None
    content: bytes = field(default=b"", repr=False)
    _keys: dict[str, str] = field(default_factory=dict)

    @cached_property
    def values(self) -> Floats:
        """Values under `decimal`, or under the other mark where only that fits. Blank is 0, text NaN."""
        first, second = (self.point, self.comma) if self.decimal == "." else (self.comma, self.point)
        if first is second or np.isnan(second[missing := np.isnan(first)]).all():
            return first
        return np.where(missing, second, first)

    @cached_property
    def spacing(self) -> Ints:
        """As `rows`, but closed up over other tables' rows, so that only blank rows show as jumps."""
        places = self.rows - np.searchsorted(self.skipped[self.turned], self.rows)
        return places if len(places) < 2 or places[0] < places[-1] else places[0] - places

    @property
    def mirrored(self) -> "Grid":
        """The columns from right to left, as Arabic and Hebrew sheets run. They keep their addresses."""
        return replace(self.part(range(len(self.rows)), range(len(self.columns))[::-1]), widths=None)

    @cached_property
    def _cleaned(self) -> dict[int, str]:
        return {}

    @cached_property
    def T(self) -> "Grid":
        """Rows and columns exchanged, so that logic written for rows serves for columns too."""
        point = self.point.T
        return replace(
            self,
            turned=not self.turned,
            rows=self.columns,
            columns=self.rows,
            kinds=self.kinds.T,
            point=point,
            comma=point if self.comma is self.point else self.comma.T,
            text_ids=self.text_ids.T,
            merges=tuple(Range(m.left, m.top, m.right, m.bottom) for m in self.merges),
        )

    def part(self, rows: Sequence[int] | Ints, columns: Sequence[int] | Ints) -> "Grid":
        """Some rows and columns, in rising order. They keep their addresses."""
        down, across = (np.asarray(lines, dtype=np.intp) for lines in (rows, columns))
        cells = np.ix_(down, across)
        point = self.point[cells]
        return replace(
            self,
            rows=self.rows[down],
            columns=self.columns[across],
            kinds=self.kinds[cells],
            point=point,
            comma=point if self.comma is self.point else self.comma[cells],
            text_ids=self.text_ids[cells],
            widths=None if self.widths is None else self.widths[across if self.turned else down],
        )

    def with_zeros(self, marks: Collection[str]) -> "Grid":
        """The grid in which cells that hold just one of these marks are zero."""
        ids = [k for k, text in enumerate(self.texts) if text.strip() in marks]
        return (
            self.with_zeros_at(np.isin(self.text_ids, ids) & (self.kinds != CellKind.NUMBER)) if ids else self
        )

    def with_zeros_at(self, marked: Flags, kind: int = CellKind.ZERO_MARK) -> "Grid":
        if not marked.any():
            return self
        point = np.where(marked, 0.0, self.point)
        return replace(
            self,
            kinds=np.where(marked, kind, self.kinds).astype(np.int8),
            point=point,
            comma=point if self.comma is self.point else np.where(marked, 0.0, self.comma),
        )

    def labels(self, rows: Ints, columns: Ints) -> tuple[Ints, list[str]]:
        """For many cells at once: each cell's place in a list of the distinct labels, and that list."""
        ids = self.text_ids[rows, columns]
        distinct = np.where(
            ids >= 0, ids, -1 - pd.factorize(self.point[rows, columns], use_na_sentinel=False)[0]
        )
        distinct[self.kinds[rows, columns] == CellKind.BLANK] = len(self.texts)
        _, first, inverse = np.unique(distinct, return_index=True, return_inverse=True)
        cells = zip(rows[first].tolist(), columns[first].tolist(), ids[first].tolist(), strict=True)
        content, separator = self.content, self.separator
        texts = [self.label(i, j) if k < IN_FILE else text_of(k, (), content, separator) for i, j, k in cells]
        places, labels = pd.factorize(np.array(texts, dtype=object))
        return places[inverse], list(labels)

    @property
    def where(self) -> str:
        return sheet_of(self.file, self.sheet)

    def address(self, row: int, column: int) -> str:
        down, across = self.rows[row], self.columns[column]
        down, across = (across, down) if self.turned else (down, across)
        if self.names:
            return f"cell ({self.names[0][down]}, {self.names[1][across]})"
        return address(down, across)

    def span(self, cells: Range) -> str:
        """`C6:AI38`; or the first and last labels, where the file has no addresses."""
        top, left, bottom, right = place = self.on_sheet(cells)
        if not self.names:
            return str(place)
        rows, columns = self.names
        return f"rows {rows[top]} to {rows[bottom]}, columns {columns[left]} to {columns[right]}"

    def is_percent(self, row: int, column: int) -> bool:
        down, across = self.rows[row], self.columns[column]
        return ((across, down) if self.turned else (down, across)) in self.percents

    def on_sheet(self, cells: Range) -> Range:
        rows, columns = self.rows[[cells.top, cells.bottom]], np.sort(self.columns[[cells.left, cells.right]])
        return Range(int(rows[0]), int(columns[0]), int(rows[1]), int(columns[1]))

    def within(self, cells: Range) -> tuple[range, range]:
        """The grid's rows and columns that lie in a range of the sheet."""
        rows = np.searchsorted(self.rows, [cells.top, cells.bottom + 1])
        columns = np.searchsorted(np.sort(self.columns), [cells.left, cells.right + 1])
        if len(self.columns) and self.columns[0] > self.columns[-1]:
            columns = len(self.columns) - columns[::-1]
        return range(*rows), range(*columns)

    def line_name(self, row: int) -> str:
        """`row 5`; or `column E`, if this grid is a transpose."""
        if self.names:
            return f"{('row', 'column')[self.turned]} {self.names[self.turned][self.rows[row]]}"
        return f"column {column_letters(int(self.rows[row]))}" if self.turned else f"row {self.rows[row] + 1}"

    def label(self, row: int, column: int) -> str:
        """The cell as one line of text; empty if it is blank."""
        if (k := self.text_ids.item(row, column)) < 0:
            return "" if self.kinds.item(row, column) == CellKind.BLANK else f"{self.point[row, column]:.15g}"
        if k >= IN_FILE:
            return text_of(k, (), self.content, self.separator)
        if k not in self._cleaned:
            self._cleaned[k] = _UNPRINTABLE.sub(" ", self.texts[k]).strip()
        return self._cleaned[k]

    def key(self, row: int, column: int) -> str:
        """The cell's label in the loose form by which labels are compared."""
        label = self.label(row, column)
        if label not in self._keys:
            self._keys[label] = loose_key(label)
        return self._keys[label]


def _as_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return str(value)


def as_label(value: Any) -> str:
    """A value of any type as one line of text; empty if it is missing."""
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if not isinstance(value, str):
        missing = value is None or value is pd.NA or value != value
        return "" if missing else f"{value:.15g}" if isinstance(value, float) else _as_text(value)
    return _UNPRINTABLE.sub(" ", value).strip()


def build_grid(
    cells: Sequence[Sequence[Any]], rows: Sequence[int], columns: Sequence[int], file: str, sheet: str | None
) -> Grid:
    """A grid from equally long lists of numbers and strings, and their rows and columns on the sheet."""
    require_cells(len(rows), len(columns), sheet_of(file, sheet))
    shape = (len(rows), len(columns))
    raw = np.fromiter(chain.from_iterable(cells), object, shape[0] * shape[1]).reshape(shape)
    types = np.frombuffer(bytes(map(_TYPES.get, map(type, raw.flat), repeat(0))), np.uint8).reshape(shape)
    stored, point = types == _TYPES[float], np.zeros(shape)
    point[stored] = raw[stored].astype(float)
    stored &= np.isfinite(point)
    odd = ~stored & (types != _TYPES[str])
    raw[odd] = [_as_text(value) for value in raw[odd]]

    others = np.flatnonzero(~stored)
    ids, texts = pd.factorize(raw.ravel()[others])
    meanings = np.array([interpret(text) for text in texts], dtype=float).reshape(-1, 3)
    kinds = np.full(shape, CellKind.NUMBER, dtype=np.int8)
    text_ids = np.full(shape, -1, dtype=np.int32)
    kinds.ravel()[others], text_ids.ravel()[others] = meanings[:, 0].astype(np.int8)[ids], ids
    point.ravel()[others] = meanings[:, 1][ids]
    comma = point
    if not np.array_equal(meanings[:, 1], meanings[:, 2], equal_nan=True):
        comma = point.copy()
        comma.ravel()[others] = meanings[:, 2][ids]
    down, across = (np.asarray(places, dtype=np.intp) for places in (rows, columns))
    return filled_part(Grid(file, sheet, down, across, kinds, point, comma, text_ids, list(texts)))


def filled_part(grid: Grid) -> Grid:
    """A grid just made, without its blank rows and columns."""
    grid.text_ids[grid.kinds == CellKind.BLANK] = -1
    rows, columns = grid.kinds.any(axis=1), grid.kinds.any(axis=0)
    return grid if rows.all() and columns.all() else grid.part(np.flatnonzero(rows), np.flatnonzero(columns))


def text_of(text_id: int, texts: Sequence[str], content: bytes, separator: str | None) -> str:
    if (at := text_id - IN_FILE) < 0:
        return texts[text_id]
    found = _NUMERALS[separator == "," and content[at - 1 : at] != b'"'].match(content, at)
    assert found
    return found[0].decode()


def block_of(cells: NDArray[Any], rows: Sequence[int] | Ints, columns: Sequence[int] | Ints) -> NDArray[Any]:
    """Some rows and columns of an array, not to be written to. Unbroken runs of them need no copy."""
    for axis, lines in enumerate(np.asarray(x, dtype=np.intp) for x in (rows, columns)):
        unbroken = len(lines) and lines[0] >= 0 and (np.diff(lines) == 1).all()
        at = slice(lines[0], lines[-1] + 1) if unbroken else lines
        cells = cells[:, at] if axis else cells[at]
    cells.flags.writeable = False
    return cells
