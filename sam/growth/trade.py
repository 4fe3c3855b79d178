"""Foreign trade in the steady state (Stone, IV.26 and IV.27)."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from sam.accounts.operands import as_number, snapshot
from sam.display import as_html
from sam.errors import SamError
from sam.growth.growth_arguments import Technology, amounts, rates, vector
from sam.labels import show
from sam.numerics.arrays import Floats
from sam.type_aliases import NumberOrVector
from sam.wording import figure, listing

_SUMS = pd.Index(["balance", "direct imports"])


@dataclass(frozen=True, eq=False)
class Trade:
    """Exports, and one of two rules for competitive imports, for `steady_state`.

    Competitive imports are of commodities that are also made at home. Either they are fixed `shares` of use
    at home, or they take what money is left once a `balance` of trade is met:

    ```
    imports = shares * use at home
    imports = intercepts + slopes * money left / foreign_prices
    ```

    Parameters
    ----------
    exports : vector
        By commodity. They are all made at home.
    growth : float or vector
        The growth of exports, each year.
    shares : float or vector, optional
        The share of each commodity's use at home that is imported.
    balance : float, optional
        Instead of `shares`, the balance of trade to be met. It needs `slopes`.
    balance_growth : float
        The growth of that balance, each year.
    slopes : vector, optional
        Each commodity's share of the money that is left. They add up to 1.
    intercepts : vector
        Each commodity's imports if no money is left. Their values at foreign prices add up to 0.
    complementary : float or vector
        Imports of what is not made at home, per unit of each industry's output.
    direct_imports : float
        What final users spend on such imports.
    direct_growth : float
        The growth of that spending, each year.
    prices : float or vector
        The price indexes of exports.
    foreign_prices : float or vector
        Those of competitive imports.
    complementary_prices : float or vector
        Those of complementary imports, by industry.

    Attributes
    ----------
    exports, growth, shares, balance, slopes, intercepts : object
        As given, like all the other arguments. They are matched with a table's labels when it is solved.

    Examples
    --------
    >>> trade = sam.Trade(exports=[60], growth=0.03, shares=0.2)
    >>> state = sam.steady_state([[0.5]], [[1.5]], [91], 0.03, trade=trade)
    >>> state.imports.round(1).tolist(), round(state.trade_balance, 1)
    ([43.9], 16.1)

    References
    ----------
    Richard Stone (1963), *The Analysis of Economic Systems*, equations (IV.26) and (IV.27).
    """

    exports: NumberOrVector
    growth: NumberOrVector
    _: KW_ONLY
    shares: NumberOrVector | None = None
    balance: float | None = None
    balance_growth: float = 0.0
    slopes: NumberOrVector | None = None
    intercepts: NumberOrVector = 0.0
    complementary: NumberOrVector = 0.0
    direct_imports: float = 0.0
    direct_growth: float = 0.0
    prices: NumberOrVector = 1.0
    foreign_prices: NumberOrVector = 1.0
    complementary_prices: NumberOrVector = 1.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, snapshot(value))
        if (self.shares is None) == (self.balance is None) or (self.balance is None) != (self.slopes is None):
            raise SamError(
                "Give one rule for imports: shares; or balance, with the slopes that share the money out."
            )
        if self.balance is None and (
            self.balance_growth or np.any(np.asarray(self.intercepts, dtype=object) != 0)
        ):
            raise SamError("Intercepts and balance_growth belong to the rule with a balance. Leave them out.")

    def _repr_html_(self) -> str:
        rule = "fixed import shares" if self.balance is None else "a given balance"
        given = {name: f"{x!s:.200}" for name, x in vars(self).items() if x is not None}
        return as_html(f"Foreign trade with {rule}", pd.Series(given, name="value"))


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
