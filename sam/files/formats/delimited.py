"""CSV and TSV files."""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from sam.errors import ReadError
from sam.files.formats.decoding import decode
from sam.files.formats.grid import Grid, build_grid
from sam.files.formats.limits import require_cells
from sam.files.formats.numbers import UNKNOWN, CellKind, interpret
from sam.labels import show

_SEPARATORS = "\t;,|"
_FORMULA_START = re.compile(r"'*[=+\-@]")


def _escape(text: str) -> str:
    """Keep a spreadsheet program from running a label as a formula. Reading undoes it."""
    return f"'{text}" if _FORMULA_START.match(text) else text


def _unescape(text: str) -> str:
    if text.startswith("'") and _FORMULA_START.match(text):
        return text[1:]
    # ="0101" is how people keep a code's zeros from Excel.
    return text[2:-1] if re.fullmatch(r'="[^"]*"', text) else text


def write_text(table: pd.DataFrame, corner: str, path: Path) -> None:
    """A CSV file with every digit. Excel needs the byte-order mark to tell that other letters are UTF-8."""
    header = [_escape(text) for text in (corner, *map(show, table.columns))]
    rows = [_escape(show(label)) for label in table.index]
    with path.open(
        "w", encoding="utf-8" if "".join(header + rows).isascii() else "utf-8-sig", newline=""
    ) as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for label, line in zip(rows, map(np.ndarray.tolist, table.to_numpy()), strict=True):
            writer.writerow(
                [label, *(UNKNOWN if math.isnan(x) else repr(x).removesuffix(".0") for x in line)]
            )


def read_text(data: bytes, file: str, encoding: str | None) -> Grid:
    text, warnings = decode(data, file, encoding)
    text = text.replace("\r\r\n", "\n")
    # Text that was copied from a web page may keep its code fence.
    text = re.sub(r"(?m)^```\w*(?=\r?$)", "", text) if text.lstrip().startswith("```") else text
    if declared := re.match(r'"?sep=(.)"?(?:\r\n|\r|\n)', text, re.IGNORECASE):
        text, separator = text[declared.end() :], declared[1]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fitness(text[:200_000], candidate))
    rows: list[int] = []
    lines: list[list[str]] = []
    width = 0
    for row, fields in enumerate(_split(text, separator, file)):
        if any(fields):
            rows.append(row)
            lines.append(fields)
            width = max(width, len(fields))
            require_cells(len(lines), width, file)
    # R's write.table leaves out the corner of the header.
    if (
        len(lines) > 2
        and {len(line) for line in lines[1:]} == {len(lines[0]) + 1}
        and lines[0][0] == lines[1][0]
    ):
        lines[0].insert(0, "")
    widths = np.array([len(line) for line in lines], dtype=np.intp)
    cells = [line + [""] * (width - len(line)) for line in lines]
    grid = build_grid(cells, rows, range(width), file, None)
    return replace(
        grid,
        texts=[_unescape(text) if text[:1] in "'=" else text for text in grid.texts],
        separator=separator,
        widths=widths[np.searchsorted(rows, grid.rows)],
        warnings=warnings,
    )


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _split(text: str, separator: str, file: str) -> Iterator[list[str]]:
    row = 1
    try:
        for fields in _reader(text, separator):
            if separator in "".join(fields) and any(_swallows_rows(field, separator) for field in fields):
                raise csv.Error
            yield fields
            row += 1
    except csv.Error:
        raise ReadError(
            f"{file}, row {row}: a quotation mark is opened and not closed. Close or remove it."
        ) from None


def _swallows_rows(field: str, separator: str) -> bool:
    """A quoted label may run over several lines, but not over lines of numbers."""
    if "\n" not in field and "\r" not in field:
        return False
    parts = re.split(f"[\r\n{re.escape(separator)}]", field)
    return separator in field and sum(interpret(part)[0] == CellKind.NUMBER for part in parts) > max(
        1, len(parts) // 20
    )


def _fitness(sample: str, separator: str) -> int:
    """How well a separator splits the first lines into numbers. Commas also occur inside cells."""
    score = 0
    try:
        for fields in itertools.islice(_reader(sample, separator), 200):
            for field in fields[:200] if len(fields) > 1 else ():
                left_whole = any(other in field for other in "\t;" if other != separator)
                score += -2 if left_whole else 1 if interpret(field)[0] == CellKind.TEXT else 3
    except csv.Error:
        pass
    return score
