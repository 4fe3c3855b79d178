"""The quick way to balance a large table of which nothing more is known."""

import numpy as np

from sam.accounts.sam_table import SAM
from sam.numerics.arrays import Floats
from sam.numerics.circulation import circulate
from sam.numerics.feasibility import SHRUNK
from sam.numerics.out_of_core import gross_sums, negatives, sums
from sam.numerics.program import TOLERANCE, relative
from sam.numerics.scaling import apply_factors

SMALLEST = 400


def scale_diagonally(prior: SAM) -> tuple[Floats, int, float] | None:
    """The cells, the sweeps and the residual. None leaves the table to the general solver, which can tell
    what is in the way: unknown cells, or cells that must vanish.
    """
    Z = prior.flows.to_numpy()
    if len(Z) < SMALLEST or not np.isfinite(sums(Z, 0)).all():
        return None
    N = negatives(Z)
    if (residual := _residual(Z, N)) <= TOLERANCE:
        return Z.copy(), 0, residual
    factors = circulate(Z, N)
    if not factors.converged or np.ptp(np.log(factors.rows)) > -np.log(SHRUNK):
        return None
    X = apply_factors(Z, factors.rows, factors.columns, N)
    np.fill_diagonal(X, Z.diagonal())
    residual = _residual(X, None if N is None else negatives(X))
    return (X, factors.sweeps, residual) if residual <= TOLERANCE else None


def _residual(X: Floats, N: object) -> float:
    """What an account pays itself is left out of its size."""
    own = X.diagonal()
    sizes = gross_sums(X, 0, N) + gross_sums(X, 1, N) - 2 * np.abs(own)
    return float(relative(sums(X, 1) - sums(X, 0), sizes).max())
