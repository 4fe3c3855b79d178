"""The labels along one side of a sheet, and the ways in which another side may spell them.

Everything is written for rows, and run on the transpose for columns.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sam.files.formats.grid import Grid
from sam.files.formats.numbers import CellKind
from sam.labels import loose_key

# Labels are looked for in this many columns on the left, and this many rows at the top.
_MOST_LEVELS = (8, 30)
_LONGEST_PREFIX = 12
_CODED = re.compile(r"(?:(\S+):|(\S*\d\S*?)[.)]?(?: [-–])?) +(\S.*)")


@dataclass(frozen=True, eq=False)
class LabelColumn:
    """`names` holds each row's label in column `level`, in one spelling; `plain` if that is as written."""

    grid: Grid
    level: int
    names: dict[int, str]
    plain: bool = True
    coded: bool = False

    @cached_property
    def keys(self) -> set[str]:
        return set(map(loose_key, self.names.values()))

    def is_numeric(self, lines: Iterable[int]) -> bool:
        return all(self.grid.kinds[at, self.level] == CellKind.NUMBER for at in lines)

    @cached_property
    def like_data(self) -> bool:
        """Codes that are numbers run upwards, or at least never repeat; a column of flows need not."""
        numbers = [self.grid.point[at, self.level] for at in self.names if self.is_numeric([at])]
        mostly = len(numbers) >= len(self.names) - 2 and self.level > 0
        return mostly and (len(numbers) < 6 or bool((np.diff(numbers) <= 0).mean() > 0.2))

    def places(self, after: int) -> dict[str, int]:
        """Where each name first stands, below a row."""
        return {loose_key(name): at for at, name in reversed(self.names.items()) if at > after}


def split_code(label: str) -> tuple[str, str]:
    """`D01: Farms` and `01 Farms` as a code and a description; any other label has no description."""
    found = _CODED.fullmatch(label)
    return (found[1] or found[2], found[3]) if found else (label, "")


def label_columns_of(grid: Grid, rows: range | None = None, before: int | None = None) -> list[LabelColumn]:
    """Every column that may hold labels, in every spelling. With a range given, for its rows alone."""
    most = _MOST_LEVELS[grid.turned]
    levels = range(min(most, len(grid.columns) - 1)) if before is None else range(before)
    label_columns: list[LabelColumn] = []
    outer: list[dict[int, str]] = []
    for level in (k for k in levels if k < most or k >= len(levels) - most):
        lines = range(len(grid.rows)) if rows is None else rows
        figures = grid.values[lines.start : lines.stop, level][
            grid.text_ids[lines.start : lines.stop, level] < 0
        ]
        if (figures.round(3) != figures).sum() > len(lines) / 4:
            continue
        labels = {at: label for at in lines if (label := grid.label(at, level))}
        worded = sum(grid.kinds[at, level] == CellKind.TEXT for at in labels) > len(labels) / 2
        if len(set(labels.values())) > 1:
            label_columns += _spellings(LabelColumn(grid, level, labels))
            if len(set(labels.values())) < 0.75 * len(labels):
                # Between regions and sectors there may be a level that says only what kind of line each is.
                label_columns += [LabelColumn(grid, level, _under(x, labels)) for x in outer[:-3:-1]]
        outer = [*outer, labels] if worded else []
    return label_columns


def _under(outer: dict[int, str], labels: dict[int, str]) -> dict[int, str]:
    """Labels joined to those of the level before, such as regions, which are carried down over blanks."""
    names, group = {}, ""
    for at in sorted(outer.keys() | labels.keys()):
        group = outer.get(at, group)
        if at in labels:
            names[at] = f"{group}.{labels[at]}" if group else labels[at]
    return names


def _spellings(whole: LabelColumn) -> Iterator[LabelColumn]:
    forms = [whole]
    parts = {at: split_code(label) for at, label in whole.names.items()}
    if sum(bool(text) for _, text in parts.values()) >= max(2, len(parts) / 4):
        codes = {at: code for at, (code, _) in parts.items()}
        forms.append(LabelColumn(whole.grid, whole.level, codes, plain=False, coded=True))
    for form in forms:
        yield form
        for prefix in _prefixes(list(form.names.values())):
            rest = {
                at: name[len(prefix) :].strip()
                for at, name in form.names.items()
                if name.lower().startswith(prefix) and name[len(prefix) :].strip()
            }
            yield LabelColumn(form.grid, form.level, rest, plain=False, coded=form.coded)


def _prefixes(names: list[str]) -> list[str]:
    """Beginnings without digits that many names share, each as long as it can be for those names."""
    counts = Counter(
        name[:size].lower()
        for name in names
        for size in range(1, min(len(name), _LONGEST_PREFIX + 1))
        if name[0].isalpha() and not any(map(str.isdigit, name[:size]))
    )
    shared = {prefix: n for prefix, n in counts.items() if n >= max(2, len(names) / 5)}
    extended = {prefix[:-1] for prefix, n in shared.items() if shared.get(prefix[:-1]) == n}
    # What follows a separator may be the start of every code, so the prefix may end there too.
    return [prefix for prefix in shared if prefix not in extended or not prefix[-1].isalnum()]


def best_pairs(
    first: list[LabelColumn], second: list[LabelColumn], most: int = 12
) -> list[tuple[LabelColumn, LabelColumn]]:
    """The pairs of columns with most names in common. Names as written count for more; codes come first."""
    scored = [(merit(a, b, len(a.keys & b.keys)), a, b) for a in first for b in second]
    scored.sort(key=lambda item: item[0], reverse=True)
    return [(a, b) for (score, *_), a, b in scored[:most] if score > 0]


def merit(a: LabelColumn, b: LabelColumn, shared: int) -> tuple[float, float]:
    if shared < 2:
        return 0.0, 0.0
    common = a.keys & b.keys
    # Names that are written out match on their totals as well, which codes often don't.
    length = sum(map(len, common)) / len(common)
    score = shared * (1 if a.plain and b.plain else 0.75) - (min(3, shared / 4) if length > 12 else 0)
    return score * (0.4 if a.like_data or b.like_data else 1), -length
