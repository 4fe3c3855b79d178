"""The ready model, from Python and from the command line."""

import json
import pickle

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sam
from sam.growth.cambridge.growth_model import state_of
from tests.models import EXAMPLE, britain, example, us

YEARS = range(1962, 1967)


def still(**assumptions):
    return sam.multisector_model(
        britain(growth=0, base_growth=0, population_growth=0, income_from_abroad=300, **assumptions)
    )


def flows(run, year):
    return sam.SAM(run["sam"].sel(year=year)).flows


def test_with_no_growth_and_no_shock_it_stays_on_its_base_year():
    run = (
        still()
        .replace(habit=0.2, accelerator=0.2, export_elasticities=1, import_elasticities=2)
        .simulate(range(1962, 1975))
    )
    for name, x in run.drop_vars(
        ["habit", "accelerator", "export_elasticities", "import_elasticities"]
    ).items():
        assert np.abs(x - x.sel(year=1962)).max() <= 1e-9 * max(np.abs(x).max(), 1), name


@pytest.mark.parametrize("gestation", [1, 2.5])
def test_on_a_steady_path_it_equals_stones_model(gestation):
    economy = britain(year=1966, gestation=gestation)
    run, steady = sam.multisector_model(economy).simulate(YEARS), sam.grow(economy)
    assert flows(run, 1966).to_numpy() == pytest.approx(steady.sam.flows.to_numpy(), abs=1e-6)
    assert flows(run, 1962).to_numpy() == pytest.approx(steady.base.sam.flows.to_numpy(), abs=1e-6)


def test_the_us_model_keeps_to_its_steady_path_and_settles_after_a_shock(data):
    economy = us(data).replace(growth=0.018)
    model, first = sam.multisector_model(economy), int(state_of(economy).assumed.number("base_year"))
    years = range(first, first + 25)
    effects = model.multipliers(model.add(transfers=1000, years=first + 1), years, per="transfers")[
        "gdp"
    ].values
    assert 0.1 < effects[1] < 1 and abs(effects[-1]) < 0.1 * effects[1]


SHOCKS = {
    "prices": {"fuel": 1.3},
    "output": {"produce": 0.9},
    "employment": 1.02,
    "consumption": {"food and drink": 1.1},
    "coefficients": 0.98,
    "consumption_taxes": 1.5,
    "industry_taxes": 0.5,
    "duties": 2,
    "wage": 1.1,
    "foreign_prices": 0.9,
    "import_shares": {"machines": 1.2},
    "extensions": 1.1,
    "productivity": {"farming": 1.2},
}


def test_every_identity_holds_under_any_controls():
    model = sam.multisector_model(britain(income_from_abroad=300)).replace(
        import_elasticities=1, export_elasticities=1
    )
    run = model.multiply(**SHOCKS).simulate(1964).sel(year=1964)
    table = sam.SAM(run["sam"])
    assert np.abs(table.gaps).max() < 1e-6
    cells, makers = table.flows, [f"ind.{x}" for x in run["industry"].values]
    earned = cells.loc["income", makers].sum() + cells.filter(like="ind-", axis=0)[makers].to_numpy().sum()
    assert earned == pytest.approx(float((run["pay"] + run["profits"]).sum()))
    # What the private sector and government save pays for investment, at home and abroad.
    private = run["disposable_income"] - run["total_consumption"] * run["consumer_price_index"]
    invested = cells[[x for x in cells if x == "stocks" or x.startswith(("ind-", "con-"))]].to_numpy().sum()
    error = cells.loc["saving"].drop("income").sum()
    assert float(private + run["budget_balance"]) + error == pytest.approx(
        invested + float(run["lending_abroad"])
    )
    inputs = (run["coefficients"].sum("commodity") + run["import_coefficients"]) * run["industry_output"]
    assert run["value_added"].values == pytest.approx((run["industry_output"] - inputs).values)


