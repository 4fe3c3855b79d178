"""Split a wide text file in bulk. Its plain numbers never become strings, and the rest are read once each."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sam.files.formats.grid import IN_FILE
from sam.files.formats.limits import MOST_CELLS
from sam.files.formats.numbers import CellKind, interpret
from sam.files.formats.numerals import Scan
from sam.numerics.arrays import Flags, Floats, Ints

# So many bytes, with the arrays that are made of them, stay in the processor's cache.
_BLOCK = 2**17
_FIELD = re.compile(r' *(?:"((?:[^"]|"")*+)"|([^"\r\n]*))')


@dataclass(frozen=True)
class Fields:
    """Every field in turn, as a `Grid` holds its cells. `widths` counts those of each line."""

    kinds: NDArray[np.int8]
    point: Floats
    comma: Floats
    text_ids: NDArray[np.int32]
    texts: list[str]
    widths: Ints


def split_fields(data: bytes, separator: str) -> Fields | None:
    """Of UTF-8 text. None if it is too large, or has a quotation mark or a line break out of place."""
    whole, ids = np.frombuffer(data, np.uint8), dict[bytes, int]()
    blocks = list(_blocks(data))
    most = 1 + sum(np.count_nonzero(whole[at] == ord(x)) for at in blocks for x in (separator, "\n"))
    if most > MOST_CELLS or len(data) >= IN_FILE:
        return None
    point, comma, text_ids = np.empty(most), np.empty(most), np.empty(most, np.int32)
    line_ends: list[Ints] = [np.zeros(1, np.intp)]
    done = 0
    for block in blocks:
        text = data[block]
        if b'"' in text and text.count(b'"') % 2:
            return None
        scan = Scan(text if text.endswith(b"\n") else text + b"\n")
        starts, first, last, ends_line = _bounds(scan, separator)
        found, own = scan.numerals(starts, first, last), slice(done, done + len(starts))
        point[own], comma[own], text_ids[own] = found.point, found.comma, found.starts + IN_FILE + block.start
        others = np.flatnonzero(~found.plain)
        text_ids[done + others] = _numbered(scan, starts[others], scan.places[last[others]], ids)
        line_ends.append(done + 1 + np.flatnonzero(ends_line))
        done = own.stop
    texts: dict[str, int] = {}
    places = []
    for raw in ids:
        field = _FIELD.fullmatch(raw.decode(errors="surrogatepass"))
        if not field or len(raw) >= csv.field_size_limit():
            return None
        places.append(
            texts.setdefault(field[2] if field[1] is None else field[1].replace('""', '"'), len(texts))
        )
    point, comma, text_ids = point[:done], comma[:done], text_ids[:done]
    kinds, others = np.full(done, CellKind.NUMBER, np.int8), np.flatnonzero(text_ids < IN_FILE)
    text_ids[others] = at = np.array(places, np.int32)[text_ids[others]]
    meanings = np.array([interpret(text) for text in texts], dtype=float).reshape(-1, 3)
    kinds[others], point[others], comma[others] = (meaning[at] for meaning in meanings.T)
    ends = np.concatenate(line_ends)
    return Fields(kinds, point, comma, text_ids, list(texts), ends[1:] - ends[:-1])


def _blocks(data: bytes) -> Iterator[slice]:
    """Whole lines, never parted within quotation marks."""
    start, quoted = 0, b'"' in data
    while start < len(data):
        stop = data.find(b"\n", start + _BLOCK) + 1 or len(data)
        quotes = data.count(b'"', start, stop) if quoted else 0
        while quotes % 2 and stop < len(data):
            before, stop = stop, data.find(b"\n", stop) + 1 or len(data)
            quotes += data.count(b'"', before, stop)
        yield slice(start, stop)
        start = stop


def _bounds(scan: Scan, separator: str) -> tuple[Ints, Ints, Ints, Flags]:
    """Each field's first byte, its first sign, the sign that ends it, and whether it ends its line."""
    signs, places = scan.signs, scan.places
    ending = (signs == ord(separator)) | (signs == ord("\n"))
    if b'"' in scan.text:
        ending &= ~np.logical_xor.accumulate(signs == ord('"'))
    last = np.flatnonzero(ending)
    first, starts = np.append(0, last[:-1] + 1), np.append(0, places[last[:-1]] + 1)
    ends_line = signs[last] == ord("\n")
    at = last[ends_line]
    last[ends_line] -= (signs[at - 1] == ord("\r")) & (places[at - 1] == places[at] - 1)
    return starts, first, last, ends_line


def _numbered(scan: Scan, starts: Ints, ends: Ints, ids: dict[bytes, int]) -> Ints:
    """Each field's place in `ids`, which grows. Blanks and marks are many, so they are sorted out first."""
    lengths = ends - starts
    short, long = np.flatnonzero(lengths <= 8), np.flatnonzero(lengths > 8)
    same, keys = pd.factorize(scan.short_keys(ends[short], lengths[short]))
    examples, found = np.empty(len(keys), np.intp), np.empty(len(starts), np.intp)
    examples[same] = short
    distinct = np.append(examples, long)
    spans = zip(starts[distinct].tolist(), ends[distinct].tolist(), strict=True)
    found[distinct] = [ids.setdefault(scan.text[a:b], len(ids)) for a, b in spans]
    found[short] = found[examples][same]
    return found
