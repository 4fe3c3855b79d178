"""Write rows in each workbook format. A cell such as `#REF!` is stored as an error, not as text."""

import struct
import zipfile
from xml.sax.saxutils import escape

import xlwt

from tests.tables import write

ERRORS = {"#DIV/0!": 0x07, "#REF!": 0x17, "#N/A": 0x2A}
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def _entries(rows, far):
    cells = {(i, j): x for i, row in enumerate(rows) for j, x in enumerate(row) if x is not None}
    return cells | ({far: "stray"} if far else {})


def _zip(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def edit_part(path, name, change):
    with zipfile.ZipFile(path) as archive:
        parts = {part: archive.read(part) for part in archive.namelist()}
    return _zip(path, parts | {name: change(parts.get(name))})


def write_xlsx(path, rows, far=False):
    stray = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>' if far else b""
    end = b"</sheetData>"
    return edit_part(write(path, rows), "xl/worksheets/sheet1.xml", lambda xml: xml.replace(end, stray + end))


def write_xls(path, rows, far=False):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for (i, j), x in _entries(rows, far and (65535, 255)).items():
        if x in ERRORS:
            sheet.row(i).set_cell_error(j, ERRORS[x])
        else:
            sheet.write(i, j, x)
    book.save(path)
    return path


def write_ods(path, rows, far=False):
    def cell(x):
        if x is None:
            return "<table:table-cell/>"
        if x in ERRORS:
            kind = 'table:formula="of:=1/0" office:value-type="string" office:string-value=""'
        elif isinstance(x, str):
            kind = 'office:value-type="string"'
        else:
            kind = f'office:value-type="float" office:value="{x}"'
        return f"<table:table-cell {kind}><text:p>{escape(str(x))}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    if far:
        body += '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
        body += f'<table:table-row><table:table-cell table:number-columns-repeated="16383"/>{cell(1)}'
        body += "</table:table-row>"
    names = ("office", "table", "text")
    spaces = " ".join(f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"' for x in names)
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Sheet1">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return _zip(path, {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def write_xlsb(path, rows, far=False, short=False):
    """`short` leaves out the column of a cell that follows another, as some programs do."""

    def record(kind, body=b""):
        head = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
        return head + bytes([len(body)]) + body

    def string(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    cells, last = b"", (-1, -1)
    for (i, j), x in _entries(rows, far and (1048575, 16383)).items():
        if i != last[0]:
            cells += record(0, struct.pack("<I", i) + bytes(13))
        if x in ERRORS:
            kind, value = 3, bytes([ERRORS[x]])
        else:
            kind, value = (6, string(x)) if isinstance(x, str) else (5, struct.pack("<d", x))
        follows = short and last == (i, j - 1)
        cells += (
            record(kind + 11, bytes(4) + value) if follows else record(kind, struct.pack("<2I", j, 0) + value)
        )
        last = (i, j)
    tab = record(156, struct.pack("<2I", 0, 1) + string("rId1") + string("Sheet1"))
    link = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    parts = {
        "_rels/.rels": link.format(f"{RELATIONS}/officeDocument", "xl/workbook.bin"),
        "xl/_rels/workbook.bin.rels": link.format(f"{RELATIONS}/worksheet", "worksheets/sheet1.bin"),
        "xl/workbook.bin": record(131) + record(143) + tab + record(144) + record(132),
        "xl/worksheets/sheet1.bin": record(129) + record(145) + cells + record(146) + record(130),
    }
    return _zip(path, parts)


WRITERS = {"xlsx": write_xlsx, "xlsm": write_xlsx, "xlsb": write_xlsb, "xls": write_xls, "ods": write_ods}
