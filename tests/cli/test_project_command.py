"""`sam project`."""

import pandas as pd
import pytest

import sam
from tests.conftest import ROOT
from tests.economies import assert_same, blocks, table_of
from tests.tables import write

YEARS = ROOT / "tables" / "island-years.xlsx"
HEADINGS = ["Year", "What", "Row", "Column", "Value"]


@pytest.fixture(scope="module")
def history():
    return {year: sam.read_input_output(YEARS, sheet=str(year)) for year in range(2000, 2025, 4)}


def test_the_workbook_holds_what_the_library_gives(run, history):
    assert run("project", YEARS, "--year", "2028:2032:4", "--backtest", "-o", "out.xlsx").exit_code == 0
    stated = {
        "known": {2032: {("crops", "goods"): 0.08}},
        "upper": {2028: {("services", "services"): 0.29}},
        "value_added": {2032: {"buildings": 0.4}},
    }
    sheets = pd.read_excel("out.xlsx", None, index_col=0, engine="openpyxl")
    assert_same(sheets["2028"], sam.project_coefficients(history, 2028, **stated).coefficients)
    result = sam.project_coefficients(history, 2032, **stated)
    assert_same(next(iter(sheets.values())), result.coefficients)
    assert_same(sam.read_table("out.xlsx"), result.coefficients)
    assert_same(sheets["Upper"], result.bands()[1])
    assert sheets["Survey"].index[0] == "services > services"
    assert sheets["Backtest"].loc["default, 4 ahead", "Cases"] == 5


def test_choosing_the_history(run, history):
    flags = (
        "--history",
        "2004:2016",
        "--year",
        "2020",
        "--ignore-sheets",
        "--damping",
        "1",
        "--span",
        "12",
        "--json",
    )
    expected = sam.project_coefficients({year: history[year] for year in (2004, 2016)}, 2020, damping=1)
    assert_same(table_of(run("project", YEARS, *flags).json["table"]), expected.coefficients)


def test_a_file_of_coefficients_a_year(run, history, tmp_path):
    for year, table in history.items():
        table.coefficients.to_csv(tmp_path / f"a[{year}].csv")
    record = run("project", "a[{year}].csv", "--coefficients", "--year", "2030", "--json").json
    plain = {year: table.coefficients for year, table in history.items()}
    assert_same(table_of(record["table"]), sam.project_coefficients(plain, 2030).coefficients)
    assert (
        run("project", "a[{year}].csv", "--coefficients", "--year", "2030", "-o", "a[2008].csv").exit_code
        == 2
    )


@pytest.fixture
def pairs(tmp_path):
    with pd.ExcelWriter(tmp_path / "pairs.xlsx", engine="openpyxl") as book:
        for year in (2010, 2015):
            data = blocks(year)
            uses = pd.concat([data["use"], data["final_demand"].assign(m=-data["imports"])], axis=1)
            pd.concat([uses, data["value_added"]]).to_excel(book, sheet_name=f"Use {year}")
            data["make"].to_excel(book, sheet_name=f"Make {year}")
    return (
        "pairs.xlsx",
        "--sheet",
        "Use {year}",
        "--make",
        "Make {year}",
        "--role",
        "imports=m",
        "--role",
        "value-added=*",
    )


def test_sheets_by_pattern(run, pairs):
    assert '--sheet "Use {year}"' in run("project", "pairs.xlsx", "--year", "2020").stderr
    history = {year: sam.SupplyUse(blocks(year)["make"], blocks(year)["use"]) for year in (2010, 2015)}
    record = run("project", *pairs, "--year", "2020", "--json").json
    assert_same(table_of(record["table"]), sam.project_coefficients(history, 2020).coefficients)


