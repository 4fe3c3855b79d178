"""Which module makes the report of each kind of result."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from sam.accounts.economy import Economy
from sam.accounts.operands import as_frame
from sam.accounts.sam_table import SAM
from sam.analysis.account_multipliers import AccountMultipliers
from sam.analysis.impacts import AccountImpact, Impact, Prices
from sam.analysis.leontief import Leontief
from sam.analysis.pyatt_round import Decomposition
from sam.analysis.sector_multipliers import SectorMultipliers
from sam.balancing.balanced import Balanced
from sam.balancing.check import Check
from sam.balancing.scaled import Scaled, scaling_inputs
from sam.errors import SamError
from sam.growth.cambridge.grow import Growth
from sam.growth.transition.best_path import Transition
from sam.projection.backtest import Backtest
from sam.projection.project_coefficients import Projection
from sam.projection.update_coefficients import Updated
from sam.reports.report import Report
from sam.reports.results import (
    of_balancing,
    of_check,
    of_growth,
    of_multipliers,
    of_projection,
    of_simulation,
    of_tables,
    of_transition,
)
from sam.reports.results.of_other_results import add_other


def _add_scaled(report: Report, result: Scaled) -> None:
    if (inputs := scaling_inputs(result)) is None:
        report.conclude("Scaled table", result.summary, (), result.warnings)
        _add(
            report, result.table if hasattr(result.table, "dims") else as_frame(result.table, "scaled table")
        )
    else:
        of_balancing.add_ras(report, result, inputs.prior)


def _add_leontief(report: Report, model: Leontief) -> None:
    report.conclude("Leontief model", repr(model).splitlines()[0])
    report.add(
        "inverse",
        "Each row's output per unit of final demand for the column",
        as_frame(model.inverse(), "inverse"),
        shown="",
    )


# The first kind that fits is taken.
_KINDS: dict[type, Callable[[Report, Any], None]] = {
    SAM: of_tables.add_sam,
    Economy: of_tables.add_input_output,
    pd.DataFrame: of_tables.add_frame,
    Check: of_check.add_check,
    Balanced: of_balancing.add_balance,
    Scaled: _add_scaled,
    Leontief: _add_leontief,
    AccountMultipliers: of_multipliers.add_sam_multipliers,
    SectorMultipliers: of_multipliers.add_sector_multipliers,
    **dict.fromkeys(
        (Impact, AccountImpact), lambda report, x: of_multipliers.add_impacts(report, {"shock": x})
    ),
    Prices: of_multipliers.add_prices,
    Decomposition: of_multipliers.add_decomposition,
    Projection: of_projection.add_projection,
    Updated: of_projection.add_update,
    Backtest: of_projection.add_backtest,
    Growth: of_growth.add_growth,
    Transition: of_transition.add_transition,
}


def _add(report: Report, result: object) -> None:
    other = of_simulation.add_runs if of_simulation.is_run(result) else add_other
    next((add for kind, add in _KINDS.items() if isinstance(result, kind)), other)(report, result)


def report_of(results: Sequence[object]) -> Report:
    """One report of results that belong together. The first gives the title and the main table."""
    report, models = Report(), [x for x in results if isinstance(x, SectorMultipliers)]
    if paired := [x.induced for x in models] == [False, True]:
        of_multipliers.add_sector_multipliers(report, *models)
    for result in results:
        if not (paired and isinstance(result, SectorMultipliers)):
            _add(report, result)
    for result in (x for x in results if isinstance(x, Projection | Updated | Backtest)):
        of_projection.add_survey(report, result)
        break
    sheets = [x.sheet_name for x in report.tables if x.sheet != ""]
    if twice := [name for name in sheets if sheets.count(name) > 1]:
        raise SamError(f"Two of these results have a table {twice[0]!r}. Save them in files of their own.")
    return report
