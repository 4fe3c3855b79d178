"""The linear expenditure system: `p e = p c + b (mu - p'c)`, per head (Stone, IV.20 to IV.23)."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import joined
from sam.accounts.operands import as_number
from sam.accounts.vectors import labels_of
from sam.display import as_html, plain_text
from sam.errors import InfeasibleError, SamError, SamWarning
from sam.growth.growth_arguments import amounts, vector
from sam.labels import require_unique, show, some_positions
from sam.numerics.arrays import Floats
from sam.type_aliases import NumberOrVector, VectorLike
from sam.wording import figure, listing


@dataclass(frozen=True, eq=False, init=False, repr=False)
class DemandSystem:
    """The linear expenditure system (Stone-Geary), per head.

    Each category's committed quantity `c` is bought first. What is left of total spending `mu` goes in the
    marginal shares `b`. At prices `p`, the quantities `e` are given by

    ```
    p e = p c + b (mu - p'c)
    ```

    Quantities are amounts of money at prices of 1.

    Parameters
    ----------
    shares : vector
        `b`, by category. They add up to 1.
    committed : float or vector
        `c`, by category.
    shares_trend : float or vector
        The change in the shares each year. These add up to 0.
    committed_trend : float or vector
        The change in the committed quantities each year.
    year : float, optional
        The year in which `shares` and `committed` hold. Trends need it.

    Attributes
    ----------
    shares, committed, shares_trend, committed_trend : Series
        As given, by category.
    year : float or None
        As given.
    categories : Index
        The labels of the categories.

    Examples
    --------
    >>> system = sam.DemandSystem({"food": 0.2, "other": 0.8}, {"food": 30, "other": 10})
    >>> system.spending(100).round(1).to_dict()
    {'food': 42.0, 'other': 58.0}
    >>> round(system.cost_of_living(100, {"food": 1.1}), 3)
    1.042

    References
    ----------
    Richard Stone (1963), *The Analysis of Economic Systems*, equations (IV.20) to (IV.23).
    """

    shares: pd.Series
    committed: pd.Series
    shares_trend: pd.Series
    committed_trend: pd.Series
    year: float | None

    def __init__(
        self,
        shares: VectorLike,
        committed: NumberOrVector,
        *,
        shares_trend: NumberOrVector = 0.0,
        committed_trend: NumberOrVector = 0.0,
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
        spending: VectorLike,
        elasticities: NumberOrVector,
        *,
        prices: NumberOrVector = 1.0,
        frisch: float = -2.0,
    ) -> DemandSystem:
        """Make a system from one year's spending, for users with no series.

        Parameters
        ----------
        spending : vector
            Per head, by category.
        elasticities : float or vector
            Of each category to total spending. They are scaled so that their weighted mean is 1.
        prices : float or vector
            That year's price indexes.
        frisch : float
            The Frisch parameter: minus total spending over its uncommitted part. It is about -2 in rich
            countries, and lower in poor ones.

        Returns
        -------
        DemandSystem
            One that gives back this spending at these prices.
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
        """The labels of the categories."""
        return self.shares.index

    def spending(self, total: float, prices: NumberOrVector = 1.0, *, year: float | None = None) -> pd.Series:
        """Work out what is spent on each category.

        Parameters
        ----------
        total : float
            Total spending per head.
        prices : float or vector
            Price indexes. Those that a dict leaves out are 1.
        year : float, optional
            The year whose tastes apply. A system with trends needs it.

        Returns
        -------
        Series
            Spending per head. Divide by the prices for quantities.
        """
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
        self, total: float, prices: NumberOrVector = 1.0, *, year: float | None = None
    ) -> tuple[pd.Series, pd.DataFrame]:
        """Work out the elasticities of demand at this total and these prices.

        Parameters
        ----------
        total : float
            Total spending per head.
        prices : float or vector
            Price indexes. Those that a dict leaves out are 1.
        year : float, optional
            The year whose tastes apply. A system with trends needs it.

        Returns
        -------
        Series
            The elasticity of each quantity to total spending.
        DataFrame
            The uncompensated elasticities to each price, with quantities down the rows.
        """
        (b, c), p = tastes(self, year), _prices(prices, self.categories)
        spent = self.spending(total, prices, year=year).replace(0, np.nan).to_numpy()
        by_price = (np.diag(p * c) - np.outer(b, p * c)) / spent[:, None] - np.eye(len(b))
        return pd.Series(b * total / spent, self.categories, name="elasticity"), pd.DataFrame(
            by_price, self.categories, self.categories
        )

    def cost_of_living(
        self,
        total: float,
        prices: NumberOrVector,
        base_prices: NumberOrVector = 1.0,
        *,
        year: float | None = None,
    ) -> float:
        """Work out the constant-utility index of the cost of living.

        ```
        index = (p1'c + (mu - p0'c) prod((p1 / p0)^b)) / mu
        ```

        Parameters
        ----------
        total : float
            `mu`, the spending per head at the base prices.
        prices : float or vector
            `p1`, the new price indexes. Those that a dict leaves out are 1.
        base_prices : float or vector
            `p0`, the old ones.
        year : float, optional
            The year whose tastes apply. A system with trends needs it.

        Returns
        -------
        float
            What at `prices` is as good as `total` at `base_prices`, over that total.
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

    def nest(self, groups: Mapping[Any, DemandSystem], *, year: float | None = None) -> DemandSystem:
        """Split some categories by systems of their own.

        Parameters
        ----------
        groups : dict of DemandSystem
            For each category to be split, the system over its parts.
        year : float, optional
            The year whose tastes apply. A system with trends needs it.

        Returns
        -------
        DemandSystem
            One system, with no trends. At prices of 1 it spends as the two stages do, whatever the total.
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

    def _headline(self) -> str:
        return "Linear expenditure system" + (f" in {self.year:g}" if has_trend(self) else "")

    def _table(self) -> pd.DataFrame:
        names = ["shares", "committed", *["shares_trend", "committed_trend"] * has_trend(self)]
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def _notes(self) -> list[str]:
        return []

    @plain_text
    def __repr__(self) -> str:
        return "\n".join([self._headline(), repr(self._table()), *self._notes()])

    def _repr_html_(self) -> str:
        return as_html(self._headline(), self._table(), notes=self._notes())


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
