"""Which dimensions of a list make the rows of its table, and which the columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from sam.accounts.recognition.vocabulary import meaning
from sam.files.detect.long.headings import COLUMN, ROW, is_time, kind_of_name, side_named, side_of_class
from sam.files.detect.long.records import labels_from, mean_length
from sam.files.formats.cell_list import Dimension, combinations_of
from sam.labels import loose_key
from sam.numerics.arrays import Ints

_ONLY_ROWS = {"labour", "surplus", "value-added", "depreciation", "taxes"}
_ONLY_COLUMNS = {"households", "non-profits", "government", "consumption", "investment", "stocks", "exports"}
# SDMX's codes for a total, and for "not applicable".
_NONE = ("_T", "_Z", "")


@dataclass(frozen=True)
class Axes:
    """Each side's levels, outermost first. They are `sure` if their names or their labels pair them."""

    rows: list[Dimension]
    columns: list[Dimension]
    others: list[Dimension]
    sure: bool

    @property
    def turned(self) -> "Axes":
        return replace(self, rows=self.columns, columns=self.rows)

    def take(self, lines: Ints) -> "Axes":
        rows, columns, others = (
            [x.take(lines) for x in own] for own in (self.rows, self.columns, self.others)
        )
        return Axes(rows, columns, others, self.sure)


def find_axes(dimensions: Sequence[Dimension], *, goods: bool) -> Axes | None:
    """The two dimensions that cross to make a table, with any outer levels, such as regions."""
    size = len(dimensions[0].at)
    sides = {x: side_named(x.name, goods=goods) or side_named(x.title, goods=goods) for x in dimensions}
    keys = {x: {loose_key(x.codes[k]) for k in x.used} - {""} for x in dimensions if not x.attribute}
    varying = [x for x in keys if len(keys[x]) > 1 and (sides[x] or kind_of_name(x.name) != "time")]

    def alike(a: Dimension, b: Dimension) -> bool:
        return len(keys[a] & keys[b]) >= max(2, 0.3 * min(len(keys[a]), len(keys[b])), len(keys[a]) / 20)

    def named(a: Dimension, b: Dimension) -> bool:
        return sides[a] * sides[b] < 0 or side_of_class(a.name) * side_of_class(b.name) < 0

    def merit(pair: tuple[Dimension, Dimension]) -> tuple[bool, bool, int, float]:
        keyed = any(kind_of_name(x.name) or is_time(x) for x in pair)
        cells = len(keys[pair[0]]) * len(keys[pair[1]])
        return named(*pair) or alike(*pair), not keyed, cells, -sum(map(mean_length, pair))

    def crossed(a: Dimension, b: Dimension) -> bool:
        most = max(len(a.used), len(b.used))
        return combinations_of([a, b], size) > most or (named(a, b) and len(a.used) == len(b.used))

    pairs = sorted(combinations(varying, 2), key=merit, reverse=True)
    main = next((pair for pair in pairs if crossed(*pair)), None)
    if main is None:
        return None
    first, second = main if sides[main[0]] >= sides[main[1]] else main[::-1]
    levels = {ROW: [first], COLUMN: [second]}
    rest = [x for x in dimensions if x not in main]

    def is_new(x: Dimension) -> bool:
        return all(labels_from(y, x) is None for side in levels.values() for y in side)

    for a, b in (pair for pair in pairs if alike(*pair) and is_new(pair[0]) and is_new(pair[1])):
        a, b = (a, b) if sides[a] >= sides[b] else (b, a)
        if sides[a] != sides[b] and sides[first] == sides[second]:
            # The outer levels' names tell the sides, and the inner ones stand in the same order.
            before = (dimensions.index(a) < dimensions.index(b)) == (first is main[0])
            levels = levels if before else {ROW: levels[COLUMN], COLUMN: levels[ROW]}
        elif sides[a] == sides[b] and first is not main[0]:
            a, b = b, a
        if a in rest and b in rest:
            levels = {ROW: [*levels[ROW], a], COLUMN: [*levels[COLUMN], b]}
            rest = [x for x in rest if x not in (a, b)]
    for x in [x for x in rest if x in varying and sides[x] and len(x.used) < size / 2 and is_new(x)]:
        levels[sides[x]].append(x)
        rest.remove(x)
    rows, columns = (_outermost_first(side, dimensions, rest) for side in levels.values())
    return _with_transactions(Axes(rows, columns, rest, merit(main)[0]))


