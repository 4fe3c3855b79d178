"""Balance a SAM under any statements, or say what is in the way."""

from collections.abc import Callable, Iterator

import numpy as np

from sam.balancing import infeasibility
from sam.balancing.active_cells import ActiveCells
from sam.balancing.constraints import ConstraintMatrix
from sam.balancing.methods import formulate, reweigh
from sam.balancing.zeroing import largest
from sam.errors import ConvergenceError
from sam.labels import show
from sam.numerics.arrays import Flags, Floats
from sam.numerics.elimination import Undetermined
from sam.numerics.feasibility import Outcome, solve
from sam.numerics.program import TOLERANCE, Program
from sam.wording import count, figure, listing


def solve_in_general(
    cells: ActiveCells,
    constraints: ConstraintMatrix,
    method: str,
    closing: Flags | None,
    warn: Callable[[str], None],
    *,
    keep_signs: bool,
    allow_zeroing: bool,
) -> tuple[Floats, int, float, list[str]]:
    """The balanced cells, the solver's steps, the largest miss, and what had to be assumed."""
    program, notes = formulate(cells, constraints, method, keep_signs)
    outcome = _solve(
        cells,
        constraints,
        program,
        infeasibility.stranded(cells, program) if program.entropy or keep_signs else None,
    )
    lost, iterations = outcome.lost, outcome.solution.iterations
    bounded_away = np.where(cells.x0 > 0, cells.upper, cells.lower) == 0
    if (unwished := lost & ~_closed(cells, constraints) & ~bounded_away).any():
        warn(infeasibility.zeroing(cells, constraints, program, unwished, allowed=allow_zeroing))
    if method == "coefficients":
        _verify(cells, constraints, program, outcome)
        if free := int(np.isnan(constraints.hard_totals()).sum()):
            notes.append(
                f"The free totals of {count(free, 'account')} are those that the entropy method finds."
            )
        second = reweigh(cells, constraints, program.emptied(lost), outcome.solution.x)
        outcome = solve(second.emptied(lost))
        iterations += outcome.solution.iterations
    residual, x = _verify(cells, constraints, program, outcome), outcome.solution.x
    constraints.require_shares(x)
    for message in _diagnostics(cells, constraints, program.emptied(unwished), x, closing):
        warn(message)
    return x, iterations, residual, notes


def _solve(
    cells: ActiveCells, constraints: ConstraintMatrix, program: Program, lost: Flags | None
) -> Outcome:
    try:
        outcome = solve(program, lost)
    except Undetermined as fault:
        raise infeasibility.undetermined(cells, fault) from None
    if outcome.conflict:
        raise infeasibility.conflict(cells, constraints, program, outcome.conflict)
    return outcome


def _closed(cells: ActiveCells, constraints: ConstraintMatrix) -> Flags:
    """The cells of accounts whose total is to be zero."""
    zero = constraints.hard_totals() == 0
    closed: Flags = zero[cells.rows] | zero[cells.columns]
    return closed


def _verify(cells: ActiveCells, constraints: ConstraintMatrix, program: Program, outcome: Outcome) -> float:
    """Measure the finished cells against the constraints as they were stated, not as the solver saw them."""
    x = outcome.solution.x
    misses, within_bounds = program.misses(x), ((cells.lower <= x) & (x <= cells.upper)).all()
    if misses.max() <= TOLERANCE and within_bounds and outcome.solution.converged:
        return float(misses.max())
    names = [*map(show, cells.table.accounts), *(rule.name for rule in constraints.stated)]
    worst = [names[k] for k in np.argsort(-misses)[: (~(misses <= TOLERANCE)).sum()]]
    state = (
        f"these are still out, by up to {misses.max():.2g} of their flows: {listing(worst)}"
        if worst
        else "the cells are still moving"
    )
    raise ConvergenceError(
        f"After {count(outcome.solution.iterations, 'step')} {state}. Look for cells, totals or standard "
        "errors of a wildly wrong size."
    )


def _diagnostics(
    cells: ActiveCells, constraints: ConstraintMatrix, program: Program, x: Floats, closing: Flags | None
) -> Iterator[str]:
    """What a user might not expect of a result, and would not see among its largest changes."""
    yield from changed_signs(cells, x)
    gone = program.movable & (np.abs(x) < TOLERANCE * np.abs(cells.x0)) & ~_closed(cells, constraints)
    if gone.any():
        yield f"{count(int(gone.sum()), 'cell')} fell to zero: {_listed(cells, gone, x)}."
    own = True if closing is None else ~closing[cells.rows, cells.columns]
    if (negative := cells.unknown & own & (x < 0) & (cells.upper > 0)).any():
        found = largest(negative, x, lambda k: f"{cells.name(k)} {figure(x[k])}")
        yield f"{count(int(negative.sum()), 'unknown cell')} came out negative: {found}."
    if idle := [
        constraints.stated[k].name for k in constraints.empty() if constraints.stated[k].account is None
    ]:
        yield f"These cover only empty cells: {listing(idle)}. The row receives and the column pays."


def changed_signs(cells: ActiveCells, x: Floats) -> Iterator[str]:
    if (flipped := cells.flipped(x)).any():
        yield (
            f"{count(int(flipped.sum()), 'cell')} changed sign: {_listed(cells, flipped, x)}. To stop such "
            "cells at zero, add --keep-signs (in Python, keep_signs=True)."
        )


def _listed(cells: ActiveCells, chosen: Flags, x: Floats) -> str:
    x0 = cells.x0
    return largest(chosen, x - x0, lambda k: f"{cells.name(k)} from {figure(x0[k])} to {figure(x[k])}")
