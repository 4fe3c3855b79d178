"""Find the flows: the run of lines on one edge whose labels recur on another."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from sam.files.detect.input_output.edges import Edge
from sam.files.detect.input_output.line_words import OF_SUPPLY, gloss, names_output
from sam.files.detect.input_output.sector_lines import Doubt, has_totals, sectors_among
from sam.files.detect.total_words import mentions_total, says_only_total
from sam.files.formats.numbers import CellKind, interpret
from sam.labels import loose_key
from sam.wording import listing

_PRIMARY = (*OF_SUPPLY, "labour", "surplus", "value-added", "taxes", "total")


@dataclass(eq=False)
class Match:
    """Two edges that list the same things: a table's rows and columns, or those of two tables.

    `pairs` maps a line of the first to its line on the second.
    """

    first: Edge
    second: Edge
    # How much to doubt that a shared label is a sector's; None to go by the order of the lines.
    doubt: Doubt | None = None
    pairs: dict[int, int] = field(init=False)
    # The pairs as labels alone make them.
    shared: dict[int, int] = field(init=False)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    fault: str | None = None
    # Whether going by order left a line out, or kept one that looks like a total.
    doubtful: bool = False

    def __post_init__(self) -> None:
        self.first.in_order = self.second.in_order = not self.doubt
        own, other = (edge.label_column.places(edge.header) for edge in (self.first, self.second))
        if self.doubt == Doubt.SECOND_BLOCK:
            own = _second_block(self.first, own, other) or own
        other |= _but_for_footnotes(own, other)
        self.pairs = self.shared = dict(sorted((at, other[key]) for key, at in own.items() if key in other))

    def sectors_left(self, first: list[int], second: list[int]) -> list[int]:
        """Of these lines beyond the flows, those on the first edge that look like sectors after all."""
        return [
            a
            for a, b in self.shared.items()
            if (a in first or b in second)
            and not (self.first.role(a) or self.second.role(b) or self.first.label(a).isdigit())
        ] * (not self.first.given)

    def lines(self, edge: Edge) -> list[int]:
        return list(edge.given or sorted(self.pairs if edge is self.first else self.pairs.values()))

    def drop_walls(self) -> None:
        """Headings of the label columns, such as `Code`, recur on both edges too."""
        self.pairs = {
            a: b for a, b in self.pairs.items() if not (self.first.is_wall(a) or self.second.is_wall(b))
        }
        # Classifications list more sectors than a country reports.
        for a, b in list(self.pairs.items()):
            if _unreported(self.first, a) and _unreported(self.second, b):
                self.first.aside[a] = self.second.aside[self.pairs.pop(a)] = "empty"

    def settle(self) -> bool:
        """Give both edges their cores, in the first's order. False if there is no table here."""
        edges, by_position = (self.first, self.second), []
        if not self.doubt:
            ends = [_last(edge, self.lines(edge)) for edge in edges]
            self.pairs = {a: b for a, b in self._numbered().items() if a <= ends[0] and b <= ends[1]}
        else:
            self.pairs = sectors_among(*edges, self.pairs, self.doubt)
        if len(self.pairs) < 2 and not (self.first.given or self.second.given):
            return False
        if not self.doubt:
            matched = (sorted(self.pairs), sorted(self.pairs.values()))
            own, other = (_lone(*side) for side in zip(edges, matched, ends, strict=True))
            by_position = self._pair_lone(own, other, matched)
        if not self.pairs:
            return False
        if not self.doubt and not self.first.given:
            self.doubtful |= has_totals(*edges, self.pairs)
        self.first.in_order = self.second.in_order = self.doubt is None
        self.first.core, self.second.core = sorted(self.pairs), [self.pairs[a] for a in sorted(self.pairs)]
        self.first.names = self.second.names = [self._name(a, a in by_position) for a in self.first.core]
        if len(set(self.first.names)) < len(self.pairs):
            twice = (
                a
                for a, x in zip(self.first.core, self.first.names, strict=True)
                if self.first.names.count(x) > 1
            )
            self.fault = f"{listing(map(self.first.describe, twice))} have one label. Rename one of them."
        a, b = self.first.core[0], self.second.core[0]
        if not (self.first.label_column.plain and self.second.label_column.plain) and a not in by_position:
            self.notes.append(
                f"Labels were matched by what they share, as {self.first.label(a)[:24]!r} and "
                f"{self.second.label(b)[:24]!r} share {self.first.names[0]!r}."
            )
        return True

    def _numbered(self) -> dict[int, int]:
        """Line numbers run on past the sectors, to lines whose words name different things on either edge."""
        first, second, pairs = self.first, self.second, list(self.pairs.items())
        if first.given or second.given or not all(first.label(a).rstrip(".").isdigit() for a, _ in pairs):
            return self.pairs

        def meant(edge: Edge, at: int) -> str | None:
            words = edge.glossed(at)
            return edge.role(at) or ("total" if mentions_total(words) or names_output(words) else None)

        meanings = [(meant(first, a), meant(second, b)) for a, b in pairs]
        for k in range(2, len(pairs)):
            one, other = meanings[k]
            unlike = one != other or mentions_total(first.words(pairs[k][0]))
            if one and other and unlike and np.mean([list(map(bool, x)) for x in meanings[k:]]) >= 0.7:
                return dict(pairs[:k])
            # The columns may have nothing but their numbers.
            rows = [bool(x) for x, _ in meanings[k:]]
            if one in _PRIMARY and not second.words(pairs[k][1]) and np.mean(rows) >= 0.7 and len(rows) > 1:
                return dict(pairs[:k])
        return self.pairs

    def _name(self, at: int, by_position: bool) -> str:
        """A code that was stored as a number has lost its zeros, so the longer spelling is taken."""
        own = self.first.label_column.names.get(at) or self.first.label(at)
        other = self.second.label_column.names.get(self.pairs[at]) or self.second.label(self.pairs[at])
        numeric = (
            self.first.grid.kinds[at, self.first.label_column.level] == CellKind.NUMBER and not by_position
        )
        return (
            other if not own or (numeric and len(other) > len(own)) else own or self.first.grid.line_name(at)
        )

    def _pair_lone(self, own: list[int], other: list[int], matched: tuple[list[int], list[int]]) -> list[int]:
        """Lines without a partner by name may have one by position. Any others are a fault."""
        edges = (self.first, self.second)
        ranks = [
            np.searchsorted(lines, lone).tolist() for lines, lone in zip(matched, (own, other), strict=True)
        ]
        totals = any(
            gloss(e.texts(at)) or mentions_total(e.words(at))
            for e, lone in zip(edges, (own, other), strict=True)
            for at in lone
        )
        if ranks[0] == ranks[1] and not (
            own and (self.first.grid.pivoted or (totals and not self.first.given))
        ):
            self.pairs |= dict(zip(own, other, strict=True))
            both = [(self.first.label(a), self.second.label(b)) for a, b in zip(own, other, strict=True)]
            if unlike := [f"{a!r} / {b!r}" for a, b in both if loose_key(a) != loose_key(b)]:
                self.warnings.append(f"Named differently, and paired by position: {listing(unlike, 5)}.")
            return own
        inside = []

        def elsewhere(edge: Edge) -> bool:
            return edge.grid.where != self.first.grid.where

        for edge, lone, rank in zip(edges, (own, other), ranks, strict=True):
            for at, k in zip(lone, rank, strict=True):
                if k or edge.given:
                    inside.append(edge.describe(at) + f" of {edge.grid.where}" * elsewhere(edge))
                elif edge.makes or self.doubt is not None:
                    edge.leading.append(at)
                else:
                    self.doubtful = True
                    edge.aside[at] = "before"
                    self.warnings.append(
                        f"{edge.describe(at)} has figures, but no partner, and was left out."
                    )
        if inside:
            self.fault = (
                f"{listing(inside, 5)}: among the flows, but with no partner of the same label. Label each "
                "sector alike everywhere, give one that is missing a line of zeros, and move any final "
                "demand or primary inputs after all the sectors."
            )
        return []


