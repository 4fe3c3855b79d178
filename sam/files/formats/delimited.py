"""CSV and TSV files."""

import contextlib
import csv
import io
import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from sam.errors import ReadError
from sam.files.formats.cell_list import Records
from sam.files.formats.decoding import decode
from sam.files.formats.grid import Grid, build_grid
from sam.files.formats.limits import require_cells, require_fields
from sam.files.formats.numbers import UNKNOWN, CellKind, interpret
from sam.labels import show

_HEAD_BYTES, _LONG_BYTES = 2**15, 2**18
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


@dataclass(frozen=True)
class Text:
    """A text file that has not been split yet. A long list is split far faster than a grid is made."""

    data: bytes
    file: str
    encoding: str | None

    def grid(self) -> Grid:
        return read_text(self.data, self.file, self.encoding)

    def head(self) -> Grid | None:
        """The first lines of a long file."""
        if len(self.data) > _LONG_BYTES and b"sep=" not in self.data[:10].lower():
            with contextlib.suppress(ReadError):
                return read_text(
                    self.data[: self.data.rfind(b"\n", 0, _HEAD_BYTES) + 1], self.file, self.encoding
                )
        return None

    def records(self, head: Records, first_value: int) -> Records | None:
        """The whole of the list that starts with `head`; None unless every line is like the first."""
        assert head.lines is not None and head.separator is not None
        text, warnings = decode(self.data, self.file, self.encoding)
        data, separator, headings = text.encode(), head.separator, list(head.headings)
        if first_value == 1 and separator == "\t" and b'"' not in data:
            # A bulk file has commas between its labels, and tabs between its values.
            data, separator, headings = (
                data.replace(b"\t", b","),
                ",",
                [*headings[0].split(","), *headings[1:]],
            )
        require_fields(data.count(separator.encode()) + data.count(b"\n"), self.file)
        first = len(headings) - len(head.headings) + first_value
        try:
            frame = pd.read_csv(
                io.BytesIO(data),
                sep=separator,
                header=None,
                skiprows=int(head.lines[0]),
                dtype={k: "category" if k < first else object for k in range(len(headings))},
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except ValueError:
            return None
        if frame.shape[1] != len(headings):
            return None
        lines = np.arange(len(frame)) + head.lines[0]
        # Files that were joined end to end repeat their headings.
        if (again := (frame[0] == headings[0]).to_numpy() & (frame[1] == headings[1]).to_numpy()).any():
            frame, lines = frame[~again], lines[~again]
        columns = [frame[k].array if k < first else frame[k].to_numpy() for k in range(len(headings))]
        return replace(head, headings=headings, columns=columns, lines=lines, warnings=warnings)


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
