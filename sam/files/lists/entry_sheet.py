"""A small sheet of entries, read cell by cell, so that each mistake can be given its address."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sam.accounts.selection import Written
from sam.addresses import Range
from sam.errors import ReadError, SamWarning
from sam.files.detect.decimal_mark import NAMES, require_mark
from sam.files.formats import read_grids
from sam.files.formats.archive import Chooser
from sam.files.formats.doubts import unsure_formulas
from sam.files.formats.grid import Grid
from sam.files.formats.numbers import NO_RESULT, CellKind, interpret

Cell = tuple[int, int]


@dataclass
class EntrySheet:
    """Cells are indexed as in the grid. Call `settle_mark` before reading numbers."""

    grid: Grid
    decimal: str | None

    def place(self, at: Cell) -> str:
        return f"{self.grid.where}, {self.grid.address(*at)}"

    def fault(self, at: Cell, message: str) -> ReadError:
        return ReadError(f"{self.place(at)}: {message}")

    def warn_of_encoding(self) -> None:
        for message in self.grid.warnings:
            warnings.warn(message, SamWarning, stacklevel=3)

    def filled(self, row: int) -> list[int]:
        return [
            int(column)
            for column in np.flatnonzero(self.grid.kinds[row])
            if self.grid.label(row, int(column))
        ]

    def text(self, at: Cell) -> str:
        text = self.grid.label(*at)
        if self.grid.kinds[at] == CellKind.ERROR:
            shown = "a formula with no stored result" if text == NO_RESULT else text
            raise self.fault(at, f"it holds {shown}. Mend it in a spreadsheet program, and save the file.")
        return text

    def name(self, at: Cell) -> Written:
        return Written(self.text(at), self.place(at))

    def require_width(self, row: int, header: int) -> None:
        """In a text file, a separator inside a number moves the rest of the line along."""
        widths = self.grid.widths
        if widths is not None and widths[row] > widths[header]:
            raise ReadError(
                f"{self.grid.where}, row {self.grid.rows[row] + 1}: more fields than the header. If a number "
                f"or a label contains {self.grid.separator!r}, put it in quotation marks."
            )

    def _readings(self, at: Cell) -> tuple[dict[str, float], bool]:
        """The cell's value under each decimal mark that fits it, and whether it is a percentage."""
        grid = self.grid
        if grid.text_ids[at] < 0 and grid.kinds[at] == CellKind.NUMBER:
            return dict.fromkeys(NAMES, float(grid.point[at])), grid.is_percent(*at)
        text = grid.label(*at)
        bare = text.removesuffix("%").removesuffix("％")
        kind, *values = interpret(bare)
        found = zip(NAMES, values, strict=True) if kind == CellKind.NUMBER else ()
        return {
            mark: x / (1 if bare == text else 100) for mark, x in found if not math.isnan(x)
        }, bare != text

    def is_number(self, at: Cell) -> bool:
        return bool(self._readings(at)[0])

    def settle_mark(self, cells: Iterable[Cell]) -> None:
        """Note the decimal mark that these cells show. One mark holds for a sheet."""
        marks: dict[str, Cell] = {}
        for at in cells:
            readings, percent = self._readings(at)
            if len(readings) == 1:
                marks.setdefault(mark := next(iter(readings)), at)
                # Percentages are typed by hand, and say little about amounts that were pasted in.
                self.decimal = self.decimal if percent else mark
        if len(marks) == 2:
            first, second = sorted(marks.values())
            raise self.fault(
                second,
                f"{self.text(second)!r} has another decimal mark than {self.text(first)!r} in "
                f"{self.grid.address(*first)}. Write all numbers one way.",
            )

    def figure(self, at: Cell) -> tuple[float, bool]:
        """The cell's number, and whether it is a percentage: 5% is (0.05, True)."""
        text, (readings, percent) = self.text(at), self._readings(at)
        for message in unsure_formulas(self.grid, Range(*at, *at)):
            warnings.warn(f"{self.grid.where}: {message}", SamWarning, stacklevel=2)
        if not readings:
            raise self.fault(at, f"{text!r} is not a number. Enter a number, or leave the cell empty.")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values())), percent
        mark = self.decimal
        if mark is None and self.grid.separator == "," and "," not in text:
            mark = "."
        if mark is None:
            raise self.fault(
                at,
                f"{text!r} could have a decimal point or a decimal comma. Say which is the decimal mark: "
                "--decimal point or --decimal comma (in Python, decimal='.' or decimal=',').",
            )
        return readings[mark], percent

    def amount(self, at: Cell, remedy: str = "Enter an amount.") -> float:
        value, percent = self.figure(at)
        if percent:
            raise self.fault(at, f"a percentage can't stand here. {remedy}")
        return value


def entry_sheets(
    path: Path, sheet: str | Chooser | None, decimal: str | None, encoding: str | None
) -> list[EntrySheet]:
    """Every sheet of the file, or those chosen."""
    require_mark(decimal)
    return [EntrySheet(grid, decimal) for grid in read_grids(path, sheet, encoding, percents=True)]
