"""Knowledge sheets, concordances and lists of totals, and the commands that use them."""

import struct
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

import sam
from sam import Constraint
from tests import workbooks
from tests.conftest import ROOT
from tests.tables import FLOWS, LABELS, frame, plain, write

ROUGH = FLOWS * [1, 1.03, 0.94, 1.11]
# Users keep sheets like these, so they must go on meaning what `STATED` says.
SHEETS = {
    "Fixed cells": [["Row", "Column", "Value", "Note"], ["AGR ", "man", 612, "census"], ["gov", "hh"]],
    "Account totals": [["Account", "Total", "Standard error"], ["gov", 245], ["hh", 440, "1%"], ["agr"]],
    "Standard errors": [
        ["Account", "Row", "Column", "Standard error"],
        [None, "*", "*", "5%"],
        ["gov", None, None, "Poor"],
        [None, "hh", "man", 7],
    ],
    "Bounds": [["Row", "Column", "At least", "At most"], ["man", "gov", 50, 56]],
    "Constraints": [
        ["Our constraints"],
        [],
        [
            *("Name", "Row", "Column", "Weight", "Equals", "At least", "At most"),
            *("Of row", "Of column", "Standard error"),
        ],
        ["net", "firms", "gov", None, 40, None, None, None, None, 2],
        [None, "gov", "firms", -1],
        ["# a remark"],
        ["tax", "gov", "agr", None, None, "7.5%", "9%", "*", "agr"],
    ],
    "Account groups": [["Account", "Group"], ["agr", "firms"], ["man", "firms"], ["hh"]],
}
FIRMS = ("agr", "man")
STATED = {
    "fixed": {("agr", "man"): 612, ("gov", "hh"): None},
    "totals": {"gov": 245},
    "std": {("*", "*"): "5%", "gov": "30%", ("hh", "man"): 7},
    "lower": {("man", "gov"): 50},
    "upper": {("man", "gov"): 56},
    "constraints": [
        Constraint("hh", ("hh", "*"), 440, std=4.4),
        Constraint("net", {(FIRMS, "gov"): 1, ("gov", FIRMS): -1}, 40, std=2),
        Constraint("tax", ("gov", "agr"), lower=0.075, upper=0.09, of=("*", "agr")),
    ],
}


def expected(**options):
    return sam.balance(frame(ROUGH), **options).table.flows.to_numpy()


def values(result):
    assert result.exit_code == 0, result.stderr
    return np.array(result.json["table"]["values"])


@pytest.fixture
def rough(run):
    return write(Path("rough.csv"), plain(ROUGH))


@pytest.mark.parametrize("method", ["entropy", "coefficients", "least-squares"])
def test_sheets_beside_the_sam_in_a_second_file_or_as_csv_mean_what_python_does(run, rough, method):
    book = write(Path("book.xlsx"), **SHEETS, SAM=plain(ROUGH))
    files = [write(Path(f"{k}.csv"), rows) for k, rows in enumerate(SHEETS.values())]
    for arguments in (
        [book],
        [book, "--knowledge", book, "--knowledge", "Constraints"],
        [rough, "--knowledge", write(Path("k.xlsx"), **SHEETS)],
        [rough, *(x for file in files for x in ("--knowledge", file))],
    ):
        result = run("balance", *arguments, "--method", method, "--json")
        np.testing.assert_allclose(values(result), expected(method=method, **STATED), rtol=1e-9)
        assert (len(result.json["used"]), result.json["warnings"]) == (6, [])
    np.testing.assert_allclose(values(run("balance", book, "--ignore-sheets", "--json")), expected())
    np.testing.assert_allclose(expected(knowledge=sam.read_knowledge(book)), expected(**STATED), rtol=1e-9)


def test_the_workbook_of_least_squares_reads_back(run):
    book = write(Path("book.xlsx"), SAM=plain(ROUGH), **SHEETS)
    result = run("balance", book, "--method", "least-squares", "-o", "out.xlsx")
    for text in ("sheet 'Bounds': 2 bounds", "Gave way", "Chi-square", "Most suspect"):
        assert text in result.stdout
    sheets = pd.read_excel("out.xlsx", sheet_name=None, index_col=0, engine="openpyxl")
    names = [
        "Balanced",
        "Check",
        "Posterior errors",
        "Changes",
        "Accounts",
        "Constraints met",
        "Suspects",
        "About",
    ]
    assert list(sheets) == names
    fit = sam.balance(frame(ROUGH), method="least-squares", **STATED)
    np.testing.assert_allclose(sheets["Posterior errors"], fit.std, atol=1e-9)
    assert sheets["Constraints met"].loc["net", "Place"] == "book.xlsx, sheet 'Constraints', E4"
    again = run("balance", "out.xlsx", "--json")
    assert (again.json["changes"], again.json["used"], again.json["warnings"]) == ([], [], [])


