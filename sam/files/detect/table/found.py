"""A table that was found in a grid."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sam.addresses import Range
from sam.files.formats.grid import Grid, block_of
from sam.numerics.arrays import Flags, Floats, Ints


class Rank(IntEnum):
    """Only tables of the best rank in a file compete to be read."""

    FITS = 0
    SECONDARY = 1
    LIST = 2
    UNFIT = 3
    NO_TABLE = 4


@dataclass(eq=False)
class FoundTable:
    """`at_rows` and `at_columns` place each cell of the table in the grid; negative where the file lacks it.

    `region` is the part of the grid that the table takes up, with its labels and totals. The totals map a
    label to a place in the grid. A `fault` is raised only if this table is the one chosen, so that a table
    with a mistake in it is never passed over for another. The same goes for its `warnings`.
    """

    grid: Grid
    form: str
    region: Range
    rows: list[str]
    columns: list[str]
    at_rows: Ints
    at_columns: Ints
    rank: Rank = Rank.FITS
    fault: str | None = None
    header: int | None = None
    headings: dict[str, str] = field(default_factory=dict)
    descriptions: list[str] | None = None
    groups: list[str] | None = None
    column_descriptions: list[str] | None = None
    row_totals: dict[str, tuple[int, int]] = field(default_factory=dict)
    column_totals: dict[str, tuple[int, int]] = field(default_factory=dict)
    row_targets: dict[str, tuple[int, int]] = field(default_factory=dict)
    column_targets: dict[str, tuple[int, int]] = field(default_factory=dict)
    aside: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def take(self, cells: NDArray[Any], absent: float = 0) -> NDArray[Any]:
        """This table's part of one of the grid's arrays, not to be written to."""
        if lines := self._lines():
            return block_of(cells, *lines)
        return np.where(
            (self.at_rows < 0) | (self.at_columns < 0), absent, cells[self.at_rows, self.at_columns]
        )

    def _lines(self) -> tuple[Ints, Ints] | None:
        """Its rows and its columns in the grid, if it is just where those cross."""
        rows, columns = self.at_rows, self.at_columns
        crossed = rows.shape[1] == columns.shape[0] == 1 and min(rows.min(), columns.min()) >= 0
        return (rows[:, 0], columns[0]) if crossed else None

    def covered(self) -> Flags:
        """Which cells of the grid are the table's."""
        inside = np.zeros(self.grid.kinds.shape, dtype=bool)
        if lines := self._lines():
            inside[lines[0]] = np.isin(np.arange(len(self.grid.columns)), lines[1])
        else:
            rows, columns = np.broadcast_arrays(self.at_rows, self.at_columns)
            present = (rows >= 0) & (columns >= 0)
            inside[rows[present], columns[present]] = True
        return inside

    def place(self, i: int, j: int) -> tuple[int, int]:
        rows, columns = np.broadcast_arrays(self.at_rows, self.at_columns)
        return int(rows[i, j]), int(columns[i, j])

    def totals(self, values: Floats) -> tuple[Floats, Floats]:
        """The printed totals of the rows and of the columns; NaN where there is none."""
        return self._margins(values, self.row_totals, self.column_totals)

    def targets(self) -> tuple[Floats, Floats]:
        """The totals that the rows and the columns are meant to have; NaN where there is none."""
        return self._margins(self.grid.values, self.row_targets, self.column_targets)

    def _margins(self, values: Floats, *places: dict[str, tuple[int, int]]) -> tuple[Floats, Floats]:
        rows, columns = (
            np.array([values[at[x]] if x in at and self.grid.kinds[at[x]] else np.nan for x in labels])
            for at, labels in zip(places, (self.rows, self.columns), strict=True)
        )
        return rows, columns

    @property
    def block(self) -> Range:
        """The numbers' rectangle in the grid."""
        rows, columns = self.at_rows[self.at_rows >= 0], self.at_columns[self.at_columns >= 0]
        return Range(int(rows.min()), int(columns.min()), int(rows.max()), int(columns.max()))

    @property
    def cells(self) -> Range:
        """The numbers' rectangle on the sheet."""
        return self.grid.on_sheet(self.block)
