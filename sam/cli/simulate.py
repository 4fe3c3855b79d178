"""`sam simulate`."""

from dataclasses import dataclass
from typing import Annotated

import sam
from sam.cli.delivery import OutputAndPage
from sam.cli.model_options import ModelInput
from sam.cli.options import option

_YEARS = 10


@dataclass(frozen=True, kw_only=True)
class _Simulated(ModelInput):
    year: Annotated[
        int | None, option("YEAR", "The last year. By default the target year, or ten years on.", "--year")
    ] = None


def simulate(
    source: _Simulated,
    out: OutputAndPage,
    adjust: Annotated[
        str | None,
        option(
            "A,B",
            "The variables of the sheet History that get adjustment equations, or none. By default, value "
            "added.",
        ),
    ] = None,
) -> None:
    """Solve a demand-led model of the economy year by year, with a SAM for each year.

    It takes a table or a model's workbook, as sam grow does. The sheets Scenarios and Controls run beside the
    central case.
    """
    from sam.growth.cambridge.final_demand import horizon
    from sam.growth.cambridge.growth_model import state_of
    from sam.reports.results.of_simulation import add_simulation

    with source.planning(out, keep_year=True) as (economy, report):
        names = None if adjust is None else ["_".join(x.lower().split()) for x in adjust.split(",")]
        ready = sam.multisector_model(economy, adjust=[] if names == ["none"] else names)
        model, scenarios = source.choose(ready, ready.scenarios)
        first = int(state_of(economy).assumed.number("base_year", 0))
        last = first + (int(horizon(state_of(economy))) or _YEARS) if source.year is None else source.year
        if not first < last <= first + 200:
            raise sam.SamError(f"--year {last}: give a year from {first + 1} to {first + 200}.")
        runs = model.simulate(range(first, last + 1), scenarios=scenarios)
        add_simulation(report, economy, ready, runs)