def test_the_template_states_nothing_until_it_is_filled_in_and_is_never_overwritten(run, rough):
    assert run("template", rough).exit_code == 0
    np.testing.assert_allclose(
        values(run("balance", rough, "--knowledge", "knowledge.xlsx", "--json")), expected()
    )
    book = openpyxl.load_workbook("knowledge.xlsx")
    assert book.sheetnames == ["Guide", *SHEETS]
    assert [cell.value for cell in book["Account totals"]["A"]] == ["Account", *LABELS]
    book["Account totals"]["B4"] = 450
    book["Fixed cells"].append(["agr", "man", 600])
    book.save("knowledge.xlsx")
    assert run("template", rough).exit_code == 2
    assert run("balance", rough, "--knowledge", "knowledge.xlsx", "-o", "knowledge.xlsx").exit_code == 2
    result = run("balance", rough, "--knowledge", "knowledge.xlsx", "--json")
    np.testing.assert_allclose(values(result), expected(totals={"hh": 450}, fixed={("agr", "man"): 600}))


def test_sheets_shaped_like_the_sam(run):
    errors = np.where(FLOWS > 300, 3, 9) * (FLOWS > 0)
    fixed = [[None, "man", "hh"], ["agr", 600, None]]
    book = write(
        Path("b.xlsx"), **{"SAM": plain(ROUGH), "Standard errors": plain(errors), "fixed_cells": fixed}
    )
    np.testing.assert_allclose(
        values(run("balance", book, "--json")), expected(std=errors, fixed={("agr", "man"): 600})
    )


ERRORS = [["Row", "Column", "Standard error"], ["agr", "man", 0.05], ["man", "agr", 0.25]]


def percent_xlsx(path):
    book = openpyxl.load_workbook(write(path, ERRORS))
    book.active["C2"].number_format, book.active["C3"].number_format = "0.0%", '0.00"%"'
    book.save(path)


def percent_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for i, j in np.ndindex(3, 3):
        sheet.write(i, j, ERRORS[i][j], xlwt.easyxf(num_format_str="0%" if i == 1 else "General"))
    book.save(path)


def percent_ods(path):
    workbooks.write_ods(path, ERRORS)
    workbooks.edit_part(path, "content.xml", lambda xml: xml.replace(b'"float"', b'"percentage"', 1))


def percent_xlsb(path):
    number = struct.pack("<d", 0.05)
    styles = b"".join(b"\x2f\x10" + struct.pack("<2H", 0, form) + bytes(12) for form in (0, 9))
    workbooks.write_xlsb(path, ERRORS)
    workbooks.edit_part(path, "xl/styles.bin", lambda _: b"\xe9\x04\x04\x02\0\0\0" + styles + b"\xea\x04\0")
    workbooks.edit_part(
        path, "xl/worksheets/sheet1.bin", lambda data: data.replace(bytes(4) + number, b"\1\0\0\0" + number)
    )


@pytest.mark.parametrize("make", [percent_xlsx, percent_xls, percent_ods, percent_xlsb])
def test_a_cell_shown_as_a_percentage_is_one(tmp_path, make):
    make(path := tmp_path / make.__name__.replace("_", "."))
    np.testing.assert_allclose(
        expected(knowledge=sam.read_knowledge(path)),
        expected(std={("agr", "man"): "5%", ("man", "agr"): 0.25}),
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Row,Column,Value\nagr,mann,5", "B2: the table has no account 'mann' (did you mean 'man'?)"),
        ("Row,Column,Value\nagr,,5", "B2: Column is empty"),
        ("Row,Column,Value\nagr,man,five", "C2: 'five' is not a number"),
        ("Row,Column,Value\nagr,man,-", "C2: '-' is not a number"),
        ("Row,Column,Value\nagr,man,5%", "C2: a percentage can't stand here"),
        ("Row,Column,Value\nagr,man,#REF!", "C2: it holds #REF!"),
        ("Row,Column,Value\nagr,man,1,234", "row 2: more fields"),
        ("Row,Column,Value,\nagr,man,1,2", "D2: '2' stands under none of the headings"),
        ("Row,Column,Value\nagr,*,5", "C2: 5 is given for a block of 4 cells"),
        ("Row;Column;Value\nagr;man;1,234", "C2: '1,234' could have a decimal point or a decimal comma"),
        ("Row;Column;Value\nagr;man;1,5\nhh;man;2.5", "C3: '2.5' has another decimal mark"),
        ("Row,Column,Valeu\nagr,man,5", "C1: 'Valeu' is not a heading"),
        ("Account,Total,Standard error\nagr,,5", "B2: there is a standard error but no total"),
        ("Account,Total\nagr:hh,5", "B2: 'agr:hh' covers 3 accounts"),
        ("Account,Standard error\nagr,-5", "B2: a standard error can't be negative"),
        ("Account,Standard error\nagr,so-so", "B2: 'so-so' is not a standard error"),
        ("Name,Row,Column,Equals\nc,agr,man,", "D2) needs either a value"),
        ("Name,Row,Column,Equals\nc,agr,man,5\nC,hh,man,6", "D3: constraint 'c' has that on an earlier line"),
        ("Name,Row,Column,Equals\nc,agr,man,12%", "D2: a percentage can't stand here"),
        ("Name,Row,Column,Equals\nc,agr,man,5\n# d,hh,man,6\n,gov,hh,", "A4: this line has no name"),
        ("Account;Total;Error\nagr;1.100;1.5%", "B2: '1.100' could have"),
        ("a,b\n1,2", "has no sheet named"),
    ],
)
def test_a_mistake_is_reported_with_its_cell(run, rough, text, message):
    Path("k.csv").write_text(text)
    result = run("balance", rough, "--knowledge", "k.csv")
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr


