"""A report as text for a terminal; and before it, what was read. Nothing in a label is taken for markup."""

import os
import sys
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from sam.reports.report import Excerpt, Report
from sam.reports.writers.excerpts import excerpts
from sam.reports.writers.reading import Read, as_text
from sam.wording import printable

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
    for excerpt in excerpts(report, _MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT):
        _show_excerpt(excerpt)
    _show_list(
        f"Recognised in {report.sources[0].where}" if report.sources else "Recognised", report.recognition
    )
    for title, lines in (report.lists | {"Also assumed": report.notes[len(first) :]}).items():
        _show_list(title, lines)
    _say()


def show_reading(table: Read, *, full: bool = False) -> None:
    """Said before the work starts, so that a misreading shows even if the work fails."""
    _say(as_text(table, full=full))


def show_used(used: Sequence[str]) -> None:
    if used:
        _say("\n  ".join(["Using", *used]) + "\n")
