"""Cells as arcs of a network. Arc k runs from node `tails[k]` to node `heads[k]`."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from sam.numerics.arrays import Floats, Ints


def incidence(tails: Ints, heads: Ints, nodes: int) -> sparse.csr_array:
    """The matrix that turns flows on arcs into each node's outflow less inflow."""
    arcs = np.flatnonzero(tails != heads)
    entries = np.repeat([1.0, -1.0], len(arcs))
    places = (np.concatenate([tails[arcs], heads[arcs]]), np.tile(arcs, 2))
    return sparse.csr_array((entries, places), shape=(nodes, len(tails)))


def membership(groups: Ints, count: int) -> sparse.csr_array:
    """The matrix that adds items up by their groups."""
    items = len(groups)
    return sparse.csr_array((np.ones(items), (groups, np.arange(items))), shape=(count, items))


def directed(values: Floats, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Tails and heads. A negative cell runs from its end to its start."""
    return np.where(values >= 0, starts, ends), np.where(values >= 0, ends, starts)


def strong_components(tails: Ints, heads: Ints, nodes: int) -> Ints:
    """Each node's strongly connected component. A circulation can use only arcs inside one."""
    places = (tails.astype(np.int32), heads.astype(np.int32))
    graph = sparse.csr_array((np.ones(len(tails)), places), shape=(nodes, nodes))
    return np.asarray(csgraph.connected_components(graph, connection="strong")[1])


def blocked(tails: Ints, heads: Ints, supply: Floats, level: Floats) -> Ints | None:
    """The fewest nodes of highest level that have more to send than to receive, and no arc leading out.

    A supply of NaN is free, so its node can't be among them. None if there are no such nodes.
    """
    order = np.argsort(-level, kind="stable")
    rank = np.argsort(order)
    down = rank[tails] < rank[heads]
    opened, closed = (np.bincount(rank[ends[down]], minlength=len(rank)) for ends in (tails, heads))
    excess = np.cumsum(supply[order]) > 1e-11 * np.cumsum(np.abs(supply[order]))
    cuts = np.flatnonzero((np.cumsum(opened - closed) == 0) & excess)
    return order[: cuts[0] + 1] if len(cuts) else None
