"""`sam simulate`."""

from typing import Annotated

import typer

import sam
from sam.cli.delivery import require_output
from sam.cli.grow import Model, Scenario, choose, deliver_case, read
from sam.cli.options import Json, Mark, Output, Report
from sam.cli.running import running
from sam.cli.tables import Balance, Roles

_YEARS = 10


def simulate(
    file: Model,
    output: Output = None,
    report: Report = None,
    year: Annotated[
        int | None,
        typer.Option(
            "--year", metavar="YEAR", help="The last year. By default the target year, or ten years on."
        ),
    ] = None,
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
    decimal: Mark = None,
    as_json: Json = False,
) -> None:
    """Solve a demand-led model of the economy year by year, with a SAM for each year.

    It takes the workbook of sam grow. Its sheets Scenarios and Controls run beside the central case.
    """
    from sam.growth.cambridge.plan import horizon
    from sam.reports.simulation import of_simulation

    with running(as_json) as messages:
        require_output(output, file, report=report)
        economy = read(file, roles, balance, decimal)
        names = None if adjust is None else ["_".join(x.lower().split()) for x in adjust.split(",")]
        ready = sam.multisector_model(economy, adjust=[] if names == ["none"] else names)
        model, scenarios = choose(ready, ready.scenarios, scenario, file)
        first = int(economy._assumed.number("base_year", 0))
        last = first + (int(horizon(economy)) or _YEARS) if year is None else year
        if not first < last <= first + 200:
            raise sam.SamError(f"--year {last}: give a year from {first + 1} to {first + 200}.")
        study = of_simulation(economy, ready, model.simulate(range(first, last + 1), scenarios=scenarios))
        deliver_case(study, "Year-by-year simulation", scenario, output, report, as_json, messages)
