"""The ready model's variables: their labels, and what a modeller may do to each."""

from dataclasses import dataclass

from sam.growth.cambridge.assumption_catalogue import AMOUNT, INDEX, ITEMS, RATE, SHARE, SIGNED_AMOUNT, Domain

_ELASTICITY = Domain("Give an elasticity from 0 to 10, without its minus sign.", 0, 10)
_GOODS, _MAKERS, _PLANT = ("commodity",), ("industry",), ("asset", "industry")


@dataclass(frozen=True)
class Variable:
    """One that follows from the accounts can't be set, and says what to change `instead`."""

    kind: Domain
    axes: tuple[str, ...] = ()
    instead: str = ""

    @property
    def is_amount(self) -> bool:
        return self.kind in (AMOUNT, SIGNED_AMOUNT)


def _all(names: str, kind: Domain, axes: tuple[str, ...] = (), instead: str = "") -> dict[str, Variable]:
    return dict.fromkeys(names.split(), Variable(kind, axes, instead))


# These mean what they do in the growth model.
SHARED = [
    "government",
    "social_capital",
    "coefficients",
    "capital_coefficients",
    "depreciation",
    "foreign_prices",
    "import_prices",
    "complementary_prices",
    "duties",
    "wage",
    "relative_wages",
    "profit_rates",
    "industry_taxes",
    "consumption_taxes",
]
BEHAVIOUR = {
    "habit": 0.5,
    "income_elasticity": 0.8,
    "accelerator": 0.1,
    "import_elasticities": 0.0,
    "export_elasticities": 0.0,
}
EXOGENOUS = {
    **{name: Variable(ITEMS[name].kind, ITEMS[name].axes) for name in SHARED},
    **_all("habit accelerator", SHARE),
    "income_elasticity": Variable(Domain("Give an elasticity from 0 to 1.5.", 0, 1.5)),
    **_all("import_elasticities export_elasticities", _ELASTICITY, _GOODS),
    "income_tax": Variable(Domain("Give a share of income, such as 0.2 or 20%.", -0.5, 0.95, share=True)),
    "transfers": Variable(SIGNED_AMOUNT),
    "expected_growth": Variable(RATE),
    **_all("normal_consumption labour_supply", AMOUNT),
    "committed_consumption": Variable(SIGNED_AMOUNT, ("category",)),
    "marginal_shares": Variable(SHARE, ("category",)),
    "export_demand": Variable(AMOUNT, _GOODS),
    "other_stock_building": Variable(SIGNED_AMOUNT, _GOODS),
    "normal_import_shares": Variable(SHARE, _GOODS),
    "import_coefficients": Variable(SHARE, _MAKERS),
    "productivity": Variable(INDEX, _MAKERS),
}
BEHAVIOURAL = {
    "planned_consumption": Variable(AMOUNT),
    "consumption": Variable(AMOUNT, ("category",)),
    **_all("exports output", AMOUNT, _GOODS),
    **_all("working_stocks inventory_investment", SIGNED_AMOUNT, _GOODS),
    "import_shares": Variable(SHARE, _GOODS),
    "prices": Variable(INDEX, _GOODS),
    **_all("stock extensions replacements", SIGNED_AMOUNT, _PLANT),
    "unit_costs": Variable(INDEX, _MAKERS),
    "employment": Variable(AMOUNT, _MAKERS),
    "value_added": Variable(SIGNED_AMOUNT, _MAKERS),
    "disposable_income": Variable(AMOUNT),
}
_PARTS = "the parts that make it up, or steer it with sam.optimal_policy"
_TOTALS = (
    "gdp total_government total_social_capital total_extensions total_replacements total_stock_building "
    "total_exports total_imports money_gdp trade_balance saving lending_abroad"
)
# These are read off the year's accounts, as in the growth model.
REPORTED = {
    **_all(_TOTALS, SIGNED_AMOUNT, (), _PARTS),
    "gdp_deflator": Variable(INDEX, (), "prices or the wage"),
    "investment": Variable(SIGNED_AMOUNT, _GOODS, "extensions or replacements"),
    "stock_building": Variable(SIGNED_AMOUNT, _GOODS, "other_stock_building"),
    "industry_investment": Variable(SIGNED_AMOUNT, _MAKERS, "extensions or replacements"),
    "complementary_imports": Variable(SIGNED_AMOUNT, _MAKERS, "import_coefficients"),
}
IDENTITIES = {
    **REPORTED,
    "total_consumption": Variable(AMOUNT, (), "planned_consumption"),
    "home_use": Variable(SIGNED_AMOUNT, _GOODS, _PARTS),
    "imports": Variable(SIGNED_AMOUNT, _GOODS, "import_shares or output"),
    "industry_output": Variable(AMOUNT, _MAKERS, "output"),
    **_all("pay profits", SIGNED_AMOUNT, _MAKERS, "wage, relative_wages, employment or profit_rates"),
    "user_prices": Variable(INDEX, _GOODS, "prices, import_prices or duties"),
    "consumer_prices": Variable(INDEX, ("category",), "prices or consumption_taxes"),
    "consumer_price_index": Variable(INDEX, (), "prices or consumption_taxes"),
    **_all(
        "income total_employment unemployment budget_balance statistical_discrepancy",
        SIGNED_AMOUNT,
        (),
        _PARTS,
    ),
    "sam": Variable(SIGNED_AMOUNT, ("receiver", "payer"), _PARTS),
}
VARIABLES = EXOGENOUS | BEHAVIOURAL | IDENTITIES
