"""A SAM, input-output tables, or any one table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.economy import Economy
from sam.accounts.gdp import listed_roles
from sam.accounts.input_output import InputOutput
from sam.accounts.sam_table import SAM
from sam.accounts.supply_use import SupplyUse
from sam.files.lists.side_sheets import ACCOUNTS, COEFFICIENTS, EMPLOYMENT, IMPORTS, ROLES
from sam.labels import show
from sam.reports.formatting import decimals_for, fixed
from sam.reports.report import Excerpt, Report

_SCREENFUL = 8


def grand_total(table: pd.DataFrame) -> float | None:
    total = float(table.to_numpy().sum())
    return None if np.isnan(total) else total


def by_account(frame: pd.DataFrame) -> pd.DataFrame:
    """As records, each of which starts with its account."""
    return frame.set_axis(frame.index.to_flat_index()).rename_axis("account").reset_index()


def add_cells(
    report: Report,
    sheet: str,
    cells: pd.DataFrame,
    caption: str = "",
    decimals: int | None = None,
    **how: Any,
) -> int:
    """The main table, of amounts. Returns its decimals."""
    places = decimals_for(cells.to_numpy()) if decimals is None else max(decimals, 0)
    report.add("table", caption, cells, sheet=sheet, money=True, decimals=places, **how)
    report.record = lambda: {"grand_total": grand_total(cells)}
    return places


def _show_if_small(report: Report, cells: pd.DataFrame, places: int) -> None:
    if cells.shape[1] <= _SCREENFUL:
        lines = zip(cells.index, cells.to_numpy(), strict=True)
        report.excerpts = lambda _: [
            Excerpt(
                "",
                ["", *map(show, cells.columns)],
                [[show(x), *(fixed(y, places) for y in line)] for x, line in lines],
                1,
            )
        ]


def add_frame(report: Report, frame: pd.DataFrame) -> None:
    report.describe(frame)
    report.conclude("Table", "")
    _show_if_small(report, frame, add_cells(report, "Table", frame))


def add_sam(
    report: Report,
    table: SAM,
    sheet: str = "SAM",
    summary: str = "",
    prior: SAM | None = None,
    decimals: int | None = None,
) -> None:
    """If `prior` has the same accounts, the columns are as in the file that it came from."""
    report.describe(prior or table)
    report.conclude("Social accounting matrix", summary)
    like = prior if prior is not None and table.accounts.equals(prior.accounts) else None
    places = add_cells(report, sheet, table.flows, decimals=decimals, like=like, balances=table.accounts)
    _show_if_small(report, table.flows, places)
    columns = {
        "description": table.descriptions,
        "group": table.groups,
        "receipts": table.receipts,
        "outlays": table.outlays,
    }
    accounts = by_account(pd.DataFrame(columns, index=table.accounts))
    report.add("", "", accounts, sheet=ACCOUNTS, records=True, decimals=places)
    report.accounts = table


def add_input_output(report: Report, table: SupplyUse | InputOutput, notes: Sequence[str] = ()) -> None:
    report.describe(table)
    report.conclude("Input-output table", f"{repr(table).splitlines()[0]}.", [*notes, *table.notes])
    places = add_blocks(report, table)
    _show_if_small(report, whole := table.to_frame(), places)
    report.record = lambda: {
        "grand_total": None if table.units else grand_total(whole),
        "sectors": list(table.use.index),
    }


def add_blocks(report: Report, table: SupplyUse | InputOutput, prior: Economy | None = None) -> int:
    """The sheets that the tables can be read from again, shaded against any `prior`. Returns the decimals."""
    whole, is_pair = table.to_frame(), isinstance(table, SupplyUse)
    # Without final demand or primary inputs, a sector's row and column are not meant to agree.
    checked = not (is_pair or table.final_demand.empty or table.primary_inputs.empty or table.units)
    caption = "The row sells and the column buys. Imports among the columns are a deduction"
    places = add_cells(
        report,
        "Use" if is_pair else "Table",
        whole,
        caption,
        balances=table.use.index if checked else None,
        prior=None if prior is None else prior.to_frame(),
    )
    money: dict[str, Any] = {"money": True, "decimals": places}
    if isinstance(table, SupplyUse):
        report.add("make", "What each industry makes of each commodity", table.make, **money)
    report.add(
        "", "Each input per unit of output", lambda: table.coefficients, sheet=COEFFICIENTS, decimals=6
    )
    report.add(
        "",
        f"The imported part of the table. Use it with --imports {IMPORTS}",
        table.import_matrix,
        sheet=IMPORTS,
        **money,
    )
    jobs = None if table.employment is None else table.employment.to_frame("employment")
    report.add(
        "", f"Jobs by sector. Use it with --employment {EMPLOYMENT}", jobs, sheet=EMPLOYMENT, decimals=places
    )
    texts, names = (
        table.column_descriptions | table.descriptions,
        list(dict.fromkeys([*whole.index, *whole.columns])),
    )
    accounts = pd.DataFrame({"account": names, "description": [texts.get(name) for name in names]})
    accounts["output"] = table.output.reindex(names).to_numpy() if isinstance(table, InputOutput) else np.nan
    report.add("", "", accounts, sheet=ACCOUNTS, records=True, decimals=places)
    caption = "What the other rows and columns hold. sam multipliers reads this sheet"
    report.add("", caption, listed_roles(table), sheet=ROLES, records=True)
    report.roles = table.roles
    return places
