"""`sam check`."""

from typing import Annotated

import typer

import sam
from sam.cli.inputs import read_accounts
from sam.cli.options import Cells, Encoding, File, Json, Mark, Sheet, reading
from sam.cli.running import print_json, running


def check(
    file: File,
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
    from sam.reports import records, terminal

    with running(as_json) as messages:
        table = read_accounts(file, **reading(sheet, cells, decimal, encoding))
        result = sam.check(table)
        if as_json:
            print_json(records.of_check(table, result), messages)
        else:
            terminal.show_source(table)
            terminal.show_check(result, everything=everything)
    raise typer.Exit(0 if (result.balanced if strict else result.within_rounding) else 1)
