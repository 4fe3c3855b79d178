"""The lines around a table's flows get their roles from their words, their headings and their figures."""

import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sam
from sam.accounts.gdp import explain_roles
from sam.files.detect.input_output.line_words import names_output, role_meant

SECTORS = ["Farming", "Construction", "Mills", "Public administration"]
FLOWS = np.array([[110, 23, 305, 17], [31, 52, 44, 66], [127, 241, 219, 93], [12, 19, 28, 35]])
HOMES, STATE = np.array([413, 37, 622, 58]), np.array([9, 14, 41, 530])
BUILT, SOLD = np.array([26, 480, 157, 11]), np.array([203, 18, 391, 27])
BOUGHT = np.array([74, 6, 562, 13])
SPENDING = {"Households": HOMES, "Government": STATE, "Investment": BUILT}


def table(demand, **given):
    demand = pd.DataFrame(demand, SECTORS)
    added = FLOWS.sum(axis=1) + demand.sum(axis=1) - FLOWS.sum(axis=0)
    if "other_supply" in given:
        added -= given["other_supply"].sum(axis=1)
    return sam.InputOutput(pd.DataFrame(FLOWS, SECTORS, SECTORS), demand, added, roles="auto", **given)


def read(folder, columns, headings=(), merged=()):
    """`columns` are labels with their figures, and must hold all of final demand."""
    output = FLOWS.sum(axis=1) + HOMES + STATE + BUILT + SOLD
    book = openpyxl.Workbook()
    book.active.append([None] * 5 + list(headings))
    book.active.append([None, *SECTORS, *(label for label, _ in columns), "Total use"])
    cells = np.column_stack([FLOWS, *(figures for _, figures in columns), output])
    added = output - FLOWS.sum(axis=0)
    for label, row in zip([*SECTORS, "Value added", "Output"], [*cells, added, output], strict=True):
        book.active.append([label, *row.tolist()])
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(folder / "table.xlsx")
    return sam.read_input_output(folder / "table.xlsx", roles="auto")


@pytest.mark.parametrize(
    ("wanted", "labels"),
    [
        (
            "labour",
            "피용자보수; Aflønning af ansatte; Palkansaajakorvaukset; Αμοιβές εξαρτημένης εργασίας; CE",
        ),
        ("imports", "수 입; Import inkl. told; Przywóz; Nhập khẩu; การนำเข้า; الواردات; Importuri"),
        ("households", "Hushållens konsumtion; Háztartások fogyasztása; Households excluding NPISH; PFCE"),
        ("government", "Offentligt forbrug; Julkiset kulutusmenot; Tiêu dùng của nhà nước; 정부소비지출"),
        ("investment", "FBCF ménages; Kiinteän pääoman bruttomuodostus; إجمالي تكوين رأس المال الثابت"),
        ("depreciation", "Kiinteän pääoman kuluminen; Forbrug af fast realkapital; 고정자본소모"),
        ("stocks", "Lagerinvesteringar; Készletváltozás; 재고증감; Μεταβολή αποθεμάτων"),
        ("product-taxes", "Produktskatter, netto ekskl. told og moms; Impozite pe produse"),
        ("indirect-taxes", "間接税（関税・輸入品商品税を除く。）; Indirect taxes (except custom duties)"),
        (None, "Public administration; Machinery and equipment; Other services, except government"),
    ],
)
def test_words_in_many_languages(wanted, labels):
    assert {x: role_meant([x]) for x in labels.split("; ")} == dict.fromkeys(labels.split("; "), wanted)


def test_words_for_output():
    assert all(map(names_output, ["총산출", "총투입계", "Produktion till baspris", "Giá trị sản xuất"]))
    assert not any(map(names_output, ["중간투입계", "Bruttooverskud af produktion", "Impozite pe producție"]))


def test_net_exports_hide_imports():
    net = table(SPENDING | {"Net exports": SOLD - BOUGHT})
    for domestic in (False, True):
        with pytest.warns(sam.SamWarning, match="Net exports holds exports less imports"):
            sam.multipliers(net, domestic=domestic)
    with pytest.warns(sam.SamWarning, match="Net exports holds exports less imports"):
        sam.GrowthModel(net, None, 0.03)
    with pytest.warns(sam.SamWarning, match="exports less imports"):
        sam.multipliers(table(SPENDING | {"Rest of the world": SOLD - BOUGHT}))


def test_a_part_is_of_its_subtotals_kind(tmp_path):
    own = BUILT // 3
    columns = [("Household consumption", HOMES), ("Government", STATE), ("Households", own)]
    columns += [("Firms", BUILT - own), ("Total fixed investment", BUILT), ("Exports", SOLD)]
    roles = read(tmp_path, columns).roles
    assert roles["investment"] == ("Households", "Firms") and roles["households"] == (
        "Household consumption",
    )


def test_a_subtotal_of_all_spending_overrules_nothing(tmp_path):
    columns = [*SPENDING.items(), ("Exports", SOLD), ("Total with exports", HOMES + STATE + BUILT + SOLD)]
    roles = read(tmp_path, columns).roles
    assert roles["households"] == ("Households",) and roles["exports"] == ("Exports",)


