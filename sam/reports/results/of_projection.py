"""Gather what `sam project` works out into tables."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from sam.accounts.economy import Economy
from sam.accounts.input_output import InputOutput
from sam.errors import SamError
from sam.labels import show
from sam.projection.backtest import USUAL_BAND, Backtest
from sam.projection.project_coefficients import Projection
from sam.projection.survey import USUAL_CHANGE, rank_coefficients
from sam.projection.update_coefficients import Updated
from sam.reports.report import Study
from sam.reports.results.of_input_output import show_tables
from sam.reports.writers.console import say
from sam.reports.writers.terminal import show_rectangle
from sam.wording import count, listing, percent

_SCREENFUL = 8
_MOST_SURVEYED = 2000


def show_series(series: Mapping[int, Any]) -> None:
    last = series[max(series)]
    say(f"Found {count(len(series), 'table')}: {listing(series, 30)}. The last one:")
    (show_tables if isinstance(last, Economy) else show_rectangle)(last)


def of_series(series: Mapping[int, Any]) -> "ProjectionStudy":
    tables = list(series.values())[::-1]
    if not isinstance(tables[0], Economy):
        return ProjectionStudy(
            "", [], [table.attrs["source"] for table in tables], None, tables[0].attrs["descriptions"]
        )
    sources = [source for table in tables for source in table.sources]
    return ProjectionStudy(
        "", [], sources, tables[0].unit, tables[0].column_descriptions | tables[0].descriptions
    )


class ProjectionStudy(Study):
    def _say(self, result: Projection | Updated | Backtest) -> None:
        self.summary = f"{self.summary} {result.summary}".strip()
        self.results.append(result)

    def _add_main(self, caption: str, frame: pd.DataFrame) -> None:
        self.add(
            "coefficients", caption, frame, decimals=6, shown="" if frame.shape[1] <= _SCREENFUL else None
        )

    def add_projection(self, result: Projection) -> None:
        """The last year is the main table, and has the bands."""
        self._say(result)
        self.notes += result.notes
        cube = result.coefficients
        years = cube["year"].to_numpy().tolist()

        def table(source: Any, year: int) -> pd.DataFrame:
            frame: pd.DataFrame = source.sel(year=year).to_pandas()
            return frame.rename_axis(index=None, columns=None)

        self._add_main(f"The coefficients of {years[-1]}", table(cube, years[-1]))
        for year in years[:-1]:
            self.add(f"year_{year}", f"The coefficients of {year}", table(cube, year), decimals=6)
        for key, limits in zip(("lower", "upper"), result.bands(USUAL_BAND), strict=True):
            caption = f"The {key} end of {years[-1]}'s {percent(USUAL_BAND)} bands, from past errors"
            self.add(key, caption, table(limits, years[-1]), decimals=6)
        shares = pd.DataFrame({str(year): 1 - table(cube, year).sum() for year in years})
        self.add(
            "value_added_shares", "What the coefficients leave of each column's output", shares, shown=""
        )
        caption = "Mean weighted error of each damping in the back-tests for each year"
        self.add("damping_trials", caption, result.trials.rename(index="{:g}".format, columns=str))

    def add_update(self, result: Updated, base: int, year: int) -> None:
        self._say(result)
        self._add_main(f"The coefficients of {year}, updated from {base}", result.coefficients)
        self.add("flows", f"The intermediate flows of {year}", result.flows, money=True)
        for key, noun, factors in (
            ("substitution", "row", result.substitution),
            ("fabrication", "column", result.fabrication),
        ):
            frame = factors.replace(float("inf"), float("nan")).to_frame(key)
            self.add(key, f"The factor on each {noun}'s repriced coefficients", frame, listed=True, shown="")
        if (table := result.table) is not None:
            self.add(
                "whole_table",
                f"The flows of {year}, with final demand and primary inputs",
                table.to_frame(),
                money=True,
            )
            if not isinstance(table, InputOutput):
                self.add("make", f"The make table of {year}", table.make, money=True)

    def add_backtest(self, result: Backtest) -> None:
        self._say(result)
        means = result.means.dropna(axis=1, how="all").astype(float)
        means.index = pd.Index([f"{method}, {horizon:g} ahead" for horizon, method in result.means.index])
        cases = result.errors.dropna(axis=1, how="all").set_index("method")
        caption = "Mean errors by method and years ahead. Under 1 against no change is a gain"
        self.add(
            "backtest", caption, means.replace(float("inf"), float("nan")), listed=True, shown="", most=60
        )
        self.add(
            "backtest_cases",
            "The errors of each projection",
            cases.replace(float("inf"), float("nan")),
            listed=True,
        )
        if (result.errors["multiplier_error"] == float("inf")).any():
            self.notes.append(
                "A multiplier error is left blank where a method gave unproductive coefficients."
            )

    def add_survey(self, table: Any, year: int, output: Any) -> None:
        try:
            cells = rank_coefficients(table, output).head(_MOST_SURVEYED)
        except SamError as error:
            self.notes.append(f"The cells were not ranked. {error}")
            return
        pairs = zip(cells.pop("row"), cells.pop("column"), strict=True)
        cells.index = pd.Index([f"{show(row)} > {show(column)}" for row, column in pairs])
        caption = (
            f"Cells to survey first (row > column), by the effect on {year}'s outputs of an error of "
            f"{percent(USUAL_CHANGE)}"
        )
        self.add("survey", caption, cells, listed=True, shown="", most=10)
