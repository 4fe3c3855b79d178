"""`sam multipliers` and `sam symmetric`."""

from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sam
from tests.conftest import ROOT
from tests.economies import assert_same, table_of
from tests.files.test_sector_sheets import T
from tests.tables import write

ISLAND = ROOT / "tables" / "island.xlsx"
PAIR = (ISLAND, "--make", "Make")
BRITAIN = (ROOT / "tables" / "britain-1962.csv", "--exogenous", "government,taxes,stocks:world")


@pytest.fixture(scope="module")
def island():
    return sam.read_supply_use(ISLAND, ISLAND)


@pytest.fixture(scope="module")
def britain():
    return sam.multipliers(sam.read_sam(BRITAIN[0]), exogenous=BRITAIN[2])


@pytest.mark.parametrize(
    ("name", "read"), [("out.xlsx", partial(pd.read_excel, engine="openpyxl")), ("out.csv", pd.read_csv)]
)
def test_a_sams_first_sheet_is_its_matrix(run, britain, name, read):
    assert run("multipliers", *BRITAIN, "--decompose", "--shock", "income=5", "-o", name).exit_code == 0
    assert_same(read(name, index_col=0), britain.matrix)
    assert_same(sam.read_table(name), britain.matrix)


def test_all_of_a_sams_analyses(run, britain, tmp_path):
    write(tmp_path / "mpc.csv", [["", "income"], ["consumption", "50%"], ["saving", None]])
    flags = (
        "--shock",
        "Consumption=100",
        "--cost",
        "world=10%",
        "--paths",
        "consumption",
        "income",
        "--decompose",
    )
    record = run("multipliers", *BRITAIN, *flags, "--json").json
    assert_same(table_of(record["impact"])["shock"], britain.impact({"consumption": 100}).totals)
    assert_same(table_of(record["prices"])["index"], britain.cost_push({"world": 0.1}).prices)
    assert record["paths"]["rows"][0] == "consumption > commodities > industries > income"
    assert_same(table_of(record["decomposition"]).sum(axis=1) + 1, britain.matrix.sum())
    marginal = run("multipliers", *BRITAIN, "--marginal", "mpc.csv", "--json").json
    assert table_of(marginal["coefficients"]).loc["consumption", "income"] == 0.5


def test_an_unbalanced_sam_is_refused(run):
    draft = (ROOT / "tables" / "britain-1962-draft.xlsx", *BRITAIN[1:])
    result = run("multipliers", *draft)
    assert (result.exit_code, "need a balanced SAM" in result.stderr) == (1, True)
    assert run("multipliers", *draft, "--balance").exit_code == 0


def test_an_unproductive_table_exits_with_1(run, tmp_path):
    write(tmp_path / "io.csv", [["", "a", "b"], ["a", 50, 90], ["b", 70, 40], ["Output", 100, 100]])
    result = run("multipliers", "io.csv", "--json")
    assert (result.exit_code, result.json["error"]["kind"]) == (1, "NotProductiveError")


def test_scenarios_on_a_sheet(run, island, tmp_path):
    rows = [["Plans"], ["What", "Note", "Boom", "=Bust"], ["Goods", "more", 10, None], ["exports", "", 5, -5]]
    write(tmp_path / "plans.csv", rows)
    record = run(
        "multipliers", *PAIR, "--shock", "plans.csv", "--shock", "crops=1", "--induced", "--json"
    ).json
    impact, model = table_of(record["impact"]), sam.multipliers(island, induced=True)
    assert list(impact)[::2] == ["shock", "Boom", "=Bust"]
    assert_same(impact["Boom, type II"], model.impact({"goods": 10, "exports": 5}).output)
    assert_same(table_of(record["table"])["employment_type_ii"], model.effects["employment"])
    run("multipliers", *PAIR, "--shock", "plans.csv", "-o", "out.xlsx")
    assert openpyxl.load_workbook("out.xlsx")["Impact"]["C1"].data_type == "s"


def test_roles_and_employment_by_flag(run, tmp_path):
    write(tmp_path / "io.xlsx", Table=T, Jobs=[["Sector", "Jobs"], ["srv", 30], ["agr", 10], ["man", 20]])
    bare = run("multipliers", "io.xlsx", "--json").json
    assert bare["table"]["columns"] == ["output", "value_added", "income"]
    assert (bare["roles"]["labour"], bare["roles"]["surplus"]) == (["Wages"], ["Profits"])
    flags = ("--role", "labor=wages", "--role", "surplus=Prof*", "--employment", "Jobs")
    effects = table_of(run("multipliers", "io.xlsx", *flags, "--json").json["table"])
    L = np.linalg.inv(np.eye(3) - np.array([row[1:4] for row in T[1:4]]) / [1000, 2000, 1000])
    np.testing.assert_allclose(effects["employment"], [0.01, 0.01, 0.03] @ L)
    np.testing.assert_allclose(effects["value_added"], 1)


