"""Blocks that have labels of their own, and so are no part of a table that lies in line with them."""

from dataclasses import replace

import numpy as np

from sam.addresses import Range
from sam.files.detect.table.anchors import Anchor, rising_runs
from sam.files.formats.grid import Grid
from sam.files.formats.numbers import CellKind
from sam.numerics.arrays import Flags
from sam.numerics.islands import islands


class Neighbours:
    """A sheet's blocks that stand clear of each other, with labels above their numbers and to their left."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.blocks = grid, _labelled_blocks(grid)

    def of(self, anchor: Anchor) -> list[Range]:
        """The blocks other than the one in which this anchor lies."""
        corner = Range(anchor.header, anchor.stub, anchor.header, anchor.stub)
        homes = [block for block in self.blocks if block.overlaps(corner)]
        return [block for block in self.blocks if not any(map(block.overlaps, homes))]

    def without(self, blocks: list[Range]) -> Grid:
        """The grid with these blocks blank."""
        grid = self.grid
        gone = np.zeros(grid.kinds.shape, dtype=bool)
        for top, left, bottom, right in blocks:
            gone[top : bottom + 1, left : right + 1] = True
        text_ids = np.where(gone, -1, grid.text_ids).astype(np.int32)
        return replace(grid.with_zeros_at(gone, CellKind.BLANK), text_ids=text_ids)


def _labelled_blocks(grid: Grid) -> list[Range]:
    if all(np.diff(side.spacing).max() == 1 for side in (grid, grid.T)):
        return []
    # The grid leaves out blank lines, so one is put back wherever there were any.
    down, across = (
        np.cumsum(np.diff(side.spacing, prepend=side.spacing[0]).clip(max=2)) for side in (grid, grid.T)
    )
    filled = np.zeros((down[-1] + 1, across[-1] + 1), dtype=bool)
    filled[np.ix_(down, across)] = grid.kinds != CellKind.BLANK
    found = islands(filled)
    found = found[(found[:, 2:] - found[:, :2] >= 2).all(axis=1)]
    found[:, ::2], found[:, 1::2] = (
        np.searchsorted(down, found[:, ::2]),
        np.searchsorted(across, found[:, 1::2]),
    )
    blocks = [Range(*bounds) for bounds in found.tolist()]
    if len(blocks) < 2:
        return []
    numbers = grid.kinds == CellKind.NUMBER
    heads, stubs = (
        (grid.kinds == CellKind.TEXT) | runs for runs in (rising_runs(grid), rising_runs(grid.T).T)
    )
    cells = [np.s_[top : bottom + 1, left : right + 1] for top, left, bottom, right in blocks]
    return [
        block
        for block, at in zip(blocks, cells, strict=True)
        # A first row with no label of its own is a header, even of codes in no order.
        if (_headed(heads[at], numbers[at]) or not stubs[at][0].any()) and _headed(stubs[at].T, numbers[at].T)
    ]


def _headed(labels: Flags, numbers: Flags) -> bool:
    """Whether two or more columns have a label and, further down, a number."""
    return bool((np.logical_or.accumulate(labels, axis=0)[:-1] & numbers[1:]).any(axis=0).sum() >= 2)
