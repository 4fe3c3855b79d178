"""`sam check`."""

from typing import Annotated

import typer

import sam
from sam.cli.delivery import Page
from sam.cli.options import switch
from sam.cli.table_options import DraftInput, taken_apart


def check(
    source: DraftInput,
    out: Page,
    strict: Annotated[bool, switch("--strict", "Fail on gaps that rounding explains too.")] = False,
    everything: Annotated[bool, switch("--all", "List every account and finding.")] = False,
) -> None:
    """Find a SAM's gaps and their likely causes, or test the identities of input-output tables.

    FILE is a SAM or a symmetric input-output table; with --make, it is a use table. A SOURCE is a file, a
    sheet of FILE, or OTHERFILE!SHEET.

    Exits with 1 if a gap is larger than the table's rounding explains, or a cell is unknown.
    """
    from sam.reports.results.of_check import add_check

    with out.reporting(source.files()) as report:
        out.show(table := taken_apart(source.read_draft()), full=True)
        add_check(report, result := sam.check(table), everything=everything)
    raise typer.Exit(0 if (result.balanced if strict else result.within_rounding) else 1)
