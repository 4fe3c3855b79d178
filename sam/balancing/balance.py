"""Balance a SAM."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.matrix import SAM, as_sam, cell_name
from sam.balancing.causes import likely_causes
from sam.balancing.gaps import measure
from sam.balancing.obstacles import conflict, describe_zeroing
from sam.balancing.problem import Problem
from sam.balancing.totals import resolve_totals
from sam.errors import ConvergenceError, InfeasibleError, SamError, SamWarning
from sam.labels import show, suggest
from sam.numerics.arrays import Flags, Floats
from sam.numerics.dual import TOLERANCE, Solution, minimise_entropy
from sam.numerics.network import route
from sam.wording import count, figure, listing, percent

METHODS = ("entropy",)
# The solver can meet its tolerance by shrinking a cell that ought to be zero. Past this ratio, find out.
_SHRUNK = 1e-3


@dataclass(frozen=True, eq=False, repr=False)
class Balanced:
    """`table` is the balanced SAM and `prior` the one it was made from.

    `totals` names the rule for the totals: "free", "file", "mean" or "given". `residual` is the largest miss
    of any constraint in `table`, as a share of that constraint's gross flows.
    """

    table: SAM
    prior: SAM
    method: str
    totals: str
    iterations: int
    residual: float
    warnings: tuple[str, ...]

    @property
    def changes(self) -> pd.DataFrame:
        """Each cell that moved, largest change first: row, column, before, after, change, relative_change."""
        before, after = self.prior.flows.to_numpy(), self.table.flows.to_numpy()
        rows, columns = np.nonzero(before != after)
        order = np.argsort(-np.abs(after - before)[rows, columns], kind="stable")
        rows, columns = rows[order], columns[order]
        old, new = before[rows, columns], after[rows, columns]
        labels = self.table.accounts.to_flat_index()
        figures = {
            "before": old,
            "after": new,
            "change": new - old,
            "relative_change": (new - old) / np.abs(old),
        }
        return pd.DataFrame({"row": labels[rows], "column": labels[columns], **figures})

    @property
    def summary(self) -> str:
        """What balancing did, in two sentences."""
        before, after = self.prior.flows.to_numpy(), self.table.flows.to_numpy()
        accounts = count(len(before), "account")
        if np.array_equal(before, after):
            return f"The table of {accounts} balances already. No cell was changed."
        totals = {"free": "free totals", "file": "the printed totals", "mean": "mean totals"}
        return (
            f"Balanced {accounts} by minimum cross-entropy, with "
            f"{totals.get(self.totals, 'the given totals')}. {count(int((before != after).sum()), 'cell')} "
            f"changed, by {percent(np.abs(after - before).sum() / np.abs(before).sum())} of the table in "
            f"all; the grand total went from {figure(before.sum())} to {figure(after.sum())}."
        )

    def __repr__(self) -> str:
        changes = self.changes.head(5)
        largest = ["Largest changes:", changes.to_string(index=False)] if len(changes) else []
        return "\n".join([self.summary, *largest, *(f"Warning: {text}" for text in self.warnings)])


def balance(
    table: Any, *, method: str = "entropy", totals: Any = None, allow_zeroing: bool = False
) -> Balanced:
    """The table nearest to this one in which every account's receipts equal its outlays.

    Minimises the cross-entropy `sum(|x0| (z ln z - z + 1))`, `z = x / x0`, which keeps zeros and signs.

    table: a SAM, or anything that `SAM` accepts.
    totals: None leaves the accounts' totals free. "file" fixes them at those printed beside the table, and
        "mean" at the average of receipts and outlays. Or give one for each account.
    allow_zeroing: cells that no balanced table can keep are set to zero if together they are under 0.01% of
        the table. Larger ones raise InfeasibleError unless this is true.
    """
    given = as_sam(table)
    # A copy, so that the result's account of changes survives later edits to the caller's table.
    prior = SAM(**vars(given))
    if method not in METHODS:
        raise SamError(
            f"There is no method {method!r}{suggest(method, METHODS)}. Choose from: {listing(METHODS)}."
        )
    _require_known(prior)
    rule, targets = resolve_totals(prior, totals)
    notes = [
        f"Likely typing error, which balancing would spread: {c}"
        for c in likely_causes(prior, measure(prior))
    ]
    # Warn before solving: a typing error is often why there is no solution.
    for note in notes:
        warnings.warn(note, SamWarning, stacklevel=2)

    problem = Problem.of(prior.flows.to_numpy(), targets)
    lost, solution = _solve(prior, problem)
    if lost.any():
        notes.append(describe_zeroing(prior, problem, lost, allowed=allow_zeroing))
        warnings.warn(notes[-1], SamWarning, stacklevel=2)
    flows = problem.without(lost).table(solution.x)
    residual = _verify(prior, flows, targets, solution.iterations)
    frame = pd.DataFrame(flows, index=prior.flows.index, columns=prior.flows.columns, copy=False)
    balanced = SAM(frame, descriptions=prior.descriptions, groups=prior.groups, unit=prior.unit)
    return Balanced(balanced, prior, method, rule, solution.iterations, residual, tuple(notes))


def _require_known(table: SAM) -> None:
    unknown = np.argwhere(np.isnan(table.flows.to_numpy()))
    if len(unknown):
        cells = listing((cell_name(table, i, j) for i, j in unknown[:6]), total=len(unknown), joiner="; ")
        raise InfeasibleError(
            f"Can't balance a table with {count(len(unknown), 'unknown cell')}: {cells}. "
            "Enter an estimate for each, or 0 where there is no payment."
        )


def _solve(table: SAM, problem: Problem) -> tuple[Flags, Solution]:
    """The cells that must go to zero, and the solution for the others."""

    def solve_without(lost: Flags) -> tuple[Flags, Solution]:
        kept = problem.without(lost)
        return lost, minimise_entropy(kept.x0, kept.G, kept.c)

    if problem.totals is None:
        return solve_without(problem.stranded())
    lost, solution = solve_without(np.zeros(len(problem.x0), dtype=bool))
    sizes = np.abs(problem.totals)
    tiny = np.abs(solution.x) < 1e-8 * np.maximum(sizes[problem.rows], sizes[problem.columns])
    if solution.misses.max() <= TOLERANCE and not (tiny & (solution.x / problem.x0 < _SHRUNK)).any():
        return lost, solution
    routing = route(*problem.arcs, problem.c)
    if routing and routing.shortfall:
        raise conflict(table, problem, routing)
    return solve_without(routing.idle) if routing and routing.idle.any() else (lost, solution)


def _verify(table: SAM, flows: Floats, totals: Floats | None, iterations: int) -> float:
    """Measure the finished table, without reference to the solver's own figures."""
    receipts, outlays = flows.sum(axis=1), flows.sum(axis=0)
    gross_in, gross_out = np.abs(flows).sum(axis=1), np.abs(flows).sum(axis=0)
    tests = [(receipts - outlays, gross_in + gross_out)]
    if totals is not None:
        sides = ((receipts, gross_in), (outlays, gross_out))
        tests += [(sums - totals, np.maximum(gross, np.abs(totals))) for sums, gross in sides]
    misses = np.max([np.abs(miss) / np.where(size > 0, size, 1) for miss, size in tests], axis=0)
    if not misses.max() <= TOLERANCE:
        worst = (show(table.accounts[k]) for k in np.argsort(-misses)[: (~(misses <= TOLERANCE)).sum()])
        raise ConvergenceError(
            f"After {count(iterations, 'step')} these accounts are still out, by up to {misses.max():.2g} "
            f"of their flows: {listing(worst)}. Look in them for cells or totals of a wildly wrong size."
        )
    return float(misses.max())
