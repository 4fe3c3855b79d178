"""Matrices that share one sheet, each under its own value of a key such as the year.

Everything is written for a key column, and run on the transpose for a key in a row of the header.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from sam.addresses import Range, column_letters
from sam.files.detect.choice import Choice, names_imports, year_of
from sam.files.detect.long.headings import is_time, kind_of_name, year_in
from sam.files.detect.long.records import labels_from
from sam.files.formats.cell_list import Dimension, combinations_of, combined, dimension_of
from sam.files.formats.grid import Grid
from sam.files.formats.numbers import CellKind
from sam.labels import loose_key
from sam.numerics.arrays import Flags, Ints

_MOST_LEVELS, _MOST_TABLES = 8, 1000
_PREFIX = re.compile(r"[\W_]+")


@dataclass(frozen=True)
class Stack:
    """`body` are the grid's rows that hold the tables, and `figures` marks those of them with a number.

    `keys` tell the tables apart, and `fixed` columns have one value for all. Each has its column in `places`.
    """

    grid: Grid
    body: Ints
    figures: Flags
    keys: list[Dimension]
    fixed: list[Dimension]
    places: dict[Dimension, int]
    # The first column of figures.
    left: int

    @property
    def dimensions(self) -> list[Dimension]:
        return self.keys + self.fixed

    def is_caption(self, key: Dimension) -> bool:
        """Whether a key is only the titles or notes of some blocks, such as a SAM and its shares."""
        lacking = any(not key.codes[k] for k in key.used)
        return lacking or not (is_time(key) or self.grid.kinds[self.body, self.places[key]].any())

    def left_by(self, choice: Choice) -> list[Dimension]:
        """The dimensions, on the lines with figures that a choice leaves."""
        places = choice.of(self.dimensions, self.grid.where).places
        kept = np.all([self.figures, *(at[x.at] for x, at in places.items())], axis=0)
        return [x.take(kept) for x in self.dimensions]

    def choose(self, choice: Choice, cells: Range | None) -> Grid:
        """The sheet without the other tables. If a choice is left open, it is `undecided`."""
        grid = self.grid
        chosen = choice.of(self.dimensions, grid.where)
        kept = np.ones(len(self.body), dtype=bool)
        for dimension, places in chosen.places.items():
            kept &= places[dimension.at]
        if not (kept & self.figures).any():
            raise chosen.without_figures(self.dimensions, self.figures)
        if cells is not None:
            inside = np.isin(self.body, grid.T.within(cells)[1] if grid.turned else grid.within(cells)[0])
            tables = combined(self.keys, len(self.body))
            if self.keys and len(own := np.unique(tables[inside & kept])) == 1:
                kept &= tables == own[0]
            elif self.keys and inside.any() and not len(own):
                raise chosen.outside(cells)
        keys = [x.take(kept) for x in self.keys]
        lines, notes, undecided = chosen.settle([x for x in keys if len(x.used) > 1], self.figures[kept])
        lines = np.flatnonzero(kept)[lines]
        if self.keys and not notes:
            notes = [f"Read the table of {x.name} {x.describe(x.at[lines[0]])}." for x in self.keys]
        part = self._only(self.body[lines]) if self.keys else grid
        year = year_of([x.take(lines) for x in self.dimensions]) or grid.year
        part = replace(part, notes=(*grid.notes, *notes), year=year, undecided=grid.undecided or undecided)
        return part.T if part.turned else part

    def _only(self, own: Ints) -> Grid:
        """With the header: the table's own, if it has one, or else the first."""
        grid, rows = self.grid, np.arange(len(self.grid.rows))
        before = rows[self.body[self.body < own[0]].max(initial=-1) + 1 : own[0]]
        top, figures = rows[: self.body[0]], range(self.left, len(grid.columns))
        headings = {grid.key(row, c) for row in top[-_MOST_LEVELS:] for c in figures} - {""}
        headers = [
            x
            for x in np.setdiff1d(rows, self.body)
            if 2 * sum(grid.key(x, c) in headings for c in figures) >= len(figures)
        ]
        # Figures without a label, such as totals, go with the table above them.
        bare = (grid.kinds[:, self.left :] == CellKind.NUMBER).any(axis=1) & ~np.isin(
            rows, [*headers, *top, *self.body]
        )
        before = before[~bare[before]]
        head = before if np.isin(before, headers).any() else np.union1d(top, before)
        # A line without figures among other tables' lines is theirs.
        follows = np.isin(self.body, own)[np.searchsorted(self.body, rows, "right") - 1]
        leads = np.append(np.isin(self.body, own), True)[np.searchsorted(self.body, rows)]
        kept = np.union1d(np.union1d(head, own), rows[follows & (leads | bare) & (rows > own[0])])
        keyed = np.zeros(grid.kinds.shape, dtype=bool)
        for key in self.keys:
            named = [row for row in kept if grid.label(row, self.places[key]) in (key.name, *key.codes)]
            keyed[named, self.places[key]] = True
        point = np.where(keyed, 0.0, grid.point)
        cleared = replace(
            grid,
            kinds=np.where(keyed, CellKind.BLANK, grid.kinds).astype(np.int8),
            point=point,
            comma=point if grid.comma is grid.point else np.where(keyed, 0.0, grid.comma),
            text_ids=np.where(keyed, -1, grid.text_ids).astype(np.int32),
        )
        kept = kept[cleared.kinds[kept].any(axis=1)]
        columns = np.flatnonzero(cleared.kinds[kept].any(axis=0))
        # Blank rows between the other tables go with them.
        gone = np.setdiff1d(np.arange(grid.rows[-1]), grid.rows[kept])
        beside = np.isin(np.searchsorted(grid.rows, gone), kept) & np.isin(
            np.searchsorted(grid.rows, gone) - 1, kept
        )
        down = gone[~beside | np.isin(gone, grid.rows)].tolist()
        across = sorted({*grid.skipped[not grid.turned], *np.delete(grid.columns, columns).tolist()})
        down = sorted({*down, *grid.skipped[grid.turned]})
        return replace(cleared.part(kept, columns), skipped=(across, down) if grid.turned else (down, across))


