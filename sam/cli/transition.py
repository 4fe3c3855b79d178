"""`sam transition`."""

from enum import StrEnum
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
    parse_rate,
)
from sam.cli.options import Cells, Encoding, Json, Mark, Output, Page, Sheet, reading
from sam.cli.running import running, tell
from sam.cli.table_options import Balance, FinalDemand, Make, MakeCells, PrimaryInputs, Roles, Tables


class Objective(StrEnum):
    UTILITY = "utility"
    CONSUMPTION = "consumption"


def transition(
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
    objective: Annotated[
        Objective,
        typer.Option(case_sensitive=False, help="What to maximise: log utility, or total consumption."),
    ] = Objective.UTILITY,
    discount: Annotated[
        str, typer.Option(metavar="RATE", help="The discount rate a year, such as 3% or 0.03.")
    ] = "0",
    floor: Annotated[
        float | None,
        typer.Option(metavar="AMOUNT", help="The least consumption in any year, at base-year prices."),
    ] = None,
    never_falls: Annotated[
        bool, typer.Option("--never-falls", help="Consumption per head never falls, from the base year's on.")
    ] = False,
    join: Annotated[
        bool,
        typer.Option(
            "--join", help="Find the highest steady consumption that can be reached with no fall or jump."
        ),
    ] = False,
    scenario: Scenario = None,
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
    """Find the best path from the base year's capital to what steady growth needs in the target year."""

    from sam.reports.report import Report
    from sam.reports.results.of_transition import add_transition

    with running(as_json, hold=True) as messages:
        tables = Tables(make, make_cells, final_demand, primary_inputs, None, roles, balance)
        options, rates = reading(sheet, cells, decimal, encoding), (growth, gdp_growth, base_growth)
        planning = Planning(file, options, tables, year, base_year, *rates, capital, save_model)
        planning.require_outputs(output, report)
        rate = parse_rate(discount, "--discount")
        model = planning.read()
        model, _ = choose(model, model.scenarios, scenario, file)
        if join:
            tell("Trying levels of consumption...")
        result = sam.transition(
            model, objective=objective.value, discount=rate, floor=floor, never_falls=never_falls, join=join
        )
        add_transition(answer := Report(), result)
        planning.deliver(model, answer, scenario, as_json, messages, output=output, report=report)
