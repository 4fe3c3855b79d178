"""The ready model's runs as tables."""

from typing import Any

import numpy as np
import pandas as pd

from sam.dynamics.dynamic_model import DynamicModel, specification_of, unadjusted
from sam.growth.cambridge.growth_model import GrowthModel, state_of
from sam.growth.cambridge.model_state import ROUGH
from sam.labels import show
from sam.reports.charts.growth_charts import against_central
from sam.reports.formatting import heading
from sam.reports.report import PERCENT, Report
from sam.reports.results.of_growth import FORMS, mark_estimates
from sam.wording import figure, percent

_TOTALS = [
    "gdp",
    "total_consumption",
    "total_employment",
    "unemployment",
    "consumer_price_index",
    "trade_balance",
    "budget_balance",
    "total_government",
    "total_social_capital",
    "total_extensions",
    "total_replacements",
    "total_stock_building",
    "total_exports",
    "total_imports",
    "statistical_discrepancy",
    "wage",
    "gdp_deflator",
    "income_tax",
    "money_gdp",
    "disposable_income",
    "saving",
]
_SHOWN = 7
_BY_YEAR = {
    "output": ("industry_output", "Output of each industry"),
    "value_added": ("value_added", "Value added of each industry, by double deflation, with any adjustment"),
    "investment": ("industry_investment", "Gross fixed investment by each industry"),
    "employment": ("employment", "Employment in each industry"),
    "consumption": ("consumption", "Consumption by category"),
    "imports": ("imports", "Competitive imports of each commodity"),
    "exports": ("exports", "Exports of each commodity"),
    "prices": ("prices", "The price of each commodity made at home"),
}


def _totals(run: Any) -> pd.DataFrame:
    return pd.DataFrame({name: run[name].to_pandas() for name in _TOTALS if name in run})


def _lines(dataset: Any) -> pd.DataFrame:
    """A row for each element that has any figure, and the first dimension across."""
    rows = {}
    for name, array in dataset.items():
        for at in np.ndindex(array.shape[1:]):
            labels = [show(array[dim].values[k]) for dim, k in zip(array.dims[1:], at, strict=True)]
            rows[", ".join([heading(name), *labels])] = array.to_numpy()[:, *at]
    return pd.DataFrame(rows, array[array.dims[0]].values).T.dropna(how="all")


def is_run(result: Any) -> bool:
    """Whether this is a simulation of the ready model."""
    return hasattr(result, "data_vars") and {"gdp", "sam"} <= set(result) and result.sizes.get("year", 0) > 1


def add_simulation(report: Report, economy: GrowthModel, model: DynamicModel, runs: Any) -> None:
    """The runs, with what the models that made them can add."""
    state, own = state_of(economy), specification_of(model)
    report.describe(state.base.tables)
    report.explain(state.base.given)
    add_runs(report, runs)
    report.conclude("", "", state.base.notes)
    history = state.dynamics.history if state.dynamics else {}
    if any(name in own.equations for name in history):
        caption = "Each observed figure, less what its equation gives before any adjustment"
        report.add("residuals", caption, _lines(unadjusted(model).residuals(history)), decimals=3)
    if model.adjustments is not None:
        caption = "The adjustment equations. The trend is 0 in the last year observed"
        report.add("adjustments", caption, _lines(model.adjustments), listed=True)


def add_runs(report: Report, runs: Any) -> None:
    runs = runs if "case" in runs.dims else runs.expand_dims(case=["central"])
    central = runs.isel(case=0, drop=True)
    totals, (first, *_, last) = _totals(central), runs["year"].values.tolist()
    rate = float(abs(totals["gdp"][last] / totals["gdp"][first]) ** (1 / (last - first)) - 1)
    summary = (
        f"From {first} to {last}, GDP at base-year prices {'grows' if rate > -1e-9 else 'falls'} by "
        f"{percent(abs(round(rate, 9)))} a year, to {figure(round(totals['gdp'][last], 1))}."
    )
    report.conclude("Year-by-year simulation", summary, runs.attrs.get("notes", "").splitlines())
    report.unit = report.unit or runs.attrs.get("unit")
    report.highlights.append(against_central(runs["gdp"].isel(year=-1).to_pandas(), "The last year's GDP"))
    report.pictured.append(runs)
    how: dict[str, Any] = {
        "listed": True,
        "money": True,
        "width": _SHOWN,
        "forms": FORMS | {"income_tax": PERCENT},
    }
    caption = (
        "The central case. GDP and its parts are at base-year prices; balances, incomes and saving in "
        "money of the year"
    )
    report.add("path", caption, totals, shown="", most=30, **how)
    changes = {name: _totals(runs.sel(case=name)) - totals for name in runs["case"].values[1:]}
    if changes:
        ends = pd.DataFrame({name: change.iloc[-1] for name, change in changes.items()}).T
        report.add(
            "final_differences", f"Each scenario less the central case, in {last}", ends, shown="", **how
        )
        every = pd.concat({name: change.iloc[1:] for name, change in changes.items()})
        every = every.set_axis([f"{name}, {year}" for name, year in every.index])
        report.add("differences", "Each scenario less the central case, in every year", every, **how)
    for key, (name, caption) in _BY_YEAR.items():
        report.add(f"{key}_by_year", caption, central[name].to_pandas().T, money=name != "prices")
    for year in range(first, last + 1):
        table = central["sam"].sel(year=year).to_pandas().rename_axis(index=None, columns=None)
        report.add(
            f"sam_{year}",
            f"The central case's accounts in {year}, at its own prices. The row receives",
            table,
            money=True,
            sheet=f"SAM {year}",
            balances=table.index,
        )
    if any(note.startswith(ROUGH) for note in report.notes):
        mark_estimates(report)
