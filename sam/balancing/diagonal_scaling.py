"""The quick way with a table of which nothing more is known, if it is large or balances already."""

import numpy as np

from sam.accounts.sam_table import SAM
from sam.numerics.arrays import Floats
from sam.numerics.circulation import circulate
from sam.numerics.feasibility import SHRUNK
from sam.numerics.out_of_core import gross_sums, negatives, sums
from sam.numerics.program import TOLERANCE, above_dust, relative
from sam.numerics.scaling import apply_factors

SMALLEST = 400


def scale_diagonally(prior: SAM) -> tuple[Floats, int, float] | None:
    """The cells, the sweeps and the residual. None leaves the table to the general solver, which can tell
    what is in the way: unknown cells, or cells that must vanish.
    """
    Z = prior.flows.to_numpy()
    if not np.isfinite(sums(Z, 0)).all():
        return None
    N = negatives(Z)
    gaps, sizes = _gaps(Z, N)
    if (residual := float(relative(gaps, above_dust(sizes)).max())) <= TOLERANCE:
        return Z.copy(), 0, residual
    if len(Z) < SMALLEST:
        return None
    factors = circulate(Z, N)
    if not factors.converged or np.ptp(np.log(factors.rows)) > -np.log(SHRUNK):
        return None
    X = apply_factors(Z, factors.rows, factors.columns, N)
    np.fill_diagonal(X, Z.diagonal())
    residual = float(relative(*_gaps(X, None if N is None else negatives(X))).max())
    return (X, factors.sweeps, residual) if residual <= TOLERANCE else None


def _gaps(X: Floats, N: object) -> tuple[Floats, Floats]:
    """Each account's gap and its size, from which what it pays itself is left out."""
    own = X.diagonal()
    sizes = gross_sums(X, 0, N) + gross_sums(X, 1, N) - 2 * np.abs(own)
    return sums(X, 1) - sums(X, 0), sizes
