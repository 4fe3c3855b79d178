"""Other people's tables become growth plans, with no role declared."""

import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest

import sam
from tests.conftest import DATA

pytestmark = pytest.mark.usefixtures("data")
SAMS = {
    "philippines": ("ifpri_phl_2018.csv", None),
    "rwanda": ("ifpri_rwa_2022_annotated.xlsx", None),
    "south africa": ("sasam_zaf_2015.xlsx", "Micro SAM 2015"),
    "pep": ("pep_1_1.xls", None),
    "turkey": ("tur_133.xlsx", None),
    "netherlands": ("nld_long_unbalanced.csv", None),
    "open cge": ("open_cge.xlsx", None),
}
# Each table's file, the rows that add up to its GDP, and its year.
TABLES = {
    "ons": ("ons_ioat_2019_ixi.xlsx", "Taxes|Compensation|Gross operating", 2019),
    "scotland": ("scotland_io_2019.xlsx", "TlS|CoE|GOS", 2019),
    "chile": ("chile_mip_2013_12.xlsx", "Impuestos|Derechos|Remuneraciones|Excedente", 2013),
    "oecd": ("oecd_uk_iot_2018.xlsx", "VALU|TXS_INT", 2018),
    "bea": ("bea_use_before_sum.xlsx", "V00", 2012),
}
# The activities; the accounts whose receipts from them are in GDP; and those of which all receipts are.
IFPRI = ("a(?!tax)", "flab|flnd|fcap", "[amse]tax")
ACCOUNTS = {
    **dict.fromkeys(("philippines", "rwanda", "south africa"), IFPRI),
    "pep": ("J", r"[LK]\.|AG\.(U?SK|CAP|GVT)", r"AG\.T[MI]"),
    "turkey": ("sec", "lab|cap", "protax|svat|vat_"),
    "netherlands": ("act", "lab|cap", "[ap]tx"),
    "open cge": ("AGR|OIL|IND|SER", "LAB|CAP|LAND|NTR", "IDT|ACT"),
}
BEA = [DATA / "io" / f"bea_{name}_before_sum.xlsx" for name in ("make", "use")]


@cache
def table(name):
    if name == "bea":
        return sam.read_supply_use(*BEA, sheet="2012")
    if name in TABLES:
        return sam.read_input_output(DATA / "io" / TABLES[name][0])
    read = sam.read_sam(DATA / "sam" / SAMS[name][0], sheet=SAMS[name][1])
    return sam.balance(read).table if name == "netherlands" else read


def from_cells(name):
    """Output by industry, and GDP by income."""
    own = table(name)
    if name in TABLES:
        rows = own.primary_inputs.index.str.match(TABLES[name][1])
        output = own.make.sum(axis=1) if name == "bea" else own.use.sum() + own.primary_inputs.sum()
        return output, own.primary_inputs[rows].sum().sum() + own.direct_inputs[rows].sum().sum()
    flows = own.flows
    activities, factors, taxes = (flows.index.str.match(x) for x in ACCOUNTS[name])
    imports = flows.loc[flows.index.isin(["imp", "EXT"]), activities].sum()
    gdp = flows.loc[factors, activities].sum().sum() + flows[taxes].sum().sum()
    # PEP's taxes on exports go straight to the government.
    gdp += flows.loc[flows.index == "AG.GVT", flows.index.str.match("X")].sum().sum()
    return flows.loc[:, activities].sum() - imports, gdp


@pytest.mark.parametrize("name", [*SAMS, *TABLES])
@pytest.mark.slow
def test_a_plan_keeps_the_base_year_and_meets_its_target(name):
    model = sam.GrowthModel(table(name), None, None, gdp_growth=0.06, base_year=2020, year=2030)
    plan = sam.grow(model, scenarios={"as before": model.replace(gdp_growth=0.03)})
    (output, gdp), base, flows = from_cells(name), plan.base.dataset, plan.sam.flows
    # Rounding puts the Philippines' accounts out by up to 5, and the OECD's by about 1.
    atol, rtol = {"philippines": (3, 5e-4), "oecd": (1, 1e-5)}.get(name, (1e-6 * output.max(), 1e-5))
    found = base["industry_output"].to_pandas().reindex(output.index, fill_value=0)
    np.testing.assert_allclose(found, output, rtol, atol)
    assert float(base["gdp"]) == pytest.approx(gdp, rel=rtol)
    assert float(plan.dataset["gdp"] / base["gdp"]) == pytest.approx(1.06**10, rel=1e-9)
    np.testing.assert_allclose(flows.sum(), flows.sum(axis=1), 1e-9, 1e-12 * gdp)
    shares = plan.comparison["fixed_investment_share"].to_pandas()
    assert shares["as before"] == pytest.approx(shares["base year"], abs=1e-6)
    assert 0.02 < shares["central"] - shares["base year"] < 0.1
    assert "investment by industry is rough" in plan.notes[0]
    assert any("can't be told" in x for x in plan.findings) == (name == "chile")