def test_without_induced_spending_its_multiplier_is_leontiefs():
    model = still().replace(income_elasticity=0)
    effects = model.multipliers(model.add(exports={"machines": 50}), 1963, per="exports")
    base = model.simulate(1962).sel(year=1962)
    tables = state_of(britain()).base.tables
    A = (1 - base["import_shares"].values[:, None]) * (tables.coefficients @ tables.market_shares).to_numpy()
    wanted = np.linalg.solve(np.eye(len(A)) - A, tables.commodities == "machines")
    assert effects["output"].values[0] == pytest.approx(wanted, abs=1e-8)


def test_doubling_the_wage_and_foreign_prices_changes_nothing_real():
    model = still().replace(import_elasticities=1, export_elasticities=2)
    run = model.multiply(wage=2, foreign_prices=2).simulate(YEARS)
    assert run["output"].values[-1] == pytest.approx(run["output"].values[0])
    assert flows(run, 1966).to_numpy() == pytest.approx(2 * flows(run, 1962).to_numpy(), abs=1e-6)


def test_a_tax_on_one_category_raises_its_price_and_turns_spending_away():
    model = still()
    effects = model.multipliers(model.add(consumption_taxes={"travel and leisure": 0.1}), 1963).sel(year=1963)
    assert (effects["consumer_prices"].values > 1e-9).tolist() == [False, False, False, True]
    assert (
        effects["consumption"].idxmin() == "travel and leisure"
        and effects["budget_balance"] > 0 > effects["gdp"]
    )


def test_a_user_can_give_the_wage_an_equation():
    def wage(consumer_price_index, indexed):
        return 1 + indexed * (consumer_price_index - 1)

    model = still().multiply(foreign_prices=1.1)
    fixed, tied = (x.simulate(1963) for x in (model, model.extend([wage], {"indexed": 1})))
    assert fixed["consumer_price_index"] < 1.05 and tied["consumer_price_index"].item() == pytest.approx(1.1)


def test_it_can_be_sent_to_another_process():
    model = sam.multisector_model(example()).scenarios["tax cut"].add(transfers={1963: 5})
    assert pickle.loads(pickle.dumps(model)).simulate(1964).equals(model.simulate(1964))


@pytest.mark.parametrize(
    ("control", "message"),
    [
        ({"gdp": 30000}, "follows from the accounts"),
        ({"imports": {"fuel": 1}}, "import_shares or output"),
        ({"government": 100}, "one amount is given for all"),
        ({"income_tax": 20}, "income_tax comes to 20"),
        ({"import_shares": {"fuel": 30}}, r"import_shares\[fuel\] comes to 30"),
    ],
)
def test_senseless_controls_are_refused(control, message):
    with pytest.raises(sam.SamError, match=message):
        still().replace(**control).simulate(1963)


def test_impossible_results_are_warned_of():
    with pytest.warns(sam.SamWarning, match="Negative imports from 1963.*produce"):
        still().replace(output={"produce": 4000}).simulate(YEARS)
    with pytest.warns(sam.SamWarning, match="exceeds the labour supply from 1963"):
        sam.multisector_model(example()).replace(income_tax=0).simulate(1963)


def with_sheets(tmp_path, **sheets):
    book = openpyxl.load_workbook(EXAMPLE)
    del book["Scenarios"], book["Controls"]
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "model.xlsx")
    return tmp_path / "model.xlsx"


HEAD = ["Scenario", "What", "For", "From", "To", "Change", "Value"]


