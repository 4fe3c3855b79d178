"""Where a table came from."""

from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from sam.addresses import address, column_letters, parse_range, sheet_of
from sam.labels import show
from sam.numerics.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Region:
    """One block of a sheet: the cells where these rows and columns cross, both counted from 0.

    `name` is what a report calls it, such as "Final demand" or "Subtotals".
    """

    name: str
    kind: Literal["flows", "below", "beside", "total", "aside"]
    where: str
    rows: tuple[int, ...]
    columns: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class PrintedTotal:
    """A row or a column of totals, with a figure for each line of the flows that it crosses, in their order.

    `parts` is what the cells that it adds up come to, and `rounding` the gap that rounding explains. Either
    `printed` or `parts` is NaN where it is not known.
    """

    name: str
    where: str
    is_row: bool
    addresses: tuple[str, ...]
    printed: Floats
    parts: Floats
    rounding: Floats


@dataclass(frozen=True, eq=False)
class Source:
    """What was read from a file, and how.

    `sheet` is None for a text file. `cells` is the range of the numbers, or None in Parquet and netCDF.
    `form` is "matrix" or "long".
    `set_aside` lists what stood in or around the table and is no part of it; `notes`, each choice made.
    """

    file: str
    sheet: str | None
    cells: str | None
    form: str
    title: str | None
    set_aside: tuple[str, ...]
    notes: tuple[str, ...]
    _column_headings: dict[str, str] = field(repr=False)
    _places: tuple[dict[str, int], dict[str, int]] = field(repr=False)
    # The sheet's row and column for each cell of the table; negative where the file has no such cell.
    _sheet_rows: Ints = field(repr=False)
    _sheet_columns: Ints = field(repr=False)
    _total_addresses: dict[tuple[str, str], str] = field(repr=False)
    # Cells written as 0 in a file that leaves true zeros blank: amounts too small to show.
    _written_zeros: Flags = field(repr=False)
    _labels: tuple[pd.Index, ...] = field(default=(), repr=False)
    _years: tuple[int, ...] = field(default=(), repr=False)
    _regions: tuple[Region, ...] = field(default=(), repr=False)
    # For each primary input, and each column beside the flows: the labels of the subtotals that include it.
    _wholes: tuple[dict[str, list[list[str]]], ...] = field(default=({}, {}), repr=False)
    _printed: tuple[PrintedTotal, ...] = field(default=(), repr=False)

    def address(self, row: object, column: object) -> str | None:
        """The address, such as `C6`, of the cell with these labels; None if the file has no such cell."""
        i, j = self._places[0].get(str(row)), self._places[1].get(str(column))
        if i is None or j is None or min(self._sheet_rows[i, j], self._sheet_columns[i, j]) < 0:
            return None
        return address(self._sheet_rows[i, j], self._sheet_columns[i, j])

    @property
    def where(self) -> str:
        return sheet_of(self.file, self.sheet)

    def __str__(self) -> str:
        return f"{self.where}, cells {self.cells}" if self.cells else self.where

    def __deepcopy__(self, memo: object) -> "Source":
        # pandas deep-copies a frame's attrs at every operation, and nothing here ever changes.
        return self


def column_headings(source: Source | None) -> dict[str, str]:
    """Each account's heading as a column, in the file's order of columns."""
    return source._column_headings if source else {}  # noqa: SLF001


def addresses_of(source: Source, rows: Iterable[object], columns: Iterable[object]) -> list[str | None]:
    """What `Source.address` gives for each pair of labels, for many cells at once."""
    i, j = (
        np.array([places.get(str(label), -1) for label in labels], dtype=np.intp)
        for places, labels in zip(source._places, (rows, columns), strict=True)  # noqa: SLF001
    )
    down, across, named = np.full(len(i), -1), np.full(len(i), -1), (i >= 0) & (j >= 0)
    down[named] = source._sheet_rows[i[named], j[named]]  # noqa: SLF001
    across[named] = source._sheet_columns[i[named], j[named]]  # noqa: SLF001
    letters = {k: column_letters(k) for k in set(across.tolist()) if k >= 0}
    return [
        f"{letters[column]}{row + 1}" if row >= 0 and column >= 0 else None
        for row, column in zip(down.tolist(), across.tolist(), strict=True)
    ]


def regions_of(source: Source) -> tuple[Region, ...]:
    """The blocks of a table, and the lines that were set aside. Some may be on other sheets."""
    return source._regions  # noqa: SLF001


def square_regions(source: Source) -> tuple[Region, ...]:
    """Likewise for a SAM that is laid out as a matrix: its cells, its totals, and the lines between."""
    if source.form != "matrix" or not source.cells:
        return ()
    rows, columns = (
        tuple(np.unique(at[at >= 0]).tolist())
        for at in (source._sheet_rows.max(axis=1), source._sheet_columns.max(axis=0))  # noqa: SLF001
    )
    totals = [(line, parse_range(at)) for (_, line), at in source._total_addresses.items()]  # noqa: SLF001
    below = tuple({at.top for line, at in totals if line == "column"})
    beside = tuple({at.left for line, at in totals if line == "row"})
    down, across = (
        tuple(sorted({*range(own[0], own[-1])} - {*own, *more}))
        for own, more in ((rows, below), (columns, beside))
    )
    return (
        Region("Accounts", "flows", source.where, rows, columns),
        Region("Column totals", "total", source.where, below, columns),
        Region("Row totals", "total", source.where, rows, beside),
        Region("Set aside, or empty", "aside", source.where, down, columns),
        Region("Set aside, or empty", "aside", source.where, rows, across),
    )


def totals_of(source: Source) -> tuple[PrintedTotal, ...]:
    """The totals and subtotals that are printed around an input-output table."""
    return source._printed  # noqa: SLF001


def without_totals(source: Source) -> Source:
    """For a table whose cells have changed since, so that the file's totals say nothing of it."""
    return replace(source, _printed=())


def wholes_of(source: Source, label: object, axis: int) -> list[list[str]]:
    """The labels of each subtotal that includes a row (0) or a column (1), narrowest first."""
    return source._wholes[axis].get(str(label), [])  # noqa: SLF001


def without_addresses(source: Source, cells: Flags) -> Source:
    """For cells that come from other sheets."""
    return replace(source, _sheet_rows=np.where(cells, -1, source._sheet_rows)) if cells.any() else source  # noqa: SLF001


def stated_years(source: Source) -> tuple[int, ...]:
    """The years that the file gives for the table."""
    return source._years  # noqa: SLF001


def stored_labels(source: Source) -> tuple[pd.Index, ...]:
    """The rows and columns of a Parquet or netCDF file, with their levels."""
    return source._labels  # noqa: SLF001


def total_address(source: Source, label: object, line: str) -> str | None:
    """The address of the total printed for a "row" or a "column"; None if there is none."""
    return source._total_addresses.get((str(label), line))  # noqa: SLF001


def rounded_away(source: Source, accounts: Collection[object]) -> Flags:
    """For a square table of these accounts: the cells that the file shows as too small to print."""
    places, zeros = source._places, source._written_zeros  # noqa: SLF001
    rows, columns = (np.array([side.get(str(a), -1) for a in accounts]) for side in places)
    shown: Flags = zeros[np.ix_(rows, columns)] & (rows >= 0)[:, None] & (columns >= 0)
    return shown


def name_cell(source: Source | None, row: Hashable, column: Hashable) -> str:
    """A cell as messages name it: `C6 (row agr, column hh)`, without the address if there is no file."""
    place = source.address(row, column) if source else None
    return f"{place or 'cell'} (row {show(row)}, column {show(column)})"
