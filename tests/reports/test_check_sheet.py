import numpy as np
import openpyxl
import pandas as pd
import pytest

import sam
from sam.reports.writers.book import FELL, ROSE, WORKED_OUT
from tests.conftest import ROOT
from tests.resaving import needs_libreoffice, save_by_libreoffice

TABLES = ROOT / "tables"
SHUFFLED = ",b,=c,A\na,10,5,1\nb,2,7,9\n=c,6,0,8\n"


def stored(path):
    """The verdict and the lines, as a program that calculates nothing shows them."""
    verdict, _, _, *lines = openpyxl.load_workbook(path, data_only=True)["Check"].values
    return verdict[0], lines


def summed(book, formula):
    sheet, cells = formula.removeprefix("=SUM(").removesuffix(")").rsplit("!", 1)
    return sum(cell.value for row in book[sheet.strip("'")][cells] for cell in row)


@pytest.mark.parametrize(
    "command",
    [
        ("balance", "table.csv"),
        ("round", TABLES / "britain-1962.csv", "--decimals", "-1"),
        ("split", TABLES / "britain-1962.csv", "world", "a=0.25", "b=0.75"),
        ("symmetric", TABLES / "island.xlsx", "--make", "Make"),
        ("grow", TABLES / "growth.xlsx"),
        ("simulate", TABLES / "growth.xlsx", "--year", "1964"),
    ],
    ids=lambda command: command[0],
)
def test_each_accounts_row_is_set_against_its_own_column(run, text_file, command):
    text_file(SHUFFLED)
    assert run(*command, "-o", "out.xlsx").exit_code == 0
    book, (verdict, lines) = openpyxl.load_workbook("out.xlsx"), stored("out.xlsx")
    assert verdict == "Every account balances." and len(lines) >= 3
    for formulas, (_, receipts, outlays, gap, balances) in zip(
        list(book["Check"].values)[3:], lines, strict=True
    ):
        assert [summed(book, x) for x in formulas[1:3]] == pytest.approx([receipts, outlays])
        assert (receipts, gap, balances) == (pytest.approx(outlays), 0, "yes")
    assert {cell.data_type for cell in book["Check"]["A"][1:]} == {"s"}


def test_gaps_and_unknown_cells_are_not_passed(tmp_path):
    sam.write_table(sam.SAM([[0, 5, np.nan], [7, 0, 0], [0, 0, 1]]), tmp_path / "out.xlsx")
    verdict, lines = stored(tmp_path / "out.xlsx")
    assert verdict == "Accounts that do not balance: 3"
    assert [line[-1] for line in lines] == ["text in a cell", "no", "text in a cell"] and lines[1][3] == 2


def test_ras_is_checked_against_the_totals_that_were_given(run, text_file):
    text_file(",x,y,Total\na,1,2,4\nb,3,4,8\nTotal,5,,\n")
    assert run("ras", "table.csv", "-o", "out.xlsx").exit_code == 0
    verdict, lines = stored("out.xlsx")
    assert verdict == "Every total is met."
    assert [(line[0], line[2]) for line in lines] == [("Row a", 4), ("Row b", 8), ("Column x", 5)]
    assert sam.read_table("out.xlsx").shape == (2, 2)


def shaded(path):
    sheet = openpyxl.load_workbook(path).worksheets[0]
    cells = (cell for row in sheet.iter_rows(min_row=2, min_col=2) for cell in row if cell.fill.fill_type)
    return {
        (sheet.cell(x.row, 1).value, sheet.cell(1, x.column).value): x.fill.fgColor.rgb[2:] for x in cells
    }


def test_the_largest_changes_are_shaded_by_their_sign(run):
    run("balance", TABLES / "britain-1962-draft.xlsx", "-o", "out.xlsx")
    changes, found = pd.read_excel("out.xlsx", "Changes", engine="openpyxl"), shaded("out.xlsx")
    largest = changes.head(max(6, len(changes) // 10)).itertuples()
    assert found == {(x.Row, x.Column): ROSE if x.Change > 0 else FELL for x in largest}
    run("balance", TABLES / "britain-1962.csv", "-o", "out.xlsx")
    assert shaded("out.xlsx") == {}
    run("balance", TABLES / "britain-1962-gaps.csv", "-o", "out.xlsx")
    assert list(shaded("out.xlsx").values()).count(WORKED_OUT) == 6


@needs_libreoffice
def test_libreoffice_agrees_and_follows_an_edit(run, text_file, tmp_path):
    run("balance", text_file(SHUFFLED), "-o", "out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    book.save("same.xlsx")
    book["Balanced"]["B2"].value += 3
    book["Balanced"]["C4"] = "?"
    book.save("edited.xlsx")
    save_by_libreoffice(["same.xlsx", "edited.xlsx"], "xlsx", tmp_path)
    (verdict, lines), ours = stored("new/same.xlsx"), stored("out.xlsx")
    assert verdict == ours[0] and lines == [pytest.approx(line) for line in ours[1]]
    verdict, lines = stored("new/edited.xlsx")
    assert verdict == "Accounts that do not balance: 3"
    assert [line[3:] for line in lines] == [(3, "no"), (-3, "no"), (0, "text in a cell")]
    assert sam.check(sam.read_sam("new/same.xlsx")).balanced
