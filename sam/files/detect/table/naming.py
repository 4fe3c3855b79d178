"""Choose the label level that names the lines, and find their descriptions and groups."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise

from sam.files.detect.table.sides import Side, TableLine
from sam.labels import loose_key

_NUMERIC = re.compile(r"\(?[0-9.]*\)?")


@dataclass(frozen=True)
class Names:
    """One name for each of a side's lines, made from the levels in `used`.

    `counted` are the names of the lines that must be told apart: not headings, nor what may be scratch work.
    """

    labels: list[str]
    used: tuple[int, ...]
    counted: list[str]
    wrapped: bool = False

    @cached_property
    def unique(self) -> bool:
        return len(set(self.counted)) == len(self.counted)

    @cached_property
    def keys(self) -> Counter[str]:
        return Counter(map(loose_key, self.counted))

    @cached_property
    def numeric(self) -> bool:
        return all(_NUMERIC.fullmatch(label) for label in self.counted)

    @cached_property
    def length(self) -> float:
        return sum(map(len, self.counted)) / max(1, len(self.counted))


class Levels:
    """A side's labels, level by level, outermost first."""

    def __init__(self, side: Side) -> None:
        self.side, self.lines = side, list(side.lines)
        self.counts = [self._counts(line) for line in self.lines]
        self.own = [[side.grid.label(line.at, level) for line in self.lines] for level in side.levels]
        self.filled = [self._fill(own, level) for own, level in zip(self.own, side.levels, strict=True)]
        self.first = 0
        headings = [
            line.label if not line.valued and not line.matched and not line.optional else ""
            for line in self.lines
        ]
        if self.lines and not self.lines[0].valued and not self.lines[0].matched:
            headings[0] = self.lines[0].label
        if sum(map(bool, headings)) > 1:
            self.own.insert(0, headings)
            self.filled.insert(0, self._fill(headings, None))
            self.first = 1

    def _counts(self, line: TableLine) -> bool:
        return bool(line.label) and (line.matched or line.valued) and not line.optional

    def _fill(self, own: list[str], level: int | None) -> list[str]:
        """Carry each label down over the blanks, as far as its merged cell reaches if it has one."""
        if all(own):
            return list(own)
        grid = self.side.grid
        column = -1 if level is None else grid.columns[level]
        reach = {m.top: m.bottom for m in grid.merges if m.left == column}
        others = (
            {line.at: grid.label(line.at, level) for line, _ in self.side.aside} if level is not None else {}
        )
        labels = others | {line.at: label for line, label in zip(self.lines, own, strict=True)}
        filled, current, until = {}, "", 0.0
        for at in sorted(labels):
            if labels[at]:
                current, until = labels[at], reach.get(grid.rows[at], float("inf"))
            filled[at] = current if grid.rows[at] <= until else ""
        return [filled[line.at] for line in self.lines]

    def names(self, labels: list[str], used: tuple[int, ...]) -> Names:
        labels = [label or line.label for label, line in zip(labels, self.lines, strict=True)]
        return Names(
            labels, used, [label for label, counts in zip(labels, self.counts, strict=True) if counts]
        )

    def _share_filled(self, level: int) -> float:
        return sum(bool(x) for x, counts in zip(self.own[level], self.counts, strict=True) if counts) / max(
            1, sum(self.counts)
        )

    def primary(self) -> Names:
        used = () if self.side.primary is None else (self.first + self.side.levels.index(self.side.primary),)
        return self.names([line.label for line in self.lines], used)

    def singles(self) -> list[Names]:
        levels = range(self.first, len(self.own))
        return [self.names(self.own[k], (k,)) for k in levels if self._share_filled(k) >= 0.5] or [
            self.primary()
        ]

    def wrapped(self) -> Iterator[Names]:
        """Headings broken over two or three rows, such as `Govern-` above `ment`."""
        for size in (2, 3):
            for start in range(self.first, len(self.own) - size + 1):
                parts = zip(*self.own[start : start + size], strict=True)
                labels = [
                    re.sub(r"-\n", "", "\n".join(dict.fromkeys(filter(None, p)))).replace("\n", " ")
                    for p in parts
                ]
                yield replace(self.names(labels, tuple(range(start, start + size))), wrapped=True)

    def joins(self, size: int) -> Iterator[Names]:
        for used in combinations(range(len(self.own)), size):
            if self._share_filled(used[-1]) >= 0.5:
                parts = zip(*(self.filled[k] for k in used[:-1]), self.own[used[-1]], strict=True)
                yield self.names([".".join(filter(None, part)) for part in parts], used)

    def descriptions(self, names: Names) -> list[str] | None:
        """The longest other level that says something different for nearly every line."""
        others = [
            n
            for n in self.singles()
            if n.used
            and n.used[0] not in names.used
            and not n.numeric
            and len(n.keys) > 0.75 * len(n.counted)
            and len({re.sub(r"[0-9]+", "", label) for label in n.counted}) > 1
        ]
        return self.own[max(others, key=lambda n: n.length).used[0]] if others else None

    def groups(self, names: Names) -> list[str] | None:
        """The outer level of joined names; otherwise a level with a few labels, each over a run of lines."""
        levels = [
            k for k in range(len(self.own)) if k not in (names.used if names.wrapped else names.used[-1:])
        ]
        chosen = []
        for k in levels:
            group = self.names(self.filled[k], (k,))
            runs = 1 + sum(a != b for a, b in pairwise(group.counted))
            if k in names.used or (
                len({*self.filled[k]} - {""}) > 1
                and runs <= 0.75 * len(group.counted)
                and self.filled[k][self.counts.index(True)]
            ):
                chosen.append((k not in names.used, self._share_filled(k) > 0.9, group.length, k))
        return self.filled[min(chosen)[-1]] if chosen else None


