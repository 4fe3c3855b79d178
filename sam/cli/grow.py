"""`sam grow`."""

from typing import Annotated

import sam
from sam.cli.delivery import OutputAndPage
from sam.cli.model_options import ModelInput
from sam.cli.options import option


def grow(
    source: ModelInput,
    out: OutputAndPage,
    relaxation: Annotated[
        float | None, option("SHARE", "Take this share of each move in prices, instead of accelerating.")
    ] = None,
    iterations: Annotated[int, option("N", "The most rounds between quantities and prices.")] = 200,
) -> None:
    """Work out the output, investment, employment, prices and SAM that steady growth requires.

    For a table, give --year and --gdp-growth or --growth; roles are recognised, and capital is estimated. In
    a model's workbook these flags override the assumptions, and the scenarios run beside the central case. A
    SOURCE is a file, a sheet of TABLE, or OTHERFILE!SHEET.
    """
    from sam.reports.results.of_growth import add_growth

    with source.planning(out) as (model, report):
        model, scenarios = source.choose(model, model.scenarios)
        add_growth(report, sam.grow(model, scenarios=scenarios, relaxation=relaxation, iterations=iterations))
