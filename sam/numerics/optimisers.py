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
        self._scale = _evening(G)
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
        """The sum of `weights * log(x[places] - offsets)`, by Newton's method from a feasible point.

        Each step is a quadratic programme. Exponential cones would take one, but stall on ordinary problems.
        """
        x, c = start / self._unit, offsets / self._unit
        z = np.full(len(c), max(np.mean(x[places] - c), 1e-9 * np.abs(x).max()))
        for _ in range(_MOST_STEPS):
            slopes, costs, curves = weights / z, np.zeros(len(x)), np.zeros(len(x))
            costs[places], curves[places] = -slopes * (2 + c / z), slopes / z
            # An economy may grow a millionfold on the path, so each variable is measured in its last size.
            sizes = np.maximum(np.abs(x), 1)
            sizes[places] = np.maximum(np.abs(c) + z, 1)
            try:
                x, prices = self._quadratic(curves, costs, sizes)
            except NoSolution:
                x, prices = self._quadratic(curves, costs, np.ones(len(x)))
            # The error left is the square of the last step.
            if np.abs((x[places] - c) / z - 1).max() < 1e-5:
                return Optimum(x * self._unit, self._by_group(prices * self._scale / self._unit))
            z = np.maximum(x[places] - c, z / 3)
        raise NoSolution("too many steps")

    def _quadratic(self, curves: Floats, costs: Floats, sizes: Floats) -> tuple[Floats, Floats]:
        """The least of `curves x² / 2 + costs x`, and the rows' prices."""
        import clarabel

        order, equal = np.argsort(~self._equal, kind="stable"), int(self._equal.sum())
        G = self._G[order] @ sparse.diags_array(sizes)
        rows, size = _evening(G), np.abs(costs * sizes).max()
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-12
        settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = settings.reduced_tol_feas = 1e-8
        found = clarabel.DefaultSolver(
            sparse.csc_matrix(sparse.diags_array(curves * sizes**2 / size)),
            costs * sizes / size,
            sparse.csc_matrix(sparse.diags_array(-rows) @ G),
            -rows * self._h[order],
            [clarabel.ZeroConeT(equal), clarabel.NonnegativeConeT(len(order) - equal)],
            settings,
        ).solve()
        if str(found.status) not in ("Solved", "AlmostSolved"):
            raise NoSolution(str(found.status))
        prices = np.zeros(len(order))
        prices[order] = np.array(found.z) * rows * size
        return np.array(found.x) * sizes, prices


def _evening(G: Any) -> Floats:
    """What brings the largest coefficient of each row to 1."""
    largest = abs(G).max(axis=1).toarray().ravel()
    return np.asarray(1 / np.where(largest > 0, largest, 1))
