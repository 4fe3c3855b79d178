"""Cells as arcs of a network: which can carry a flow, and where the totals can't be met.

Arc k carries any amount of zero or more from node `tails[k]` to node `heads[k]`.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from sam.numerics.arrays import Flags, Floats, Ints


def incidence(tails: Ints, heads: Ints, nodes: int) -> sparse.csr_array:
    """The matrix that turns flows on arcs into each node's outflow less inflow."""
    arcs = np.arange(len(tails))
    entries = np.repeat([1.0, -1.0], len(arcs))
    places = (np.concatenate([tails, heads]), np.tile(arcs, 2))
    return sparse.csr_array((entries, places), shape=(nodes, len(arcs)))


def _graph(tails: Ints, heads: Ints, nodes: int) -> sparse.csr_array:
    places = (tails.astype(np.int32), heads.astype(np.int32))
    return sparse.csr_array((np.ones(len(tails)), places), shape=(nodes, nodes))


def circuits(tails: Ints, heads: Ints, nodes: int) -> Ints:
    """Each node's strongly connected component. A circulation can use only arcs inside one."""
    return np.asarray(csgraph.connected_components(_graph(tails, heads, nodes), connection="strong")[1])


@dataclass(frozen=True)
class Routing:
    """What a maximum flow shows.

    If `shortfall` is positive, the nodes in `blocked` have that much more to send (or, if not `sending`,
    to receive) than they can, and no arc leaves (or enters) them. Otherwise `idle` marks the arcs that are
    empty in every flow that meets the supplies.
    """

    shortfall: float
    blocked: Flags
    sending: bool
    idle: Flags


def route(tails: Ints, heads: Ints, supply: Floats) -> Routing | None:
    """Send each node's supply (a demand if negative) along the arcs; None if the search itself fails."""
    from scipy.optimize import linprog

    nodes, arcs = len(supply), len(tails)
    # scipy's maximum_flow takes 32-bit integers only, too coarse for accounts of very different sizes.
    # This unit puts HiGHS's absolute tolerance at 1e-14 of the largest supply.
    unit = (np.abs(supply).max() or 1.0) / 1e7
    unmet = sparse.diags_array(np.where(supply < 0, -1.0, 1.0))
    bounds = np.column_stack(
        [np.zeros(arcs + nodes), np.append(np.full(arcs, np.inf), np.abs(supply) / unit)]
    )
    solved = linprog(
        np.append(np.zeros(arcs), np.ones(nodes)),
        A_eq=sparse.hstack([incidence(tails, heads, nodes), unmet]),
        b_eq=supply / unit,
        bounds=bounds,
    )
    if not solved.success:
        return None
    used, left = solved.x[:arcs] > 1e-6, solved.x[arcs:] > 1e-6
    residual = (np.concatenate([tails, heads[used]]), np.concatenate([heads, tails[used]]))
    graph = _graph(*residual, nodes)
    cuts = []
    for sending, paths, side in ((True, graph, supply > 0), (False, graph.T.tocsr(), supply < 0)):
        for start in np.flatnonzero(left & side)[:50]:
            blocked = np.zeros(nodes, dtype=bool)
            blocked[csgraph.breadth_first_order(paths, start, return_predecessors=False)] = True
            shortfall = float(supply[blocked].sum() * (1 if sending else -1))
            if shortfall > 1e-11 * np.abs(supply[blocked]).sum():
                cuts.append(Routing(shortfall, blocked, sending, np.zeros(arcs, dtype=bool)))
    if cuts:
        return min(cuts, key=lambda cut: int(cut.blocked.sum()))
    component = circuits(*residual, nodes)
    return Routing(0.0, np.zeros(nodes, dtype=bool), True, component[tails] != component[heads])
