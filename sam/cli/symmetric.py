"""`sam symmetric`."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, cast

import sam
from sam.cli.delivery import Output
from sam.cli.options import option, switch
from sam.cli.table_options import TablesWithImports


@dataclass(frozen=True, kw_only=True)
class _Pair(TablesWithImports):
    make: Annotated[str, option("SOURCE", "The make or supply table.")] = field()


if TYPE_CHECKING:
    from sam.analysis.symmetric_tables import Model


def symmetric(
    source: _Pair,
    out: Output,
    model: Annotated[
        str,
        option(
            "NAME",
            "Product by product: A (product technology), almon (the same without negatives) or B (industry "
            "technology). Industry by industry: C or D (fixed industry or product sales structures).",
        ),
    ] = "B",
    domestic: Annotated[
        bool, switch("--domestic/--total", "Take imports out of the flows, or leave them in.")
    ] = False,
) -> None:
    """Turn make and use tables into a symmetric input-output table.

    FILE holds the use table. A SOURCE is a file, a sheet of FILE, or OTHERFILE!SHEET.
    """
    from sam.reports.results.of_tables import add_input_output

    with out.reporting(source.files()) as report:
        out.show(given := source.read_tables("domestic" if domestic else "total"))
        ready, done = source.balanced(given)
        report.describe(given)
        report.explain(given)
        add_input_output(report, sam.symmetric_table(ready, cast("Model", model), domestic=domestic), done)
