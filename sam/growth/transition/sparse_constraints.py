"""A transition as sparse constraints. Outputs stay variables, so that no inverse fills the matrices."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from sam.growth.transition.problem import Problem
from sam.numerics.arrays import Flags, Floats
from sam.numerics.optimisers import Programme, Rows


class Unknowns:
    """Matrices that pick out the outputs, consumption and stocks of all years, and one `spare` variable."""

    def __init__(self, problem: Problem) -> None:
        T, a, lags = len(problem.years), len(problem.assets), len(problem.phases)
        ends = np.cumsum([0, problem.each("fixed").size, T, (T + lags) * a, 1])
        every = sparse.eye_array(int(ends[-1]), format="csr")
        self.q, self.mu, self._stocks, self.spare = (every[i:j] for i, j in pairwise(ends))
        self.spending, self._assets = np.arange(ends[1], ends[2]), a

    def s(self, first: int, count: int) -> Any:
        return self._stocks[first * self._assets : (first + count) * self._assets]


def constraints(problem: Problem, x: Unknowns) -> dict[str, Rows]:
    (T, n), a, lags = problem.each("fixed").shape, len(problem.assets), len(problem.phases)
    free, heads = ~problem.tied, problem.each("population")

    def by_year(blocks: Floats) -> Any:
        return sparse.block_diag([sparse.coo_array(block) for block in blocks], format="csr")

    def rows(
        matrix: Any, bounds: Floats | float, kept: Flags | bool, shape: tuple[int, ...], equal: bool = False
    ) -> Rows:
        limits = np.broadcast_to(bounds, shape)
        return Rows(matrix, limits, np.broadcast_to(kept, shape) & np.isfinite(limits), equal)

    def rise(first: int, count: int) -> Any:
        return x.s(first + 1, count) - x.s(first, count)

    worn = sparse.diags_array(problem.each("depreciation").ravel()) @ x.s(0, T)
    v = worn + sum(
        sparse.diags_array(np.tile(share, T)) @ rise(k, T) for k, share in enumerate(problem.phases)
    )
    made = by_year(np.eye(n) - problem.each("A")) @ x.q
    taken = by_year(problem.each("build")) @ v + by_year(problem.each("slope")[..., None]) @ x.mu
    spare, sunk = x.s(0, T) - by_year(problem.each("K")) @ x.q, free & ~problem.reversible
    *per_unit, given = np.split(problem.each("labour")[:, None], [n, n + a, n + a + 1], axis=2)
    employed = sum(by_year(part) @ chosen for part, chosen in zip(per_unit, (x.q, v, x.mu), strict=True))
    step = (
        sparse.eye_array(T) - sparse.diags_array(heads[1:] / heads[:-1], offsets=-1, shape=(T, T))
        if T > 1
        else sparse.eye_array(1)
    )
    found = {
        "balance": rows(made - taken, problem.each("fixed"), True, (T, n), True),
        "start": rows(x.s(0, 1), problem.stock, True, (a,), True),
        "under way": rows(rise(0, T), problem.under_way, problem.begun, (T, a), True),
        "beyond": rows(rise(T, lags - 1), problem.beyond, True, (lags - 1, a), True),
        "tie": rows(spare, 0.0, ~free & (np.arange(T)[:, None] > 0), (T, a), True),
        "last tie": rows(x.s(T, 1), problem.target, ~free, (a,), True),
        "spare": rows(x.spare, 0.0, True, (1,), True),
        "capacity": rows(spare, 0.0, problem.limiting, (T, a)),
        "labour": rows(-employed, given.ravel() - problem.each("supply"), True, (T,)),
        "investment": rows(v, 0.0, sunk, (T, a)),
        "scrapping": rows(rise(0, T) + worn, 0.0, sunk & (problem.phases[0] < 1) & ~problem.begun, (T, a)),
        "target": rows(x.s(T, 1), problem.target, free, (a,)),
        "floor": rows(x.mu, problem.floor, True, (T,)),
        "no fall": rows(step @ x.mu, np.append(problem.before, np.zeros(T - 1)), problem.never_falls, (T,)),
        "subsistence": rows(x.mu, problem.each("least"), True, (T,)),
        "junction": rows(
            sparse.vstack([x.mu[[-1]], -x.mu[[-1]]]), np.multiply(problem.junction, [1, -1]), True, (2,)
        ),
        "output": rows(x.q, 0.0, problem.bounded, (T, n)),
    }
    if problem.periods[0].imports is not None:
        lines = problem.each("imports")
        let_in = by_year(lines[..., 1:]) @ x.q[n - 1 :: n]
        found["imports"] = rows(let_in, -lines[..., 0], lines[..., 1] != 0, (T, n - 1))
    return found


def programme_of(problem: Problem, groups: dict[str, Rows]) -> Programme:
    return Programme(groups, float(np.abs(problem.stock).sum() + np.abs(problem.target).sum()) / 20 or 1.0)
