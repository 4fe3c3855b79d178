"""`sam ras`."""

from typing import TYPE_CHECKING, Annotated, cast

import sam
from sam.cli.delivery import Output
from sam.cli.inputs import Input
from sam.cli.options import AllowZeroing, option

if TYPE_CHECKING:
    from sam.balancing.ras import Rescale


def ras(
    source: Input,
    out: Output,
    row_totals: Annotated[
        str | None, option("SOURCE", "A list of rows and their totals, or a column of the table.")
    ] = None,
    column_totals: Annotated[
        str | None, option("SOURCE", "A list of columns and their totals, or a row of the table.")
    ] = None,
    fixed: Annotated[
        str | None, option("SOURCE", "A list of fixed cells, headed Row, Column, Value.")
    ] = None,
    rescale: Annotated[
        str | None, option("SIDE", "If the totals' sums differ, scale those of the rows, columns or both.")
    ] = None,
    allow_zeroing: AllowZeroing = False,
) -> None:
    """Scale a table to row and column totals (RAS, or GRAS if it has negative cells).

    With neither --row-totals nor --column-totals, it meets the totals printed beside the table. A total that
    is not given is free. A SOURCE is a file, a sheet of FILE, or OTHERFILE!SHEET.
    """
    from sam.files.formats import has_sheet
    from sam.files.lists.knowledge_forms import FIXED
    from sam.files.read.ras_totals import Named, read_with_totals
    from sam.reports.results.of_balancing import add_ras

    with out.reporting(source.files(row_totals, column_totals, fixed)) as report:
        rows, columns = (
            Named(text, *source.locate(text)) if text else None for text in (row_totals, column_totals)
        )
        prior, totals, used = read_with_totals(source.file, source.options, (rows, columns))
        known = None
        if not fixed and has_sheet(source.file, FIXED.name) and prior.attrs["source"].sheet != FIXED.name:
            fixed = FIXED.name
        if fixed:
            path, name = source.locate(fixed)
            known = sam.read_knowledge(path, sheet=name, decimal=source.mark, encoding=source.encoding)
            used.append(f"{', '.join(known.sources) or path.name}: {known.summary}")
        out.show(prior, used)
        result = sam.ras(
            prior, *totals, fixed=known, rescale=cast("Rescale | None", rescale), allow_zeroing=allow_zeroing
        )
        add_ras(report, result, prior, used)
