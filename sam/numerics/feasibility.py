"""Solve a program or find out why it can't be solved. The linear programmes run only if the solver stalls."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from sam.numerics.arrays import Flags, Floats, Ints
from sam.numerics.dual import DualSolution, minimise
from sam.numerics.parallel import interruptibly
from sam.numerics.program import Program, unit_columns

# A solver can meet its tolerance by shrinking a cell that ought to be zero. That is suspected of a cell that
# has shrunk by the first ratio, and is smaller than the second beside a sum that it belongs to.
SHRUNK, NEGLIGIBLE = 1e-3, 1e-8
_MOST_TRIMS = 60
# A linear programme of more variables may take seconds.
_SLOW = 20_000


@dataclass(frozen=True)
class Conflict:
    """A proof that no solution exists.

    Add up the rows, each times its entry in `weights`. The left side is `pulls @ x`, which the cells' bounds
    keep `shortfall` below the right side: a cell with a positive pull is at its upper bound, and one with a
    negative pull at its lower bound.
    """

    weights: Floats
    pulls: Floats
    shortfall: float


@dataclass(frozen=True)
class Outcome:
    """`lost` marks the cells that are zero in every solution, which entropy alone would never reach."""

    solution: DualSolution
    lost: Flags
    conflict: Conflict | None = None


def solve(program: Program, lost: Flags | None = None) -> Outcome:
    """`lost` marks any cells that the caller already knows must vanish."""
    if lost is None:
        lost = np.zeros(len(program.x0), dtype=bool)
    may_vanish = program.movable & (program.lower <= 0) & (program.upper >= 0)
    lost = _squeezed_out(program, lost & may_vanish, may_vanish) if program.entropy else lost & may_vanish
    may_vanish &= program.entropy
    solution = minimise(program.emptied(lost))
    if not solution.converged and (conflict := find_conflict(program)):
        return Outcome(solution, lost, conflict)
    shrunk = may_vanish & ~lost & shrunken(solution.x, program.x0)
    if shrunk.any() and solution.converged:
        sizes = sparse.diags_array(program.sizes(solution.x)) @ (program.G != 0)
        shrunk &= np.abs(solution.x) < NEGLIGIBLE * sizes.max(axis=0).toarray().ravel()
    more = _always_zero(program, shrunk)
    if solution.converged and not more.any():
        return Outcome(solution, lost)
    again = minimise(program.emptied(lost | more), patient=True)
    return (
        Outcome(again, lost | more) if again.converged or not solution.converged else Outcome(solution, lost)
    )


def shrunken(x: Floats, x0: Floats) -> Flags:
    """The cells that have shrunk a great deal, in themselves or beside the others."""
    growth = max(1.0, float(np.abs(x).sum() / (np.abs(x0).sum() or 1.0)))
    return np.abs(x) < SHRUNK * growth * np.abs(x0)


def _squeezed_out(program: Program, lost: Flags, may_vanish: Flags) -> Flags:
    """Add the cells of equations that have nothing left to give to terms of a single sign."""
    held = np.where(program.variance == 0, program.x0, 0.0)
    left = np.abs(program.c - program.G @ held) <= 1e-15 * program.sizes(held)
    G = program.G[left & (program.sense == 0) & (program.noise == 0)]
    G = G[abs(G) @ (~may_vanish & (program.variance > 0)) == 0]
    gross = abs(G)
    while True:
        signs = np.sign(program.x0) * (may_vanish & ~lost)
        one_sided = np.abs(G @ signs) == gross @ np.abs(signs)
        more = (gross.T @ one_sided > 0) & (signs != 0)
        if not more.any():
            return lost
        lost = lost | more


def _unit(program: Program) -> float:
    """The unit that puts HiGHS's absolute tolerance at 1e-14 of the largest row."""
    return float(program.sizes(program.x0).max(initial=0.0) or 1.0) / 1e7


def _one_sided(program: Program, rows: Ints) -> tuple[sparse.csr_array, Floats, Ints, Floats]:
    """These rows as `A x <= b`, an equation counting twice; and the row and the sign that each came from."""
    above, below = rows[program.sense[rows] >= 0], rows[program.sense[rows] <= 0]
    origin, signs = np.append(above, below), np.repeat([-1.0, 1.0], [len(above), len(below)])
    return sparse.diags_array(signs) @ program.G[origin], signs * program.c[origin], origin, signs