@pytest.mark.filterwarnings("ignore:Model [AC] gives")
@pytest.mark.parametrize("model", ["A", "B", "C", "D", "almon"])
@pytest.mark.parametrize("domestic", [False, True])
def test_a_symmetric_workbook_reads_back_whole(run, island, model, domestic):
    flags = ("--model", model, *["--domestic"] * domestic)
    assert run("symmetric", *PAIR, *flags, "-o", "out.xlsx").exit_code == 0
    table, saved = sam.symmetric_table(island, model, domestic=domestic), sam.read_input_output("out.xlsx")
    assert_same(pd.read_excel("out.xlsx", index_col=0, engine="openpyxl"), table.to_frame())
    assert_same(saved.to_frame(), table.to_frame())
    assert_same(saved.output, table.output)
    assert {role: set(x) for role, x in saved.roles.items()} == {
        role: set(x) for role, x in table.roles.items()
    } | {role: {role} for role in ("government", "investment")}
    effects = table_of(run("multipliers", "out.xlsx", "--employment", "Employment", "--json").json["table"])
    assert_same(effects, sam.multipliers(table).effects)


def test_symmetric_as_json(run, island):
    record = run("symmetric", *PAIR, "--json").json
    assert_same(table_of(record["table"]), sam.symmetric_table(island).to_frame())
    assert [source["sheet"] for source in record["sources"]] == ["Use", "Make"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--shock", "god=1"), "did you mean 'goods'"),
        (("--shock", "goods=1,000"), "no thousands marks"),
        (("--shock", "goods=10%"), "an amount of money"),
        (("--shock", "goods"), "give the amount too"),
        (("--shock", "goods=1", "--shock", "GOODS=2"), "given twice"),
        (("--shock", "crops:goods=1"), "names 2 labels"),
        (("--shock", "oil=1"), "no industry makes it"),
        (("--cost", "wages=10"), "wages=10%"),
        (("--role", "wages"), "a role and its labels"),
        (("--decompose",), "is for a SAM"),
        (("--exogenous", "exports"), "--make is for input-output tables"),
        (("--household-income", "5"), "--induced"),
    ],
)
def test_mistakes_in_the_call(run, flags, words):
    result = run("multipliers", *PAIR, *flags)
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["goods", 1], ["crop", 2]], "A2: the table has no label 'crop' (did you mean 'crops'?)"),
        ([["crop", 2], ["goods", 1]], "A1: the table has no label 'crop'"),
        ([["goods", 1], ["goods", 2]], "List it once"),
        ([["goods", 1], ["crops", "lots"]], "B2: 'lots' is not a number"),
        ([["goods", "5%"]], "percentage"),
        ([["goods", 1, "about 5"]], "C1: 'about 5' is not a number"),
    ],
)
def test_mistakes_on_a_sheet_of_shocks(run, tmp_path, rows, words):
    write(tmp_path / "shocks.csv", rows)
    result = run("multipliers", *PAIR, "--shock", "shocks.csv")
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr


def test_no_input_is_overwritten(run, tmp_path):
    write(tmp_path / "shocks.csv", [["goods", 1]])
    assert run("multipliers", *PAIR, "--shock", "shocks.csv", "-o", "shocks.csv").exit_code == 2
    assert (tmp_path / "shocks.csv").read_text() == "goods,1\n"


@pytest.mark.parametrize(
    "rows",
    [[["", "Boom", "Bust"], ["", "$m", "$m"], ["goods", 7, -1]], [["Boom", "Bust", ""], [7, -1, "goods"]]],
)
def test_other_layouts_of_shocks(run, tmp_path, rows):
    write(tmp_path / "shocks.csv", rows)
    record = run("multipliers", *PAIR, "--shock", "shocks.csv", "--json").json
    assert record["shocks"] == {"rows": ["goods"], "columns": ["Boom", "Bust"], "values": [[7, -1]]}


def test_a_worded_propensity_is_not_passed_over(run, tmp_path):
    write(
        tmp_path / "mpc.csv",
        [["", "income", "consumption"], ["consumption", "about 0.5", None], ["commodities", None, 0.6]],
    )
    assert "B2: 'about 0.5' is not a number" in run("multipliers", *BRITAIN, "--marginal", "mpc.csv").stderr
