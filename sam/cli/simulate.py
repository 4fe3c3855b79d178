"""`sam simulate`."""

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
    choose,
)
from sam.cli.options import Cells, Encoding, Json, Mark, Output, Page, Sheet, reading
from sam.cli.running import running
from sam.cli.table_options import Balance, FinalDemand, Make, MakeCells, PrimaryInputs, Roles, Tables

_YEARS = 10


def simulate(
    file: Model,
    output: Output = None,
    report: Page = None,
    year: Annotated[
        int | None,
        typer.Option(
            "--year", metavar="YEAR", help="The last year. By default the target year, or ten years on."
        ),
    ] = None,
    base_year: BaseYear = None,
    growth: Growth = None,
    gdp_growth: GdpGrowth = None,
    base_growth: BaseGrowth = None,
    make: Make = None,
    capital: Capital = None,
    save_model: SaveModel = None,
    scenario: Scenario = None,
    adjust: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help=(
                "The variables of the sheet History that get adjustment equations, or none. By default, "
                "value added."
            ),
        ),
    ] = None,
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
    """Solve a demand-led model of the economy year by year, with a SAM for each year.

    It takes a table or a model's workbook, as sam grow does. The sheets Scenarios and Controls run beside the
    central case.
    """
    from sam.growth.cambridge.final_demand import horizon
    from sam.growth.cambridge.growth_model import state_of
    from sam.reports.report import Report
    from sam.reports.results.of_simulation import add_simulation

    with running(as_json, hold=True) as messages:
        tables = Tables(make, make_cells, final_demand, primary_inputs, None, roles, balance)
        options, rates = reading(sheet, cells, decimal, encoding), (growth, gdp_growth, base_growth)
        planning = Planning(file, options, tables, year, base_year, *rates, capital, save_model)
        planning.require_outputs(output, report)
        economy = planning.read(keep_year=True)
        names = None if adjust is None else ["_".join(x.lower().split()) for x in adjust.split(",")]
        ready = sam.multisector_model(economy, adjust=[] if names == ["none"] else names)
        model, scenarios = choose(ready, ready.scenarios, scenario, file)
        first = int(state_of(economy).assumed.number("base_year", 0))
        last = first + (int(horizon(state_of(economy))) or _YEARS) if year is None else year
        if not first < last <= first + 200:
            raise sam.SamError(f"--year {last}: give a year from {first + 1} to {first + 200}.")
        runs = model.simulate(range(first, last + 1), scenarios=scenarios)
        add_simulation(answer := Report(), economy, ready, runs)
        planning.deliver(economy, answer, scenario, as_json, messages, output=output, report=report)
