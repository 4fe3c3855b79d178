"""`sam check`."""

from typing import Annotated

import typer

import sam
from sam.cli.delivery import of_report, require_output, tell_written
from sam.cli.inputs import read_accounts
from sam.cli.options import Cells, Encoding, File, Json, Mark, Report, Sheet, reading
from sam.cli.running import print_json, running


def check(
    file: File,
    report: Report = None,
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
    from sam.reports.writers import json_record, terminal

    with running(as_json) as messages:
        require_output(None, file, report=report)
        table = read_accounts(file, **reading(sheet, cells, decimal, encoding))
        result = sam.check(table)
        if not as_json:
            terminal.show_source(table)
            terminal.show_check(result, everything=everything)
        if report:
            from sam.reports.results import contents
            from sam.reports.writers import html_page

            html_page.save_page(contents.of_check(table, result), report, messages)
        if as_json:
            print_json(json_record.of_check(table, result) | of_report(report), messages)
        elif report:
            tell_written(report)
    raise typer.Exit(0 if (result.balanced if strict else result.within_rounding) else 1)
