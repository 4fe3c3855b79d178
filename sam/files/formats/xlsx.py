"""xlsx and xlsm workbooks."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from xml.etree import ElementTree

import numpy as np

from sam.addresses import Range, column_letters, column_number, parse_range, sheet_of
from sam.files.formats.archive import Chooser
from sam.files.formats.calamine import Prepared, Tab, load
from sam.files.formats.grid import Grid
from sam.files.formats.grid_pieces import one_under_another
from sam.files.formats.limits import MOST_CELLS, require_cells
from sam.files.formats.numbers import NO_RESULT
from sam.files.formats.package import STRINGS, STYLES, Package
from sam.files.formats.styles import percent_styles

_FORMULA = re.compile(
    rb"<c( [^>]*)?>\s*<f\b[^>]*?(?:/>|>([^<]*)</f>)\s*(?:<v\b[^>/]*>([^<]*)</v>|<v\s*/>)?\s*</c>"
)
_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_ROW_OR_CELL = re.compile(rb"<row\b([^>]*)>|<c\b([^>]*?)(?:/>|>(.*?)</c>)", re.DOTALL)
_PLACE = re.compile(rb"""\sr=["']([A-Za-z]*)([0-9]+)["']""")
_STYLE = re.compile(rb"""\ss=["']([0-9]+)["']""")
_LONGEST = len('<c r="XFD1048576"')
# A sum or product of numbers of 1 or more, which can't be zero however it is rounded.
_POSITIVE = re.compile(rb"(?:[ ()+*]*[1-9][0-9.]*+)++[ )]*")
_WORKSHEET = b"<worksheet><sheetData>%s</sheetData></worksheet>"
_PIECE = 2**20
_STAND_INS = (None, b"", b"0")
# Excel 2007's number, which XlsxWriter and its ports give as their own.
_BORROWED_ENGINE = "124519"


def read_xlsx(package: Package, choose: Chooser, percents: bool) -> Iterator[Grid]:
    book, parts = ElementTree.fromstring(package.book), package.worksheets
    tabs = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next(value for name, value in sheet.items() if name.endswith("}id"))
        if link in parts:
            name = sheet.attrib["name"]
            tabs[name] = Tab(name, link, sheet.get("state", "visible") != "visible")
    uncalculated = _is_uncalculated(package, book)
    styles = _percent_styles(package.part(STYLES)) if percents else set()
    chosen = [tabs[name] for name in choose(list(tabs))]
    if not chosen:
        return
    # Calamine may reserve memory for the declared count, which nothing obliges to be true.
    strings = re.sub(rb"""\suniqueCount=["'][0-9]*["']""", b"", package.part(STRINGS), count=1)
    # It reads the strings and the styles again with each piece.
    size = max(_PIECE, 4 * (len(strings) + len(package.part(STYLES))))
    large = {
        tab: grid
        for tab in chosen
        if package.archive.size(parts[tab.link]) > 2 * size
        and (grid := _in_pieces(package, tab, size, strings, uncalculated, styles))
    }
    sheets = {
        tab: _prepare(
            package.archive.read(parts[tab.link]), uncalculated, styles, sheet_of(package.file, tab.name)
        )
        for tab in chosen
        if tab not in large
    }
    grids = large | dict(zip(sheets, load(package, sheets, strings), strict=True))
    yield from (grids[tab] for tab in chosen)


def _in_pieces(
    package: Package, tab: Tab, size: int, strings: bytes, uncalculated: bool, styles: set[int]
) -> Grid | None:
    """A large sheet, some rows at a time, which takes far less memory. None if it must be seen whole."""
    pieces = package.archive.pieces(package.worksheets[tab.link], size, b"</row>")
    head, found, first = next(pieces).partition(b"<sheetData>")
    if not found or b"<!" in head:
        return None
    grids: list[Grid] = []
    told, last, rows, columns = not uncalculated, b"", 0, set[int]()
    for data, last in pairwise(chain([first], pieces)):  # noqa: B007
        if not told and b"<f" in data and not (told := not _none_told(data)):
            return None
        data = _reveal_faults(data, none_told=False)
        if b"<!" in data or not (extent := _compact_extent(data)):
            if b"<!" in data or b"<c" in data:
                return None
            continue
        (grid,) = load(
            package,
            {tab: _prepared(data, range(extent[0]), range(extent[1]), (), uncalculated, styles)},
            strings,
        )
        grids.append(grid)
        rows, columns = rows + len(grid.rows), columns | set(grid.columns.tolist())
        if rows * len(columns) > MOST_CELLS:
            return None
    if not re.match(rb"\s*(?:<row\b[^>]*/>\s*)*</sheetData>", last) or b"</worksheet>" not in last[-2000:]:
        return None
    whole = one_under_another(grids) if rows and b"<!" not in last else None
    return whole and replace(whole, merges=_merges(last))


def _is_uncalculated(package: Package, book: ElementTree.Element) -> bool:
    """Whether a library wrote it, and left its formulas for a spreadsheet program to calculate.

    A library asks for that on opening, unless calculation is manual. Excel and LibreOffice drop the request
    when they save, and Excel adds the chain in which it calculated the cells.
    """
    return any(
        settings.get("fullCalcOnLoad") in ("1", "true")
        or (settings.get("calcId") == _BORROWED_ENGINE and not package.part("calcChain"))
        for settings in book.iterfind("{*}calcPr")
    )


def _percent_styles(xml: bytes) -> set[int]:
    if not xml:
        return set()
    styles = ElementTree.fromstring(xml)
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
    data = xml[xml.find(b">", start) + 1 : end] if end > 0 else b""
    data, merges = _reveal_faults(data, uncalculated and _none_told(data)), _merges(xml[max(end, 0) :])
    if extent := _compact_extent(data):
        return _prepared(data, range(extent[0]), range(extent[1]), merges, uncalculated, styles)
    packed, rows, columns = _pack(data, where)
    return replace(_prepared(data, rows, columns, merges, uncalculated, styles), data=_WORKSHEET % packed)


def _prepared(
    data: bytes,
    rows: Sequence[int],
    columns: Sequence[int],
    merges: tuple[Range, ...],
    uncalculated: bool,
    styles: set[int],
) -> Prepared:
    percents = frozenset(
        (row, column)
        for row, column, attributes, _ in (_cells(data) if styles else ())
        if (int(style[1]) if (style := _STYLE.search(attributes)) else 0) in styles
    )
    unsure = _unsure(data) if uncalculated else frozenset()
    return Prepared(_WORKSHEET % data, rows, columns, merges, percents, unsure)


def _merges(xml: bytes) -> tuple[Range, ...]:
    return tuple(parse_range(x.decode()) for x in re.findall(rb"""<mergeCell\s+ref=["']([A-Z0-9:]+)""", xml))


def _none_told(data: bytes) -> bool:
    """Some libraries store 0 or empty text for every formula whose result they were not told."""
    return b"<f" not in data or all(cell[3] in _STAND_INS for cell in _FORMULA.finditer(data))


def _reveal_faults(data: bytes, none_told: bool) -> bytes:
    """Make text of errors, and of formulas with no stored result."""
    if b'"e"' in data or (b"'" in data and b"'e'" in data):
        data = re.sub(rb"""(<c\b[^>]*?\st=)["']e["']""", rb'\1"str"', data)
    if b"f" not in data or b"<f" not in data:
        return data

    def reveal(cell: re.Match[bytes]) -> bytes:
        attributes, result = cell[1] or b"", cell[3]
        # LibreOffice keeps a library's stand-ins when it saves, unless it is told to recalculate.
        stand_in = none_told or (result in _STAND_INS and _POSITIVE.fullmatch(cell[2] or b""))
        if not stand_in and (result or _TYPE.findall(attributes) == [b"str"]):
            return cell[0]
        return b'<c%s t="str"><v>%s</v></c>' % (_TYPE.sub(b"", attributes), NO_RESULT.encode())

    return _FORMULA.sub(reveal, data)


def _unsure(data: bytes) -> frozenset[tuple[int, int]]:
    """The formulas that hold 0 or empty text, on a sheet where a library was told the results of others."""
    if b"<f" not in data:
        return frozenset()
    return frozenset(
        (row, column)
        for row, column, _, content in _cells(data)
        if b"<f" in content and (cell := _FORMULA.match(b"<c>%s</c>" % content)) and cell[3] in _STAND_INS
    )


def _compact_extent(data: bytes) -> tuple[int, int] | None:
    """The rows and columns from A1 to the last cell, if the cells' rectangle is safe to allocate."""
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
            area = (rows - int(row.min()) + 1) * columns
            return (rows, columns) if area <= min(MOST_CELLS, max(10 * len(starts), 10**6)) else None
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
