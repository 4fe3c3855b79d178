"""Almon's product technology without negatives (Almon, 2000)."""

import numpy as np

from sam.numerics.arrays import Flags, Floats

_MOST_SWEEPS = 20_000


def purify(U: Floats, D: Floats) -> tuple[Floats, Flags]:
    """Inputs by product from inputs by industry; and the rows that did not settle.

    `U` has no negative cell. `D[j, k]` is industry j's share of product k, and product j is industry j's own.
    Each sweep moves from every industry the inputs that its secondary products need, but no more than it has.
    Row sums are kept throughout.
    """
    secondary = D - np.diag(D.diagonal())
    Z, moving = U.copy(), np.ones(len(U), dtype=bool)
    for _ in range(_MOST_SWEEPS):
        u, z = U[moving], Z[moving]
        claims = z @ secondary.T
        granted = np.divide(u, claims, out=np.ones(u.shape), where=claims > u)
        Z[moving] = np.maximum(u - granted * claims, 0) + z * (granted @ secondary)
        moving[moving] = np.abs(Z[moving] - z).max(axis=1) > 1e-14 * u.sum(axis=1)
        if not moving.any():
            break
    return Z, moving
