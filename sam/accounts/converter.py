"""Spending by category as commodities and direct inputs, and their prices as category deflators."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast, overload

import numpy as np
import pandas as pd

from sam.accounts.alignment import joined, lines, stacked
from sam.accounts.operands import as_frame
from sam.accounts.vectors import Vectors
from sam.display import as_html, plain_text
from sam.errors import SamError, SamWarning
from sam.labels import places_of, require_unique, show, some_positions
from sam.numerics.arrays import Flags, Floats
from sam.numerics.printed_precision import allowance, cell_steps
from sam.type_aliases import CaseResults, Cases, Labelled, TableLike, Unlabelled
from sam.wording import figure, listing, plural

# Shares printed to one decimal may miss 1 by a tenth, which is too much to pass over.
_MOST_ROUNDING = 0.02
_MOST_GROSS = 10


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Converter:
    """A bridge matrix: what one unit spent on each category of final demand buys.

        quantities = shares @ spending
        deflators = shares' @ commodity prices + direct' @ direct prices

    Each category's column adds up to 1 over the two tables; one that misses by its printed rounding is scaled
    to 1. An empty column is a category that can't be spent on.

    Parameters
    ----------
    shares : DataFrame, DataArray or array
        Commodity by category.
    direct : table or vector, optional
        Direct taxes, imports, labour and the like, by category.

    Attributes
    ----------
    shares, direct : DataFrame
        As given, with each category scaled to 1.

    Examples
    --------
    >>> import pandas as pd
    >>> shares = pd.DataFrame({"food": [0.75, 0.25], "travel": [0, 1]}, ["crops", "transport"])
    >>> sam.Converter(shares).quantities({"food": 100, "travel": 10}).to_dict()
    {'crops': 75.0, 'transport': 35.0}

    References
    ----------
    Barker, T. S. (1976). *CANDIDE and MDM: A Comparison of Two Large-Scale Econometric Models*. Economic
    Council of Canada, discussion paper 61.
    """

    shares: pd.DataFrame
    direct: pd.DataFrame

    def __init__(self, shares: TableLike, direct: Cases | None = None) -> None:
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
    def from_flows(cls, flows: TableLike, direct: Cases | None = None) -> Converter:
        """The converter that a year's spending implies.

        Parameters
        ----------
        flows : DataFrame, DataArray or array
            Amounts spent: commodity by category.
        direct : table or vector, optional
            Amounts spent: direct input by category.

        Returns
        -------
        Converter
            Each column divided by its total.
        """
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

    @overload
    def quantities(self, spending: Labelled | Mapping[Any, float]) -> Labelled: ...
    @overload
    def quantities(self, spending: Unlabelled) -> Any: ...
    def quantities(self, spending: Cases) -> CaseResults:
        """The commodities bought.

        Parameters
        ----------
        spending : Series, dict, DataFrame, DataArray or array
            By category, given as in `Leontief.output`.

        Returns
        -------
        Series, DataFrame, DataArray or array
            By commodity, in the kind that was given.
        """
        given = self._spending(spending)
        if (offsetting := self._offsetting() & given.values.any(axis=1)).any():
            warnings.warn(
                f"The entries of {listing(map(show, self.categories[offsetting]))} nearly cancel, so a "
                "change in its total moves each of them many times as much. It is safer given by commodity.",
                SamWarning,
                stacklevel=2,
            )
        return cast(
            CaseResults, given.like(self.shares.to_numpy() @ given.values, self.commodities, "commodity")
        )

    @overload
    def direct_inputs(self, spending: Labelled | Mapping[Any, float]) -> Labelled: ...
    @overload
    def direct_inputs(self, spending: Unlabelled) -> Any: ...
    def direct_inputs(self, spending: Cases) -> CaseResults:
        """The rest of the spending, which buys no commodity.

        Parameters
        ----------
        spending : Series, dict, DataFrame, DataArray or array
            By category, given as in `Leontief.output`.

        Returns
        -------
        Series, DataFrame, DataArray or array
            By direct input, in the kind that was given.
        """
        given = self._spending(spending)
        return cast(
            CaseResults, given.like(self.direct.to_numpy() @ given.values, self.direct.index, "input")
        )

    @overload
    def prices(
        self, commodity_prices: Labelled | Mapping[Any, float], direct_prices: Cases | None = None
    ) -> Labelled: ...
    @overload
    def prices(self, commodity_prices: Unlabelled, direct_prices: Cases | None = None) -> Any: ...
    def prices(self, commodity_prices: Cases, direct_prices: Cases | None = None) -> CaseResults:
        """Each category's deflator.

        Parameters
        ----------
        commodity_prices, direct_prices : Series, dict, DataFrame, DataArray or array
            Price indexes. Those left out of a dict, or not given, stay at 1.

        Returns
        -------
        Series, DataFrame, DataArray or array
            By category. It is NaN for one whose entries cancel, or nearly.
        """
        p = Vectors.of(commodity_prices, self.commodities, "prices", "commodities", rest=1.0)
        given = {} if direct_prices is None else direct_prices
        d = Vectors.of(given, self.direct.index, "direct prices", "direct inputs", rest=1.0)
        deflators = self.shares.to_numpy().T @ p.values + self.direct.to_numpy().T @ d.for_cases_of(p)
        deflators[self._idle() | self._offsetting()] = np.nan
        return cast(CaseResults, p.like(deflators, self.categories, "category"))

    def then(self, other: Converter) -> Converter:
        """This converter followed by another.

        Parameters
        ----------
        other : Converter
            Its categories are this one's commodities.

        Returns
        -------
        Converter
            From this one's categories to the other's commodities, with the direct inputs of both.
        """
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

    def _summary(self) -> str:
        ends = plural(len(self.categories), "category", "categories")
        ends += " to " + plural(len(self.commodities), "commodity", "commodities")
        return f"Converter from {ends}"

    @plain_text
    def __repr__(self) -> str:
        return f"{self._summary()}\n{stacked(self.shares, self.direct)!r}"

    def _repr_html_(self) -> str:
        return as_html(self._summary(), stacked(self.shares, self.direct))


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
