"""Bring an old table's coefficients up to newer totals."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypedDict, Unpack, overload

import numpy as np
import pandas as pd

from sam.accounts.economy import Economy, outputs_of, undeclared
from sam.accounts.input_output import InputOutput
from sam.accounts.operands import some_totals
from sam.accounts.roles import declare
from sam.accounts.supply_use import SupplyUse
from sam.accounts.vectors import Vectors, labels_in
from sam.balancing.ras import Rescale, Totals, ras
from sam.balancing.scaled import Scaled
from sam.display import as_html, plain_text
from sam.errors import SamError, SamWarning
from sam.labels import among, places_of, show
from sam.numerics.arrays import Floats, ratio
from sam.projection.expert_figures import cells_stated
from sam.projection.fitting import faults
from sam.projection.history import Coefficients, CoefficientsLike, FromTables, TableForm
from sam.projection.sut_ras import adds_value, update_jointly
from sam.projection.trend import normalised
from sam.type_aliases import CellValues, LargeTable, TableLike, TableT, VectorLike, VectorT
from sam.wording import count, listing

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False, repr=False)
class Updated(FromTables, Generic[TableT, VectorT]):
    """What `sam.update_coefficients` returns.

    Attributes
    ----------
    coefficients, flows : table
        Those of the new year, of the base's kind.
    substitution, fabrication : vector
        A repriced coefficient is multiplied by its row's substitution factor and its column's fabrication
        factor, or divided if negative. Where all totals are given, only their products are determined, and
        the substitution factors have a geometric mean of 1, weighted by the rows' flows.
    table : InputOutput, SupplyUse or None
        The whole new table, if one was updated.
    method : str
        "RAS", "GRAS", "SUT-RAS" or "repricing alone".
    iterations : int
        The solver's steps.
    residual : float
        The largest miss of any total, as a share of the gross size of its cells.
    warnings : tuple of str
        What was warned of.
    """

    coefficients: TableT
    flows: TableT
    substitution: VectorT
    fabrication: VectorT
    table: InputOutput | SupplyUse | None
    method: str
    iterations: int
    residual: float
    warnings: tuple[str, ...]
    _tables: tuple[pd.DataFrame, pd.DataFrame]

    @property
    def summary(self) -> str:
        rows, columns = self._tables[1].shape
        steps = count(self.iterations, "step")
        return f"Updated {rows:,} by {columns:,} coefficients by {self.method}, in {steps}."

    @plain_text
    def __repr__(self) -> str:
        return "\n".join([self.summary, *(f"Warning: {text}" for text in self.warnings)])

    def _repr_html_(self) -> str:
        return as_html(self.summary, self._tables[1], warnings=self.warnings)


def before_and_after(result: Updated) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The old coefficients and the new, with labels whatever their kind."""
    return result._tables  # noqa: SLF001


class _Options(TypedDict, total=False):
    prices: VectorLike | None
    known: CellValues | None
    value_added: VectorLike | None
    final_demand: VectorLike | None
    rescale: Rescale | None


