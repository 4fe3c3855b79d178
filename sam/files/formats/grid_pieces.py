"""Put together a sheet that was read some rows at a time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sam.files.formats.grid import Grid


def one_under_another(pieces: Sequence[Grid]) -> Grid | None:
    """None if their rows are out of order."""
    rows = np.concatenate([x.rows for x in pieces])
    if (np.diff(rows) <= 0).any():
        return None
    columns = np.unique(np.concatenate([x.columns for x in pieces]))
    shape = len(rows), len(columns)
    kinds, text_ids, point = np.zeros(shape, np.int8), np.full(shape, -1, np.int32), np.zeros(shape)
    comma = point if all(x.comma is x.point for x in pieces) else np.zeros(shape)
    texts: dict[str, int] = {}
    top = 0
    for piece in pieces:
        across = np.searchsorted(columns, piece.columns) if len(piece.columns) < shape[1] else slice(None)
        at, top = (slice(top, top + len(piece.rows)), across), top + len(piece.rows)
        ids = np.array([*(texts.setdefault(text, len(texts)) for text in piece.texts), -1], np.int32)
        kinds[at], text_ids[at], point[at], comma[at] = (
            piece.kinds,
            ids[piece.text_ids],
            piece.point,
            piece.comma,
        )
    return replace(
        pieces[0],
        rows=rows,
        columns=columns,
        kinds=kinds,
        point=point,
        comma=comma,
        text_ids=text_ids,
        texts=list(texts),
        percents=frozenset().union(*(x.percents for x in pieces)),
        unsure=frozenset().union(*(x.unsure for x in pieces)),
    )
