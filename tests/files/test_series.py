"""A series of tables and its assumptions, read in Python as `sam project` reads them."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import sam
from sam.cli import app
from tests.conftest import ROOT

YEARS = ROOT / "tables" / "island-years.xlsx"
HEADINGS = "Year,What,Row,Column,Value\n"


@pytest.fixture(scope="module")
def history():
    return sam.read_series(YEARS)


def command(*arguments):
    table = json.loads(CliRunner().invoke(app, ["project", *map(str, arguments), "--json"]).stdout)["table"]
    return np.array(table["values"])


def test_a_projection_is_that_of_the_command(history):
    result = sam.project_coefficients(history, 2032, **sam.read_assumptions(YEARS, history))
    np.testing.assert_allclose(result.coefficients, command(YEARS, "--year", 2032))


def test_an_update_is_that_of_the_command(history, tmp_path):
    path, later = tmp_path / "totals.csv", history[2024]
    lines = [f"2024,output,,{k},{x}\n" for k, x in later.output.items()]
    lines += [f"2024,row total,{k},,{x}\n" for k, x in later.flows.sum(axis=1).items()]
    path.write_text(HEADINGS + "".join(lines))
    result = sam.update_coefficients(history[2020], **sam.read_assumptions(path, later, update_to=2024))
    expected = command(YEARS, "--history", 2020, "--year", 2024, "--assumptions", path)
    np.testing.assert_allclose(result.coefficients, expected)
    with pytest.raises(sam.SamError, match="update to 2025 needs"):
        sam.read_assumptions(path, later, update_to=2025)


def test_a_line_for_the_other_method_is_refused(history, tmp_path):
    (path := tmp_path / "a.csv").write_text(HEADINGS + "2030,value added,,goods,5\n")
    with pytest.raises(sam.SamError, match=r"only for an update.*update_to="):
        sam.read_assumptions(path, history)
    with pytest.raises(sam.SamError, match="only for a projection"):
        sam.read_assumptions(YEARS, history, update_to=2032)
    with pytest.raises(sam.SamError, match="Argument table"):
        sam.read_assumptions(YEARS, np.eye(2))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"years": [2020, 2021]}, "no table for 2021"),
        ({"years": range(1990, 1995)}, "no table for 1990:1994"),
        ({"years": "2020"}, "whole numbers"),
        ({"make_sheet": "Make {year}"}, "need make"),
        ({"coefficients": True, "roles": "auto"}, "roles is for whole tables"),
    ],
)
def test_mistakes_in_the_call(options, message):
    with pytest.raises(sam.SamError, match=message):
        sam.read_series(YEARS, **options)


def test_coefficients_in_a_file_a_year(history, tmp_path):
    for year in (2020, 2024):
        history[year].coefficients.to_csv(tmp_path / f"a{year}.csv")
    series = sam.read_series(tmp_path / "a{year}.csv", coefficients=True, years=2024)
    assert list(series) == [2024]
    np.testing.assert_allclose(series[2024], history[2024].coefficients)


def test_make_and_use_tables_in_one_workbook(tmp_path):
    sheets = pd.read_excel(
        ROOT / "tests/promises/files/make-use.xlsx", sheet_name=None, header=None, engine="openpyxl"
    )
    with pd.ExcelWriter(path := tmp_path / "pairs.xlsx") as writer:
        for name in ("Use 2020", "Make 2020", "Use 2021", "Make 2021"):
            sheets[name.split()[0]].to_excel(writer, sheet_name=name, header=False, index=False)
    series = sam.read_series(path, sheet="Use {year}", make=path, make_sheet="Make {year}")
    assert {year: table.sources[1].sheet for year, table in series.items()} == {
        2020: "Make 2020",
        2021: "Make 2021",
    }
