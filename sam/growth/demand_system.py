"""The linear expenditure system: `p e = p c + b (mu - p'c)`, per head (Stone, IV.20 to IV.23)."""

import warnings
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import joined
from sam.accounts.operands import as_number
from sam.accounts.vectors import labels_of
from sam.errors import InfeasibleError, SamError, SamWarning
from sam.growth.growth_arguments import amounts, vector
from sam.labels import require_unique, show, some_positions
from sam.numerics.arrays import Floats
from sam.wording import figure, listing


@dataclass(frozen=True, eq=False, init=False, repr=False)
class DemandSystem:
    """Each category's `committed` quantity `c` is bought first; what money is left goes in the `shares` `b`.

    Both may change by `shares_trend` and `committed_trend` each year, from their values in `year`. The shares
    add up to 1, and their trends to 0. Quantities are amounts of money at prices of 1.
    """

    shares: pd.Series
    committed: pd.Series
    shares_trend: pd.Series
    committed_trend: pd.Series
    year: float | None

    def __init__(
        self,
        shares: Any,
        committed: Any,
        *,
        shares_trend: Any = 0.0,
        committed_trend: Any = 0.0,
        year: float | None = None,
    ) -> None:
        labels = labels_of(shares, "shares")
        given = {
            "shares": shares,
            "committed": committed,
            "shares_trend": shares_trend,
            "committed_trend": committed_trend,
        }
        for name, data in given.items():
            values = vector(data, labels, name.replace("_", " "), "categories")
            object.__setattr__(self, name, pd.Series(values, labels, name=name))
        object.__setattr__(self, "year", None if year is None else as_number(year, "The year"))
        if abs(self.shares.sum() - 1) > 1e-9 or abs(self.shares_trend.sum()) > 1e-9:
            raise SamError(
                f"The shares add up to {figure(self.shares.sum())} and their trends to "
                f"{figure(self.shares_trend.sum())}. Make those 1 and 0, so that spending adds up to its "
                "total."
            )
        if has_trend(self) and year is None:
            raise SamError(
                "Trends need the year in which the shares and committed quantities hold. Give year."
            )

    @staticmethod
    def calibrate(
        spending: Any, elasticities: Any, *, prices: Any = 1.0, frisch: float = -2.0
    ) -> "DemandSystem":
        """From one year's spending per head, for users with no series.

        elasticities: of each category to total spending. They are scaled so that their weighted mean is 1.
        frisch: minus total spending over its uncommitted part; about -2 in rich countries, lower in poor
            ones.
        """
        labels = labels_of(spending, "spending")
        spent, eta = (
            amounts(spending, labels, "amounts spent", "categories"),
            vector(elasticities, labels, "elasticities", "categories"),
        )
        if (
            (spent < 0).any()
            or (eta < 0).any()
            or not spent @ eta > 0
            or not as_number(frisch, "Argument frisch") <= -1
        ):
            raise SamError("Spending and elasticities must not be negative, and frisch must be -1 or lower.")
        if abs((mean := spent @ eta / spent.sum()) - 1) > 0.05:
            message = (
                f"The elasticities have a weighted mean of {figure(round(mean, 3))}, and were scaled to "
                "make it 1."
            )
            warnings.warn(message, SamWarning, stacklevel=2)
        b = spent * eta / (spent @ eta)
        return DemandSystem(
            pd.Series(b, labels), (spent + b * spent.sum() / frisch) / _prices(prices, labels)
        )

    @property
    def categories(self) -> pd.Index:
        return self.shares.index

    def spending(self, total: float, prices: Any = 1.0, *, year: float | None = None) -> pd.Series:
        """What is spent on each category, out of this total per head. Divide by the prices for quantities."""
        (b, c), p = tastes(self, year), _prices(prices, self.categories)
        left = as_number(total, "The total spending") - float(p @ c)
        spent = p * c + b * left
        if (below := (b * left < 0) | (spent < 0)).any():
            reason = f"The total is {figure(-left)} short of the committed spending. " * bool(left < 0)
            warnings.warn(
                f"{reason}Spending is negative, or below its committed level, on "
                f"{listing(map(show, self.categories[below]))}. The system does not describe a consumer "
                "there.",
                SamWarning,
                stacklevel=2,
            )
        return pd.Series(spent, self.categories, name="spending")

    def elasticities(
        self, total: float, prices: Any = 1.0, *, year: float | None = None
    ) -> tuple[pd.Series, pd.DataFrame]:
        """Of each quantity to total spending; and to each price, with quantities down the rows,
        uncompensated.
        """
        (b, c), p = tastes(self, year), _prices(prices, self.categories)
        spent = self.spending(total, prices, year=year).replace(0, np.nan).to_numpy()
        by_price = (np.diag(p * c) - np.outer(b, p * c)) / spent[:, None] - np.eye(len(b))
        return pd.Series(b * total / spent, self.categories, name="elasticity"), pd.DataFrame(
            by_price, self.categories, self.categories
        )

    def cost_of_living(
        self, total: float, prices: Any, base_prices: Any = 1.0, *, year: float | None = None
    ) -> float:
        """The constant-utility index: what at `prices` is as good as `total` at `base_prices`, over
        that total.
        """
        (b, c), p1, p0 = (
            tastes(self, year),
            _prices(prices, self.categories),
            _prices(base_prices, self.categories),
        )
        if (total := as_number(total, "The total spending")) <= max(float(p0 @ c), 0):
            raise InfeasibleError(
                f"A total of {figure(total)} does not cover the committed spending of "
                f"{figure(float(p0 @ c))}, so it has no level of utility to keep. Give a larger total, or "
                "an earlier year."
            )
        return float((p1 @ c + (total - p0 @ c) * np.prod((p1 / p0) ** b)) / total)

    def nest(self, groups: Mapping[Hashable, "DemandSystem"], *, year: float | None = None) -> "DemandSystem":
        """One system in which some categories are split by systems of their own, at one year's tastes.

        At prices of 1 it spends as the two stages do, whatever the total.
        """
        if not isinstance(groups, Mapping) or not all(isinstance(x, DemandSystem) for x in groups.values()):
            raise SamError("Give the groups as a dict of categories and their own DemandSystems.")
        some_positions(groups, self.categories, what="groups", against="categories")
        parts = []
        for label, share, committed in zip(self.categories, *tastes(self, year), strict=True):
            b, c = tastes(groups[label], year) if label in groups else (np.ones(1), np.zeros(1))
            parts.append(
                (
                    groups[label].categories if label in groups else [label],
                    share * b,
                    c + b * (committed - c.sum()),
                )
            )
        labels = joined(*(part[0] for part in parts))
        require_unique(labels, "categories and their parts")
        return DemandSystem(*(pd.Series(np.concatenate([part[k] for part in parts]), labels) for k in (1, 2)))

    def __repr__(self) -> str:
        names = ["shares", "committed", *["shares_trend", "committed_trend"] * has_trend(self)]
        table = pd.DataFrame({name: getattr(self, name) for name in names})
        return f"Linear expenditure system{f' in {self.year:g}' if has_trend(self) else ''}\n{table!r}"


def has_trend(system: DemandSystem) -> bool:
    return bool(system.shares_trend.any() or system.committed_trend.any())


def tastes(system: DemandSystem, year: float | None) -> tuple[Floats, Floats]:
    """The shares and the committed quantities in a year."""
    if has_trend(system) and year is None:
        raise SamError("Tastes change with time in this system. Say which year: year=...")
    t = as_number(year, "The year") - (system.year or 0) if has_trend(system) else 0.0
    b, c = system.shares + t * system.shares_trend, system.committed + t * system.committed_trend
    return b.to_numpy(), c.to_numpy()


def _prices(data: Any, labels: pd.Index) -> Floats:
    p = vector(data, labels, "prices", "categories", rest=1.0)
    if (p <= 0).any():
        raise SamError(
            f"The price of {listing(map(show, labels[p <= 0]))} is not above zero. Give an index, such as "
            "1.1."
        )
    return p
