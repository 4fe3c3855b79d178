"""Capital coefficients, and capital stocks from past investment."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sam.accounts.alignment import is_table, lines, per_unit
from sam.accounts.converter import Converter, cancels
from sam.accounts.operands import as_frame
from sam.display import as_html
from sam.errors import SamError, SamWarning
from sam.growth.growth_arguments import amounts, depreciation_rates, matrix, vector
from sam.labels import require_unique, show
from sam.projection.history import as_year
from sam.type_aliases import NumberOrVector, TableLike, VectorLike
from sam.wording import listing, percent

# The share of the capital from before the series that may be left out without a word.
_NEGLIGIBLE = 0.05


def capital_coefficients(
    stock: TableLike | VectorLike,
    output: VectorLike,
    *,
    converter: Converter | None = None,
    flows: TableLike | None = None,
) -> pd.DataFrame:
    """Work out the capital that a unit of each industry's output needs.

    ```
    K[i, j] = stock of commodity i in industry j / output of industry j
    ```

    Parameters
    ----------
    stock : table or vector
        Commodity by industry. Or asset by industry, with a `converter`. Or each industry's total, with
        `flows`.
    output : vector
        By industry.
    converter : Converter, optional
        From assets to commodities.
    flows : table, optional
        A capital-flow table, commodity by investing industry, whose columns give the stocks' make-up. For
        working stocks, the use table may serve.

    Returns
    -------
    DataFrame
        `K`, commodity by industry.

    Examples
    --------
    >>> import pandas as pd
    >>> stock = pd.DataFrame({"farms": [60, 20], "mills": [100, 300]}, ["buildings", "machines"])
    >>> sam.capital_coefficients(stock, {"farms": 40, "mills": 200})
               farms  mills
    buildings    1.5    0.5
    machines     0.5    1.5
    """
    if flows is not None:
        if converter is not None or is_table(stock):
            raise SamError("With flows, give each industry's total stock, and no converter.")
        bought = as_frame(flows, "capital flows")
        cells = matrix(bought, bought.index, bought.columns, "capital flows")
        totals = lines(stock, bought.columns, 1, "stocks", "industries").to_numpy()[0]
        if (idle := cancels(cells) & (totals != 0)).any():
            raise SamError(
                f"The capital flows show no investment by {listing(map(show, bought.columns[idle]))}, so "
                "the make-up of its stock is unknown. Copy the column of a like industry."
            )
        table = bought * np.divide(totals, cells.sum(axis=0), out=np.zeros(len(totals)), where=totals != 0)
    elif converter is None or isinstance(converter, Converter):
        table = as_frame(stock, "stocks")
        table = (
            table if converter is None else pd.DataFrame(converter.quantities(stock), columns=table.columns)
        )
    else:
        raise SamError("Argument converter takes a sam.Converter. Make one with Converter.from_flows.")
    require_unique(table.columns, "industries")
    matrix(table, table.index, table.columns, "stocks")
    return per_unit(table, vector(output, table.columns, "outputs", "industries"), "industry")


@dataclass(frozen=True, eq=False)
class Stocks:
    """Capital stocks from past investment.

    Attributes
    ----------
    stock : DataFrame
        The stock at the start of each year, up to the year after the last.
    replacements : DataFrame
        What wears out or is scrapped in each of those years.
    """

    stock: pd.DataFrame
    replacements: pd.DataFrame

    def _repr_html_(self) -> str:
        return as_html("Capital stock at the start of each year", self.stock)


def capital_stock(
    investment: TableLike,
    *,
    lives: NumberOrVector | None = None,
    depreciation: NumberOrVector | None = None,
    initial: VectorLike | None = None,
) -> Stocks:
    """Add up past investment into capital stocks, by the perpetual inventory method.

    ```
    stock[t+1] = stock[t] + investment[t] - replacements[t]
    ```

    Parameters
    ----------
    investment : table
        At constant prices, with a row for each asset or industry, and a column for each year. It comes into
        use the year after.
    lives : float or vector, optional
        The years that each row serves before it is scrapped whole. This gives the gross stock.
    depreciation : float or vector, optional
        Instead of `lives`, the share that wears out each year. This gives the net stock.
    initial : vector, optional
        The stock at the start of the first year. With `lives`, it is scrapped evenly over one life.

    Returns
    -------
    Stocks
        With the `stock` at the start of each year, and the `replacements` due in it.

    Examples
    --------
    >>> import pandas as pd
    >>> investment = pd.DataFrame({2020: [20], 2021: [30]}, ["machines"])
    >>> sam.capital_stock(investment, depreciation=0.1, initial=[100]).stock
               2020   2021   2022
    machines  100.0  110.0  129.0
    """
    if (lives is None) == (depreciation is None):
        raise SamError("Give either lives or depreciation, to say how capital wears out.")
    frame = as_frame(investment, "investment")
    frame.columns = pd.Index(
        [as_year(year, "A column of investment, which is a year,") for year in frame.columns]
    )
    frame = frame.sort_index(axis=1)
    if frame.empty or (np.diff(frame.columns) != 1).any():
        raise SamError("Give investment with a column for every year, and no gaps.")
    bought, rows, n = matrix(frame, frame.index, frame.columns, "investment"), frame.index, frame.shape[1]
    ages = np.arange(n + 2)
    if lives is not None:
        life = vector(lives, rows, "lives", "rows")[:, None]
        if (life < 1).any():
            raise SamError(
                "A life is under one year. Give lives in years, such as 25; for rates, give depreciation."
            )
        left, old = np.clip(life - ages, 0, 1), np.clip(1 - ages / life, 0, 1)
    else:
        rate = depreciation_rates(vector(depreciation, rows, "depreciation rates", "rows")[:, None])
        left = old = (1 - rate) ** ages
    stock = old * (0.0 if initial is None else amounts(initial, rows, "initial stocks", "rows")[:, None])
    for t in range(n):
        stock[:, t + 1 :] += bought[:, [t]] * left[:, : n + 1 - t]
    if initial is None and (short := old[:, n] > _NEGLIGIBLE).any():
        found = (f"{show(x)} ({percent(share)})" for x, share in zip(rows[short], old[short, n], strict=True))
        warnings.warn(
            f"Capital from before {frame.columns[0]} is left out, though this much of it would still stand "
            f"at the end: {listing(found)}. Give a longer series, or the initial stock.",
            SamWarning,
            stacklevel=2,
        )
    years = pd.Index([*frame.columns, int(frame.columns[-1]) + 1])
    worn = np.pad(bought, ((0, 0), (0, 1))) - np.diff(stock, axis=1)
    return Stocks(pd.DataFrame(stock[:, :-1], rows, years), pd.DataFrame(worn, rows, years))
