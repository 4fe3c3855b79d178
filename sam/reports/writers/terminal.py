"""A report as text for a terminal; and before it, what was read. Nothing in a label is taken for markup."""

import os
import sys
from collections.abc import Mapping, Sequence

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table

from sam.accounts.economy import Economy, recognition_of
from sam.accounts.sam_table import SAM
from sam.accounts.source import Source
from sam.labels import show
from sam.reports.report import Excerpt, Report
from sam.reports.writers.excerpts import excerpts
from sam.wording import count, figure, listing, printable

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 8, 10, 32


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """The reader has gone, as after `| head`, but the files must still be written."""
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _console() -> Console:
    console = _Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 1000
    return console


def _say(text: str = "", style: str = "") -> None:
    _console().print(printable(text), style=style, soft_wrap=True)


def _one_line(text: str) -> str:
    return printable(text, keep="")


def _show_list(title: str, lines: Sequence[str]) -> None:
    if lines:
        _say(f"\n{title}", "bold")
        _say("\n".join(f"  {_one_line(line)}" for line in lines))


def _show_excerpt(excerpt: Excerpt) -> None:
    """No figure is ever cut short."""
    _say(f"\n{excerpt.caption}" * bool(excerpt.caption), "bold")
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for k, heading in enumerate(excerpt.headings):
        table.add_column(
            _one_line(heading), justify="left" if k < excerpt.labels else "right", overflow="fold"
        )
    for row in excerpt.rows:
        table.add_row(*map(_one_line, row))
    _console().print(table)
    if excerpt.note:
        _say(excerpt.note)


def show_report(report: Report) -> None:
    first = report.notes[: report.leading]
    _say("\n".join([report.summary, *report.findings]), "bold")
    if report.leading is not None:
        _show_list("Caveats", first)
    elif first:
        _say("\n".join(f"  {note}" for note in first))
    _show_list(
        f"Recognised in {report.sources[0].where}" if report.sources else "Recognised", report.recognition
    )
    for excerpt in excerpts(report, _MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT):
        _show_excerpt(excerpt)
    for title, lines in (report.lists | {"Also assumed": report.notes[len(first) :]}).items():
        _show_list(title, lines)
    _say()


def show_reading(table: SAM | Economy | pd.DataFrame | Mapping[int, Economy | pd.DataFrame]) -> None:
    """Said before the work starts, so that a misreading shows even if the work fails."""
    if isinstance(table, Mapping):
        _say(f"Found {count(len(table), 'table')}: {listing(table, 30)}. The last one:")
        show_reading(table[max(table)])
    elif isinstance(table, Economy):
        for source in table.sources:
            _show_source(f"Read {source.where}.", source, {})
        # Recognised roles are listed with the result.
        _say("\n".join([*repr(table).splitlines()[: 1 if recognition_of(table) else None], ""]))
    elif isinstance(table, SAM):
        kept = {
            "descriptions": table.descriptions,
            "groups": table.groups,
            "row totals": table.printed_receipts,
            "column totals": table.printed_outlays,
        }
        names = ", ".join(name for name, data in kept.items() if data is not None)
        facts = {"Unit": table.unit, "Accounts": _ends(table.accounts), "Kept": names}
        _show_cells(table.flows, table.source, count(len(table.accounts), "account"), facts)
    else:
        facts = {"Unit": table.attrs["unit"], "Rows": _ends(table.index), "Columns": _ends(table.columns)}
        shape = f"{count(table.shape[0], 'row')} and {count(table.shape[1], 'column')}"
        _show_cells(table, table.attrs["source"], shape, facts)


def show_used(used: Sequence[str]) -> None:
    if used:
        _say("\n  ".join(["Using", *used]) + "\n")


def _ends(labels: pd.Index) -> str:
    return _one_line(f"{show(labels[0])} to {show(labels[-1])}")


def _show_cells(
    cells: pd.DataFrame, source: Source | None, size: str, facts: Mapping[str, str | None]
) -> None:
    assert source is not None
    _show_source(f"Read {source}: {size}, grand total {figure(cells.to_numpy().sum())}.", source, facts)
    _say()


def _show_source(first: str, source: Source, facts: Mapping[str, str | None]) -> None:
    every = {"Title": source.title, **facts, "Set aside": "; ".join(source.set_aside)}
    _say("\n  ".join([first, *(f"{name}: {text}" for name, text in every.items() if text), *source.notes]))
