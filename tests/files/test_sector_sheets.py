"""Reading input-output tables from sheets laid out in many ways."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sam
from tests.economies import assert_same, blocks
from tests.tables import csv_text, write

T = [
    ["", "agr", "man", "srv", "Homes", "Exports", "Output"],
    ["agr", 150, 500, 50, 200, 100, 1000],
    ["man", 200, 100, 400, 900, 400, 2000],
    ["srv", 300, 500, 50, 130, 20, 1000],
    ["Wages", 210, 600, 320],
    ["Profits", 140, 300, 180],
    ["Output", 1000, 2000, 1000],
]


@pytest.fixture
def read(tmp_path):
    return lambda rows, **options: sam.read_input_output(write(tmp_path / "io.xlsx", rows), **options)


def changed(rows, **cells):
    rows = [list(row) for row in rows]
    for address, value in cells.items():
        rows[int(address[1:]) - 1][ord(address[0]) - ord("A")] = value
    return rows


def assert_is_t(table):
    assert table.flows.to_numpy().tolist() == [row[1:4] for row in T[1:4]]
    assert table.output.tolist() == [1000, 2000, 1000]
    assert (table.final_demand.shape[1], len(table.primary_inputs)) == (2, 2)


def laid_out(flows, demand, inputs, random, prefixes=("", "")):
    """Rows of a sheet, with totals, headings and spacers chosen at random."""
    words = random.choice(3)

    def lines(core, outer, names):
        found = [*core.items()]
        if random.random() < 0.5:
            found.append((["Total intermediate", "Zwischensumme", "T001"][words], core.sum(axis=1)))
        parts = [*outer.items()]
        if random.random() < 0.5:
            parts.insert(random.choice([0, 2]), (names[words], outer.iloc[:, :2].sum(axis=1)))
        found += [("", None)] * random.integers(2) + parts
        if random.random() < 0.7:
            found.append((["Total", "Produktionswert", "X"][words], core.sum(axis=1) + outer.sum(axis=1)))
            found += [("Memo", pd.Series(random.integers(5, 90, len(core)), core.index))] * random.integers(2)
        return found

    corner = pd.DataFrame(0.0, inputs.index, demand.columns)
    whole = pd.concat([pd.concat([flows, demand], axis=1), pd.concat([inputs, corner], axis=1)])
    across = lines(whole[flows.columns], whole[demand.columns], ["Total home demand", "Inland", "P3"])
    wide = pd.DataFrame({k: line for k, (_, line) in enumerate(across)}, whole.index, dtype=float)
    down = lines(wide.loc[flows.index].T, wide.loc[inputs.index].T, ["Total value added", "BWS", "B1G"])
    described = random.random() < 0.5
    header = [prefixes[1] + x if x in flows.columns else x for x, _ in across]
    rows = [["Table 5, millions"], []] * random.integers(2) + [["Code", *["Name"] * described, *header]]
    for label, line in down:
        cells = [] if line is None else [None if np.isnan(x) else round(x, 6) for x in line]
        code = prefixes[0] + label if label in flows.index else label
        rows.append([code, *[f"{label[::-1]} and the like" if label else ""] * described, *cells])
    return [*rows, [], ["Source: a statistical office."]]


@settings(max_examples=80)
@given(st.integers(0, 100_000))
def test_any_layout_of_a_symmetric_table(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    n = random.integers(3, 12)
    data = blocks(seed, n, n)
    data.pop("imports")
    true = sam.symmetric_table(sam.SupplyUse(data["make"], data["use"], None, data["value_added"]))
    codes = [f"{k + 1:02}" for k in range(n)]
    flows = (10 * true.flows).set_axis(codes).set_axis(codes, axis=1)
    demand = pd.DataFrame(
        10 * true.final_demand.to_numpy() * random.dirichlet([5, 3, 2], n),
        codes,
        ["Homes", "State", "Abroad"],
    )
    inputs = (10 * true.primary_inputs).set_axis(codes, axis=1)
    prefixes = [("", ""), ("CPA_", ""), ("DOM_", "D"), ("Product ", "Industry ")][random.integers(4)]
    rows = laid_out(flows, demand, inputs, random, prefixes)
    table = sam.read_input_output(write(tmp_path_factory.mktemp("io") / "io.csv", rows))
    for ours, theirs in ((table.flows, flows), (table.final_demand, demand), (table.primary_inputs, inputs)):
        assert_same(ours, theirs, 1e-5)


@settings(max_examples=40)
@given(st.integers(0, 100_000), st.booleans())
def test_any_layout_of_a_pair(tmp_path_factory, seed, as_supply):
    random, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("io")
    data = blocks(seed, random.integers(5, 9), random.integers(3, 6))
    made, demand = data["make"], data["final_demand"]
    if as_supply:
        made = made.T.assign(Output=made.sum(), m=data["imports"], Supply=made.sum() + data["imports"])
    else:
        demand = demand.assign(m=-data["imports"])
    made = made.sample(frac=1, random_state=seed)
    made.to_csv(folder / "make.csv")
    use = write(folder / "use.csv", laid_out(data["use"], demand, data["value_added"], random))
    tables = sam.read_supply_use(folder / "make.csv", use, roles={"imports": "m"})
    for name in ("make", "use", "final_demand", "imports"):
        assert_same(getattr(tables, name), data[name], 1e-5)
    assert_same(tables.primary_inputs, data["value_added"], 1e-5)


def test_it_says_what_it_found(read):
    table = read(T)
    assert_is_t(table)
    assert table.sources[0].notes[0] == "Flows in B2:D4; primary inputs in B5:D6; final demand in E2:F4."
    assert table.sources[0].address("man", "Homes") == "E3"


def test_a_make_and_a_supply_table_with_the_same_labels(tmp_path):
    use = [["", "a", "b", "Homes"], ["a", 20, 30, 40], ["b", 10, 40, 80], ["Wages", 90, 30]]
    make = [["", "a", "b"], ["a", 90, 30], ["b", 0, 100]]
    for rows in (make, list(zip(*make, strict=True))):
        book = write(tmp_path / "pair.xlsx", Make=rows, Use=use)
        assert sam.read_supply_use(book, book).make.to_numpy().tolist() == [[90, 30], [0, 100]]


def test_imports_printed_without_their_sign(read):
    rows = [
        [*row[:5], *more]
        for row, more in zip(
            T,
            [
                ["Exports", "Total use", "Imports", "Output"],
                [130, 1030, 30, 1000],
                [650, 2250, 250, 2000],
                [95, 1075, 75, 1000],
            ],
            strict=False,
        )
    ] + T[4:]
    table = read(rows, roles={"imports": "imports"})
    assert_is_t(table)
    assert table.imports.tolist() == [30, 250, 75]


def test_imports_below_the_output(read):
    rows = changed(T, F2=130, F3=650, F4=95, G1="Total use", G2=1030, G3=2250, G4=1075)
    table = read(
        [*rows, ["Imports", 30, 250, 75], ["Total supply", 1030, 2250, 1075]], roles={"imports": "Imports"}
    )
    assert_is_t(table)
    assert table.imports.tolist() == [30, 250, 75]


def test_employment_below_the_output(read):
    rows = [*T, ["Jobs", 7, 9, 11]]
    assert read(rows).employment is None
    table = read(rows, roles={"employment": "jobs"})
    assert_is_t(table)
    assert table.employment.tolist() == [7, 9, 11]


def test_flows_and_outputs_alone(read):
    table = read([row[:4] for row in (*T[:4], T[6])])
    assert (table.output.tolist(), len(table.primary_inputs)) == ([1000, 2000, 1000], 0)
    with pytest.warns(sam.SamWarning, match="nothing confirms it"):
        assert read([row[:6] for row in T[:4]]).output.tolist() == [1000, 2000, 1000]


def test_regions(read):
    flows = np.array([[10, 20, 3, 4], [15, 5, 2, 6], [1, 7, 30, 9], [8, 2, 11, 12]])
    regions, sectors = ["North", None, "South", None], ["farm", "mill"] * 2
    body = [
        [r, s, *line, 100 - sum(line)] for r, s, line in zip(regions, sectors, flows.tolist(), strict=True)
    ]
    table = read(
        [
            ["", "", *regions],
            ["", "", *sectors, "Demand"],
            *body,
            ["", "Wages", *(100 - flows.sum(axis=0)).tolist()],
        ]
    )
    assert list(table.sectors) == ["North.farm", "North.mill", "South.farm", "South.mill"]


@pytest.mark.parametrize("cell", ["B1", "C1"])
def test_a_misspelt_sector_is_paired_by_position(read, cell):
    rows = [[*row[:4], 0, 0, *row[4:]] for row in T[:4]] + [[x, *[0] * 8] for x in "xy"] + T[4:]
    rows[0][4:6] = "xy"
    with pytest.warns(sam.SamWarning, match="paired by position.*'oops'"):
        assert list(read(changed(rows, **{cell: "oops"})).sectors) == ["agr", "man", "srv", "x", "y"]


def test_a_misspelt_last_sector_is_not_final_demand(read):
    with pytest.raises(sam.ReadError, match=r"one sector under two names.*--cells B2:D4.*--cells B2:C3"):
        read(changed(T, D1="services"))
    with pytest.warns(sam.SamWarning, match="'srv' / 'services'"):
        assert_is_t(read(changed(T, D1="services"), cells="B2:D4"))


def test_ranges_settle_the_other_blocks(read):
    rows = [*T[:6], ["Hours", 1, 2, 3]]
    with pytest.warns(sam.SamWarning, match="out of balance"):
        read(changed(rows, B7=100, C5=700))
    assert_is_t(read(rows, primary_inputs="B5:D5,B6:D6", final_demand="E2:F4"))
    with pytest.raises(sam.ReadError, match="overlaps the flows"):
        read(rows, final_demand="D2:F4")


def test_a_wrong_cell_does_not_turn_totals_into_flows(read):
    with pytest.warns(sam.SamWarning, match="row man has supply 2,000 against use 2,900"):
        table = read(changed(T, C3=1000))
    assert (list(table.final_demand), list(table.primary_inputs.index)) == (
        ["Homes", "Exports"],
        ["Wages", "Profits"],
    )


def test_cells_that_are_not_numbers(read):
    with pytest.raises(sam.ReadError, match="C3 holds '#REF!'"):
        read(changed(T, C3="#REF!"))
    with pytest.warns(sam.SamWarning, match=r"unknown, not as zero: E2 holds '\(D\)'"):
        table = read(changed(T, E2="(D)"))
    with pytest.raises(sam.InfeasibleError, match=r"E2 \(row agr, column Homes\)"):
        sam.multipliers(table)


def test_decimal_commas(text_file):
    rows = [[f"{x / 1000:.3f}".replace(".", ",") if isinstance(x, int) else x for x in row] for row in T]
    assert sam.read_input_output(text_file(csv_text(rows, ";"))).output.tolist() == [1, 2, 1]


def test_several_tables(tmp_path):
    book = write(tmp_path / "years.xlsx", **{"2019": T, "2020": T})
    with pytest.raises(sam.ReadError, match="--sheet 2019\n  --sheet 2020"):
        sam.read_input_output(book)
    assert_is_t(sam.read_input_output(book, sheet=2020))


def test_a_commodity_missing_from_the_use_table(tmp_path):
    make = [["", "p", "q", "r"], ["i", 90, 10, 5], ["j", 0, 100, 0]]
    use = [["", "i", "j", "Homes"], ["p", 20, 30, 40], ["q", 10, 40, 60], ["Wages", 75, 30]]
    book = write(tmp_path / "pair.xlsx", Make=make, Use=use)
    with pytest.raises(sam.ReadError, match=r"column D \(r\).*not among the use table's"):
        sam.read_supply_use(book, book, sheet="Use")


@pytest.mark.parametrize("domestic", [False, True])
def test_an_import_matrix_beside_total_or_domestic_use(tmp_path, domestic):
    imports = [
        ["", "man", "agr", "srv", "Homes"],
        ["agr", 50, 10, 0, 20],
        ["man", 30, 40, 70, 90],
        ["srv", 0, 5, 5, 0],
    ]
    rows = changed(T, B5=155, C5=520, D5=245) if domestic else changed(T, F2=180, F3=630, F4=30)
    table = sam.read_input_output(
        book := write(tmp_path / "io.xlsx", IO=rows, M=imports), sheet="IO", imports=book, imports_sheet="M"
    )
    assert table.imports.tolist() == [80, 230, 10]
    assert table.flows.loc["agr", "man"] == (550 if domestic else 500)
    assert sam.check(table).balanced


def test_a_sheet_of_roles(tmp_path):
    roles = [["Role", "Label"], ["Labor", "wages"], ["Value added", "Profits"], [None, "Homes"]]
    book = write(tmp_path / "io.xlsx", Table=T, Roles=roles)
    assert sam.read_input_output(book).roles == {"labour": ("Wages",), "value-added": ("Profits",)}
    book = write(tmp_path / "io.xlsx", Table=T, Roles=changed(roles, B2="wage"))
    with pytest.raises(sam.LabelError, match=r"sheet 'Roles', B2.*did you mean 'Wages'"):
        sam.read_input_output(book)


def test_round_numbers_are_not_labels(read):
    rows = [["", "Farms", "Mills", "Homes", "Total"], ["Farms", 60, 50, 40, 150], ["Mills", 50, 40, 50, 140]]
    assert list(read([*rows, ["Wages", 40, 50], ["Total", 150, 140]]).sectors) == ["Farms", "Mills"]


def test_a_renamed_last_sector_in_a_draft(read):
    with pytest.raises(sam.ReadError, match="one sector under two names"):
        read(changed(T, D1="Other", E4=190))


def test_lines_that_detail_another(read):
    details = [["Salaries", 150, 410, 300], T[5], ["Rents", 30, 20, 70], ["B1G", 350, 900, 500]]
    for rows in ([*T[:5], *details, T[6]], [*T[:5], ["of which: women", 90, 350, 100], T[5]]):
        assert_is_t(read(rows))
    table = read([*T[:5], *details, T[6]], roles={"value-added": "B1G", "labour": "Wages"})
    assert table.roles == {"value-added": ("Profits",), "labour": ("Wages",)}


def test_a_subtotal_that_subtracts_imports(read):
    more = [
        ["EXP", "Less IMP", "TFUSE", "X"],
        [130, 30, 300, 1000],
        [650, 250, 1300, 2000],
        [95, 75, 150, 1000],
    ]
    table = read(
        [[*row[:5], *rest] for row, rest in zip(T, more, strict=False)] + T[4:], roles={"imports": "Less*"}
    )
    assert_is_t(table)
    assert table.imports.tolist() == [30, 250, 75]


@pytest.mark.parametrize("last", ["Total uses", "TS_BP"])
def test_output_is_not_the_supply_after_it(read, last):
    rows = changed(T, F2=130, F3=650, F4=95, G1="Total use", G2=1030, G3=2250, G4=1075)
    more = [["EU", 10, 150, 70], ["Others", 20, 100, 5], ["P7", 30, 250, 75], [last, 1030, 2250, 1075]]
    table = read(rows + more, roles={"imports": "P7"})
    assert_is_t(table)
    assert table.imports.tolist() == [30, 250, 75]


@pytest.mark.parametrize("totals", [True, False])
def test_a_line_that_equals_a_sum_by_chance(read, totals):
    rows = [
        ["", "a", "b", "Homes", "State", "Abroad", "Total"],
        ["a", 10, 30, 40, 15, 25, 120],
        ["b", 25, 15, 70, 40, 30, 180],
    ]
    rows += [["Wages", 35, 45], ["Profits", 50, 90], ["Total", 120, 180]]
    table = read(rows if totals else [row[:6] for row in rows[:5]])
    assert (list(table.final_demand), list(table.primary_inputs.index)) == (
        ["Homes", "State", "Abroad"],
        ["Wages", "Profits"],
    )


def test_households_on_both_sides(read):
    rows = changed(T, D1="Households", A4="Households")
    with pytest.warns(sam.SamWarning, match="read as a sector.*--cells B2:C3"):
        read(rows)
    table = read(rows, cells="B2:C3", roles={"labour": "Households", "households": "Households"})
    closed = np.linalg.inv(np.eye(3) - np.array([row[1:4] for row in T[1:4]]) / [1000, 2000, 1000])
    np.testing.assert_allclose(sam.multipliers(table, induced=True, household_income=1000).matrix, closed)


def test_rows_under_final_demand_alone(read):
    rows = [*T[:4], ["Purchases abroad", None, None, None, 45], *T[4:]]
    with pytest.warns(sam.SamWarning, match=r"Row 5 \(Purchases abroad\).*left out"):
        assert_is_t(read(rows))
    assert read(rows, primary_inputs="B5:D7").direct_inputs.loc["Purchases abroad", "Homes"] == 45


def test_columns_of_supply_before_the_industries(tmp_path):
    supply = [
        ["", "Supply", "Duty", "i", "j", "Output", "Imports"],
        ["p", 107, 2, 90, 0, 90, 15],
        ["q", 124, 9, 10, 100, 110, 5],
    ]
    use = [["", "i", "j", "Homes"], ["p", 20, 30, 57], ["q", 10, 40, 74], ["Wages", 70, 30]]
    book = write(tmp_path / "pair.xlsx", Supply=supply, Use=use)
    assert list(sam.read_supply_use(book, book).other_supply) == ["Imports", "Duty"]


def test_thousands_points_are_settled_by_the_identities(text_file):
    rows = [[f"{x * 3:,}".replace(",", ".") if isinstance(x, int) else x for x in row[:6]] for row in T[:6]]
    assert sam.read_input_output(text_file(csv_text(rows, ";"))).output.tolist() == [3000, 6000, 3000]


def test_coefficients_beside_money(read):
    with pytest.raises(sam.ReadError, match="look like coefficients"):
        read([["", "a", "b", "Demand"], ["a", 0.15, 0.25, 350], ["b", 0.2, 0.05, 1700]])