def _plainest(options: list[Names]) -> Names | None:
    return min(
        (n for n in options if n.unique), key=lambda n: (n.numeric and _counting(n), n.length), default=None
    )


def _counting(names: Names) -> bool:
    """1, 2, 3 tells only the order, which any other level tells better."""
    digits = [label.strip("().") for label in names.counted]
    return all(d.isdecimal() and d == str(int(d)) for d in digits) and all(
        int(b) - int(a) == 1 for a, b in pairwise(digits)
    )


def name_side(levels: Levels) -> Names:
    """Names for one side alone: the shortest level that is unique, or else levels joined."""
    primary = levels.primary()
    return (
        _plainest(levels.singles())
        or _plainest([*levels.joins(2)])
        or _plainest([*levels.joins(3)])
        or primary
    )


def _agreement(rows: Names, columns: Names) -> float:
    return (rows.keys & columns.keys).total() / max(1, min(len(rows.counted), len(columns.counted)))


def name_accounts(rows: Levels, columns: Levels) -> tuple[Names, Names]:
    """Names for the rows and the columns that are unique and, as far as can be, the same."""
    singles = [(r, c) for r in rows.singles() for c in [*columns.singles(), *columns.wrapped()]]
    best = max(_agreement(*pair) for pair in singles)
    if best < 0.3:
        return name_side(rows), name_side(columns)

    def pick(pairs: list[tuple[Names, Names]]) -> tuple[Names, Names] | None:
        fitting = [(r, c) for r, c in pairs if r.unique and c.unique and _agreement(r, c) >= 0.75 * best]
        return min(
            fitting,
            key=lambda p: (p[0].numeric, -round(_agreement(*p), 2), p[0].length, len(p[1].used)),
            default=None,
        )

    single = pick(singles)
    if single and not single[0].numeric:
        return single
    for size in (2, 3):
        across = [c for c in columns.joins(size) if c.unique]
        words = [
            r
            for r in rows.joins(size)
            if r.unique and not any(rows.names(rows.own[k], ()).numeric for k in r.used if single)
        ]
        if joined := pick([(r, c) for r in words for c in across]):
            return joined
    closest = max(singles, key=lambda p: (_agreement(*p) >= 0.75 * best, len(p[0].keys), _agreement(*p)))
    return single or _by_order(rows, columns, closest) or closest


def _by_order(rows: Levels, columns: Levels, names: tuple[Names, Names]) -> tuple[Names, Names] | None:
    """Where both sides repeat the same labels in the same order, a level on one side tells both apart."""
    if [loose_key(x) for x in names[0].counted] != [loose_key(x) for x in names[1].counted]:
        return None
    for own, other, inner in ((rows, columns, names[0]), (columns, rows, names[1])):
        options = [n for n in own.joins(2) if n.used[-1:] == inner.used] or [*own.joins(2)]
        if joined := _plainest(options):
            labels = iter(joined.counted)
            copied = other.names(
                [next(labels) if counts else "" for counts in other.counts], names[own is rows].used
            )
            return (joined, copied) if own is rows else (copied, joined)
    return None


def repeated_label(levels: Levels, names: Names) -> str | None:
    """The fault, if two lines have one name. A repeat that touches the table's edge counts too."""
    seen: dict[str, TableLine] = {}
    grid, touching = levels.side.grid, False
    for line, label, counts in zip(levels.lines, names.labels, levels.counts, strict=True):
        touching = counts or (touching and line.valued and not line.gap and not levels.side.total)
        if touching and label and label in seen:
            level = levels.side.primary or 0
            return (
                f"{grid.address(seen[label].at, level)} and {grid.address(line.at, level)} both hold the "
                f"label {label!r}, and nothing tells them apart. Rename one, or add the two together."
            )
        if counts:
            seen[label] = line
    return None
