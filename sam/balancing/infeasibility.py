"""Why a SAM can't be balanced as it stands, in its user's terms."""

from collections.abc import Iterable

import numpy as np

from sam.balancing.active_cells import ActiveCells
from sam.balancing.constraints import ConstraintMatrix
from sam.balancing.ras_program import Margins
from sam.balancing.zeroing import describe_zeroing, largest
from sam.errors import InfeasibleError
from sam.labels import show
from sam.numerics.arrays import Flags, Ints
from sam.numerics.elimination import Undetermined
from sam.numerics.feasibility import Conflict, find_conflict
from sam.numerics.network import directed, strong_components
from sam.numerics.program import Program
from sam.wording import count, figure, in_full, listing

_MOST_LINES = 10
_MOST_MENDS = 4


def _names(cells: ActiveCells, chosen: Flags) -> str:
    return listing(map(show, cells.table.accounts[chosen]), 12)


def _arcs(cells: ActiveCells, program: Program) -> tuple[Ints, Ints]:
    """Each cell's receiver and payer, exchanged if it is negative. An unknown cell may run either way."""
    receivers, payers = directed(cells.x0, cells.rows, cells.columns)
    unknown = cells.unknown
    # A cell that stays empty carries nothing, like a payment from an account to itself.
    payers = np.where((cells.x0 == 0) & (program.variance == 0), receivers, payers)
    return np.append(receivers, payers[unknown]), np.append(payers, receivers[unknown])


def stranded(cells: ActiveCells, program: Program) -> Flags:
    """The cells on no circuit of payments, which no balanced table can keep with their signs."""
    component = strong_components(*_arcs(cells, program), len(cells.table.accounts))
    off_circuit: Flags = (component[cells.rows] != component[cells.columns]) & (cells.x0 != 0)
    return off_circuit


def zeroing(
    cells: ActiveCells, constraints: ConstraintMatrix, program: Program, lost: Flags, *, allowed: bool
) -> str:
    dead_ends = lost & stranded(cells, program)
    if np.array_equal(dead_ends, lost):
        table, remedy = "balanced table", f"{_dead_ends(cells, program, lost)} Enter the missing payments"
    else:
        only_totals = all(rule.account is not None for rule in constraints.stated) and not cells.places
        demands = "totals" if only_totals else "constraints"
        touched = np.isin(np.arange(constraints.accounts), [cells.rows[lost], cells.columns[lost]])
        table = f"balanced table with these {demands}"
        remedy = f"The {demands} leave no room for them in {_names(cells, touched)}. Change those {demands}"
    return describe_zeroing(cells.x0, lost, cells.name, table=table, remedy=remedy, allowed=allowed)


def _dead_ends(cells: ActiveCells, program: Program, lost: Flags) -> str:
    """The accounts, outside the main circuit, where money ends up or comes from nowhere."""
    arcs = _arcs(cells, program)
    component = strong_components(*arcs, len(cells.table.accounts))
    receivers, payers = (ends[: len(lost)] for ends in arcs)
    inside = np.bincount(component[receivers[~lost]], np.abs(cells.x0[~lost]), minlength=component.max() + 1)
    outside = component != (inside.argmax() if inside.any() else -1)
    takes = np.isin(component, component[receivers[lost]]) & outside
    gives = np.isin(component, component[payers[lost]]) & outside
    sentences = [
        f"{words}: {_names(cells, chosen)}."
        for chosen, words in (
            (takes & ~gives, "Money goes to these accounts and never comes back"),
            (gives & ~takes, "Money comes from these accounts and never returns to them"),
            (takes & gives, "These accounts only pass such money on"),
        )
        if chosen.any()
    ]
    if (cells.x0[lost] < 0).any():
        sentences.append("A negative cell counts as a payment the other way.")
    return " ".join(sentences)


def undetermined(cells: ActiveCells, fault: Undetermined) -> InfeasibleError:
    loose = cells.unknown
    loose[loose] = fault.cells
    return InfeasibleError(
        f"The accounts and constraints don't determine {count(int(loose.sum()), 'unknown cell')}: "
        f"{largest(loose, cells.x0, cells.name)}. It takes {count(fault.lacking, 'more fact')}: enter an "
        "estimate for a cell, or give the total of its account (--totals file uses the printed ones), or a "
        "constraint on it."
    )


def conflict(
    cells: ActiveCells, constraints: ConstraintMatrix, program: Program, found: Conflict
) -> InfeasibleError:
    """The statements that can't all hold, the shortfall, and the changes that would each remove it."""
    totals = constraints.hard_totals()
    if (
        program.entropy
        and len(constraints.stated) == len(totals)
        and not (np.isnan(totals).any() or cells.places or cells.unknown.any())
    ):
        accounts = cells.table.accounts
        margins = Margins((accounts, accounts), cells.rows, cells.columns, cells.x0, totals, totals)
        if cut := find_conflict(margins.program()):
            return margins.conflict(cut)

    weights = found.weights[constraints.accounts :]
    stated = sorted(np.flatnonzero(weights).tolist(), key=lambda k: constraints.stated[k].account is not None)
    at_upper = found.pulls > 0
    reach = np.where(at_upper, program.upper, program.lower)
    pinned = (found.pulls != 0) & (reach == np.where(at_upper, cells.upper, cells.lower))
    pins = np.flatnonzero(pinned)[np.argsort(-np.abs(reach[pinned]), kind="stable")].tolist()

    lines = _some((str(constraints.stated[k]) for k in stated), len(stated), "constraint")
    limits = (f"{cells.name(k)} is {cells.limit(k, -1 if at_upper[k] else 1)}" for k in pins)
    lines += _some(limits, len(pins), "fixed or bounded cell")
    if (balancing := found.weights[: constraints.accounts] != 0).any():
        lines.append(f"receipts equal outlays in {_names(cells, balancing)}")
    signed = (found.pulls != 0) & ~pinned & program.movable
    if signed.any():
        lines.append(f"these cells keep their signs: {largest(signed, cells.x0, cells.name)}")

    mends = [
        _mend(constraints.stated[k].name, constraints.stated[k].target, -found.shortfall / weights[k])
        for k in stated
        if not constraints.stated[k].share
    ]
    for k in pins[:_MOST_LINES]:
        change, held = found.shortfall / found.pulls[k], cells.fixed[k]
        # A bound helps only as far as the cell's own sign allows.
        if held or not (program.entropy and cells.x0[k] * (reach[k] + change) < 0):
            mends.append(_mend(cells.name(k) if held else f"the bound on {cells.name(k)}", reach[k], change))
    shortfall = found.shortfall / (abs(weights[stated[0]]) if stated else 1.0)
    remedy = f"To remove it, do one of these: {'; '.join(mends[:_MOST_MENDS])}. Or give" if mends else "Give"
    return InfeasibleError(
        "No table with these empty cells meets all of this:"
        + "".join(f"\n  - {line}" for line in lines)
        + f"\nThe shortfall is {figure(shortfall)}. {remedy} a doubtful figure a standard error, so that it "
        "can give way, or enter a cell that is missing."
    )


def _some(lines: Iterable[str], total: int, noun: str) -> list[str]:
    shown = [line for line, _ in zip(lines, range(_MOST_LINES), strict=False)]
    return shown + ([f"and {count(total - len(shown), f'more {noun}')}"] if total > len(shown) else [])


def _mend(name: str, value: float, change: float) -> str:
    mended = value + change if abs(value + change) > 1e-12 * abs(value) else 0
    return f"{'raise' if change > 0 else 'lower'} {name} to {in_full(mended)}"