def test_a_decimal_comma(run, rough):
    Path("k.csv").write_text("Row;Column;Value\nman;agr;1.020\nagr;man;600,5")
    flows = values(run("balance", rough, "--knowledge", "k.csv", "--json"))
    assert (flows[1, 0], flows[0, 1]) == (1020, 600.5)


def test_a_conflict_gives_the_cells_of_its_statements(run):
    sheets = {
        "Account totals": [["Account", "Total"], ["hh", 400]],
        "Fixed cells": [["Row", "Column", "Value"], ["hh", "man", 450]],
    }
    result = run("balance", write(Path("b.xlsx"), SAM=plain(ROUGH), **sheets))
    assert result.exit_code == 1
    for text in (
        "'Account totals', B2]",
        "C4 (row hh, column man) is fixed at 450",
        "'Fixed cells', C2]",
        "is 50.",
    ):
        assert text in result.stderr


def test_a_sheet_with_nearly_the_right_name_is_pointed_out(run):
    result = run(
        "balance", write(Path("b.xlsx"), SAM=plain(ROUGH), Totals=SHEETS["Account totals"]), "--json"
    )
    np.testing.assert_allclose(values(result), expected())
    assert "name the sheet 'Account totals'" in result.json["warnings"][0]


def test_stones_table_from_the_command_line(run):
    run("example", "britain-1962-gaps")
    assert "1,428" in run("balance", "britain-1962-gaps.csv", "-o", "out.xlsx").stdout
    assert sam.read_sam("out.xlsx").flows.equals(sam.read_sam(ROOT / "tables" / "britain-1962.csv").flows)


PAIRS = [["agr", "firms"], ["MAN", "Firms"], ["hh", "hh"], ["gov", "hh"]]


@pytest.mark.parametrize(
    "rows",
    [
        PAIRS,
        [["Our groups"], ["to", "from"], *(pair[::-1] for pair in PAIRS)],
        [["Code", "Name", "Group"], *([account, "words", group] for account, group in PAIRS)],
        np.transpose(PAIRS).tolist(),
    ],
)
def test_layouts_of_a_concordance(run, rough, rows):
    result = run("aggregate", rough, "--concordance", write(Path("c.csv"), rows), "--json")
    assert result.json["table"]["rows"] == ["firms", "hh"]
    np.testing.assert_allclose(values(result), ROUGH.reshape(2, 2, 2, 2).sum(axis=(1, 3)))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (PAIRS[:3], "no group for gov"),
        ([*PAIRS, ["agr", "hh"]], "A5: 'agr' is listed in A1 too"),
        ([*PAIRS[:3], ["govt", "hh"]], "A4: the table has no account 'govt'"),
        ([[*pair, "x"] for pair in PAIRS], "several, at B1, C1"),
    ],
)
def test_faults_in_a_concordance(run, rough, rows, message):
    assert message in run("aggregate", rough, "--concordance", write(Path("c.csv"), rows)).stderr


def test_a_macro_sam_and_a_concordance_in_a_second_workbook(run, rough):
    macro = [[1630, 545], [545, 133]]
    write(Path("m.xlsx"), Macro=plain(macro, ["FIRMS", "hh"]), Map=PAIRS)
    result = run("balance", rough, "--macro", "m.xlsx!Macro", "--concordance", "m.xlsx!Map", "--json")
    np.testing.assert_allclose(values(result).reshape(2, 2, 2, 2).sum(axis=(1, 3)), macro)


