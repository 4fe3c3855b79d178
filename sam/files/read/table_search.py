"""Search workbooks for an input-output table: on each sheet, in its panels, and over several sheets."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from sam.addresses import parse_range
from sam.errors import ReadError
from sam.files.detect.input_output.blocks import Blocks
from sam.files.detect.input_output.choice import choose, distinct
from sam.files.detect.input_output.hypotheses import NEARLY, Reading
from sam.files.detect.input_output.make_and_use import MakeAndUse, find_pair
from sam.files.detect.input_output.other_sheets import Annex, adds_to_supply, loans, named_loans, with_loans
from sam.files.detect.input_output.panels import islands_of, panels_of
from sam.files.detect.input_output.sheet import Sheet
from sam.files.detect.input_output.symmetric_table import SymmetricTable, find_symmetric
from sam.files.detect.table.found import Rank
from sam.files.formats import has_sheet, sheet_names
from sam.files.formats.grid import Grid
from sam.files.formats.joined_grid import Loan
from sam.files.formats.numbers import CellKind
from sam.files.read.workbooks import Workbooks

R = TypeVar("R", bound=Reading)
_MOST_PAIRS = 400
_MOST_INCOMPLETE = 12
_NAME_SHEETS = "Name them with --sheet and --make 'FILE!SHEET' (in Python, sheet= and make_sheet=)."
_NO_TABLE = (
    "No input-output table was found in {}. Its sectors need the same labels above the numbers and to their "
    "left, give or take a prefix. If it is there, give the range of the flows with --cells, such as "
    "C7:DC111. A use table needs its make table too: add --make (in Python, call sam.read_supply_use)."
)
_NO_PAIR = (
    "No make and use tables were found in {}. They need the same labels for commodities "
    "and for industries, give or take a prefix. Check the sheets, and that both are for one classification. "
    "A SAM or a symmetric table needs no make table."
)


@dataclass(frozen=True)
class Place:
    """Where the user said that a table is. `outer` are its primary inputs and its final demand."""

    file: Path
    sheet: str | None
    cells: str | None
    outer: tuple[str | None, str | None] = (None, None)

    def sheets(self, books: Workbooks) -> list[Sheet]:
        below, beside = (x if x is None or _is_ranges(x) else None for x in self.outer)
        return books.sheets(self.file, self.sheet, self.cells, (below, beside))

    def annexes(self, books: Workbooks) -> dict[int, Annex]:
        """Those named for either block, as `SHEET`, `FILE` or `FILE!SHEET`, perhaps with `!RANGE`."""
        found = {}
        for axis, text in enumerate(self.outer):
            if text is None or _is_ranges(text):
                continue
            source, _, cells = text.rpartition("!")
            source, cells = (source, cells) if source and _is_ranges(cells) else (text, "")
            name, _, sheet = source.partition("!")
            if not sheet and has_sheet(self.file, name):
                name, sheet = str(self.file), source
            sheets = books.sheets(Path(name), sheet.strip("'") or None, None)
            if len(sheets) != 1:
                raise ReadError(
                    f"{text!r} does not name one sheet with figures. Give it as in '{name}!SHEET!C6:H133'."
                )
            found[axis] = Annex(sheets[0], True, parse_range(cells) if cells else None)
        return found

    def others(self, books: Workbooks, *taken: Blocks) -> list[Annex]:
        """The sheet's other panels, and the workbook's other sheets as far as they can be read."""
        own = {one.rows.grid.where for one in taken}
        panels = _panels([x for x in self.sheets(books) if x.grid.where in own])
        sheets = [x for x in panels if not any(one.lies_in(x.grid) for one in taken)]
        with contextlib.suppress(ReadError):
            if len(sheet_names(self.file)) > 1:
                sheets += [x for x in books.sheets(self.file, None, None) if x.grid.where not in own]
        return list(map(Annex, sheets))


def _is_ranges(text: str) -> bool:
    """Whether it is meant for ranges on the table's own sheet."""
    return bool(re.fullmatch(r"[\s$,;:]*(?:[A-Za-z]{1,3}\$?\d+[\s$,;:]*)+", text))


