"""Marks such as a dot may mean nil, or not known. They are read as nil where the totals leave no room."""

from collections.abc import Collection

import numpy as np

from sam.files.detect.input_output.blocks import Blocks
from sam.files.detect.input_output.edges import Edge
from sam.files.detect.input_output.printed_totals import printed_totals
from sam.files.formats.grid import Grid
from sam.files.formats.numbers import UNKNOWN, CellKind
from sam.numerics.arrays import Flags

# A cell's row and column on its sheet.
Cell = tuple[int, int]


def marked(grid: Grid) -> Flags:
    """The cells in doubt. A question mark asks for a figure, and is never nil."""
    asked = [k for k, text in enumerate(grid.texts) if text.strip().startswith(UNKNOWN)]
    cells: Flags = (grid.kinds == CellKind.UNKNOWN_MARK) & ~np.isin(grid.text_ids, asked)
    return cells


def as_nil(grid: Grid, unproved: Collection[Cell]) -> Grid:
    """The grid with zeros for all its marks but these."""
    cells = marked(grid)
    for row, column in unproved:
        cells[np.searchsorted(grid.rows, row), np.searchsorted(grid.columns, column)] = False
    return grid.with_zeros_at(cells)


def sort_marks(blocks: Blocks, original: Grid, *, symmetric: bool) -> tuple[set[Cell], set[Cell]]:
    """Of the table's cells that have a mark in the `original`: those that are proved nil, and the others."""
    rows, columns, grid = blocks.rows, blocks.columns, blocks.rows.grid
    if not (doubtful := marked(original)).any():
        return set(), set()
    below, beside = ([] if at is None else [at] for at in blocks.totals)
    inside = np.zeros(grid.kinds.shape, dtype=bool)
    inside[np.ix_(rows.core + blocks.below + below, columns.core)] = True
    inside[np.ix_(rows.core, blocks.beside + beside)] = True
    printed = _by_totals(rows) | _by_totals(columns).T
    balanced = _by_balance(rows, blocks.below) | _by_balance(columns, blocks.beside).T
    if symmetric and (grid.kinds[inside] == CellKind.ZERO_MARK).sum() <= len(rows.core):
        # A sector's use of its own product is on both sides of its balance. Only many marks set a pattern.
        balanced[rows.core, columns.core] = False
    places = np.argwhere(doubtful)
    cells = set(
        zip(original.rows[places[:, 0]].tolist(), original.columns[places[:, 1]].tolist(), strict=True)
    )

    def among(chosen: Flags) -> set[Cell]:
        i, j = np.nonzero(chosen & inside & (grid.kinds == CellKind.ZERO_MARK))
        return cells & set(zip(grid.rows[i].tolist(), grid.columns[j].tolist(), strict=True))

    return among(printed | balanced), among(~(printed | balanced))


def _by_totals(edge: Edge) -> Flags:
    proved = np.zeros(edge.grid.kinds.shape, dtype=bool)
    for (at, lines), total in zip(sorted(edge.totals().items()), printed_totals(edge), strict=True):
        holds = np.abs(total.printed - total.parts) <= total.rounding
        proved[np.ix_(np.array([at, *lines]), np.array(edge.cross)[holds])] = True
    return proved


def _by_balance(edge: Edge, parts: list[int]) -> Flags:
    proved = np.zeros(edge.grid.kinds.shape, dtype=bool)
    if edge.balanced is not None:
        proved[np.ix_(np.array(edge.core + parts), np.array(edge.cross)[edge.balanced])] = True
    return proved
