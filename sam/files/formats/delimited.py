"""CSV and TSV files."""

import contextlib
import csv
import io
import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sam.errors import ReadError
from sam.files.formats.decoding import decode
from sam.files.formats.digits import NOT_FINITE, joined_digits
from sam.files.formats.grid import Grid, build_grid, filled_part, text_of
from sam.files.formats.limits import MOST_CELLS, MOST_LIST_COLUMNS, require_cells
from sam.files.formats.numbers import UNKNOWN, CellKind, interpret
from sam.files.formats.wide_text import split_fields
from sam.labels import show
from sam.numerics.arrays import Floats, Ints

_SEPARATORS = "\t;,|"
_SAMPLE = 200_000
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
        csv.writer(file).writerow(header)
        for label, line in zip(rows, table.to_numpy(dtype=float), strict=True):
            quoted = '"{}"'.format(label.replace('"', '""')) if re.search('[,"\r\n]', label) else label
            file.write(f"{quoted}{_fields(line)}\r\n")


def _fields(line: Floats) -> str:
    """Each number after a comma. Whole numbers have no point."""
    text = f",{joined_digits(line)},".replace(".0,", ",")[:-1] if len(line) else ""
    marks = [UNKNOWN if math.isnan(x) else str(x) for x in line[~np.isfinite(line)].tolist()]
    return text.replace(NOT_FINITE, "%s") % tuple(marks) if marks else text


def read_text(data: bytes, file: str, encoding: str | None) -> Grid:
    data, separator, wide, warnings = _prepared(data, file, encoding)
    grid = (wide and grid_in_bulk(data, separator, file)) or grid_by_fields(data, separator, file)
    texts = [_unescape(text) if text[:1] in "'=" else text for text in grid.texts]
    return replace(grid, texts=texts, separator=separator, warnings=warnings)


def _prepared(data: bytes, file: str, encoding: str | None) -> tuple[bytes, str, bool, tuple[str, ...]]:
    """The lines in UTF-8, their separator, whether they may be too wide for a list, and any warnings."""
    plain = encoding is None and data.isascii() and not any(x in data for x in (b"\0", b"\x1a", b"`"))
    plain = plain and b"sep=" not in data[:5].lower() and (b"\r" not in data or b"\r\r" not in data)
    # A plain text needs none of what follows, so only its start is decoded.
    text, warnings = decode(data[:_SAMPLE] if plain else data, file, encoding)
    text = text.replace("\r\r\n", "\n") if "\r" in text else text
    # Text that was copied from a web page may keep its code fence.
    text = re.sub(r"(?m)^```\w*(?=\r?$)", "", text) if re.match(r"\s*```", text) else text
    if declared := re.match(r'"?sep=(.)"?(?:\r\n|\r|\n)', text, re.IGNORECASE):
        text, separator = text[declared.end() :], declared[1]
    else:
        separator = _separator(text[:_SAMPLE])
    wide = separator in _SEPARATORS and any(
        line.count(separator) >= MOST_LIST_COLUMNS for line in text[:_SAMPLE].split("\n")
    )
    recoded = data if plain else text.encode(errors="surrogatepass")
    return data if recoded == data else recoded, separator, wide, warnings


def _lacks_corner(widths: Ints) -> bool:
    """R's write.table leaves out the corner of the header. Its first two lines then start alike."""
    return len(widths) > 2 and bool((widths[1:] == widths[0] + 1).all())


def grid_by_fields(data: bytes, separator: str, file: str) -> Grid:
    """Of any text in UTF-8."""
    rows: list[int] = []
    lines: list[list[str]] = []
    width = 0
    for row, fields in enumerate(_split(data.decode(errors="surrogatepass"), separator, file)):
        if any(fields):
            rows.append(row)
            lines.append(fields)
            width = max(width, len(fields))
            require_cells(len(lines), width, file)
    widths = np.array([len(line) for line in lines], dtype=np.intp)
    if _lacks_corner(widths) and lines[0][0] == lines[1][0]:
        lines[0].insert(0, "")
        widths[0] += 1
    cells = [line + [""] * (width - len(line)) for line in lines]
    grid = build_grid(cells, rows, range(width), file, None)
    return replace(grid, widths=widths[np.searchsorted(rows, grid.rows)])


def grid_in_bulk(data: bytes, separator: str, file: str) -> Grid | None:
    """The same grid, much sooner; None for a text that is irregular, or narrow enough for a list."""
    fields = split_fields(data, separator)
    if fields is None or any(_swallows_rows(text, separator) for text in fields.texts):
        return None
    ids, texts, starts = fields.text_ids, fields.texts, np.cumsum(fields.widths) - fields.widths
    used = np.logical_or.reduceat(ids != (texts.index("") if "" in texts else -1), starts)
    rows, widths = np.flatnonzero(used), fields.widths[used]
    shape = len(rows), int(widths.max(initial=0))
    if not 0 < shape[0] * shape[1] <= MOST_CELLS:
        return None
    given = np.arange(shape[1]) < widths[:, None]
    if (
        _lacks_corner(widths)
        and len({text_of(k, texts, data, separator) for k in ids[starts[rows[:2]]]}) == 1
    ):
        given[0], widths[0] = np.roll(given[0], 1), widths[0] + 1
    kept = slice(None) if used.all() else np.repeat(used, fields.widths)

    def laid_out(flat: NDArray[Any]) -> NDArray[Any]:
        if used.all() and given.all():
            return flat.reshape(shape)
        cells = np.zeros(shape, flat.dtype)
        cells[given] = flat[kept]
        return cells

    kinds, ids = laid_out(fields.kinds), laid_out(ids)
    point = laid_out(fields.point)
    comma = point if fields.comma is fields.point else laid_out(fields.comma)
    grid = filled_part(
        Grid(file, None, rows, np.arange(shape[1]), kinds, point, comma, ids, texts, widths=widths)
    )
    # To tell a list's headings, equal numbers must have one entry in `texts`.
    return replace(grid, content=data, separator=separator) if len(grid.columns) > MOST_LIST_COLUMNS else None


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


def _separator(sample: str) -> str:
    rivals = [x for x in _SEPARATORS if x in sample]
    if len(rivals) == 1 and rivals[0] in sample[:200].partition("\n")[0] and '"' not in sample:
        return rivals[0]
    return max(_SEPARATORS, key=lambda x: _fitness(sample, x) if x in rivals else 0)


def _fitness(sample: str, separator: str) -> int:
    """How well a separator splits the first lines into numbers. Commas also occur inside cells."""
    counts: Counter[str] = Counter()
    with contextlib.suppress(csv.Error):
        for fields in itertools.islice(_reader(sample, separator), 200):
            counts.update(fields[:200] if len(fields) > 1 else ())
    others = set("\t;") - {separator}
    return sum(
        n * (-2 if not others.isdisjoint(field) else 1 if interpret(field)[0] == CellKind.TEXT else 3)
        for field, n in counts.items()
    )
