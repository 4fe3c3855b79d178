"""xls workbooks, through xlrd: unlike calamine, it tells an error from a blank."""

import io
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import xlrd

from sam.addresses import Range
from sam.files.formats.archive import Chooser, encrypted
from sam.files.formats.grid import Grid, build_grid
from sam.files.formats.numbers import EMPTY_TEXT
from sam.files.formats.styles import percent_styles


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
    for name in choose(book.sheet_names()):
        sheet = book.sheet_by_name(name)
        rows = [row for row in range(sheet.nrows) if sheet.row_len(row)]
        cells = [
            [_value(cell, book) for cell in sheet.row(row)] + [""] * (sheet.ncols - sheet.row_len(row))
            for row in rows
        ]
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
        yield replace(grid, merges=merges, hidden=sheet.visibility != 0, percents=shown)


def _value(cell: Any, book: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_text(cell.value)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:
        return xlrd.xldate_as_datetime(cell.value, book.datemode)
    return cell.value or EMPTY_TEXT if cell.ctype == xlrd.XL_CELL_TEXT else cell.value
