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
    from sam.files.formats.writing import check_output
    from sam.reports.results.knowledge_template import save_template
    from sam.reports.writers import terminal

    with running(as_json=False):
        check_output(output, suffixes=(".xlsx",), sources=[file])
        if output.exists():
            raise sam.SamError(
                f"{output} exists, and may hold your work. Move it, or choose another name with -o."
            )
        table = read_accounts(file, **reading(sheet, cells, decimal, encoding))
        terminal.show_source(table)
        save_template(table, output)
        tell(
            f"Wrote {output}. Fill in any of its sheets, then give it to sam balance with --knowledge "
            f"{output}."
        )
