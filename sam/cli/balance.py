"""`sam balance`."""

from typing import Annotated

import typer

import sam
from sam.cli.options import Cells, Encoding, File, Json, Mark, Output, Sheet, reading
from sam.cli.running import print_json, running, tell

_SLOW_TO_WRITE = 250_000


def balance(
    file: File,
    output: Output = None,
    sheet: Sheet = None,
    cells: Cells = None,
    decimal: Mark = None,
    encoding: Encoding = None,
    method: Annotated[str, typer.Option(metavar="NAME", help="entropy: minimum cross-entropy.")] = "entropy",
    totals: Annotated[
        str,
        typer.Option(
            metavar="RULE",
            help="free: the accounts' totals may move. file: meet those printed beside the table. "
            "mean: meet the average of each account's receipts and outlays.",
        ),
    ] = "free",
    allow_zeroing: Annotated[
        bool,
        typer.Option(
            "--allow-zeroing", help="Set to zero, however large, cells that no balanced table can keep."
        ),
    ] = False,
    as_json: Json = False,
) -> None:
    """Balance a SAM, keeping its zeros and signs."""
    from sam.files.writing import check_output
    from sam.reports import records, saving, terminal

    with running(as_json) as messages:
        if output:
            check_output(output, suffixes=saving.SUFFIXES, source=file)
        table = sam.read_sam(file, **reading(sheet, cells, decimal, encoding))
        if not as_json:
            terminal.show_source(table)
        result = sam.balance(table, method=method, totals=totals, allow_zeroing=allow_zeroing)
        if not as_json:
            terminal.show_balance(result)
        if output:
            if table.flows.size > _SLOW_TO_WRITE:
                tell(f"Writing {table.flows.size:,} cells to {output}...")
            saving.save_balance(result, output, messages)
        if as_json:
            print_json(records.of_balance(result, output), messages)
        else:
            tell(
                f"Wrote {output}." if output else "Nothing was written. To save the result, add -o FILE.xlsx."
            )
