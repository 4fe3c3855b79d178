"""Coefficients that were projected or updated, back-tests, and the cells worth a survey."""

from typing import Any

import pandas as pd

from sam.accounts.economy import Economy
from sam.accounts.input_output import InputOutput
from sam.accounts.operands import as_frame
from sam.errors import SamError
from sam.labels import show
from sam.projection.backtest import USUAL_BAND, Backtest
from sam.projection.history import last_table
from sam.projection.project_coefficients import Projection, bands_of, coefficients_by_year
from sam.projection.survey import USUAL_CHANGE, rank_coefficients
from sam.projection.update_coefficients import Updated
from sam.reports.report import Report
from sam.wording import percent

_SCREENFUL = 8
_MOST_SURVEYED = 2000


def _say(report: Report, result: Projection | Updated | Backtest) -> None:
    report.describe(last_table(result)[0])
    said = (getattr(result, name, ()) for name in ("notes", "warnings"))
    report.conclude("Input-output coefficients", result.summary, *said)
    report.pictured.append(result)


def _add_main(report: Report, caption: str, frame: pd.DataFrame) -> None:
    report.add("coefficients", caption, frame, decimals=6, shown="" if frame.shape[1] <= _SCREENFUL else None)


def add_projection(report: Report, result: Projection) -> None:
    """The last year is the main table, and has the bands."""
    _say(report, result)
    tables = coefficients_by_year(result)
    *earlier, last = tables
    _add_main(report, f"The coefficients of {last}", tables[last])
    for year in earlier:
        report.add(f"year_{year}", f"The coefficients of {year}", tables[year], sheet=str(year), decimals=6)
    for key, limits in zip(("lower", "upper"), bands_of(result, USUAL_BAND), strict=True):
        report.add(
            key,
            f"The {key} end of {last}'s {percent(USUAL_BAND)} bands, from past errors",
            limits,
            decimals=6,
        )
    shares = pd.DataFrame({str(year): 1 - table.sum() for year, table in tables.items()})
    report.add("value_added_shares", "What the coefficients leave of each column's output", shares, shown="")
    caption = "Mean weighted error of each damping in the back-tests for each year"
    report.add("damping_trials", caption, result.trials.rename(index="{:g}".format, columns=str))


def add_update(
    report: Report, result: Updated, base: object = "the base year", year: object = "the new year"
) -> None:
    _say(report, result)
    _add_main(
        report,
        f"The coefficients of {year}, updated from {base}",
        as_frame(result.coefficients, "coefficients"),
    )
    report.add("flows", f"The intermediate flows of {year}", as_frame(result.flows, "flows"), money=True)
    for key, noun, factors in (
        ("substitution", "row", result.substitution),
        ("fabrication", "column", result.fabrication),
    ):
        frame = (
            pd.Series(factors.to_pandas() if hasattr(factors, "to_pandas") else factors)
            .replace(float("inf"), float("nan"))
            .to_frame(key)
        )
        report.add(key, f"The factor on each {noun}'s repriced coefficients", frame, listed=True, shown="")
    if (table := result.table) is not None:
        report.add(
            "whole_table",
            f"The flows of {year}, with final demand and primary inputs",
            table.to_frame(),
            money=True,
        )
        if not isinstance(table, InputOutput):
            report.add("make", f"The make table of {year}", table.make, money=True)


def add_backtest(report: Report, result: Backtest) -> None:
    _say(report, result)
    means = result.means.dropna(axis=1, how="all").astype(float)
    means.index = pd.Index([f"{method}, {horizon:g} ahead" for horizon, method in result.means.index])
    cases = result.errors.dropna(axis=1, how="all").set_index("method")
    caption = "Mean errors by method and years ahead. Under 1 against no change is a gain"
    report.add("backtest", caption, means.replace(float("inf"), float("nan")), listed=True, shown="", most=60)
    report.add(
        "backtest_cases",
        "The errors of each projection",
        cases.replace(float("inf"), float("nan")),
        listed=True,
    )
    if (result.errors["multiplier_error"] == float("inf")).any():
        report.notes.append("A multiplier error is left blank where a method gave unproductive coefficients.")


def add_survey(report: Report, result: Projection | Updated | Backtest, output: Any = None) -> None:
    """Which cells of the last table matter most. Coefficients alone need its `output`."""
    table, year = last_table(result)
    if output is None and not isinstance(table, Economy):
        return
    try:
        cells = rank_coefficients(table, output).head(_MOST_SURVEYED)
    except SamError as error:
        report.notes.append(f"The cells were not ranked. {error}")
        return
    whose = "the base year" if year is None else year
    pairs = zip(cells.pop("row"), cells.pop("column"), strict=True)
    cells.index = pd.Index([f"{show(row)} > {show(column)}" for row, column in pairs])
    caption = (
        f"Cells to survey first (row > column), by the effect on {whose}'s outputs of an error of "
        f"{percent(USUAL_CHANGE)}"
    )
    report.add("survey", caption, cells, listed=True, shown="", most=10)
