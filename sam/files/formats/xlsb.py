"""xlsb workbooks. The record numbers are those of Microsoft's [MS-XLSB]."""

import struct
from collections.abc import Iterator

from sam.addresses import Range, sheet_of
from sam.files.formats.archive import Chooser
from sam.files.formats.calamine import Prepared, Tab, load
from sam.files.formats.grid import Grid
from sam.files.formats.limits import require_cells
from sam.files.formats.package import STRINGS, STYLES, Package
from sam.files.formats.styles import percent_styles
from sam.files.formats.xls import error_text

_ROW, _BLANK, _TEXT, _RICH_TEXT = 0, 1, 6, 62
# These leave out their column, which is the one after the last cell's. Calamine skips them.
_SHORT_CELLS = range(12, 19)
_VALUES, _ERRORS = range(2, 12), (3, 11)
_BEGIN_SHEET, _END_SHEET, _BEGIN_DATA, _END_DATA = 129, 130, 145, 146
_DIMENSION, _SHEET, _MERGE = 148, 156, 176
_FORMAT, _STYLE, _BEGIN_CELL_STYLES, _END_CELL_STYLES = 44, 47, 617, 618


def read_xlsb(package: Package, choose: Chooser, percents: bool) -> Iterator[Grid]:
    parts = package.worksheets
    tabs = {}
    for kind, body in _records(package.book):
        if kind == _SHEET:
            link, end = _string(body, 8)
            if link in parts:
                name, _ = _string(body, end)
                tabs[name] = Tab(name, link, hidden=body[0] != 0)
    styles = _percent_styles(package.part(STYLES)) if percents else set()
    sheets = {
        tabs[name]: _prepare(
            package.archive.read(parts[tabs[name].link]), styles, sheet_of(package.file, name)
        )
        for name in choose(list(tabs))
    }
    return load(package, sheets, package.part(STRINGS))


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record's type and size are written seven bits to a byte, low bits first."""
    at = 0
    while at < len(data):
        header = []
        for _ in range(2):
            value = shift = 0
            while data[at] & 0x80:
                value, shift, at = value | (data[at] & 0x7F) << shift, shift + 7, at + 1
                if shift > 21:
                    raise ValueError("a record has no end")
            header.append(value | data[at] << shift)
            at += 1
        kind, size = header
        yield kind, data[at : at + size]
        at += size


def _record(kind: int, body: bytes = b"") -> bytes:
    header = bytearray()
    for value in (kind, len(body)):
        while value > 0x7F:
            header.append(value & 0x7F | 0x80)
            value >>= 7
        header.append(value)
    return bytes(header) + body


def _string(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * max(0, struct.unpack_from("<i", body, at)[0])
    return body[at + 4 : end].decode("utf-16-le"), end


def _percent_styles(data: bytes) -> set[int]:
    formats, codes, inside = [], {}, False
    for kind, body in _records(data):
        if kind in (_BEGIN_CELL_STYLES, _END_CELL_STYLES):
            inside = kind == _BEGIN_CELL_STYLES
        elif kind == _FORMAT:
            codes[int.from_bytes(body[:2], "little")] = _string(body, 2)[0]
        elif kind == _STYLE and inside:
            formats.append(int.from_bytes(body[2:4], "little"))
    return percent_styles(formats, codes)


def _prepare(data: bytes, styles: set[int], where: str) -> Prepared:
    cells: dict[int, list[tuple[int, int, bytes]]] = {}
    merges, row, inside, whole = [], 0, False, False
    column, percents = -1, set()
    for kind, body in _records(data):
        if inside and kind in _SHORT_CELLS:
            kind, body = kind - _SHORT_CELLS.start + _BLANK, struct.pack("<I", column + 1) + body
        if inside and kind == _RICH_TEXT:
            kind, body = _TEXT, body[:8] + body[9 : _string(body, 9)[1]]
        if inside and (kind == _BLANK or kind in _VALUES):
            column = int.from_bytes(body[:4], "little")
        if kind in (_BEGIN_DATA, _END_DATA):
            inside, whole = kind == _BEGIN_DATA, kind == _END_DATA
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            merges.append(Range(top, left, bottom, right))
        elif inside and kind == _ROW:
            row, column = int.from_bytes(body[:4], "little"), -1
        elif inside and kind in _VALUES:
            if kind in _ERRORS:
                text = error_text(body[8])
                kind, body = _TEXT, body[:8] + struct.pack("<I", len(text)) + text.encode("utf-16-le")
            if int.from_bytes(body[4:7], "little") in styles:
                percents.add((row, column))
            cells.setdefault(row, []).append((column, kind, body[4:]))
    if not whole:
        raise ValueError("a sheet is cut short")
    rows, columns = sorted(cells), sorted({cell[0] for line in cells.values() for cell in line})
    require_cells(len(rows), len(columns), where)
    packed = {column: struct.pack("<I", k) for k, column in enumerate(columns)}
    extent = struct.pack("<4I", 0, max(len(rows) - 1, 0), 0, max(len(columns) - 1, 0))
    stream = [_record(_BEGIN_SHEET), _record(_DIMENSION, extent), _record(_BEGIN_DATA)]
    for k, row in enumerate(rows):
        stream.append(_record(_ROW, struct.pack("<I", k) + bytes(13)))
        stream += [_record(kind, packed[column] + rest) for column, kind, rest in cells[row]]
    stream += [_record(_END_DATA), _record(_END_SHEET)]
    return Prepared(b"".join(stream), rows, columns, tuple(merges), frozenset(percents))
