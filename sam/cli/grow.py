"""`sam grow`."""

from typing import Annotated

import typer

import sam
from sam.cli.model_options import (
    BaseGrowth,
    BaseYear,
    Capital,
    GdpGrowth,
    Growth,
    Model,
    Planning,
    SaveModel,
    Scenario,
    Year,
    choose,
)
from sam.cli.options import Cells, Encoding, Json, Mark, Output, Page, Sheet, reading
from sam.cli.running import running
from sam.cli.table_options import Balance, FinalDemand, Make, MakeCells, PrimaryInputs, Roles, Tables


def grow(
    file: Model,
    output: Output = None,
    report: Page = None,
    year: Year = None,
    base_year: BaseYear = None,
    growth: Growth = None,
    gdp_growth: GdpGrowth = None,
    base_growth: BaseGrowth = None,
    make: Make = None,
    capital: Capital = None,
    save_model: SaveModel = None,
    scenario: Scenario = None,
    relaxation: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE", help="Take this share of each move in prices, instead of accelerating."
        ),
    ] = None,
    iterations: Annotated[
        int, typer.Option(metavar="N", help="How often the price circuit may go round.")
    ] = 200,
    roles: Roles = None,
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
    """Work out the output, investment, employment, prices and SAM that steady growth requires.

    For a table, give --year and --gdp-growth or --growth; roles are recognised, and capital is estimated. In
    a model's workbook these flags override the assumptions, and the scenarios run beside the central case. A
    SOURCE is a file, a sheet of TABLE, or OTHERFILE!SHEET.
    """

    from sam.reports.report import Report
    from sam.reports.results.of_growth import add_growth

    with running(as_json, hold=True) as messages:
        tables = Tables(make, make_cells, final_demand, primary_inputs, None, roles, balance)
        options, rates = reading(sheet, cells, decimal, encoding), (growth, gdp_growth, base_growth)
        planning = Planning(file, options, tables, year, base_year, *rates, capital, save_model)
        planning.require_outputs(output, report)
        model = planning.read()
        model, scenarios = choose(model, model.scenarios, scenario, file)
        result = sam.grow(model, scenarios=scenarios, relaxation=relaxation, iterations=iterations)
        add_growth(answer := Report(), result)
        planning.deliver(model, answer, scenario, as_json, messages, output=output, report=report)
