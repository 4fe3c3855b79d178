"""Scale a table to given totals: RAS, and GRAS if it has negative cells."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, TypeVar, Unpack, get_args, overload

import numpy as np
import pandas as pd
from scipy import sparse

from sam.accounts.operands import is_labelled, oriented, some_totals
from sam.accounts.sam_table import SAM, SamLike
from sam.accounts.two_way import Rectangle
from sam.balancing.arguments import Fixed
from sam.balancing.fixed_cells import (
    clear,
    close_lines,
    fixed_cells,
    has_cells,
    net_totals,
    nonzero,
)
from sam.balancing.ipf import fit_margins
from sam.balancing.knowledge import Knowledge
from sam.balancing.ras_program import Margins
from sam.balancing.scaled import Scaled, ScalingInputs, require_met
from sam.balancing.suppressed_cells import fill_suppressed
from sam.balancing.zeroing import describe_zeroing
from sam.errors import InfeasibleError, SamError, SamWarning
from sam.labels import show, suggest
from sam.numerics.arrays import Floats
from sam.numerics.feasibility import solve
from sam.numerics.out_of_core import gross_sums, negatives, sums
from sam.numerics.program import TOLERANCE, relative
from sam.numerics.scaling import Factors, apply_factors, has_vanishing_cells, scale
from sam.type_aliases import LargeTable, Unlabelled, VectorLike
from sam.wording import figure, listing

if TYPE_CHECKING:
    import xarray as xr

Rescale: TypeAlias = Literal["rows", "columns", "both"]
RESCALE = get_args(Rescale)
Totals: TypeAlias = "VectorLike | None"
Framed = TypeVar("Framed", SAM, pd.DataFrame)
_MOST_KEPT = 4_000_000
Pair = tuple[Floats, Floats]


class _Options(TypedDict, total=False):
    fixed: Fixed | Knowledge | None
    margins: Sequence[xr.DataArray | float] | None
    rescale: Rescale | None
    allow_zeroing: bool


@overload
def ras(
    prior: Framed, row_totals: Totals = None, column_totals: Totals = None, **options: Unpack[_Options]
) -> Scaled[Framed, pd.Series]: ...
@overload
def ras(
    prior: xr.DataArray, row_totals: Totals = None, column_totals: Totals = None, **options: Unpack[_Options]
) -> Scaled[xr.DataArray, xr.DataArray]: ...
@overload
def ras(
    prior: Unlabelled, row_totals: Totals = None, column_totals: Totals = None, **options: Unpack[_Options]
) -> Scaled[Floats, Floats]: ...
@overload
def ras(
    prior: LargeTable, row_totals: Totals = None, column_totals: Totals = None, **options: Unpack[_Options]
) -> Scaled[Any, Any]: ...
def ras(
    prior: SamLike | Unlabelled,
    row_totals: Totals = None,
    column_totals: Totals = None,
    *,
    fixed: Fixed | Knowledge | None = None,
    margins: Sequence[xr.DataArray | float] | None = None,
    rescale: Rescale | None = None,
    allow_zeroing: bool = False,
) -> Scaled[Any, Any]:
    """Scale a table's rows and columns to given totals: RAS, or GRAS if it has negative cells.

        table[i, j] = r[i] prior[i, j] s[j]        for a positive cell
        table[i, j] = prior[i, j] / (r[i] s[j])    for a negative cell

    Parameters
    ----------
    prior : DataFrame, DataArray, array, sparse matrix or SAM
        Of any shape. A dask array, bare or in a DataArray, is never gathered, and the result is one too.
        An unknown cell (NaN) is worked out from the totals, if they are the table's own and determine it.
    row_totals, column_totals : Series, DataArray, dict or array, optional
        NaN marks a free total, and a dict may give only some. Totals include the fixed cells.
    fixed : dict, list or table, optional
        `{(row, column): value}`, or any other form that `balance` takes.
    margins : list of DataArray, optional
        Instead of row and column totals, for a DataArray of any number of dimensions. Each is the sum over
        the dimensions that it lacks.
    rescale : {"rows", "columns", "both"}, optional
        If the row and column totals have different sums, scale those of the rows or of the columns to agree
        with the others, or both to the mean. Without it, that is an error.
    allow_zeroing : bool
        As in `balance`.

    Returns
    -------
    Scaled
        Its `table` is of the prior's kind. `row_factors` is `r`, and `column_factors` is `s`.

    Examples
    --------
    >>> result = sam.ras([[10, 20], [30, 40]], row_totals=[40, 60], column_totals=[50, 50])
    >>> result.table.round(2).tolist()
    [[17.58, 22.42], [32.42, 27.58]]

    References
    ----------
    Stone, R. (1963). *The Analysis of Economic Systems*.
    """
    if margins is not None or (hasattr(prior, "dims") and getattr(prior, "ndim", 0) > 2):
        if margins is None or not (row_totals is None and column_totals is None and rescale is None):
            raise SamError(
                "To fit a DataArray to its margins, call ras(prior, margins=[...]) with no row totals, "
                "column totals or rescale."
            )
        result = fit_margins(prior, margins, fixed, allow_zeroing)
    else:
        result = _scale(
            Rectangle.of(prior, "prior", borrow=True),
            row_totals,
            column_totals,
            fixed,
            rescale,
            allow_zeroing,
        )
    for message in result.warnings:
        warnings.warn(message, SamWarning, stacklevel=2)
    return result


def _scale(
    prior: Rectangle,
    row_totals: Any,
    column_totals: Any,
    fixed: Any,
    rescale: str | None,
    allow_zeroing: bool,
) -> Scaled:
    totals = _agreed(
        some_totals(
            oriented(row_totals, prior.given, "row totals", 0), prior.labels[0], "row totals", "rows"
        ),
        some_totals(
            oriented(column_totals, prior.given, "column totals", 1),
            prior.labels[1],
            "column totals",
            "columns",
        ),
        rescale,
    )
    # A bare array that is large enough to be borrowed is never copied.
    labelled = is_labelled(prior.given) or isinstance(prior.given, SAM)
    small = (
        isinstance(prior.values, np.ndarray) and prior.values.size <= _MOST_KEPT and (labelled or prior.owned)
    )
    inputs = ScalingInputs(prior.to_frame(), *totals) if small else None
    prior = prior if fixed is None else prior.own("cells are fixed")
    rows, columns, values = fixed_cells(prior, oriented(fixed, prior.given, "fixed cells"))
    if len(values):
        clear(prior.values, rows, columns)
    u, v = (net_totals(total, at, values) for total, at in zip(totals, (rows, columns), strict=True))
    messages = []
    if prior.unknown():
        prior = prior.own("cells are unknown")
        messages.append(fill_suppressed(prior, (u, v)))
    N = negatives(prior.values)
    method = "RAS" if N is None else "GRAS"
    zero = (totals[0] == 0) & (u == 0), (totals[1] == 0) & (v == 0)
    closed = np.full(len(u), np.nan), np.full(len(v), np.nan)
    if has_cells(prior.values, *zero):
        prior = prior.own("a line with cells is to total zero")
        closed = close_lines(prior.values, *zero)
        N = negatives(prior.values)

    room = np.empty_like(prior.values) if isinstance(prior.values, np.ndarray) else None
    factors = scale(prior.values, u, v, N, room)
    if not factors.converged or has_vanishing_cells(prior.values, factors, N, room):
        prior = prior.own("sweeps can't meet its totals, or all but wipe out some cells")
        factors, zeroed = _by_newton(prior, (u, v), len(values) > 0, factors, allow_zeroing)
        messages += zeroed
        N = negatives(prior.values)
    r, s = _normalised(factors, totals, prior.values, N)
    table = apply_factors(prior.values, factors.rows, factors.columns, N, room)
    if len(values) and sparse.issparse(table):
        table = table + sparse.csr_array((values, (rows, columns)), shape=table.shape)
    elif len(values):
        table[rows, columns] = values
    residual = _measure(prior, table, totals, factors.sweeps, signed=N is not None or (values < 0).any())
    lines = tuple(
        prior.line(np.where(np.isnan(c), f, c), axis)
        for axis, (f, c) in enumerate(zip((r, s), closed, strict=True))
    )
    return Scaled(prior.table(table), lines, method, factors.sweeps, residual, tuple(messages), inputs)


def _agreed(u: Floats, v: Floats, rescale: str | None) -> Pair:
    """Totals whose sums agree, if every row and column has one."""
    if rescale not in (None, *RESCALE):
        raise SamError(
            f"rescale can't be {rescale!r}{suggest(str(rescale), RESCALE)}. Choose from: {listing(RESCALE)}."
        )
    if np.isnan(u).all() and np.isnan(v).all():
        raise SamError("No totals are given. Give them for at least some rows or columns.")
    rows, columns = u.sum(), v.sum()
    if np.isnan(rows + columns) and rescale:
        raise SamError(
            "Some totals are free, so there is no difference of sums to rescale. Leave out rescale."
        )
    if np.isnan(rows + columns) or rows == columns:
        return u, v
    if rescale and rows * columns > 0:
        common = {"rows": columns, "columns": rows, "both": (rows + columns) / 2}[rescale]
        return u * (common / rows), v * (common / columns)
    if abs(rows - columns) > TOLERANCE / 4 * (np.abs(u).sum() + np.abs(v).sum()):
        shown = [figure(x) for x in (rows, columns)]
        remedy = (
            ", or say which to scale: --rescale rows, columns or both (in Python, rescale='rows' and so on)"
        )
        raise InfeasibleError(
            f"The row totals add up to {shown[0]} and the column totals to {shown[1]}, a difference of "
            f"{figure(abs(rows - columns))}. Make them agree{remedy if rows * columns > 0 else ''}."
        )
    return u, v


def _by_newton(
    prior: Rectangle, totals: Pair, net: bool, swept: Factors, allowed: bool
) -> tuple[Factors, list[str]]:
    """The general solver, for what the sweeps can't finish. Cells that must vanish are cleared in `prior`."""
    problem = Margins(prior.labels, *nonzero(prior.values), *totals, net=net)
    if not swept.converged and (found := problem.quick_conflict(swept.rows, swept.columns)):
        raise problem.conflict(found)
    outcome, messages = solve(problem.program()), []
    if outcome.conflict:
        raise problem.conflict(outcome.conflict)
    if outcome.lost.any():
        rows, columns = problem.rows[outcome.lost], problem.columns[outcome.lost]
        lines = np.isin(np.arange(len(problem.totals)), [rows, columns + len(totals[0])])
        messages.append(
            describe_zeroing(
                problem.x0,
                outcome.lost,
                lambda k: prior.name(problem.rows[k], problem.columns[k]),
                table="table with these totals",
                remedy=f"The totals leave no room for them in {problem.named(lines)}. Change those totals",
                allowed=allowed,
            )
        )
        clear(prior.values, rows, columns)
    logs = np.clip(problem.by_line(outcome.solution.multipliers), -300, 300)
    r, s = np.split(np.exp(logs), [len(totals[0])])
    return Factors(r, s, swept.sweeps + outcome.solution.iterations, outcome.solution.converged), messages


