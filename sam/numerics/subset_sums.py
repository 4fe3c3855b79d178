"""Which of some lines add up to another, whatever their order."""

from math import comb, log2

import numpy as np

from sam.numerics.arrays import Flags, Floats, ratio

_SAMPLE = 48
# In a table this wide, a few cells may be suppressed or mistyped without spoiling a sum.
_WIDE = 8
_AGREEING = 0.8
_MOST_NODES = 300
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
        if (found := _search(A, b, minus)) is None:
            continue
        signs[filled] = found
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


def _search(A: Floats, b: Floats, minus: Flags) -> Floats | None:
    """The signs with the least sum of absolute misses, as a mixed-integer program."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    # The sample has every line's largest cell, so that no line is invisible in it.
    spaced = np.arange(len(b))[:: len(b) // max(_SAMPLE, 2 * A.shape[1]) + 1]
    cells = np.union1d(spaced, np.abs(A).argmax(axis=0))
    terms, eye = np.hstack([A[cells], -A[cells][:, minus]]), np.eye(len(cells))
    n, k = terms.shape
    cost = np.concatenate([np.full(A.shape[1], _COST), np.full(minus.sum(), 5 * _COST), np.ones(2 * n)])
    result = milp(
        cost,
        constraints=LinearConstraint(np.hstack([terms, eye, -eye]), b[cells], b[cells]),
        integrality=np.arange(len(cost)) < k,
        bounds=Bounds(0, np.append(np.ones(k), np.full(2 * n, np.inf if n >= _WIDE else 1.0))),
        options={"node_limit": _MOST_NODES},
    )
    if result.x is None:
        return None
    signs: Floats = np.round(result.x[: A.shape[1]])
    signs[minus] -= np.round(result.x[A.shape[1] : k])
    return signs
