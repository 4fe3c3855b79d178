"""What one unit of each of several activities buys, and what that costs at any prices."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sam.numerics.arrays import Floats, ratio

# The rows of direct inputs, which are no commodities.
PAY, PROFIT, DEPRECIATION, IMPORTS, TAXES, OTHER = range(6)
# A basket whose net cost is under this share of its gross has no value for taxes to be a rate of.
_CANCELS = 0.1


@dataclass(frozen=True, eq=False)
class Basket:
    """`goods` is commodity by activity, and `direct` has the six rows above, at the base year's prices.

    Taxes and other items are `rates` on the rest of the cost; where that cancels, `levies` that follow the
    wage.

    Prices come as a vector, or as rows of vectors, of the commodities, then the wage, then direct imports.
    `capital` is the price index that profit and depreciation follow.
    """

    labels: pd.Index
    goods: Floats
    direct: Floats
    rates: Floats
    levies: Floats

    @classmethod
    def of(cls, labels: pd.Index, goods: Floats, direct: Floats) -> "Basket":
        untaxed = np.vstack([goods, direct[:TAXES]])
        net = untaxed.sum(axis=0)
        rated = np.abs(net) > _CANCELS * np.abs(untaxed).sum(axis=0)
        return cls(labels, goods, direct, ratio(direct[TAXES:] * rated, net), direct[TAXES:] * ~rated)

    @property
    def size(self) -> Floats:
        """The cost of a unit in the base year."""
        size: Floats = self.goods.sum(axis=0) + self.direct.sum(axis=0)
        return size

    def _untaxed(self, prices: Floats, capital: Floats) -> Floats:
        wage, foreign, own = prices[..., -2, None], prices[..., -1, None], self.direct
        charges = (own[PROFIT] + own[DEPRECIATION]) * capital
        cost: Floats = prices[..., :-2] @ self.goods + wage * own[PAY] + foreign * own[IMPORTS] + charges
        return cost

    def price(self, prices: Floats, capital: Floats) -> Floats:
        levied = prices[..., -2, None] * self.levies.sum(axis=0)
        price: Floats = self._untaxed(prices, capital) * (1 + self.rates.sum(axis=0)) + levied
        return price

    def bill(self, volumes: Floats, prices: Floats, capital: Floats) -> tuple[Floats, Floats]:
        """What these volumes pay for each commodity, and for each direct input."""
        wage, foreign = prices[-2:]
        indexes = np.array(np.broadcast_arrays(wage, capital, capital, foreign, volumes)[:TAXES])
        taxes = self.rates * self._untaxed(prices, capital) + self.levies * wage
        return prices[:-2, None] * self.goods * volumes, np.vstack(
            [self.direct[:TAXES] * indexes, taxes]
        ) * volumes

    def index(self, volumes: Floats, prices: Floats, capital: Floats) -> Floats:
        """The price index of the mix of activities in each column of `volumes`."""
        return ratio(self.price(prices, capital) @ volumes, self.size @ volumes)
