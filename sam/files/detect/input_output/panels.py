"""Tables that stand one below another on a sheet, or side by side, each under headings of its own."""

from itertools import pairwise

import numpy as np

from sam.files.formats.grid import Grid
from sam.files.formats.numbers import CellKind

_MOST = 40
# A table has at least this many lines of figures, and this many figures in a line.
_LEAST = 2


def panels_of(grid: Grid) -> list[Grid]:
    """The parts of a sheet that hold a table each; none if there is only one."""
    found = [one.T for band in _bands(grid) for one in _bands(band.T)]
    return found if 1 < len(found) <= _MOST else []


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
