"""The quick way to least squares, where only standard errors, totals and fixed cells are stated."""

import numpy as np

from sam.balancing.active_cells import ActiveCells
from sam.balancing.diagonal_scaling import Solution, largest_miss
from sam.numerics.arrays import Floats
from sam.numerics.circulation import on_circuits
from sam.numerics.laplacian import Network, nearest_flows
from sam.numerics.out_of_core import negatives
from sam.numerics.program import TOLERANCE


def adjust_network(
    Z: Floats, cells: ActiveCells, variance: Floats, totals: Floats, *, keep_signs: bool
) -> Solution | None:
    """`Z` holds the fixed `cells` at their values. None leaves the table to the general solver."""
    if cells.unknown.any() or (keep_signs and not on_circuits(Z, negatives(Z))):
        return None
    free, x0 = np.isnan(totals), cells.x0
    network, _ = Network.of_accounts(cells.rows, cells.columns, free)
    supply = np.append(np.nan_to_num(totals), -totals[~free])
    x, steps = nearest_flows(network, x0, variance, supply)
    if (np.abs(x) < TOLERANCE * np.abs(x0)).any() or (keep_signs and cells.flipped(x).any()):
        return None
    X = cells.as_table(x)
    residual = largest_miss(X, negatives(X), totals)
    return Solution(X, steps, residual) if residual <= TOLERANCE else None
