"""Controlled rounding: whole numbers that still balance."""

import numpy as np
from scipy import sparse

from sam.numerics.arrays import Flags, Floats, Ints
from sam.numerics.network import incidence

# A figure this near to a whole number is that number, but for binary noise.
_NOISE = 1e-9


def round_circulation(tails: Ints, heads: Ints, flows: Floats) -> Floats | None:
    """Round each arc's flow up or down so that every node's inflow still equals its outflow.

    Of all such roundings this has the least sum of absolute errors. The constraints are those of a network,
    so each corner of the linear programme is whole. None if the flows were too far from balance.
    """
    from scipy.optimize import linprog

    nearest = np.round(flows)
    error = flows - nearest
    open_arcs = np.abs(error) > np.maximum(_NOISE, 1e-14 * np.abs(flows))
    G = incidence(tails, heads, int(max(tails.max(), heads.max())) + 1)
    gaps = G @ nearest
    if not gaps.any():
        return nearest + 0.0
    # Each arc may be rounded the other way, at a cost. Few are, so the cheapest are tried first, and more are
    # let in for as long as the dual prices say that they would help.
    turn, cost = np.sign(error), 1 - 2 * np.abs(error)
    moves = (G @ sparse.diags_array(turn)).tocsc()
    trying = _cheapest(tails, heads, cost, open_arcs)
    while True:
        solved = (
            linprog(cost[trying], A_eq=moves[:, trying], b_eq=-gaps, bounds=(0, 1), method="highs-ds")
            if trying.any()
            else None
        )
        if solved is not None and solved.success:
            more = open_arcs & ~trying & (cost - moves.T @ solved.eqlin.marginals < -1e-9)
        elif not (more := open_arcs & ~trying).any():
            return None
        else:
            more &= _cheapest(tails, heads, cost, more)
        if not more.any():
            break
        trying |= more
    assert solved is not None
    nearest[trying] += turn[trying] * np.round(solved.x)
    return None if (G @ nearest).any() else nearest + 0.0


def _cheapest(tails: Ints, heads: Ints, cost: Floats, among: Flags, most: int = 10) -> Flags:
    """The few cheapest of these arcs at each end of each node."""
    chosen, arcs = np.zeros(len(cost), dtype=bool), np.flatnonzero(among)
    for ends in (tails, heads):
        order = arcs[np.lexsort((cost[arcs], ends[arcs]))]
        chosen[order[np.arange(len(order)) - np.searchsorted(ends[order], ends[order]) < most]] = True
    return chosen