def _second_block(edge: Edge, own: dict[str, int], other: dict[str, int]) -> dict[str, int]:
    """Where the shared labels stand again. Under new headings, they are another table's."""
    last = max((own[key] for key in own.keys() & other), default=0)
    again = edge.label_column.places(last)
    first = min((again[key] for key in again.keys() & other), default=last)
    headed = ((edge.grid.kinds[last + 1 : first] == CellKind.TEXT).sum(axis=1) > 2).any()
    return {} if headed else again


def _but_for_footnotes(own: dict[str, int], other: dict[str, int]) -> dict[str, int]:
    """Partners for long labels that differ only in punctuation, or in a mark that points to a footnote."""

    def bare(keys: Iterable[str]) -> dict[str, str]:
        found = {key: re.sub(r"(?<=\D)\(?\d\)$|\W", "", key) for key in keys}
        counts = Counter(found.values())
        return {
            text: key for key, text in found.items() if counts[text] == 1 and sum(map(str.isalpha, text)) > 7
        }

    ours, theirs = bare(own.keys() - other), bare(other.keys() - own)
    return {key: other[theirs[text]] for text, key in ours.items() if text in theirs}


def _unreported(edge: Edge, at: int) -> bool:
    """Whether a line has marks of missing figures, such as a colon, and no number at all.

    In a list, a sector that has nothing but zeros is one that might as well have been left out.
    """
    cells = slice(min(edge.cross), None)
    if edge.grid.pivoted and not np.nan_to_num(edge.grid.values[at, edge.label_column.level + 1 :]).any():
        return True
    if (edge.grid.kinds[at, cells] == CellKind.NUMBER).any():
        return False
    marks = [edge.grid.texts[k] for k in set(edge.grid.text_ids[at, edge.cross].tolist()) if k >= 0]
    return bool(marks) and all(interpret(x)[0] == CellKind.UNKNOWN_MARK and "?" not in x for x in marks)


