"""Capital coefficients, and capital stocks from past investment."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import is_table, lines, per_unit
from sam.accounts.converter import Converter, cancels
from sam.accounts.operands import as_frame
from sam.errors import SamError, SamWarning
from sam.growth.growth_arguments import amounts, matrix, vector
from sam.labels import require_unique, show
from sam.projection.history import as_year
from sam.wording import listing, percent

# The share of the capital from before the series that may be left out without a word.
_NEGLIGIBLE = 0.05


def capital_coefficients(
    stock: Any, output: Any, *, converter: Converter | None = None, flows: Any = None
) -> pd.DataFrame:
    """`K[i, j]`: the stock of commodity i per unit of industry j's output.

    stock: commodity by industry. Or asset by industry, with a `converter` from assets to commodities. Or
        each industry's total, with `flows`.
    flows: a capital-flow table, commodity by investing industry, whose columns give the stocks' make-up. For
        working stocks, the use table may serve.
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
    """The `stock` at the start of each year, up to that after the last, and the `replacements` due in it."""

    stock: pd.DataFrame
    replacements: pd.DataFrame


def capital_stock(
    investment: Any, *, lives: Any = None, depreciation: Any = None, initial: Any = None
) -> Stocks:
    """Add up past investment, at constant prices: the perpetual inventory.

    investment: a row for each asset or industry, and a column for each year. It comes into use the year
        after.
    lives: the years that each serves before it is scrapped whole. This gives the gross stock.
    depreciation: instead, the share that wears out each year. This gives the net stock.
    initial: the stock at the start of the first year. With `lives`, it is scrapped evenly over one life.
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
        rate = vector(depreciation, rows, "depreciation rates", "rows")[:, None]
        if ((rate < 0) | (rate > 1)).any():
            raise SamError("A depreciation rate is not between 0 and 1. Give shares a year: 0.05 for 5%.")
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
