"""A table to be scaled, and the totals that it is to meet."""

from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from sam.addresses import sheet_of
from sam.errors import ReadError
from sam.files.detect.table.found import FoundTable
from sam.files.detect.total_words import says_only_total
from sam.files.formats import has_sheet
from sam.files.formats.numbers import CellKind
from sam.files.lists.entry_sheet import Cell, EntrySheet
from sam.files.lists.label_lists import read_totals
from sam.files.read.tables import read_table_among
from sam.labels import loose_key
from sam.wording import count

_NOUNS = ("row", "column")


@dataclass(frozen=True)
class Named:
    """What the user called a set of totals, and the file and sheet to look in if the table lacks it."""

    text: str
    path: Path
    sheet: str | None


def read_with_totals(
    file: Path, options: dict[str, Any], named: tuple[Named | None, Named | None]
) -> tuple[pd.DataFrame, list[dict[Hashable, float]], list[str]]:
    """The table, less any lines that hold its totals; its row and column totals; and where they came from.

    If none are named, they are those printed beside the table.
    """
    given = [name for name in named if name]
    whole, place = read_table_among(file, options, [n.sheet for n in given if n.sheet and n.path == file])
    # A line of totals is never data, even if the totals are to come from elsewhere.
    names = {loose_key(name.text) for name in given}
    rows, columns = (
        [
            k
            for k, label in enumerate(labels)
            if not place or not (says_only_total(label) or loose_key(label) in names)
        ]
        for labels in whole.axes
    )
    table, totals, used = whole.iloc[rows, columns] if place else whole, [], []
    for axis, (noun, name) in enumerate(zip(_NOUNS, named, strict=True)):
        labels = table.axes[axis]
        if name is not None:
            found, where = _named(name, file, place, labels, axis, options)
        else:
            printed = {} if given else whole.attrs[f"{noun}_totals"]
            found, where = {k: printed[k] for k in labels if k in printed}, "Printed beside the table"
        free = f", which leaves {len(labels) - len(found):,} free" * (len(found) < len(labels))
        totals.append(found)
        used.append(
            f"{where}: {count(len(found), f'{noun} total')}{free}"
            if found
            else f"No {noun} totals: they are free"
        )
    if not any(totals):
        raise ReadError(
            f"No totals were found for {whole.attrs['source']}. Put them in a last column and a last row "
            "named Total, or say where they are with --row-totals and --column-totals."
        )
    return table, totals, used


def _named(
    name: Named, file: Path, place: FoundTable | None, labels: pd.Index, axis: int, options: dict[str, Any]
) -> tuple[dict[Hashable, float], str]:
    """The totals under that heading beside the table, or else in that list; and which it was."""
    noun, other = _NOUNS[axis], _NOUNS[1 - axis]
    if place and (cells := _headed(place, name.text, axis)):
        page = EntrySheet(place.grid, place.grid.decimal)
        # A dash among totals is zero, as it is in the table. Only an empty cell leaves its total free.
        dashes = {label for label in labels if place.grid.kinds[cells[label]] == CellKind.ZERO_MARK}
        found = {k: 0.0 if k in dashes else page.amount(cells[k]) for k in labels if page.text(cells[k])}
        return found, f"The {other} {name.text!r}"
    if name.path == file and name.sheet is not None and not has_sheet(file, name.sheet):
        raise ReadError(
            f"{place.grid.where if place else file.name} has no {other} {name.text!r} beside the table, and "
            "there is no sheet or "
            f"file of that name. Check --{noun}-totals."
        )
    found = read_totals(name.path, name.sheet, labels, noun, options["decimal"], options["encoding"])
    return found, sheet_of(name.path.name, name.sheet)


def _headed(place: FoundTable, heading: str, axis: int) -> dict[Hashable, Cell]:
    """For each row (axis 0), its cell in the column with this heading, if any; likewise for columns."""
    if place.form != "matrix":
        return {}
    grid, region, block = place.grid if axis == 0 else place.grid.T, place.region, place.block
    headers = range(region.top, block.top) if axis == 0 else range(region.left, block.left)
    lines = [
        k for k in range(len(grid.columns)) if any(grid.key(h, k) == loose_key(heading) for h in headers)
    ]
    if len(lines) > 1:
        raise ReadError(
            f"{grid.where} has several {_NOUNS[1 - axis]}s named {heading!r}. Rename all but one."
        )
    own = (place.at_rows.max(axis=1), place.at_columns.max(axis=0))[axis].tolist()
    cells = ((at, line) if axis == 0 else (line, at) for line in lines for at in own)
    return dict(zip((place.rows, place.columns)[axis], cells, strict=False))
