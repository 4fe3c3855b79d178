"""Short names for array types, and division that allows for empty lines."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]


def ratio(top: Floats, bottom: Floats) -> Floats:
    """Zero where the divisor is."""
    return np.divide(top, bottom, out=np.zeros(np.broadcast(top, bottom).shape), where=bottom != 0)
