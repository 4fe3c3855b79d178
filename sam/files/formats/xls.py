"""xls workbooks, through xlrd: unlike calamine, it tells an error from a blank."""

import io
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from sam.addresses import Range
from sam.files.formats.archive import Chooser, encrypted
from sam.files.formats.grid import Grid, build_grid
from sam.files.formats.numbers import NO_RESULT
from sam.files.formats.styles import percent_styles

# The record numbers are those of Microsoft's [MS-XLS].
_FORMULA, _SHEET, _RECALCULATED_BY, _BEGIN = 0x06, 0x85, 0x1C1, 0x809


def error_text(code: int) -> str:
    """The error that a code stands for, in xls and xlsb alike."""
    return str(xlrd.error_text_from_code.get(code, "#ERROR!"))


def read_xls(data: bytes, file: str, choose: Chooser, percents: bool) -> Iterator[Grid]:
    # An encrypted xlsx comes wrapped in the container that xls uses.
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise encrypted(file)
    try:
        book = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise encrypted(file) from None
        raise
    codes = {number: form.format_str or "" for number, form in book.format_map.items()}
    styles = percent_styles((style.format_key for style in book.xf_list), codes) if percents else set()
    formulas = _formulas_of_library(data)
    for name in choose(book.sheet_names()):
        sheet = book.sheet_by_name(name)
        results = {at: sheet.cell(*at) for at in formulas.get(sheet.number, ())}
        unsure = {at for at, x in results.items() if x.value in ("", 0) and x.ctype != xlrd.XL_CELL_ERROR}
        rows = [row for row in range(sheet.nrows) if sheet.row_len(row)]
        cells = [
            [_value(cell, book) for cell in sheet.row(row)] + [""] * (sheet.ncols - sheet.row_len(row))
            for row in rows
        ]
        # xlwt can't be told a result, and stores empty text for every formula.
        if all(cell.value == "" for cell in results.values()):
            place = {row: k for k, row in enumerate(rows)}
            while unsure:
                row, column = unsure.pop()
                cells[place[row]][column] = NO_RESULT
        merges = tuple(
            Range(top, left, below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells
        )
        grid = build_grid(cells, rows, range(sheet.ncols), file, name)
        shown = frozenset(
            (row, column)
            for row in (rows if styles else ())
            for column, cell in enumerate(sheet.row(row))
            if cell.xf_index in styles
        )
        yield replace(
            grid, merges=merges, hidden=sheet.visibility != 0, percents=shown, unsure=frozenset(unsure)
        )


def _formulas_of_library(data: bytes) -> dict[int, list[tuple[int, int]]]:
    """The cells with formulas on each worksheet, unless a spreadsheet program saved the file.

    Such a program adds the document's properties, and Excel also notes which version last calculated it.
    """
    container = CompDoc(data, logfile=io.StringIO())
    if any(entry.name.endswith("SummaryInformation") for entry in container.dirlist):
        return {}
    stream = container.get_named_stream("Workbook") or container.get_named_stream("Book")
    starts: dict[int, int] = {}
    found: dict[int, list[tuple[int, int]]] = {}
    at, sheet = 0, -1
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<2H", stream, at)
        if kind == _RECALCULATED_BY and any(stream[at + 8 : at + 12]):
            return {}
        if kind == _SHEET and stream[at + 9] == 0:
            starts[struct.unpack_from("<I", stream, at + 4)[0]] = len(starts)
        elif kind == _BEGIN:
            sheet = starts.get(at, -1)
        elif kind == _FORMULA and size:
            found.setdefault(sheet, []).append(struct.unpack_from("<2H", stream, at + 4))
        at += 4 + size
    return found


def _value(cell: Any, book: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_text(cell.value)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:
        return xlrd.xldate_as_datetime(cell.value, book.datemode)
    return cell.value
