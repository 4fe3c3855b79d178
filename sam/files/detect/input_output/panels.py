"""The parts of a sheet that may each hold a table, or continue one."""

import re
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np

from sam.files.formats.grid import Grid
from sam.files.formats.numbers import CellKind
from sam.wording import listing

_FLAG = re.compile(r"\s*(?:\(?[a-z]{1,3}\)?|\*+)\s*")
_MOST = 40
# A table has at least this many lines of figures, and this many figures in a line.
_LEAST = 2


def panels_of(grid: Grid) -> list[Grid]:
    """The parts of a sheet that hold a table each; none if there is only one."""
    found = [one.T for band in _bands(grid) for one in _bands(band.T)]
    return found if 1 < len(found) <= _MOST else []


def islands_of(grid: Grid) -> list[Grid]:
    """The blocks of cells that blank cells surround, where tables lie too unevenly to form bands."""
    from scipy import ndimage

    down, across = (
        np.arange(len(x)) + np.cumsum(np.diff(x, prepend=x[:1]) > 1) for x in (grid.spacing, grid.T.spacing)
    )
    filled = np.zeros((down[-1] + 1, across[-1] + 1), dtype=bool)
    filled[np.ix_(down, across)] = grid.kinds != CellKind.BLANK
    boxes = ndimage.find_objects(ndimage.label(filled, np.ones((3, 3)))[0])
    parts = (
        grid.part(
            *(
                range(*np.searchsorted(x, [box.start, box.stop]))
                for x, box in zip((down, across), sides, strict=True)
            )
        )
        for sides in boxes
        if min(box.stop - box.start for box in sides) > _LEAST + 1
    )
    found = list(islice(parts, _MOST))
    return found if len(found) > 1 else []


def without_flags(grid: Grid) -> Grid:
    """The sheet without columns that have no heading, and only flag the figures on their left, as p or e."""
    short = [k for k, text in enumerate(grid.texts) if _FLAG.fullmatch(text)]
    flags, filled = np.isin(grid.text_ids, short), grid.kinds != CellKind.BLANK
    figures = np.isin(grid.kinds, (CellKind.NUMBER, CellKind.UNKNOWN_MARK, CellKind.ZERO_MARK))
    gone = [
        k
        for k in np.flatnonzero((flags == filled).all(axis=0) & filled.any(axis=0)).tolist()
        if k > 1
        and figures[filled[:, k], k - 1].all()
        and len(set(grid.text_ids[filled[:, k], k])) <= max(2, filled[:, k].sum() / 2)
    ]
    if not gone:
        return grid
    kept = grid.part(range(len(grid.rows)), np.setdiff1d(np.arange(len(grid.columns)), gone))
    note = f"Flags beside the figures were ignored, in {listing(map(grid.T.line_name, gone), 4)}."
    return replace(kept, notes=(*grid.notes, note))


def _bands(grid: Grid) -> list[Grid]:
    """Each starts just after the figures of the one before, so that it has its titles."""
    numbers, words = grid.kinds == CellKind.NUMBER, grid.kinds == CellKind.TEXT
    starts, figures, headings = [0], list[int](), set[tuple[int, float]]()
    for at in range(len(grid.rows)):
        counted = numbers[at].sum()
        numbering = {(k, grid.point[at, k]) for k in np.flatnonzero(numbers[at])[:50].tolist()}
        if len(figures) >= _LEAST:
            under = numbers[figures[-4:]].any(axis=0)
            worded = (words[at] & under).sum() >= max(_LEAST, under.sum() / 2)
            if worded or (counted > _LEAST and numbering == headings):
                starts.append(figures[-1] + 1)
                figures = []
        if counted >= _LEAST and counted >= words[at].sum():
            # The first line of numbers may be the headings, where sectors are numbered.
            rising = (np.diff(grid.point[at, numbers[at]]) > 0).all()
            headings = headings or (numbering if rising else {(-1, 0.0)})
            figures.append(at)
    if len(figures) < _LEAST:
        starts = starts[:-1]
    if len(starts) < 2:
        return [grid]
    bands = (range(*ends) for ends in pairwise([*starts, len(grid.rows)]))
    return [grid.part(band, np.flatnonzero(grid.kinds[band.start : band.stop].any(axis=0))) for band in bands]
