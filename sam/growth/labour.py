"""Whom each industry must employ in a later year, under three rules."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.operands import as_frame, as_number
from sam.accounts.vectors import labels_of
from sam.balancing.ras import ras
from sam.display import as_html, plain_text
from sam.errors import SamError, SamWarning
from sam.growth.growth_arguments import amounts, matrix, rates, vector
from sam.growth.labour_rules import Ces, by_productivity, by_returns
from sam.labels import show
from sam.numerics.arrays import Floats, ratio
from sam.type_aliases import NumberOrVector, TableLike, VectorLike
from sam.wording import figure, listing, percent


@dataclass(frozen=True, eq=False, repr=False)
class Labour:
    """Employment by industry in a later year, under one of three rules.

    Make one with `from_productivity`, `from_returns` or `from_ces`. Each takes the base year's employment and
    net output, and the later net output. With a labour `supply`, one factor common to all industries makes
    employment equal it.

    Parameters
    ----------
    employment : Series
        By industry, in the later year.
    productivity_growth : Series
        The yearly growth of output per head that this implies.
    factor : float
        The common factor. It is 1 if no supply is given.

    Attributes
    ----------
    employment, productivity_growth : Series
        By industry, as the rule found them.
    factor : float
        What the rule was scaled by, to meet the supply.

    Examples
    --------
    >>> employed, output = {"farms": 50, "mills": 30}, {"farms": 100, "mills": 200}
    >>> later = {"farms": 110, "mills": 300}
    >>> labour = sam.Labour.from_productivity(employed, output, later, years=10, growth=0.02)
    >>> labour.employment.round(1).to_dict()
    {'farms': 45.1, 'mills': 36.9}

    References
    ----------
    Richard Stone (1963), *The Analysis of Economic Systems*, equations (IV.11) to (IV.19).
    """

    employment: pd.Series
    productivity_growth: pd.Series
    factor: float

    @classmethod
    def from_productivity(
        cls,
        employment: VectorLike,
        output: VectorLike,
        later_output: VectorLike,
        *,
        years: float,
        growth: NumberOrVector,
        supply: float | None = None,
    ) -> Labour:
        """Let output per head grow at given rates.

        Parameters
        ----------
        employment, output : vector
            The base year's employment and net output, by industry.
        later_output : vector
            The later net output, at the same prices.
        years : float
            The years between the two.
        growth : float or vector
            Of output per head, each year.
        supply : float, optional
            The total to be employed. The factor that meets it multiplies the later level of productivity.

        Returns
        -------
        Labour
            The later `employment`, with its `productivity_growth` and `factor`.
        """
        base = _Industries(employment, output, later_output, years)
        gain = (1 + rates(growth, base.labels, "productivity growth rates", "industries")) ** base.years
        return base.result(*by_productivity(base.l * base.growth / gain, _supply(supply)))

    @classmethod
    def from_returns(
        cls,
        employment: VectorLike,
        output: VectorLike,
        later_output: VectorLike,
        *,
        years: float,
        investment: VectorLike,
        returns: NumberOrVector,
        wages: NumberOrVector,
        supply: float | None = None,
    ) -> Labour:
        """Let new plant save labour, by Stone's rule (IV.19).

        ```
        change in employment = (change in net output - returns * investment) / wages
        ```

        Parameters
        ----------
        employment, output : vector
            The base year's employment and net output, by industry.
        later_output : vector
            The later net output, at the same prices.
        years : float
            The years between the two.
        investment : vector
            Gross, over all the years.
        returns : float or vector
            The rate of return on new plant, in its first year.
        wages : float or vector
            Per head, at the prices of output.
        supply : float, optional
            The total to be employed. The factor that meets it multiplies the rates of return.

        Returns
        -------
        Labour
            The later `employment`, with its `productivity_growth` and `factor`.
        """
        base = _Industries(employment, output, later_output, years)
        w = base.positive(wages, "wages")
        saved = (
            rates(returns, base.labels, "rates of return", "industries")
            * base.amounts(investment, "amounts invested")
            / w
        )
        return base.result(*by_returns(base.l + (base.later - base.y) / w, saved, _supply(supply)))

    @classmethod
    def from_ces(
        cls,
        employment: VectorLike,
        output: VectorLike,
        later_output: VectorLike,
        *,
        years: float,
        capital: NumberOrVector,
        later_capital: NumberOrVector,
        capital_share: NumberOrVector,
        substitution: NumberOrVector,
        growth: NumberOrVector = 0.0,
        supply: float | None = None,
    ) -> Labour:
        """Solve a CES production function (IV.11), calibrated to the base year, for labour.

        With net output `y`, efficiency `a`, capital `k` and labour `l` as multiples of the base year's:

        ```
        (y / a)^r = capital_share k^r + (1 - capital_share) l^r,  where r = 1 - 1 / substitution
        ```

        Parameters
        ----------
        employment, output : vector
            The base year's employment and net output, by industry.
        later_output : vector
            The later net output, at the same prices.
        years : float
            The years between the two.
        capital, later_capital : float or vector
            The stocks in the two years.
        capital_share : float or vector
            Capital's share of the base year's net output.
        substitution : float or vector
            The elasticity of substitution; 1 is Cobb-Douglas.
        growth : float or vector
            Of efficiency, each year.
        supply : float, optional
            The total to be employed. The factor that meets it multiplies the later level of efficiency.

        Returns
        -------
        Labour
            The later `employment`, with its `productivity_growth` and `factor`.
        """
        base = _Industries(employment, output, later_output, years)
        k = base.positive(later_capital, "later capital stocks") / base.positive(capital, "capital stocks")
        share = vector(capital_share, base.labels, "capital shares", "industries")
        if ((share < 0) | (share >= 1)).any():
            raise SamError("A capital share is not from 0 to under 1. Give 0.35 for 35%.")
        gain = (1 + rates(growth, base.labels, "growth rates of efficiency", "industries")) ** base.years
        function = Ces(base.labels, base.l, share, base.positive(substitution, "elasticities"))
        return base.result(*function.employment(base.growth / gain, k, _supply(supply)))

    def skills(self, base: TableLike, supply: VectorLike | None = None) -> pd.DataFrame:
        """Split this employment by skill, by RAS of the base year's table.

        Parameters
        ----------
        base : table
            The base year's employment, skill by industry.
        supply : vector, optional
            The later total of each skill. A dict may leave some skills free.

        Returns
        -------
        DataFrame
            The later employment, skill by industry.
        """
        frame, industries = as_frame(base, "skills"), self.employment.index
        table = pd.DataFrame(matrix(base, frame.index, industries, "skills"), frame.index, industries)
        scaled: pd.DataFrame = ras(
            table * ratio(self.employment.to_numpy(), table.sum().to_numpy()), supply, self.employment
        ).table
        return scaled

    def _headline(self) -> str:
        return (
            f"Employment of {figure(self.employment.sum())}, with the rule scaled by {percent(self.factor)}"
        )

    def _table(self) -> pd.DataFrame:
        return pd.DataFrame({"employment": self.employment, "productivity_growth": self.productivity_growth})

    @plain_text
    def __repr__(self) -> str:
        return f"{self._headline()}\n{self._table()!r}"

    def _repr_html_(self) -> str:
        return as_html(self._headline(), self._table())


class _Industries:
    def __init__(self, employment: Any, output: Any, later_output: Any, years: float) -> None:
        self.labels, self.years = labels_of(employment, "employment"), as_number(years, "Argument years")
        self.l = self.amounts(employment, "employment figures")
        self.y, self.later = self.amounts(output, "outputs"), self.amounts(later_output, "later outputs")
        if not 0 < self.years < 1000:
            raise SamError(
                f"Argument years is {years!r}. Give the number of years from the base year to the later one."
            )
        if (
            wrong := (self.l < 0)
            | (self.later < 0)
            | (self.y < 0)
            | ((self.y == 0) & (self.l + self.later > 0))
        ).any():
            raise SamError(
                f"Employment or output is negative, or the base year has no output, in "
                f"{listing(map(show, self.labels[wrong]))}. Mend the figures, or merge it with another "
                "industry."
            )
        self.growth = ratio(self.later, self.y)

    def amounts(self, data: Any, what: str) -> Floats:
        amounts(data, self.labels, what, "industries")
        return vector(data, self.labels, what, "industries")

    def positive(self, data: Any, what: str) -> Floats:
        values = vector(data, self.labels, what, "industries")
        if (values <= 0).any():
            raise SamError(
                f"The {what} of {listing(map(show, self.labels[values <= 0]))} are not above zero. Mend them."
            )
        return values

    def result(self, employed: Floats, factor: float) -> Labour:
        if (gone := (employed < 0) | ((employed == 0) & (self.l * self.later > 0))).any():
            found = (f"{show(x)} {figure(y)}" for x, y in zip(self.labels[gone], employed[gone], strict=True))
            message = (
                f"Employment is not above zero in {listing(found)}. The rule does not suit that industry."
            )
            warnings.warn(message, SamWarning, stacklevel=3)
        per_head = np.where((employed > 0) & (self.l > 0), self.growth * ratio(self.l, employed), np.nan)
        growth = pd.Series(per_head ** (1 / self.years) - 1, self.labels, name="productivity growth")
        return Labour(pd.Series(employed, self.labels, name="employment"), growth, float(factor))


def _supply(supply: Any) -> float | None:
    if supply is None:
        return None
    if (value := as_number(supply, "The labour supply")) <= 0:
        raise SamError(f"The labour supply is {figure(value)}. Give the total, in the unit of employment.")
    return value
