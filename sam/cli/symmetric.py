"""`sam symmetric`."""

from typing import TYPE_CHECKING, Annotated, cast

import typer

import sam
from sam.cli.delivery import deliver, require_output
from sam.cli.options import Cells, Encoding, File, Json, Mark, Output, Sheet, reading
from sam.cli.running import running
from sam.cli.table_options import Balance, FinalDemand, Imports, MakeCells, PrimaryInputs, Roles, Tables

if TYPE_CHECKING:
    from sam.analysis.symmetric_tables import Model


def symmetric(
    file: File,
    make: Annotated[str, typer.Option(metavar="SOURCE", help="The make or supply table.")],
    output: Output = None,
    model: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="Product by product: A (product technology), almon (the same without negatives) or B "
            "(industry technology). Industry by industry: C or D (fixed industry or product sales "
            "structures).",
        ),
    ] = "B",
    domestic: Annotated[
        bool, typer.Option("--domestic/--total", help="Take imports out of the flows, or leave them in.")
    ] = False,
    roles: Roles = None,
    imports: Imports = None,
    balance: Balance = False,
    sheet: Sheet = None,
    cells: Cells = None,
    make_cells: MakeCells = None,
    final_demand: FinalDemand = None,
    primary_inputs: PrimaryInputs = None,
    decimal: Mark = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Turn make and use tables into a symmetric input-output table.

    FILE holds the use table. A SOURCE is a file, a sheet of FILE, or OTHERFILE!SHEET.
    """

    from sam.reports.report import Report
    from sam.reports.results.of_tables import add_input_output
    from sam.reports.writers import terminal

    with running(as_json) as messages:
        require_output(output, file, [make, imports])
        tables = Tables(make, make_cells, final_demand, primary_inputs, imports, roles, balance)
        given = tables.read(
            file, reading(sheet, cells, decimal, encoding), "domestic" if domestic else "total"
        )
        if not as_json:
            terminal.show_reading(given)
        ready, done = tables.prepare(given)
        (answer := Report()).describe(given)
        answer.explain(given)
        add_input_output(answer, sam.symmetric_table(ready, cast("Model", model), domestic=domestic), done)
        deliver(answer, as_json, messages, output=output)
