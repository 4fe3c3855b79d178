"""Fit the linear expenditure system to a series."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.operands import as_frame, is_labelled, oriented
from sam.errors import ConvergenceError, InfeasibleError, LabelError, SamError
from sam.growth.demand_system import DemandSystem
from sam.labels import positions, require_unique, show
from sam.numerics.arrays import Floats
from sam.numerics.expenditure import Expenditure
from sam.projection.history import as_year
from sam.type_aliases import TableLike
from sam.wording import count, figure, listing


@dataclass(frozen=True, eq=False, init=False, repr=False)
class FittedDemand(DemandSystem):
    """A `DemandSystem` that was fitted to a series, with the measures of its fit.

    Attributes
    ----------
    sum_of_squares : float
        Of the residuals in spending.
    std : DataFrame
        The standard errors of the parameters. They take the years to be independent. Years seldom are, so the
        true errors are larger.
    fitted : DataFrame
        The spending that the system gives in each year.
    iterations : int
        The steps that the fit took.
    notes : tuple of str
        Where the fit is not that of a consumer who maximises utility.
    """

    sum_of_squares: float
    std: pd.DataFrame
    fitted: pd.DataFrame
    iterations: int
    notes: tuple[str, ...]

    def _notes(self) -> list[str]:
        fit = f"Sum of squares {figure(self.sum_of_squares)}, over {count(len(self.fitted), 'year')}."
        return [fit, *self.notes]


def fit_demand(spending: TableLike, prices: TableLike, *, trend: bool = False) -> FittedDemand:
    """Fit the linear expenditure system to a series, by least squares on spending.

    It estimates the marginal shares `b` and the committed quantities `c` in

    ```
    p e = p c + b (mu - p'c)
    ```

    Parameters
    ----------
    spending : table
        Years by categories, per head, at current prices.
    prices : table
        Price indexes, for the same years and categories.
    trend : bool
        Let the shares and the committed quantities change linearly with time. They are then given for the
        last year.

    Returns
    -------
    FittedDemand
        A `DemandSystem`, with standard errors in `std` and the `fitted` spending.

    Examples
    --------
    >>> import pandas as pd
    >>> prices = pd.DataFrame({"food": [1, 1.2, 1.1, 1.5, 1.4], "other": [1, 0.9, 1.3, 1.1, 1.6]})
    >>> spending = pd.DataFrame({"food": [42, 49, 47.8, 59.8, 58.4], "other": [58, 61, 72.2, 70.2, 81.6]})
    >>> sam.fit_demand(spending, prices).shares.round(2).to_dict()
    {'food': 0.2, 'other': 0.8}

    References
    ----------
    Richard Stone (1963), *The Analysis of Economic Systems*, equations (IV.20) to (IV.23).
    """
    if not isinstance(trend, bool | np.bool_):
        raise SamError("Argument trend takes True or False.")
    frame, p = _lined_up(spending, prices)
    w, (years, n) = frame.to_numpy(), frame.shape
    times = (
        np.array([as_year(x, "A row of spending, which is a year,") for x in frame.index]) if trend else None
    )
    Z = np.column_stack([np.ones(years), *([] if times is None else [times - times.max()])])
    if n < 2 or years * (n - 1) <= Z.shape[1] * (2 * n - 1):
        raise SamError(
            f"There are {count(years, 'year')} of {n} categories, too few to fit. Put years down the rows; "
            "or, with no series, call DemandSystem.calibrate."
        )
    problem = Expenditure(w, p, Z)
    b, c, steps, settled = problem.fit()
    errors = problem.errors(b, c)
    if errors is None:
        raise InfeasibleError(
            "These years don't determine the system: relative prices, or real spending, vary too little. "
            "Give more years, leave out the trend, or call DemandSystem.calibrate."
        )
    if not settled:
        raise ConvergenceError(
            f"The fit was still moving after {count(steps, 'step')}. Merge the smallest categories."
        )
    names = ["shares", "shares_trend", "committed", "committed_trend"][:: 1 if trend else 2]
    values = dict(zip(names, (pd.Series(x, frame.columns) for x in (*b, *c)), strict=True))
    fit = FittedDemand(**values, year=None if times is None else times.max())
    misses = problem.residuals(np.append(b, c)).reshape(w.shape)
    results = {
        "sum_of_squares": float((misses**2).sum()),
        "std": pd.DataFrame(errors.reshape(len(names), n).T, frame.columns, names),
        "fitted": frame + misses,
        "iterations": steps,
        "notes": tuple(_irregular(frame, Z @ b, (p * (Z @ c)).sum(axis=1))),
    }
    for name, value in results.items():
        object.__setattr__(fit, name, value)
    return fit


def _lined_up(spending: Any, prices: Any) -> tuple[pd.DataFrame, Floats]:
    frame, indexes = as_frame(spending, "spending"), as_frame(oriented(prices, spending, "prices"), "prices")
    require_unique(frame.index, "years")
    require_unique(frame.columns, "categories")
    if is_labelled(spending) and is_labelled(prices):
        rows, columns = (
            positions(
                indexes.axes[k],
                frame.axes[k],
                what=f"{noun} of the prices",
                against=f"{noun} of the spending",
            )
            for k, noun in enumerate(("years", "categories"))
        )
        indexes = indexes.iloc[rows, columns]
    elif indexes.shape != frame.shape:
        raise LabelError(
            f"The spending has shape {frame.shape} and the prices {indexes.shape}. Make them agree."
        )
    for what, wrong in (("spending", frame.isna().to_numpy()), ("price", ~(indexes.to_numpy() > 0))):
        for i, j in np.argwhere(wrong)[:1]:
            raise SamError(
                f"The {what} for {show(frame.columns[j])} in {show(frame.index[i])} is missing"
                f"{', or not above zero' * (what == 'price')}. Enter it, or leave out that year."
            )
    return frame, indexes.to_numpy()


def _irregular(frame: pd.DataFrame, shares: Floats, committed: Floats) -> Iterator[str]:
    """Where the fit is no longer that of a consumer who maximises utility."""
    if len(inferior := np.flatnonzero((shares < 0).any(axis=0))):
        yield (
            "The marginal share is negative, in some year or all, for "
            f"{listing(map(show, frame.columns[inferior]))}."
        )
    if (short := committed > frame.to_numpy().sum(axis=1)).any():
        yield (
            f"Committed spending exceeds the total in {count(int(short.sum()), 'year')}: "
            f"{listing(map(show, frame.index[short]), 4)}."
        )
