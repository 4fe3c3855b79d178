"""`sam check`."""

from typing import Annotated

import typer

import sam
from sam.cli.delivery import deliver, require_output
from sam.cli.inputs import read_accounts
from sam.cli.options import Cells, Encoding, File, Json, Mark, Page, Sheet, reading
from sam.cli.running import running


def check(
    file: File,
    report: Page = None,
    sheet: Sheet = None,
    cells: Cells = None,
    decimal: Mark = None,
    encoding: Encoding = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail on gaps that rounding explains too.")
    ] = False,
    everything: Annotated[bool, typer.Option("--all", help="List every account and finding.")] = False,
    as_json: Json = False,
) -> None:
    """Find a SAM's gaps and their likely causes.

    Exits with 1 if a gap is larger than the table's rounding explains, or a cell is unknown.
    """

    from sam.reports.report import Report
    from sam.reports.results.of_check import add_check
    from sam.reports.writers import terminal

    with running(as_json) as messages:
        require_output(None, file, report=report)
        table = read_accounts(file, **reading(sheet, cells, decimal, encoding))
        if not as_json:
            terminal.show_reading(table)
        result = sam.check(table)
        add_check(answer := Report(), result, everything=everything)
        deliver(answer, as_json, messages, report=report)
    raise typer.Exit(0 if (result.balanced if strict else result.within_rounding) else 1)
