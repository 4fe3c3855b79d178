import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sam
from sam.growth.cambridge.growth_model import state_of
from tests.models import EXAMPLE, example, example_parts


@pytest.fixture
def edited(tmp_path):
    def make(cells=None, *, drop=(), sheets=None, rename=None):
        book = openpyxl.load_workbook(EXAMPLE)
        for name in (*drop, *(x for x in sheets or () if x in book)):
            del book[name]
        for name, rows in (sheets or {}).items():
            sheet = book.create_sheet(name)
            if isinstance(rows, pd.DataFrame):
                rows = [[None, *rows.columns], *map(list, rows.itertuples())]
            for row in rows:
                sheet.append(row)
        for (name, cell), value in (cells or {}).items():
            book[name][cell] = value
        for old, new in (rename or {}).items():
            book[old].title = new
        book.save(tmp_path / "model.xlsx")
        return tmp_path / "model.xlsx"

    return make


def listed(*lines):
    return {"Assumptions": [["What", "For", "In", "Value"], ["base growth", None, None, 0.03], *lines]}


GROWTH = ["growth", None, None, 0.03]


def test_the_command_compares_cases_and_writes_a_sam_that_balances(run):
    assert run("example", "growth", "here").exit_code == 0
    result = run("grow", "here/growth.xlsx", "-o", "out.xlsx", "--json")
    assert result.exit_code == 0 and not result.json["warnings"]
    assert result.json["table"]["columns"] == [
        "base year",
        "central",
        "faster",
        "dear imports",
        "more capital",
    ]
    expected = sam.grow(example(), scenarios=example().scenarios)
    assert_allclose(
        pd.read_excel("out.xlsx", index_col=0, engine="calamine").loc["GDP"].astype(float),
        expected.comparison["gdp"],
    )
    assert_allclose(sam.read_sam("out.xlsx", sheet="SAM").flows, expected.sam.flows)
    assert run("check", "out.xlsx", "--strict").exit_code == 0
    alone = run("grow", "here/growth.xlsx", "--scenario", "Faster", "--json").json
    assert_allclose(alone["sam"]["values"], expected.scenarios["faster"].sam.flows)
    assert "did you mean 'faster'" in run("grow", "here/growth.xlsx", "--scenario", "fster").stderr
    assert "1970" in run("grow", "here/growth.xlsx").stdout


def test_the_optional_sheets_are_optional(edited, run):
    optional = ("About", "Scenarios", "Working stocks", "Employment", "Skills")
    path = edited(drop=optional, sheets={"Assumptions": [["What", "Value"], ["Growth", "3%"]]})
    result = run("grow", path, "--json")
    assert result.exit_code == 0
    assert "base_growth" in result.json["warnings"][0]


def test_lines_in_any_order_and_spelling_mean_the_same(edited):
    lines = [
        ["Export_Growth", "Mach*", None, "5 %"],
        ["export growth", None, None, "0,01"],
        ["a remark"],
        GROWTH,
    ]
    model = sam.read_model(edited(sheets=listed(*lines), drop=["Scenarios"]))
    assert_allclose(state_of(model).assumed.values("export_growth"), np.where(np.arange(10) == 5, 0.05, 0.01))