def _last(edge: Edge, lines: list[int]) -> int:
    """The last line of the flows. They end at their total, or at lines that few matched ones follow."""
    if edge.given:
        lines = [at for at in lines if not edge.is_wall(at)]
    cells = np.nan_to_num(edge.values(lines))
    gaps = np.abs(2 * cells - np.cumsum(cells, axis=0)) * (cells != 0)
    like_sum = gaps.sum(axis=1) <= 0.02 * np.abs(cells).sum(axis=1)
    for k, at in enumerate(lines[1:], start=1):
        words = edge.words(at)
        hinted = mentions_total(words) or names_output(words)
        if (hinted or like_sum[k] or k >= len(lines) - 4) and k > 1:
            before = [x for x in range(lines[0], at) if edge.has_figures(x)]
            if says_only_total(words) or (hinted and names_output(words) and k >= len(lines) - 4):
                return lines[k - 1]
            if (hinted or k > 2) and (edge.is_sum(at, lines[:k]) or edge.is_sum(at, before)):
                return lines[k - 1]
        between = [x for x in range(lines[k - 1] + 1, at) if edge.has_figures(x) or edge.is_wall(x)]
        between = [x for x in between if x not in edge.aside]
        strangers = [x for x in between if not _is_subtotal(edge, x, lines) and not _is_heading(edge, x)]
        following = sum(not mentions_total(edge.words(x)) for x in lines[k:]) if between else 0
        if following < 2 * len(strangers) or any(
            k > 1 and edge.is_sum(x, lines[:k]) and following < k for x in between
        ):
            return lines[k - 1]
    return lines[-1] if lines else -1


def _is_heading(edge: Edge, at: int) -> bool:
    return not edge.has_figures(at) and 2 * edge.grid.kinds[at, edge.cross].astype(bool).sum() <= len(
        edge.cross
    )


def _is_subtotal(edge: Edge, at: int, lines: list[int]) -> bool:
    """Whether a line adds up the unbroken run of sectors just before it, or just after it."""
    members = set(lines)
    for step in (-1, 1):
        run, k = [], at + step
        while k in members:
            run.append(k)
            k += step
        if edge.is_sum(at, run):
            return True
    return False


def _lone(edge: Edge, matched: list[int], end: int) -> list[int]:
    """The lines with figures that stand among the matched ones, or just before them."""
    start = edge.given.start if edge.given else edge.header + 1
    stop = end if edge.given else max(matched, default=-1)
    lone = []
    for at in sorted(set(range(start, stop + 1)) - {*matched, *edge.aside}):
        leading = not edge.given and at < matched[0]
        numbering = (np.abs(np.diff(edge.values([at]))) == 1).all()
        if not edge.has_figures(at) or (leading and (numbering or not edge.label(at))):
            continue
        if _is_subtotal(edge, at, matched):
            edge.aside[at] = "subtotals"
        else:
            lone.append(at)
    return lone
