"""Stage 2: the target year's coefficients of inputs, capital and trade."""

from dataclasses import dataclass, replace

import numpy as np

from sam.errors import SamError
from sam.growth.cambridge.baskets import IMPORTS, Basket
from sam.growth.cambridge.model_state import ModelState
from sam.labels import show
from sam.numerics.arrays import Floats, ratio
from sam.wording import figure, listing


@dataclass(frozen=True)
class Balance:
    """Stone's rule (IV.26): competitive imports are `intercepts`, and `slopes` times the money that
    is left.
    """

    target: float
    slopes: Floats
    intercepts: Floats


@dataclass(frozen=True)
class Abroad:
    """Imports are `shares` of use at home, `re_exports` of exports, and what any `balance` lets in.

    The world gets `prices` for a unit of each, and buyers pay `landed`, with duty. Direct imports cost
    `direct`.
    """

    shares: Floats
    re_exports: Floats
    balance: Balance | None
    level: float
    prices: Floats
    landed: Floats
    direct: float


@dataclass(frozen=True)
class Technique:
    """Per unit of each industry's output: its inputs, `capital` by asset and `working` stocks by
    commodity.
    """

    industry: Basket
    final: dict[str, Basket]
    capital: Floats
    working: Floats
    depreciation: Floats
    gestation: Floats
    abroad: Abroad


def taxed(basket: Basket, rates: Floats) -> Basket:
    return replace(basket, rates=np.array([rates, basket.rates[1]]))


def project_technique(model: ModelState) -> Technique:
    base, assumed, calibration = model.base, model.assumed, model.calibration
    industry, spent = base.industry, base.final["consumption"]
    direct, goods = industry.direct.copy(), industry.goods
    direct[IMPORTS] = assumed.values("complementary_imports", direct[IMPORTS])
    if "coefficients" in assumed:
        goods = base.at_basic_prices(
            assumed.values("coefficients", ratio(base.tables.use.to_numpy(), base.g))
        )

    on_industry, on_spending = (
        assumed.values(name, x.rates[0])
        for name, x in (("industry_taxes", industry), ("consumption_taxes", spent))
    )
    return Technique(
        taxed(replace(industry, goods=goods, direct=direct), on_industry),
        base.final | {"consumption": taxed(spent, on_spending)},
        assumed.values("capital_coefficients", ratio(base.stock, base.g)),
        ratio(base.working, base.g),
        assumed.values("depreciation", calibration.depreciation),
        assumed.values("gestation", calibration.gestation),
        _abroad(model),
    )


def _abroad(model: ModelState) -> Abroad:
    base, assumed, calibration = model.base, model.assumed, model.calibration
    level, paid = assumed.number("foreign_prices", 1.0), assumed.values("base_duties", 0.0)
    prices = level * assumed.values("import_prices", 1.0) / (1 + paid)
    shares, balance = assumed.values("import_shares", calibration.shares), None
    moved = shares != calibration.shares
    if (unmade := moved & ~base.made).any():
        raise SamError(
            f"{assumed.place('import_shares')}: no industry makes "
            f"{listing(map(show, base.commodities[unmade]))}, so all of it is imported. Leave its share out."
        )
    if "trade_balance" in assumed:
        free = calibration.competitive
        if (moved & free).any():
            raise SamError(
                f"{assumed.place('import_shares')}: the balance of trade sets the imports of "
                f"{listing(map(show, base.commodities[moved & free]), 4)}. Give import_slopes for them, or "
                "replace trade_balance by default."
            )
        shares, balance = shares * ~free, _balance(model, base.imports * free / (1 + paid), prices, 1 + paid)
    landed, direct = (
        prices * (1 + assumed.values("duties", paid)),
        assumed.number("complementary_prices", 1.0),
    )
    return Abroad(shares, calibration.re_exports, balance, level, prices, landed, level * direct)


def _balance(model: ModelState, spent: Floats, prices: Floats, duty: Floats) -> Balance:
    """The lines pass through the base year's imports, which cost `spent`."""
    assumed, free = model.assumed, model.calibration.competitive
    if not spent.any():
        raise SamError(
            f"{assumed.place('trade_balance')}: the tables have no competitive imports to give way to a "
            "balance of trade. Give a column of imports the role imports, or take the balance out."
        )
    mix = spent / spent.sum()
    given = assumed.values("import_slopes", mix)
    named = np.any([x.chosen for x in assumed.about("import_slopes")] or [free & False], axis=0)
    # The commodities that are not named share what is left.
    slopes = np.where(named, given, (1 - given[named].sum()) * ratio(mix * ~named, mix[~named].sum()))
    if abs(slopes.sum() - 1) > 1e-6 or slopes[~free].any() or (slopes[~named] < 0).any():
        tied = listing(map(show, model.base.commodities[~free & (slopes != 0)]))
        fault = (
            f"{tied} can't give way to home output"
            if tied
            else f"they add up to {figure(given[named].sum())}"
        )
        raise SamError(
            f"{assumed.place('import_slopes')}: the slopes share out each extra unit of money for "
            f"competitive imports, but {fault}. Mend them."
        )
    slopes, level = slopes / slopes.sum(), mix @ (prices * duty)
    return Balance(
        assumed.number("trade_balance"), slopes / prices, level * (spent - slopes * spent.sum()) / prices
    )
