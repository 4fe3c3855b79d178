"""Balance a SAM, or input-output tables."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias, TypedDict, Unpack, overload

import numpy as np
import pandas as pd

from sam.accounts.economy import E, Economy
from sam.accounts.operands import oriented
from sam.accounts.sam_table import SAM, SamLike, as_sam, picker, with_flows
from sam.balancing import infeasibility
from sam.balancing.account_totals import resolve_totals
from sam.balancing.active_cells import ActiveCells
from sam.balancing.arguments import Fixed, constraints_stated, errors_stated, values_stated
from sam.balancing.balanced import Balanced
from sam.balancing.constraints import REPORTED, ConstraintMatrix
from sam.balancing.diagonal_scaling import scale_diagonally
from sam.balancing.gaps import measure
from sam.balancing.input_output_balancing import balance_tables
from sam.balancing.knowledge import Constraint, Knowledge
from sam.balancing.likely_causes import likely_causes
from sam.balancing.methods import METHODS, formulate, reweigh
from sam.balancing.standard_errors import precision
from sam.balancing.zeroing import largest
from sam.errors import ConvergenceError, SamError, SamWarning
from sam.labels import show, suggest
from sam.numerics.arrays import Flags, Floats
from sam.numerics.elimination import Undetermined
from sam.numerics.feasibility import Outcome, solve
from sam.numerics.program import TOLERANCE, Program
from sam.type_aliases import CellValues, TableLike, VectorLike
from sam.wording import count, figure, listing

Method: TypeAlias = Literal["entropy", "coefficients", "least-squares"]
Totals: TypeAlias = 'Literal["free", "file", "targets", "mean"] | VectorLike'
Errors: TypeAlias = "float | str | Mapping[Any, float | str] | pd.Series | TableLike"


class _Options(TypedDict, total=False):
    method: Method
    totals: Totals | None
    fixed: Fixed | None
    std: Errors | None
    lower: CellValues | float | None
    upper: CellValues | float | None
    constraints: Iterable[Constraint] | Constraint
    knowledge: Knowledge | None
    keep_signs: bool
    allow_zeroing: bool


@overload
def balance(table: E, **options: Unpack[_Options]) -> Balanced[E]: ...
@overload
def balance(table: SamLike, **options: Unpack[_Options]) -> Balanced[SAM]: ...
def balance(
    table: SamLike | Economy,
    *,
    method: Method = "entropy",
    totals: Totals | None = None,
    fixed: Fixed | None = None,
    std: Errors | None = None,
    lower: CellValues | float | None = None,
    upper: CellValues | float | None = None,
    constraints: Iterable[Constraint] | Constraint = (),
    knowledge: Knowledge | None = None,
    keep_signs: bool = False,
    allow_zeroing: bool = False,
) -> Balanced[Any]:
    """The table nearest to this one in which receipts equal outlays, and all that is stated holds.

    With `x0` the cells given, `x` the balanced cells and `z = x / x0`, the methods minimise

        entropy         sum(|x0| (z ln z - z + 1))
        coefficients    the same, for the column coefficients
        least-squares   sum(((x - x0) / std)^2)

    Parameters
    ----------
    table : SAM, InputOutput or SupplyUse
        Or anything that `SAM` accepts. NaN marks an unknown cell, which is worked out. Input-output tables
        have all their blocks balanced together, and the other arguments then name their accounts as `to_sam`
        does.
    method : {"entropy", "coefficients", "least-squares"}
        The first two keep zeros and signs. Least squares gives standard errors and a test of the data.
    totals : {"free", "file", "targets", "mean"}, dict or Series, optional
        By default the accounts' totals are free. "file" fixes them at those printed beside the table,
        "targets" at its line of target totals, and "mean" at the average of receipts and outlays. Or give a
        dict of some, or a Series with NaN for free ones. For input-output tables, "file" fixes the outputs
        that were given.
    fixed : dict, list or table, optional
        `{(row, column): value}`. A value of None, or a plain list of cells and blocks, keeps them as they
        are. A table of values, with NaN for free cells, also serves. `Constraint` says how blocks are named.
    std : float, str, dict or table, optional
        Standard errors: one for all cells; or a dict by cell, block or account; or a table. Each is an
        amount, a percentage such as "5%", or "exact", "good", "fair", "poor", "guess" or "unknown".
    lower, upper : float, dict or table, optional
        Bounds on each cell: one number for all, a dict by cell or block, or a table.
    constraints : list of Constraint, optional
        Sums of cells that must hold.
    knowledge : Knowledge, optional
        Any of the above, from `read_knowledge`.
    keep_signs : bool
        Under least squares, stop a cell at zero rather than let it change sign.
    allow_zeroing : bool
        Cells that no balanced table can keep are set to zero if together they are under 0.01% of the table.
        Larger ones raise InfeasibleError unless this is true.

    Returns
    -------
    Balanced
        Its `table` is of the kind that was given, or else a SAM. `changes` lists the cells that moved.

    Examples
    --------
    >>> draft = sam.read_sam("britain-1962-draft.xlsx")
    >>> result = sam.balance(draft, totals="file")
    >>> sam.check(result.table).balanced
    True
    >>> round(result.table.receipts["consumption"])
    18363

    References
    ----------
    Least squares is the method of Stone, Champernowne and Meade, and of Byron. The entropy of the
    coefficients is that of Robinson, Cattaneo and El-Said.
    """
    if not isinstance(method, str) or method not in METHODS:
        raise SamError(
            f"There is no method {method!r}{suggest(method, METHODS)}. Choose from: {listing(METHODS)}."
            + " RAS is entropy with totals given, as by --totals file." * ("ras" in str(method).lower())
        )
    if not isinstance(knowledge, Knowledge | None):
        raise SamError("Argument knowledge takes what sam.read_knowledge(path) returns.")
    if not all(isinstance(flag, bool | np.bool_) for flag in (keep_signs, allow_zeroing)):
        raise SamError("Arguments keep_signs and allow_zeroing take True or False.")
    fixed, std, lower, upper = (
        oriented(data, table, "table of cells") for data in (fixed, std, lower, upper)
    )

    def solve_for(
        prior: SAM, totals: Any, closing: Flags | None = None, more: tuple[Constraint, ...] = ()
    ) -> Balanced:
        labels = (prior.accounts, prior.accounts)
        stated = (knowledge or Knowledge()) + Knowledge(
            fixed=values_stated(fixed, labels, "fixed"),
            errors=errors_stated(std, prior.accounts),
            lower=values_stated(lower, labels, "lower"),
            upper=values_stated(upper, labels, "upper"),
            constraints=constraints_stated(constraints) + more,
        )
        return balance_sam(prior, stated, method, totals, closing, keep_signs, allow_zeroing)

    if isinstance(table, Economy):
        return balance_tables(table, totals, solve_for)
    # A copy, so that the result's account of changes survives later edits to the caller's table.
    return solve_for(SAM(**vars(as_sam(table))), totals)


def balance_sam(
    prior: SAM,
    knowledge: Knowledge,
    method: str = "entropy",
    totals: Any = None,
    closing: Flags | None = None,
    keep_signs: bool = False,
    allow_zeroing: bool = False,
    draft: bool = True,
) -> Balanced:
    """`closing` marks unknown cells that only close the circuit of input-output tables.

    A `draft` is searched for typing errors first.
    """
    warned: list[str] = []

    def warn(message: str) -> None:
        warned.append(message)
        warnings.warn(message, SamWarning, stacklevel=5 if closing is None else 6)

    plain = method == "entropy" and not any(vars(knowledge).values()) and closing is None
    untotalled = totals is None or (isinstance(totals, str) and totals == "free")
    if plain and untotalled and (found := scale_diagonally(prior)):
        for typo in _typing_errors(prior) if draft else ():
            warn(typo)
        table, report = with_flows(prior, found[0]), pd.DataFrame(columns=REPORTED)
        return Balanced(table, prior, method, "free", *found[1:], report, (), tuple(warned))
    names = picker(prior, knowledge.groups)
    cells = ActiveCells(prior, knowledge, names)
    amended = prior
    if cells.places or knowledge.errors:
        stated = cells.as_table(np.where(cells.unknown, np.nan, cells.x0))
        amended = replace(prior, flows=pd.DataFrame(stated, prior.flows.index, prior.flows.columns))
    rule, targets = resolve_totals(amended, totals, warn)
    constraints = ConstraintMatrix(cells, knowledge, names, targets)
    # Warn before solving: a typing error is often why there is no solution.
    for message in (*cells.diagnostics, *constraints.diagnostics()):
        warn(message)
    for typo in _typing_errors(amended) if draft else ():
        warn(typo)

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

    balanced = with_flows(prior, cells.as_table(x))
    rule = "given" if rule == "free" and knowledge.totals else rule
    report = constraints.report(prior.flows.to_numpy()[cells.rows, cells.columns], x)
    tests = {} if program.entropy else precision(cells, constraints, program, x, warn)
    return Balanced(
        balanced, prior, method, rule, iterations, residual, report, tuple(notes), tuple(warned), **tests
    )


def _typing_errors(table: SAM) -> list[str]:
    return [
        f"Likely typing error, which balancing would spread: {x}"
        for x in likely_causes(table, measure(table))
    ]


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
    x0 = cells.x0

    def listed(chosen: Flags) -> str:
        return largest(chosen, x - x0, lambda k: f"{cells.name(k)} from {figure(x0[k])} to {figure(x[k])}")

    if (flipped := program.movable & np.where(x0 == 0, x < 0, np.sign(x0) * x < 0)).any():
        yield (
            f"{count(int(flipped.sum()), 'cell')} changed sign: {listed(flipped)}. To stop such cells at "
            "zero, add --keep-signs (in Python, keep_signs=True)."
        )
    gone = program.movable & (np.abs(x) < TOLERANCE * np.abs(x0)) & ~_closed(cells, constraints)
    if gone.any():
        yield f"{count(int(gone.sum()), 'cell')} fell to zero: {listed(gone)}."
    own = True if closing is None else ~closing[cells.rows, cells.columns]
    if (negative := cells.unknown & own & (x < 0) & (cells.upper > 0)).any():
        found = largest(negative, x, lambda k: f"{cells.name(k)} {figure(x[k])}")
        yield f"{count(int(negative.sum()), 'unknown cell')} came out negative: {found}."
    if idle := [
        constraints.stated[k].name for k in constraints.empty() if constraints.stated[k].account is None
    ]:
        yield f"These cover only empty cells: {listing(idle)}. The row receives and the column pays."
