"""Sheets that `sam` itself gives a meaning to, which must not be taken for the user's table."""

from collections.abc import Sequence

from sam.files.detect.table.found import FoundTable
from sam.files.formats.grid import Grid
from sam.files.lists.knowledge_forms import form_named

ABOUT, MADE_BY, CHECK = "About", "Made by", "Check"
POSTERIOR, MET, IDENTITIES = "Posterior errors", "Constraints met", "Identities"
CHANGES, ACCOUNTS, SUSPECTS, FACTORS = "Changes", "Accounts", "Suspects", "Factors"
COEFFICIENTS, IMPORTS, EMPLOYMENT, ROLES = "Coefficients", "Imports", "Employment", "Roles"
# The sheets after the first in a workbook of many results, by their tables' keys in JSON.
REPORT_SHEETS = {
    "coefficients": COEFFICIENTS,
    "effects": "Effects by account",
    "inverse_type_ii": "Inverse, type II",
    "sam": "SAM",
    "sam_by_class": "SAM by class",
    **{
        key: key.replace("_", " ").capitalize()
        for keys in (
            "leakages multipliers inverse primary_inputs linkages extraction prices deflators paths",
            "decomposition transfer open_loop closed_loop m1 m2 m3 shocks displaced impact impact_totals",
            "lower upper value_added_shares damping_trials flows substitution fabrication whole_table make",
            "backtest backtest_cases survey",
            "industries commodities consumption extensions replacements stock skills output_by_case",
            "investment_by_case employment_by_case imports_by_case consumption_by_case prices_by_case",
            "growth_by_industry",
            "summary_of_cases binding shadow_prices capacity_prices spare_capacity_by_year stock_by_year",
            "consumption_by_year output_by_year investment_by_year imports_by_year employment_by_year",
            "final_differences differences value_added_by_year exports_by_year prices_by_year residuals "
            "adjustments",
            "impact_leakages impact_value_added impact_income impact_employment impact_primary_inputs",
        )
        for key in keys.split()
    },
}
# Users give these names to sheets of their own, so they count only in a workbook that we wrote.
RESULTS = (
    ABOUT,
    CHECK,
    POSTERIOR,
    MET,
    CHANGES,
    ACCOUNTS,
    SUSPECTS,
    FACTORS,
    IDENTITIES,
    IMPORTS,
    EMPLOYMENT,
    ROLES,
    *(sheet for key, sheet in REPORT_SHEETS.items() if key != "sam"),
)


def beside_result(sheets: Sequence[str | None]) -> set[str | None]:
    """Of the sheets of a workbook that we wrote, those that we put after its main table."""
    return {sheet for sheet in sheets[1:] if sheet in RESULTS or (sheet or "").isdecimal()}


def is_side_sheet(sheet: str | None) -> bool:
    return form_named(sheet) is not None or sheet in (POSTERIOR, MET)


def marks_a_result(grid: Grid) -> bool:
    """Whether this is the sheet on which a workbook says that we wrote it."""
    return (
        grid.sheet == ABOUT
        and len(grid.columns) > 1
        and any(
            grid.label(row, 0) == MADE_BY and grid.label(row, 1).startswith("sam ")
            for row in range(len(grid.rows))
        )
    )


def texts_listed(accounts: Grid, heading: str) -> dict[str, str]:
    """The descriptions, or the groups, that a workbook of ours lists on its sheet of accounts."""
    columns = [k for k in range(min(3, len(accounts.columns))) if accounts.label(0, k) == heading]
    rows = range(1, len(accounts.rows))
    return {accounts.label(row, 0): accounts.label(row, k) for k in columns for row in rows}


def restore_texts(found: FoundTable, accounts: Grid) -> None:
    descriptions, groups = (
        [texts[label] for label in found.rows] if texts.keys() >= set(found.rows) else None
        for texts in (texts_listed(accounts, "Description"), texts_listed(accounts, "Group"))
    )
    found.descriptions, found.groups = found.descriptions or descriptions, found.groups or groups
