"""How well a line of numbers agrees with the sums that it may stand for."""

from dataclasses import dataclass

import numpy as np

from sam.numerics.arrays import Floats
from sam.numerics.printed_precision import allowance


@dataclass(frozen=True)
class Fit:
    """Of the `entries` where either is not zero, how many agree within rounding, 15% and 35%."""

    entries: int
    tight: int
    near: int
    loose: int

    def mostly(self, share: float, at_least: int) -> bool:
        return self.tight >= max(at_least, share * self.entries)


def fit(line: Floats, sums: Floats, terms: Floats | float, step: float) -> Fit:
    """`terms` counts the cells in each sum, and `step` is the unit that they were rounded to."""
    usable = np.isfinite(line) & np.isfinite(sums) & ((line != 0) | (sums != 0))
    off, size = np.abs(line - sums)[usable], np.abs(sums)[usable]
    rounded = np.broadcast_to(np.asarray(terms + 1.0), line.shape)[usable]
    tight = off <= allowance(rounded * step, rounded * step**2) + 1e-5 * size
    # Among small whole numbers, everything is within rounding of everything else.
    if off[tight].sum() > 0.02 * size[tight].sum():
        tight = off <= 1e-5 * size
    return Fit(
        len(off),
        int(tight.sum()),
        int((tight | (off <= 0.15 * size)).sum()),
        int((tight | (off <= 0.35 * size)).sum()),
    )
