"""Save a result as a workbook, or its main table as CSV, Parquet or netCDF."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from sam import __version__
from sam.accounts.sam_table import SAM
from sam.accounts.source import Source, column_headings
from sam.balancing.balanced import Balanced, changes_between
from sam.balancing.methods import METHODS
from sam.balancing.scaled import Scaled
from sam.files.formats import parquet_netcdf
from sam.files.formats.delimited import write_text
from sam.files.formats.limits import require_room
from sam.files.formats.writing import replacing
from sam.files.lists.side_sheets import ABOUT, ACCOUNTS, CHANGES, FACTORS, MADE_BY, MET, POSTERIOR, SUSPECTS
from sam.files.read.large_tables import as_read
from sam.reports.decimals import decimals_for
from sam.reports.results import frames
from sam.reports.writers import check_sheet
from sam.reports.writers.book import PERCENT, Book, number_format
from sam.wording import count

SUFFIXES = (".xlsx", ".csv", *parquet_netcdf.SUFFIXES)
Facts = list[tuple[str, str | None]]
_MOST_CHANGES = 100_000
_MOST_SUSPECTS = 1000
_TOTALS = {
    "free": "free: only receipts equal to outlays was required",
    "file": "file: fixed at the totals printed beside the table",
    "mean": "mean: fixed at the average of each account's receipts and outlays",
    "given": "given: fixed where a total was stated, and free elsewhere",
}


def save_table(
    name: str,
    table: pd.DataFrame,
    unit: str | None,
    path: Path,
    about: Facts,
    *,
    decimals: int | None = None,
    forms: Mapping[tuple[int, str], str] | None = None,
    accounts: SAM | None = None,
    source: Source | None = None,
    prior: pd.DataFrame | None = None,
    check: Callable[[], Sequence[check_sheet.Line]] = list,
    add_sheets: Callable[[Book, str], Facts],
) -> None:
    """The table; and in a workbook any further sheets, and what there is to say about them all.

    `accounts` is the SAM that the table shows, if it is one. The cells that moved most from `prior`
    are shaded. `check` gives the lines of the sheet of live totals.
    """
    with replacing(path) as temporary:
        if kind := parquet_netcdf.SUFFIXES.get(path.suffix.lower()):
            if accounts is not None and source is not None and set(table.columns) != set(table.index):
                # These files are matched by label alone, so a column takes its account's name again.
                table = table.set_axis(list(column_headings(source)), axis=1)
            texts = {name: _texts(getattr(accounts, name, None)) for name in ("descriptions", "groups")}
            parquet_netcdf.write_stored(as_read(table, source), {"unit": unit, **texts}, kind, temporary)
            return
        if path.suffix.lower() == ".csv":
            write_text(table, unit or "", temporary)
            return
        require_room(path, len(table) + 1, table.shape[1] + 1)
        money = number_format(decimals_for(table.to_numpy()) if decimals is None else max(decimals, 0))
        book = Book()
        shades, meaning = ({}, "") if prior is None else check_sheet.shading(prior, table)
        book.add_matrix(name, table, unit or "", money, forms, shades)
        sheets: Facts = [("Shading", meaning)]
        if lines := check():
            check_sheet.add_check(book, lines, meaning and f"These formulas follow sheet {name}. {meaning}")
            sheets.append(check_sheet.ABOUT_CHECK)
        sheets += add_sheets(book, money)
        book.add_facts(ABOUT, [*about, *sheets])
        book.save(temporary)


def _texts(values: pd.Series | None) -> list[str | None] | None:
    return None if values is None else [None if pd.isna(x) else str(x) for x in values]


def about(summary: str, source: Source | None, unit: str | None, warnings: Sequence[str]) -> Facts:
    """`warnings` are those of reading as well as of the work itself."""
    assert source is not None
    return [
        ("Result", summary),
        *(("Warning", text) for text in warnings),
        (MADE_BY, f"sam {__version__}"),
        ("Input", str(source)),
        ("Title", source.title),
        ("Unit", unit),
        *(("Set aside", text) for text in source.set_aside),
        *(("Reading", text) for text in source.notes),
    ]


def about_all(
    summary: str, sources: Sequence[Source], unit: str | None, warnings: Sequence[str], notes: Sequence[str]
) -> Facts:
    """As `about`, for tables from several sheets, and with what was assumed."""
    facts = about(summary, sources[0], unit, warnings)
    facts[1:1] = [("Assumed", text) for text in notes]
    for source in sources[1:]:
        facts += [fact for fact in about("", source, None, ()) if fact[0] != MADE_BY]
    return facts


def save_sam(
    name: str, table: SAM, path: Path, facts: Facts, decimals: int | None = None, prior: SAM | None = None
) -> None:
    """If `prior` has the same accounts, the columns are as in the file that it came from."""
    like = prior if prior is not None and table.accounts.equals(prior.accounts) else None
    flows = table.flows if like is None else frames.as_in_file(table.flows, like)

    def add_sheets(book: Book, money: str) -> Facts:
        columns = {
            "description": table.descriptions,
            "group": table.groups,
            "receipts": table.receipts,
            "outlays": table.outlays,
        }
        accounts = pd.DataFrame(columns, index=table.accounts).rename_axis("account").reset_index()
        book.add_list(ACCOUNTS, accounts.dropna(axis=1, how="all"), money)
        return []

    save_table(
        name,
        flows,
        table.unit,
        path,
        facts,
        decimals=decimals,
        accounts=table,
        source=None if prior is None else prior.source,
        check=lambda: check_sheet.accounts_of(
            name, flows, columns=() if like is None else frames.in_file(like)
        ),
        add_sheets=add_sheets,
    )


def _add_changes(book: Book, changes: pd.DataFrame, source: Source | None, money: str) -> Facts:
    listed = frames.with_addresses(changes.head(_MOST_CHANGES), source)
    book.add_list(CHANGES, listed, money, {"relative_change": PERCENT})
    cut = f" Only the {len(listed):,} largest are listed." if len(listed) < len(changes) else ""
    return [
        ("Sheet Changes", f"The cells that moved, largest first, with their addresses in the input.{cut}")
    ]


def about_balance(result: Balanced, used: Sequence[str], warnings: Sequence[str]) -> Facts:
    how: Facts = [
        ("Method", f"{result.method}: {METHODS[result.method]}"),
        ("Totals", _TOTALS[result.totals]),
        *(("Knowledge", text) for text in used),
        *(("Assumed", text) for text in result.notes),
        ("Test", result.verdict),
        ("Solver", count(result.iterations, "step")),
        ("Largest gap left", f"{result.residual:.1e} of an account's or a constraint's gross flows"),
    ]
    return about(result.summary, result.prior.source, result.table.unit, warnings) + how


def save_balance(result: Balanced, path: Path, used: Sequence[str], warnings: Sequence[str]) -> None:
    """`used` describes the knowledge that went into it."""
    prior, unit = result.prior, result.table.unit

    def add_sheets(book: Book, money: str) -> Facts:
        facts: Facts = [
            (
                "Sheet Balanced",
                "The row receives and the column pays. Cells hold more decimals than they show.",
            )
        ]
        if result.std is not None:
            errors = frames.as_in_file(result.std, prior)
            book.add_matrix(POSTERIOR, errors, unit or "", number_format(decimals_for(errors.to_numpy())))
            facts.append(
                (
                    f"Sheet {POSTERIOR}",
                    "Each balanced cell's standard error. 95% of true cells lie within 1.96 of them, if "
                    "the stated errors are right.",
                )
            )
        facts += _add_changes(book, result.changes, prior.source, money)
        accounts = frames.accounts_before_and_after(result).dropna(axis=1, how="all")
        book.add_list(ACCOUNTS, accounts, money, {"gap": "0.00"})
        facts.append(("Sheet Accounts", "Each account's receipts, outlays and gap, before and after."))
        if len(result.constraints):
            figures = dict.fromkeys(("target", "std", "before", "after", "gave_way"), "#,##0.00##")
            met = result.constraints.dropna(axis=1, how="all")
            book.add_list(MET, met, "0.00", figures)
            facts.append(
                (
                    f"Sheet {MET}",
                    "Each total and constraint, before and after, and how far it gave way. A share is "
                    "shown as a fraction.",
                )
            )
        if result.suspects is not None and len(result.suspects):
            suspects = frames.with_addresses(result.suspects.head(_MOST_SUSPECTS), prior.source)
            book.add_list(SUSPECTS, suspects.dropna(axis=1, how="all"), "#,##0.00##", {"score": "0.00"})
            facts.append(
                (
                    "Sheet Suspects",
                    "The score is the distance from a figure to what all the others imply for it, in "
                    "standard errors. Look again at figures beyond 3 or -3.",
                )
            )
        return facts

    facts = about_balance(result, used, warnings)
    flows = frames.as_in_file(result.table.flows, prior)
    save_table(
        "Balanced",
        flows,
        unit,
        path,
        facts,
        accounts=prior,
        source=prior.source,
        prior=frames.as_in_file(prior.flows, prior),
        check=lambda: check_sheet.accounts_of("Balanced", flows, columns=frames.in_file(prior)),
        add_sheets=add_sheets,
    )


def save_ras(
    result: Scaled,
    prior: pd.DataFrame,
    totals: Sequence[Mapping[Hashable, float]],
    rescaled: bool,
    path: Path,
    used: Sequence[str],
    warnings: Sequence[str],
) -> None:
    """`totals` are those that were given for rows and for columns, before any were `rescaled`."""
    targets = [
        result.table.to_numpy().sum(axis=1 - axis)
        if rescaled
        else np.array([given.get(x, np.nan) for x in prior.axes[axis]])
        for axis, given in enumerate(totals)
    ]
    source, unit = prior.attrs["source"], prior.attrs["unit"]

    def add_sheets(book: Book, money: str) -> Facts:
        facts = _add_changes(book, changes_between(prior, result.table), source, money)
        book.add_list(FACTORS, frames.factors(result, prior), money, {"factor": "0.000000"})
        return [
            *facts,
            (
                "Sheet Factors",
                "A positive cell is multiplied by its row's and its column's factors, and a negative cell "
                "divided by them.",
            ),
        ]

    facts = about(result.summary, source, unit, warnings) + [("Used", text) for text in used]
    save_table(
        "Scaled",
        result.table,
        unit,
        path,
        facts,
        source=source,
        prior=prior,
        check=lambda: check_sheet.margins_of("Scaled", result.table, targets),
        add_sheets=add_sheets,
    )
