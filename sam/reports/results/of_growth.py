"""Steady growth: the economy in each case, and the central case in full."""

from dataclasses import replace
from typing import Any

import pandas as pd

from sam.accounts.reshaping import aggregate
from sam.growth.cambridge.grow import BASE, CENTRAL, Growth, solution_of
from sam.growth.cambridge.model_state import ROUGH, is_estimated, is_unprepared
from sam.reports.charts.growth_charts import against_central
from sam.reports.report import INDEX, PERCENT, WHOLE, Report
from sam.wording import without_shared_prefix

TOTALS = (
    "year gdp total_consumption total_government total_social_capital total_extensions total_replacements "
    "total_stock_building total_exports total_imports total_employment mean_productivity_growth "
    "growth_ceiling wage gdp_deflator consumer_price_index money_gdp trade_balance saving lending_abroad "
    "gdp_growth demand_growth fixed_investment_share home_finance_share foreign_finance_share"
)
FORMS = {
    "year": WHOLE,
    **dict.fromkeys(("wage", "gdp_deflator", "consumer_price_index", "unit_costs"), INDEX),
    **dict.fromkeys(("prices", "user_prices", "consumer_prices"), INDEX),
    **dict.fromkeys(("mean_productivity_growth", "productivity_growth", "consumption_growth"), PERCENT),
    **dict.fromkeys(
        ("growth_ceiling", "balanced_mix", "gdp_growth", "demand_growth", "output_growth"), PERCENT
    ),
    **dict.fromkeys(("fixed_investment_share", "home_finance_share", "foreign_finance_share"), PERCENT),
}
_CAVEATS = 3
_LISTS = {
    "industries": (
        "industry_output industry_investment employment productivity_growth unit_costs value_added pay "
        "profits complementary_imports output_growth"
    ),
    "commodities": (
        "output imports exports investment stock_building prices user_prices next_output balanced_mix"
    ),
    "consumption": "consumption consumer_prices consumption_growth",
}
_COMPARED = {
    "output_by_case": ("industry_output", "Output of each industry"),
    "investment_by_case": ("industry_investment", "Gross fixed investment by each industry"),
    "employment_by_case": ("employment", "Employment in each industry"),
    "imports_by_case": ("imports", "Competitive imports of each commodity"),
    "consumption_by_case": ("consumption", "Consumption by category"),
}
_BY_ASSET = {
    "extensions": "Investment that adds to capacity",
    "replacements": "Investment that replaces worn capital",
    "stock": "The capital stock required",
}


def listed(dataset: Any, names: str) -> pd.DataFrame:
    frame = pd.DataFrame({name: dataset[name].to_pandas() for name in names.split()})
    return frame.rename(columns=lambda name: name.removeprefix("industry_")).dropna(axis=1, how="all")


def mark_estimates(report: Report) -> None:
    """Each table that has investment or capital by industry says that it rests on estimated stocks."""
    rough = ("industries", "growth_by_industry", "investment_by_case", "investment_by_year", *_BY_ASSET)
    report.tables = [
        replace(x, caption=f"{x.caption}. {ROUGH.rstrip('.')}") if x.key in rough else x
        for x in report.tables
    ]


def add_growth(report: Report, result: Growth) -> None:
    every: Any = result.comparison
    central: Any = result.dataset
    solution = solution_of(result)
    base = solution.model.base
    report.describe(base.tables)
    texts = without_shared_prefix([report.descriptions.get(x) or "" for x in base.industries])
    report.descriptions = {**report.descriptions, **dict(zip(base.industries, texts, strict=True))}
    report.explain(base.given)
    report.conclude("Steady growth", result.summary, result.notes, result.warnings)
    report.findings, report.leading = list(result.findings), _CAVEATS
    report.highlights.append(against_central(every["gdp"].to_pandas().drop(BASE, errors="ignore"), "GDP"))
    report.pictured.append(result)
    totals = pd.DataFrame({name: every[name].to_pandas() for name in TOTALS.split()}).T.dropna(how="all")
    report.add(
        "summary",
        "The economy in each case. GDP and its parts are at base-year prices; money GDP and the lines "
        "below it, at each case's own. Saving is net of depreciation, home finance is gross saving, and "
        "each share is of GDP",
        totals.replace(float("inf"), float("nan")),
        shown="",
        measures=True,
        most=len(totals),
        money=True,
        forms=FORMS,
    )
    money: dict[str, Any] = {"money": True}
    report.add(
        "sam",
        "The central case's accounts, at its own prices. The row receives",
        result.sam.flows,
        balances=result.sam.accounts,
        **money,
    )
    report.add("sam_by_class", "The same in Stone's fifteen classes", aggregate(result.sam).flows, **money)
    # With nothing assumed of labour or prices, what matters of an industry is how fast it must grow.
    plain = is_unprepared(solution.model) and bool(solution.years)
    for key, names in _LISTS.items():
        frame, shown = listed(central, names), "output" if key == "industries" and not plain else None
        caption = f"{key.capitalize()} in the {CENTRAL} case. Volumes are at base-year prices"
        report.add(key, caption, frame, listed=True, shown=shown, width=5, forms=FORMS, **money)
    for name, caption in _BY_ASSET.items():
        report.add(name, f"{caption}, by asset and industry", central[name].to_pandas().T, **money)
    if "skills" in central:
        report.add("skills", "Employment by industry and skill", central["skills"].to_pandas().T, decimals=1)
    for key, (name, caption) in _COMPARED.items():
        report.add(key, f"{caption} in each case", every[name].to_pandas().T, **money)
    report.add(
        "prices_by_case",
        "The price of each commodity made at home, in each case",
        every["prices"].to_pandas().T,
    )
    if solution.years:
        frame = listed(central, "output_growth industry_output industry_investment")
        frame.insert(1, "base_year_output", base.g)
        report.add(
            "growth_by_industry",
            "The industries that must grow most. Growth is a year, and volumes are at base-year prices",
            frame.sort_values("output_growth", ascending=False, kind="stable"),
            listed=True,
            shown="output_growth" if plain else None,
            most=10,
            forms=FORMS,
            **money,
        )
    if is_estimated(solution.model):
        mark_estimates(report)
