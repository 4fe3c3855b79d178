"""Balance a square table with free totals, by sweeps over one factor for each account.

The least cross-entropy is at `x[i,j] = x0[i,j] d[i] / d[j]`. A negative cell counts as a payment the other
way, so it is divided by that ratio.
"""

from typing import Any

import numpy as np
from scipy import sparse

from sam.numerics.arrays import Floats
from sam.numerics.products import both_ways
from sam.numerics.scaling import Factors, Sweep, sweep


def circulate(Z: Floats, N: Any) -> Factors:
    """The factors `d` and `1 / d`. `N` holds the sizes of the negative cells."""
    W = np.maximum(Z, 0)
    if N is not None:
        cells = sparse.coo_array(N)
        W[cells.col, cells.row] += cells.data
    np.fill_diagonal(W, 0)
    across, down = both_ways(W)

    def one(logs: Floats) -> Sweep:
        d = np.exp(logs)
        received, paid = d * across(1 / d), down(d) / d
        steps = np.where(received == paid, 0.0, np.log(paid / received) / 2)
        return Sweep(
            d, 1 / d, logs + steps, float(np.abs(steps).max()) if np.isfinite(steps).all() else np.inf
        )

    return sweep(one, len(Z), len(Z))
