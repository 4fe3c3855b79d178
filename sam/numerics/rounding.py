"""How finely a table was printed, and how far that can throw out a sum."""

import numpy as np

from sam.numerics.arrays import Floats

_SAMPLE = 20_000


def _whole(values: Floats) -> float:
    """The share of the values that are whole numbers, but for binary noise."""
    return float(np.mean(np.abs(values - np.round(values)) <= 1e-14 * values))


def _sizes(values: Floats) -> Floats:
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return sizes[:: sizes.size // _SAMPLE + 1]


def printed_step(values: Floats) -> float:
    """The unit that the values were rounded to (1, 0.1, ...), or 0 if they show no rounding.

    It is the coarsest that fits three quarters of them: publishers often give a few small cells more digits.
    """
    sizes = _sizes(values)
    for decimals in range(10 if sizes.size else 0):
        if _whole(np.minimum(sizes, 1e100) * 10.0**decimals) >= 0.75:
            return 10.0**-decimals
    return 0.0


def _last_digit(sizes: Floats, digits: int) -> Floats:
    unit: Floats = 10.0 ** np.maximum(np.floor(np.log10(sizes)) + 1 - digits, -300)
    return unit


def cell_steps(values: Floats) -> Floats:
    """The unit that each cell was rounded to, by decimals or by significant digits; 0 for an empty cell."""
    step = printed_step(values)
    filled = np.isfinite(values) & (values != 0)
    steps = np.where(filled, step, 0.0)
    sizes = _sizes(values)
    if step < 1 and sizes.size >= 10:
        # Below five digits, round figures can't be told from rounded ones.
        for digits in range(4, 11):
            if _whole(sizes / _last_digit(sizes, digits)) >= 0.98:
                if digits > 4 and np.mean(_last_digit(sizes, digits) > step) > 0.25:
                    steps[filled] = np.maximum(step, _last_digit(np.abs(values[filled]), digits))
                break
    return steps


def allowance(steps: Floats, squared_steps: Floats) -> Floats:
    """The largest error that rounding explains in a sum, from the sum of its terms' steps and of their squares.

    Half a step a term is the worst case. In a long sum the errors all but cancel, so the bound is then
    about five standard deviations of independent errors.
    """
    return np.minimum(steps / 2, 1.5 * np.sqrt(squared_steps))