def _outermost_first(
    levels: list[Dimension], order: Sequence[Dimension], others: list[Dimension]
) -> list[Dimension]:
    """Each with its descriptions, if another column has them."""

    def place(x: Dimension) -> tuple[bool, int]:
        name = x.name.lower()
        return not (name.startswith("c_") or any(w in name for w in ("reg", "area", "countr"))), order.index(
            x
        )

    described = []
    for level in sorted(levels, key=place):
        for other in () if any(level.labels) else others:
            if len(other.used) >= max(2, 0.8 * len(level.used)) and (labels := labels_from(level, other)):
                level = replace(level, labels=labels)
                break
        described.append(level)
    return described


def _with_transactions(axes: Axes) -> Axes:
    """In SDMX, final uses are transactions of no activity, and value added one of no product."""
    found = [x for x in axes.others if kind_of_name(x.name) == "transaction" and len(x.used) > 1]
    if not found or len(axes.rows) > 1 or len(axes.columns) > 1:
        return axes
    if side_of_class(axes.rows[0].name) < side_of_class(axes.columns[0].name):
        axes = axes.turned
    kind, row, column = found[0], axes.rows[0], axes.columns[0]
    no_row, no_column = (np.isin(np.array(x.codes), _NONE)[x.at] for x in (row, column))
    inside = ~no_row & ~no_column
    if not inside.any() or inside.all():
        return axes
    main = np.bincount(kind.at[inside]).argmax()
    beside = np.isin(kind.at, kind.at[no_column & ~no_row]) & no_column & (kind.at != main)
    below = no_row & ~beside & (kind.at != main)
    row, column = (
        replace(
            x,
            codes=[*x.codes, *kind.codes],
            labels=[
                *(y or "Total" * (k == "_T") for k, y in zip(x.codes, x.labels, strict=True)),
                *kind.labels,
            ],
            at=np.where(moved, kind.at + len(x.codes), x.at),
        )
        for x, moved in ((row, below), (column, beside))
    )
    rest = [replace(x, at=np.where(below | beside, main, x.at)) if x is kind else x for x in axes.others]
    return Axes([row], [column], rest, axes.sure)


Labels = Iterable[Sequence[str]]


def orientation_of(axes: Axes) -> tuple[int, str]:
    """The `orientation` of a list's two sides."""
    names = [[x.name for x in side] + [x.title for x in side] for side in (axes.rows, axes.columns)]
    labels = [[(x.codes[k], x.labels[k]) for k in x.used] for x in (axes.rows[-1], axes.columns[-1])]
    return orientation((names[0], names[1]), (labels[0], labels[1]))


def orientation(names: tuple[Iterable[str], Iterable[str]], labels: tuple[Labels, Labels]) -> tuple[int, str]:
    """For an input-output table: 1 if the first side is its rows, -1 if the second, 0 if nothing tells.

    Also the reason, unless it is the sides' names. Each label is a code and its descriptions.
    """
    first, second = (list(side) for side in names)
    named = sum(side_named(x, goods=True) for x in first) - sum(side_named(x, goods=True) for x in second)
    named = named or sum(map(side_of_class, first)) - sum(map(side_of_class, second))
    own = [{loose_key(texts[0]): texts for texts in side} for side in labels]
    found = []
    for side, other in (own, own[::-1]):
        # A letter alone is as likely to be an industry.
        lone = ([x for x in texts if len(x) > 1] for key, texts in side.items() if key not in other)
        found.append({meaning(texts, _ONLY_ROWS | _ONLY_COLUMNS) for texts in lone})
    upright, turned = (len(a & _ONLY_ROWS) + len(b & _ONLY_COLUMNS) for a, b in (found, found[::-1]))
    shown = int(np.sign(upright - turned))
    if shown and (not named or (shown * named < 0 and abs(upright - turned) >= 2)):
        return shown, "since value added is a row and final demand a column"
    products = [sum(key.startswith("cpa") for key in side) > len(side) / 2 for side in own]
    if not named and products[0] != products[1]:
        return products[0] - products[1], "since products are rows"
    return int(np.sign(named)), ""
