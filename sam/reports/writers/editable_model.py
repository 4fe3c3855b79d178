"""Write a growth model that was made from a table as a workbook, for its user to edit."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from sam.accounts.economy import Economy, aliases, outputs_of, rebuilt
from sam.accounts.gdp import listed_roles
from sam.accounts.identities import closed, failures
from sam.accounts.roles import with_role
from sam.accounts.supply_use import SupplyUse
from sam.errors import SamError, SamWarning
from sam.files.formats.writing import replacing
from sam.files.lists.side_sheets import ABOUT, ACCOUNTS, EMPLOYMENT, ROLES
from sam.growth.cambridge.assumption_catalogue import ITEMS
from sam.growth.cambridge.assumptions import BY_DEFAULT
from sam.growth.cambridge.diagnostics import caveats
from sam.growth.cambridge.growth_model import GrowthModel, state_of
from sam.growth.cambridge.model_state import ModelState
from sam.labels import show
from sam.reports.formatting import decimals_for
from sam.reports.report import Report
from sam.reports.writers.about import about
from sam.reports.writers.book import Book, number_format
from sam.wording import quoted

_NOTES = {
    "base_year": "The year of the tables",
    "year": "The target year",
    "base_growth": "The growth of capital in the base year. With the stocks, it settles depreciation",
    "capital_basis": "Write data, once the sheet Capital holds real stocks",
    "income_from_abroad": "Incomes and current transfers, in the base year",
    "income_paid_abroad": "Incomes and current transfers, in the base year",
    "growth": "A year, for every demand that has no rate of its own",
    "gdp_growth": "A year. If it is given, growth is whatever meets it",
    "consumption_growth": "A year. Lines with no value say nothing",
    "government_growth": "A year",
    "export_growth": "A year. To give one commodity its own, add a line with its label under For",
    "productivity_growth": "A year. To give one industry its own, add a line with its label under For",
    "trade_balance": "In the target year. If empty, imports keep their shares",
}


def _lines(state: ModelState) -> list[list[object]]:
    """The assumptions, among empty lines for those that users most often add."""
    base, assumed = state.base, state.assumed
    simple = (x.change == "replace" and x.chosen.ndim < 2 for x in assumed.statements)
    extras = (
        state.scenarios
        or state.demand_system
        or state.dynamics
        or base.skills is not None
        or base.working.any()
    )
    if extras or not all(simple) or not set(base.axes["category"]) <= set(base.tables.final_demand):
        raise SamError(
            "A workbook is written only for a model of tables, capital, employment and plain assumptions. "
            "This one has more, such as scenarios, a demand system or tables of coefficients. For a "
            "workbook in which to enter those, run: sam example growth"
        )
    # A later statement of growth overrides a target for GDP, which the sheet has no order to show.
    aims = [x.name for x in assumed.statements if x.name in ("growth", "gdp_growth")][-1]
    lines: list[list[object]] = []
    for name in dict.fromkeys([*_NOTES, *(x.name for x in assumed.statements)]):
        what, note, axes = name.replace("_", " "), _NOTES.get(name), ITEMS[name].axes
        if name not in assumed or (name in ("growth", "gdp_growth") and name != aims):
            offered = note and not name.endswith(("abroad", "basis")) and all(len(base.axes[x]) for x in axes)
            lines += [[what, None, None, None, note]] * bool(offered)
        elif not axes:
            value = assumed.word(name) if ITEMS[name].kind.words else assumed.number(name)
            guessed = name == "base_growth" and assumed.place(name) == BY_DEFAULT
            lines.append([what, None, None, value, f"Assumed. {note}" if guessed else note])
        elif np.ptp(values := assumed.values(name)) == 0:
            lines.append([what, None, None, float(values[0]), note])
        else:
            pairs = zip(base.axes[axes[0]], values.tolist(), strict=True)
            lines += [[what, show(label), None, x, None] for label, x in pairs if not np.isnan(x)]
    return lines


def save_model(model: GrowthModel, path: Path) -> None:
    state = state_of(model)
    base, tables, lines = state.base, _self_contained(state.base.tables), _lines(state)
    whole, unit = tables.to_frame(), tables.unit or ""
    money, book = number_format(decimals_for(whole.to_numpy())), Book()
    book.add_entries("Assumptions", ["What", "For", "In", "Value", "Note"], lines, "growth")
    book.add_entries("Scenarios", ["Scenario", "What", "For", "In", "Change", "Value"], [], "growth")
    book.add_matrix("Use", whole, unit, money)
    book.add_matrix("Make", _make(tables), unit, money)
    book.add_list(ROLES, listed_roles(tables), money)
    book.add_matrix("Capital", pd.DataFrame(base.stock, base.axes["asset"], base.industries), unit, money)
    if base.employment is not None:
        book.add_list(
            EMPLOYMENT, pd.DataFrame({"industry": base.industries, "employment": base.employment}), money
        )
    if texts := aliases(tables):
        book.add_list(
            ACCOUNTS, pd.DataFrame({"account": list(texts), "description": list(texts.values())}), money
        )
    summary = (
        f"A growth model. Change the sheet Assumptions, then run: sam grow {quoted(path.name)} -o plan.xlsx"
    )
    report = Report(summary=summary, notes=[*caveats(state), *base.notes])
    report.describe(tables)
    report.explain(base.given)
    facts = [
        *about(report),
        ("Sheet Scenarios", "Each line changes one assumption, as in: faster, gdp growth, add, 1%."),
        ("Sheet Use", "The row sells and the column buys. Imports, margins and taxes are deductions."),
        ("Sheet Make", "What each industry, down the side, makes of each commodity."),
        ("Sheet Capital", "The base year's stock of each asset in each industry."),
    ]
    book.add_facts(ABOUT, facts)
    with replacing(path) as temporary:
        book.save(temporary)


def _make(tables: Economy) -> pd.DataFrame:
    if isinstance(tables, SupplyUse):
        return tables.make
    return pd.DataFrame(np.diag(outputs_of(tables)[1]), tables.use.columns, tables.use.index)


def _self_contained(tables: Economy) -> Economy:
    """Recut cells no longer show the publisher's rounding, so its gaps get lines of their own."""
    with warnings.catch_warnings(action="ignore", category=SamWarning):
        read_back = SupplyUse(
            _make(tables),
            tables.use,
            tables.final_demand,
            primary_inputs=tables.primary_inputs,
            other_supply=tables.other_supply if tables.other_supply.size else None,
        )
    if failures(read_back).empty:
        return tables
    exact = closed(tables)
    added = exact.final_demand.columns[tables.final_demand.shape[1] :]
    return rebuilt(exact, roles=with_role(exact.roles, "stocks", *added))
