"""`sam transition`."""

from enum import StrEnum
from typing import Annotated

import typer

import sam
from sam.cli.delivery import OutputAndPage
from sam.cli.model_options import ModelInput, parse_rate
from sam.cli.options import option, switch
from sam.cli.streams import tell


class Objective(StrEnum):
    UTILITY = "utility"
    CONSUMPTION = "consumption"


def transition(
    source: ModelInput,
    out: OutputAndPage,
    objective: Annotated[
        Objective,
        typer.Option(case_sensitive=False, help="What to maximise: log utility, or total consumption."),
    ] = Objective.UTILITY,
    discount: Annotated[str, option("RATE", "The discount rate a year, such as 3% or 0.03.")] = "0",
    floor: Annotated[
        float | None, option("AMOUNT", "The least consumption in any year, at base-year prices.")
    ] = None,
    never_falls: Annotated[
        bool, switch("--never-falls", "Consumption per head never falls, from the base year's on.")
    ] = False,
    join: Annotated[
        bool,
        switch("--join", "Find the highest steady consumption that can be reached with no fall or jump."),
    ] = False,
) -> None:
    """Find the best path from the base year's capital to what steady growth needs in the target year."""
    from sam.reports.results.of_transition import add_transition

    with source.planning(out) as (model, report):
        rate, (model, _) = parse_rate(discount, "--discount"), source.choose(model, model.scenarios)
        if join:
            tell("Trying levels of consumption...")
        result = sam.transition(
            model, objective=objective.value, discount=rate, floor=floor, never_falls=never_falls, join=join
        )
        add_transition(report, result)
