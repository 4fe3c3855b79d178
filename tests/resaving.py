"""The same workbook as other people and programs would save it: a dict of sheets, each a list of rows."""

import shutil
import subprocess

import openpyxl
import pytest
import xlsxwriter
import xlwt

from tests.tables import csv_text, write


def sheets_of(path):
    return {
        sheet.title: [list(row) for row in sheet.values]
        for sheet in openpyxl.load_workbook(path, data_only=True)
    }


def each_cell(book, change):
    return {name: [[change(x) for x in row] for row in rows] for name, rows in book.items()}


def texts(book, change):
    return each_cell(book, lambda x: change(x) if isinstance(x, str) else x)


def numbers(book, change):
    return each_cell(book, lambda x: change(x) if isinstance(x, int | float) else x)


def with_commas(book):
    book = texts(book, lambda x: x.replace(".", ",") if x.endswith("%") else x)
    return numbers(book, lambda x: repr(x).replace(".", ","))


HABITS = {
    "a title": lambda book: {
        name: [["Draft of 3 May"], ["Not for release"], [], *rows] for name, rows in book.items()
    },
    "empty rows": lambda book: {name: [x for row in rows for x in (row, [])] for name, rows in book.items()},
    "a margin": lambda book: {name: [[None, None, *row] for row in rows] for name, rows in book.items()},
    "a source line": lambda book: {
        name: [*rows, [], ["Source: our own work"]] for name, rows in book.items()
    },
    "spaces": lambda book: texts(book, lambda x: f" {x}\xa0"),
    "spaces in empty cells": lambda book: each_cell(book, lambda x: " " if x is None else x),
    "capitals": lambda book: {name.upper(): rows for name, rows in texts(book, str.upper).items()},
    "sheet names": lambda book: {f"{name.lower()} ": rows for name, rows in book.items()},
    "sheets reversed": lambda book: dict(reversed(book.items())),
    "numbers as text": lambda book: numbers(book, lambda x: f"{x!r} "),
    "decimal commas": with_commas,
}


def save_xlsx(path, book):
    return write(path.with_suffix(".xlsx"), **book)


def _fill(book, add_sheet):
    for name, rows in book.items():
        sheet = add_sheet(name)
        for i, row in enumerate(rows):
            for j, x in enumerate(row):
                if x is not None:
                    sheet.write(i, j, x)


def save_xls(path, book):
    file = xlwt.Workbook()
    _fill(book, file.add_sheet)
    file.save(path := path.with_suffix(".xls"))
    return path


def save_inline(path, book):
    """An xlsx file with no table of shared strings."""
    with xlsxwriter.Workbook(path := path.with_suffix(".xlsx"), {"constant_memory": True}) as file:
        _fill(book, file.add_worksheet)
    return path


def save_text(path, rows, encoding="utf-8", separator=",", end="\n"):
    width = max(map(len, rows))
    text = csv_text([[*row, *[None] * (width - len(row))] for row in rows], separator)
    path.with_suffix(".csv").write_bytes(text.replace("\n", end).encode(encoding))
    return path.with_suffix(".csv")


needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")


def save_by_libreoffice(files, kind, scratch):
    """Into the folder `new`, with all formulas worked out."""
    profile = f"-env:UserInstallation={(scratch / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", "new", *files]
    subprocess.run(convert, check=True, capture_output=True, timeout=180)
