"""The rows of sheets as SpreadsheetML (ECMA-376, part 1, 18.3), put into a workbook that openpyxl saved.

openpyxl is slow on large blocks, rounds numbers to 16 digits, and can't store a formula's result. Without
results, a preview or Excel's Protected View shows empty cells or zeros, and so no gaps.

A cell is made in two parts: its start, which has its address, and its body, which is all the rest.
"""

import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from pathlib import Path
from typing import IO

import numpy as np

from sam.addresses import address, column_letters
from sam.files.formats.digits import digits
from sam.numerics.arrays import Floats

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_AS_IF_ESCAPED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_NO_ROWS = re.compile(r"<sheetData ?/>|<sheetData></sheetData>")
_LONGEST_TEXT = 32767
# In the pattern of a row, this stands for the row's number. No text in XML can hold it.
_ROW = "\0"
# zlib's usual level takes three times as long, for a file that is a sixth smaller.
_COMPRESSION = 1


@dataclass(frozen=True)
class Formula:
    """`text` has no leading equals sign."""

    text: str
    value: float | str


@dataclass(frozen=True)
class Rows:
    """All the rows of a sheet, in pieces of XML that may be made as they are saved."""

    count: int
    columns: int
    pieces: Iterable[str]


@lru_cache(maxsize=2**13)
def _escaped(text: str) -> str:
    """A reader takes `_x0041_` for A, unless its first `_` is itself escaped."""
    stored = _AS_IF_ESCAPED.sub("_x005F_", _NOT_IN_XML.sub(" ", text[:_LONGEST_TEXT]))
    return escape(stored, quote=False).replace("\r", "&#13;")


def _plain(texts: Sequence[str]) -> bool:
    """Whether all can be stored as they are. None is empty, or has a space at either end."""
    joined = f" {' '.join(texts)} "
    if not joined.isprintable() or any(x in joined for x in ("&", "<", ">", "_x", "  ")):
        return False
    return len(joined) <= _LONGEST_TEXT or max(map(len, texts)) <= _LONGEST_TEXT


def text_body(text: str, style: int) -> str:
    return text_bodies([text], style)[0]


def text_bodies(texts: Sequence[str], style: int) -> list[str]:
    start, blank = f' s="{style}" t="inlineStr"><is>', f' s="{style}"/>'
    if _plain(texts):
        return [f"{start}<t>{text}</t></is></c>" for text in texts]
    return [f'{start}<t xml:space="preserve">{_escaped(x)}</t></is></c>' if x else blank for x in texts]


def _figure_body(figure: str, style: int) -> str:
    return f' s="{style}"><v>{figure}</v></c>'


def number_body(value: float, style: int) -> str:
    """What is unknown is left blank. A spreadsheet has no infinite number, so that is written as text."""
    if math.isfinite(value):
        return _figure_body(repr(float(value)), style)
    return text_body("" if math.isnan(value) else str(value), style)


def number_bodies(values: Floats, style: int) -> list[str]:
    before, after = _figure_body("|", style).split("|")
    bodies = [f"{before}{figure}{after}" for figure in digits(values)]
    for k in np.flatnonzero(~np.isfinite(values)).tolist():
        bodies[k] = number_body(values[k], style)
    return bodies


def formula_body(formula: Formula, style: int) -> str:
    kind = ' t="str"' * isinstance(formula.value, str)
    text, result = escape(formula.text, quote=False), _escaped(str(formula.value))
    return f' s="{style}"{kind}><f>{text}</f><v>{result}</v></c>'


def row(number: int, bodies: Iterable[str], height: float | None = None) -> str:
    """Rows count from 1."""
    size = "" if height is None else f' ht="{height}" customHeight="1"'
    cells = "".join(f'<c r="{column_letters(k)}{number}"{body}' for k, body in enumerate(bodies))
    return f'<row r="{number}"{size}>{cells}</row>'


def rows_from_columns(first: int, columns: Sequence[Sequence[str]]) -> str:
    """What `row` gives for each line of these columns of bodies, without a step for each cell."""
    numbers = list(map(str, range(first, first + len(columns[0]))))
    parts: list[Sequence[str]] = [['<row r="'] * len(numbers), numbers]
    for k, bodies in enumerate(columns):
        start = ("" if k else '">') + f'<c r="{column_letters(k)}'
        parts += [[start] * len(numbers), numbers, ['"'] * len(numbers), bodies]
    parts.append(["</row>"] * len(numbers))
    woven = [""] * (len(parts) * len(numbers))
    for k, part in enumerate(parts):
        woven[k :: len(parts)] = part
    return "".join(woven)


def matrix_rows(
    labels: Iterable[str],
    values: Floats,
    across: Sequence[int],
    down: Mapping[int, int],
    own: Mapping[int, Mapping[int, int]],
    mark: str,
) -> Iterator[str]:
    """The rows under a line of headings. `labels`, and the `mark` for what is not finite, are bodies.

    A cell has its `own` style, by row and then column; or else its column's; or else its row's.
    """
    starts = [f'<c r="{column_letters(j + 1)}{_ROW}"' for j in range(values.shape[1])]

    @lru_cache(maxsize=8)
    def usual(style: int) -> tuple[list[str], str]:
        cells = [start + _figure_body("%s", down.get(j, style)) for j, start in enumerate(starts)]
        return cells, "".join(cells)

    for i, label in enumerate(labels):
        (cells, pattern), finite, number = usual(across[i]), np.isfinite(values[i]), str(i + 2)
        if i in own or not finite.all():
            cells = cells.copy()
            for j, style in own.get(i, {}).items():
                cells[j] = starts[j] + _figure_body("%s", style)
            for j in np.flatnonzero(~finite).tolist():
                cells[j] = starts[j] + mark.replace("%", "%%")
            pattern = "".join(cells)
        figures = pattern.replace(_ROW, number) % tuple(digits(values[i][finite]))
        yield f'<row r="{number}"><c r="A{number}"{label}{figures}</row>'


def copy_with_rows(source: IO[bytes], target: Path, sheets: Sequence[Rows]) -> None:
    """`source` is a workbook with as many sheets, all empty."""
    by_part = {f"xl/worksheets/sheet{k}.xml": rows for k, rows in enumerate(sheets, start=1)}
    with (
        zipfile.ZipFile(source) as old,
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=_COMPRESSION) as new,
    ):
        for part in old.namelist():
            with new.open(part, "w") as writing:
                _compress_quickly(writing)
                if part in by_part:
                    writing.writelines(x.encode() for x in _filled(old.read(part).decode(), by_part[part]))
                else:
                    writing.write(old.read(part))


def _compress_quickly(part: IO[bytes]) -> None:
    """ISA-L deflates three times as fast as zlib, where it is to be had.

    `zipfile` has no public way to choose. Should it rename this attribute, zlib does the work as before.
    """
    with suppress(ImportError):
        from isal import isal_zlib

        vars(part)["_compressor"] = isal_zlib.compressobj(_COMPRESSION, wbits=-isal_zlib.MAX_WBITS)


def _filled(sheet: str, rows: Rows) -> Iterator[str]:
    head, tail = _NO_ROWS.split(sheet)
    # Without its extent, some readers go through the whole sheet twice.
    extent = f'<dimension ref="A1:{address(max(rows.count, 1) - 1, max(rows.columns, 1) - 1)}"/>'
    yield head.replace("<sheetViews>", f"{extent}<sheetViews>") + "<sheetData>"
    yield from rows.pieces
    yield "</sheetData>" + tail
