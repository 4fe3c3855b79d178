"""Publishers' own inverses and multipliers, from their workbooks as they are."""

import numpy as np
import pandas as pd
import pytest

import sam
from tests.benchmarks import published

BEA_ROLES = {"labour": "V001*", "taxes": "V002*", "surplus": "V003*", "exports": "F040*", "imports": "F050*"}


@pytest.mark.parametrize("year", range(1997, 2021))
def test_bea_total_requirements(data, year):
    assert published.bea(data, str(year)) < 2e-4


@pytest.mark.parametrize(
    ("source", "tolerance"), [("ons", 1e-12), ("scotland", 1e-6), ("chile", 1e-12), ("training", 1e-12)]
)
def test_inverses_and_multipliers(data, source, tolerance):
    assert getattr(published, source)(data) < tolerance


def test_bea_detail(data):
    files = (data / "io" / f"bea_{name}_after_det.xlsx" for name in ("make", "use"))
    tables = sam.read_supply_use(*files, sheet="2012", roles=BEA_ROLES)
    assert tables.use.shape == (405, 405)
    assert set(tables.unmade) == {"S00402", "S00300"}
    demand = tables.final_demand.sum(axis=1) - tables.imports
    np.testing.assert_allclose(sam.total_requirements(tables) @ demand, tables.industry_output, rtol=1e-2)
    model = sam.multipliers(tables)
    np.testing.assert_allclose(model.primary_inputs.sum(), 1, atol=1e-10)
    table = sam.symmetric_table(tables, "D", domestic=True)
    assert sam.check(table).balanced
    assert table.value_added.sum() == pytest.approx(16_253_970, rel=1e-5)


def test_beas_import_matrix_is_matched_by_code(data):
    make, use, imports = (data / "io" / f"bea_{name}_before_sum.xlsx" for name in ("make", "use", "import"))
    tables = sam.read_supply_use(make, use, sheet="2012", imports=imports, roles={"value-added": "V*"})
    assert tables.roles["imports"] == ("F050",)
    # The import matrix has equipment in column BX, where the use table has structures.
    equipment = sam.read_table(imports, sheet="2012", cells="BX8:BY80").iloc[:, 0]
    assert tables.import_matrix["F02E"].sum() == equipment.sum() > 100_000
    domestic = sam.symmetric_table(tables, domestic=True)
    bought = domestic.primary_inputs.loc["imported inputs"].sum()
    assert bought == pytest.approx(1_468_270)
    assert bought + domestic.direct_inputs.loc["imported inputs"].sum() == pytest.approx(tables.imports.sum())
    accounts = sam.to_sam(tables)
    assert sam.check(accounts).balanced
    assert accounts.receipts["V001"] == pytest.approx(tables.primary_inputs.loc["V001"].sum(), abs=10)


def test_the_oecds_prefixes(data):
    roles = {"imports": "IMP_*", "product-taxes": "TXS*", "value-added": "VALU"}
    table = sam.read_input_output(data / "io" / "oecd_uk_iot_2018.xlsx", roles=roles)
    assert (table.sectors[0], table.descriptions["01T02"]) == ("01T02", "Agriculture, hunting, forestry")
    assert table.sources[0].cells == "C9:AU53"
    assert table.flows.to_numpy().sum() == pytest.approx(1_762_162.4)
    assert table.primary_inputs.loc[list(table.roles["imports"])].to_numpy().sum() == pytest.approx(414_297.5)
    assert table.value_added.sum() == pytest.approx(2_548_586.3, abs=1)


def test_tables_given_the_wrong_way_round(data):
    make, use = (data / "io" / f"bea_{name}_after_sum.xlsx" for name in ("make", "use"))
    with pytest.raises(sam.ReadError, match="Check which is which"):
        sam.read_supply_use(use, make, sheet="2012")


