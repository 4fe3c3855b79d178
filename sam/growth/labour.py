"""Whom each industry must employ in a later year, under three rules."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.operands import as_frame, as_number
from sam.accounts.vectors import labels_of
from sam.balancing.ras import ras
from sam.errors import SamError, SamWarning
from sam.growth.growth_arguments import amounts, matrix, rates, vector
from sam.growth.labour_rules import Ces, by_productivity, by_returns
from sam.labels import show
from sam.numerics.arrays import Floats, ratio
from sam.wording import figure, listing, percent


@dataclass(frozen=True, eq=False, repr=False)
class Labour:
    """`employment` by industry, and the yearly `productivity_growth` that it implies.

    Each rule takes the base year's employment and net output, the later net output at the same prices, and
    the `years` between. With a labour `supply`, one `factor` common to all industries makes employment equal
    it.
    """

    employment: pd.Series
    productivity_growth: pd.Series
    factor: float

    @classmethod
    def from_productivity(
        cls,
        employment: Any,
        output: Any,
        later_output: Any,
        *,
        years: float,
        growth: Any,
        supply: float | None = None,
    ) -> "Labour":
        """Output per head grows at given rates. The factor multiplies the later level of productivity."""
        base = _Base(employment, output, later_output, years)
        gain = (1 + rates(growth, base.labels, "productivity growth rates", "industries")) ** base.years
        return base.result(*by_productivity(base.l * base.growth / gain, _supply(supply)))

    @classmethod
    def from_returns(
        cls,
        employment: Any,
        output: Any,
        later_output: Any,
        *,
        years: float,
        investment: Any,
        returns: Any,
        wages: Any,
        supply: float | None = None,
    ) -> "Labour":
        """Stone's rule (IV.19): `change in employment = (change in net output - return x investment) / wage`.

        investment: gross, over all the years. returns: on new plant, in its first year. wages: per head, at
        the prices of output. The factor multiplies the rates of return.
        """
        base = _Base(employment, output, later_output, years)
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
        employment: Any,
        output: Any,
        later_output: Any,
        *,
        years: float,
        capital: Any,
        later_capital: Any,
        capital_share: Any,
        substitution: Any,
        growth: Any = 0.0,
        supply: float | None = None,
    ) -> "Labour":
        """The CES function (IV.11), calibrated to the base year, is solved for labour.

        capital_share: of the base year's net output. substitution: its elasticity; 1 is Cobb-Douglas.
        growth: of efficiency, each year. The factor multiplies the later level of efficiency.
        """
        base = _Base(employment, output, later_output, years)
        k = base.positive(later_capital, "later capital stocks") / base.positive(capital, "capital stocks")
        share = vector(capital_share, base.labels, "capital shares", "industries")
        if ((share < 0) | (share >= 1)).any():
            raise SamError("A capital share is not from 0 to under 1. Give 0.35 for 35%.")
        gain = (1 + rates(growth, base.labels, "growth rates of efficiency", "industries")) ** base.years
        function = Ces(base.labels, base.l, share, base.positive(substitution, "elasticities"))
        return base.result(*function.employment(base.growth / gain, k, _supply(supply)))

    def skills(self, base: Any, supply: Any = None) -> pd.DataFrame:
        """Employment by skill and industry: RAS of the base year's table to this employment, and to any
        `supply`.

        A dict of supplies may leave some skills free.
        """
        frame, industries = as_frame(base, "skills"), self.employment.index
        table = pd.DataFrame(matrix(base, frame.index, industries, "skills"), frame.index, industries)
        scaled: pd.DataFrame = ras(
            table * ratio(self.employment.to_numpy(), table.sum().to_numpy()), supply, self.employment
        ).table
        return scaled

    def __repr__(self) -> str:
        table = pd.DataFrame({"employment": self.employment, "productivity_growth": self.productivity_growth})
        return (
            f"Employment of {figure(self.employment.sum())}, with the rule scaled by "
            f"{percent(self.factor)}\n{table!r}"
        )


class _Base:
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