@pytest.mark.parametrize(("merged", "exports"), [((), 3), (("I1:J1",), 2)])
def test_a_heading_speaks_for_the_columns_under_it(tmp_path, merged, exports):
    columns = [*SPENDING.items(), ("Goods", SOLD - SOLD // 4 - SOLD // 9), ("Services", SOLD // 4)]
    found = read(tmp_path, [*columns, ("Other", SOLD // 9)], [None, None, None, "Exports"], merged)
    assert found.roles["exports"] == ("Goods", "Services", "Other")[:exports]


def test_exports_divided_in_two_ways_count_once_and_are_no_imports(tmp_path):
    near, euro = SOLD * 2 // 3, SOLD * 2 // 5
    columns = [("Exports to the EU", near), ("Exports outside the EU", SOLD - near)]
    columns += [("Exports to the euro area", euro), ("Exports outside the euro area", SOLD - euro)]
    found = read(tmp_path, [*SPENDING.items(), *columns])
    assert "imports" not in found.roles
    assert_allclose(found.final_demand[list(found.roles["exports"])].sum(axis=1), SOLD)


def test_mere_consumption_beside_households_is_tested_or_noted():
    found = table({"Households": HOMES, "Shared consumption": STATE, "Investment": BUILT})
    assert found.roles["government"] == ("Shared consumption",)
    found = table(SPENDING | {"Other consumption": SOLD})
    assert found.roles["households"] == ("Households", "Other consumption")
    assert "Other consumption is taken for households too" in "".join(explain_roles(found))


def test_consumption_outside_households_is_neither_pay_nor_imports():
    name, flows = "Consumption expenditure outside households", pd.DataFrame(FLOWS, SECTORS, SECTORS)
    demand = pd.DataFrame(SPENDING | {name: SOLD}, SECTORS)
    wages = FLOWS.sum(axis=1) + demand.sum(axis=1) - FLOWS.sum(axis=0) - SOLD[::-1]
    inputs = pd.DataFrame({name: SOLD[::-1], "Wages": wages}).T
    found = sam.InputOutput(flows, demand, primary_inputs=inputs, roles="auto")
    assert found.roles["value-added"] == found.roles["non-profits"] == (name,)
    assert f"their GDP is lower by {SOLD.sum()}" in "".join(explain_roles(found))


def test_codes_under_a_region():
    sectors = ["NO_A", "NO_C", "ROW_A", "ROW_C"]
    demand = pd.DataFrame({"NO_P3_S14": HOMES, "ROW_P3_S14": SOLD, "ROW_P51G": BUILT}, sectors)
    added = FLOWS.sum(axis=1) + demand.sum(axis=1) - FLOWS.sum(axis=0)
    inputs = pd.DataFrame({"W2_D1": added - 20, "W2_B2A3G": 20}).T
    found = sam.InputOutput(
        pd.DataFrame(FLOWS, sectors, sectors), demand, primary_inputs=inputs, roles="auto"
    )
    assert found.roles == {
        "labour": ("W2_D1",),
        "surplus": ("W2_B2A3G",),
        "households": ("NO_P3_S14", "ROW_P3_S14"),
        "investment": ("ROW_P51G",),
    }


def test_a_lone_line_of_supply_is_imports():
    demand = SPENDING | {"Exports": SOLD}
    found = table(demand, other_supply=pd.DataFrame({"zz": BOUGHT}, SECTORS))
    assert list(found.imports) == list(BOUGHT) and "zz is taken for imports" in "".join(explain_roles(found))
    for other in ("yy", "Imports"):
        found = table(demand, other_supply=pd.DataFrame({"zz": BOUGHT, other: BOUGHT // 2}, SECTORS))
        with pytest.raises(sam.SamError, match="have no role: 'zz'"):
            sam.multipliers(found)


@pytest.mark.parametrize("order", [1, -1])
def test_the_blocks_of_a_list_are_one_table(tmp_path, order):
    home = pd.DataFrame(np.column_stack([FLOWS, HOMES, SOLD]), SECTORS, [*SECTORS, "Households", "Exports"])
    abroad = home // 7
    wages = (home.sum(axis=1) - (home + abroad)[SECTORS].sum()).to_frame("Wages").T
    blocks = [("Home production", home), ("Imports", abroad), ("Primary inputs", wages)][::order]
    with (tmp_path / "list.csv").open("w", newline="") as file:
        lines = [(name, *at, x) for name, block in blocks for at, x in block.stack().items()]
        csv.writer(file).writerows([("Block", "Supply", "Use", "Value"), *lines])
    found = sam.read_input_output(tmp_path / "list.csv", roles="auto")
    assert_allclose(found.flows.loc[SECTORS, SECTORS], FLOWS)
    assert_allclose(found.primary_inputs.loc[list(found.roles["imports"]), SECTORS], abroad[SECTORS])
    assert_allclose(found.value_added[SECTORS], wages.iloc[0])
