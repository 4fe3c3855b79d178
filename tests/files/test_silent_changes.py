"""What workbooks, and the libraries that write them, do to numbers and labels without a word."""

import datetime
import shutil
import subprocess
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

import sam
from tests.tables import FLOWS, LABELS, plain, write
from tests.workbooks import WRITERS, edit_part

pytestmark = pytest.mark.filterwarnings("error::sam.errors.SamWarning")
NO_RESULT = "C2 holds a formula with no stored result"


def by_xlsxwriter(path, formulas, rows=None, mode="auto"):
    with xlsxwriter.Workbook(path) as book:
        book.set_calc_mode(mode)
        sheet = book.add_worksheet()
        for i, row in enumerate(rows or plain()):
            sheet.write_row(i, 0, row)
        for at, (formula, result) in formulas.items():
            sheet.write_formula(at, formula, None, result)
    return path


def by_xlwt(path, formulas):
    book = xlwt.Workbook()
    book.add_sheet("Notes").write(0, 0, "Read me")
    sheet = book.add_sheet("SAM")
    for i, row in enumerate(plain()):
        for j, x in enumerate(row):
            sheet.write(i, j, xlwt.Formula(formulas[i, j]) if (i, j) in formulas else x)
    book.save(path)
    return path


@pytest.mark.parametrize("mode", ["auto", "manual"])
@pytest.mark.parametrize("stored", [0, ""])
def test_a_stand_in_for_a_result_is_named(tmp_path, mode, stored):
    with pytest.raises(sam.ReadError, match=NO_RESULT):
        sam.read_sam(by_xlsxwriter(tmp_path / "t.xlsx", {"C2": ("=B3*2", stored)}, mode=mode))


def test_beside_true_results_it_is_an_error_if_it_cannot_be_zero_and_else_a_warning(tmp_path):
    told = {"B3": ("=1*H9", FLOWS[1][0])}
    with pytest.raises(sam.ReadError, match=NO_RESULT):
        sam.read_sam(by_xlsxwriter(tmp_path / "t.xlsx", told | {"C2": ("=(600+1.5)*2", 0)}))
    for formula in ("=B3*2", "=5*0", "=5-5", "=0.0*3"):
        with pytest.warns(sam.SamWarning, match="never have been calculated in C2"):
            sam.read_sam(by_xlsxwriter(tmp_path / "t.xlsx", told | {"C2": (formula, 0)}))
    sam.read_sam(by_xlsxwriter(tmp_path / "t.xlsx", told | {"K20": ("=B3*2", 0)}))


def test_an_impossible_zero_is_named_whoever_saved_the_file(tmp_path):
    path = by_xlsxwriter(tmp_path / "t.xlsx", {"C2": ("=600+10", 0), "B2": ("=C3*0", 0)})
    with pytest.raises(sam.ReadError, match=f"1': {NO_RESULT}\\."):
        sam.read_sam(edit_part(path, "xl/workbook.xml", lambda xml: xml.replace(b"calcPr", b"x")))


def test_a_list_names_such_a_cell_too(tmp_path):
    rows = [["Row", "Column", "Value"], LABELS[:2], LABELS[2:]]
    path = by_xlsxwriter(tmp_path / "t.xlsx", {"C2": ("=C3*2", 0), "C3": ("=2+2", 4)}, rows)
    edit_part(path, "xl/workbook.xml", lambda xml: xml.replace(b"Sheet1", b"Fixed cells"))
    with pytest.warns(sam.SamWarning, match="never have been calculated in C2"):
        sam.read_knowledge(path)


def test_xlwt_stores_no_results(tmp_path):
    with pytest.raises(sam.ReadError, match=NO_RESULT):
        sam.read_sam(by_xlwt(tmp_path / "t.xls", {(1, 2): "600+10"}))


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_zeros_that_a_spreadsheet_program_calculated_are_zeros(tmp_path, kind):
    rows = plain()
    rows[1][1], rows[2][2] = "=C2-C2", '=IF(C2>0,"",1)'
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", tmp_path / "saved"]
    subprocess.run([*convert, write(tmp_path / "t.xlsx", rows)], check=True, capture_output=True)
    expected = np.array(FLOWS)
    expected[0, 0] = expected[1, 1] = 0
    np.testing.assert_array_equal(sam.read_sam(tmp_path / "saved" / f"t.{kind}").flows, expected)


def test_our_own_formulas_have_results(tmp_path):
    sam.save(sam.balance(sam.SAM(pd.DataFrame(FLOWS, LABELS, LABELS))), path := tmp_path / "t.xlsx")
    assert sam.read_table(path, sheet="Check", cells="B4:D7").iloc[:, 2].abs().max() < 1e-6


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("given", [False, True])
def test_empty_text_is_blank(tmp_path, kind, given):
    spacer, totals = [""] * 6, ["Total", *np.sum(FLOWS, axis=0).tolist()]
    rows = [["A title", *spacer], *([x or "" for x in (*row, "")] for row in plain()), spacer, totals]
    table = sam.read_sam(WRITERS[kind](tmp_path / f"t.{kind}", rows), cells="B3:E6" if given else None)
    np.testing.assert_array_equal(table.flows, FLOWS)
    assert list(table.accounts) == LABELS and table.printed_outlays.tolist() == totals[1:]