@pytest.mark.parametrize(
    "name",
    [
        "open_cge.xlsx",
        "jrc_ken_2014_edited.xlsx",
        "toy_unbalanced.csv",
        "tur_133.xlsx",
        "cri_unbalanced.xlsx",
    ],
)
def test_a_sam_is_no_input_output_table(data, name):
    with pytest.raises(sam.ReadError, match="--exogenous"):
        sam.read_input_output(data / "sam" / name)


def test_miller_and_blair_two_sectors(worked):
    case = worked["mb_leontief_2x2"]
    model = sam.Leontief(sam.InputOutput(case["inputs"]["Z"], output=case["inputs"]["x"]))
    np.testing.assert_allclose(model.inverse(), case["published"]["L"], atol=5e-5)
    np.testing.assert_allclose(model.output(case["inputs"]["f_new"]), case["published"]["x_new"], atol=5e-3)


def test_miller_and_blair_make_and_use(worked):
    case = worked["mb_make_use"]
    tables = sam.SupplyUse(case["inputs"]["V"], case["inputs"]["U"])
    ours = {
        name: sam.symmetric_table(tables, model).coefficients
        for name, model in {"BCinv": "A", "BD": "B", "CinvB": "C", "DB": "D"}.items()
    }
    ours |= {f"L_{name}": sam.Leontief(A).inverse() for name, A in ours.items()}
    ours["D_L_BD"] = sam.total_requirements(tables)
    ours["Cinv_L_BCinv"] = np.linalg.solve(tables.product_mix, ours["L_BCinv"])
    for name, figures in case["published"].items():
        np.testing.assert_allclose(ours[name], figures, atol=1e-4)
        np.testing.assert_allclose(ours[name], case["recomputed"][name], atol=1e-8)
    np.testing.assert_allclose(sam.total_requirements(tables, "industry-by-industry"), ours["L_DB"])


@pytest.mark.filterwarnings("ignore:Model [AC] gives")
@pytest.mark.parametrize("model", "ABCD")
def test_un_handbook(worked, model):
    case = worked["un_handbook_models_A_to_D"]
    given = {name: np.array(figures) for name, figures in case["inputs"].items()}
    tables = sam.SupplyUse(
        given["supply"].T, given["Ud"] + given["Um"], given["Yd"], given["W"], imports=given["Um"]
    )
    home, total = (sam.symmetric_table(tables, model, domestic=domestic) for domestic in (True, False))
    ours = {
        "Sd": home.flows,
        "Sm": total.import_matrix,
        "GVA": home.value_added,
        "Yd": home.final_demand.iloc[:, :3],
    }
    names = [name for name in case["published"] if name[0] == model]
    for name in names:
        # The inputs are printed to two decimals.
        np.testing.assert_allclose(ours[name[2:]], case["published"][name], atol=0.02)
    assert len(names) >= 2


def test_pyatt_and_round(worked):
    case = worked["mb_pyatt_round"]
    Z, totals = np.array(case["inputs"]["Z"]), np.array(case["inputs"]["totals"])
    flows = np.block([[Z, (totals - Z.sum(axis=1))[:, None]], [totals - Z.sum(axis=0), 0]])
    model = sam.multipliers(pd.DataFrame(flows), exogenous=[6])
    parts = model.decompose({"industries": [0, 1, 2], "households": [3, 4, 5]})
    ours = {
        "M1_industry_block": parts.m1.iloc[:3, :3],
        "M2_upper_right": parts.m2.iloc[:3, 3:],
        "M3_industry_block": parts.m3.iloc[:3, :3],
        "M3_household_block": parts.m3.iloc[3:, 3:],
        "M": model.matrix,
    }
    for name, figures in ours.items():
        np.testing.assert_allclose(figures, case["recomputed"][name], atol=1e-8)
        # One cell of the book's M is misprinted.
        assert (np.abs(figures.to_numpy() - case["published"][name]) > 6e-4).sum() == (name == "M")
