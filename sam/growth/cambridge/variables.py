"""A year's quantities, prices and accounts as named variables."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from sam.growth.cambridge.baskets import IMPORTS, Basket
from sam.growth.cambridge.model_state import ROUGH, ModelState, is_estimated
from sam.growth.cambridge.price_model import PriceVectors
from sam.growth.cambridge.quantity_model import Quantities, uses
from sam.growth.cambridge.social_accounts import Accounts
from sam.growth.cambridge.technology import Technique
from sam.numerics.arrays import Floats, ratio

if TYPE_CHECKING:
    import xarray as xr

Variables = dict[str, tuple[tuple[str, ...], Any]]


def volumes_of(
    model: ModelState, industry: Basket, found: Quantities, technique: Technique
) -> dict[str, float]:
    """The parts of GDP, at the base year's prices."""
    final, assumed, bought = technique.final, model.assumed, found.bought
    spent = {name: float(final[name].size @ volumes) for name, volumes in bought.items()}
    direct = industry.direct[IMPORTS] @ found.g + sum(
        final[name].direct[IMPORTS] @ z for name, z in bought.items()
    )
    imports = float((found.imports / (1 + assumed.values("base_duties", 0.0))).sum() + direct)
    visitors = assumed.number("visitors", 0.0) * spent["consumption"]
    return {
        "gdp": sum(spent.values()) - imports,
        "total_consumption": spent["consumption"] - visitors,
        "total_government": spent["government"],
        "total_social_capital": spent["social"],
        "total_extensions": float(final["assets"].size @ found.extensions.sum(axis=1)),
        "total_replacements": float(final["assets"].size @ found.replacements.sum(axis=1)),
        "total_stock_building": spent["stocks"],
        "total_exports": spent["exports"] + visitors,
        "total_imports": imports,
    }


def of_year(
    model: ModelState, industry: Basket, found: Quantities, prices: PriceVectors, accounts: Accounts
) -> Variables:
    technique, ledger, g = prices.technique, accounts.ledger, found.g
    final, bought, spent = technique.final, found.bought, found.final["consumption"]
    totals = volumes_of(model, industry, found, technique)
    totals |= {
        "money_gdp": accounts.gdp,
        "gdp_deflator": accounts.gdp / totals["gdp"],
        "consumer_price_index": float(prices.of("consumption") @ spent / spent.sum()),
        "wage": float(prices.user[-2]),
        "trade_balance": accounts.exports - accounts.imports,
        "saving": ledger.total("saving", "income"),
        "lending_abroad": ledger.total("world", "saving"),
    }
    by_axes: dict[tuple[str, ...], dict[str, Floats]] = {
        ("commodity",): {
            "output": found.output,
            "imports": found.imports,
            "exports": uses(found, technique)[1],
            "investment": final["assets"].goods @ bought["assets"],
            "stock_building": final["stocks"].goods @ bought["stocks"],
            "prices": prices.home,
            "user_prices": prices.user[:-2],
        },
        ("industry",): {
            "industry_output": g,
            # Double deflation: output less inputs, both at the base year's prices.
            "value_added": g * (1 - industry.goods.sum(axis=0) - industry.direct[IMPORTS]),
            "complementary_imports": industry.direct[IMPORTS] * g,
            "industry_investment": final["assets"].size @ (found.extensions + found.replacements),
            "unit_costs": np.where(
                model.base.g == 0, np.nan, industry.price(prices.user, prices.capital("industry"))
            ),
            "pay": accounts.pay,
            "profits": accounts.profits,
        },
        ("asset", "industry"): {"extensions": found.extensions, "replacements": found.replacements},
        ("category",): {
            "consumption": spent,
            "consumer_prices": np.where(final["consumption"].size == 0, np.nan, prices.of("consumption")),
        },
        ("purpose",): {"government": found.final["government"]},
        ("project",): {"social_capital": found.final["social"]},
    }
    return {name: ((), x) for name, x in totals.items()} | {
        name: (axes, values) for axes, group in by_axes.items() for name, values in group.items()
    }


def yearly(index: Floats, years: float) -> Floats:
    """The rate a year that leads to this multiple; NaN if there is none."""
    return np.where(
        (index > 0) & (years > 0), np.abs(index) ** ratio(np.array(1.0), np.array(years)) - 1, np.nan
    )


def as_dataset(model: ModelState, variables: Variables, **coords: Any) -> xr.Dataset:
    import xarray

    labels = {axis: index.to_flat_index().to_numpy() for axis, index in model.base.axes.items() if len(index)}
    kept = {name: x for name, x in variables.items() if set(x[0]) <= {*labels, *coords}}
    attrs = {"unit": model.base.tables.unit, "capital": ROUGH * is_estimated(model)}
    return xarray.Dataset(kept, labels | coords, {name: text for name, text in attrs.items() if text})