def test_a_spacer_of_formulas_that_give_empty_text(tmp_path):
    rows = [*plain(), [], ["Total", *np.sum(FLOWS, axis=0).tolist()]]
    cells = b"".join(b'<c r="%c6" t="str"><f>""</f><v></v></c>' % letter for letter in b"ABCDE")
    path = edit_part(
        write(tmp_path / "t.xlsx", rows), "xl/workbook.xml", lambda x: x.replace(b"calcPr", b"x")
    )
    spacer = b'<row r="6">%s</row><row r="7"' % cells
    edit_part(path, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b'<row r="7"', spacer))
    np.testing.assert_array_equal(sam.read_sam(path).flows, FLOWS)


@pytest.mark.parametrize("kind", ["xlsx", "xlsb"])
@pytest.mark.parametrize("folder", ["xl/", "", "deep/down/"])
def test_parts_are_found_through_their_relationships(tmp_path, kind, folder):
    path = tmp_path / f"t.{kind}"
    by_xlsxwriter(path, {}) if kind == "xlsx" else WRITERS[kind](path, plain())
    names = {"xl/": folder, "workbook.": "main2.", "sharedStrings.": "words.", "worksheets/": "my tabs/"}
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(moved := tmp_path / f"moved.{kind}", "w") as new:
        for part in old.namelist():
            name, content = part, old.read(part)
            for usual, other in names.items():
                name = name.replace(usual, other)
                if part.endswith(".rels"):
                    content = content.replace(f'"{usual}'.encode(), f'"{other}'.replace(" ", "%20").encode())
                    content = content.replace(f"{folder}workbook.".encode(), f"{folder}main2.".encode())
            new.writestr(name, content)
    table = sam.read_sam(moved)
    np.testing.assert_array_equal(table.flows, FLOWS)
    assert list(table.accounts) == LABELS


def test_a_word_document_is_no_workbook(tmp_path):
    path = edit_part(write(tmp_path / "t.xlsx", plain()), "xl/workbook.xml", lambda _: b"<document/>")
    with pytest.raises(sam.ReadError, match="not a workbook"):
        sam.read_sam(path)


@pytest.mark.parametrize(
    ("suffix", "date"), [("xlsx", datetime.date(2024, 10, 12)), ("csv", "12-Oct"), ("csv", "12/10/2024")]
)
def test_a_label_that_became_a_date(tmp_path, suffix, date):
    rows = plain()
    rows[0][2] = rows[2][0] = date
    with pytest.warns(sam.SamWarning, match="A label is a date: C1 holds .*, A3 holds .* 10-12"):
        sam.read_sam(write(tmp_path / f"t.{suffix}", rows))


def test_a_group_that_became_a_date(tmp_path):
    groups = zip(LABELS, ["01-03", datetime.date(2024, 10, 12), "rest", "rest"], strict=True)
    with pytest.warns(sam.SamWarning, match="A label is a date: B2"):
        sam.read_concordance(write(tmp_path / "t.xlsx", list(groups)), pd.DataFrame(FLOWS, LABELS, LABELS))


def test_dates_in_a_title_or_along_a_time_series_are_meant(tmp_path):
    days = [datetime.date(year, 1, 1) for year in (2020, 2021, 2022)]
    sam.read_sam(write(tmp_path / "t.xlsx", [["Made on", days[0]], [], *plain()]))
    sam.read_table(write(tmp_path / "t.xlsx", [[None, *days], ["a", 1, 5, 3], ["b", 4, 7, 2]]))


def test_labels_that_look_escaped_survive_a_workbook(tmp_path):
    labels = ["a_x0041_", "_x005F_x0041_", "_x0041_x0042_", "b_x000D_"]
    table = sam.SAM(pd.DataFrame(FLOWS, labels, labels))
    sam.write_table(table, ours := tmp_path / "ours.xlsx")
    assert list(sam.read_sam(ours).accounts) == labels
    with zipfile.ZipFile(ours) as archive:
        assert b">a_x005F_x0041_<" in archive.read("xl/worksheets/sheet1.xml")
    del labels[1:3]
    rows = [[None, *labels], [labels[0], 0, 5], [labels[1], 5, 0]]
    assert list(sam.read_sam(by_xlsxwriter(tmp_path / "t.xlsx", {}, rows)).accounts) == labels


def test_escapes_in_a_workbook_are_undone(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "SAM_x0020_1"
    for row in [[None, "a_x0041_", "b_x000D_c"], ["aA", 0, 5], ["b c", 5, 0]]:
        book.active.append(row)
    book.save(path := tmp_path / "t.xlsx")
    assert list(sam.read_sam(path).accounts) == ["aA", "b c"]