def test_sheets_of_coefficients_consumption_and_tastes_equal_their_arguments(edited):
    tables, capital, working = example_parts()
    spent = pd.concat([tables.final_demand, tables.direct_inputs])[list(tables.roles["households"])]
    flows = pd.DataFrame(
        {"needs": spent.iloc[:, [0, 2]].sum(axis=1), "wants": spent.iloc[:, [1, 3]].sum(axis=1)}
    )
    system = sam.DemandSystem.calibrate(flows.sum() / 50, [0.7, 1.4])
    new = 0.95 * tables.coefficients
    sheets = {
        "Coefficients": new.T.iloc[::-1],
        "Consumption": flows,
        "Demand system": pd.DataFrame({"Shares": system.shares, "Committed": system.committed}),
        "Capital": capital.T.rename(index=str.upper),
        "Leaner": 0.9 * tables.coefficients,
        "Scenarios": [["Scenario", "What", "Change", "Value"], ["lean", "coefficients", "replace", "Leaner"]],
    }
    read = sam.read_model(edited(sheets=sheets | listed(GROWTH, ["population", None, None, 50])))
    made = sam.GrowthModel(
        *(tables, capital, 0.03),
        working_stocks=working,
        consumption_flows=flows,
        demand_system=system,
        population=50,
        base_growth=0.03,
        coefficients=new,
    )
    assert_allclose(sam.grow(read).sam.flows, sam.grow(made).sam.flows, rtol=1e-9, atol=1e-9)
    assert_allclose(sam.grow(read.scenarios["lean"]).dataset["coefficients"], sheets["Leaner"])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (
            ["exprts", "fuel", None, 5],
            "A4: 'exprts' is nothing that can be assumed (did you mean 'exports'?)",
        ),
        (["exports", "fule", None, 5], "B4: the table has no commodity 'fule' (did you mean 'fuel'?)"),
        (["exports", None, None, 5], "D4: one amount is given for several"),
        (["exports", "fuel", None, "5%"], "D4: a percentage can't stand here"),
        (["wage", "farming", None, 2], "B4: wage takes no label"),
        (["export growth", "fuel", None, 4], "D4: export growth for fuel comes to 4"),
        (["export growth", "fuel", None, "fast"], "D4: 'fast' is not a number"),
        (["growth", None, None, 0.02], "D4: D3 gives the same growth"),
        (["wage", None, None, None, 2], "E4: '2' stands under none of the headings"),
        (["wage", 2], "B4"),
        (["coefficients", "farming", None, 0.1], "B4: put the commodity under For"),
        ([None, None, None, 2], "A4"),
        (["year", None, None, 1970], "D4: a target year needs the year of the tables"),
        (["labour rule", None, None, "stone"], "D4: labour_rule can only be replaced"),
    ],
)
def test_a_mistaken_assumption_is_given_its_cell(edited, run, line, words):
    result = run("grow", edited(sheets=listed(GROWTH, line), drop=["Scenarios"]))
    assert result.exit_code == 2
    assert f"sheet 'Assumptions', {words}" in result.stderr


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({("Scenarios", "E2"): "plus"}, "'Scenarios', E2: 'plus' is no change"),
        ({("Scenarios", "F3"): "5%"}, "'Scenarios', F3: a percentage can't stand here"),
        ({("Scenarios", "F3"): None}, "'Scenarios', F3: the value is missing"),
        ({("Scenarios", "B2"): "base growth"}, "'Scenarios', F2: base_growth describes the base year"),
        ({("Scenarios", "A2"): "Central"}, "'Scenarios', A2: give the scenario a name"),
        ({("Scenarios", "F2"): 2}, "'Scenarios', F2: growth comes to 2.03"),
        (
            {("Capital", "C3"): "enrgy"},
            "'Capital', column C: the model has no industry 'enrgy' (did you mean 'energy'?)",
        ),
        ({("Capital", "A5"): "vans"}, "'Capital', row 5: the model has no column of investment"),
        ({("Capital", "C5"): "n/a"}, "'Capital', C5: the figure is unknown"),
        ({("Assumptions", "D15"): None, ("Assumptions", "E15"): 26000}, "E15: a number stands here"),
        ({("Employment", "B3"): "many"}, "'Employment', B3"),
    ],
)
def test_other_mistakes_are_given_their_place(edited, run, cells, words):
    result = run("grow", edited(cells))
    assert result.exit_code == 2
    assert words in result.stderr


def test_one_row_of_total_capital_and_a_heading_that_is_a_label(edited):
    total = example_parts()[1].sum().to_frame("Total").T
    path = edited(
        {("Employment", "A1"): "Farming"}, sheets={"Capital": total} | listed(GROWTH), drop=["Scenarios"]
    )
    assert_allclose(sam.grow(sam.read_model(path)).dataset["employment"], state_of(example()).base.employment)


def test_missing_and_misnamed_sheets(edited, run):
    assert "did you mean 'Capitol'" in run("grow", edited(rename={"Capital": "Capitol"})).stderr
    assert "'Scenario' was not read" in run("grow", edited(rename={"Scenarios": "Scenario"})).stderr


def test_tables_out_of_balance_are_refused_or_balanced(edited, run):
    use = openpyxl.load_workbook(EXAMPLE)["Use"]
    path = edited({("Use", cell): use[cell].value + 90 for cell in ("B4", "B20", "Y4", "Y20")})
    refused = run("grow", path)
    assert refused.exit_code == 1 and "--balance" in refused.stderr
    assert run("grow", path, "--balance").exit_code == 0
