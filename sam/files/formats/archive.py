"""The zip container of xlsx, xlsb and ods workbooks, opened with care."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from sam.errors import ReadError, SamError
from sam.files.formats.limits import MOST_BYTES, MOST_INFLATION, SMALL_BYTES

# Given a workbook's sheet names, returns those to read.
Chooser = Callable[[Sequence[str]], list[str]]


def encrypted(file: str) -> ReadError:
    return ReadError(f"{file} is encrypted. Open it with its password and save a copy without one.")


@contextmanager
def damage_reported(file: str) -> Iterator[None]:
    """A damaged file can make a parser fail in any way at all, a Rust panic included."""
    try:
        yield
    except (SamError, MemoryError):
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise ReadError(
            f"{file} is damaged or incomplete ({str(error)[:120] or type(error).__name__}). "
            "Open it in a spreadsheet program and save it again, or get a fresh copy."
        ) from error


def gunzipped(data: bytes, file: str) -> bytes:
    """A gzip file's own record of its size can't be trusted, so it is inflated only up to the limits."""
    most, parts = min(MOST_BYTES, max(SMALL_BYTES, MOST_INFLATION * len(data))), []
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            while (part := stream.read(2**24)) and (most := most - len(part)) >= 0:
                parts.append(part)
    except (OSError, EOFError, zlib.error) as error:
        raise ReadError(f"{file} is damaged or incomplete ({error}). Download it again.") from None
    if most < 0:
        raise ReadError(
            f"{file} would inflate past the limits, which are {MOST_BYTES // 2**20:,} MB and "
            f"{MOST_INFLATION} times its size. Download fewer tables."
        )
    return b"".join(parts)


class Archive:
    """Python's zipfile never inflates a part past its declared size, so those sizes can be trusted."""

    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in self._zip.infolist()}
        if any(part.flag_bits & 1 for part in self._parts.values()):
            raise encrypted(file)
        size = sum(part.file_size for part in self._parts.values())
        if size > MOST_BYTES or size > max(SMALL_BYTES, MOST_INFLATION * len(data)):
            raise ReadError(
                f"{file} would inflate to {size // 2**20:,} MB, {size // len(data):,} times its size. The "
                f"limits are {MOST_BYTES // 2**20:,} MB and {MOST_INFLATION} times. Copy the table alone to "
                "a new workbook, or save it as Parquet or netCDF."
            )

    @property
    def names(self) -> list[str]:
        return list(self._parts)

    def has(self, name: str) -> bool:
        return name.lower() in self._parts

    def size(self, name: str) -> int:
        return self._parts[name.lower()].file_size

    def pieces(self, name: str, size: int, ending: bytes) -> Iterator[bytes]:
        """A part, in pieces of about this size. All but the last close with `ending`. Nothing is checked."""
        rest = b""
        with self._zip.open(self._parts[name.lower()]) as stream:
            while more := stream.read(max(size, len(rest))):
                piece, found, rest = (rest + more).rpartition(ending)
                if found:
                    yield piece + found
        yield rest

    def read(self, name: str) -> bytes:
        part = self._parts[name.lower()]
        with self._zip.open(part) as stream:
            data = stream.read(part.file_size + 1)
        # Entities could inflate without limit, and no spreadsheet program writes them.
        if b"<!ENTITY" in data:
            raise ValueError("it declares XML entities")
        return data
