"""Which of the lines that two edges share are sectors, where their order does not tell.

Both edges may also list totals, aggregates beside their parts, and lines such as imports.
"""

import re
from collections import Counter
from collections.abc import Iterable
from enum import IntEnum

import numpy as np

from sam.files.detect.input_output.edges import Edge
from sam.files.detect.input_output.line_words import OF_SUPPLY, gloss, names_output, role_meant
from sam.files.detect.input_output.subtotals import OF_WHICH
from sam.files.detect.total_words import mentions_total, says_only_total
from sam.numerics.arrays import Flags, Floats
from sam.numerics.subset_sums import agree, signed_subset

# An aggregate may be sorted in after this many of its parts, as C10-12 is after C10.
_PARTS_BEFORE = 3
# A letter or two is a sector's code, unless it is one of the few that are not.
_TELLING = re.compile(r".{3,}|[BDP]\d|TU", re.IGNORECASE)
_NO_SECTORS = (*OF_SUPPLY, "exports", "taxes", "value-added", "discrepancy")


class Doubt(IntEnum):
    """How much is taken for no sector. Each step is tried only if the one before fails the identities."""

    # The sectors are found by their order, and only the lines around them are in any order.
    NONE = 0
    TOTALS = 1
    AGGREGATES = 2
    EXCESS = 3
    ROLES = 4
    # The last shared label is a primary input and a final use that have one code.
    LAST = 5
    # The labels come twice, and the first block is not the flows but their imports.
    SECOND_BLOCK = 6


def sectors_among(first: Edge, second: Edge, pairs: dict[int, int], doubt: Doubt) -> dict[int, int]:
    """The pairs that are sectors. Those that repeat other sectors are set aside on both edges."""
    texts, kept = _texts(first, second, pairs), dict(pairs)
    meant = {a: _means_no_sector(own) for a, own in texts.items()}

    def sides() -> list[tuple[Edge, list[int]]]:
        return [(first, list(kept)), (second, list(kept.values()))]

    def figures() -> list[Floats]:
        return [np.nan_to_num(edge.values(lines)) for edge, lines in sides()]

    def drop(places: Iterable[int], why: str | None = None) -> None:
        for a in np.array(list(kept), dtype=int)[list(places)].tolist():
            b = kept.pop(a)
            if why and not meant[a]:
                first.aside[a] = second.aside[b] = why

    cells = figures()
    sizes = np.array([np.abs(x).sum(axis=1) for x in cells])
    totals = _totals(list(texts.values()), cells)
    first.shared_totals = {a for a, total in zip(pairs, totals, strict=True) if total}
    second.shared_totals = {pairs[a] for a in first.shared_totals}
    # Purchases abroad and the like have no flows, and are listed after the sectors' total.
    late = np.cumsum(totals & (np.arange(len(totals)) > 1)) > 0
    adjustments = [
        bool(role_meant(own)) and (meant[a] or k) for (a, own), k in zip(texts.items(), late, strict=True)
    ]
    # A column of taxes that buys nothing would balance as an industry, with the taxes as its value added.
    buys_nothing = (sizes[0] == 0) & second.makes
    named = np.array(list(meant.values()), dtype=bool) & (buys_nothing | (doubt == Doubt.ROLES))
    drop(np.flatnonzero(totals | named | (np.array(adjustments, dtype=bool) & ~sizes.any(axis=0))).tolist())
    if doubt == Doubt.LAST and kept:
        drop([len(kept) - 1])
    if doubt >= Doubt.AGGREGATES and kept:
        drop([k for k, a in enumerate(kept) if any(map(OF_WHICH.search, texts[a]))], "details")
        tolerance = np.concatenate([edge.tolerance_of(lines) for edge, lines in sides()])
        drop(_aggregates(np.hstack(figures()), tolerance), "subtotals")
        by_code = np.argsort([first.label(a) for a in kept], kind="stable")
        drop(by_code[_aggregates(np.hstack(figures())[by_code], tolerance)].tolist(), "subtotals")
    for k in range(2 * (doubt >= Doubt.EXCESS and bool(kept))):
        drop(_excess(*sides()[k]), "details")
    return kept


def has_totals(first: Edge, second: Edge, pairs: dict[int, int]) -> bool:
    figures = [np.nan_to_num(first.values(list(pairs))), np.nan_to_num(second.values(list(pairs.values())))]
    return bool(_totals(list(_texts(first, second, pairs).values()), figures).any())


