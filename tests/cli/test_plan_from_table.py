"""`sam grow` on a table that nobody has prepared."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sam
from tests.conftest import ROOT

FILE = ROOT / "tables" / "island-sam.csv"
PLAN = (FILE, "--year", 2034, "--gdp-growth", "5%")


@pytest.fixture(scope="module")
def island():
    return sam.read_sam(FILE)


def model(table, **assumptions):
    return sam.GrowthModel(
        table, None, None, **{"gdp_growth": 0.05, "base_year": 2024, "year": 2034} | assumptions
    )


def summary(record):
    return pd.DataFrame(*(record["table"][key] for key in ("values", "rows", "columns")), dtype=float)


def test_the_stock_is_investment_over_growth_and_depreciation(island):
    stock = sam.grow(model(island, base_growth=0.02)).base.dataset["stock"].to_pandas()
    # The tax of 10 on investment falls on both assets alike.
    invested = np.array([190, 160]) * 360 / 350
    assert_allclose(stock, np.outer(invested / [0.05, 0.17], np.array([68, 112, 40, 315]) / 535))
    given = sam.grow(model(island, depreciation=0.07, gdp_growth=0.03))
    assert float(given.dataset["fixed_investment_share"]) == pytest.approx(360 / 1370)
    assert float(given.base.dataset["stock"].sum()) == pytest.approx(360 / 0.1)


def test_saving_and_foreign_money_are_the_sams_own(island):
    base = sam.grow(model(island)).base.dataset
    assert float(base["home_finance_share"]) == pytest.approx(260 / 1370)
    assert float(base["foreign_finance_share"]) == pytest.approx(100 / 1370)


def test_scenarios_keep_the_target_unless_they_change_growth(island):
    central = model(island)
    cases = {
        "exports": central.replace(export_growth=0.08),
        "faster": central.add(growth=0.01),
        "set": central.replace(growth=0.02),
    }
    found = sam.grow(central, scenarios=cases).comparison
    gdp, demand = found["gdp_growth"].to_pandas(), found["demand_growth"].to_pandas()
    assert_allclose(gdp[["central", "exports"]], 0.05)
    assert_allclose(demand[["faster", "set"]], [demand["central"] + 0.01, 0.02])
    assert demand["exports"] < demand["central"] < 0.05


def test_the_first_lines_answer_and_the_saved_model_gives_the_same(run):
    lines = run("grow", *PLAN, "--save-model", "model.xlsx", "-o", "plan.xlsx").stdout.splitlines()
    assert "fixed investment must be 31.0% of GDP (26.3% in 2024, taken as a year of 3% growth)" in lines[0]
    assert (
        "foreign money" in lines[1]
        and "builders" in lines[2]
        and "rough" in lines[5]
        and "3% a year" in lines[6]
    )
    assert "rough" in pd.read_excel("plan.xlsx", "About", engine="openpyxl").to_string()
    first, again = run("grow", *PLAN, "--json").json, run("grow", "model.xlsx", "--json").json
    assert first["sam"] == again["sam"] and first["table"] == again["table"] and not again["warnings"]
    assert "rough" in again["notes"][0]

    book = openpyxl.load_workbook("model.xlsx")
    book["Scenarios"].append(["faster", "gdp growth", None, None, "add", 0.01])
    # With a title, the sheet is searched like any other.
    book["Use"].insert_rows(1, 2)
    book["Use"]["A1"] = "Use table"
    book.save("model.xlsx")
    edited = summary(run("grow", "model.xlsx", "--json").json)
    assert_allclose(edited["central"], summary(first)["central"])
    assert edited.loc["gdp_growth", "faster"] == pytest.approx(0.06)
    flagged = summary(run("grow", "model.xlsx", "--gdp-growth", "2%", "--year", 2030, "--json").json)
    assert list(flagged.loc[["year", "gdp_growth"], "central"]) == pytest.approx([2030, 0.02])


@pytest.mark.parametrize(
    ("what", "words"), [("growth", "has no effect"), ("base growth", "estimate them again")]
)
def test_an_edit_that_does_less_than_it_seems_to_is_warned_of(run, what, words):
    run("grow", *PLAN, "--save-model", "model.xlsx")
    book = openpyxl.load_workbook("model.xlsx")
    next(row for row in book["Assumptions"].rows if row[0].value == what)[3].value = 0.04
    book.save("model.xlsx")
    assert words in run("grow", "model.xlsx").stderr


def test_stocks_may_be_given_as_a_list(run, text_file):
    stocks = text_file("industry,stock\nfarming,300\nfactories,900\nbuilders,100\noffices,2900\n")
    record = run("grow", *PLAN, "--capital", stocks, "--save-model", "model.xlsx", "--json").json
    assert not any("rough" in x for x in record["notes"]) and "3% a year" in record["notes"][0]
    # Replacement is what growth of 3% leaves of the base year's investment.
    assert summary(record).loc["total_replacements", "base year"] == pytest.approx(360 - 0.03 * 4200)
    assert run("grow", "model.xlsx", "--json").json["table"] == record["table"]


def test_a_workbook_of_make_and_use_tables_needs_no_flag_for_them(run):
    record = run("grow", ROOT / "tables" / "island.xlsx", *PLAN[1:], "--base-year", 2024, "--json").json
    assert "31.0% of GDP" in record["summary"] and "trade deficit" in record["findings"][0]


@pytest.mark.parametrize("command", ["transition", "simulate"])
def test_the_other_models_take_a_table_and_give_a_believable_path(run, command):
    record = run(command, *PLAN, "--json").json
    growth = summary(record)["gdp"].pct_change().dropna()
    assert any("rough" in x for x in record["notes"]) and growth.between(0.02, 0.1).all()


@pytest.mark.parametrize(
    ("caption", "year"),
    [
        ("SAM 2015 (ISIC 2008; published May 2019)", 2015),
        ("Tables for 1998-2019", None),
        ("SAM in 2010 prices", None),
        ("SAM for 2015/16", None),
    ],
)
def test_only_a_year_beyond_doubt_is_the_base_year(run, text_file, caption, year):
    file = text_file(FILE.read_text().replace("Illustrative SAM for 2024 (millions)", caption))
    record = run("grow", file, *PLAN[1:], "--json").json
    assert (
        summary(record).loc["year", "base year"] == year
        if year
        else "--base-year" in record["error"]["message"]
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--year", 2034), "--gdp-growth 5%"),
        (("--gdp-growth", "5%"), "--year"),
        ((*PLAN[1:], "--growth", "3%"), "Give one"),
        (("--year", 2034, "--gdp-growth", "5"), "such as 0.02 or 2%"),
        (("--year", 2020, "--gdp-growth", "5%"), "from the base year, 2024"),
        ((*PLAN[1:], "--base-growth", "-5%"), "shrank faster"),
        ((*PLAN[1:], "--role", "stocks=saving"), "needs the base year's fixed investment"),
        ((*PLAN[1:], "--save-model", "a.xlsx", "-o", "a.xlsx"), "a file of its own"),
    ],
)
def test_a_call_that_cant_give_a_plan(run, flags, words):
    result = run("grow", FILE, *flags)
    assert result.exit_code == 2 and words in result.stderr


def test_a_table_that_cant_carry_a_plan_says_what_it_lacks(run, text_file):
    years = run("grow", ROOT / "tables" / "island-years.xlsx", "--sheet", 2024, *PLAN[1:])
    assert "fixed investment, and none was found" in years.stderr and "other demand" in years.stderr
    transfers = text_file(",households,government,firms\nhouseholds,0,5,9\ngovernment,10,0,2\nfirms,4,7,0\n")
    assert "No production accounts" in run("grow", transfers, *PLAN[1:]).stderr
