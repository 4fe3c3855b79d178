"""xlsx and xlsm workbooks."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree

import numpy as np

from sam.addresses import column_letters, column_number, parse_range, sheet_of
from sam.files.formats.archive import Archive, Chooser
from sam.files.formats.calamine import Prepared, Tab, load
from sam.files.formats.grid import Grid
from sam.files.formats.limits import MOST_CELLS, require_cells
from sam.files.formats.numbers import EMPTY_TEXT, NO_RESULT
from sam.files.formats.styles import percent_styles

_FORMULA = re.compile(
    rb"<c( [^>]*)?>\s*<f\b[^>]*?(?:/>|>([^<]*)</f>)\s*(?:<v\b[^>/]*>([^<]*)</v>|<v\s*/>)?\s*</c>"
)
_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_ROW_OR_CELL = re.compile(rb"<row\b([^>]*)>|<c\b([^>]*?)(?:/>|>(.*?)</c>)", re.DOTALL)
_PLACE = re.compile(rb"""\sr=["']([A-Za-z]*)([0-9]+)["']""")
_STYLE = re.compile(rb"""\ss=["']([0-9]+)["']""")
_LONGEST = len('<c r="XFD1048576"')
_STRINGS, _STYLES = "xl/sharedStrings.xml", "xl/styles.xml"


def read_xlsx(archive: Archive, choose: Chooser, percents: bool) -> Iterator[Grid]:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    parts = archive.worksheet_parts("xl/_rels/workbook.xml.rels")
    tabs = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next(value for name, value in sheet.items() if name.endswith("}id"))
        if link in parts:
            name = sheet.attrib["name"]
            tabs[name] = Tab(name, parts[link], sheet.get("state", "visible") != "visible")
    uncalculated = any(c.get("fullCalcOnLoad") in ("1", "true") for c in book.iterfind("{*}calcPr"))
    styles = _percent_styles(archive) if percents else set()
    sheets = {
        tabs[name]: _prepare(
            archive.read(tabs[name].part), uncalculated, styles, sheet_of(archive.file, name)
        )
        for name in choose(list(tabs))
    }
    others = {}
    if archive.has(_STRINGS):
        # Calamine may reserve memory for the declared count, which nothing obliges to be true.
        others[_STRINGS] = re.sub(rb"""\suniqueCount=["'][0-9]*["']""", b"", archive.read(_STRINGS), count=1)
    return load(archive, sheets, others)


def _percent_styles(archive: Archive) -> set[int]:
    if not archive.has(_STYLES):
        return set()
    styles = ElementTree.fromstring(archive.read(_STYLES))
    codes = {int(f.attrib["numFmtId"]): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/*")}
    return percent_styles((int(xf.get("numFmtId", 0)) for xf in styles.iterfind("{*}cellXfs/*")), codes)


def _prepare(xml: bytes, uncalculated: bool, styles: set[int], where: str) -> Prepared:
    if prefixed := re.search(rb"<(\w+:)worksheet\b", xml[:2000]):
        xml = xml.replace(b"<" + prefixed[1], b"<").replace(b"</" + prefixed[1], b"</")
    if b"</worksheet>" not in xml[-2000:]:
        raise ValueError("a sheet is cut short")
    start, end = xml.find(b"<sheetData>"), xml.rfind(b"</sheetData>")
    if start < 0 <= end:
        start = xml.find(b"<sheetData")
    merged = re.findall(rb"""<mergeCell\s+ref=["']([A-Z0-9:]+)""", xml[max(end, 0) :])
    merges = tuple(parse_range(cells.decode()) for cells in merged)
    data = _reveal_faults(xml[xml.find(b">", start) + 1 : end], uncalculated) if end > 0 else b""
    percents = frozenset(
        (row, column)
        for row, column, attributes, _ in (_cells(data) if styles else ())
        if (int(style[1]) if (style := _STYLE.search(attributes)) else 0) in styles
    )
    rows: range | list[int]
    columns: range | list[int]
    if extent := _compact_extent(data):
        rows, columns = range(extent[0]), range(extent[1])
    else:
        data, rows, columns = _pack(data, where)
    return Prepared(
        b"<worksheet><sheetData>" + data + b"</sheetData></worksheet>", rows, columns, merges, percents
    )


def _reveal_faults(data: bytes, uncalculated: bool) -> bytes:
    """Make text of errors, and of formulas with no stored result."""
    if b'"e"' in data or (b"'" in data and b"'e'" in data):
        data = re.sub(rb"""(<c\b[^>]*?\st=)["']e["']""", rb'\1"str"', data)
    if b"f" not in data or b"<f" not in data:
        return data
    # Some libraries store 0 for every formula, and ask the spreadsheet program to calculate on opening.
    placeholders = uncalculated and all(cell[3] in (None, b"", b"0") for cell in _FORMULA.finditer(data))

    def reveal(cell: re.Match[bytes]) -> bytes:
        attributes, result = cell[1] or b"", cell[3]
        if result and not placeholders:
            return cell[0]
        kind = _TYPE.search(attributes)
        empty = kind and kind[1] == b"str" and not placeholders
        text = (EMPTY_TEXT if empty else NO_RESULT).encode()
        return b'<c%s t="str"><v>%s</v></c>' % (_TYPE.sub(b"", attributes), text)

    return _FORMULA.sub(reveal, data)


def _compact_extent(data: bytes) -> tuple[int, int] | None:
    """The rows and columns from A1 to the last cell, if that rectangle is safe to allocate."""
    text = np.frombuffer(data + bytes(_LONGEST), dtype=np.uint8)
    starts = np.flatnonzero(text == ord("<"))
    starts = starts[text[starts + 1] == ord("c")]
    starts = starts[(text[starts + 2] < ord("0")) | (text[starts + 2] == ord(">"))]
    if not len(starts) or any((text[starts + k] != byte).any() for k, byte in enumerate(b' r="', 2)):
        return None
    # All the addresses are read together, a character at a time.
    row, column = np.zeros((2, len(starts)), dtype=np.int32)
    going = np.ones(len(starts), dtype=bool)
    for k in range(6, _LONGEST):
        byte = text[starts + k]
        digit, letter = byte - np.uint8(ord("0")), (byte | np.uint8(32)) - np.uint8(ord("a"))
        going &= (digit < 10) | (letter < 26)
        if not going.any():
            rows, columns = int(row.max()), int(column.max())
            return (
                (rows, columns) if rows * columns <= min(MOST_CELLS, max(10 * len(starts), 10**6)) else None
            )
        row = np.where(going & (digit < 10), np.minimum(row, 10**7) * 10 + digit, row)
        column = np.where(going & (letter < 26), np.minimum(column, 10**7) * 26 + letter + 1, column)
    return None


def _cells(data: bytes) -> Iterator[tuple[int, int, bytes, bytes]]:
    """The row, column, attributes and content of each cell that has any."""
    row = column = -1
    for tag in _ROW_OR_CELL.finditer(data):
        if tag[1] is not None:
            place = _PLACE.search(tag[1])
            row, column = (int(place[2]) - 1 if place else row + 1), -1
            continue
        column += 1
        if place := _PLACE.search(tag[2]):
            row, column = int(place[2]) - 1, column_number(place[1].decode().upper())
        if tag[3]:
            yield row, column, tag[2], tag[3]


def _pack(data: bytes, where: str) -> tuple[bytes, list[int], list[int]]:
    """Move the cells together, leaving out empty rows and columns. Returns those that are left too."""
    cells: dict[int, list[tuple[int, bytes]]] = {}
    for row, column, attributes, content in _cells(data):
        cells.setdefault(row, []).append((column, _PLACE.sub(b"", attributes) + b">" + content))
    rows, columns = sorted(cells), sorted({column for line in cells.values() for column, _ in line})
    require_cells(len(rows), len(columns), where)
    letters = {column: column_letters(k).encode() for k, column in enumerate(columns)}
    lines = (
        b'<row r="%d">%s</row>'
        % (n, b"".join(b'<c r="%s%d"%s</c>' % (letters[c], n, rest) for c, rest in cells[row]))
        for n, row in enumerate(rows, start=1)
    )
    return b"".join(lines), rows, columns