@pytest.mark.parametrize("name", TABLES)
def test_the_base_year_is_read_from_the_file(name):
    assert table(name).sources[0]._years == (TABLES[name][2],)


def test_two_years_in_the_captions_are_asked_about(run):
    result = run("grow", DATA / "sam" / SAMS["rwanda"][0], "--year", 2030, "--growth", "5%")
    assert result.exit_code == 2 and "2018, 2022" in result.stderr and "--base-year 2022" in result.stderr


@pytest.mark.parametrize("name", SAMS)
def test_gdp_agrees_three_ways(name):
    tables = sam.from_sam(table(name))
    taxes = list(tables.roles.get("product-taxes", ()))
    rows, supply = tables.primary_inputs.index, tables.other_supply
    direct = tables.direct_inputs.sum().sum()
    on_inputs = tables.primary_inputs[rows.isin(taxes)].sum().sum()
    on_supply = supply.loc[:, supply.columns.isin(taxes)].sum().sum()
    by_output = (tables.industry_output - tables.use.sum()).sum() + on_supply + direct
    by_income = tables.value_added.sum() + on_inputs + on_supply + direct
    by_spending = tables.final_demand.sum().sum() + direct - tables.imports.sum()
    assert [by_output, by_income] == pytest.approx([by_spending] * 2, rel=1e-9)


def test_estimated_stocks_come_near_the_true_ones_for_the_us(run):
    line = ("grow", BEA[1], "--make", BEA[0], "--sheet", 2012, "--year", 2020, "--gdp-growth", "6%", "--json")
    rough, true = (
        pd.DataFrame(x["values"], x["rows"], x["columns"])
        for flags in ((), ("--capital", DATA / "us" / "capital_stock_2012.csv"))
        for x in [run(*line, *flags).json["industries"]]
    )
    misses = (rough - true).abs().sum() / true.sum()
    assert rough["investment"].sum() == pytest.approx(true["investment"].sum(), rel=0.1)
    assert misses["output"] < 0.02 and misses["investment"] > 0.2


@pytest.mark.parametrize("name", ["philippines", "rwanda"])
def test_meaningless_labels_give_the_same_tables(name):
    flows = table(name).flows
    order = np.random.default_rng(14).permutation(len(flows))
    codes = {label: f"z{k + 100}" for k, label in enumerate(flows.index[order])}
    scrambled = sam.from_sam(flows.iloc[order, order].rename(index=codes, columns=codes))
    named = sam.from_sam(table(name))

    def found(tables, *roles):
        return {x for role in roles for x in tables._recognition.accounts.get(role, ())}

    classes = [
        "activities",
        "commodities",
        "margins",
        "households",
        "government",
        "investment",
        "stocks",
        "world",
    ]
    for roles in (*zip(classes), ("labour", "surplus", "value-added"), ("product-taxes", "import-duties")):
        active = {x for x in found(named, *roles) if flows.loc[x].any() or flows[x].any()}
        assert found(scrambled, *roles) == {codes[x] for x in active}
    assert "labour" not in scrambled.roles and "--role labour=" in scrambled._recognition.notes[-1]


def test_codes_that_mislead_are_overruled_or_asked_about():
    assert "trf" in sam.from_sam(table("netherlands"))._recognition.accounts["transfers"]
    with pytest.raises(sam.SamError, match=r"can't be told.*--role"):
        sam.from_sam(table("netherlands").flows.to_numpy())
    for name in ("pep", "netherlands", "open cge"):
        with pytest.raises(sam.SamError, match="transpose"):
            sam.from_sam(table(name).flows.T)


def test_a_domestic_table_is_not_said_to_include_imports(run):
    assert run("multipliers", DATA / "io" / TABLES["oecd"][0], "--json").json["warnings"] == []


def test_multipliers_need_no_roles(run):
    line = ("multipliers", BEA[1], "--make", BEA[0], "--sheet", 2012, "--json")
    bare, home = run(*line).json, run(*line, "--domestic", "--induced").json
    with warnings.catch_warnings(action="ignore"):
        plain = sam.multipliers(table("bea")).effects["output"]
    assert bare["table"]["columns"][:3] == ["output", "value_added", "income"]
    np.testing.assert_allclose(np.array(bare["table"]["values"])[:, 0], plain, 1e-12)
    assert "--domestic" in bare["warnings"][0] and not home["warnings"]
    roles = {"imports": "F050", "exports": "F040"}
    declared = sam.multipliers(sam.read_supply_use(*BEA, sheet="2012", roles=roles)).effects["output"]
    np.testing.assert_allclose(np.array(home["table"]["values"])[:, 0], declared, 1e-12)
