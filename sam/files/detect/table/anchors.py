"""Places where a table may start: a header row, and a column of labels."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from sam.files.formats.grid import Grid
from sam.files.formats.numbers import CellKind
from sam.labels import loose_key
from sam.numerics.arrays import Flags, Ints
from sam.numerics.out_of_core import along_memory, places

MOST_LEVELS = 8
_MOST_PAIRS = 100_000


class Anchor(NamedTuple):
    """`recurs`: the header's labels appear again in the column. The numbers lie past `above` and `beside`."""

    header: int
    stub: int
    recurs: bool
    above: int
    beside: int


def recurring_anchors(grid: Grid) -> list[Anchor]:
    """Rows and columns that share labels, those that share most first."""
    words = (grid.kinds == CellKind.TEXT) | (grid.kinds == CellKind.UNKNOWN_MARK)
    heads = (words & _over_cells(grid.kinds)) | _possible_codes(grid)
    stubs = (words & _over_cells(grid.kinds.T).T) | _possible_codes(grid.T).T
    rows, columns = places(heads | stubs)
    at, labels = grid.labels(rows, columns)
    keys = pd.factorize(np.array([loose_key(label) for label in labels], dtype=object))[0][at]
    width, first = len(grid.columns), np.unique(keys, return_index=True)[1]
    worded = words[rows[first], columns[first]]
    votes: Counter[int] = Counter()
    in_words: Counter[int] = Counter()
    for tops, sides in _pairs(keys, heads[rows, columns], stubs[rows, columns]):
        crossing = (rows[tops] < rows[sides]) & (columns[tops] > columns[sides])
        tops, sides = tops[crossing], sides[crossing]
        # A label has one vote for a corner, however often it recurs.
        cast = pd.unique(keys[tops] * grid.kinds.size + rows[tops] * width + columns[sides])
        voters, corners = np.divmod(cast, grid.kinds.size)
        votes.update(corners.tolist())
        in_words.update(corners[worded[voters]].tolist())
    # Numbers recur in a symmetric table too, so words count double; and a number in the corner tells of data.
    plausible = [
        at for at, n in votes.items() if n >= 2 and (in_words[at] or grid.kinds.item(at) != CellKind.NUMBER)
    ]
    plausible.sort(key=lambda at: (-votes[at] - in_words[at], at))
    return [Anchor(*divmod(at, width), True, *divmod(at, width)) for at in plausible]


def straddles(grid: Grid, anchor: Anchor) -> bool:
    """Whether an anchor joins the header of one table to the row labels of another."""
    header, stub = anchor.header, anchor.stub
    down, across = _firsts(grid, header, stub), _firsts(grid.T, stub, header)
    shared = down.keys() & across.keys()
    rows, columns = (np.sort([firsts[key] for key in shared]) for firsts in (down, across))
    return bool(shared) and (_parted(grid, header, rows, columns) or _parted(grid.T, stub, columns, rows))


def _firsts(grid: Grid, header: int, stub: int) -> dict[str, int]:
    """The row in which each of a column's labels first comes, among the first few hundred."""
    labelled = header + 1 + np.flatnonzero(grid.kinds[header + 1 :, stub])[:500]
    return {grid.key(at, stub): at for at in labelled[::-1].tolist()}


def _parted(grid: Grid, header: int, rows: Ints, columns: Ints) -> bool:
    """Whether a blank line parts a header from these rows, with figures before it or labels after it."""
    # One label far ahead of the rest is the word for a total.
    rows = rows[1:] if len(rows) > 2 and grid.spacing[rows[1]] - grid.spacing[rows[0]] > 2 else rows
    between = np.arange(header + 1, rows[0] + 1)
    kinds = grid.kinds[np.ix_(between, columns)]
    filled = kinds.any(axis=1) | (between == rows[0])
    lines, kinds = between[filled], kinds[filled]
    breaks = np.flatnonzero(np.diff(grid.spacing[lines], prepend=grid.spacing[header]) > 1)
    if not len(breaks):
        return False
    figures = (kinds[: breaks[-1]] == CellKind.NUMBER).any(axis=1).sum()
    return bool(figures >= 2 or len(lines) - breaks[0] > 1)