def _texts(first: Edge, second: Edge, pairs: dict[int, int]) -> dict[int, list[str]]:
    """Those that may say what a line is."""
    series = _series([first.label(a) for a in pairs])
    return {
        a: [
            x
            for x in (*first.texts(a), *second.texts(b))
            if _TELLING.fullmatch(x) and not series.fullmatch(x)
        ]
        for a, b in pairs.items()
    }


def _totals(texts: list[list[str]], figures: list[Floats]) -> Flags:
    """`figures` has the lines' cells on either edge."""
    sure = np.array([any(map(says_only_total, own)) or bool(gloss(own)) for own in texts], dtype=bool)
    hinted = sure | np.array([any(map(mentions_total, own)) for own in texts], dtype=bool)
    worded = np.array([any(map(names_output, own)) for own in texts], dtype=bool)
    sizes, plain = np.array([np.abs(x).sum(axis=1) for x in figures]), ~(hinted | worded)
    large = np.any(
        [(x > 0.99 * x[plain].max(axis=0, initial=0)).mean(axis=1) >= 0.5 for x in figures], axis=0
    )
    # Outputs that stand on both edges would balance as a sector does, whatever they are called.
    whole = np.all(
        [((1 + plain[:, None]) * x > 0.95 * x[plain].sum(axis=0)).mean(axis=1) >= 0.5 for x in figures],
        axis=0,
    )
    totals: Flags = sure | (hinted & large) | (whole & (worded | np.isclose(sizes[0], sizes[1], rtol=2e-3)))
    return totals


def _series(labels: list[str]) -> re.Pattern[str]:
    """Codes such as P1 and D21 mean nothing where most sectors are numbered so."""
    stems = Counter(found[1].lower() for x in labels if (found := re.match(r"([A-Za-z]+)\d", x)))
    common = [stem for stem, n in stems.items() if n > 0.6 * len(labels)]
    return re.compile(rf"(?:{'|'.join(common) or '(?!)'})\d\S*", re.IGNORECASE)


def _means_no_sector(texts: list[str]) -> bool:
    """Sectors are often named after households, government or investment, but not coded as these are."""
    codes = [x for x in texts if re.fullmatch(r"[BDP]\.?\d\S*|[A-Z]+_[A-Z]+", x, re.IGNORECASE)]
    return bool(role_meant(codes)) or role_meant(texts) in _NO_SECTORS


def _aggregates(figures: Floats, tolerance: Floats) -> list[int]:
    """The lines that add up their neighbours. Small ones go first, since they may be parts of larger."""
    sums, left = figures.sum(axis=1), list(range(len(figures)))
    for line in np.argsort(np.abs(sums), kind="stable").tolist():
        at, running = left.index(line), np.append(0.0, np.cumsum(sums[left]))
        near = 1e-3 * abs(sums[line]) + np.linalg.norm(tolerance)
        starts = np.flatnonzero(np.abs(running[at] - running[:at] - sums[line]) <= near)
        runs = [(start, at + 1) for start in starts.tolist()]
        for start in range(max(at - _PARTS_BEFORE, 0), at + 1):
            stops = np.flatnonzero(np.abs(running[at + 2 :] - running[start] - 2 * sums[line]) <= near)
            runs += [(start, stop) for stop in (at + 2 + stops).tolist()]
        for start, stop in runs * bool(abs(sums[line]) > 5 * near):
            parts = figures[left[start:stop]].sum(axis=0) - figures[line]
            if agree(parts - figures[line], tolerance, (parts != 0) | (figures[line] != 0)):
                left.remove(line)
                break
    return sorted(set(range(len(figures))) - set(left))


def _excess(edge: Edge, lines: list[int]) -> list[int]:
    """The fewest lines without which the others add up to a printed total."""
    figures, tolerance = np.nan_to_num(edge.values(lines)), edge.tolerance_of(lines)
    whole = figures.sum(axis=0)
    totals = [at for at in edge.others(lines) if mentions_total(edge.glossed(at))]
    excesses = [whole - edge.printed(at) for at in totals]
    if any(agree(excess, tolerance, (whole != 0) & np.isfinite(excess)) for excess in excesses):
        return []
    for excess in sorted(excesses, key=lambda x: float(np.nansum(x))):
        likely = 0 < np.nansum(excess) < 0.9 * whole.sum()
        if likely and (signs := signed_subset(figures, excess, tolerance)) is not None:
            return list(np.flatnonzero(signs).tolist())
    return []