@overload
def update_coefficients(
    base: Economy | pd.DataFrame,
    output: VectorLike,
    row_totals: Totals = None,
    column_totals: Totals = None,
    **options: Unpack[_Options],
) -> Updated[pd.DataFrame, pd.Series]: ...
@overload
def update_coefficients(
    base: xr.DataArray,
    output: VectorLike,
    row_totals: Totals = None,
    column_totals: Totals = None,
    **options: Unpack[_Options],
) -> Updated[xr.DataArray, xr.DataArray]: ...
@overload
def update_coefficients(
    base: TableLike | LargeTable,
    output: VectorLike,
    row_totals: Totals = None,
    column_totals: Totals = None,
    **options: Unpack[_Options],
) -> Updated[Any, Any]: ...
def update_coefficients(
    base: CoefficientsLike,
    output: VectorLike,
    row_totals: Totals = None,
    column_totals: Totals = None,
    *,
    prices: VectorLike | None = None,
    known: CellValues | None = None,
    value_added: VectorLike | None = None,
    final_demand: VectorLike | None = None,
    rescale: Rescale | None = None,
) -> Updated[Any, Any]:
    """Bring an old table's coefficients up to a newer year's prices and totals.

        A = r p A0 p^-1 s

    The base `A0` is repriced by `p`, the known cells are set, and RAS takes the rest to the new totals.

    Parameters
    ----------
    base : table, InputOutput or SupplyUse
        The old coefficients, square or rectangular; or the old tables.
    output : Series, DataArray, dict or array
        Each column's output in the new year.
    row_totals, column_totals : vector, optional
        Intermediate sales and purchases in the new year, as in `ras`.
    prices : vector, optional
        Each label's price in the new year over that in the base year. A dict may leave some at 1.
    known : dict or table, optional
        The new year's coefficients, as `{(row, column): value}` or a table with NaN for the rest.
    value_added : vector, optional
        Each column's value added, as an amount, in place of column totals. A table's other primary inputs
        keep their shares of output, unless the whole is updated.
    final_demand : vector, optional
        In place of row totals. Either each sector's, net of imports; or each category's total, for which the
        whole of an `InputOutput` or a `SupplyUse` is updated together (SUT-RAS).
    rescale : {"rows", "columns", "both"}, optional
        As in `ras`.

    Returns
    -------
    Updated
        The new `coefficients` and `flows`, and the factors `r` (`substitution`) and `s` (`fabrication`).

    Examples
    --------
    >>> history = sam.read_series("island-years.xlsx")
    >>> old, new = history[2020], history[2024]
    >>> result = sam.update_coefficients(old, new.output, new.flows.sum(axis=1), new.flows.sum(axis=0))
    >>> result.substitution.round(2).to_dict()
    {'crops': 0.91, 'goods': 0.93, 'buildings': 0.95, 'services': 1.05}

    References
    ----------
    Stone, R. (1963). *The Analysis of Economic Systems*.
    """
    frame = TableForm.of(base, "base table")
    old, g, (rows, columns) = frame.table(base, "base table"), frame.output(output, "outputs"), frame.labels
    if (value_added is not None and column_totals is not None) or (
        final_demand is not None and row_totals is not None
    ):
        raise SamError(
            "Give column totals or value_added, and row totals or final_demand: each sets the other."
        )
    p, p_columns = _prices(prices, frame)
    A, pins = old.A * p[:, None] / p_columns, cells_stated(known, frame, "known")
    added = some_totals(value_added, columns, "value added figures", "columns")
    u = some_totals(row_totals, rows, "row totals", "rows")
    v = some_totals(column_totals, columns, "column totals", "columns")
    diagnostics = list(_check_roles(base)) if value_added is not None else []
    joint: Any = None
    if isinstance(base, Economy) and _by_category(base, final_demand):
        if rescale is not None:
            raise SamError(
                "Leave out rescale. If the totals disagree, leave one category of final demand free."
            )
        joint = update_jointly(base, A, g, added, final_demand, (u, v), p, pins)
        u, v = (joint.table.use.to_numpy().sum(axis=axis) for axis in (1, 0))
    else:
        v = v if value_added is None else g * (1 - _other_inputs(base)) - added
        u = u if final_demand is None else _sales(final_demand, g, frame, old)
    if np.isnan(np.append(u, v)).all():
        flows, factors = np.where(np.isnan(pins), A, pins) * g, (np.ones(len(u)), np.ones(len(v)))
        scaled: Scaled = Scaled(flows, factors, "repricing alone", 0, 0.0, ())
    else:
        prior, fixed = (pd.DataFrame(x * g, rows, columns) for x in (A, pins))
        scaled = ras(prior, u, v, fixed=fixed, rescale=rescale)
    flows = np.asarray(scaled.table if joint is None else joint.table.use)
    r, s = map(np.asarray, scaled.factors)
    if not np.isnan(u.sum() + v.sum()):
        with np.errstate(divide="ignore"):
            r, s = map(np.exp, normalised(np.log(r), np.log(s), flows * np.isnan(pins)))
    new = np.where(np.isnan(pins), ratio(flows, g), pins)
    found = faults(new, old.D, columns, A)
    diagnostics += [
        f"In the new table, {fault}. Check the outputs and totals, which are amounts." for fault in found
    ]
    if (idle := (g == 0) & old.A.any(axis=0)).any():
        diagnostics.append(f"No output, and so zero coefficients: {listing(map(show, columns[idle]))}.")
    for message in diagnostics:
        warnings.warn(message, SamWarning, stacklevel=2)
    solver = scaled if joint is None else joint
    return Updated(
        frame.like(new),
        frame.like(flows.copy()),
        frame.given.line(r, 0),
        frame.given.line(s, 1),
        None if joint is None else joint.table,
        scaled.method if joint is None else "SUT-RAS",
        solver.iterations,
        solver.residual,
        (*solver.warnings, *diagnostics),
        (pd.DataFrame(old.A, rows, columns, copy=True), pd.DataFrame(new, rows, columns, copy=True)),
        _last=(deepcopy(base), None),
    )


def _by_category(base: Economy, final_demand: Any) -> bool:
    """Whether these are the totals of categories, rather than each row's final demand."""
    if named := labels_in(final_demand):
        return named.isdisjoint(base.use.index)
    return final_demand is not None and np.size(final_demand) != len(base.use)


def _other_inputs(base: Any) -> Floats | float:
    """Imports, taxes on products and the like keep their shares of output."""
    if not isinstance(base, Economy):
        return 0.0
    return ratio(base.primary_inputs.to_numpy()[~adds_value(base)].sum(axis=0), outputs_of(base)[1])


def _check_roles(base: Any) -> Iterator[str]:
    if isinstance(base, Economy) and len(unsaid := undeclared(base)) and len(base.primary_inputs) > 1:
        yield (
            f"Value added was taken to include {listing(unsaid)}, which have no role. Declare each, as in "
            f"{declare('value-added')}, so that imports and taxes on products are kept apart."
        )


def _prices(prices: Any, frame: TableForm) -> tuple[Floats, Floats]:
    """The price of each row, and of each column's output."""
    rows, columns = frame.labels
    if prices is None:
        return np.ones(len(rows)), np.ones(len(columns))
    labels = (
        rows
        if among(columns, rows).all()
        else pd.Index([*rows, *columns[~among(columns, rows)]], tupleize_cols=False)
    )
    p = Vectors.of(prices, labels, "prices", "rows and columns", rest=1.0).single("prices")
    if (p <= 0).any():
        raise SamError(
            f"The price of {listing(map(show, labels[p <= 0]))} is not above zero. Give 1.05 for a 5% rise."
        )
    if isinstance(prices, dict) and len(prices) < len(labels) and max(prices.values(), default=1) > 50:
        raise SamError("Prices that are left out stay at 1, so give the others as ratios too: 1.05, not 105.")
    return p[: len(rows)], p[places_of(columns, labels)]


def _sales(final_demand: Any, output: Floats, frame: TableForm, old: Coefficients) -> Floats:
    rows, columns = frame.labels
    if old.D is None or set(rows) != set(columns) or not np.isin(old.D, (0, 1)).all():
        raise SamError(
            "Final demand by commodity gives row totals only in a symmetric table. Give row_totals; or "
            "pass a SupplyUse, with the total of each category of final demand."
        )
    return output[places_of(rows, columns)] - some_totals(final_demand, rows, "final demands", "rows")
