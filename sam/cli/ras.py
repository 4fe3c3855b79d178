"""`sam ras`."""

from typing import TYPE_CHECKING, Annotated, cast

import typer

import sam
from sam.cli.delivery import deliver, require_output
from sam.cli.inputs import locate
from sam.cli.options import AllowZeroing, Cells, Encoding, File, Json, Mark, Output, Sheet, reading
from sam.cli.running import running

if TYPE_CHECKING:
    from sam.balancing.ras import Rescale


def ras(
    file: File,
    output: Output = None,
    sheet: Sheet = None,
    cells: Cells = None,
    decimal: Mark = None,
    encoding: Encoding = None,
    row_totals: Annotated[
        str | None,
        typer.Option(metavar="SOURCE", help="A list of rows and their totals, or a column of the table."),
    ] = None,
    column_totals: Annotated[
        str | None,
        typer.Option(metavar="SOURCE", help="A list of columns and their totals, or a row of the table."),
    ] = None,
    fixed: Annotated[
        str | None, typer.Option(metavar="SOURCE", help="A list of fixed cells, headed Row, Column, Value.")
    ] = None,
    rescale: Annotated[
        str | None,
        typer.Option(
            metavar="SIDE", help="If the totals' sums differ, scale those of the rows, columns or both."
        ),
    ] = None,
    allow_zeroing: AllowZeroing = False,
    as_json: Json = False,
) -> None:
    """Scale a table to row and column totals (RAS, or GRAS if it has negative cells).

    With neither --row-totals nor --column-totals, it meets the totals printed beside the table. A total that
    is not given is free. A SOURCE is a file, a sheet of FILE, or OTHERFILE!SHEET.
    """
    from sam.files.formats import has_sheet
    from sam.files.lists.knowledge_forms import FIXED
    from sam.files.read.ras_totals import Named, read_with_totals
    from sam.reports.report import Report
    from sam.reports.results.of_balancing import add_ras
    from sam.reports.writers import terminal

    with running(as_json) as messages:
        require_output(output, file, [row_totals, column_totals, fixed])
        options = reading(sheet, cells, decimal, encoding)
        rows, columns = (
            Named(text, *locate(text, file)) if text else None for text in (row_totals, column_totals)
        )
        prior, totals, used = read_with_totals(file, options, (rows, columns))
        known = None
        if not fixed and has_sheet(file, FIXED.name) and prior.attrs["source"].sheet != FIXED.name:
            fixed = FIXED.name
        if fixed:
            path, name = locate(fixed, file)
            known = sam.read_knowledge(path, sheet=name, decimal=options["decimal"], encoding=encoding)
            used.append(f"{', '.join(known.sources) or path.name}: {known.summary}")
        if not as_json:
            terminal.show_reading(prior)
            terminal.show_used(used)
        result = sam.ras(
            prior, *totals, fixed=known, rescale=cast("Rescale | None", rescale), allow_zeroing=allow_zeroing
        )
        add_ras(answer := Report(), result, prior, used)
        deliver(answer, as_json, messages, output=output)
