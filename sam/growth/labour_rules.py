"""The three rules for employment, on arrays. Each returns it with the factor that meets a labour supply."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from sam.errors import InfeasibleError
from sam.labels import show
from sam.numerics.arrays import Floats
from sam.wording import figure, listing


def by_productivity(needed: Floats, supply: float | None) -> tuple[Floats, float]:
    factor = 1.0 if supply is None else float(needed.sum() / supply)
    return needed / (factor or 1), factor


def by_returns(unaided: Floats, saved: Floats, supply: float | None) -> tuple[Floats, float]:
    """`unaided` is what the rise in net output would employ, and `saved` what the new plant spares."""
    factor = 1.0 if supply is None else float((unaided.sum() - supply) / (saved.sum() or np.nan))
    if not factor >= 0:
        raise InfeasibleError(
            f"Even with no return on investment the industries employ {figure(unaided.sum())}, and no "
            f"positive return brings that to the supply of {figure(supply or 0)}. Raise output, or lower the "
            "supply or wages."
        )
    return unaided - factor * saved, factor


@dataclass(frozen=True)
class Ces:
    """Calibrated to a base year, in which capital has this `share` and so many are `employed`."""

    industries: pd.Index
    employed: Floats
    share: Floats
    substitution: Floats

    def _needed(self, y: Floats, k: Floats) -> Floats:
        """Infinite where no labour makes up for the lack of capital, and zero where capital will do alone."""
        power, share = 1 - 1 / self.substitution, self.share
        plain = np.abs(power) < 1e-9
        rho = np.where(plain, 1.0, power)
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            ces = (np.maximum(y**rho - share * k**rho, 0) / (1 - share)) ** (1 / rho)
            index = np.where(plain, (y / k**share) ** (1 / (1 - share)), ces)
            return np.where(self.employed == 0, 0.0, self.employed * index)

    def employment(self, y: Floats, k: Floats, supply: float | None) -> tuple[Floats, float]:
        """`y` is output over efficiency and `k` is capital, both as multiples of the base year's."""
        factor = 1.0 if supply is None else self._efficiency(y, k, supply)
        if (short := np.isinf(needed := self._needed(y / factor, k))).any():
            raise InfeasibleError(
                f"No amount of labour makes the later output of {listing(map(show, self.industries[short]))} "
                "with that capital. Give it more capital, faster growth of efficiency, or a higher "
                "elasticity."
            )
        return needed, factor

    def _efficiency(self, y: Floats, k: Floats, supply: float) -> float:
        def excess(log: float) -> float:
            return float(min(self._needed(y / np.exp(log), k).sum() / supply, 1e6) - 1)

        if excess(-20) * excess(20) > 0:
            raise InfeasibleError(
                f"No level of efficiency employs {figure(supply)}. Check the units of supply and employment."
            )
        return float(np.exp(scipy.optimize.brentq(excess, -20, 20, xtol=1e-15)))
