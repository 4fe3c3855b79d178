"""Balancing problems solved from their definitions, by a general conic solver."""

import clarabel
import numpy as np
from scipy import sparse


class Problem:
    """Minimise a sum of terms over the cells of a table, and over any further variables that it needs."""

    def __init__(self, cells):
        self.size, self.linear, self.squares = cells, {}, {}
        self.equations, self.inequalities, self.cones = [], [], []

    def _variable(self):
        self.size += 1
        return self.size - 1

    def require(self, weights, relation, value, std=0.0):
        terms = {k: w for k, w in enumerate(np.ravel(weights)) if w}
        if std:
            miss = self._variable()
            terms[miss], self.squares[miss] = std, 1.0
        sign = -1 if relation == ">=" else 1
        rows = self.equations if relation == "=" else self.inequalities
        rows.append(({k: sign * w for k, w in terms.items()}, sign * value))

    def entropy(self, cell, prior, weight):
        """weight (z ln z - z), with z = x / prior."""
        bound = self._variable()
        self.linear |= {bound: weight, cell: -weight / prior}
        self.cones += [({bound: 1.0}, 0.0), ({cell: -1 / prior}, 0.0), ({}, 1.0)]

    def solve(self):
        rows = self.equations + self.inequalities + self.cones
        A, P, q = np.zeros((len(rows), self.size)), np.zeros(self.size), np.zeros(self.size)
        for row, (terms, _) in zip(A, rows, strict=True):
            row[list(terms)] = list(terms.values())
        P[list(self.squares)], q[list(self.linear)] = list(self.squares.values()), list(self.linear.values())
        cones = [clarabel.ZeroConeT(len(self.equations)), clarabel.NonnegativeConeT(len(self.inequalities))]
        cones += [clarabel.ExponentialConeT()] * (len(self.cones) // 3)
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel = False, 1e-10, 1e-11
        b = np.array([value for _, value in rows], dtype=float)
        # Shorter steps take it the last of the way where it would stop at "almost solved".
        for step in (0.99, 0.9, 0.7):
            settings.max_step_fraction = step
            solved = clarabel.DefaultSolver(
                sparse.csc_matrix(np.diag(P)), q, sparse.csc_matrix(A), b, cones, settings
            ).solve()
            if str(solved.status) == "Solved":
                break
        assert "Solved" in str(solved.status)
        return np.array(solved.x)


def block(n, rows, columns):
    weights = np.zeros((n, n))
    weights[np.ix_(np.ravel(rows), np.ravel(columns))] = 1
    return weights


def balanced_problem(n):
    problem = Problem(n * n)
    for account in range(n):
        problem.require(block(n, account, range(n)) - block(n, range(n), account), "=", 0)
    return problem