def _linprog(cost: Floats, bounds: tuple[Floats, Floats], **rows: Any) -> Any:
    from scipy.optimize import linprog

    job = partial(linprog, cost, bounds=np.column_stack(bounds), method="highs-ds", **rows)
    return interruptibly(job) if len(cost) > _SLOW else job()


def find_conflict(program: Program, among: Ints | None = None) -> Conflict | None:
    """A set of rows that can't all hold, from which no row can be spared if the set is of modest size."""
    conflict = _certificate(program, np.flatnonzero(program.noise == 0) if among is None else among)
    if conflict is None or np.count_nonzero(conflict.weights) > _MOST_TRIMS:
        return conflict
    for row in np.flatnonzero(conflict.weights)[::-1]:
        if conflict.weights[row]:
            conflict = (
                _certificate(program, np.setdiff1d(np.flatnonzero(conflict.weights), [row])) or conflict
            )
    return conflict


def _certificate(program: Program, rows: Ints) -> Conflict | None:
    """Minimise the largest miss of these rows. The dual of that programme favours proofs with few rows."""
    if not len(rows):
        return None
    unit = _unit(program)
    A, b, origin, signs = _one_sided(program, rows)
    used = np.unique(A.indices)
    solved = _linprog(
        np.append(np.zeros(len(used)), 1.0),
        (np.append(program.lower[used] / unit, 0.0), np.append(program.upper[used] / unit, np.inf)),
        A_ub=sparse.hstack([A[:, used], sparse.csr_array(-np.ones((len(b), 1)))]),
        b_ub=b / unit,
    )
    if not solved.success or solved.fun <= 0:
        return None
    weights = np.zeros(len(program.c))
    np.add.at(weights, origin, signs * solved.ineqlin.marginals)
    if not weights.any():
        return None
    weights /= np.abs(weights).max()
    weights[np.abs(weights) < 1e-9] = 0.0
    # The proof is checked in our own arithmetic, so the linear programme's tolerances can't invent one.
    pulls = program.G.T @ weights
    pulls[np.abs(pulls) < 1e-9 * (abs(program.G).T @ np.abs(weights))] = 0.0
    reach = np.where(pulls > 0, program.upper, np.where(pulls < 0, program.lower, 0.0))
    shortfall = float(weights @ program.c - pulls @ reach)
    real = shortfall > 1e-13 * (np.abs(weights) @ np.abs(program.c) + np.abs(pulls) @ np.abs(reach))
    return Conflict(weights, pulls, shortfall) if real else None


def _always_zero(program: Program, suspects: Flags) -> Flags:
    """The suspects that no solution can make anything but zero."""
    if not suspects.any():
        return suspects
    unit, cells, suspects = _unit(program), len(suspects), suspects.copy()
    equations = (program.noise == 0) & (program.sense == 0)
    A, b, _, _ = _one_sided(program, np.flatnonzero((program.noise == 0) & ~equations))
    while count := int(suspects.sum()):
        # Each suspect earns a reward for its size, up to a cap, so that as many as can be are lifted at once.
        sizes = unit_columns(suspects).T @ sparse.diags_array(np.sign(program.x0))
        solved = _linprog(
            np.append(np.zeros(cells), -np.ones(count)),
            (
                np.append(program.lower / unit, np.zeros(count)),
                np.append(program.upper / unit, np.ones(count)),
            ),
            A_ub=sparse.block_array([[A, None], [-sizes, sparse.eye_array(count)]]),
            b_ub=np.append(b / unit, np.zeros(count)),
            A_eq=sparse.hstack([program.G[equations], sparse.csr_array((equations.sum(), count))]),
            b_eq=program.c[equations] / unit,
        )
        if not solved.success:
            return np.zeros(cells, dtype=bool)
        lifted = solved.x[cells:] > 1e-6
        if not lifted.any():
            break
        suspects[suspects] = ~lifted
    return suspects
