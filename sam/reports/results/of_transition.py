"""A transition as tables, followed by those of the steady state that it joins."""

from dataclasses import replace
from typing import Any

import pandas as pd

from sam.growth.transition.best_path import Transition
from sam.growth.transition.reachability import LIMITS
from sam.labels import show
from sam.reports.report import INDEX, WHOLE, Report
from sam.reports.results.of_growth import add_growth

_TOTALS = "total_consumption total_investment gdp trade_balance total_employment labour_supply labour_price"
_BY_YEAR = {
    "consumption": "Consumption of each commodity",
    "output": "Output of each commodity",
    "investment": "Gross fixed investment in each commodity",
    "imports": "Competitive imports of each commodity",
    "employment": "Employment in each industry",
    "stock": "The stock of each asset at the start of the year",
    "spare_capacity": "The part of that stock that stands idle",
}
_PRICES = {
    "shadow_prices": "What one more unit of each commodity is worth, in the first year's consumption",
    "capacity_prices": "The same for a year's use of one more unit of each asset",
}


def add_transition(report: Report, result: Transition) -> None:
    report.conclude("The path to steady growth", result.summary, result.notes, result.warnings)
    report.leading = len(report.notes)
    found: Any = result.dataset
    report.pictured.append(result)
    totals = pd.DataFrame({name: found[name].to_pandas() for name in _TOTALS.split() if name in found})
    if "labour_supply" in totals and totals["labour_supply"].isna().all():
        totals = totals.drop(columns=["labour_supply", "labour_price"], errors="ignore")
    caption = "The path. Volumes are at base-year prices, and the labour price is a shadow price"
    report.add(
        "path", caption, totals, listed=True, shown="", money=True, most=60, forms={"labour_price": INDEX}
    )
    tight = result.binding
    names = [
        f"{LIMITS[x][0].format(show(label))} in {year}" for x, label, year, _ in tight.itertuples(index=False)
    ]
    listed = tight[["year", "shadow_price"]].astype(float).set_axis(names)
    caption = "The constraints that bind, and what a unit more would be worth in the first year's consumption"
    report.add("binding", caption, listed, listed=True, shown="shadow_price", most=10, forms={"year": WHOLE})
    for name, caption in _BY_YEAR.items():
        report.add(
            f"{name}_by_year", caption, found[name].to_pandas().T if name in found else None, money=True
        )
    for name, caption in _PRICES.items():
        report.add(name, caption, found[name].to_pandas().T if name in found else None)
    if result.steady:
        add_growth(steady := Report(), result.steady)
        report.conclude("", "", steady.notes)
        for name in ("sources", "unit", "descriptions", "recognition", "roles", "highlights"):
            setattr(report, name, getattr(steady, name))
        summary, *others = (replace(table, shown=None) for table in steady.tables)
        report.tables += [replace(summary, key="summary_of_cases"), *others]
        report.pictured.append(result.steady)
