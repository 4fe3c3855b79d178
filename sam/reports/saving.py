"""Save a result as a workbook, or its main table as CSV."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from sam import __version__
from sam.balancing.balance import Balanced
from sam.files.formats.text import write_text
from sam.files.writing import replacing
from sam.reports.figures import decimals_for
from sam.reports.frames import accounts_before_and_after, as_in_file, changes_with_addresses
from sam.reports.workbook import PERCENT, Book, number_format
from sam.wording import count

SUFFIXES = (".xlsx", ".csv")
_MOST_CHANGES = 100_000
_TOTALS = {
    "free": "free: only receipts equal to outlays was required",
    "file": "file: fixed at the totals printed beside the table",
    "mean": "mean: fixed at the average of each account's receipts and outlays",
}


def save_balance(result: Balanced, path: Path, warnings: Sequence[str]) -> None:
    """`warnings` are those of reading as well as of balancing."""
    flows, corner = as_in_file(result.table, result.prior), result.table.unit or ""
    with replacing(path) as temporary:
        if path.suffix.lower() == ".csv":
            write_text(flows, corner, temporary)
            return
        money = number_format(decimals_for(flows.to_numpy()))
        changes = changes_with_addresses(result, _MOST_CHANGES)
        book = Book()
        book.add_matrix("Balanced", flows, corner, money)
        book.add_list("Changes", changes, money, {"relative_change": PERCENT})
        accounts = accounts_before_and_after(result).dropna(axis=1, how="all")
        book.add_list("Accounts", accounts, money, {"gap": "0.00"})
        book.add_facts("About", [*_facts(result, changes), *(("Warning", text) for text in warnings)])
        book.save(temporary)


def _facts(result: Balanced, listed: pd.DataFrame) -> list[tuple[str, str | None]]:
    source = result.prior.source
    assert source is not None
    cut = f" Only the {len(listed):,} largest are listed." if len(listed) == _MOST_CHANGES else ""
    return [
        ("Result", result.summary),
        ("Made by", f"sam {__version__}"),
        ("Input", str(source)),
        ("Title", source.title),
        ("Unit", result.table.unit),
        *(("Set aside", text) for text in source.set_aside),
        *(("Reading", text) for text in source.notes),
        ("Method", "entropy: minimum cross-entropy on the cells, which keeps zeros and signs"),
        ("Totals", _TOTALS[result.totals]),
        ("Solver", f"Newton's method on the dual, {count(result.iterations, 'step')}"),
        ("Largest gap left", f"{result.residual:.1e} of an account's gross flows"),
        ("Sheet Balanced", "The row receives and the column pays. Cells hold more decimals than they show."),
        ("Sheet Changes", f"The cells that moved, largest first, with their addresses in the input.{cut}"),
        ("Sheet Accounts", "Each account's receipts, outlays and gap, before and after."),
    ]
