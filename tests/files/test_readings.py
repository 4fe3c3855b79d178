"""Where labels allow several readings of an input-output table, the identities choose."""

import numpy as np
import pytest

import sam
from tests.tables import write

Z = np.array([[37, 112, 18], [64, 151, 93], [29, 76, 124]])
X = np.array([413, 877, 659])
WAGES, IMPORTS, EXPORTS = np.array([167, 341, 283]), np.array([58, 239, 21]), np.array([71, 168, 34])
PROFITS = X - Z.sum(axis=0) - WAGES
HOMES = X - Z.sum(axis=1) - EXPORTS
NAMES = ["ore", "tools", "care"]
MULTIPLIERS = np.linalg.inv(np.eye(3) - Z / X).sum(axis=0)
SUPPLY = np.array([[391, 31, 0], [22, 846, 17], [0, 0, 642]])


def sheet(flows=Z, beside=None, below=None, before=None, columns=NAMES):
    """Each of the last three is a dict of named lines."""
    beside, below, before = beside or {}, below or {}, before or {}
    body = np.column_stack([*before.values(), flows, *beside.values()]).tolist()
    return [
        ["", *before, *columns, *beside],
        *([name, *line] for name, line in zip(NAMES, body, strict=True)),
        *([name, *[None] * len(before), *map(int, line)] for name, line in below.items()),
    ]


DEMAND, INPUTS = {"Households": HOMES, "Exports": EXPORTS}, {"Wages": WAGES, "Profits": PROFITS, "Output": X}
PLAIN = sheet(Z, DEMAND, INPUTS)
MAKERS = ["mines", "works", "clinics"]


@pytest.fixture
def read(tmp_path):
    return lambda rows, **options: sam.read_input_output(write(tmp_path / "io.xlsx", rows), **options)


@pytest.fixture
def pair(tmp_path):
    def read(supply, use, **options):
        return sam.read_supply_use(
            write(tmp_path / "supply.xlsx", supply), write(tmp_path / "use.xlsx", use), **options
        )

    return read


def assert_right(table):
    np.testing.assert_allclose(sam.multipliers(table, domestic=False).effects["output"], MULTIPLIERS)
    assert sam.check(table).balanced


def said(table):
    return " ".join(note for source in table.sources for note in source.notes)


@pytest.mark.parametrize("last", [{"TS_BP": X + IMPORTS}, {"Zdroje celkem": X + IMPORTS}, {}])
def test_output_is_told_from_supply_by_its_code(read, last):
    below = {"D1": WAGES, "B2A3G": PROFITS, "P.1": X, "P.7": IMPORTS} | last
    table = read(sheet(Z, DEMAND | {"Households": HOMES + IMPORTS}, below), roles="auto")
    assert_right(table)
    assert table.imports.tolist() == IMPORTS.tolist()


def numbered(rows):
    body = [[k, *row] for k, row in enumerate(rows[1:], start=1)]
    return [["", *rows[0]], ["", "", *range(1, len(rows[0]))], *body]


