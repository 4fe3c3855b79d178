"""How finely a table was printed, and how far that can throw out a sum."""

import numpy as np

from sam.numerics.arrays import Floats
from sam.numerics.out_of_core import along_memory

_SAMPLE = 20_000
# Tables published with all their digits are balanced only to their compilers' own tolerance.
NEGLIGIBLE = 1e-5


def _whole(values: Floats) -> float:
    """The share of the values that are whole numbers, but for binary noise."""
    return float(np.mean(np.abs(values - np.round(values)) <= 1e-14 * values))


def _sizes(values: Floats) -> Floats:
    filled = np.isfinite(values) & (values != 0)
    count = np.count_nonzero(filled)
    chosen = np.arange(0, count, count // _SAMPLE + 1)
    # The places of the filled cells are found from those of whichever are fewer.
    if 2 * count < filled.size:
        at = np.flatnonzero(filled)[chosen]
    else:
        empty = np.flatnonzero(~filled)
        at = chosen + np.searchsorted(empty - np.arange(len(empty)), chosen, "right")
    sizes: Floats = np.abs(values.flat[at])
    return sizes


def printed_step(values: Floats) -> float:
    """The unit that the values were rounded to (1, 0.1, ...), or 0 if they show no rounding.

    It is the coarsest that fits three quarters of them: publishers often give a few small cells more digits.
    """
    sizes = _sizes(values)
    for decimals in range(10 if sizes.size else 0):
        if _whole(np.minimum(sizes, 1e100) * 10.0**decimals) >= 0.75:
            return 10.0**-decimals
    return 0.0


def cell_steps(values: Floats) -> Floats:
    """The unit that each cell was rounded to; 0 for an empty cell.

    Large numbers often keep fewer decimals than small ones, so each power of ten is looked at by itself.
    """
    cells, turned = along_memory(np.atleast_2d(values))
    filled = np.flatnonzero(cells != 0)
    sizes = np.abs(cells.ravel()[filled])
    if not (known := np.isfinite(sizes)).all():
        filled, sizes = filled[known], sizes[known]
    base, steps = printed_step(sizes), np.zeros(cells.shape)
    decades = np.clip(np.floor(np.log10(sizes)), -100, 100).astype(np.int8)
    members, found, below = np.bincount(decades.astype(int) + 100, minlength=201), np.full(201, base), 0.0
    for decade in (np.flatnonzero(members[1:-1]) - 99).tolist():
        finest, chosen = max(base, 10.0 ** (decade - 14)), np.flatnonzero(decades == decade)
        step = _coarsest(sizes[chosen[:: len(chosen) // _SAMPLE + 1]], decade)
        # Each further zero that all the numbers end in is a one-in-ten chance, unless the pattern is set.
        if step > finest and (len(chosen) * np.log10(step / finest) > 5.5 or step <= 10.1 * below):
            found[decade + 100] = below = step
    if found.any():
        steps.ravel()[filled] = found[decades.astype(int) + 100]
    return (steps.T if turned else steps).reshape(values.shape)


def _coarsest(sizes: Floats, decade: int) -> float:
    """The unit of the last digit shown; 0 under five digits, where round figures pass for rounded ones."""
    for digits in range(4, 11):
        step = 10.0 ** (decade + 1 - digits)
        if _whole(sizes / step) >= 0.98:
            return step if digits > 4 else 0.0
    return 0.0


def dust_limit(flows: Floats, output: Floats) -> float:
    """The most that a sector can hold and yet be empty: next to nothing, or too little to be printed."""
    total = float(np.nansum(np.abs(output)))
    return max(1e-8 * total, min(1e-6 * total, printed_step(flows) / 2))


def allowance(steps: Floats, squared_steps: Floats) -> Floats:
    """The largest error that rounding explains in a sum, given its terms' summed steps and squared steps.

    Half a step a term is the worst case. In a long sum the errors all but cancel, so the bound is then
    about five standard deviations of independent errors.
    """
    return np.minimum(steps / 2, 1.5 * np.sqrt(squared_steps))
