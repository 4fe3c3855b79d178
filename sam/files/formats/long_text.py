"""A text file before it is split. A long list is split far faster than a grid is made of it."""

import contextlib
import io
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sam.errors import ReadError
from sam.files.formats.cell_list import Records
from sam.files.formats.decoding import decode
from sam.files.formats.delimited import read_text
from sam.files.formats.grid import Grid
from sam.files.formats.limits import MOST_LIST_COLUMNS, require_fields
from sam.numerics.arrays import Ints

_HEAD_BYTES, _LONG_BYTES, _BLOCK = 2**16, 2**18, 2**18
_HEAD_LINES = 60
_IN_WORD = np.array([chr(k).isalnum() or k == ord("_") for k in range(128)] + [False] * 128)
_LOWER = 0x20


@dataclass(frozen=True)
class Text:
    """`data` is the whole file."""

    data: bytes
    file: str
    encoding: str | None

    def grid(self) -> Grid:
        return read_text(self.data, self.file, self.encoding)

    def head(self) -> Grid | None:
        """The first lines of a long file."""
        if len(self.data) > _LONG_BYTES and b"sep=" not in self.data[:10].lower():
            with contextlib.suppress(ReadError):
                lines = self.data[:_HEAD_BYTES].split(b"\n")[:-1][:_HEAD_LINES]
                # Lines with many times the separators that a list may have are a matrix's.
                if not lines or max(map(lines[-1].count, (b",", b";", b"\t"))) < 4 * MOST_LIST_COLUMNS:
                    return read_text(b"\n".join(lines), self.file, self.encoding)
        return None

    def records(self, head: Records, first_value: int, words: Sequence[str] = ()) -> Records | None:
        """The list that starts with `head`, or just its lines that hold all these words.

        None unless every line is like the first.
        """
        assert head.lines is not None and head.separator is not None
        data, separator, headings, warnings = self.data, head.separator, list(head.headings), head.warnings
        if not data.isascii() or b"\0" in data[:_HEAD_BYTES]:
            text, warnings = decode(data, self.file, self.encoding)
            data = text.encode()
        skip, lines = int(head.lines[0]), None
        for word in words:
            data, own = _lines_with(data, word.encode())
            lines = own if lines is None else lines[own]
        if lines is not None:
            skip, lines = int((lines < skip).sum()), lines[lines >= skip]
            # A quoted field may run over several lines, of which only some were kept.
            if b'"' in data and any(line.count(b'"') % 2 for line in data.split(b"\n")):
                return None
        if first_value == 1 and separator == "\t" and b'"' not in data:
            # A bulk file has commas between its labels, and tabs between its values.
            data, separator, headings = (
                data.replace(b"\t", b","),
                ",",
                [*headings[0].split(","), *headings[1:]],
            )
        require_fields(data.count(separator.encode()) + data.count(b"\n"), self.file)
        first = len(headings) - len(head.headings) + first_value
        try:
            frame = pd.read_csv(
                io.BytesIO(data),
                sep=separator,
                header=None,
                skiprows=skip,
                dtype={k: "category" if k < first else object for k in range(len(headings))},
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except ValueError:
            return None
        if frame.shape[1] != len(headings) or (lines is not None and len(lines) != len(frame)):
            return None
        lines = np.arange(len(frame)) + skip if lines is None else lines
        # Files that were joined end to end repeat their headings.
        if (again := (frame[0] == headings[0]).to_numpy() & (frame[1] == headings[1]).to_numpy()).any():
            frame, lines = frame[~again], lines[~again]
        columns = [frame[k].array if k < first else frame[k].to_numpy() for k in range(len(headings))]
        return replace(head, headings=headings, columns=columns, lines=lines, warnings=warnings)


def _lines_with(data: bytes, word: bytes) -> tuple[bytes, Ints]:
    """The lines that hold a word, in any letter case, and their places among all the lines."""
    letters, whole = np.frombuffer(word, np.uint8) | _LOWER, np.frombuffer(data, np.uint8)
    parts: list[bytes] = []
    places, start, before = [], 0, 0
    # Blocks of whole lines, small enough to stay in the processor's cache.
    while start < len(data):
        stop = data.find(b"\n", start + _BLOCK) + 1 or len(data)
        block = whole[start:stop]
        lower, ends = block | _LOWER, np.flatnonzero(block == ord("\n")) + 1
        at = np.flatnonzero(lower[: max(0, len(block) - len(word) + 1)] == letters[0])
        for k in range(1, len(word)):
            at = at[lower[at + k] == letters[k]]
        after = np.minimum(at + len(word), len(block) - 1)
        at = at[((at == 0) | ~_IN_WORD[block[at - 1]]) & ((after < at + len(word)) | ~_IN_WORD[block[after]])]
        lines = np.unique(np.searchsorted(ends, at, "right"))
        edges = np.concatenate([[0], ends, [len(block)]]) + start
        parts += map(data.__getitem__, map(slice, edges[lines].tolist(), edges[lines + 1].tolist()))
        places.append(lines + before)
        start, before = stop, before + len(ends)
    return b"".join(parts), np.concatenate([np.zeros(0, np.intp), *places])
