"""Prices as costs (IV.28): of inputs, home-made and imported, of labour and capital, and taxes."""

from dataclasses import dataclass

import numpy as np

from sam.analysis.hawkins_simon import solving
from sam.errors import InfeasibleError
from sam.growth.cambridge.base_year import Base
from sam.growth.cambridge.baskets import Basket
from sam.growth.cambridge.quantity_model import Quantities, uses
from sam.growth.cambridge.technology import Technique
from sam.labels import show
from sam.numerics.arrays import Floats, ratio
from sam.numerics.linear_system import System
from sam.wording import figure, listing


@dataclass(frozen=True)
class PriceVectors:
    """What users at home pay, as `Basket` takes it; and the price of `home` output.

    Either may be rows of vectors, from which the equations for prices are read off.
    """

    base: Base
    technique: Technique
    user: Floats
    home: Floats

    def paid_by(self, name: str) -> Floats:
        if name != "exports":
            return self.user
        abroad = self.technique.abroad
        goods = (1 - abroad.re_exports) * self.home + abroad.re_exports * abroad.landed
        return np.append(goods, self.user[-2:])

    def capital(self, name: str) -> Floats:
        """The index that profit and depreciation follow in a basket: that of its own capital, if it
        has any.
        """
        base, final, wage = self.base, self.technique.final, self.user[..., -2, None]
        if name == "assets":
            return wage
        general = final["assets"].index(base.stock.sum(axis=1, keepdims=True), self.user, wage)
        if name == "industry":
            stock = self.technique.capital
            return np.where(
                final["assets"].size @ stock > 0, final["assets"].index(stock, self.user, wage), general
            )
        own = base.volumes["social"] * (base.public == (name == "government"))
        if name in ("consumption", "government") and own.sum() > 0:
            return final["social"].index(own[:, None], self.user, general)
        return general

    def of(self, name: str) -> Floats:
        """What a unit of each of a basket's members costs."""
        return self.technique.final[name].price(self.paid_by(name), self.capital(name))

    def bill(self, name: str, volumes: Floats) -> tuple[Floats, Floats]:
        return self.technique.final[name].bill(volumes, self.paid_by(name), self.capital(name))


def import_shares(found: Quantities, technique: Technique) -> Floats:
    """Of each commodity's use at home."""
    abroad = technique.abroad
    if abroad.balance is None:
        return abroad.shares
    home, exports = uses(found, technique)
    return np.where(home == 0, abroad.shares, ratio(found.imports - abroad.re_exports * exports, home))


def cost_prices(
    base: Base, technique: Technique, industry: Basket, shares: Floats, wage: float
) -> PriceVectors:
    """A commodity's price is its makers' unit costs, weighted by their market shares."""
    abroad, n = technique.abroad, len(shares)
    units = PriceVectors(base, technique, np.eye(n + 2), np.zeros(n))
    home = industry.price(units.user, units.capital("industry")) @ base.D
    given, unmade = np.array([wage, abroad.direct]), abroad.landed * ~base.made
    known = (1 - shares) * (given @ home[n:] + unmade) + shares * abroad.landed
    with solving():
        user = np.append(System((1 - shares)[:, None] * home[:n].T).solve(known[:, None]), given)
    p = user @ home + unmade
    if (low := ~(np.minimum(p, user[:n]) > 0)).any():
        found = (
            f"{show(x)} {figure(y)}"
            for x, y in zip(base.commodities[low], np.minimum(p, user[:n])[low], strict=True)
        )
        raise InfeasibleError(
            f"Costs give prices that are not above zero: {listing(found, 5)}. Look for a wage or foreign "
            "prices given as 100 rather than 1, for rates of profit or tax that are too high to be earned, "
            "or for a balance of trade or a labour rule that makes quantities negative."
        )
    return PriceVectors(base, technique, user, p)
