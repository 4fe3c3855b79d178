"""`sam project`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

import sam
from sam.cli.delivery import deliver, require_output
from sam.cli.inputs import locate
from sam.cli.options import Cells, Encoding, File, Json, Mark, Output, Page, reading
from sam.cli.running import running, tell
from sam.cli.table_options import Balance, FinalDemand, Make, MakeCells, PrimaryInputs, Roles, Tables
from sam.cli.year_options import chosen, parse_years, read_series
from sam.wording import count, listing

if TYPE_CHECKING:
    from sam.balancing.ras import Rescale
    from sam.files.read.projection_assumptions import Statements
    from sam.reports.report import Report

_PINNED = (0.01, 0.05)


def project(
    file: File,
    output: Output = None,
    report: Page = None,
    years: Annotated[
        list[str] | None,
        typer.Option("--year", metavar="YEARS", help="The year to project to, or a run such as 2021:2030."),
    ] = None,
    history: Annotated[
        str | None,
        typer.Option(metavar="YEARS", help="Use only these years' tables. One year is updated by RAS."),
    ] = None,
    make: Make = None,
    coefficients: Annotated[
        bool, typer.Option("--coefficients", help="The sheets hold coefficients alone, not whole tables.")
    ] = False,
    assumptions: Annotated[
        str | None,
        typer.Option(
            metavar="SOURCE",
            help="A list headed Year, What, Row, Column, Value. By default, FILE's sheet Assumptions.",
        ),
    ] = None,
    ignore_sheets: Annotated[
        bool, typer.Option("--ignore-sheets", help="Leave out FILE's sheet Assumptions.")
    ] = False,
    damping: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE", help="From 0 (no change) to 1 (the whole trend). By default, by back-testing."
        ),
    ] = None,
    span: Annotated[
        float | None,
        typer.Option(
            metavar="YEARS",
            help="How far back the trend is measured. By default, as far as the year is ahead.",
        ),
    ] = None,
    rescale: Annotated[
        str | None,
        typer.Option(
            metavar="SIDE", help="In an update, scale the totals of the rows, columns or both to agree."
        ),
    ] = None,
    backtest: Annotated[
        bool, typer.Option("--backtest", help="Try each method on the history, against no change.")
    ] = False,
    horizons: Annotated[
        list[int] | None,
        typer.Option("--horizon", metavar="YEARS", help="How far ahead to back-test. May be repeated."),
    ] = None,
    window: Annotated[
        int | None,
        typer.Option(metavar="TABLES", help="How many tables each back-test sees. By default, all."),
    ] = None,
    roles: Roles = None,
    balance: Balance = False,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheets' names, such as 'Use {year}'.")
    ] = None,
    cells: Cells = None,
    make_cells: MakeCells = None,
    final_demand: FinalDemand = None,
    primary_inputs: PrimaryInputs = None,
    decimal: Mark = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Project coefficients to other years, update them to newer totals, or back-test the methods.

    FILE has a sheet for each year, holding a symmetric table or, with --make, a use table. For one file a
    year, write {year} in its name, and in that of the make table. A SOURCE is a file, a sheet of FILE, or
    OTHERFILE!SHEET.
    """
    from sam.files.read.projection_assumptions import projection_arguments
    from sam.files.read.series import find_years, in_year
    from sam.projection.backtest import USUAL_DAMPINGS
    from sam.reports.report import Report
    from sam.reports.results import of_projection
    from sam.reports.writers import terminal

    with running(as_json) as messages:
        wanted = parse_years(years or (), "--year")
        if not (wanted or backtest):
            raise sam.SamError("Say which year to project to with --year, or ask for --backtest.")
        tables = Tables(make, make_cells, final_demand, primary_inputs, None, roles, balance)
        _refuse({"--horizon": horizons, "--window": window}, backtest, "needs --backtest")
        _refuse(
            {"--damping": damping, "--span": span, "--assumptions": assumptions}, bool(wanted), "needs --year"
        )
        options_for_tables = {
            "--make": make,
            "--role": roles,
            "--balance": balance or None,
            "--final-demand": final_demand,
            "--primary-inputs": primary_inputs,
        }
        _refuse(options_for_tables, not coefficients, "is for whole tables, not for --coefficients")
        every = find_years(file, sheet)
        for year, (path, _) in every.items():
            require_output(output, path, [in_year(make, year), assumptions], report=report)
        places, options = chosen(every, history), reading(None, cells, decimal, encoding)
        _refuse(
            {"--rescale": rescale},
            len(places) == 1,
            "is for an update of one table. Choose it with --history",
        )
        _refuse(
            {"--damping": damping, "--span": span}, len(places) > 1, "needs the tables of two years or more"
        )
        series = read_series(places, None if coefficients else tables, options)
        answer, last = Report(), max(places)
        answer.describe(*reversed(series.values()))
        if not as_json:
            terminal.show_reading(series)
        stated = _read_statements(
            assumptions, ignore_sheets or not wanted, places[last][0], series[last], options, answer
        )
        outputs = {year: x for year, x in stated.get("output", {}).items() if backtest or len(places) > 1}
        result: Any
        if wanted and len(places) == 1:
            result = _update(series[last], last, wanted, stated, rescale)
            of_projection.add_update(answer, result, last, wanted[0])
        elif wanted:
            result = sam.project_coefficients(
                series, wanted, damping=damping, span=span, **projection_arguments(stated)
            )
            of_projection.add_projection(answer, result)
        if backtest:
            tell(f"Back-testing on {count(len(series), 'table')}...")
            result = sam.backtest(
                series,
                dampings=(*USUAL_DAMPINGS, *([damping] if damping else [])),
                horizons=horizons,
                window=window,
                output=outputs or None,
                pinned=() if coefficients else _PINNED,
            )
            of_projection.add_backtest(answer, result)
        of_projection.add_survey(answer, result, outputs.get(last))
        deliver(answer, as_json, messages, output=output, report=report)


def _refuse(flags: dict[str, Any], allowed: bool, reason: str) -> None:
    for flag in (flag for flag, value in flags.items() if value is not None and not allowed):
        raise sam.SamError(f"{flag} {reason}.")


def _read_statements(
    source: str | None,
    ignore: bool,
    main: Path,
    table: Any,
    options: dict[str, Any],
    answer: "Report",
) -> "Statements":
    from sam.files.read.projection_assumptions import SHEET, has_assumptions, read_statements

    if source is None and (ignore or not has_assumptions(main)):
        return {}
    stated = read_statements(*locate(source or SHEET, main), table, options["decimal"], options["encoding"])
    counts = (f"{kind} ({sum(map(len, by_year.values())):,})" for kind, by_year in stated.items())
    answer.notes.append(f"Assumed, from {source or f'sheet {SHEET}'}: {listing(counts, 12) or 'nothing'}.")
    return stated


def _update(
    base: Any,
    last: int,
    wanted: list[int],
    stated: "Statements",
    rescale: str | None,
) -> Any:
    from sam.files.read.projection_assumptions import update_arguments

    if len(wanted) > 1 or not stated:
        raise sam.SamError(
            f"The one table, of {last}, has no trend. To update it to one year, list that year's outputs and "
            "totals on a sheet, and name it with --assumptions. To project it, give the tables of more years."
        )
    return sam.update_coefficients(
        base, **update_arguments(stated, wanted[0]), rescale=cast("Rescale | None", rescale)
    )
