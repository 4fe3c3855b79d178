"""Outline a table whose numbers' range the user has given."""

from collections import Counter

import numpy as np

from sam.addresses import Range
from sam.errors import ReadError
from sam.files.detect.table.anchors import MOST_LEVELS
from sam.files.detect.table.outline import has_values, is_wall, levels_at
from sam.files.detect.table.sides import Side
from sam.files.detect.total_words import says_only_total
from sam.files.formats.grid import Grid
from sam.files.formats.numbers import CellKind


def outline_range(grid: Grid, cells: Range) -> tuple[Side, Side]:
    """The range's lines, and as optional ones the next few, where its totals may be."""
    down, across = grid.within(cells)
    if down and across:
        down, across = _past_labels(grid, down, across), _past_labels(grid.T, across, down)
    if not down or not across or not any(has_values(grid, row, np.array(across)) for row in down):
        raise ReadError(f"{grid.where} has no numbers in {cells}. Check the sheet and the range.")
    stubs, headers = _label_lines(grid, down, across), _label_lines(grid.T, across, down)

    def shared(pair: tuple[int, int]) -> int:
        return len(({grid.key(row, pair[0]) for row in down} & {grid.key(pair[1], c) for c in across}) - {""})

    best = max(((stub, header) for stub in stubs for header in headers), key=shared, default=None)
    if best and shared(best) >= 2:
        stubs, headers = [best[0]], [best[1]]
    rows, columns = _side(grid, down, across, stubs), _side(grid.T, across, down, headers)
    for side, other in ((rows, columns), (columns, rows)):
        keys = Counter(line.key for line in other.lines if line.key)
        for line in side.lines:
            line.matched = keys[line.key] > 0
    return rows, columns


def labelled_on_right(grid: Grid, cells: Range, *, recurring: bool = True) -> bool:
    """Whether a range's rows have no word in them or to their left, and have labels to their right.

    `recurring` asks that those stand above the columns too. Otherwise any words will do.
    """
    down, across = grid.within(cells)
    words = grid.kinds[down.start : down.stop] == CellKind.TEXT
    if min(len(down), len(across)) < 2 or words[:, : across.stop].any() or grid.columns[0] > grid.columns[-1]:
        return False
    headers = [{grid.key(row, c) for c in across} - {""} for row in range(down.start)[-MOST_LEVELS:]]

    def recurs(column: int) -> bool:
        keys = {grid.key(row, column) for row in down}
        return any(len(keys & header) >= max(2, 0.8 * len(down)) for header in headers)

    if any(map(recurs, range(across.start)[-MOST_LEVELS:])):
        return False
    on_right = range(across.stop, len(grid.columns))[:MOST_LEVELS]
    return any(recurs(c) or (not recurring and words[:, c].all() and across.start <= 1) for c in on_right)


def _past_labels(grid: Grid, down: range, across: range) -> range:
    """People often select the labels along with the numbers."""
    cells = np.array(across[1:] or across)
    while len(down) > 1 and is_wall(grid, down.start, cells):
        down = down[1:]
    return down


def _label_lines(grid: Grid, down: range, across: range) -> list[int]:
    """Columns on the left that may hold the labels: the nearest with words first, then any with codes."""
    kinds = grid.kinds[down.start : down.stop, : across.start]
    words = np.isin(kinds, (CellKind.TEXT, CellKind.UNKNOWN_MARK)).mean(axis=0) >= 0.5
    worded = [
        int(c) for c in np.flatnonzero(words & ((kinds == CellKind.TEXT).any(axis=0) | (len(down) < 3)))[::-1]
    ]
    filled = np.flatnonzero((kinds > 0).mean(axis=0) >= 0.5)[::-1]
    coded = [
        int(c) for c in filled[:MOST_LEVELS] if len({grid.key(row, c) for row in down}) > 0.8 * len(down)
    ]
    # Totals printed first recur on both sides too, if the table balances.
    above = range(down.start)[-MOST_LEVELS:]
    if len(coded) > 1 and any(says_only_total(grid.label(row, coded[0])) for row in above):
        coded = coded[1:]
    return list(dict.fromkeys(worded[:MOST_LEVELS] + coded))


def _side(grid: Grid, down: range, across: range, stubs: list[int]) -> Side:
    side = Side(grid, [], None)
    if stubs:
        # Levels run on towards the numbers for as long as they are words.
        end = stubs[0] + 1
        while end < across.start and (grid.kinds[down.start : down.stop, end] == CellKind.TEXT).any():
            end += 1
        side = Side(grid, levels_at(grid, stubs[0], end, down), stubs[0])
    for at in range(down.start, min(down.stop + 2, len(grid.rows))):
        line = side.line(at)
        line.valued, line.optional = has_values(grid, at, np.array(across)), at >= down.stop
        if not stubs and not line.optional:
            line.label = line.key = str(len(side.lines) + 1)
        if line.valued or (line.label and not is_wall(grid, at, np.array(across))):
            side.lines.append(line)
    return side