def find_stack(grid: Grid) -> Stack | None:
    """The keys among the columns of labels, and the columns with one value; None if there are neither."""
    height, width = grid.kinds.shape
    if height < 3 or width < 3:
        return None
    levels = range(min(_MOST_LEVELS, width - 2))
    found = (stack for label in _label_columns(grid, levels) if (stack := _beside(grid, label, levels)))
    return max(found, key=lambda stack: bool(stack.keys), default=None)


def _label_columns(grid: Grid, levels: range) -> list[int]:
    """The column whose words recur in the header, or else has most; and any of whole numbers beside it."""
    figured = (grid.kinds == CellKind.NUMBER).sum(axis=1, dtype=np.int32) > 1
    words, header = grid.kinds[:, : len(levels)] == CellKind.TEXT, grid.text_ids[:_MOST_LEVELS]
    worded = [c for c in levels if words[:, c].mean() > 0.3]

    def merit(c: int) -> tuple[bool, int, int]:
        own = np.unique(grid.text_ids[words[:, c] & figured, c])
        return bool(np.isin(own, header[:, c + 1 :]).sum() >= max(2, len(own) / 3)), len(own), c

    found = [max(worded, key=merit)] if len(worded) > 1 else worded
    coded = (c for c in levels if c not in worded and c <= max(worded, default=0) + 1)
    coded = (c for c in coded if not _is_headed_key(grid, c))
    return found + [c for c in coded if (np.nan_to_num(grid.point[:, c]) % 1 == 0).all()]


def _beside(grid: Grid, label: int, levels: range) -> Stack | None:
    """The stack whose tables have their labels in this column."""
    kinds, rows = grid.kinds, np.arange(len(grid.rows))
    texts, numbers = (kinds == CellKind.TEXT), (kinds == CellKind.NUMBER)
    left = label + 1
    while left < len(levels) and (
        texts[:, left].mean() > 0.5 or _holds_years(grid, left) or _is_headed_key(grid, left)
    ):
        left += 1
    if left == 1:
        return None
    marks = (kinds == CellKind.ZERO_MARK) | (kinds == CellKind.UNKNOWN_MARK)
    marked, figured, worded = (x[:, left:].sum(axis=1, dtype=np.int32) for x in (marks, numbers, texts))
    body = rows[(figured + marked > worded) & (kinds[:, label] != CellKind.BLANK)]
    if len(body) < 2:
        return None
    columns = {c: _column(grid, c, rows, carried=c != label) for c in range(left)}
    # A header of numbers looks like a line of the table, but for the words in its corner.
    for column in (x for c, x in columns.items() if c != label):
        first = column.at[body] == column.at[body[0]]
        own, labels = column.take(body), columns[label].take(body)
        keyed = combinations_of([own, labels], len(body)) >= 1.5 * len(own.used)
        if keyed and len(labels.take(first).used) == 1 and not first.all():
            body = body[~first]
            break
    if len(body) < 2:
        return None
    named = {_named(grid, column, c, body): c for c, column in columns.items() if c != label}
    labels = columns[label].take(body)
    labels = replace(
        labels, at=np.unique([loose_key(x) for x in labels.codes], return_inverse=True)[1][labels.at]
    )
    header = [
        [grid.label(row, c) for c in range(left, len(grid.columns))]
        for row in rows[: body[0]][-_MOST_LEVELS:]
    ]
    keys = [x for x in named if _is_key(x, labels, header)]
    # A description of a key is no second key.
    for key, other in combinations(list(keys), 2):
        if (
            {key, other} <= set(keys)
            and len(key.used) == len(other.used)
            and (texts := labels_from(key, other))
        ):
            described = replace(key, labels=texts, title=other.name)
            named[described] = named[key]
            keys = [described if x is key else x for x in keys if x is not other]
    fixed = [x for x in named if len(x.used) == 1 and x.codes[x.at[0]]]
    if keys:
        # A line of its own below them all, such as a grand total, belongs to no table.
        own = np.all([np.bincount(x.at)[x.at] > 1 for x in keys], axis=0)
        body, named = body[own], {x.take(own): c for x, c in named.items() if x in keys + fixed}
        keys, fixed = ([x for x in named if (len(x.used) > 1) == varies] for varies in (True, False))
    figures = figured[body] > 0
    return Stack(grid, body, figures, keys, fixed, named, left) if (keys or fixed) and figures.any() else None


