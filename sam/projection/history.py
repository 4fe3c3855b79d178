"""Tables of coefficients by year, lined up by label."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from sam.accounts.economy import Economy, outputs_of, require_known
from sam.accounts.operands import as_number, is_labelled, is_real, numbers_by_account, oriented
from sam.accounts.supply_use import SupplyUse
from sam.accounts.two_way import Rectangle
from sam.accounts.vectors import Vectors
from sam.errors import LabelError, SamError
from sam.labels import among, places_of, positions, show
from sam.numerics.arrays import Floats
from sam.type_aliases import LargeTable, TableLike, VectorLike
from sam.wording import figure, listing

if TYPE_CHECKING:
    import xarray as xr

CoefficientsLike: TypeAlias = "Economy | TableLike | LargeTable"
TablesByYear: TypeAlias = "Mapping[Any, CoefficientsLike] | xr.DataArray"
# A dict by year, a DataFrame with a column for each year, or a DataArray with a dimension "year".
VectorsByYear: TypeAlias = "Mapping[Any, VectorLike] | pd.DataFrame | xr.DataArray"

# No industry buys this many times its output, so such a table holds flows or percentages.
_MOST_SUM = 2


@dataclass(frozen=True, eq=False)
class Coefficients:
    """One year's coefficients `A`, with its outputs if they are known.

    `D` turns the rows' outputs into the columns': market shares, a match of labels, or None.
    """

    A: Floats
    output: Floats | None
    D: Floats | None

    @property
    def weights(self) -> Floats:
        return np.ones(self.A.shape[1]) if self.output is None else self.output


@dataclass(frozen=True, eq=False)
class TableForm:
    """The labels, and the kind of object, that results take after."""

    given: Rectangle

    @classmethod
    def of(cls, table: Any, what: str) -> TableForm:
        if isinstance(table, Economy):
            require_known(table, only=(table.use, getattr(table, "make", table.use)))
        return cls(Rectangle.of(getattr(table, "coefficients", table), what).detached())

    @property
    def labels(self) -> tuple[pd.Index, pd.Index]:
        return self.given.labels

    def like(self, values: Floats) -> Any:
        thin = sparse.issparse(self.given.values)
        return self.given.table(sparse.csr_array(values) if thin else values)

    def vector(self, data: Any, axis: int, what: str) -> Floats:
        """A figure for every row, or every column."""
        against = ("rows", "columns")[axis]
        data = (
            numbers_by_account(data, self.labels[axis], what, against)
            if isinstance(data, Mapping | pd.Series)
            else data
        )
        return Vectors.of(data, self.labels[axis], what, against).single(what)

    def output(self, data: Any, what: str) -> Floats:
        x = self.vector(data, 1, what)
        if (x < 0).any():
            raise SamError(
                f"The {what} are negative for {listing(map(show, self.labels[1][x < 0]))}. Mend them."
            )
        return x

    def table(self, data: Any, what: str, output: Any = None) -> Coefficients:
        """A table of the same labels, in any order."""
        own = TableForm.of(oriented(data, self.given.given, what), what).given
        A = own.values.toarray() if sparse.issparse(own.values) else own.values
        order = [np.arange(size) for size in A.shape]
        if is_labelled(own.given) and is_labelled(self.given.given):
            order = [
                positions(
                    own.labels[k],
                    self.labels[k],
                    what=f"{noun} of the {what}",
                    against=f"other tables' {noun}",
                )
                for k, noun in enumerate(("rows", "columns"))
            ]
        elif A.shape != self.given.values.shape:
            raise LabelError(
                f"The {what} has shape {A.shape}, and another {self.given.values.shape}. Make them agree."
            )
        for i, j in np.argwhere(np.isnan(A))[:1]:
            raise SamError(
                f"In the {what}, {own.name(i, j)} is unknown. If that sector has no output, make it 0."
            )
        if (typical := np.median(np.abs(A).sum(axis=0)[A.any(axis=0)]) if A.any() else 0) > _MOST_SUM:
            raise SamError(
                f"The columns of the {what} add up to about {figure(round(typical, 2))}, so these are not "
                "coefficients. Divide each column by its output."
            )
        rows, columns = order
        x = outputs_of(data)[1][columns] if isinstance(data, Economy) else None
        x = x if output is None else self.output(output, f"outputs for the {what}")
        D = (
            data.market_shares.to_numpy()[np.ix_(columns, rows)]
            if isinstance(data, SupplyUse)
            else self._match()
        )
        return Coefficients(A[np.ix_(rows, columns)], x, D)

    def _match(self) -> Floats | None:
        """Each column makes the row of the same label. Other rows are made by nobody."""
        rows, columns = self.labels
        if not among(columns, rows).all() or (
            not is_labelled(self.given.given) and len(rows) != len(columns)
        ):
            return None
        D = np.zeros((len(columns), len(rows)))
        D[np.arange(len(columns)), places_of(columns, rows)] = 1
        return D


@dataclass(frozen=True, eq=False)
class History:
    """`years` ascend. Parts of a history share its `trends`, which depend only on the two tables compared."""

    frame: TableForm
    years: tuple[float, ...]
    tables: tuple[Coefficients, ...]
    # A copy of the latest table, of the kind that the caller gave.
    latest: Any
    trends: dict[tuple[int, int], Any] = field(default_factory=dict)

    @classmethod
    def of(cls, history: Any, output: Any) -> History:
        given, outputs = by_year(history, "history"), {} if output is None else by_year(output, "output")
        if len(given) < 2:
            raise SamError(
                "A history needs the tables of two years or more. To bring one table to newer totals, call "
                "sam.update_coefficients."
            )
        years = sorted(given)
        frame = TableForm.of(given[years[-1]], f"table for {years[-1]}")
        tables = (frame.table(given[year], f"table for {year}", outputs.get(year)) for year in years)
        found = cls(frame, tuple(years), tuple(tables), deepcopy(given[years[-1]]))
        lacking = [year for year, table in zip(years, found.tables, strict=True) if table.output is None]
        if 0 < len(lacking) < len(years) - 1 or lacking == [years[-1]]:
            raise SamError(
                f"Outputs are given for some years, but not for {listing(lacking)}. Give them for every "
                "year of the history, so that all are weighted alike."
            )
        if len(lacking) > 1:
            # The last year's outputs then weight every year.
            found = replace(
                found, tables=tuple(replace(x, output=found.tables[-1].output) for x in found.tables)
            )
        return found

    def part(self, start: int, stop: int) -> History:
        return replace(self, years=self.years[start:stop], tables=self.tables[start:stop])

    def mirrored(self) -> History:
        """With time running backwards, so that the past is projected as the future is."""
        return replace(self, years=tuple(-year for year in self.years[::-1]), tables=self.tables[::-1])


@dataclass(frozen=True, eq=False, repr=False)
class FromTables:
    """A result that remembers the latest of the tables that it was made from."""

    _last: tuple[Any, float | None] = field(kw_only=True)


def last_table(result: FromTables) -> tuple[Any, float | None]:
    """The latest table as the caller gave it, and its year. The base of an update has no year."""
    return result._last  # noqa: SLF001


def as_year(value: Any, what: str) -> float:
    """A year as a number, which is whole if it can be. The name of a sheet, such as "2012", serves too."""
    year = as_number(int(value) if isinstance(value, str) and value.strip().isdecimal() else value, what)
    return int(year) if year.is_integer() else year


def is_year(value: Any) -> bool:
    return (is_real(value) and not np.ndim(value)) or (isinstance(value, str) and value.strip().isdecimal())


def by_year(data: Any, name: str) -> dict[float, Any]:
    """A dict of years; a DataArray with a dimension "year"; or a DataFrame with a column a year."""
    if hasattr(data, "dims") and "year" in data.dims:
        data = {year: data.sel(year=year, drop=True) for year in data["year"].to_numpy().tolist()}
    elif isinstance(data, pd.DataFrame) and name != "history":
        data = dict(data.items())
    if not isinstance(data, Mapping) or not all(map(is_year, data)):
        raise SamError(f"Argument {name} takes a dict by year, such as {{2010: ..., 2015: ...}}.")
    found = {as_year(year, f"A year of {name}"): value for year, value in data.items()}
    if len(found) < len(data):
        raise SamError(f"Argument {name} gives a year twice. Keep one.")
    return found
