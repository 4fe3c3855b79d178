"""Split a wide text file in bulk. Its plain numbers never become strings, and the rest are read once each."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sam.files.formats.grid import IN_FILE
from sam.files.formats.limits import MOST_CELLS
from sam.files.formats.numbers import CellKind, interpret
from sam.files.formats.numerals import Scan
from sam.numerics.arrays import Floats, Ints

# So many bytes, with the arrays that are made of them, stay in the processor's cache.
_BLOCK = 2**18
_SAMPLE = 1000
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
    whole, blocks = np.frombuffer(data, np.uint8), list(_blocks(data))
    most = 1 + sum(np.count_nonzero(whole[at] == ord(x)) for at in blocks for x in (separator, "\n"))
    if most > MOST_CELLS or len(data) >= IN_FILE:
        return None
    kinds, text_ids = np.empty(most, np.int8), np.empty(most, np.int32)
    point = comma = np.empty(most)
    line_ends: list[Ints] = [np.zeros(1, np.intp)]
    words, done = _Words(), 0
    for block in blocks:
        text = data[block]
        if b'"' in text and text.count(b'"') % 2:
            return None
        scan = Scan(text if text.endswith(b"\n") else text + b"\n")
        starts, first, last, line_last = _bounds(scan, separator)
        own, ends = slice(done, done + len(starts)), scan.places.take(last)
        distinct, again = _distinct(scan, starts, ends)
        starts, first, last, ends = (x[distinct] for x in (starts, first, last, ends))
        found = scan.numerals(starts, first, last)
        ids, others = found.starts.astype(np.int32) + (IN_FILE + block.start), np.flatnonzero(~found.plain)
        spans = map(slice, starts[others].tolist(), ends[others].tolist())
        meanings = np.array([words[text[span]] for span in spans], dtype=float).reshape(-1, 4)
        if words.irregular:
            return None
        own_kinds = np.full(len(ids), CellKind.NUMBER, np.int8)
        ids[others], own_kinds[others], found.point[others], found.comma[others] = meanings.T
        if comma is point and not np.array_equal(found.point, found.comma, equal_nan=True):
            comma = np.empty(most)
            comma[:done] = point[:done]
        _spread(ids, again, text_ids[own])
        _spread(own_kinds, again, kinds[own])
        _spread(found.point, again, point[own])
        if comma is not point:
            _spread(found.comma, again, comma[own])
        line_ends.append(done + 1 + line_last)
        done = own.stop
    ends, values = np.concatenate(line_ends), point[:done]
    other = values if comma is point else comma[:done]
    return Fields(kinds[:done], values, other, text_ids[:done], list(words.ids), ends[1:] - ends[:-1])


class _Words(dict[bytes, tuple[int, int, float, float]]):
    """For a field as the file has it: its text's id, and what `interpret` makes of that text."""

    def __init__(self) -> None:
        self.ids: dict[str, int] = {}
        self.irregular = False

    def __missing__(self, raw: bytes) -> tuple[int, int, float, float]:
        field = _FIELD.fullmatch(raw.decode(errors="surrogatepass"))
        self.irregular |= not field or len(raw) >= csv.field_size_limit()
        text = "" if not field else field[2] if field[1] is None else field[1].replace('""', '"')
        self[raw] = meaning = (self.ids.setdefault(text, len(self.ids)), *interpret(text))
        return meaning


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


def _bounds(scan: Scan, separator: str) -> tuple[Ints, Ints, Ints, Ints]:
    """Each field's first byte, its first sign and the sign that ends it; and the fields that end lines."""
    signs, places = scan.signs, scan.places
    ending = (signs == ord(separator)) | (signs == ord("\n"))
    if b'"' in scan.text:
        ending &= ~np.logical_xor.accumulate(signs == ord('"'))
    last = np.flatnonzero(ending)
    first, starts = np.zeros((2, len(last)), np.intp)
    np.add(last[:-1], 1, out=first[1:])
    np.add(places.take(last[:-1]), 1, out=starts[1:])
    line_last = np.flatnonzero(signs.take(last) == ord("\n"))
    at = last[line_last]
    last[line_last] -= (signs[at - 1] == ord("\r")) & (places[at - 1] == places[at] - 1)
    return starts, first, last, line_last


def _distinct(scan: Scan, starts: Ints, ends: Ints) -> tuple[Ints | slice, Ints | slice]:
    """The fields to read, and which of those stands for each field. Zeros, blanks and marks recur."""
    lengths = ends[:_SAMPLE] - starts[:_SAMPLE]
    short = np.flatnonzero(lengths <= 8)
    sample = np.sort(scan.short_keys(ends[short], lengths[short]))
    if np.count_nonzero(sample[1:] == sample[:-1]) < 0.3 * _SAMPLE:
        return slice(None), slice(None)
    lengths = ends - starts
    keys, long = scan.short_keys(ends, lengths), np.flatnonzero(lengths > 8)
    # No text has the byte FF.
    keys[long] = long.astype(np.uint64) | np.uint64(0xFF << 56)
    values, counts = np.unique(sample, return_counts=True)
    if counts.max(initial=0) - 1 > 0.8 * (len(sample) - len(values)):
        # One field makes nearly all the repeats, and comparing is quicker than hashing.
        same = keys == values[counts.argmax()]
        others = np.flatnonzero(~same)
        again = np.zeros(len(keys), np.intp)
        again[others] = np.arange(1, len(others) + 1)
        return np.append(same.argmax(), others), again
    again, unique = pd.factorize(keys, size_hint=len(keys) // 4)
    distinct = np.empty(len(unique), np.intp)
    distinct[again] = np.arange(len(keys))
    return distinct, again


def _spread(values: NDArray[Any], again: Ints | slice, cells: NDArray[Any]) -> None:
    if isinstance(again, slice):
        cells[:] = values
    else:
        values.take(again, out=cells, mode="wrap")
