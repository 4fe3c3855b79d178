"""Project coefficients to other years."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypedDict, Unpack, cast, overload

import numpy as np
import pandas as pd

from sam.accounts.economy import Economy
from sam.accounts.operands import as_number
from sam.display import as_html, plain_text
from sam.errors import SamError, SamWarning
from sam.numerics.arrays import Floats
from sam.projection.bands import band
from sam.projection.damping import DampingChoice, choose_damping
from sam.projection.expert_figures import Assumptions, YearAssumptions, is_by_year
from sam.projection.fitting import faults, fit
from sam.projection.history import FromTables, History, TablesByYear, VectorsByYear, as_year, by_year
from sam.projection.trend import extrapolate, interpolate, start_of, trend_between
from sam.type_aliases import CellValues, TableT, VectorLike, VectorT
from sam.wording import figure, listing

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False)
class ProjectedYear:
    """One year's projection. `history` runs towards it, and it lies `ahead` of the `nearest` year,
    whose coefficients are `start`."""

    year: float
    A: Floats
    # The coefficients before anything stated was applied.
    trend: Floats
    choice: DampingChoice | None
    note: str
    history: History
    assumed: YearAssumptions
    nearest: float
    start: Floats
    span: float | None

    @property
    def ahead(self) -> float:
        return abs(self.year - self.nearest)


@dataclass(frozen=True, eq=False, repr=False)
class Projection(FromTables, Generic[TableT, VectorT]):
    """What `sam.project_coefficients` returns.

    Attributes
    ----------
    coefficients : table
        Of the last table's kind; for a run of years, a DataArray by year, row and column.
    damping : float or Series
        A number, or one for each year of a run; NaN where none applies.
    trials : DataFrame
        Each damping's mean weighted error in the back-tests, with a column for each year.
    notes, warnings : tuple of str
        How each year was reached, and what was warned of.
    """

    coefficients: TableT
    damping: VectorT
    trials: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _steps: tuple[ProjectedYear, ...] = field(repr=False)
    _run: bool = field(repr=False)

    def bands(self, level: float = 0.8) -> tuple[TableT, TableT]:
        """Limits that held a given share of the cells in the back-tests.

        They keep to known cells and bounds, but take no credit for totals. A cell that is zero has no band.

        Parameters
        ----------
        level : float
            The share of the cells, between 0 and 1.

        Returns
        -------
        lower, upper : table
            Of the same kind as `coefficients`.
        """
        if not 0 < as_number(level, "Argument level") < 1:
            raise SamError(f"Argument level is {level!r}. Give a share of the cells, such as 0.8.")
        limits = [limits_of(step, level) for step in self._steps]
        lower, upper = (_gathered(self._steps, [pair[end] for pair in limits], self._run) for end in (0, 1))
        return lower, upper

    @property
    def summary(self) -> str:
        rows, columns = self._steps[0].A.shape
        return (
            f"Projected {rows:,} by {columns:,} coefficients to {listing(step.year for step in self._steps)}."
        )

    @plain_text
    def __repr__(self) -> str:
        return "\n".join([self.summary, *self.notes, *(f"Warning: {text}" for text in self.warnings)])

    def _repr_html_(self) -> str:
        year, table = coefficients_by_year(self).popitem()
        headline = self.summary + f" Those of {year}:" * (len(self._steps) > 1)
        return as_html(headline, table, notes=self.notes, warnings=self.warnings)


def last_step(result: Projection) -> ProjectedYear:
    return result._steps[-1]  # noqa: SLF001


def coefficients_by_year(result: Projection) -> dict[float, pd.DataFrame]:
    """Each year's coefficients with labels, whatever kind of table went in."""
    steps = result._steps  # noqa: SLF001
    return {step.year: pd.DataFrame(step.A, *step.history.frame.labels, copy=True) for step in steps}