def _panels(sheets: list[Sheet], parts: Callable[[Grid], list[Grid]] = panels_of) -> list[Sheet]:
    whole = (sheet for sheet in sheets if not sheet.cells and not sheet.grid.pivoted)
    return [replace(sheet, grid=grid) for sheet in whole for grid in parts(sheet.grid)]


def search_symmetric(books: Workbooks, place: Place) -> SymmetricTable:
    sheets, named = place.sheets(books), place.annexes(books)

    def completed(table: SymmetricTable) -> SymmetricTable | None:
        rows, columns = _borrowed(table.blocks, named, lambda: place.others(books, table.blocks))
        if not (rows or columns):
            return None
        return find_symmetric(with_loans(table.given[0], table.blocks, rows, columns, _exact(named)))

    tables = distinct(map(find_symmetric, sheets), map(find_symmetric, _panels(sheets)))
    if not any(x.rank == Rank.FITS or _is_closed(x.blocks) for x in tables):
        tables = distinct(tables, map(find_symmetric, _panels(sheets, islands_of)))
    tables = tables or distinct(map(find_symmetric, map(_mirrored, sheets)), ())
    if books.turn(tables):
        return search_symmetric(books, place)
    lacking = [x for x in tables if named or not (_has_both(x.blocks) or _is_closed(x.blocks))]
    return choose(_with_other_sheets(tables, lacking, completed, named), _NO_TABLE.format(place.file.name))


def search_pair(books: Workbooks, use: Place, make: Place) -> MakeAndUse:
    uses, makes, named = use.sheets(books), make.sheets(books), use.annexes(books)
    one_file = use.file.resolve() == make.file.resolve()
    pairs = [(u, m) for u in uses for m in makes if not one_file or u.grid.sheet != m.grid.sheet or m.cells]
    if not one_file and make.sheet is None:
        pairs = [(u, m) for u, m in pairs if u.grid.sheet == m.grid.sheet] or pairs
    if len(pairs) > _MOST_PAIRS:
        raise ReadError(f"{use.file.name} has too many sheets to search. {_NAME_SHEETS}")
    sheets = pairs + [(u, m) for u in uses for m in makes if one_file and u.grid.sheet == m.grid.sheet]
    panels = {sheet: _panels([sheet]) for sheet in {*uses, *makes}}
    stacked = [
        (a, b)
        for u, m in sheets
        for a in panels[u] or [u]
        for b in panels[m] or [m]
        if (panels[u] or panels[m]) and _corner(a) != _corner(b)
    ]

    def completed(pair: MakeAndUse) -> MakeAndUse | None:
        # Where commodities and industries have the same labels, only the other sheets show which is which.
        alike = set(pair.blocks.rows.names) == set(pair.blocks.columns.names)
        ways = [pair.as_supply, not pair.as_supply][: 1 + alike]
        found = (whole for way in ways if (whole := completed_as(pair, way)))
        return min(found, key=lambda whole: (bool(whole.fault), whole.error), default=None)

    def completed_as(pair: MakeAndUse, as_supply: bool) -> MakeAndUse | None:
        others = use.others(books, *pair.sheets)
        sold, makers = (pair.make.rows, pair.make.columns)[:: 1 if as_supply else -1]
        supply: list[Loan] = []
        for annex in others[:] if one_file else make.others(books, *pair.sheets):
            lines = loans(annex, makers, sold) or loans(annex, makers, sold, turned=True)
            if lines and (not one_file or adds_to_supply(lines)):
                supply += lines
                others = [x for x in others if x is not annex]
        rows, columns = _borrowed(pair.blocks, named, lambda: others)
        if not (rows or columns or supply):
            return None
        return find_pair(
            with_loans(pair.given[0], pair.blocks, rows, columns, _exact(named)),
            with_loans(pair.given[1], pair.make, *(([], supply) if as_supply else (supply, []))),
        )

    tables = distinct((find_pair(*x) for x in pairs), (find_pair(*x) for x in stacked[:_MOST_PAIRS]))
    ways = (
        ((_mirrored(u), m) for u, m in pairs),
        ((u, _mirrored(m)) for u, m in pairs),
        (map(_mirrored, x) for x in pairs),
    )
    for way in ways:
        tables = tables or distinct((find_pair(*x) for x in way), ())
    if books.turn(tables):
        return search_pair(books, use, make)
    bare = [x for x in tables if not (_has_both(x.blocks) and (x.proved or x.make.below or x.make.beside))]
    missing = _NO_PAIR.format(" and ".join(dict.fromkeys(x.file.name for x in (use, make))))
    return choose(_with_other_sheets(tables, tables if named else bare, completed, named), missing)