def test_a_role_for_a_row_leaves_the_column_of_that_number_alone(read):
    below = {"Bought abroad": WAGES // 2, "Wages": WAGES - WAGES // 2, "Profits": PROFITS, "Output": X}
    table = read(
        numbered(sheet(Z, {"Sold abroad": EXPORTS, "Households": HOMES}, below)),
        roles={"imports": "4"},
        cells="C3:E5",
    )
    assert_right(table)
    assert table.other_supply.empty and table.final_demand.to_numpy().sum() == (X - Z.sum(axis=1)).sum()


def test_a_role_for_a_column_leaves_the_row_of_that_number_alone(read):
    beside = {"Imports": -IMPORTS, "Households": HOMES + IMPORTS, "Exports": EXPORTS}
    for roles in ("auto", {"auto": True, "imports": "4"}):
        table = read(numbered(sheet(Z, beside, INPUTS)), roles=roles)
        assert table.imports.tolist() == IMPORTS.tolist()
        assert table.value_added.tolist() == (WAGES + PROFITS).tolist() and "4" not in table.roles["imports"]


def test_workings_are_left_out_and_named(read):
    rows = sheet(Z, DEMAND | {"ore again": Z[:, 0] + 3}, INPUTS | {"half": Z[2] // 2})
    assert_right(table := read(rows))
    assert "Left out, since no identity counts them: column G (ore again)" in said(table)


def test_tables_one_below_another(read):
    twice = [[2 * x if isinstance(x, int) else x for x in row] for row in PLAIN]
    with pytest.raises(sam.ReadError, match=r"2 tables(?s:.*)--cells B2:D4(?s:.*)--cells B10:D12"):
        read([*PLAIN, [], *twice])
    assert read([*PLAIN, [], *twice], cells="B10:D12").output.tolist() == (2 * X).tolist()
    supply = sheet(SUPPLY, {"Total": SUPPLY.sum(axis=1), "Imports": IMPORTS}, {"Output": X})
    assert_right(table := read([*supply, [], *PLAIN]))
    assert "other tables" in said(table)


def test_make_and_use_on_one_sheet(tmp_path):
    use = sheet(Z, {"Households": SUPPLY.sum(axis=1) - Z.sum(axis=1)}, INPUTS, columns=MAKERS)
    book = write(
        tmp_path / "both.csv",
        [["Supply"], *sheet(SUPPLY, columns=MAKERS), [], ["Use"], *(x + [0] * (5 - len(x)) for x in use)],
    )
    tables = sam.read_supply_use(book, book)
    assert (
        tables.make.to_numpy().tolist() == SUPPLY.T.tolist() and tables.use.to_numpy().tolist() == Z.tolist()
    )


def test_marks_are_nil_only_where_the_totals_prove_it(read):
    flows = Z * np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    rows = sheet(flows, {"Households": X - flows.sum(axis=1)}, {"Wages": X - flows.sum(axis=0), "Output": X})
    rows[1][3] = rows[3][1] = ":"
    assert (table := read(rows)).flows.to_numpy().tolist() == flows.tolist()
    assert "prove the marks in 2 cells" in said(table)
    rows[2][2] = ":"
    with pytest.warns(sam.SamWarning, match="1 cell read as unknown, not as zero: C3"):
        assert np.isnan(read(rows).flows.to_numpy()).sum() == 1


def test_a_mark_on_the_diagonal_is_not_proved_by_balance_alone(read):
    rows = [list(row) for row in PLAIN[:-1]]
    rows[2][2] = "x"
    with pytest.warns(sam.SamWarning, match="unknown, not as zero: C3"):
        read(rows)


def test_sectors_that_a_country_does_not_report(read):
    rows = [[*row[:2], ":", *row[2:]] for row in PLAIN]
    rows[0][2] = "wool"
    rows.insert(2, ["wool", *[":"] * 6])
    assert_right(read(rows))


def test_buyers_in_the_rows(read):
    rows = [list(row) for row in zip(*(row + [None] * (6 - len(row)) for row in PLAIN), strict=True)]
    assert_right(table := read(rows))
    assert "read transposed" in said(table)


def test_regions_across_a_level_that_says_nothing(read):
    flows = np.array([[14, 27, 3, 8], [19, 6, 2, 11], [5, 7, 33, 9], [8, 2, 13, 17]])
    lines = [[region, "Industry", sector] for region in ("East", "West") for sector in ("farm", "mill")]
    heads = [
        ["", "", "", *level, last]
        for level, last in zip(zip(*lines, strict=True), ("All", "Use", "final"), strict=True)
    ]
    body = [[*labels, *line, 150 - sum(line)] for labels, line in zip(lines, flows.tolist(), strict=True)]
    table = read([*heads, *body, ["All", "Factor", "wages", *(150 - flows.sum(axis=0)).tolist()]])
    assert list(table.sectors) == ["East.farm", "East.mill", "West.farm", "West.mill"]


def test_a_use_table_alone_is_not_symmetric(read):
    use = sheet(Z, {"Households": SUPPLY.sum(axis=1) + IMPORTS - Z.sum(axis=1)}, INPUTS)
    with pytest.raises(sam.ReadError, match=r"looks like a use table.*add --make"):
        read([["Use table, 2019"], *use])
    bare = sheet(Z, below={"Total at purchasers' prices": Z.sum(axis=0)} | INPUTS)
    with pytest.raises(sam.ReadError, match=r"use table at purchasers' prices.*--cells B2:D4"):
        read(bare)
    with pytest.warns(sam.SamWarning, match="was read as a symmetric table"):
        read(bare, cells="B2:D4")
    assert_right(read([["Domestic use table, product by product"], *PLAIN]))


@pytest.mark.parametrize("demand", [True, False])
def test_imports_are_not_taken_out_of_domestic_use(pair, demand):
    beside = {"Households": SUPPLY.sum(axis=1) - Z.sum(axis=1)} if demand else {}
    use = sheet(Z, beside, {"Imported inputs": PROFITS, "Wages": WAGES}, columns=MAKERS)
    supply = sheet(SUPPLY, {"Imports c.i.f.": IMPORTS}, columns=MAKERS)
    with pytest.warns(sam.SamWarning, match="No final demand") if not demand else np.errstate():
        tables = pair(supply, use, roles={"auto": True, "imports": "Imports c.i.f."})
    D = (SUPPLY / SUPPLY.sum(axis=1, keepdims=True)).T
    right = (D @ np.linalg.inv(np.eye(3) - Z / X @ D)).sum(axis=0)
    np.testing.assert_allclose(sam.multipliers(tables).effects["output"], right)
    assert "use table is domestic" in said(tables)


MARGINS, TAXES = np.array([43, 87, -130]), np.array([13, 61, 29])
TOTAL = SUPPLY.sum(axis=1) + IMPORTS + MARGINS + TAXES
BOUGHT = {"Households": TOTAL - Z.sum(axis=1) - EXPORTS, "Exports": EXPORTS}


@pytest.mark.parametrize("ranges", [{}, {"cells": "C2:E4", "make_cells": "E2:G4"}])
def test_supply_on_both_sides_of_the_industries(pair, ranges):
    before = {"Total supply": TOTAL, "Taxes": TAXES, "Margins": MARGINS}
    supply = sheet(SUPPLY, {"Imports": IMPORTS}, before=before, columns=MAKERS)
    tables = pair(supply, sheet(Z, BOUGHT, INPUTS, {"Total supply": TOTAL}, MAKERS), roles="auto", **ranges)
    assert list(tables.industries) == MAKERS and sam.check(tables).balanced
    assert list(tables.other_supply) == ["Taxes", "Margins", "Imports"]
    assert "at purchasers' prices" in said(tables)


def test_a_total_that_both_tables_list_is_no_industry(pair):
    total = SUPPLY.sum(axis=1) + IMPORTS
    supply = sheet(SUPPLY, {"Imports": IMPORTS}, before={"Total supply": total}, columns=MAKERS)
    use = sheet(Z, {"Households": total - Z.sum(axis=1)}, INPUTS, {"Total supply": total}, MAKERS)
    assert list(pair(supply, use).industries) == MAKERS


def test_blocks_on_other_sheets_and_in_other_files(tmp_path):
    def alone(lines):
        return [
            ["", *lines],
            *([x, *line] for x, line in zip(NAMES, np.array(list(lines.values())).T.tolist(), strict=True)),
        ]

    inputs = [["", *MAKERS], *([name, *line.tolist()] for name, line in INPUTS.items())]
    other = alone({"Imports": IMPORTS, "Margins": MARGINS, "Taxes": TAXES})
    supply = write(tmp_path / "supply.xlsx", Made=sheet(SUPPLY, columns=MAKERS), Other=other)
    flows = sheet(Z, columns=MAKERS)
    use = write(
        tmp_path / "use.xlsx",
        Flows=flows,
        Demand=alone(BOUGHT),
        Inputs=inputs,
        Notes=alone({"Weight": WAGES}),
    )
    tables = sam.read_supply_use(supply, use, roles="auto")
    assert list(tables.final_demand) == list(BOUGHT) and sam.check(tables).balanced
    assert "final demand in B2:C4 of sheet 'Demand'" in said(tables)
    use, demand = (
        write(tmp_path / "flows.xlsx", Flows=flows),
        write(tmp_path / "demand.csv", alone(BOUGHT | {"Weight": WAGES})),
    )
    for text in (str(demand), f"{demand}!B2:C4"):
        assert sam.read_supply_use(supply, use, final_demand=text).final_demand.equals(tables.final_demand)
    with pytest.raises(sam.ReadError, match="has no final demand for the table"):
        sam.read_supply_use(
            supply, use, final_demand=str(write(tmp_path / "none.csv", [["", "a"], ["b", 1], ["c", 2]]))
        )


def test_a_pair_with_nothing_around_it_is_in_doubt(pair):
    with pytest.warns(sam.SamWarning, match="No final demand, imports or margins"):
        pair(sheet(SUPPLY, columns=MAKERS), sheet(Z, columns=MAKERS))


def test_a_part_takes_the_role_of_its_whole(read):
    below = {
        "Compensation of employees": WAGES,
        "Cash": WAGES - 41 - X // 9,
        "Pensions": 41 + X // 9,
        "Profits": PROFITS,
        "Output": X,
    }
    assert read(sheet(Z, DEMAND, below), roles="auto").roles["labour"] == ("Cash", "Pensions")


def test_a_file_of_final_demand_is_never_overwritten(run, tmp_path):
    write(tmp_path / "flows.csv", sheet(Z, below=INPUTS))
    write(
        tmp_path / "demand.csv", [["", "Households"], *zip(NAMES, (X - Z.sum(axis=1)).tolist(), strict=True)]
    )
    assert run("check", "flows.csv", "--final-demand", "demand.csv", "--json").json["balanced"]
    result = run("multipliers", "flows.csv", "--final-demand", "demand.csv", "-o", "demand.csv")
    assert result.exit_code == 2 and "never overwritten" in result.stderr


def padded(rows):
    return [[*row, *[None] * (len(rows[0]) - len(row))] for row in rows]


def columns_of(rows, *places):
    return [[row[k] for k in places] for row in padded(rows)]


def test_a_table_continued_over_pages(read, tmp_path):
    first, second = columns_of(PLAIN, 0, 1, 2), columns_of(PLAIN, 0, 3, 4, 5)
    assert_right(read([*first, [], ["Continued"], *second]))
    assert_right(read([a + b for a, b in zip(first, second, strict=True)]))
    assert_right(sam.read_input_output(write(tmp_path / "pages.xlsx", One=first, Two=second)))
    for k in (3, 4):
        table = read([*PLAIN[:k], [], PLAIN[0], *PLAIN[k:]])
        assert_right(table)
        assert list(table.primary_inputs.index) == ["Wages", "Profits"]


def test_flags_and_footnotes_hide_no_sector(read):
    rows = [[*row[:3], "e" if k else None, *row[3:]] for k, row in enumerate(PLAIN)]
    assert_right(table := read(rows))
    assert list(table.final_demand) == list(DEMAND) and "Flags" in said(table)
    rows = [list(row) for row in PLAIN]
    rows[0][3], rows[3][0] = "Health and social care 2)", "Health, and social care"
    assert_right(read(rows))


def test_labels_on_the_right(read):
    table = read([row[::-1] for row in padded(PLAIN)])
    assert table.flows.loc[NAMES, NAMES].to_numpy().tolist() == Z.tolist()
    assert table.sources[0].address("ore", "tools") == "D2"


@pytest.mark.parametrize(
    "last", [{"Imports": IMPORTS, "Total supply": X + IMPORTS}, {"Imports of similar products": IMPORTS}]
)
def test_supply_is_not_output_where_no_output_is_printed(read, last):
    below = {"Wages": WAGES, "Profits": PROFITS} | last
    assert_right(read(sheet(Z, DEMAND | {"Households": HOMES + IMPORTS}, below), roles="auto"))


def test_imports_listed_before_the_domestic_flows(read):
    M = Z // 7
    rows = sheet(Z, DEMAND, {"Wages": WAGES - M.sum(axis=0), "Profits": PROFITS, "Output": X})
    table = read([rows[0], *sheet(M, {"Households": IMPORTS, "Exports": 0 * X})[1:], *rows[1:]], roles="auto")
    assert_right(table)
    assert len(table.roles["imports"]) == 3


def test_a_sector_that_is_part_of_another(read):
    rows = [[*row[:4], row[3] // 3 if k else "of which: homes", *row[4:]] for k, row in enumerate(PLAIN)]
    rows.insert(4, ["of which: homes", *(x // 3 for x in rows[3][1:])])
    assert_right(read(rows))
    # Only the sectors have codes.
    codes = ["A", "C", "Q", "Q1"]
    coded = [[code, *row] for code, row in zip([None, *codes, None, None, None], rows, strict=True)]
    assert_right(read([[None, None, *codes], *coded]))


def test_value_added_listed_after_the_output(read):
    table = read(
        sheet(Z, DEMAND, {"Output": X, "Value added": WAGES + PROFITS, "Wages": WAGES, "Profits": PROFITS})
    )
    assert list(table.primary_inputs.index) == ["Wages", "Profits"]


def test_an_import_matrix_listed_with_totals_and_without_empty_rows(read, tmp_path):
    M = Z // 5 * np.array([[1], [1], [0]])
    lines = [
        [a, b, int(x)] for a, row in zip(NAMES, M, strict=True) for b, x in zip(NAMES, row, strict=True) if x
    ]
    lines += [
        [a, b, x] for a, own in (("ore", 9), ("tools", 31)) for b, x in (("Households", own), ("Final", own))
    ]
    listed = write(tmp_path / "imports.csv", [["row", "column", "value"], *lines])
    bought = M.sum(axis=1) + np.array([9, 31, 0])
    table = read(sheet(Z, {"Households": HOMES + bought, "Exports": EXPORTS}, INPUTS), imports=listed)
    assert table.imports.tolist() == bought.tolist()
    assert table.import_matrix[NAMES].to_numpy().tolist() == M.tolist()


def test_taxes_that_both_tables_list_are_no_industry(pair):
    before = {"Total supply": TOTAL, "Taxes": TAXES, "Margins": MARGINS}
    supply = sheet(SUPPLY, {"Imports": IMPORTS}, before=before, columns=MAKERS)
    use = sheet(Z, BOUGHT, {"Value added": WAGES + PROFITS}, {"Total supply": TOTAL, "Taxes": 0 * X}, MAKERS)
    use[-1][2] = int(TAXES.sum())
    tables = pair(supply, use, roles="auto")
    assert list(tables.industries) == MAKERS and tables.roles["product-taxes"] == ("Taxes",)
