"""The sheet on which an expert states what will hold in the years to come."""

import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from sam.accounts.alignment import joined
from sam.accounts.economy import Economy, aliases
from sam.accounts.selection import Picker
from sam.errors import ReadError, SamWarning
from sam.files.detect.decimal_mark import require_mark
from sam.files.formats import read_grids
from sam.files.lists.entry_sheet import Cell, EntrySheet
from sam.labels import among, loose_key, show, suggest
from sam.wording import listing

SHEET = "Assumptions"
HEADINGS = ("Year", "What", "Row", "Column", "Value")
# Each statement's argument in Python, and the labels that it takes. Shares may be written as percentages.
KINDS = {
    "coefficient": ("known", ("Row", "Column")),
    "at least": ("lower", ("Row", "Column")),
    "at most": ("upper", ("Row", "Column")),
    "value added share": ("value_added_share", ("Column",)),
    "output": ("output", ("Column",)),
    "row total": ("row_totals", ("Row",)),
    "column total": ("column_totals", ("Column",)),
    "value added": ("value_added", ("Column",)),
    "final demand": ("final_demand", ("Column",)),
    "price": ("prices", ("Row",)),
}
_SHARES = ("coefficient", "at least", "at most", "value added share")
Statements = dict[str, dict[int, dict[Any, float]]]


def is_like_assumptions(sheet: str) -> bool:
    return "assum" in loose_key(sheet) or bool(suggest(sheet, [SHEET]))


def pickers(table: Any) -> dict[str, Picker]:
    """For rows and columns, and for the kinds of statement that have other labels."""
    whole = isinstance(table, Economy)
    (rows, columns), names = table.use.axes if whole else table.axes, aliases(table) if whole else None
    labels = {
        "Row": ("row", rows),
        "Column": ("column", columns),
        "price": ("row or column", joined(rows, columns[~among(columns, rows)])),
        "final demand": ("category", table.final_demand.columns) if whole else ("row", rows),
    }
    return {key: Picker(own, aliases=names, noun=noun) for key, (noun, own) in labels.items()}


def read_assumptions(
    path: Path, sheet: str | None, names: dict[str, Picker], decimal: str | None, encoding: str | None
) -> Statements:
    """Each kind's figures, by year and label. `names` come from `pickers`."""
    require_mark(decimal)
    pages = [EntrySheet(grid, decimal) for grid in read_grids(path, sheet, encoding, percents=True)]
    headed = [(page, top) for page in pages if (top := _header(page))]
    if len(headed) != 1:
        where = pages[0].grid.where if len(pages) == 1 else path.name
        raise ReadError(f"{where} must have one list of assumptions, with the headings {listing(HEADINGS)}.")
    page, (header, columns) = headed[0]
    for doubt in page.grid.doubts:
        warnings.warn(doubt, SamWarning, stacklevel=2)
    rows = [row for row in range(header + 1, len(page.grid.rows)) if _is_entry(page, row, columns)]
    page.settle_mark((row, columns["Value"]) for row in rows)
    found: Statements = {}
    seen: dict[tuple[str, int, Any], Cell] = {}
    for row in rows:
        page.require_width(row, header)
        cells = {heading: (row, column) for heading, column in columns.items()}
        kind, year = _kind(page, cells["What"]), _year(page, cells["Year"])
        if not page.text(cells["Value"]):
            raise page.fault(cells["Value"], "the value is missing. Enter it, or delete the line.")
        remedy = "Enter a ratio, such as 1.05." if kind == "price" else "Enter an amount."
        value = page.figure(cells["Value"])[0] if kind in _SHARES else page.amount(cells["Value"], remedy)
        for key in _keys(page, cells, kind, names):
            if (first := seen.setdefault((kind, year, key), cells["Value"])) != cells["Value"]:
                raise page.fault(
                    cells["Value"],
                    f"{page.grid.address(*first)} states the same for {show(key)}. Keep one of them.",
                )
            found.setdefault(kind, {}).setdefault(year, {})[key] = value
    return found


def _header(page: EntrySheet) -> tuple[int, dict[str, int]] | None:
    for row in range(min(len(page.grid.rows), 30)):
        columns = {page.grid.key(row, column): column for column in page.filled(row)[:50]}
        if all(loose_key(heading) in columns for heading in HEADINGS):
            return row, {heading: columns[loose_key(heading)] for heading in HEADINGS}
    return None


def _is_entry(page: EntrySheet, row: int, columns: dict[str, int]) -> bool:
    """A line with nothing but a text in one cell is a note."""
    filled = [column for column in columns.values() if page.text((row, column))]
    return len(filled) > 1 or any(page.is_number((row, column)) for column in filled)


def _kind(page: EntrySheet, at: Cell) -> str:
    text = page.text(at)
    kind = next((kind for kind in KINDS if loose_key(kind) == loose_key(text.replace("-", " "))), None)
    if kind is None:
        raise page.fault(
            at, f"{text!r} is nothing that can be stated{suggest(text, KINDS)}. Use {listing(KINDS, 12)}."
        )
    return kind


def _year(page: EntrySheet, at: Cell) -> int:
    text = page.text(at).removesuffix(".0").removesuffix(",0")
    if not (len(text) == 4 and text.isdecimal()):
        raise page.fault(at, f"{text!r} is not a year. Give each line its year, in four digits.")
    return int(text)


def _keys(page: EntrySheet, cells: dict[str, Cell], kind: str, names: dict[str, Picker]) -> list[Any]:
    """A label that one side needs may stand under either heading. A pattern stands for each match."""
    sides, filled = KINDS[kind][1], [side for side in ("Row", "Column") if page.text(cells[side])]
    if len(filled) != len(sides):
        wanted = "a row and a column" if len(sides) == 2 else f"one label, under {sides[0]}"
        raise page.fault(cells["What"], f"{kind} takes {wanted}. Mend this line.")
    picked: list[pd.Index] = []
    for side, under in zip(sides, filled, strict=True):
        picker = names.get(kind, names[side])
        picked.append(picker.labels[picker.pick(page.name(cells[under]), "")])
    if kind not in ("at least", "at most", "value added share", "price") and any(len(x) > 1 for x in picked):
        raise page.fault(cells["Value"], f"one {kind} is given for several labels. Give each its own line.")
    # A bound on a block stays one statement, so that a narrower one can override it.
    return list(picked[0]) if len(sides) == 1 else [tuple(x[0] if len(x) == 1 else tuple(x) for x in picked)]
