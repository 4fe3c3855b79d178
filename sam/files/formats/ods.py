"""OpenDocument spreadsheets.

An ods cell has no address: its place follows from all the cells before it. Finding the errors that calamine
would return as blanks therefore takes a full pass over the XML, and that pass yields the cells themselves.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any
from xml.parsers import expat

from sam.addresses import Range, sheet_of
from sam.files.formats.archive import Archive, Chooser, encrypted
from sam.files.formats.grid import Grid, build_grid
from sam.files.formats.limits import require_cells
from sam.files.formats.numbers import NO_RESULT, CellKind, interpret

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0 " for name in ("table", "office", "text", "style")
)
_CALC_TYPE = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0 value-type"
_CELLS = (_TABLE + "table-cell", _TABLE + "covered-table-cell")
_SPACES = (_TEXT + "s", _TEXT + "tab", _TEXT + "line-break", _TEXT + "p")


@dataclass
class _Sheet:
    """Runs of equal rows, each holding runs of equal cells. They are counted before they are spelt out."""

    hidden: bool
    runs: list[tuple[range, list[tuple[range, Any]]]] = field(default_factory=list)
    merges: list[Range] = field(default_factory=list)
    percents: list[tuple[range, range]] = field(default_factory=list)


def read_ods(archive: Archive, choose: Chooser, percents: bool) -> Iterator[Grid]:
    if archive.has("META-INF/manifest.xml") and b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise encrypted(archive.file)
    walk = _Walk()
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = walk.start, walk.end
    parser.CharacterDataHandler = walk.characters
    parser.Parse(archive.read("content.xml"), True)
    for name in choose(list(walk.sheets)):
        grid, runs = _grid(walk.sheets[name], archive.file, name), walk.sheets[name].percents
        yield replace(
            grid, percents=frozenset(at for run in runs if percents for at in itertools.product(*run))
        )


def _grid(sheet: _Sheet, file: str, name: str) -> Grid:
    spans: list[range] = []
    for span in sorted({span for _, line in sheet.runs for span, _ in line}, key=lambda span: span.start):
        if spans and span.start <= spans[-1].stop:
            spans[-1] = range(spans[-1].start, max(spans[-1].stop, span.stop))
        else:
            spans.append(span)
    require_cells(sum(len(rows) for rows, _ in sheet.runs), sum(map(len, spans)), sheet_of(file, name))
    place = {column: k for k, column in enumerate(column for span in spans for column in span)}
    cells = []
    for rows, line in sheet.runs:
        values: list[Any] = [""] * len(place)
        for span, value in line:
            values[place[span.start] : place[span.start] + len(span)] = [value] * len(span)
        cells += [values] * len(rows)
    grid = build_grid(cells, [row for rows, _ in sheet.runs for row in rows], list(place), file, name)
    return replace(grid, merges=tuple(sheet.merges), hidden=sheet.hidden)


def _value(cell: dict[str, str], shown: list[str]) -> Any:
    """`shown` holds the pieces of the cell's text, and is empty if it has no paragraph at all."""
    text = "".join(shown).strip()
    kind = cell.get(_OFFICE + "value-type")
    formula = _TABLE + "formula" in cell
    if cell.get(_CALC_TYPE) == "error" or (formula and interpret(text)[0] == CellKind.ERROR):
        return text if interpret(text)[0] == CellKind.ERROR else "#ERROR!"
    if kind in ("float", "percentage", "currency"):
        return float(cell[_OFFICE + "value"]) if cell.get(_OFFICE + "value") else NO_RESULT
    if kind in ("date", "time", "boolean"):
        return cell.get(f"{_OFFICE}{kind}-value", text)
    text = cell.get(_OFFICE + "string-value") or text
    if formula and not text:
        return "" if shown or kind == "string" else NO_RESULT
    return text


class _Walk:
    def __init__(self) -> None:
        self.sheets: dict[str, _Sheet] = {}
        self.sheet = _Sheet(hidden=False)
        self.hidden_styles: set[str] = set()
        self.style = ""
        self.rows, self.column = range(0), 0
        self.line: list[tuple[range, Any]] = []
        self.cell: dict[str, str] | None = None
        self.text: list[str] = []
        # How deep we are inside something in a cell that is not its text, such as a comment or a drawing.
        self.aside = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self.cell is not None:
            if self.aside or not tag.startswith(_TEXT):
                self.aside += 1
            elif tag in _SPACES:
                self.text.append(" ")
        elif tag in _CELLS:
            self.cell, self.text = attributes, []
        elif tag == _TABLE + "table-row":
            repeats = int(attributes.get(_TABLE + "number-rows-repeated", 1))
            self.rows, self.column, self.line = range(self.rows.stop, self.rows.stop + repeats), 0, []
        elif tag == _TABLE + "table":
            self.sheet, self.rows = (
                _Sheet(attributes.get(_TABLE + "style-name") in self.hidden_styles),
                range(0),
            )
            self.sheets[attributes.get(_TABLE + "name", "")] = self.sheet
        elif tag == _STYLE + "style":
            self.style = attributes.get(_STYLE + "name", "")
        elif attributes.get(_TABLE + "display") == "false":
            self.hidden_styles.add(self.style)

    def characters(self, text: str) -> None:
        if self.text and self.cell is not None and not self.aside:
            self.text.append(text)

    def end(self, tag: str) -> None:
        if self.aside:
            self.aside -= 1
        elif tag in _CELLS and self.cell is not None:
            self._end_cell(self.cell)
        elif tag == _TABLE + "table-row" and self.line:
            self.sheet.runs.append((self.rows, self.line))

    def _end_cell(self, cell: dict[str, str]) -> None:
        span = range(self.column, self.column + int(cell.get(_TABLE + "number-columns-repeated", 1)))
        if (value := _value(cell, self.text)) != "":
            self.line.append((span, value))
            if cell.get(_OFFICE + "value-type") == "percentage":
                self.sheet.percents.append((self.rows, span))
        down, across = (
            int(cell.get(f"{_TABLE}number-{axis}-spanned", 1)) - 1 for axis in ("rows", "columns")
        )
        if down or across:
            self.sheet.merges.append(
                Range(self.rows.start, span.start, self.rows.start + down, span.start + across)
            )
        self.cell, self.column = None, span.stop
