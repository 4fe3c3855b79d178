"""Balance a SAM, or input-output tables."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, Literal, TypeAlias, TypedDict, Unpack, overload

import numpy as np
import pandas as pd

from sam.accounts.economy import E, Economy
from sam.accounts.operands import oriented
from sam.accounts.sam_table import SAM, SamLike, as_sam, holding, picker
from sam.balancing.account_totals import resolve_totals
from sam.balancing.active_cells import ActiveCells
from sam.balancing.arguments import Fixed, constraints_stated, errors_stated, values_stated
from sam.balancing.balanced import Balanced
from sam.balancing.constraints import REPORTED, ConstraintMatrix
from sam.balancing.deferred import Pending
from sam.balancing.diagonal_scaling import Solution, already_balanced, scale_diagonally
from sam.balancing.gaps import measure
from sam.balancing.general_solution import changed_signs, solve_in_general
from sam.balancing.input_output_balancing import balance_tables
from sam.balancing.knowledge import Constraint, Knowledge
from sam.balancing.likely_causes import likely_causes
from sam.balancing.methods import METHODS, variances
from sam.balancing.network_adjustment import adjust_network
from sam.balancing.standard_errors import FIELDS, precision
from sam.errors import SamError, SamWarning
from sam.labels import suggest
from sam.numerics.arrays import Flags
from sam.numerics.out_of_core import sums
from sam.type_aliases import CellValues, TableLike, VectorLike
from sam.wording import listing

# From so many accounts, the quick ways are tried first, and standard errors wait until they are asked for.
LARGE = 400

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

    def warn(message: str, depth: int = 0) -> None:
        warned.append(message)
        warnings.warn(message, SamWarning, stacklevel=depth + (5 if closing is None else 6))

    untotalled = totals is None or (isinstance(totals, str) and totals == "free")
    plain = method == "entropy" and untotalled and not any(vars(knowledge).values()) and closing is None
    if plain and (found := already_balanced(prior.flows.to_numpy())):
        for typo in _typing_errors(prior) if draft else ():
            warn(typo)
        table, report = holding(prior, found.flows), pd.DataFrame(columns=REPORTED)
        return Balanced(table, prior, method, "free", 0, found.residual, report, (), tuple(warned))
    large, names = len(prior.accounts) >= LARGE, picker(prior, knowledge.groups)
    quick = large and not (knowledge.lower or knowledge.upper or knowledge.constraints)
    scales = quick and method == "entropy" and not knowledge.errors
    cells = ActiveCells(prior, knowledge, names, stated_only=scales)
    amended = cells.amended()
    rule, targets = resolve_totals(amended, totals, warn)
    constraints = ConstraintMatrix(cells, knowledge, names, targets)
    # Warn before solving: a typing error is often why there is no solution.
    for message in (*cells.diagnostics, *constraints.diagnostics()):
        warn(message)
    for typo in _typing_errors(amended) if draft else ():
        warn(typo)

    Z, hard, found, notes = amended.flows.to_numpy(), constraints.hard_totals(), None, list[str]()
    # Each total must be hard, and stated once.
    quick = quick and len(constraints.stated) == np.isfinite(hard).sum()
    if quick and scales:
        found = scale_diagonally(Z, cells, hard)
    elif quick and method == "least-squares":
        variance, notes = variances(cells, entropy=False, soft=False)
        found = adjust_network(Z, cells, variance, hard, keep_signs=keep_signs)
    if found:
        x = found.flows[cells.rows, cells.columns]
        for message in changed_signs(cells, x):
            warn(message)
        before, after = (
            sums(flows, 1)[constraints.owners] for flows in (prior.flows.to_numpy(), found.flows)
        )
    else:
        if scales:
            cells = ActiveCells(prior, knowledge, names)
            constraints = ConstraintMatrix(cells, knowledge, names, targets)
        x, steps, residual, notes = solve_in_general(
            cells,
            constraints,
            method,
            closing,
            partial(warn, depth=1),
            keep_signs=keep_signs,
            allow_zeroing=allow_zeroing,
        )
        found = Solution(cells.as_table(x), steps, residual)
        before, after = map(constraints.values, (prior.flows.to_numpy()[cells.rows, cells.columns], x))

    tests: dict[str, Any] = {}
    if method == "least-squares":
        work = partial(precision, cells, constraints, x, slice(None if closing is None else -1))
        tests, doubts = (dict.fromkeys(FIELDS, Pending(work)), ()) if large else work()
        for message in doubts:
            warn(message)
    rule = "given" if rule == "free" and knowledge.totals else rule
    table, report = holding(prior, found.flows), constraints.report(before, after)
    return Balanced(
        table, prior, method, rule, found.steps, found.residual, report, tuple(notes), tuple(warned), **tests
    )


def _typing_errors(table: SAM) -> list[str]:
    return [
        f"Likely typing error, which balancing would spread: {x}"
        for x in likely_causes(table, measure(table))
    ]
