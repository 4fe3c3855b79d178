"""Look over the cells of the chosen table: nothing doubtful may pass for a zero."""

from collections import Counter

import numpy as np

from sam.errors import ReadError
from sam.files.detect.table.found import FoundTable
from sam.files.formats.doubts import RECALCULATE, dates_for_labels, is_date, unsure_formulas
from sam.files.formats.numbers import NO_RESULT, CellKind
from sam.numerics.arrays import Flags
from sam.wording import count, listing


def _cells(found: FoundTable, chosen: Flags) -> str:
    places = [found.place(i, j) for i, j in np.argwhere(chosen)[:6]]
    texts = [found.grid.label(*at) for at in places]
    shown = ("a formula with no stored result" if text == NO_RESULT else repr(text[:30]) for text in texts)
    entries = (f"{found.grid.address(*at)} holds {text}" for at, text in zip(places, shown, strict=True))
    return listing(entries, total=int(chosen.sum()))


def inspect_cells(found: FoundTable, *, given: bool) -> None:
    """Raise for error cells. Add notes on what was read as zero, and warnings on what could not be read."""
    grid = found.grid
    kinds = found.take(grid.kinds, absent=CellKind.NUMBER)
    if (errors := kinds == CellKind.ERROR).any():
        raise ReadError(
            f"{grid.where}: {_cells(found, errors)}. Open the file in a spreadsheet program, "
            f"{RECALCULATE}, mend any errors and save it again."
        )
    # A table that has dates all along one side is a time series.
    sides = [
        x for x in (found.rows, found.columns) if found.rows == found.columns or not all(map(is_date, x))
    ]
    found.warnings += dates_for_labels(grid, [label for side in sides for label in side])
    found.warnings += unsure_formulas(grid, found.region)
    if grid.widths is not None and found.header is not None:
        _inspect_widths(found, given)
    if (unknown := (kinds == CellKind.UNKNOWN_MARK) | (kinds == CellKind.TEXT)).any():
        found.warnings.append(
            f"{count(int(unknown.sum()), 'cell')} read as unknown, not as zero: {_cells(found, unknown)}."
        )
    marks: Counter[str] = Counter()
    for k, n in zip(
        *np.unique(found.take(grid.text_ids)[kinds == CellKind.ZERO_MARK], return_counts=True), strict=True
    ):
        marks[grid.texts[k].strip()] += int(n)
    zeros = [f"{count(n, 'cell')} with {mark!r}" for mark, n in marks.items()]
    if blanks := int((kinds == CellKind.BLANK).sum()):
        zeros.insert(0, count(blanks, "blank cell"))
    if zeros:
        found.notes.append(f"Read as zero: {listing(zeros)}.")
    totals = [
        at for at in (*found.row_totals.values(), *found.column_totals.values()) if np.isnan(grid.values[at])
    ]
    if totals:
        found.notes.append(
            "Printed totals that are not numbers were ignored: "
            f"{listing((grid.address(*at) for at in totals), 4)}."
        )


def _inspect_widths(found: FoundTable, given: bool) -> None:
    """In a text file, one separator too many or too few moves every later number to the wrong column."""
    grid = found.grid
    assert grid.widths is not None and found.header is not None
    rows = np.unique(found.at_rows[found.at_rows >= 0])
    widths, expected = grid.widths[rows], grid.widths[found.header]
    reach = np.full(len(grid.rows), found.block.right)
    if found.form == "matrix" and found.at_rows.shape[1] > 1:
        # Primary inputs need not run on under final demand.
        reach[found.at_rows[:, 0]] = np.where(found.at_rows < 0, 0, found.at_columns).max(axis=1)
    if len(short := rows[widths <= grid.columns[reach[rows]]]):
        found.warnings.append(
            f"Fewer fields than the header in {listing(map(grid.line_name, short[:5]), total=len(short))}. "
            "The missing ones were taken to be zeros at the end; check that none is missing earlier."
        )
    if expected > grid.columns[found.region.right] + 1 or len(np.unique(widths)) == 1:
        return
    beyond = grid.kinds[rows, np.searchsorted(grid.columns, expected) :][:, :1]
    shifted = (widths > expected) & ~(beyond == CellKind.TEXT).any(axis=1)
    if shifted.any():
        lines = rows[shifted]
        message = (
            f"More fields than the header in {listing(map(grid.line_name, lines[:5]), total=len(lines))}. "
            f"If a number or a label there contains {grid.separator!r}, put it in quotation marks."
        )
        if (beyond[shifted] == CellKind.NUMBER).any() and not given:
            raise ReadError(f"{grid.where}: {message} If not, give the table's range with --cells.")
        found.warnings.append(message)
