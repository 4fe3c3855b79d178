"""How far projected coefficients are from the true ones. Cells count by their flows, if known."""

import numpy as np

from sam.numerics.arrays import Floats
from sam.numerics.linear_system import System, Unsolved
from sam.numerics.spectrum import is_productive
from sam.projection.history import Coefficients


def weighted_error(A: Floats, true: Coefficients) -> float:
    """The sum of absolute errors, as a share of the sum of absolute flows."""
    return float(
        np.abs(A - true.A).sum(axis=0) @ true.weights / (np.abs(true.A).sum(axis=0) @ true.weights or 1)
    )


def squared_error(A: Floats, true: Coefficients) -> float:
    """The sum of squared errors, as a share of the sum of squared flows. Theil's U is its root."""
    squares = true.weights**2
    return float(((A - true.A) ** 2).sum(axis=0) @ squares / ((true.A**2).sum(axis=0) @ squares or 1))


def output_multipliers(A: Floats, D: Floats | None) -> Floats | None:
    """By industry; None if rows can't be matched to columns, or the coefficients are not productive."""
    if D is None:
        return None
    system = System(D @ A)
    try:
        return (
            system.solve(np.ones((system.size, 1)), transposed=True)[:, 0] if is_productive(system) else None
        )
    except Unsolved:
        return None


def multiplier_error(A: Floats, true: Coefficients) -> float:
    """The mean absolute error in output multipliers, as a share of each. Infinite if `A` has none."""
    theirs, ours = (output_multipliers(x, true.D) for x in (true.A, A))
    return np.nan if theirs is None else np.inf if ours is None else float(np.mean(np.abs(ours / theirs - 1)))
