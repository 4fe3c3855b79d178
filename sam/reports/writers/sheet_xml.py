"""Put into a saved workbook what openpyxl can't write: formulas' results, and large blocks at speed.

Without results, a preview or Excel's Protected View shows empty cells or zeros, and so no gaps.
"""

import re
import shutil
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO
from xml.sax.saxutils import escape

_CELL = re.compile(r'<c r="([A-Z]+[0-9]+)"([^>]*)>(<f>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_AS_IF_ESCAPED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


def stored_text(text: str) -> str:
    """Text as a cell must hold it. A reader takes `_x0041_` for A, unless its first `_` is itself escaped."""
    return _AS_IF_ESCAPED.sub("_x005F_", _NOT_IN_XML.sub(" ", text))


@dataclass(frozen=True)
class Formula:
    """`text` has no leading equals sign."""

    text: str
    value: float | str


def copy_with_results(
    source: IO[bytes],
    target: Path,
    results: Mapping[str, Mapping[str, float | str]],
    rows: Mapping[str, Iterable[str]],
) -> None:
    """By the name of each sheet's part in the archive: `results` by address, and `rows` of XML to add."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for part in old.infolist():
            with old.open(part) as reading, new.open(part, "w") as writing:
                if part.filename in results:
                    writing.write(_filled(reading.read().decode(), results[part.filename]).encode())
                elif part.filename in rows:
                    head, end, tail = reading.read().partition(b"</sheetData>")
                    writing.write(head)
                    writing.writelines(row.encode() for row in rows[part.filename])
                    writing.write(end + tail)
                else:
                    shutil.copyfileobj(reading, writing)


def _filled(sheet: str, values: Mapping[str, float | str]) -> str:
    def cell(found: re.Match[str]) -> str:
        at, attributes, formula = found.groups()
        kind = ' t="str"' * isinstance(values[at], str)
        return f'<c r="{at}"{attributes}{kind}>{formula}<v>{escape(stored_text(str(values[at])))}</v></c>'

    return _CELL.sub(cell, sheet)
