"""`sam project`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, cast

import sam
from sam.cli.delivery import OutputAndPage
from sam.cli.inputs import Input
from sam.cli.options import option, switch
from sam.cli.streams import tell
from sam.cli.table_options import TablesInput
from sam.cli.year_options import chosen, parse_years, read_series
from sam.wording import count, listing

if TYPE_CHECKING:
    from sam.balancing.ras import Rescale
    from sam.files.read.projection_assumptions import Statements
    from sam.reports.report import Report

_PINNED = (0.01, 0.05)


@dataclass(frozen=True, kw_only=True)
class _Series(TablesInput):
    sheet: Annotated[str | None, option("NAME", "The sheets' names, such as 'Use {year}'.")] = None


def project(
    source: _Series,
    out: OutputAndPage,
    years: Annotated[
        list[str] | None, option("YEARS", "The year to project to, or a run such as 2021:2030.", "--year")
    ] = None,
    history: Annotated[
        str | None, option("YEARS", "Use only these years' tables. One year is updated by RAS.")
    ] = None,
    coefficients: Annotated[
        bool, switch("--coefficients", "The sheets hold coefficients alone, not whole tables.")
    ] = False,
    assumptions: Annotated[
        str | None,
        option(
            "SOURCE", "A list headed Year, What, Row, Column, Value. By default, FILE's sheet Assumptions."
        ),
    ] = None,
    ignore_sheets: Annotated[bool, switch("--ignore-sheets", "Leave out FILE's sheet Assumptions.")] = False,
    damping: Annotated[
        float | None,
        option("SHARE", "From 0 (no change) to 1 (the whole trend). By default, by back-testing."),
    ] = None,
    span: Annotated[
        float | None,
        option("YEARS", "How far back the trend is measured. By default, as far as the year is ahead."),
    ] = None,
    rescale: Annotated[
        str | None, option("SIDE", "In an update, scale the totals of the rows, columns or both to agree.")
    ] = None,
    backtest: Annotated[
        bool, switch("--backtest", "Try each method on the history, against no change.")
    ] = False,
    horizons: Annotated[
        list[int] | None, option("YEARS", "How far ahead to back-test. May be repeated.", "--horizon")
    ] = None,
    window: Annotated[
        int | None, option("TABLES", "How many tables each back-test sees. By default, all.")
    ] = None,
) -> None:
    """Project coefficients to other years, update them to newer totals, or back-test the methods.

    FILE has a sheet for each year, holding a symmetric table or, with --make, a use table. For one file a
    year, write {year} in its name, and in that of the make table. The years may also be stacked on one sheet,
    or listed in long form. A SOURCE is a file, a sheet of FILE, or OTHERFILE!SHEET.
    """
    from sam.files.read.opening import kept_open
    from sam.files.read.projection_assumptions import projection_arguments
    from sam.files.read.series import YEAR_KEY, find_years, in_year
    from sam.projection.backtest import USUAL_DAMPINGS
    from sam.reports.results import of_projection

    with out.reporting() as report, kept_open():
        wanted = parse_years(years or (), "--year")
        if not (wanted or backtest):
            raise sam.SamError("Say which year to project to with --year, or ask for --backtest.")
        _refuse({"--horizon": horizons, "--window": window}, backtest, "needs --backtest")
        _refuse(
            {"--damping": damping, "--span": span, "--assumptions": assumptions}, bool(wanted), "needs --year"
        )
        options_for_tables = {
            "--make": source.make,
            "--role": source.roles,
            "--balance": source.balance or None,
            "--final-demand": source.final_demand,
            "--primary-inputs": source.primary_inputs,
        }
        _refuse(options_for_tables, not coefficients, "is for whole tables, not for --coefficients")
        every = find_years(source.file, source.sheet, source.encoding, source.options["where"])
        inputs = {
            year: replace(
                source,
                file=path,
                sheet=sheet,
                make=in_year(source.make, year),
                where=[f"{YEAR_KEY}={year}"] * keyed + (source.where or []),
            )
            for year, (path, sheet, keyed) in every.items()
        }
        out.require_writable([path for own in inputs.values() for path in own.files(assumptions)])
        places = chosen(every, history)
        _refuse(
            {"--rescale": rescale},
            len(places) == 1,
            "is for an update of one table. Choose it with --history",
        )
        _refuse(
            {"--damping": damping, "--span": span}, len(places) > 1, "needs the tables of two years or more"
        )
        series = read_series(places, inputs, coefficients)
        last = max(places)
        report.describe(*reversed(series.values()))
        out.show(series)
        stated = _read_statements(
            assumptions, ignore_sheets or not wanted, inputs[last], series[last], report
        )
        outputs = {year: x for year, x in stated.get("output", {}).items() if backtest or len(places) > 1}
        result: Any
        if wanted and len(places) == 1:
            result = _update(series[last], last, wanted, stated, rescale)
            of_projection.add_update(report, result, last, wanted[0])
        elif wanted:
            result = sam.project_coefficients(
                series, wanted, damping=damping, span=span, **projection_arguments(stated)
            )
            of_projection.add_projection(report, result)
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
            of_projection.add_backtest(report, result)
        of_projection.add_survey(report, result, outputs.get(last))


def _refuse(flags: dict[str, Any], allowed: bool, reason: str) -> None:
    for flag in (flag for flag, value in flags.items() if value is not None and not allowed):
        raise sam.SamError(f"{flag} {reason}.")


def _read_statements(
    named: str | None, ignore: bool, source: Input, table: Any, report: "Report"
) -> "Statements":
    from sam.files.read.projection_assumptions import SHEET, has_assumptions, read_statements

    if named is None and (ignore or not has_assumptions(source.file)):
        return {}
    stated = read_statements(*source.locate(named or SHEET), table, source.mark, source.encoding)
    counts = (f"{kind} ({sum(map(len, by_year.values())):,})" for kind, by_year in stated.items())
    report.notes.append(f"Assumed, from {named or f'sheet {SHEET}'}: {listing(counts, 12) or 'nothing'}.")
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
