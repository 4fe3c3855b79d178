"""How many decimals to show."""

import numpy as np

from sam.numerics.arrays import Floats


def decimals_for(values: Floats) -> int:
    """None for whole numbers; otherwise two, or enough to give a typical value three digits."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if (sizes == np.round(sizes)).all():
        return 0
    return int(np.clip(2 - np.floor(np.log10(np.median(sizes))), 2, 12))
