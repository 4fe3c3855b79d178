"""Which of some lines add up to another, whatever their order."""

from math import comb, log2

import numpy as np

from sam.numerics.arrays import Flags, Floats, ratio

_SAMPLE = 48
# In a table this wide, a few cells may be suppressed or mistyped without spoiling a sum.
_WIDE = 8
_AGREEING = 0.8
_MOST_ENUMERATED, _MOST_CELLS = 28, 4_000_000
# What one more line costs, against misses measured in tolerances. It only breaks ties.
_COST = 0.02


def agree(misses: Floats, tolerance: Floats, telling: Flags) -> bool:
    """Whether a sum holds in the cells that can tell: in all of a few, or in most of many."""
    close = np.abs(misses[telling]) <= tolerance[telling]
    return bool(close.all() or (len(close) >= _WIDE and close.mean() >= _AGREEING))


def signed_subset(
    lines: Floats, target: Floats, tolerance: Floats, negatable: Flags | None = None, *, margin: float = 6
) -> Floats | None:
    """Signs `s` of 1, 0 or, for `negatable` lines, -1, such that `s @ lines` is the target; or None.

    The fewest lines are chosen. Among many lines, some will fit a few round figures by chance, so a fit
    counts only if that chance is below `2 ** -margin`. Cells that are NaN tell nothing.
    """
    known = np.isfinite(target) & (tolerance > 0)
    L, y, tolerance = np.nan_to_num(lines[:, known]), target[known], tolerance[known]
    filled = np.flatnonzero(L.any(axis=1))
    if not len(filled) or not (np.abs(y) > tolerance).any():
        return None
    A, b = (L[filled] / tolerance).T, y / tolerance
    if not _may_fit(A, b):
        return None
    signs = np.zeros(len(L))
    allowed = np.zeros(len(filled), dtype=bool) if negatable is None else negatable[filled]
    for minus in [allowed & False, allowed][: 1 + allowed.any()]:
        signs[filled] = _search(A, b, minus)
        telling = (y != 0) | L[signs != 0].any(axis=0)
        misses = (signs @ L - y)[telling]
        if signs.any() and agree(signs @ L - y, tolerance, telling):
            choices = sum(comb(len(filled), size + 1) for size in range(np.count_nonzero(signs)))
            spread = np.maximum(np.abs(y), np.sqrt(signs**2 @ L**2))[telling]
            bits = np.log2(np.maximum(ratio(spread, 2 * np.abs(misses) + _grain(L, y)), 1))
            if bits.sum() > log2(choices) + minus.sum() + margin:
                return signs
    return None


def _grain(lines: Floats, target: Floats) -> float:
    """The largest amount of which all the figures are multiples."""
    figures = np.abs(np.append(lines, target))
    unit = 10.0 ** np.floor(np.log10(figures.max()) - 9)
    return float(np.gcd.reduce(np.round(figures / unit).astype(np.int64)) * unit)


def _may_fit(A: Floats, b: Floats) -> bool:
    """A quick test, which most targets fail: whether any multiples of the lines come near it."""
    telling = np.ones(len(b), dtype=bool)
    weights = 1 / np.maximum(np.abs(b), np.abs(A).max(axis=1)).clip(min=1)
    for _ in range(8):
        misses = A @ np.linalg.lstsq(A * weights[:, None], b * weights)[0] - b
        if agree(misses, np.full(len(b), 2.0), telling):
            return True
        weights = 1 / np.sqrt(np.maximum(np.abs(misses), 1))
    return False


def _search(A: Floats, b: Floats, minus: Flags) -> Floats:
    """The signs with the least sum of absolute misses, or nearly."""
    terms = np.hstack([A, -A[:, minus]])
    n, k = terms.shape
    cost = np.append(np.full(A.shape[1], _COST), np.full(minus.sum(), 5 * _COST))
    # The sample has every line's largest cell, so that no line is invisible in it.
    cells = np.union1d(np.arange(n)[:: n // max(_SAMPLE, 2 * k) + 1], np.abs(A).argmax(axis=0))
    if (chosen := _by_enumeration(terms[cells], b[cells], cost)) is None:
        chosen = _by_relaxation(terms[cells], b[cells], cost)
    # Lines that are small beside the tolerance are settled one by one.
    for _ in range(k):
        misses, steps = terms @ chosen - b, 1 - 2 * chosen
        gains = np.abs(misses).sum() - np.abs(misses[:, None] + terms * steps).sum(axis=0) - cost * steps
        if gains.max() <= 0:
            break
        chosen[gains.argmax()] += steps[gains.argmax()]
    signs = chosen[: A.shape[1]]
    signs[minus] -= chosen[A.shape[1] :]
    return signs


def _by_enumeration(terms: Floats, b: Floats, cost: Floats) -> Floats | None:
    """The best of all choices that fit one of the most telling cells; None if there are too many.

    Each half of the lines is summed in every way, and the two lists are matched by sorting.
    """
    if len(cost) > _MOST_ENUMERATED:
        return None
    halves = np.array_split(np.arange(len(cost)), 2)
    left, right = ((np.arange(2 ** len(x))[:, None] >> np.arange(len(x))) & 1 for x in halves)
    sums = [x @ terms[:, half].T for x, half in zip((left, right), halves, strict=True)]
    best, least = np.zeros(len(cost)), np.inf
    for cell in np.argsort(-np.log1p(np.abs(terms)).sum(axis=1), kind="stable")[:3]:
        order = np.argsort(sums[1][:, cell], kind="stable")
        starts, stops = (
            np.searchsorted(sums[1][order, cell], b[cell] + x - sums[0][:, cell]) for x in (-1, 1)
        )
        if (counts := stops - starts).sum() * len(b) > _MOST_CELLS:
            return None
        i = np.repeat(np.arange(len(left)), counts)
        j = order[np.arange(len(i)) + np.repeat(stops - np.cumsum(counts), counts)]
        choices = np.hstack([left[i], right[j]])
        badness = np.abs(sums[0][i] + sums[1][j] - b).sum(axis=1) + choices @ cost
        if badness.min(initial=np.inf) < least:
            best, least = choices[badness.argmin()].astype(float), badness.min()
    return best


def _by_relaxation(terms: Floats, b: Floats, cost: Floats) -> Floats:
    """A linear program in which each line counts from 0 to 1, and misses within the tolerance are free."""
    from scipy.optimize import linprog

    n, k, eye = *terms.shape, np.eye(len(b))
    result = linprog(
        np.concatenate([cost, np.zeros(n), np.ones(2 * n)]),
        A_eq=np.hstack([terms, eye, eye, -eye]),
        b_eq=b,
        bounds=[(0, 1)] * k + [(-1, 1)] * n + [(0, None)] * (2 * n),
    )
    return np.zeros(k) if result.x is None else np.round(result.x[:k])
