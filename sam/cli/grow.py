"""`sam grow`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

import sam
from sam.cli.delivery import deliver_study, require_output
from sam.cli.options import Json, Mark, Output, Report, reading
from sam.cli.running import running
from sam.cli.tables import Balance, Roles, parse_roles

if TYPE_CHECKING:
    from sam.reports.study import Study

T = TypeVar("T")
Model = Annotated[
    Path,
    typer.Argument(
        metavar="MODEL",
        readable=False,
        help="The model's workbook. For one to start from: sam example growth",
    ),
]
Scenario = Annotated[
    str | None, typer.Option(metavar="NAME", help="Take this scenario as the central case, and run no other.")
]


def read(file: Path, roles: list[str] | None, balance: bool, decimal: Mark) -> "sam.GrowthModel":
    mark = reading(None, None, decimal, None)["decimal"]
    return sam.read_model(file, roles=parse_roles(roles), balance=balance, decimal=mark)


def choose(model: T, scenarios: dict[str, T], wanted: str | None, file: Path) -> tuple[T, dict[str, T]]:
    """The central case, and the scenarios to set beside it."""
    from sam.labels import loose_key, suggest
    from sam.wording import listing

    if wanted is None or loose_key(wanted) == "central":
        return model, scenarios if wanted is None else {}
    for name, case in scenarios.items():
        if loose_key(name) == loose_key(wanted):
            return case, {}
    raise sam.SamError(
        f"{file.name} has no scenario {wanted!r}{suggest(wanted, scenarios)}. Choose from: "
        f"{listing(['central', *scenarios], 20)}."
    )


def deliver_case(
    study: "Study",
    title: str,
    scenario: str | None,
    output: Path | None,
    report: Path | None,
    as_json: bool,
    messages: list[str],
) -> None:
    if scenario:
        study.notes.insert(0, f"The central case here is the scenario {scenario!r}.")
    deliver_study(study, f"{title}: {scenario}" if scenario else title, output, report, as_json, messages)


def grow(
    file: Model,
    output: Output = None,
    report: Report = None,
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
    decimal: Mark = None,
    as_json: Json = False,
) -> None:
    """Work out the output, investment, employment, prices and SAM that steady growth requires.

    The workbook's scenarios run beside its central case.
    """
    from sam.reports.growth import of_growth

    with running(as_json) as messages:
        require_output(output, file, report=report)
        model = read(file, roles, balance, decimal)
        model, scenarios = choose(model, model.scenarios, scenario, file)
        study = of_growth(sam.grow(model, scenarios=scenarios, relaxation=relaxation, iterations=iterations))
        deliver_case(study, "Steady growth", scenario, output, report, as_json, messages)
