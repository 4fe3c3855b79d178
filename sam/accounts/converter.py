"""Spending by category as commodities and direct inputs, and their prices as category deflators."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import joined, lines, stacked
from sam.accounts.operands import as_frame
from sam.accounts.vectors import Vectors
from sam.errors import SamError, SamWarning
from sam.labels import places_of, require_unique, show, some_positions
from sam.numerics.arrays import Flags, Floats
from sam.numerics.printed_precision import allowance, cell_steps
from sam.wording import figure, listing, plural

# Shares printed to one decimal may miss 1 by a tenth, which is too much to pass over.
_MOST_ROUNDING = 0.02
_MOST_GROSS = 10


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Converter:
    """What one unit spent on each category buys.

    shares: commodity by category.
    direct: direct taxes, imports, labour and the like, by category.

    Each category's column adds up to 1 over the two; one that misses by its printed rounding is scaled to 1.
    An empty column is a category that can't be spent on.
    """

    shares: pd.DataFrame
    direct: pd.DataFrame

    def __init__(self, shares: Any, direct: Any = None) -> None:
        blocks = _blocks(shares, direct, "shares")
        cells = stacked(*blocks).to_numpy()
        sums, steps = cells.sum(axis=0), cell_steps(cells)
        rounding = np.clip(allowance(steps.sum(axis=0), (steps**2).sum(axis=0)), 1e-9, _MOST_ROUNDING)
        if (off := (np.abs(sums - 1) > rounding) & cells.any(axis=0)).any():
            found = (f"{show(x)} {figure(s)}" for x, s in zip(blocks[0].columns[off], sums[off], strict=True))
            raise SamError(
                f"Each category's shares, with its direct inputs, must add up to 1. These don't: "
                f"{listing(found, 5)}. Categories go across the columns. For amounts of money, call "
                "Converter.from_flows."
            )
        for name, block in zip(("shares", "direct"), blocks, strict=True):
            object.__setattr__(self, name, block / np.where(sums == 0, 1, sums))

    @classmethod
    def from_flows(cls, flows: Any, direct: Any = None) -> "Converter":
        """From a year's spending: commodity by category, and direct input by category."""
        blocks = _blocks(flows, direct, "flows")
        cells = stacked(*blocks).to_numpy()
        if (idle := cancels(cells)).any():
            warnings.warn(
                f"Spending adds up to zero for {listing(map(show, blocks[0].columns[idle]))}, so there are "
                "no shares for it, and it can't be spent on.",
                SamWarning,
                stacklevel=2,
            )
        scale = np.divide(1, cells.sum(axis=0), out=np.zeros(len(idle)), where=~idle)
        return cls(blocks[0] * scale, blocks[1] * scale)

    @property
    def categories(self) -> pd.Index:
        return self.shares.columns

    @property
    def commodities(self) -> pd.Index:
        return self.shares.index

    def quantities(self, spending: Any) -> Any:
        """The commodities bought. `spending` is by category, given as in `Leontief.output`."""
        given = self._spending(spending)
        if (offsetting := self._offsetting() & given.values.any(axis=1)).any():
            warnings.warn(
                f"The entries of {listing(map(show, self.categories[offsetting]))} nearly cancel, so a "
                "change in its total moves each of them many times as much. It is safer given by commodity.",
                SamWarning,
                stacklevel=2,
            )
        return given.like(self.shares.to_numpy() @ given.values, self.commodities, "commodity")

    def direct_inputs(self, spending: Any) -> Any:
        """The rest of the spending, which buys no commodity."""
        given = self._spending(spending)
        return given.like(self.direct.to_numpy() @ given.values, self.direct.index, "input")

    def prices(self, commodity_prices: Any, direct_prices: Any = None) -> Any:
        """Each category's deflator, from price indexes. Those left out of a dict, or not given, stay at 1.

        It is NaN for a category whose entries cancel, or nearly.
        """
        p = Vectors.of(commodity_prices, self.commodities, "prices", "commodities", rest=1.0)
        given = {} if direct_prices is None else direct_prices
        d = Vectors.of(given, self.direct.index, "direct prices", "direct inputs", rest=1.0)
        deflators = self.shares.to_numpy().T @ p.values + self.direct.to_numpy().T @ d.for_cases_of(p)
        deflators[self._idle() | self._offsetting()] = np.nan
        return p.like(deflators, self.categories, "category")

    def then(self, other: "Converter") -> "Converter":
        """This converter followed by another, whose categories are this one's commodities."""
        if not isinstance(other, Converter):
            raise SamError("Only a Converter can follow a Converter. Make one with Converter.from_flows.")
        between = np.zeros((len(other.categories), len(self.categories)))
        what, against = "first converter's commodities", "categories of the next"
        between[some_positions(self.commodities, other.categories, what=what, against=against)] = self.shares
        other._require_shares(between)
        names = joined(self.direct.index, [x for x in other.direct.index if x not in set(self.direct.index)])
        direct = np.zeros((len(names), len(self.categories)))
        direct[: len(self.direct)] = self.direct
        direct[places_of(other.direct.index, names)] += other.direct.to_numpy() @ between
        return Converter(
            pd.DataFrame(other.shares.to_numpy() @ between, other.commodities, self.categories),
            pd.DataFrame(direct, names, self.categories),
        )

    def _idle(self) -> Flags:
        return ~np.asarray(stacked(self.shares, self.direct).to_numpy().any(axis=0))

    def _offsetting(self) -> Flags:
        """Categories, such as changes in stocks, whose purchases and sales nearly cancel."""
        return np.asarray(np.abs(stacked(self.shares, self.direct).to_numpy()).sum(axis=0) > _MOST_GROSS)

    def _require_shares(self, spending: Floats) -> None:
        if (lost := self._idle() & spending.any(axis=1)).any():
            raise SamError(
                f"The converter has no shares for {listing(map(show, self.categories[lost]))}, so what is "
                "spent there would be lost. Give it shares, or give the spending by commodity."
            )

    def _spending(self, spending: Any) -> Vectors:
        given = Vectors.of(spending, self.categories, "amounts spent", "categories")
        self._require_shares(given.values)
        return given

    def __repr__(self) -> str:
        ends = plural(len(self.categories), "category", "categories")
        ends += " to " + plural(len(self.commodities), "commodity", "commodities")
        return f"Converter from {ends}\n{stacked(self.shares, self.direct)!r}"


def cancels(cells: Floats) -> Flags:
    """The columns that are empty or add up to zero."""
    zero: Flags = np.abs(cells.sum(axis=0)) <= 1e-6 * np.abs(cells).sum(axis=0)
    return zero


def _blocks(main: Any, direct: Any, what: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    frame = as_frame(main, what)
    require_unique(frame.index, "commodities")
    require_unique(frame.columns, "categories")
    rest = lines(direct, frame.columns, 1, "direct inputs", "categories")
    for block in (frame, rest):
        for i, j in np.argwhere(block.isna().to_numpy())[:1]:
            raise SamError(
                f"Row {show(block.index[i])}, column {show(block.columns[j])} of the converter is unknown "
                "(NaN). Give a number, which may be 0."
            )
    return frame, rest
