"""Foreign trade in the steady state (Stone, IV.26 and IV.27)."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.operands import as_number
from sam.errors import SamError
from sam.growth.growth_arguments import Technology, amounts, rates, vector
from sam.labels import show
from sam.numerics.arrays import Floats
from sam.wording import figure, listing

_SUMS = pd.Index(["balance", "direct imports"])


@dataclass(frozen=True, eq=False)
class Trade:
    """Exports and their `growth`, by commodity, and one of two rules for competitive imports.

    shares: imports are these fixed shares of each commodity's use at home. Exports are all made at home.
    balance: imports take what money is left once this balance of trade is met. Each commodity's are its
        `intercepts`, whose values add up to 0, and its `slopes` times that money, which add up to 1.

    complementary: imports that are not made at home, per unit of each industry's output.
    direct_imports: what final users spend on such imports. It grows at `direct_growth`.
    prices, foreign_prices, complementary_prices: of exports, and of the two kinds of imports. 1 by default.
    """

    exports: Any
    growth: Any
    _: KW_ONLY
    shares: Any = None
    balance: float | None = None
    balance_growth: float = 0.0
    slopes: Any = None
    intercepts: Any = 0.0
    complementary: Any = 0.0
    direct_imports: float = 0.0
    direct_growth: float = 0.0
    prices: Any = 1.0
    foreign_prices: Any = 1.0
    complementary_prices: Any = 1.0

    def __post_init__(self) -> None:
        if (self.shares is None) == (self.balance is None) or (self.balance is None) != (self.slopes is None):
            raise SamError(
                "Give one rule for imports: shares; or balance, with the slopes that share the money out."
            )
        if self.balance is None and (
            self.balance_growth or np.any(np.asarray(self.intercepts, dtype=object) != 0)
        ):
            raise SamError("Intercepts and balance_growth belong to the rule with a balance. Leave them out.")


class TradeFlows:
    """A `Trade` as arrays. Competitive imports are `share * home use + a1 + u * money left`."""

    def __init__(self, trade: Trade | None, technology: Technology) -> None:
        if not isinstance(trade, Trade | None):
            raise SamError("Argument trade takes a sam.Trade.")
        trade = trade or Trade(0, 0, shares=0)
        sold, makers = (technology.commodities, "commodities"), (technology.industries, "industries")
        self.x = amounts(trade.exports, sold[0], "exports", sold[1])
        self.rates = rates(trade.growth, sold[0], "growth rates of exports", sold[1])
        self.p, self.p1, p2 = (
            vector(data, labels, what, noun, rest=1.0)
            for data, what, (labels, noun) in (
                (trade.prices, "prices", sold),
                (trade.foreign_prices, "foreign prices", sold),
                (trade.complementary_prices, "prices of complementary imports", makers),
            )
        )
        if min(self.p.min(), self.p1.min(), p2.min()) <= 0:
            raise SamError("A price in the trade is not above zero. Give price indexes, such as 1.1.")
        self.a3 = vector(trade.complementary, makers[0], "complementary imports", makers[1], rest=0.0)
        self._cost, self._technology = technology.by_commodity((self.a3 * p2)[None])[0], technology
        self.share, slopes, self.a1 = (
            vector(0 if data is None else data, sold[0], what, sold[1], rest=0.0)
            for data, what in (
                (trade.shares, "import shares"),
                (trade.slopes, "slopes"),
                (trade.intercepts, "intercepts"),
            )
        )
        self.u = slopes / self.p1
        sums = (trade.balance or 0, trade.direct_imports, trade.balance_growth, trade.direct_growth)
        self.balance, self.direct, *growth = (
            as_number(x, "A sum or a growth rate in the trade") for x in sums
        )
        self._growth = rates(growth, _SUMS, "growth rates in the trade", "sums")
        if (wild := (self.share < 0) | (self.share > 1)).any():
            raise SamError(
                f"The import shares of {listing(map(show, sold[0][wild]))} are not between 0 and 1. Mend "
                "them."
            )
        if trade.balance is not None:
            spent = float(self.p1 @ self.a1)
            if abs(slopes.sum() - 1) > 1e-9 or abs(spent) > 1e-9 * (self.p1 @ np.abs(self.a1)):
                raise SamError(
                    f"The slopes add up to {figure(slopes.sum())}, and the intercepts at foreign prices to "
                    f"{figure(spent)}. Make those 1 and 0, or the balance of trade can't be met."
                )

    def coefficients(self, A: Floats) -> Floats:
        """Money spent on complementary imports is lost to competitive ones, which must then be made
        at home.
        """
        opened: Floats = (1 - self.share)[:, None] * A if self.share.any() else A
        return opened + np.outer(self.u, self._cost) if self.u.any() else opened

    def components(self) -> tuple[Floats, Floats]:
        """What trade adds to the demand for home output, with a column for each growth rate."""
        levels, place = np.unique(self.rates, return_inverse=True)
        exports = np.zeros((len(self.x), len(levels)))
        exports[np.arange(len(self.x)), place] = self.x
        exports -= np.outer(self.u, self.p @ exports)
        others = np.column_stack([self.u * self.balance, self.u * self.direct, -self.a1])
        return np.hstack([exports, others]), np.concatenate([levels, self._growth, [0.0]])

    def imports(self, q: Floats, home_use: Floats) -> tuple[Floats, Floats, float]:
        """Competitive and complementary imports, and the balance of trade that they leave."""
        left = self.p @ self.x - self._cost @ q - self.direct
        m1 = self.share * home_use + self.a1 + self.u * (left - self.balance)
        return m1, self.a3 * self._technology.by_industry(q), float(left - self.p1 @ m1)
