"""Open a file of any supported format as grids. The format is told from the content, not the name."""

import contextlib
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sam.errors import ReadError
from sam.files.formats.archive import Archive, Chooser, damage_reported, gunzipped
from sam.files.formats.cell_list import CellList
from sam.files.formats.decoding import decode
from sam.files.formats.grid import Grid
from sam.files.formats.limits import MOST_BYTES
from sam.files.formats.long_text import Text
from sam.files.formats.parquet_netcdf import kind_of
from sam.files.formats.pymrio_folder import Folder, folder_at, read_pymrio
from sam.files.formats.writing import note_read
from sam.labels import loose_key, suggest
from sam.wording import listing

_SUPPORTED = "Save the table as xlsx, xlsm, xlsb, xls, ods, CSV or TSV."
_JSON = re.compile(rb'\{\s*["}]|\[\s*[\[{]')
Sheet = Grid | Text | CellList


def as_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ReadError(f"This takes the name of a file, such as 'table.xlsx', not a {type(path).__name__}.")
    return Path(path)


def read_grids(
    path: Path, sheet: str | Chooser | None, encoding: str | None, *, percents: bool = False
) -> Iterator[Grid]:
    """One grid for each sheet, or for those chosen. Looking for `percents` takes a second pass."""
    for one in read_sheets(path, sheet, encoding, percents=percents):
        if isinstance(one, CellList):
            raise ReadError(f"{path.name} is a JSON-stat file, which serves only for a table. {_SUPPORTED}")
        yield one.grid() if isinstance(one, Text) else one


def read_sheets(
    path: Path, sheet: str | Chooser | None, encoding: str | None, *, percents: bool = False
) -> Iterator[Sheet]:
    """As `read_grids`, but a text file is left to be split, and JSON-stat gives lists."""
    note_read(path)
    if kind := kind_of(path):
        if callable(sheet):
            return
        raise ReadError(f"{path.name} is a {kind} file, which serves only for a table. {_SUPPORTED}")
    if path.is_dir():
        fault = f"{path} is a folder, and not one that pymrio saved. Give a workbook or a CSV file."
        yield from _read_folder(folder_at(path, _contents), sheet, fault)
        return
    if callable(sheet) and _is_text(path):
        return
    data, file = _contents(path), path.name
    choose = sheet if callable(sheet) else _chooser(file, sheet)
    if data.startswith(b"\x1f\x8b"):
        if callable(sheet):
            return
        data = gunzipped(data, file)
    start = data[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe \r\n\t").replace(b"\0", b"")
    with damage_reported(file):
        if data.startswith(b"PK\x03\x04"):
            yield from _read_zip(Archive(data, file), sheet, choose, percents)
        elif data.startswith(b"\xd0\xcf\x11\xe0"):
            from sam.files.formats.xls import read_xls

            yield from read_xls(data, file, choose, percents)
        elif start[:6].lower().startswith((b"<?xml", b"<html", b"<!doct", b"<table", b"%pdf")):
            raise ReadError(f"{file} holds HTML, XML or PDF, not a workbook. {_SUPPORTED}")
        elif path.suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".ods"):
            raise ReadError(
                f"{file} is damaged, or is not the kind of workbook that its name says. "
                "If it is a text file, rename it to end in .csv; otherwise get a fresh copy."
            )
        elif callable(sheet):
            return
        elif _JSON.match(start):
            from sam.files.formats.json_stat import read_json_stat

            yield from read_json_stat(decode(data, file, encoding)[0], file, choose)
        elif sheet is not None:
            raise ReadError(f"{file} is a text file, which has no sheets. Leave out the sheet's name.")
        else:
            yield Text(data, file, encoding)


def _read_zip(
    archive: Archive, sheet: str | Chooser | None, choose: Chooser, percents: bool
) -> Iterator[Grid]:
    from sam.files.formats.package import Package

    package = Package.of(archive)
    if package and package.binary:
        from sam.files.formats.xlsb import read_xlsb

        return read_xlsb(package, choose, percents)
    if package:
        from sam.files.formats.xlsx import read_xlsx

        return read_xlsx(package, choose, percents)
    if archive.has("content.xml"):
        from sam.files.formats.ods import read_ods

        return read_ods(archive, choose, percents)
    fault = f"{archive.file} is a zip archive but not a workbook. Unpack it if need be. {_SUPPORTED}"
    return _read_folder(Folder(archive.file, archive.names, archive.read), sheet, fault)


def _is_text(path: Path) -> bool:
    """Whether its name and its first bytes agree that it has no sheets, which spares reading it all."""
    with contextlib.suppress(OSError):
        if path.suffix.lower() in (".csv", ".tsv", ".txt", ".gz", ".json") and path.is_file():
            with path.open("rb") as stream:
                return stream.read(2) not in (b"PK", b"\xd0\xcf", b"")
    return False


def _read_folder(folder: Folder, sheet: str | Chooser | None, fault: str) -> Iterator[Grid]:
    """Where it holds several tables, each one's own folder is chosen as a sheet is."""
    if not (places := folder.systems):
        raise ReadError(fault)
    if len(places) == 1 and sheet is not None and not callable(sheet):
        raise ReadError(f"{folder.name} holds one table, and has no sheets. Leave out the sheet's name.")
    choose = sheet if callable(sheet) else _chooser(folder.name, sheet)
    with damage_reported(folder.name):
        for place in choose(places) if len(places) > 1 else places * (sheet is None):
            yield replace(read_pymrio(folder, place), sheet=place if len(places) > 1 else None)


def sheet_names(path: Path) -> list[str]:
    """A text file has none."""
    found: list[str] = []

    def note(names: Sequence[str]) -> list[str]:
        found.extend(names)
        return []

    next(read_grids(path, note, None), None)
    return found


def has_sheet(path: Path, name: str) -> bool:
    with contextlib.suppress(ReadError):
        return loose_key(name) in map(loose_key, sheet_names(path))
    return False


def _contents(path: Path) -> bytes:
    try:
        size = path.stat().st_size
        with path.open("rb") as stream:
            # A pipe has no size until it has been read.
            data = b"" if size > MOST_BYTES else stream.read(size or MOST_BYTES + 1)
    except FileNotFoundError:
        others = [other.name for other in path.parent.glob("*")]
        raise ReadError(
            f"There is no file {path}{suggest(path.name, others)}. Check its name and folder."
        ) from None
    except OSError as error:
        raise ReadError(
            f"Can't open {path}: {error.strerror}. Check that you may read it, and close it in other "
            "programs."
        ) from None
    if max(size, len(data)) > MOST_BYTES:
        raise ReadError(
            f"{path.name} is past the limit of {MOST_BYTES // 2**20:,} MB. Save the table alone, as Parquet "
            "or netCDF."
        )
    if not data:
        raise ReadError(f"{path.name} is empty. Save or download it again.")
    return data


def _chooser(file: str, sheet: str | None) -> Chooser:
    def choose(names: Sequence[str]) -> list[str]:
        if sheet is None:
            return list(names)
        chosen = (
            [sheet] if sheet in names else [name for name in names if loose_key(name) == loose_key(sheet)]
        )
        if len(chosen) != 1:
            raise ReadError(
                f"{file} has no sheet {sheet!r}{suggest(sheet, names)}. Its sheets are "
                f"{listing(map(repr, names), 30)}."
            )
        return chosen

    return choose
