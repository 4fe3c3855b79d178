"""Least squares on a network: the nearest flows that give each node its supply.

    x[k] = x0[k] + variance[k] (m[tails[k]] - m[heads[k]])

The multipliers `m` solve a Laplacian system, by conjugate gradients. Nodes that are tied by large variances
move together, which slows those down. So each step also solves exactly for such clusters as wholes.
"""

from typing import Self

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dtrsv
from scipy.sparse import csgraph

from sam.numerics.arrays import Flags, Floats, Ints, ratio
from sam.numerics.normal_equations import pivoted_cholesky, unit_scale
from sam.numerics.program import TOLERANCE, relative

_AIM = 1e-13
_MOST_STEPS = 300
_MOST_ROUNDS = 3


class Network:
    """Arc k runs from node `tails[k]` to node `heads[k]`. The arcs are in the order of their tails."""

    def __init__(self, tails: Ints, heads: Ints, nodes: int) -> None:
        self.tails, self.heads, self.nodes = tails, heads, nodes
        self.loops = np.flatnonzero(tails == heads)
        self._layout = heads.astype(np.int32), np.searchsorted(tails, np.arange(nodes + 1)).astype(np.int32)

    @classmethod
    def of_accounts(cls, rows: Ints, columns: Ints, free: Flags) -> tuple[Self, Ints]:
        """The cells of a square table, and the node of each column.

        A `free` account is one node. Any other's row is one, and its column another, after all the rows.
        """
        nodes = np.where(free, np.arange(len(free)), len(free) - 1 + np.cumsum(~free))
        return cls(rows, nodes[columns], len(free) + int((~free).sum())), nodes

    def matrix(self, values: Floats) -> sparse.csr_array:
        """Node by node, without the arcs that lead back to their own node."""
        values = values.copy()
        values[self.loops] = 0.0
        return sparse.csr_array((values, *self._layout), shape=(self.nodes, self.nodes))

    def flows(self, x: Floats) -> tuple[Floats, Floats]:
        """Each node's outflow less inflow, and their gross size."""
        matrix, ones = self.matrix(x), np.ones(self.nodes)
        net = matrix @ ones - matrix.T @ ones
        np.abs(matrix.data, out=matrix.data)
        return net, matrix @ ones + matrix.T @ ones


def nearest_flows(network: Network, x0: Floats, variance: Floats, supply: Floats) -> tuple[Floats, int]:
    """The flows and the number of steps. The caller must measure them: the supplies may be out of reach."""
    laplacian, x, steps = Laplacian(network, variance), x0.copy(), 0
    for _ in range(_MOST_ROUNDS):
        net, sizes = network.flows(x)
        sizes = np.maximum(sizes, np.abs(supply))
        # Flows that pass as they are given are left alone.
        if not relative(supply - net, sizes).max() > (10 * _AIM if steps else TOLERANCE / 2):
            break
        m, taken = laplacian.solve(supply - net, sizes)
        x += variance * (m[network.tails] - m[network.heads])
        steps += taken
        if taken == _MOST_STEPS:
            break
    return x, steps


class Laplacian:
    """The change in each node's outflow less inflow that multipliers bring about."""

    def __init__(self, network: Network, weights: Floats) -> None:
        self._W = W = network.matrix(weights)
        self._degrees = W @ np.ones(network.nodes) + W.T @ np.ones(network.nodes)
        count, self._clusters = _clusters(network, W.data)
        pairs = (count * self._clusters)[network.tails] + self._clusters[network.heads]
        one_way = np.bincount(pairs, W.data, count * count).reshape(count, count)
        between = np.add(one_way, one_way.T, dtype=float)
        np.fill_diagonal(between, 0)
        self._scale = unit_scale(between.sum(axis=1))
        between *= -self._scale
        between *= self._scale[:, None]
        np.fill_diagonal(between, 1)
        # Only differences of multipliers count, so one cluster of each connected part is left out.
        factor, order, rank = pivoted_cholesky(between.T, 1e-11)
        self._factor, self._kept = np.asfortranarray(factor[:rank, :rank]), order[:rank]

    def _roughly(self, right: Floats) -> Floats:
        """The preconditioner: each node by itself, and each cluster as a whole."""
        sums, wholes = self._scale * np.bincount(self._clusters, right), np.zeros(len(self._scale))
        wholes[self._kept] = dtrsv(self._factor, dtrsv(self._factor, sums[self._kept], trans=1))
        rough: Floats = ratio(right, self._degrees) + (self._scale * wholes)[self._clusters]
        return rough

    def solve(self, right: Floats, sizes: Floats) -> tuple[Floats, int]:
        """Until each node's miss is small beside its own size, of which a norm would say nothing."""
        m, direction, previous, turned = np.zeros(len(right)), np.zeros(len(right)), np.inf, self._W.T
        with np.errstate(all="ignore"):
            for step in range(_MOST_STEPS):
                if not relative(right, sizes).max() > _AIM:
                    return m, step
                rough = self._roughly(right)
                energy = (right * rough).sum()
                direction, previous = rough + energy / previous * direction, energy
                pushed = self._degrees * direction - self._W @ direction - turned @ direction
                if not 0 < (length := energy / (direction * pushed).sum()) < np.inf:
                    return m, step
                m, right = m + length * direction, right - length * pushed
        return m, _MOST_STEPS


def _clusters(network: Network, weights: Floats) -> tuple[int, Ints]:
    """Each node joins the neighbour that it is tied to most. Returns their number, and each node's."""
    tails, heads, most = network.tails, network.heads, np.full(network.nodes, np.finfo(float).tiny)
    for ends in (tails, heads):
        np.maximum.at(most, ends, weights)
    ties = np.flatnonzero((weights == most[tails]) | (weights == most[heads]))
    places = (tails[ties].astype(np.int32), heads[ties].astype(np.int32))
    graph = sparse.csr_array((np.ones(len(ties)), places), shape=(network.nodes, network.nodes))
    count, clusters = csgraph.connected_components(graph, directed=False)
    return int(count), clusters.astype(np.intp)
