"""Roles are recognised from words and figures, and a SAM is taken apart by them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sam
from sam.accounts.gdp import explain_roles
from sam.accounts.recognition.vocabulary import meaning
from tests.conftest import ROOT

ISLAND = ROOT / "tables" / "island.xlsx"


@pytest.fixture(scope="module")
def flows():
    return sam.read_sam(ROOT / "tables" / "island-sam.csv").flows


def changed(flows, cells):
    """With these amounts added, by receiver and payer."""
    labels = list(dict.fromkeys([*flows.index, *(x for pair in cells for x in pair)]))
    flows = flows.reindex(index=labels, columns=labels, fill_value=0.0)
    for at, amount in cells.items():
        flows.loc[at] += amount
    assert_allclose(flows.sum(), flows.sum(axis=1))
    return flows


def gdp(tables):
    return float(sam.grow(sam.GrowthModel(tables, None, 0.03)).base.dataset["gdp"])


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("D.1", "labour"),
        ("Arbeitnehmerentgelt im Inland", "labour"),
        ("Consumption of fixed capital", "depreciation"),
        ("Formación bruta de capital fijo", "investment"),
        ("Impôts moins subventions sur les produits", "product-taxes"),
        ("Taxes on production and imports, less subsidies", "taxes"),
        ("12 GFCF", "investment"),
        ("出口", "exports"),
        ("Maize", None),
    ],
)
def test_words(text, wanted):
    assert (
        meaning([text], ("labour", "depreciation", "investment", "product-taxes", "taxes", "exports"))
        == wanted
    )


def test_a_sam_gives_back_the_tables_that_it_was_made_from(flows):
    tables, own = sam.from_sam(flows), sam.read_supply_use(ISLAND, ISLAND)
    for name in ("make", "use", "final_demand", "imports", "value_added"):
        assert_allclose(getattr(tables, name), getattr(own, name))
    assert tables.roles["exports"] == ("rest of the world",) and tables.roles["investment"] == ("saving",)
    assert "GDP by spending, 1,370" in "".join(explain_roles(tables))
    back = sam.from_sam(sam.to_sam(own))
    pd.testing.assert_frame_equal(
        back.to_frame(), own.to_frame(), check_index_type=False, check_column_type=False
    )


def test_payments_alone_tell_the_roles(flows):
    tables, named = sam.from_sam(flows.to_numpy()), sam.from_sam(flows)
    assert_allclose(tables.to_frame(), named.to_frame())
    assert tables.roles["exports"] == (16,) and tables.roles["government"] == (12,)


def test_one_role_is_overridden_and_the_rest_recognised(flows):
    tables = sam.from_sam(flows, roles={"direct-taxes": "sales tax"})
    assert gdp(tables) == pytest.approx(1370 - 80) and tables.roles["labour"] == ("wages",)
    with pytest.raises(sam.SamError, match="did you mean 'world'"):
        sam.from_sam(flows, roles={"wrld": "saving"})


def test_margins_duties_export_accounts_and_home_consumption(flows):
    world = "rest of the world"
    margins = {
        ("trc", "goods"): 50,
        ("services", "trc"): 50,
        ("goods", "households"): 50,
        ("services", "households"): -50,
    }
    duties = {("tariffs", "oil"): 9, ("government", "tariffs"): 9, ("oil", "government"): 9}
    exports = {
        ("crops", world): -25,
        ("export crops", world): 25,
        ("farming", "export crops"): 25,
        ("farming", "crops"): -25,
    }
    eaten = {("farming", "households"): 20, ("crops", "households"): -20}
    table = changed(changed(flows, margins | duties | exports), eaten | {("farming", "crops"): -20})
    tables = sam.from_sam(table)
    assert tables.other_supply["trc"].to_dict() == {
        "crops": 0,
        "goods": 50,
        "buildings": 0,
        "services": -50,
        "oil": 0,
        "export crops": 0,
    }
    assert tables.other_supply["tariffs"].sum() == 9 and tables.industry_output["farming"] == pytest.approx(
        200
    )
    assert tables.final_demand["households"].sum() == pytest.approx(900)
    assert gdp(tables) == pytest.approx(1379) and "straight to users, 20" in tables.notes[0]


def test_one_account_for_an_activity_and_its_commodity(flows):
    pairs = {
        "farming": "crops",
        "factories": "goods",
        "builders": "buildings",
        "offices": "services",
        "oil": "goods",
    }
    symmetric = flows.copy()
    symmetric.iloc[:4] = 0
    symmetric = symmetric.rename(index=pairs, columns=pairs).groupby(level=0).sum().T.groupby(level=0).sum().T
    # Secondary production is left out, and exports make up for it.
    gaps = symmetric.sum() - symmetric.sum(axis=1)
    symmetric["rest of the world"] += gaps
    table = sam.SAM(symmetric)
    tables = sam.from_sam(table)
    assert set(tables.industries) == set(tables.commodities) == set(pairs.values())
    imports = table.flows.loc["rest of the world", tables.industries]
    assert_allclose(tables.industry_output, table.outlays[tables.industries] - imports)


@pytest.mark.parametrize(
    "cells",
    [
        # Foreign saving passes through a financial account.
        {("saving", "rest of the world"): -100, ("z", "rest of the world"): 100, ("saving", "z"): 100},
        {("subsidies", "government"): 20, ("farming", "subsidies"): 20, ("profits", "farming"): 20}
        | {("households", "profits"): 20, ("income tax", "households"): 20, ("government", "income tax"): 20},
        {
            ("rest of the world", "goods"): -400,
            ("imports", "goods"): 400,
            ("rest of the world", "imports"): 400,
        },
    ],
    ids=["finance", "subsidies", "imports"],
)
def test_accounts_that_only_pass_money_on_move_neither_gdp_nor_the_deficit(flows, cells):
    plan = sam.grow(sam.GrowthModel(sam.SAM(changed(flows, cells)), None, 0.03))
    assert list(plan.dataset["commodity"]) == list(flows.index[4:9])
    assert [float(plan.base.dataset[x]) for x in ("gdp", "lending_abroad")] == pytest.approx([1370, -100])


def test_producers_may_pay_households_with_no_factor_between(flows):
    merged = dict.fromkeys(("wages", "profits"), "households")
    short = flows.rename(index=merged, columns=merged).groupby(level=0).sum().T.groupby(level=0).sum().T
    tables = sam.from_sam(short)
    assert set(tables.industries) == set(flows.index[:4]) and tables.value_added.sum() == 1260
    assert gdp(tables) == pytest.approx(1370)


def test_an_economy_that_only_consumes_is_said_to_lack_investment():
    names = ["bread", "milk", "capital", "labour", "households"]
    cells = [[0, 0, 0, 0, 12], [0, 0, 0, 0, 30], [4, 18, 0, 0, 0], [8, 12, 0, 0, 0], [0, 0, 22, 20, 0]]
    with pytest.raises(sam.SamError, match="needs the base year's fixed investment"):
        gdp(sam.SAM(pd.DataFrame(cells, names, names)))


def test_taxes_and_imports_may_both_be_printed_as_additions_to_supply():
    use = pd.DataFrame([[10, 20], [20, 10]], ["a", "b"], ["a", "b"])
    demand = pd.DataFrame([[105, 30, 5], [82, 10, 2]], use.index, ["households", "imports", "import duties"])
    found = sam.InputOutput(use, demand, [70, 70], roles="auto")
    assert list(found.output) == [100, 100] and list(found.other_supply["import duties"]) == [5, 2]


def test_stones_table_and_a_plans_own_sam_are_understood():
    plan = sam.grow(sam.read_model(ROOT / "tables" / "growth.xlsx"))
    assert gdp(sam.from_sam(plan.sam)) == pytest.approx(float(plan.dataset["money_gdp"]))
    britain = sam.read_sam(ROOT / "tables" / "britain-1962.csv")
    assert gdp(britain) == pytest.approx(float(plan.base.dataset["gdp"]))
    assert list(sam.multipliers(britain).endogenous) == ["commodities", "industries", "consumption", "income"]


def test_rounding_is_absorbed_and_larger_gaps_are_refused(flows):
    flows = flows.copy()
    flows.loc["goods", "households"] += 1
    assert "rounding" in sam.from_sam(flows).notes[0]
    flows.loc["goods", "households"] += 80
    with pytest.raises(sam.InfeasibleError, match="--balance"):
        sam.from_sam(flows)


def table(columns, rows, **given):
    sectors = ["farms", "construction", "public administration"]
    use = pd.DataFrame([[10, 20, 5], [5, 10, 5], [5, 5, 5]], sectors, sectors)
    demand = pd.DataFrame(
        [[70, 5, 0, 30, 2, -42], [5, 70, 0, 5, -1, 1], [10, 0, 75, 0, 0, 0]], sectors, columns
    )
    inputs = pd.DataFrame([[50, 40, 60], [30, 25, 25]], rows, sectors)
    return sam.InputOutput(use, demand, primary_inputs=inputs, output=[100] * 3, **{"roles": "auto"} | given)


def test_signs_and_purchases_tell_columns_that_have_no_words():
    found = table([f"u{k}" for k in range(6)], ["r1", "r2"])
    assert found.roles == {
        "value-added": ("r1", "r2"),
        "investment": ("u1",),
        "government": ("u2",),
        "stocks": ("u4",),
        "imports": ("u5",),
    }
    assert "No role was recognised for u0 (37.0% of GDP), u3 (15.2% of GDP)" in "".join(explain_roles(found))


def test_arithmetic_beats_words():
    found = table(["households", "GFCF", "GGFC", "imports for sale", "P52", "exports"], ["Employment", "B2G"])
    assert found.roles["imports"] == ("exports",) and found.roles["labour"] == ("Employment",)
    assert "imports for sale" in found.final_demand and len(found._recognition.notes) == 3


def test_a_dict_of_roles_recognises_nothing_unless_it_says_so():
    columns, rows = ["HFCE", "GFCF", "GGFC", "EXPO", "INVNT", "IMPO"], ["D1", "B2G"]
    assert table(columns, rows, roles={"labour": "D1"}).roles == {"labour": ("D1",)}
    found = table(columns, rows, roles={"auto": True, "stocks": "GFCF"})
    assert found.roles["stocks"] == ("GFCF", "INVNT") and "investment" not in found.roles


def test_a_sams_multipliers_need_no_exogenous_accounts(run, flows):
    run("example", "island-sam")
    bare = run("multipliers", "island-sam.csv", "--json").json
    chosen = run(
        "multipliers", "island-sam.csv", "--exogenous", "government:rest of the world", "--json"
    ).json
    assert bare["table"] == chosen["table"] and bare["roles"]["world"] == ["rest of the world"]
    assert np.array(bare["table"]["values"]).shape == (12, 12)
