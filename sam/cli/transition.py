"""`sam transition`."""

from enum import StrEnum
from typing import Annotated

import typer

import sam
from sam.cli.delivery import require_output
from sam.cli.grow import Model, Scenario, choose, deliver_case, read
from sam.cli.options import Json, Mark, Output, Report
from sam.cli.running import running, tell
from sam.cli.tables import Balance, Roles


class Objective(StrEnum):
    UTILITY = "utility"
    CONSUMPTION = "consumption"


def transition(
    file: Model,
    output: Output = None,
    report: Report = None,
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
    decimal: Mark = None,
    as_json: Json = False,
) -> None:
    """Find the best path from the base year's capital to what steady growth needs in the target year."""
    from sam.reports.transition import of_transition

    with running(as_json) as messages:
        require_output(output, file, report=report)
        try:
            rate = float(discount.removesuffix("%")) / (100 if discount.endswith("%") else 1)
        except ValueError:
            raise sam.SamError(f"--discount {discount}: give a rate a year, such as 3% or 0.03.") from None
        model = read(file, roles, balance, decimal)
        model, _ = choose(model, model.scenarios, scenario, file)
        if join:
            tell("Trying levels of consumption...")
        result = sam.transition(
            model, objective=objective.value, discount=rate, floor=floor, never_falls=never_falls, join=join
        )
        deliver_case(
            of_transition(result), "The path to steady growth", scenario, output, report, as_json, messages
        )