def _measure(prior: Rectangle, table: Any, totals: Pair, iterations: int, *, signed: Any) -> float:
    negative, misses = negatives(table) if signed else None, []
    for axis, (noun, total) in enumerate(zip(("row", "column"), totals, strict=True)):
        found = sums(table, 1 - axis)
        sizes = np.maximum(found if negative is None else found + 2 * sums(negative, 1 - axis), np.abs(total))
        off = np.where(np.isnan(total), 0.0, relative(found - total, sizes))
        misses.append(
            require_met(off.max(), iterations, f"{noun} {show(prior.labels[axis][int(off.argmax())])}")
        )
    return max(misses)


def _normalised(factors: Factors, totals: Pair, Z: Any, N: Any) -> Pair:
    """With every total given only the products `r s` are determined, so give both the same geometric mean."""
    r, s = factors.rows, factors.columns
    if np.isnan(totals[0].sum() + totals[1].sum()):
        return r, s
    rows, columns = (
        gross_sums(Z, 1 - axis, N) > 0
        if np.isclose(factor, 1, 0, 1e-9).any()
        else np.ones(len(factor), dtype=bool)
        for axis, factor in enumerate((r, s))
    )
    shift = np.exp((np.log(s[columns]).mean() - np.log(r[rows]).mean()) / 2) if rows.any() else 1.0
    return np.where(rows, r * shift, 1.0), np.where(columns, s / shift, 1.0)
