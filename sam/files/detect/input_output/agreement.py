"""Test a reading: two sides of a table must come to the same totals, and each to its printed total."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from sam.files.detect.input_output.edges import Edge, Ending
from sam.numerics.arrays import Floats

# A side is an edge whose ending is to be found, or totals that are known.
Side = Edge | Ending
_EXACT = 1e-3


@dataclass(frozen=True, eq=False)
class Agreement:
    """`error` is the worst identity's gaps beyond rounding, as a share; None if no identity can be tested."""

    first: Ending
    second: Ending
    error: float | None


def misfit(one: Ending, other: Ending) -> float:
    """How far apart two sets of totals are, as a share of their size."""
    known = np.isfinite(one.values + other.values)
    a, b = one.values[known], other.values[known]
    return float(np.abs(a - b).sum() / (np.abs(a).sum() + np.abs(b).sum() or 1))


def tested(first: Side, second: Side, ends: tuple[Ending, Ending]) -> Agreement:
    """Settle both sides on these endings, and note on each edge which of the lines across it balance."""
    gaps: list[tuple[Floats, Floats, Floats]] = []
    sums, edges = [], [side for side in (first, second) if isinstance(side, Edge)]
    for side, end in zip((first, second), ends, strict=True):
        if isinstance(side, Ending):
            sums.append(end.values)
            continue
        side.protected = end.protected
        if end.parts or side.makes:
            sums.append(side.cell_sums(end))
        elif end.total in side.lines("outputs"):
            sums.append(end.values)
        if end.parts and end.total is not None:
            gaps.append((side.cell_sums(end), side.printed(end.total), side.tolerance))
    if len(sums) == 2:
        gaps.append((sums[0], sums[1], tolerance := np.sum([edge.tolerance for edge in edges], axis=0)))
        for edge in edges:
            edge.balanced = np.abs(sums[0] - sums[1]) <= tolerance
    errors = (
        np.nansum(np.maximum(np.abs(a - b) - allowed, 0)) / (np.nansum(np.abs(a) + np.abs(b)) or 1)
        for a, b, allowed in gaps
        if np.isfinite(a - b).mean() > 0.25
    )
    return Agreement(*ends, max(map(float, errors), default=None))


def worst(*errors: float | None) -> float:
    """That of several identities. Where nothing can be tested, any reading that passes a test is better."""
    return max((error for error in errors if error is not None), default=1.0)


def best_endings(*sides: Side) -> tuple[Ending, Ending]:
    """The endings of two edges that agree best, or that of one edge which agrees best with known totals.

    Where that does not settle it, printed totals and longer tables come first.
    """
    plain = [[side] if isinstance(side, Ending) else side.endings() for side in sides]

    def badness(pair: tuple[Ending, ...]) -> tuple[float, int, int, int]:
        unprinted, late = sum(end.total is None for end in pair), sum(end.total or 0 for end in pair)
        return max(misfit(*pair), 1e-4), unprinted, -sum(len(end.parts) for end in pair), -late

    def gap(pair: tuple[Ending, ...]) -> float:
        """The misfit of the cells themselves."""
        return misfit(
            *(
                end if isinstance(side, Ending) else replace(end, values=side.cell_sums(end))
                for side, end in zip(sides, pair, strict=True)
            )
        )

    best = min(product(*plain), key=badness)
    if gap(best) > _EXACT and all(isinstance(side, Ending) or side.in_order for side in sides):
        others = ([] if isinstance(side, Ending) else side.other_endings() for side in sides)
        options = product(*(own + more for own, more in zip(plain, others, strict=True)))
        sound = [pair for pair in options if any(end.protected for end in pair) and gap(pair) <= _EXACT]
        best = min(sound, key=badness, default=best)
    return best[0], best[1]
