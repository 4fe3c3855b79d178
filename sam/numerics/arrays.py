"""Short names for array types, division that allows for empty lines, and ranking."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]


def ratio(top: Floats, bottom: Floats) -> Floats:
    """Zero where the divisor is."""
    return np.divide(top, bottom, out=np.zeros(np.broadcast(top, bottom).shape), where=bottom != 0)


def largest_first(sizes: Floats, most: int | None = None) -> Ints:
    """The places of the `most` largest sizes, none of them NaN. Equal sizes keep their order."""
    if most is None or not 0 < most < len(sizes):
        return np.argsort(-sizes, kind="stable")[:most]
    kept = np.flatnonzero(sizes >= np.partition(sizes, -most)[-most])
    return kept[np.argsort(-sizes[kept], kind="stable")[:most]]
