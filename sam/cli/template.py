"""`sam template`."""

from pathlib import Path
from typing import Annotated

import typer

import sam
from sam.cli.inputs import read_accounts
from sam.cli.options import Cells, Encoding, File, Mark, Sheet, reading
from sam.cli.running import running, tell


def template(
    file: File,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="OUT", readable=False, help="The workbook to write.")
    ] = Path("knowledge.xlsx"),
    sheet: Sheet = None,
    cells: Cells = None,
    decimal: Mark = None,
    encoding: Encoding = None,
) -> None:
    """Write sheets for what you know about a SAM, ready to fill in."""
    from sam.reports.writers import terminal
    from sam.reports.writers.knowledge_template import require_new

    with running(as_json=False):
        require_new(output, [file])
        table = read_accounts(file, **reading(sheet, cells, decimal, encoding))
        terminal.show_reading(table)
        sam.write_template(table, output)
        tell(
            f"Wrote {output}. Fill in any of its sheets, then give it to sam balance with --knowledge "
            f"{output}."
        )
