"""`sam symmetric`."""

from typing import TYPE_CHECKING, Annotated, cast

import sam
from sam.cli.delivery import Output
from sam.cli.options import option, switch
from sam.cli.table_options import TablesWithImports, taken_apart

if TYPE_CHECKING:
    from sam.analysis.symmetric_tables import Model


def symmetric(
    source: TablesWithImports,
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

    FILE holds the use table, and --make names the make table; or FILE holds both in one square. A SOURCE is
    a file, a sheet of FILE, or OTHERFILE!SHEET.
    """
    from sam.reports.results.of_tables import add_input_output

    with out.reporting(source.files()) as report:
        out.show(given := taken_apart(source.read_tables("domestic" if domestic else "total")))
        if not isinstance(given, sam.SupplyUse):
            raise sam.SamError(
                f"{given.sources[0].where} was read as a symmetric table already. If it is a use table, name "
                "its make or supply table with --make."
            )
        ready, done = source.balanced(given)
        report.describe(given)
        report.explain(given)
        add_input_output(report, sam.symmetric_table(ready, cast("Model", model), domestic=domestic), done)
