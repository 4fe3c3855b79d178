"""Stage 5: whom the industries employ, and what a unit of their output then pays for labour and capital."""

from dataclasses import dataclass, replace

import numpy as np

from sam.errors import InfeasibleError, SamError
from sam.growth.cambridge.base_year import Base
from sam.growth.cambridge.baskets import DEPRECIATION, PAY, PROFIT, Basket
from sam.growth.cambridge.model_state import ModelState
from sam.growth.cambridge.quantity_model import Quantities
from sam.growth.cambridge.technology import Technique
from sam.growth.labour_rules import Ces, by_productivity, by_returns
from sam.numerics.arrays import Floats, ratio
from sam.wording import figure


@dataclass(frozen=True)
class Employment:
    """`direct` is the employment of final users.

    `intensity` is labour per unit of output; 1 in the base year.
    """

    employment: Floats
    direct: float
    intensity: Floats
    factor: float
    wage: float


def employed(base: Base) -> Floats:
    """In the base year. Where it is not known, pay stands for it."""
    return base.industry.direct[PAY] * base.g if base.employment is None else base.employment


def directly_employed(base: Base, bought: dict[str, Floats]) -> float:
    """Final users are taken to pay the industries' average wage."""
    pay = sum(base.final[name].direct[PAY] @ volumes for name, volumes in bought.items())
    return float(pay * employed(base).sum() / (base.industry.direct[PAY] @ base.g))


def capital_intensity(base: Base, technique: Technique) -> Floats:
    """Capital per unit of output; 1 in the base year, and where none is held."""
    size = base.final["assets"].size
    before = ratio(size @ base.stock, base.g)
    return np.where(before > 0, ratio(size @ technique.capital, before), 1.0)


def employ(model: ModelState, technique: Technique, found: Quantities, years: float) -> Employment:
    base, assumed, rule = model.base, model.assumed, model.assumed.word("labour_rule")
    l0, growth, direct = employed(base), ratio(found.g, base.g), directly_employed(base, found.bought)
    # An industry with a negative output, which is reported, stays out of the rule.
    own, employment = (growth > 0) & (l0 > 0), l0 * growth
    supply = None
    if "labour_supply" in assumed:
        supply = assumed.number("labour_supply") - direct - employment[~own].sum()
        if supply <= 0:
            raise InfeasibleError(
                f"{assumed.place('labour_supply')}: final users employ {figure(direct)} directly, which "
                "leaves nobody for the industries. Give the whole supply, in the unit of employment."
            )
    gain = (1 + assumed.values("productivity_growth", 0.0)) ** years
    if rule == "productivity":
        employment[own], factor = by_productivity((employment / gain)[own], supply)
    elif rule == "ces":
        pay, returns = base.industry.direct[PAY], _returns(base)
        share = np.minimum(ratio(returns, returns + pay), 0.99)
        function = Ces(base.industries[own], l0[own], share[own], assumed.values("substitution", 0.5)[own])
        k = growth * capital_intensity(base, technique)
        employment[own], factor = function.employment((growth / gain)[own], k[own], supply)
    else:
        unaided, saved = _stone(model, technique, found, years)
        # Where there is no plant to embody it, productivity grows as it was assumed to.
        unaided = np.where(base.stock.any(axis=0), unaided, employment / gain)
        if not years and supply is not None:
            raise SamError(
                f"{assumed.place('labour_rule')}: with no years to invest in, returns can't be scaled to a "
                "labour supply. Give a later target year."
            )
        employment[own], factor = by_returns(unaided[own], saved[own], supply)
    intensity = np.where(own, ratio(employment, l0 * growth), 1.0)
    pay = base.industry.direct[PAY] * found.g
    return Employment(
        employment, direct, intensity, factor, assumed.number("wage", pay.sum() / (pay @ intensity))
    )


def productivity(base: Base, found: Quantities, labour: Employment) -> float:
    """The industries' output per head, as a multiple of the base year's."""
    return float(ratio(np.array(employed(base) @ ratio(found.g, base.g)), labour.employment.sum()))


def _returns(base: Base) -> Floats:
    """What capital earns in a unit of output. Where there is no stock, it has no part in the labour rules."""
    direct = base.industry.direct
    earned: Floats = np.maximum(direct[PROFIT] + direct[DEPRECIATION], 0) * base.stock.any(axis=0)
    return earned


def _stone(model: ModelState, technique: Technique, found: Quantities, years: float) -> tuple[Floats, Floats]:
    """The two terms of (IV.19).

    By default the returns are those that (IV.17) finds in the base year's trend.
    """
    base, assumed, calibration = model.base, model.assumed, model.calibration
    size, pay, l0, g0 = (
        base.final["assets"].size,
        base.industry.direct[PAY],
        employed(base),
        calibration.growth,
    )
    net, heads = pay + _returns(base), ratio(l0, pay * base.g)
    worn = (size * calibration.depreciation) @ base.stock
    spared = g0 * net - pay * ((1 + g0) / (1 + assumed.values("productivity_growth", 0.0)) - 1)
    returns = assumed.values("returns", ratio(spared * base.g, worn + g0 * size @ base.stock))
    if not returns.any():
        raise SamError(
            f"{assumed.place('labour_rule')}: this rule needs rates of return. Give returns; or base_growth "
            "and productivity_growth, from which they follow."
        )
    # Replacement is taken to move evenly from the base year's to the target's.
    invested = (
        size @ (technique.capital * found.g - base.stock) + years * (worn + size @ found.replacements) / 2
    )
    return l0 + heads * net * (found.g - base.g), heads * returns * invested


def unit_costs(model: ModelState, technique: Technique, labour: Employment) -> Basket:
    assumed, capital = model.assumed, capital_intensity(model.base, technique)
    pay = labour.intensity * assumed.values("relative_wages", 1.0)
    return at_cost(technique.industry, pay, capital, assumed.values("profit_rates", 1.0))


def at_cost(industry: Basket, labour: Floats, capital: Floats, profit_rates: Floats) -> Basket:
    """With these multiples of the base year's pay and capital in a unit. Capital keeps its gross rate of
    return.
    """
    direct = industry.direct.copy()
    direct[PAY] *= labour
    direct[[PROFIT, DEPRECIATION]] *= capital
    direct[PROFIT] += (direct[PROFIT] + direct[DEPRECIATION]) * (profit_rates - 1)
    return replace(industry, direct=direct)