def _pairs(keys: Ints, heads: Flags, stubs: Flags) -> Iterator[tuple[Ints, Ints]]:
    """Every head with every stub that has its key, for some of the keys at a time."""
    order = np.argsort(keys, kind="stable")
    tops, sides = order[heads[order]], order[stubs[order]]
    above, beside = (np.bincount(keys[x], minlength=len(keys)) for x in (tops, sides))
    pairs, firsts = np.where(above * beside <= _MOST_PAIRS, above * beside, 0), np.cumsum(beside) - beside
    tops = tops[pairs[keys[tops]] > 0]
    batches = (np.cumsum(pairs) // _MOST_PAIRS)[keys[tops]]
    for own in np.split(tops, np.flatnonzero(np.diff(batches)) + 1):
        times = beside[keys[own]]
        offsets = np.repeat(firsts[keys[own]] - (np.cumsum(times) - times), times)
        yield np.repeat(own, times), sides[offsets + np.arange(len(offsets))]


def _over_cells(kinds: np.ndarray) -> Flags:
    """Whether something other than text comes within a few cells below."""
    over = np.zeros_like(kinds, dtype=bool)
    other = kinds != CellKind.TEXT
    for down in range(1, MOST_LEVELS + 1):
        over[:-down] |= other[down:]
    return over


def _possible_codes(grid: Grid) -> Flags:
    """Numbers that may be labels: in a row near the top of a block, and nearly all different."""
    numbers = grid.kinds == CellKind.NUMBER
    codes: Flags = np.zeros_like(numbers)
    starts = np.flatnonzero((np.diff(grid.spacing, prepend=-2) > 1) | ~np.roll(numbers.any(axis=1), 1))
    near = np.unique(starts[:, None] + np.arange(4))
    for row in [row for row in near[near < len(numbers)] if numbers[row].sum() >= 2][:60]:
        values = np.nan_to_num(grid.point[row, numbers[row]], nan=-1)
        # Scratch work may lie in line with the codes.
        if np.mean(values >= 0) >= 0.6 and len(np.unique(values)) >= 0.3 * len(values):
            codes[row] = numbers[row] & (grid.point[row] > 0)
    codes |= rising_runs(grid)
    return codes


def rising_runs(grid: Grid) -> Flags:
    """Whole numbers that rise evenly along a row, with no figures above: codes, whatever lies in line."""
    numbers = grid.kinds == CellKind.NUMBER
    tops, spaced = numbers.copy("K"), np.flatnonzero(np.diff(grid.spacing) > 1) + 1
    tops[1:] &= ~numbers[:-1]
    tops[spaced] = numbers[spaced]
    runs: Flags = np.zeros_like(numbers)
    triples, turned = along_memory(tops[:, :-2] & tops[:, 1:-1] & tops[:, 2:])
    rows, columns = places(triples)[:: -1 if turned else 1]
    first, second, third = (grid.point[rows, columns + k] for k in range(3))
    even = (first > 0) & (first % 1 == 0) & (second > first) & (third - second == second - first)
    for k in range(3):
        runs[rows[even], columns[even] + k] = True
    return runs


def corner_anchors(grid: Grid) -> Iterator[Anchor]:
    """Corners where labels stand above numbers and to the left of them, in reading order."""
    heads, stubs = _labels_over_numbers(grid), _labels_over_numbers(grid.T).T
    for header in np.flatnonzero(heads.any(axis=1)):
        window = slice(header + 1, header + 1 + 2 * MOST_LEVELS)
        words = stubs[window].sum(axis=0)
        # A stray word does not make labels of a column of numbers, where there are labels further left.
        figures = ((grid.kinds[window] == CellKind.NUMBER) & ~stubs[window]).sum(axis=0)
        left = np.flatnonzero((words > 0) & ~((figures >= words) & (np.cumsum(words) > words)))
        nearest = np.searchsorted(left, np.flatnonzero(heads[header])) - 1
        for stub in left[np.unique(nearest[nearest >= 0])]:
            yield Anchor(int(header), int(stub), False, int(header), int(stub))


def _counts(cells: Flags) -> np.ndarray:
    return np.asarray(cells.sum(axis=1, dtype=np.int32))


def _labels_over_numbers(grid: Grid) -> Flags:
    kinds = grid.kinds
    height = len(kinds)
    labels = kinds == CellKind.TEXT
    # A row of rising whole numbers with nothing above it is a header: years, or numbered sectors.
    figures, filled = kinds == CellKind.NUMBER, kinds > 0
    unlabelled = figures[np.arange(height), filled.argmax(axis=1)]
    for row in np.flatnonzero(
        (np.diff(grid.spacing, prepend=-2) > 1)
        | (np.roll(_counts(filled), 1) < 2)
        | (unlabelled & (_counts(figures) > 1) & ~np.roll(figures.any(axis=1), 1))
    ):
        numbers = np.flatnonzero(figures[row])
        values = grid.point[row, numbers]
        rising = len(values) and (values == np.round(values)).all() and (np.diff(values) > 0).all()
        if rising and not labels[max(0, row - 2) : row, numbers[1:] if len(numbers) > 1 else numbers].any():
            labels[row, numbers] = True
    if (unknown := kinds == CellKind.UNKNOWN_MARK).any():
        labels |= unknown & (_counts(labels) >= _counts(figures))[:, None]
    entries, over = filled & ~labels, np.zeros_like(labels)
    over[:-1] = entries[1:]
    # Where a label has a blank under it, the next cell that is filled counts.
    gapped = np.flatnonzero((labels[:-1] & (kinds[1:] == CellKind.BLANK)).any(axis=0))
    at, rows = places(kinds.T[gapped] > 0)
    own = at[:-1] == at[1:]
    over[rows[:-1], gapped[at[:-1]]] = own & entries[rows[1:], gapped[at[1:]]]
    result: Flags = labels & over
    return result
