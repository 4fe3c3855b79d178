"""Everything that can be assumed: its labels, and the values that make sense for it."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Domain:
    """Values lie from `low` to `high`, or are one of the `words`.

    A `share` may be written as a percentage.
    """

    remedy: str
    low: float = -np.inf
    high: float = np.inf
    share: bool = False
    words: tuple[str, ...] = ()


_TINY = 1e-12
RATE = Domain("Give a share a year, such as 0.03 or 3%.", -0.99, 0.99, share=True)
SLOW_RATE = Domain("Give a share a year from -0.3 to 0.3, such as 0.02 or 2%.", -0.3, 0.3, share=True)
SHARE = Domain("Give a share from 0 to 1, such as 0.2 or 20%.", 0, 1, share=True)
SIGNED_SHARE = Domain("Give a share from -1 to 1, such as 0.2 or 20%.", -1, 1, share=True)
TAX = Domain("Give a rate on the untaxed value, such as 0.2 or 20%.", -0.99, 4.99, share=True)
AMOUNT = Domain("Give an amount that is not negative.", 0)
SIGNED_AMOUNT = Domain("Give an amount of money.")
TOTAL = Domain("Give a total above zero.", _TINY)
INDEX = Domain("Give an index above zero, in which the base year is 1.", _TINY)
YEAR = Domain("Give a year, such as 2030.", 0, 9999)


@dataclass(frozen=True)
class Item:
    """A `fact` describes the base year, and no scenario changes it."""

    kind: Domain
    axes: tuple[str, ...] = ()
    fact: bool = False


ITEMS = {
    "base_year": Item(YEAR, fact=True),
    "base_growth": Item(SLOW_RATE, fact=True),
    "capital_basis": Item(Domain("", words=("data", "estimate")), fact=True),
    "base_duties": Item(TAX, ("commodity",), fact=True),
    "base_income_tax": Item(
        Domain("Give a share of income, such as 0.2 or 20%.", 0, 0.9, share=True), fact=True
    ),
    "population": Item(TOTAL, fact=True),
    "visitors": Item(
        Domain("Give a share of consumption, such as 0.02 or 2%.", 0, 0.9, share=True), fact=True
    ),
    "income_from_abroad": Item(SIGNED_AMOUNT, fact=True),
    "income_paid_abroad": Item(SIGNED_AMOUNT, fact=True),
    "replacement_shares": Item(SHARE, ("project",), fact=True),
    "year": Item(YEAR),
    "growth": Item(RATE),
    "gdp_growth": Item(SLOW_RATE),
    "growth_form": Item(Domain("", words=("exponential", "linear"))),
    "consumption": Item(TOTAL),
    "consumption_growth": Item(RATE),
    "population_growth": Item(SLOW_RATE),
    "elasticities": Item(Domain("Give an elasticity from 0 to 10, such as 0.6.", 0, 10), ("category",)),
    "frisch": Item(Domain("Give -1 or lower; -2 is usual.", high=-1)),
    "government": Item(SIGNED_AMOUNT, ("purpose",)),
    "government_growth": Item(RATE, ("purpose",)),
    "social_capital": Item(SIGNED_AMOUNT, ("project",)),
    "social_capital_growth": Item(RATE, ("project",)),
    "exports": Item(AMOUNT, ("commodity",)),
    "export_growth": Item(RATE, ("commodity",)),
    "stock_building": Item(SIGNED_AMOUNT, ("commodity",)),
    "coefficients": Item(
        Domain("Give the input per unit of output.", -2, 2, share=True), ("commodity", "industry")
    ),
    "capital_coefficients": Item(Domain("Give the stock per unit of output.", 0, 100), ("asset", "industry")),
    "depreciation": Item(SHARE, ("asset",)),
    "gestation": Item(Domain("Give the years that it takes to build, from 1 to 15.", 1, 15), ("asset",)),
    "import_shares": Item(SHARE, ("commodity",)),
    "complementary_imports": Item(SHARE, ("industry",)),
    "trade_balance": Item(SIGNED_AMOUNT),
    "import_slopes": Item(SIGNED_SHARE, ("commodity",)),
    "foreign_prices": Item(INDEX),
    "import_prices": Item(INDEX, ("commodity",)),
    "complementary_prices": Item(INDEX),
    "duties": Item(TAX, ("commodity",)),
    "labour_rule": Item(Domain("", words=("productivity", "returns", "ces"))),
    "productivity_growth": Item(SLOW_RATE, ("industry",)),
    "labour_supply": Item(TOTAL),
    "returns": Item(Domain("Give a share a year, such as 0.15 or 15%.", 0, 3, share=True), ("industry",)),
    "substitution": Item(Domain("Give an elasticity from 0.05 to 5.", 0.05, 5), ("industry",)),
    "skill_supply": Item(AMOUNT, ("skill",)),
    "wage": Item(INDEX),
    "relative_wages": Item(INDEX, ("industry",)),
    "profit_rates": Item(Domain("Give an index, in which the base year is 1.", 0), ("industry",)),
    "industry_taxes": Item(TAX, ("industry",)),
    "consumption_taxes": Item(TAX, ("category",)),
}