def test_the_command_runs_the_controls_as_python_does(run, tmp_path):
    rows = [HEAD, ["Central", "Habit", None, None, None, "replace", 0.3]]
    rows += [
        ["dear", "duties", "food, fuel", 1964, 1965, "add", "5%"],
        [None, "government", None, 1965, None, "multiply", 0.9],
    ]
    result = run(
        "simulate", with_sheets(tmp_path, Controls=rows), "--year", "1966", "-o", "out.xlsx", "--json"
    )
    assert result.exit_code == 0, result.stderr
    model = sam.multisector_model(example()).replace(habit=0.3)
    dear = model.add(duties={"food": 0.05, "fuel": 0.05}, years=[1964, 1965]).multiply(
        government=0.9, years=[1965, 1966]
    )
    sheets = pd.read_excel(tmp_path / "out.xlsx", sheet_name=None, index_col=0, engine="calamine")
    assert sheets["Path"]["GDP"].tolist() == pytest.approx(model.simulate(YEARS)["gdp"].values)
    assert sheets["Differences"]["GDP"].tolist() == pytest.approx(
        model.multipliers(dear, YEARS[1:])["gdp"].values, abs=1e-6
    )
    assert "sam_1965" in json.loads(result.stdout)
    assert run("check", "out.xlsx", "--sheet", "SAM 1965", "--strict").exit_code == 0


def test_history_gives_value_added_an_adjustment_equation(run, tmp_path):
    base = sam.multisector_model(example()).simulate(1962).sel(year=1962)
    years, added = list(range(1956, 1963)), float(base["value_added"].sel(industry="farming"))
    seen = [added * 1.03 ** (x - 1962) + 4 * (x - 1962) for x in years]
    path = with_sheets(
        tmp_path,
        History=[["What", "For", *years], ["Value added", "Farming", *seen], ["GDP", None, "..", 25000]],
    )
    model = sam.multisector_model(sam.read_model(path))
    assert model.simulate([1963, 1965])["statistical_discrepancy"].values == pytest.approx([4, 12], abs=1e-5)
    result = json.loads(run("simulate", path, "--year", "1963", "--json").stdout)
    assert "residuals" in result and "adjustments" in result
    assert "adjustments" not in json.loads(
        run("simulate", path, "--year", "1963", "--adjust", "none", "--json").stdout
    )


def test_history_in_other_units_is_warned_of(run, tmp_path):
    path = with_sheets(tmp_path, History=[["What", "For", 1962, 1963], ["prices", "produce", 100, 101]])
    result = run("simulate", path, "--year", "1963")
    assert "prices[produce] is 100 in 1962, but the model has 1" in result.stderr
    assert "History has no part in the run" in result.stdout


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"Controls": [HEAD, ["a", "incom tax", None, None, None, "add", 0.1]]},
            "B2: 'incom tax' is no variable",
        ),
        ({"Controls": [HEAD, ["a", "income tax", None, 1960, None, "add", 0.1]]}, "D2: give years from 1963"),
        ({"Controls": [HEAD, ["a", "income tax", None, 1965, 1964, "add", 0.1]]}, "E2: give years"),
        (
            {"Controls": [HEAD, ["a", "income tax", None, None, None, "add", 2]]},
            "G2: in 1963, income_tax comes to 2.07",
        ),
        ({"Controls": [HEAD, ["a", "government", None, None, None, "add", 100]]}, "G2: one amount"),
        (
            {"Controls": [HEAD, ["a", "gdp", None, None, None, "add", 100]]},
            "G2: gdp follows from the accounts",
        ),
        (
            {"Controls": [HEAD, *[["a", "wage", None, None, None, "add", 0.1]] * 2]},
            "G3: G2 makes the same change",
        ),
        ({"History": [["What", "For", 1961], ["value added", None, 5]]}, "A2: name one industry"),
        ({"History": [["What", "For", 1961], ["value added", "farming", 5]]}, "needs four"),
    ],
)
def test_mistakes_in_the_sheets_are_given_their_cells(run, tmp_path, sheets, message):
    result = run("simulate", with_sheets(tmp_path, **sheets), "--year", "1963")
    assert result.exit_code == 2 and message in result.stderr


def test_a_run_carries_the_models_notes_and_unit():
    model = sam.multisector_model(britain())
    first = int(state_of(britain()).assumed.number("base_year"))
    runs = model.add(wage=0.01).simulate([first + 1], scenarios={"same wage": model})
    assert runs.attrs["unit"] == (state_of(britain()).base.tables.unit or "")
    assert any(line.startswith("These are defaults") for line in runs.attrs["notes"].splitlines())