def bands_of(result: Projection, level: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The lower and upper limits for the last year asked for, with labels."""
    step = last_step(result)
    lower, upper = (pd.DataFrame(x, *step.history.frame.labels) for x in limits_of(step, level))
    return lower, upper


Stated: TypeAlias = "VectorLike | VectorsByYear | None"
Bounds: TypeAlias = "CellValues | float | Mapping[Any, CellValues | float] | None"


class _Options(TypedDict, total=False):
    damping: float | None
    span: float | None
    output: Stated
    known: CellValues | Mapping[Any, CellValues] | None
    lower: Bounds
    upper: Bounds
    value_added: Stated
    row_totals: Stated
    column_totals: Stated


@overload
def project_coefficients(
    history: Mapping[Any, Economy | pd.DataFrame], year: float, **options: Unpack[_Options]
) -> Projection[pd.DataFrame, float]: ...
@overload
def project_coefficients(
    history: TablesByYear, year: float, **options: Unpack[_Options]
) -> Projection[Any, float]: ...
@overload
def project_coefficients(
    history: TablesByYear, year: Iterable[float], **options: Unpack[_Options]
) -> Projection[xr.DataArray, pd.Series]: ...
def project_coefficients(
    history: TablesByYear,
    year: float | Iterable[float],
    *,
    damping: float | None = None,
    span: float | None = None,
    output: Stated = None,
    known: CellValues | Mapping[Any, CellValues] | None = None,
    lower: Bounds = None,
    upper: Bounds = None,
    value_added: Stated = None,
    row_totals: Stated = None,
    column_totals: Stated = None,
) -> Projection[Any, Any]:
    """Project input-output coefficients to other years, by carrying on their RAS trend.

        A = r^t A1 s^t

    RAS takes an earlier table to the last one, `A1`, by the factors `r` and `s`. `t` is the years ahead over
    the years between the two tables, times the damping.

    Known cells, bounds, shares and totals each hold for every year asked for, or are a path: a dict of such
    by year. A path runs straight from the last table through the years given. Totals then end; the others
    stay as they are.

    Parameters
    ----------
    history : dict or DataArray
        `{year: coefficients}`, square or rectangular; or `{year: InputOutput or SupplyUse}`.
    year : number or list of numbers
        One year, or a run of them, before, between or after the tables.
    damping : float, optional
        From 0 (no change) to 1 (Stone's formula). By default it is chosen by back-testing.
    span : float, optional
        How many years back the earlier table is. By default, as many as `year` is ahead.
    output : dict, optional
        `{year: outputs}`. Those of the history weight the columns, as Stone does; without them all count
        alike. Those of the years to come are needed with totals.
    known, lower, upper : dict or table, optional
        Coefficients and their bounds, as `{(row, column): value}` or a table with NaN.
    value_added : dict or Series, optional
        `{column: share}`, the share of output that is left after the coefficients.
    row_totals, column_totals : dict or Series, optional
        Intermediate sales and purchases, as in `ras`.

    Returns
    -------
    Projection
        The `coefficients`, the `damping` used, and error `bands`.

    Examples
    --------
    >>> history = sam.read_series("island-years.xlsx")
    >>> result = sam.project_coefficients(history, 2032)
    >>> result.coefficients["goods"].round(3).to_dict()
    {'crops': 0.077, 'goods': 0.192, 'buildings': 0.012, 'services': 0.263}

    References
    ----------
    Stone, R. (1963). *The Analysis of Economic Systems*.
    """
    several = isinstance(year, Iterable) and not isinstance(year, str) and getattr(year, "ndim", 1) > 0
    years = [as_year(x, "The year") for x in (cast(Iterable[float], year) if several else [year])]
    if not years or len(set(years)) < len(years):
        raise SamError("Give at least one year to project to, and each only once.")
    if damping is not None and not 0 <= as_number(damping, "Argument damping") <= 1:
        raise SamError(
            f"The damping is {damping!r}. Give one from 0, for no change, to 1, for the whole trend."
        )
    if span is not None and as_number(span, "Argument span") <= 0:
        raise SamError(f"The span is {span!r}. Give the number of years over which to measure the trend.")
    dated = is_by_year(output, vector=True)
    past = History.of(history, output if dated else None)
    if output is not None and not dated and row_totals is None and column_totals is None:
        raise SamError("Say which year the outputs are for: output={year: outputs}.")
    later = (
        {when: x for when, x in by_year(output, "output").items() if when not in past.years}
        if dated
        else output
    )
    assumptions = Assumptions(
        past,
        known=known,
        lower=lower,
        upper=upper,
        value_added=value_added,
        row_totals=row_totals,
        column_totals=column_totals,
        output=later if not dated or later else None,
    )
    steps = tuple(_step(past, when, damping, span, assumptions.in_year(when)) for when in years)
    last, idle = past.tables[-1], list(assumptions.idle())
    diagnostics = [
        f"In {step.year}, {fault}. Check the damping, and what is stated for those columns."
        for step in steps
        for fault in faults(
            step.A, last.D, past.frame.labels[1], step.trend if step.assumed.has_totals else None
        )
    ]
    diagnostics += [text for text, whole in idle if whole]
    for message in diagnostics:
        warnings.warn(message, SamWarning, stacklevel=2)
    dampings = pd.Series({step.year: step.choice.damping if step.choice else np.nan for step in steps})
    curves = {x.year: x.choice.errors for x in steps if x.choice and x.choice.errors is not None}
    unweighted = ["No outputs are given, so all columns count alike."] * (past.tables[-1].output is None)
    return Projection(
        _gathered(steps, [step.A for step in steps], several),
        dampings.rename("damping").rename_axis("year") if several else float(dampings.iloc[0]),
        pd.DataFrame(curves),
        (*(step.note for step in steps), *(text for text, whole in idle if not whole), *unweighted),
        tuple(diagnostics),
        steps,
        several,
        _last=(past.latest, past.years[-1]),
    )


def _step(
    history: History, year: float, damping: float | None, span: float | None, assumed: YearAssumptions
) -> ProjectedYear:
    years, choice = history.years, None
    after, near = int(np.searchsorted(years, year)), int(np.argmin(np.abs(np.subtract(years, year))))
    nearest = history.tables[near].A
    if year == years[near]:
        A, how = history.tables[after].A, "the table given"
    elif 0 < after < len(years):
        A, how = (
            interpolate(history, year, after),
            f"between the tables of {years[after - 1]} and {years[after]}",
        )
    else:
        sign = 1 if after else -1
        history = history if after else history.mirrored()
        choice = (
            choose_damping(history, sign * year, span)
            if damping is None
            else DampingChoice(float(damping), "as given")
        )
        start = start_of(history, sign * year, span)
        A, last = extrapolate(history, sign * year, choice.damping, start), sign * history.years[-1]
        how = f"the table of {last}" + f" and its trend from {sign * history.years[start]}" * bool(
            choice.damping
        )
        how += f", with damping {figure(choice.damping)}, {choice.reason}"
        if choice.damping and trend_between(history, start, len(years) - 1).partial:
            how += ". Cells that appeared, vanished or changed sign were left out of the trend"
    try:
        fitted = fit(A, assumed, history.frame.labels)
    except SamError as error:
        raise type(error)(f"For {year}: {error}") from None
    if assumed.has_totals:
        how += ". RAS then met the totals and shares stated"
    return ProjectedYear(
        year, fitted, A, choice, f"{year}: {how}.", history, assumed, years[near], nearest, span
    )


def limits_of(step: ProjectedYear, level: float) -> tuple[Floats, Floats]:
    if not step.ahead:
        return step.A.copy(), step.A.copy()
    limits = band(
        step.history, step.A, step.ahead, step.choice.damping if step.choice else 0.0, step.span, level
    )
    stated = step.assumed
    narrowed = (step.A + (1 - stated.firmness) * (x - step.A) for x in limits)
    lower, upper = (np.fmin(np.fmax(x, stated.lower), stated.upper) for x in narrowed)
    return lower, upper


def _gathered(steps: tuple[ProjectedYear, ...], tables: list[Floats], several: bool) -> Any:
    frame = steps[0].history.frame
    if not several:
        return frame.like(tables[0].copy())
    import xarray

    dims = getattr(frame.given.given, "dims", ("row", "column"))
    coords = {dim: labels.to_flat_index().to_numpy() for dim, labels in zip(dims, frame.labels, strict=True)}
    return xarray.DataArray(
        np.array(tables), {"year": [step.year for step in steps], **coords}, ("year", *dims)
    )
