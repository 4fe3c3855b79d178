"""Print text and tables, with no markup."""

import os
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rich import box
from rich.console import Console
from rich.table import Table

from sam.wording import figure


@dataclass(frozen=True)
class Excerpt:
    """A short table of text, for a terminal or a page. `labels` is as in `tabulate`."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int
    note: str = ""

    @property
    def title(self) -> str:
        return self.caption.partition(". ")[0]

    @property
    def remark(self) -> str:
        """What the caption says after its first sentence."""
        rest = self.caption.partition(". ")[2]
        return rest and f"{rest}."


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """The reader has gone, as after `| head`, but the files must still be written."""
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _console() -> Console:
    # Labels are the user's text: brackets and colons in them are never markup.
    console = _Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 1000
    return console


def say(text: str = "", style: str = "") -> None:
    _console().print(text, style=style, soft_wrap=True)


def tabulate(headings: Sequence[str], rows: Iterable[Sequence[str]], *, labels: int) -> None:
    """The first `labels` columns hold text and the others figures. No figure is ever cut short."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for k, heading in enumerate(headings):
        table.add_column(heading, justify="left" if k < labels else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    _console().print(table)


def show_excerpt(excerpt: Excerpt) -> None:
    say(f"\n{excerpt.caption}", "bold")
    tabulate(excerpt.headings, excerpt.rows, labels=excerpt.labels)
    if excerpt.note:
        say(excerpt.note)


def fixed(value: float, decimals: int) -> str:
    """For a column of figures. What would show as zero, and is not, keeps its own digits."""
    return f"{value:z,.{decimals}f}" if value == 0 or abs(value) >= 10.0**-decimals / 2 else figure(value)