def test_split_then_round(run):
    table = write(Path("t.csv"), plain())
    assert run("split", table, "hh", "rich=35%", "poor=.65", "-o", "s.xlsx").exit_code == 0
    assert run("round", "s.xlsx", "-o", "r.csv").exit_code == 0
    rounded = sam.read_sam("r.csv")
    assert list(rounded.accounts) == ["agr", "man", "rich", "poor", "gov"]
    assert not (rounded.flows % 1).any(axis=None)
    assert not rounded.gaps.any()
    assert run("split", table, "hh", "rich").exit_code == 2


@pytest.mark.filterwarnings("ignore:.*read as unknown")
@pytest.mark.parametrize("output", ["s.xlsx", "s.csv"])
def test_an_unknown_cell_is_saved_as_unknown(run, output):
    rows = plain()
    rows[1][2] = "?"
    run("split", write(Path("t.csv"), rows), "hh", "a=0.5", "b=0.5", "-o", output)
    assert np.isnan(sam.read_sam(output).flows.loc["agr", "man"])


def bordered(name, rows=(6, 14), columns=(5, 7, 8)):
    return [
        [None, "x", "y", "z", name],
        ["a", 1, 2, 3, rows[0]],
        ["b", 4, 5, -1, rows[1]],
        [name, *columns, None],
    ]


def test_ras_finds_its_totals_wherever_they_are(run):
    prior = [row[:4] for row in bordered("")[:3]]
    lists = {"Sales": [["Good", "Total"], ["B", 14], ["a", 16]], "Costs": [["x", "y", "z"], [10, 12, 8]]}
    totals = ((16, 14), (10, 12, 8))
    for arguments in (
        [write(Path("1.csv"), bordered("Total", *totals))],
        ["1.csv", "--row-totals", "total", "--column-totals", "Total"],
        [write(Path("2.csv"), bordered("Aim", *totals)), "--row-totals", "aim", "--column-totals", "Aim"],
        [write(Path("3.xlsx"), Table=prior, **lists), "--row-totals", "Sales", "--column-totals", "Costs"],
        [write(Path("4.csv"), prior), "--row-totals", "3.xlsx!Sales", "--column-totals", "3.xlsx!Costs"],
    ):
        result = run("ras", *arguments, "--json", "-o", "out.xlsx")
        np.testing.assert_allclose(values(result), sam.ras([[1, 2, 3], [4, 5, -1]], *totals).table)
        assert [line["total"] for line in result.json["factors"]] == pytest.approx([*totals[0], *totals[1]])
    np.testing.assert_array_equal(sam.read_table("out.xlsx"), values(result))
    assert "No totals were found" in run("ras", "4.csv").stderr


def test_ras_leaves_an_empty_total_free_and_keeps_fixed_cells(run):
    table = write(Path("t.csv"), bordered("Aim", rows=(12, None)))
    fixed = write(Path("f.csv"), [["Row", "Column", "Value"], ["a", "z", 6]])
    result = run("ras", table, "--row-totals", "Aim", "--fixed", fixed, "--json")
    np.testing.assert_allclose(values(result), [[2, 4, 6], [4, 5, -1]])


def test_ras_with_both_the_old_sums_and_targets_beside_the_table(run):
    rows = [[None, "x", "y", "Total", "Target"], ["a", 1, 2, 3, 60], ["b", 3, 4, 7, 40], ["Total", 4, 6, 10]]
    table = write(Path("t.xlsx"), [*rows, ["Target", 50, 50]])
    for cells in ([], ["--cells", "B2:C3"]):
        result = run("ras", table, *cells, "--row-totals", "Target", "--column-totals", "Target", "--json")
        np.testing.assert_allclose(values(result), [[27.577, 32.423], [22.423, 17.577]], atol=5e-4)


def test_a_copy_of_the_sams_sheet_serves_for_fixed_cells(run, rough):
    rows = [
        ["Title"],
        ["Type", "Code", *LABELS, "Total"],
        *(["any", label] for label in LABELS),
        [None, "Total", 9],
    ]
    rows[2] += [None, 600, None, None, 600]
    result = run("balance", rough, "--knowledge", write(Path("k.xlsx"), **{"Fixed cells": rows}), "--json")
    np.testing.assert_allclose(values(result), expected(fixed={("agr", "man"): 600}))


def test_a_result_keeps_its_groups(run):
    run("balance", ROOT / "tables" / "britain-1962-draft.xlsx", "-o", "b.xlsx")
    run("round", "b.xlsx", "-o", "r.xlsx")
    assert run("aggregate", "r.xlsx", "--json").json["table"]["rows"][:2] == [
        "Production",
        "Income and outlay",
    ]
