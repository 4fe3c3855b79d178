"""The years between the base year and the target."""

from dataclasses import dataclass

import numpy as np

from sam.growth.cambridge.final_demand import Consumers, consumers_in
from sam.growth.cambridge.stages import Solution
from sam.growth.cambridge.technology import Technique, project_technique
from sam.numerics.arrays import Floats, ratio


def interpolate(first: Floats, last: Floats, share: float) -> Floats:
    """At a steady rate where the two have one sign, and otherwise in a straight line."""
    steady = first * np.abs(ratio(last, first)) ** share
    return np.where(first * last > 0, steady, first + share * (last - first))


@dataclass(frozen=True)
class Interpolation:
    """Coefficients move in a straight line, and volumes, prices and productivity at steady rates."""

    first: Solution
    last: Solution

    def share(self, years: int) -> float:
        return years / self.last.years

    def technique(self, years: int) -> Technique:
        model, share = self.last.model, self.share(years)
        if "trade_balance" in model.assumed:
            model = model.replace(trade_balance=self._balance(share))
        return project_technique(model.assuming(share=share))

    def _balance(self, share: float) -> float:
        """Its share of all trade moves in a straight line: a steady rate would leap as it nears zero."""
        sold, bought = np.array([(x.accounts.exports, x.accounts.imports) for x in (self.first, self.last)]).T
        trade = np.abs(sold) + np.abs(bought)
        first, last = ratio(sold - bought, trade)
        return float((first + share * (last - first)) * interpolate(trade[0], trade[1], share))

    def volumes(self, years: int) -> dict[str, Floats]:
        first, last = self.first.final_demand.streams, self.last.final_demand.streams
        return {
            name: interpolate(first[name].volumes, last[name].volumes, self.share(years)) for name in first
        }

    def consumers(self, years: int) -> Consumers:
        return consumers_in(self.last.model, years)

    def prices(self, name: str, years: int) -> Floats:
        return interpolate(self.first.last.prices.of(name), self.last.last.prices.of(name), self.share(years))

    def labour(self, years: int) -> Floats:
        """Per unit of output, as a multiple of the base year's."""
        return interpolate(
            self.first.last.labour.intensity, self.last.last.labour.intensity, self.share(years)
        )
