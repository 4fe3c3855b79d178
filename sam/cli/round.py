"""`sam round`."""

from typing import Annotated

import typer

import sam
from sam.cli.delivery import deliver, require_output
from sam.cli.inputs import read_accounts
from sam.cli.options import Cells, Encoding, File, Json, Mark, Output, Sheet, reading
from sam.cli.running import running
from sam.wording import count, figure


def round_table(
    file: File,
    output: Output = None,
    decimals: Annotated[int, typer.Option(metavar="N", help="Decimals to keep; -1 rounds to tens.")] = 0,
    sheet: Sheet = None,
    cells: Cells = None,
    decimal: Mark = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Round a balanced SAM so that it still balances exactly."""
    from sam.reports.report import Report
    from sam.reports.results.of_tables import add_sam
    from sam.reports.writers import terminal

    with running(as_json) as messages:
        require_output(output, file)
        table = read_accounts(file, **reading(sheet, cells, decimal, encoding))
        if not as_json:
            terminal.show_reading(table)
        rounded, step = sam.round_table(table, decimals), 10.0**-decimals
        further = int(((rounded.flows - table.flows).abs().to_numpy() > step * (0.5 + 1e-9)).sum())
        summary = (
            f"Rounded to multiples of {figure(step)}. To keep every account in balance, "
            f"{count(further, 'cell')} went to the further of the two."
        )
        add_sam(answer := Report(), rounded, "Rounded", summary, table, decimals)
        deliver(answer, as_json, messages, output=output)