def _mirrored(sheet: Sheet) -> Sheet:
    """From right to left, for a sheet whose labels stand on the right."""
    grid, note = sheet.grid, "The row labels stand on the right, so the columns were read from right to left."
    worded = (grid.kinds[:, -2:] == CellKind.TEXT).sum() > (grid.kinds[:, :2] == CellKind.TEXT).sum()
    return (
        replace(sheet, grid=replace(grid.mirrored, notes=(*grid.notes, note)))
        if worded and not sheet.cells
        else sheet
    )


def _corner(sheet: Sheet) -> tuple[str, int, int]:
    return sheet.grid.where, sheet.grid.rows[0], sheet.grid.columns[0]


def _has_both(blocks: Blocks) -> bool:
    return bool(blocks.below and blocks.beside)


def _is_closed(blocks: Blocks) -> bool:
    """Whether the flows balance by themselves, as a SAM does."""
    flows = np.nan_to_num(blocks.rows.values(blocks.rows.core))
    return bool(np.abs(flows.sum(axis=0) - flows.sum(axis=1)).sum() < 0.05 * np.abs(flows).sum())


def _exact(named: dict[int, Annex]) -> list[int]:
    return [axis for axis, annex in named.items() if annex.cells]


def _borrowed(blocks: Blocks, named: dict[int, Annex], others: Callable[[], list[Annex]]) -> list[list[Loan]]:
    """Rows, and columns, from the sheets that were named; or from any, for a block that is lacking."""
    edges = (blocks.rows, blocks.columns)
    return [
        named_loans(named[axis], edges[axis], edges[1 - axis])
        if axis in named
        else [
            loan for annex in ([] if own else others()) for loan in loans(annex, edges[axis], edges[1 - axis])
        ]
        for axis, own in enumerate((blocks.below, blocks.beside))
    ]


def _with_other_sheets(
    tables: list[R], lacking: list[R], completed: Callable[[R], R | None], named: dict[int, Annex]
) -> list[R]:
    """Blocks that nobody named are taken only if the identities then hold."""

    def lines(table: Reading) -> int:
        return sum(
            len({*one.rows.core, *one.below}) + len({*one.columns.core, *one.beside}) for one in table.sheets
        )

    if any(table.rank == Rank.FITS and table.error < NEARLY and table not in lacking for table in tables):
        return tables
    tables, lenders = list(tables), set[str]()
    for table in sorted(lacking, key=lambda table: table.rank)[:_MOST_INCOMPLETE]:
        whole = completed(table)
        if whole and (named or (not whole.fault and whole.error < NEARLY and lines(whole) > lines(table))):
            tables[tables.index(table)] = whole
            lenders |= {grid.where for one in whole.sheets for grid in one.lenders} - {
                table.blocks.rows.grid.where
            }
    # A sheet that continues a table is no table of its own.
    return [x for x in tables if x.blocks.lenders or x.blocks.rows.grid.where not in lenders]
