"""Decide whether numbers stored as text use a decimal point or a decimal comma."""

from dataclasses import replace

import numpy as np

from sam.errors import ReadError
from sam.files.detect.table.found import FoundTable
from sam.files.formats.grid import Grid
from sam.numerics.arrays import Flags

NAMES = {".": "point", ",": "comma"}


def require_mark(decimal: str | None) -> None:
    if decimal not in (None, *NAMES):
        raise ReadError(f"decimal must be '.' or ',', not {decimal!r}.")


def _evidence(grid: Grid) -> tuple[dict[str, Flags], Flags]:
    """The cells that are numbers under one mark only, and those that are different numbers under each."""
    point, comma = np.isfinite(grid.point), np.isfinite(grid.comma)
    return {".": point > comma, ",": comma > point}, point & comma & (grid.point != grid.comma)


def likely_marks(grid: Grid) -> list[str]:
    """The marks under which a sheet is worth searching."""
    if grid.point is grid.comma:
        return ["."]
    points, commas = (np.count_nonzero(np.isfinite(x)) for x in (grid.point, grid.comma))
    return [".", ","] if points == commas and _evidence(grid)[1].any() else ["." if points >= commas else ","]


def misfit(found: FoundTable, mark: str, square: bool) -> float:
    """How far the table is from its printed totals and, if a SAM, from balance, as a share of its size."""
    cells = replace(found.grid, decimal=mark).values
    values = np.nan_to_num(found.take(cells))
    receipts, outlays = values.sum(axis=1), values.sum(axis=0)
    rows, columns = found.totals(cells)
    off = np.nansum(np.abs(rows - receipts)) + np.nansum(np.abs(columns - outlays))
    if square and len(receipts) == len(outlays):
        off += np.abs(receipts - outlays).sum()
    return float(off / (np.abs(values).sum() or 1))


def settle_mark(found: FoundTable, asked: str | None, square: bool) -> tuple[str, str | None]:
    """The decimal mark, and a note if it took any deciding. Raises if marks are mixed or in doubt."""
    grid = found.grid
    if grid.point is grid.comma:
        return grid.decimal, None
    only, either = _evidence(grid)
    inside = found.covered()
    for at in (*found.row_totals.values(), *found.column_totals.values()):
        inside[at] = True

    def example(cells: Flags) -> str:
        row, column = np.argwhere(cells)[0]
        return f"{grid.address(row, column)} holds {grid.label(row, column)!r}"

    shown = [mark for mark in NAMES if (only[mark] & inside).any()]
    if len(shown) == 2:
        raise ReadError(
            f"{grid.where} mixes decimal marks: {example(only['.'] & inside)} but "
            f"{example(only[','] & inside)}. Write all its numbers one way."
        )
    if asked and shown not in ([], [asked]):
        raise ReadError(
            f"{grid.where}: {example(only[shown[0]] & inside)}, which is no number if the decimal mark is a "
            f"{NAMES[asked]}. Mend the cell, or leave out --decimal."
        )
    if asked or shown or not (either & inside).any():
        mark = asked or (shown[0] if shown else grid.decimal)
        return mark, "The decimal mark is a comma." if mark == "," and shown else None
    settled = _by_arithmetic(found, square) or _by_context(found, only, either & inside, inside)
    if settled is None:
        row, column = np.argwhere(either & inside)[0]
        raise ReadError(
            f"{grid.where}: {example(either & inside)}, which could be {grid.point[row, column]:.15g} or "
            f"{grid.comma[row, column]:.15g}, and nothing in the file settles it. Say which is the decimal "
            "mark: --decimal point or --decimal comma (in Python, decimal='.' or decimal=',')."
        )
    mark, reason = settled
    row, column = np.argwhere(either & inside)[0]
    value = (grid.point if mark == "." else grid.comma)[row, column]
    return mark, f"{example(either & inside)}, read as {value:.15g} because {reason}."


def _by_arithmetic(found: FoundTable, square: bool) -> tuple[str, str] | None:
    (close, mark), (far, _) = sorted((misfit(found, mark, square), mark) for mark in NAMES)
    return (
        (mark, "only then does the table add up") if close <= 0.05 and far > max(10 * close, 1e-9) else None
    )


def _by_context(
    found: FoundTable, only: dict[str, Flags], doubtful: Flags, inside: Flags
) -> tuple[str, str] | None:
    grid, region = found.grid, found.region
    outside = np.ones(grid.kinds.shape, dtype=bool)
    # Codes such as 1.10 among the labels say nothing about numbers.
    outside[region.top : region.bottom + 1, : region.right + 1] = False
    outside[:, : found.block.left] = False
    shown = [mark for mark in NAMES if (only[mark] & outside).any()]
    if len(shown) == 1:
        return shown[0], f"other numbers in the file have a decimal {NAMES[shown[0]]}"
    if grid.separator == ",":
        with_commas = (np.abs(grid.point[doubtful]) > np.abs(grid.comma[doubtful])).any()
        if not with_commas:
            return ".", "the file is comma-separated"
        # Three decimals on some numbers and none on all the others is no format that a program writes.
        if (grid.point[inside & ~doubtful] != 0).any():
            return ".", "the file is comma-separated and its other numbers are whole"
    return None
