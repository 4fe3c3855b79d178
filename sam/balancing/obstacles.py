"""Why a table can't be balanced as it stands, in its user's terms."""

import numpy as np

from sam.accounts.matrix import SAM, cell_name
from sam.balancing.problem import Problem
from sam.errors import InfeasibleError
from sam.labels import show
from sam.numerics.arrays import Flags
from sam.numerics.network import Routing, circuits
from sam.wording import count, figure, listing, percent

NEGLIGIBLE = 1e-4


def _names(table: SAM, chosen: Flags) -> str:
    return listing(map(show, table.accounts[chosen]), 12)


def describe_zeroing(table: SAM, problem: Problem, lost: Flags, *, allowed: bool) -> str:
    """The warning for cells that must go to zero. Raises if they matter and the caller has not allowed it."""
    size = float(np.abs(problem.x0[lost]).sum())
    share = size / float(np.abs(problem.x0).sum())
    largest = np.flatnonzero(lost)[np.argsort(-np.abs(problem.x0[lost]), kind="stable")]
    cells = (
        f"{cell_name(table, problem.rows[k], problem.columns[k])} {figure(problem.x0[k])}"
        for k in largest[:6]
    )
    summary = (
        f"{count(len(largest), 'cell')} that no balanced "
        f"table{'' if problem.totals is None else ' with these totals'} can keep, {figure(size)} in all or "
        f"{percent(share)} of the table: {listing(cells, total=len(largest), joiner='; ')}."
    )
    if allowed or share < NEGLIGIBLE:
        return f"Set to zero {summary}"
    if problem.totals is None:
        cause = f"{_dead_ends(table, problem, lost)} Enter the missing payments"
    else:
        touched = np.isin(np.arange(problem.accounts), [problem.rows[lost], problem.columns[lost]])
        cause = f"The totals leave no room for them in {_names(table, touched)}. Change those totals"
    raise InfeasibleError(
        f"Found {summary}\n{cause}, or set these cells to zero and go ahead with --allow-zeroing "
        "(in Python, allow_zeroing=True)."
    )


def _dead_ends(table: SAM, problem: Problem, lost: Flags) -> str:
    """The accounts, outside the main circuit, where money ends up or comes from nowhere."""
    receivers, payers = problem.arcs
    component = circuits(receivers, payers, problem.accounts)
    inside = np.bincount(
        component[receivers[~lost]], np.abs(problem.x0[~lost]), minlength=component.max() + 1
    )
    outside = component != (inside.argmax() if inside.any() else -1)
    takes = np.isin(component, component[receivers[lost]]) & outside
    gives = np.isin(component, component[payers[lost]]) & outside
    sentences = [
        f"{words}: {_names(table, chosen)}."
        for chosen, words in (
            (takes & ~gives, "Money goes to these accounts and never comes back"),
            (gives & ~takes, "Money comes from these accounts and never returns to them"),
            (takes & gives, "These accounts only pass such money on"),
        )
        if chosen.any()
    ]
    if (problem.x0[lost] < 0).any():
        sentences.append("A negative cell counts as a payment the other way.")
    return " ".join(sentences)


def conflict(table: SAM, problem: Problem, routing: Routing) -> InfeasibleError:
    """The error for totals that the table's zeros and signs put out of reach."""
    assert problem.totals is not None
    rows, columns = np.split(routing.blocked, 2)
    sides = [("row", rows), ("column", columns)]
    (line, short), (other, others) = sides if routing.sending else sides[::-1]

    def named(noun: str, chosen: Flags) -> str:
        return f"{noun}{'s' if chosen.sum() > 1 else ''} {_names(table, chosen)}"

    needed, available = figure(problem.totals[short].sum()), figure(problem.totals[others].sum())
    if not short.any():
        reason = f"{named(other, others)} must come to {available}, with no negative cell to do it"
    elif not others.any():
        reason = f"{named(line, short)} must come to {needed}, with no positive cell to do it"
    else:
        reason = (
            f"{named(line, short)} must come to {needed}, but can draw only on {named(other, others)}, "
            f"which must come to {available}"
        )
    return InfeasibleError(
        f"No table with these zeros and signs has these totals: {reason}. The shortfall is "
        f"{figure(routing.shortfall)}. Change those totals, enter the missing cells, or leave the totals "
        "free."
    )