def _is_headed_key(grid: Grid, column: int) -> bool:
    top = range(min(_MOST_LEVELS, len(grid.rows)))
    return any(kind_of_name(grid.label(row, column)) in ("time", "case") for row in top)


def _holds_years(grid: Grid, column: int) -> bool:
    values = grid.point[grid.kinds[:, column] == CellKind.NUMBER, column]
    years = np.unique(values)
    return 0 < len(years) <= len(values) / 2 and all(year_in(f"{x:g}") for x in years)


def _column(grid: Grid, column: int, rows: Ints, *, carried: bool) -> Dimension:
    """Where it is `carried`, a label holds for the blank cells below it."""
    at, labels = grid.labels(rows, np.full(len(rows), column))
    if carried:
        at = at[np.maximum.accumulate(np.where(grid.kinds[:, column] != CellKind.BLANK, rows, 0))]
    return dimension_of("", np.array(labels, dtype=object)[at])


def _named(grid: Grid, column: Dimension, place: int, body: Ints) -> Dimension:
    """By the nearest heading above it."""
    own = column.take(body)
    values = {own.codes[k] for k in own.used}
    above = (grid.label(row, place) for row in range(body[0])[::-1] if grid.kinds[row].astype(bool).sum() > 1)
    name = next((text for text in above if text and text not in values), "")
    line = (
        f"row_{grid.columns[place] + 1}"
        if grid.turned
        else f"column_{column_letters(int(grid.columns[place]))}"
    )
    own = replace(own, name=name or ("Year" if is_time(own) else line))
    return dimension_of(own.name, np.array(own.codes, dtype=object)[own.at])


def _is_key(key: Dimension, labels: Dimension, header: Sequence[Sequence[str]]) -> bool:
    """Whether the same labels recur under each of its values, and not as parts of one table."""
    values = np.flatnonzero(np.bincount(key.at) > 1).tolist()
    if not 2 <= len(values) <= _MOST_TABLES or len(key.used) > len(key.at) / 2 + 1:
        return False
    sets, codes = [set(labels.at[key.at == k].tolist()) for k in values], [key.codes[k] for k in values]
    fullest, kind = max(sets, key=len), kind_of_name(key.name)
    if min(map(len, sets)) < 2:
        return False
    if all(map(year_in, codes)) or kind in ("time", "flow", "case"):
        return all(2 * len(own & fullest) >= len(own) for own in sets) or not _heads(codes, header)
    if any(len(own & fullest) < max(0.8 * len(own), 0.4 * len(fullest)) for own in sets) or _heads(
        codes, header
    ):
        return False
    # Value added comes once, after imports or after other regions' products, and counts for them all.
    if len(values) < len(key.used) or not any(labels.at[-1] in own for own in sets[:-1]):
        return False
    repeats = any(all(line) and 2 * len(set(line)) <= len(line) > 2 for line in header[-1:])
    return not repeats and sum(not names_imports(code) for code in codes) > 1


def _heads(codes: list[str], header: Sequence[Sequence[str]]) -> bool:
    """Whether these values head the columns too, as regions do, alone or as part of each heading."""
    texts = {loose_key(part) for line in header for text in line for part in (text, *_PREFIX.split(text))}
    return sum(loose_key(code) in texts for code in codes) >= 2