def test_updating_a_pair_together(run, pairs, tmp_path):
    new = blocks(2015)
    figures = {
        "Output": new["make"].sum(axis=1),
        "Value added": new["value_added"].sum(),
        "final demand": new["final_demand"].sum(),
    }
    lines = [
        [2015, what, None, label, value] for what, line in figures.items() for label, value in line.items()
    ]
    write(tmp_path / "new.csv", [HEADINGS, *lines, ["From the national accounts"]])
    record = run(
        "project", *pairs, "--history", "2010", "--year", "2015", "--assumptions", "new.csv", "--json"
    ).json
    assert "SUT-RAS" in record["summary"]
    assert_same(table_of(record["make"]).sum(axis=1), figures["Output"])
    assert table_of(record["whole_table"])["m"].sum() == pytest.approx(-new["imports"].sum())


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((), "--year"),
        (("--year", "30"), "give a year"),
        (("--year", "2030:2025"), "give a year"),
        (("--year", "2030", "--history", "2001,2004"), "no table for 2001"),
        (("--year", "2030", "--history", "2024", "--ignore-sheets"), "has no trend"),
        (("--year", "2030", "--history", "2024"), "only for a projection"),
        (("--year", "2030", "--window", "3"), "needs --backtest"),
        (("--year", "2030", "--damping", "50"), "from 0"),
        (("--backtest", "--horizon", "3"), "Shorten the horizon"),
    ],
)
def test_mistakes_in_the_call(run, flags, words):
    result = run("project", YEARS, *flags)
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (
            [2030, "coeficient", "crops", "goods", 0.1],
            "B3: 'coeficient' is nothing that can be stated (did you mean",
        ),
        ([2030, "coefficient", "crop", "goods", 0.1], "C3: the table has no row 'crop'"),
        ([2030, "coefficient", "crops", None, 0.1], "B3: coefficient takes a row and a column"),
        ([2030, "coefficient", "crops", "goods", None], "E3: the value is missing"),
        ([None, "coefficient", "crops", "goods", 0.1], "A3: '' is not a year"),
        ([2030, "coefficient", "Goods", "crops", 0.1], "E3: E2 states the same"),
        ([2030, "output", None, "goods", "5%"], "E3: a percentage can't stand here"),
        ([2030, "output", None, "*", 5], "E3: one output is given for several labels"),
        ([2030, "price", "goods", None, 1.1], "only for an update"),
    ],
)
def test_mistakes_in_the_assumptions(run, tmp_path, line, words):
    write(tmp_path / "a.csv", [HEADINGS, [2030, "coefficient", "goods", "crops", "12%"], line])
    result = run("project", YEARS, "--history", "2020:2024", "--year", "2030", "--assumptions", "a.csv")
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr


def test_nothing_is_passed_over_in_silence(run, history, tmp_path):
    sheets = {
        name: [["", *x.sectors], *x.coefficients.reset_index().to_numpy().tolist()]
        for name, x in (("2019-2020", history[2020]), ("2024 (revised 2025)", history[2024]))
    }
    lines = [[2030, "output", None, label, 9000] for label in history[2024].sectors]
    lines += [[2030, "row total", "crops", None, 1500], [2023, "coefficient", "crops", "goods", 0.02]]
    write(tmp_path / "a.xlsx", **sheets, **{"Assumptions 2030": [HEADINGS, *lines]})
    call = ("project", "a.xlsx", "--coefficients", "--year", "2030", "--json")
    record = run(*call).json
    assert "table of 2024 and its trend from 2019" in record["notes"][0]
    assert "'Assumptions 2030' was not read" in record["warnings"][0]
    record = run(*call, "--history", "2024", "--assumptions", "Assumptions 2030").json
    assert record["warnings"] == ["An update uses only the lines for 2030. Those for 2023 changed nothing."]


def test_a_narrower_bound_overrides_a_pattern(run, tmp_path):
    lines = [
        [2025, "at most", "goods", "goods", 0.15],
        [2025, "at most", "*", "*", 0.25],
        [2025, "at least", "crops", "*", 0.01],
    ]
    write(tmp_path / "a.csv", [HEADINGS, *lines])
    A = table_of(run("project", YEARS, "--year", "2030", "--assumptions", "a.csv", "--json").json["table"])
    assert (A.loc["goods", "goods"], A.max(axis=None), A.loc["crops"].tolist()[2:]) == (0.15, 0.25, [0, 0.01])
