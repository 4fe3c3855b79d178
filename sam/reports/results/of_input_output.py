"""Input-output tables as they were read, and a symmetric table that was made from them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from sam.accounts.economy import Economy, recognition_of, role_of
from sam.accounts.gdp import explain_roles
from sam.accounts.input_output import InputOutput
from sam.files.lists.role_sheet import HEADINGS
from sam.files.lists.side_sheets import ACCOUNTS, COEFFICIENTS, EMPLOYMENT, IMPORTS, ROLES
from sam.labels import show
from sam.reports.writers import check_sheet, json_record, workbook
from sam.reports.writers.book import Book, number_format
from sam.reports.writers.console import say
from sam.reports.writers.terminal import show_table


def show_tables(table: Economy, *, explained: bool = False) -> None:
    """Each sheet and what was found on it; then the lines that roles can be given to."""
    for source in table.sources:
        say(f"Read {source.where}.")
        aside = ["Set aside: " + "; ".join(source.set_aside)] * bool(source.set_aside)
        for line in (*[f"Title: {source.title}"] * bool(source.title), *source.notes, *aside):
            say(f"  {line}")
    # Recognised roles are listed with GDP, so the lines need not be listed twice.
    lines = repr(table).splitlines()[: 1 if recognition_of(table) else None]
    say("\n".join([*lines, *(f"  {text}" for text in explain_roles(table) if explained), ""]))


def _summary(table: InputOutput) -> str:
    return f"{repr(table).splitlines()[0]}."


def show_symmetric(table: InputOutput, notes: Sequence[str]) -> None:
    show_table("\n  ".join([_summary(table), *notes]), table.to_frame(), None)


def listed_roles(table: Economy) -> pd.DataFrame:
    """A label that is both a row and a column is listed once for each role."""
    lines = (table.primary_inputs.index, table.final_demand.columns, table.other_supply.columns)
    pairs = [
        (show(label), role_of(table, label, axis > 0))
        for axis, labels in enumerate(lines)
        for label in labels
    ]
    return pd.DataFrame(list(dict.fromkeys(pairs)), columns=list(HEADINGS), dtype=object)


def save_symmetric(table: InputOutput, notes: Sequence[str], path: Path, warnings: Sequence[str]) -> None:
    def add_sheets(book: Book, money: str) -> workbook.Facts:
        facts: workbook.Facts = [
            ("Sheet Table", "The row sells and the column buys. Imports among the columns are a deduction."),
            (f"Sheet {COEFFICIENTS}", "Each input per unit of each sector's output."),
            (f"Sheet {ROLES}", "What the other rows and columns hold. sam multipliers reads this sheet."),
        ]
        book.add_matrix(COEFFICIENTS, table.coefficients, "", number_format(6))
        if table.import_matrix is not None:
            book.add_matrix(IMPORTS, table.import_matrix, table.unit or "", money)
            facts.append(
                (f"Sheet {IMPORTS}", f"The imported part of the table. Use it with --imports {IMPORTS}.")
            )
        if table.employment is not None:
            book.add_matrix(EMPLOYMENT, table.employment.to_frame("employment"), "", money)
            facts.append((f"Sheet {EMPLOYMENT}", f"Jobs by sector. Use it with --employment {EMPLOYMENT}."))
        texts, labels = table.column_descriptions | table.descriptions, table.to_frame()
        names = list(dict.fromkeys([*labels.index, *labels.columns]))
        accounts = pd.DataFrame({"account": names, "description": [texts.get(name) for name in names]})
        accounts["output"] = table.output.reindex(names).to_numpy()
        book.add_list(ACCOUNTS, accounts.dropna(axis=1, how="all"), money)
        book.add_list(ROLES, listed_roles(table), money)
        return facts

    facts = workbook.about_all(_summary(table), table.sources, table.unit, warnings, notes)
    whole = table.to_frame()
    # Without final demand or primary inputs, a sector's row and column are not meant to agree.
    sectors = table.sectors[:0] if table.final_demand.empty or table.primary_inputs.empty else table.sectors
    workbook.save_table(
        "Table",
        whole,
        table.unit,
        path,
        facts,
        check=lambda: check_sheet.accounts_of("Table", whole, sectors),
        add_sheets=add_sheets,
    )


def of_symmetric(
    given: Economy, table: InputOutput, notes: Sequence[str], output: Path | None
) -> dict[str, Any]:
    return json_record.of_table(table.to_frame(), given.sources[0], table.unit, _summary(table), output) | {
        "sources": [json_record.of_source(source, table.unit) for source in given.sources],
        "notes": notes,
        "sectors": list(table.sectors),
        "roles": table.roles,
    }
