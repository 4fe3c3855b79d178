"""Line up the arguments of the growth model with its commodities and industries."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import is_table
from sam.accounts.input_output import InputOutput
from sam.accounts.operands import (
    as_frame,
    as_number,
    is_labelled,
    is_real,
    numbers_by_account,
    oriented,
    square_order,
)
from sam.accounts.supply_use import SupplyUse
from sam.accounts.vectors import Vectors, is_bare
from sam.errors import LabelError, SamError
from sam.labels import positions, require_unique, show, some_positions
from sam.numerics.arrays import Floats
from sam.numerics.out_of_core import sums
from sam.projection.history import by_year, is_year
from sam.wording import figure, listing


def vector(data: Any, labels: pd.Index, what: str, against: str, *, rest: float | None = None) -> Floats:
    """One number serves for all. A dict may leave labels out only if there is a value for the `rest`."""
    if is_real(data) and not np.ndim(data):
        return np.full(len(labels), as_number(data, f"The value for the {what}"))
    if isinstance(data, Mapping) and rest is None:
        data = numbers_by_account(data, labels, what, against)
    return Vectors.of(data, labels, what, against, rest=rest or 0.0).single(what)


def amounts(data: Any, labels: pd.Index, what: str, against: str) -> Floats:
    """As `vector`, for figures such as demand, where one number could as well be meant as their sum."""
    if is_real(data) and not np.ndim(data) and len(labels) > 1 and data != 0:
        raise SamError(f"The {what} are one number. Give one for each of the {against}.")
    return vector(data, labels, what, against, rest=0.0)


def rates(data: Any, labels: pd.Index, what: str, against: str) -> Floats:
    values = vector(data, labels, what, against)
    if (wild := (values <= -1) | (values > 1)).any():
        found = (f"{show(x)} {figure(r)}" for x, r in zip(labels[wild], values[wild], strict=True))
        raise SamError(f"The {what} include {listing(found, 4)}. Give shares a year: 0.03 for 3%.")
    return values


def depreciation_rates(shares: Floats) -> Floats:
    if ((shares < 0) | (shares > 1)).any():
        raise SamError("A depreciation rate is not between 0 and 1. Give shares a year: 0.05 for 5%.")
    return shares


def discount_rate(discount: Any) -> float:
    if not 0 <= (rate := as_number(discount, "The discount rate")) <= 0.5:
        raise SamError(
            f"The discount rate is {discount!r}. Give a share a year, such as 0.03, and not a factor."
        )
    return rate


def matrix(
    data: Any, rows: pd.Index, columns: pd.Index, what: str, *, some_rows: bool = False, copy: bool = True
) -> Floats:
    """A table with these labels. With `some_rows`, a labelled one may leave out rows that are zero."""
    frame = as_frame(data, what, copy=copy)
    for i, j in np.argwhere(frame.isna().to_numpy())[:1] if np.isnan(sums(frame.to_numpy(), 0)).any() else ():
        raise SamError(
            f"Row {show(frame.index[i])}, column {show(frame.columns[j])} of the {what} is unknown (NaN). "
            "Give a number, which may be 0."
        )
    if not is_labelled(data):
        if frame.shape != (len(rows), len(columns)):
            raise LabelError(
                f"The {what} have shape {frame.shape}. Give them the shape {(len(rows), len(columns))}."
            )
        return frame.to_numpy()
    across = positions(frame.columns, columns, what=f"columns of the {what}", against="industries")
    if not copy and frame.index.identical(rows) and frame.columns.identical(columns):
        require_unique(rows, f"rows of the {what}")
        return frame.to_numpy()
    if not some_rows:
        return frame.to_numpy()[
            np.ix_(positions(frame.index, rows, what=f"rows of the {what}", against="commodities"), across)
        ]
    require_unique(frame.index, f"rows of the {what}")
    values = np.zeros((len(rows), len(columns)))
    values[some_positions(frame.index, rows, what=f"rows of the {what}", against="commodities")] = (
        frame.to_numpy()[:, across]
    )
    return values


def each_year(data: Any, years: list[Any], name: str, labels: Collection[Hashable] = ()) -> list[Any]:
    """One value for all years, or a dict or a DataArray by year. A dict of these `labels` is one value."""
    if isinstance(data, Mapping) and set(data) <= set(labels):
        if data and set(data) == set(years) and all(map(is_real, data.values())):
            raise SamError(
                f"The keys of {name} could be years or sectors. Give a list by sector, or other years."
            )
        if all(is_real(x) and not np.ndim(x) for x in data.values()):
            return [data] * len(years)
    dated = isinstance(data, Mapping) and all(map(is_year, data))
    if not dated and "year" not in getattr(data, "dims", ()):
        return [data] * len(years)
    given = by_year(data, name)
    if missing := [year for year in years if year not in given]:
        raise SamError(
            f"Argument {name} has nothing for {listing(missing)}. Give it for every year of the path."
        )
    return [given[year] for year in years]


@dataclass(frozen=True)
class Technology:
    """`B` is commodity by industry, and `D` the market shares; None in a symmetric table.

    `B` and each `table` may be the caller's own cells, so they are never written to or kept in a result.
    """

    B: Floats
    D: Floats | None
    commodities: pd.Index
    industries: pd.Index
    given: Any

    @classmethod
    def of(cls, coefficients: Any, market_shares: Any = None) -> "Technology":
        if isinstance(coefficients, SupplyUse) and market_shares is None:
            market_shares = coefficients.market_shares
        given = (
            coefficients.coefficients if isinstance(coefficients, SupplyUse | InputOutput) else coefficients
        )
        frame = as_frame(given, "coefficients", copy=False)
        rows, columns = frame.axes
        if market_shares is None:
            if len(rows) != len(columns):
                raise LabelError(
                    f"The coefficients are {len(rows):,} by {len(columns):,}. Give market_shares, to say "
                    "which industries make each commodity, or give a symmetric table."
                )
            square_order(rows, columns, "coefficients", "sector")
            return cls(matrix(given, rows, rows, "coefficients", copy=False), None, rows, rows, given)
        require_unique(rows, "commodities")
        shares = as_frame(market_shares, "market shares").T
        D = matrix(
            shares if is_labelled(market_shares) else shares.to_numpy(),
            rows,
            columns,
            "market shares, transposed,",
        ).T
        if (off := (np.abs(D.sum(axis=0) - 1) > 1e-6) & D.any(axis=0)).any():
            raise SamError(
                f"The market shares of {listing(map(show, rows[off]))} don't add up to 1. Give each "
                "industry's share of each commodity, with industries down the rows."
            )
        return cls(matrix(given, rows, columns, "coefficients"), D, rows, columns, given)

    def table(self, data: Any, what: str) -> Floats:
        """A commodity-by-industry table, such as capital.

        Few commodities are capital, so rows may be missing.
        """
        return matrix(
            oriented(data, self.given, what),
            self.commodities,
            self.industries,
            what,
            some_rows=True,
            copy=False,
        )

    def by_cell(self, data: Any, what: str) -> Floats:
        """A figure for each cell: one for all, one for each commodity (0 if a dict lacks it), or a table."""
        if is_table(data):
            return self.table(data, what)
        return vector(data, self.commodities, what, "commodities", rest=0.0)[:, None]

    def by_commodity(self, per_unit: Floats) -> Floats:
        return per_unit if self.D is None else per_unit @ self.D

    def by_industry(self, output: Floats) -> Floats:
        return output if self.D is None else self.D @ output

    def line(self, values: Floats, labels: pd.Index, name: str) -> Any:
        """A result by commodity or by industry, of the coefficients' kind."""
        if not is_labelled(self.given) and is_bare(labels):
            return values
        series = pd.Series(values, labels, name=name)
        if not hasattr(self.given, "dims"):
            return series
        return type(self.given)(series, dims=self.given.dims[labels is not self.commodities])

    def block(self, values: Floats) -> Any:
        if not is_labelled(self.given):
            return values
        frame = pd.DataFrame(values, self.commodities, self.industries, copy=False)
        return type(self.given)(frame, dims=self.given.dims) if hasattr(self.given, "dims") else frame
