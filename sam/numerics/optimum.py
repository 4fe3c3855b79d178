"""Maximise a linear function (HiGHS) or a weighted sum of logarithms (Clarabel) under linear constraints."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, sparse

from sam.numerics.arrays import Flags, Floats, Ints

_MOST_STEPS = 40


class NoSolution(Exception):
    """Its argument is "infeasible", "unbounded", or the solver's own words."""


@dataclass(frozen=True)
class Rows:
    """`matrix x >= bounds`, or equal to them.

    `kept` has the shape of the group, and marks the rows that hold.
    """

    matrix: Any
    bounds: Floats
    kept: Flags
    equal: bool = False


@dataclass(frozen=True)
class Optimum:
    """`prices` is the gain in the objective for each unit that a row's bound is lowered, in its
    group's shape.
    """

    x: Floats
    prices: dict[str, Floats]


class Programme:
    """Rows are scaled to a largest coefficient of 1, and variables are measured in a `unit` of their
    own size.
    """

    def __init__(self, groups: Mapping[str, Rows], unit: float) -> None:
        self._groups, self._unit = groups, unit
        kept = [np.flatnonzero(rows.kept) for rows in groups.values()]
        pairs = list(zip(groups.values(), kept, strict=True))
        G = sparse.vstack([sparse.csr_array(rows.matrix)[k] for rows, k in pairs], format="csr")
        largest = abs(G).max(axis=1).toarray().ravel()
        self._scale = 1 / np.where(largest > 0, largest, 1)
        self._G = sparse.csr_array(sparse.diags_array(self._scale) @ G)
        self._h = self._scale * np.concatenate([np.ravel(rows.bounds)[k] for rows, k in pairs]) / unit
        self._equal = np.concatenate([np.full(len(k), rows.equal) for rows, k in pairs])

    def _by_group(self, values: Floats) -> dict[str, Floats]:
        found, start = {}, 0
        for name, rows in self._groups.items():
            found[name], stop = np.zeros(rows.kept.shape), start + int(rows.kept.sum())
            found[name][rows.kept], start = values[start:stop], stop
        return found

    def _highs(self, costs: Floats, G: Any, bounds: Any) -> tuple[Floats, Floats]:
        equal, h = self._equal, self._h
        for presolve in (True, False):
            tight = {
                "primal_feasibility_tolerance": 1e-10,
                "dual_feasibility_tolerance": 1e-9,
                "presolve": presolve,
            }
            found = optimize.linprog(costs, -G[~equal], -h[~equal], G[equal], h[equal], bounds, options=tight)
            # Presolve may not tell infeasible from unbounded.
            if found.status in (0, 2, 3):
                break
        if found.status:
            raise NoSolution({2: "infeasible", 3: "unbounded"}.get(found.status, found.message))
        prices = np.zeros(len(h))
        prices[equal], prices[~equal] = found.eqlin.marginals, -found.ineqlin.marginals
        return found.x, prices

    def maximise(self, weights: Floats) -> Optimum:
        x, prices = self._highs(-weights, self._G, (None, None))
        return Optimum(x * self._unit, self._by_group(prices * self._scale))

    def shortfalls(self) -> dict[str, Floats]:
        """The least that the inequalities must give way by, in all."""
        n, loose = self._G.shape[1], np.flatnonzero(~self._equal)
        G = sparse.hstack([self._G, sparse.eye_array(len(self._h), format="csc")[:, loose]], format="csr")
        costs = np.append(np.zeros(n), np.ones(len(loose)))
        x, _ = self._highs(costs, G, [(None, None)] * n + [(0, None)] * len(loose))
        short = np.zeros(len(self._h))
        short[loose] = np.where(x[n:] > 1e-9, x[n:], 0)
        return self._by_group(short * self._unit / self._scale)

    def maximise_logs(self, places: Ints, offsets: Floats, weights: Floats, start: Floats) -> Optimum:
        """The sum of `weights * log(x[places] - offsets)`, by Newton's method from a guess at those
        differences.

        Each step is a quadratic programme. Exponential cones would take one, but stall on ordinary problems.
        """
        import clarabel

        n, order = self._G.shape[1], np.argsort(~self._equal, kind="stable")
        A, b, equal = sparse.csc_matrix(-self._G[order]), -self._h[order], int(self._equal.sum())
        cones = [clarabel.ZeroConeT(equal), clarabel.NonnegativeConeT(len(b) - equal)]
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-12
        settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = settings.reduced_tol_feas = 1e-8
        c, z = offsets / self._unit, start / self._unit
        for _ in range(_MOST_STEPS):
            slopes, costs = weights / z, np.zeros(n)
            size = slopes.max()
            costs[places] = -slopes / size * (2 + c / z)
            P = sparse.csc_matrix((slopes / size / z, (places, places)), (n, n))
            found = clarabel.DefaultSolver(P, costs, A, b, cones, settings).solve()
            if str(found.status) not in ("Solved", "AlmostSolved"):
                raise NoSolution(str(found.status))
            x, prices = np.array(found.x), np.zeros(len(b))
            # The error left is the square of the last step.
            if np.abs((x[places] - c) / z - 1).max() < 1e-5:
                prices[order] = found.z
                return Optimum(x * self._unit, self._by_group(prices * size * self._scale / self._unit))
            z = np.maximum(x[places] - c, z / 3)
        raise NoSolution("too many steps")
