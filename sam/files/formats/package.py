"""The parts of an xlsx or xlsb workbook, which are found through their relationships: any name is valid."""

import io
import posixpath
import re
import zipfile
from collections.abc import Mapping
from html import escape
from urllib.parse import unquote
from xml.etree import ElementTree

from sam.files.formats.archive import Archive

_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_BEGIN_BOOK = b"\x83\x01"
STRINGS, STYLES = "sharedStrings", "styles"


class Package:
    """`book` is the content of the main part. `worksheets` names the part for each relationship's id."""

    def __init__(self, archive: Archive, main: str, book: bytes) -> None:
        self.archive, self.file, self.book = archive, archive.file, book
        self.binary = book.startswith(_BEGIN_BOOK)
        self._suffix = "bin" if self.binary else "xml"
        self._links = _links(archive, main)
        self.worksheets = {link: part for link, (kind, part) in self._links.items() if kind == "worksheet"}

    @classmethod
    def of(cls, archive: Archive) -> "Package | None":
        """None if the archive is something else, such as a Word document."""
        named = [part for kind, part in _links(archive, "").values() if kind == "officeDocument"]
        for main in filter(archive.has, [*named, "xl/workbook.bin", "xl/workbook.xml"]):
            book = archive.read(main)
            if book.startswith(_BEGIN_BOOK) or re.search(rb"<(\w+:)?workbook\b", book.replace(b"\0", b"")):
                return cls(archive, main, book)
        return None

    def part(self, kind: str) -> bytes:
        """The content of the workbook's one part of this kind; empty if it has none."""
        named = [part for own, part in self._links.values() if own == kind]
        found = next(filter(self.archive.has, [*named, f"xl/{kind}.{self._suffix}"]), None)
        return self.archive.read(found) if found else b""

    def rebuilt(self, sheets: Mapping[str, bytes], strings: bytes) -> io.BytesIO:
        """An uncompressed workbook of these sheets, by relationship id. Its parts have the usual names."""
        end = self._suffix
        targets = {link: f"worksheets/sheet{k}.{end}" for k, link in enumerate(self._links)}
        parts = {
            "_rels/.rels": _relationships("officeDocument", {"rId1": f"xl/workbook.{end}"}),
            f"xl/_rels/workbook.{end}.rels": _relationships("worksheet", targets),
            f"xl/workbook.{end}": self.book,
            f"xl/{STYLES}.{end}": self.part(STYLES),
            f"xl/{STRINGS}.{end}": strings,
            **{f"xl/{targets[link]}": data for link, data in sheets.items()},
        }
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as copy:
            for name, data in parts.items():
                if data:
                    copy.writestr(name, data)
        buffer.seek(0)
        return buffer


def _links(archive: Archive, source: str) -> dict[str, tuple[str, str]]:
    """The kind and the part of each relationship of a part, by id. No name means the whole file."""
    folder, name = posixpath.split(source)
    listed = posixpath.join(folder, "_rels", f"{name}.rels")
    if not source and not archive.has(listed):
        return {}
    links = {}
    for link in ElementTree.fromstring(archive.read(listed)):
        target = link.get("Target", "").replace("\\", "/")
        part = posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")
        kind = link.get("Type", "").rpartition("/")[2]
        links[link.get("Id", "")] = kind, part if archive.has(part) else unquote(part)
    return links


def _relationships(kind: str, targets: Mapping[str, str]) -> bytes:
    links = (
        f'<Relationship Id="{escape(link)}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for link, target in targets.items()
    )
    return f"<Relationships>{''.join(links)}</Relationships>".encode()
