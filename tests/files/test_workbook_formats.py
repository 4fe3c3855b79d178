import tracemalloc

import numpy as np
import openpyxl
import pytest
import xlsxwriter

import sam
from sam.files.formats import limits
from tests.tables import FLOWS, LABELS, plain, write
from tests.workbooks import WRITERS, edit_part, write_ods, write_xlsb

SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture(params=WRITERS)
def save(request, tmp_path):
    return lambda rows, **options: WRITERS[request.param](tmp_path / f"t.{request.param}", rows, **options)


def test_addresses_count_from_a1(save):
    table = sam.read_sam(save([[], [], *([None, None, *row] for row in plain())]))
    np.testing.assert_array_equal(table.flows, FLOWS)
    assert list(table.accounts) == LABELS
    assert (table.source.sheet, table.source.cells) == ("Sheet1", "D4:G7")
    assert table.source.address("man", "agr") == "D5"


@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#N/A"])
def test_an_error_cell_is_named(save, error):
    rows = plain()
    rows[2][3] = error
    with pytest.raises(sam.ReadError, match=f"D3 holds '{error}'"):
        sam.read_sam(save(rows))


def test_an_error_outside_the_table_does_no_harm(save):
    np.testing.assert_array_equal(sam.read_sam(save([*plain(), [], [], ["ratio", "#DIV/0!"]])).flows, FLOWS)


def test_a_stray_cell_in_the_far_corner_costs_little(save):
    path = save(plain(), far=True)
    tracemalloc.start()
    table = sam.read_sam(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_array_equal(table.flows, FLOWS)
    assert any("XFD" in text or "IV65536" in text for text in table.source.set_aside)
    assert peak < 50e6


def test_a_cut_off_file_is_called_damaged(save):
    path = save(plain())
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(sam.ReadError, match="damaged"):
        sam.read_sam(path)


@pytest.mark.filterwarnings("ignore::sam.errors.SamWarning")
def test_random_damage_gives_a_table_or_a_read_error(save):
    path, rng, refused = save(plain()), np.random.default_rng(0), 0
    sound = np.frombuffer(path.read_bytes(), dtype=np.uint8)
    for _ in range(25):
        spoilt = sound.copy()
        spoilt[rng.integers(len(sound), size=20)] = rng.integers(256, size=20)
        path.write_bytes(spoilt.tobytes())
        try:
            sam.read_sam(path)
        except sam.ReadError:
            refused += 1
    assert refused


def test_the_format_is_told_from_the_content(save):
    path = save(plain())
    np.testing.assert_array_equal(sam.read_sam(path.rename(path.with_suffix(".dat"))).flows, FLOWS)


def test_xlsb_cells_without_a_column(tmp_path):
    rows = [[x or None for x in row] for row in plain()]
    np.testing.assert_array_equal(
        sam.read_sam(write_xlsb(tmp_path / "t.xlsb", rows, short=True)).flows, FLOWS
    )


def test_a_formula_without_a_result_is_named(tmp_path):
    rows = plain()
    rows[1][2] = "=600+10"
    with pytest.raises(sam.ReadError, match="C2 holds a formula with no stored result"):
        sam.read_sam(write(tmp_path / "t.xlsx", rows))


@pytest.mark.parametrize("stored", [610, 0])
def test_a_stored_result_is_used_but_a_placeholder_is_not(tmp_path, stored):
    with xlsxwriter.Workbook(path := tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(plain()):
            sheet.write_row(i, 0, row)
        sheet.write_formula("C2", "=600+10", None, stored)
    if stored:
        np.testing.assert_array_equal(sam.read_sam(path).flows, FLOWS)
    else:
        with pytest.raises(sam.ReadError, match="C2 holds a formula with no stored result"):
            sam.read_sam(path)


def test_totals_without_results_do_not_stop_the_reading(tmp_path):
    rows = [[*row, "=SUM(B2:E2)"] for row in plain()]
    rows[0][-1] = "Total"
    table = sam.read_sam(write(tmp_path / "t.xlsx", [*rows, ["Total", *["=SUM(B2:B5)"] * 4]]))
    np.testing.assert_array_equal(table.flows, FLOWS)
    assert table.printed_receipts is None


def test_merged_headers_give_groups(tmp_path):
    rows = [[None, None, "Firms", None, "People"], *([None, *row] for row in plain())]
    rows[2][0], rows[4][0] = "Firms", "People"
    book = openpyxl.load_workbook(write(path := tmp_path / "t.xlsx", rows))
    for cells in ("C1:D1", "E1:F1", "A3:A4", "A5:A6"):
        book.active.merge_cells(cells)
    book.save(path)
    assert sam.read_sam(path).groups.tolist() == ["Firms", "Firms", "People", "People"]


def test_a_file_that_inflates_hugely_is_refused(tmp_path):
    path = edit_part(write(tmp_path / "t.xlsx", plain()), SHEET, lambda xml: xml + b" " * 2**26)
    with pytest.raises(sam.ReadError, match="would inflate to 64 MB"):
        sam.read_sam(path)


def test_xml_entities_are_refused(tmp_path):
    entity = b'<!DOCTYPE x [<!ENTITY a "aaaa">]>'
    with pytest.raises(sam.ReadError, match="entities"):
        sam.read_sam(edit_part(write(tmp_path / "t.xlsx", plain()), SHEET, lambda xml: entity + xml))


def test_repeated_ods_cells_are_counted_before_they_are_made(tmp_path):
    def repeat(xml):
        xml = xml.replace(b"<table:table-row>", b'<table:table-row table:number-rows-repeated="200000">')
        return xml.replace(b"<table:table-cell ", b'<table:table-cell table:number-columns-repeated="3000" ')

    with pytest.raises(sam.ReadError, match="past the limit of 30,000,000 cells"):
        sam.read_sam(edit_part(write_ods(tmp_path / "t.ods", plain()), "content.xml", repeat))


def test_too_many_cells(save, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 20)
    with pytest.raises(sam.ReadError, match="5 rows and 5 columns, past the limit"):
        sam.read_sam(save(plain()))


def test_encrypted_files_are_named_as_such(tmp_path, text_file):
    office = text_file(b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le"), "t.xlsx")
    open_document = write_ods(tmp_path / "t.ods", plain())
    edit_part(open_document, "META-INF/manifest.xml", lambda _: "<manifest:encryption-data/>")
    for path in (office, open_document):
        with pytest.raises(sam.ReadError, match="is encrypted"):
            sam.read_sam(path)


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (b"", "t.csv", "is empty"),
        (b"<html><table></table></html>", "t.xls", "holds HTML"),
        (b",a,b\na,0,1\nb,1,0", "t.xlsx", "rename it"),
        (bytes(range(256)) * 4, "t.csv", "neither a workbook nor a text file"),
    ],
)
def test_files_that_are_no_table(text_file, content, name, message):
    with pytest.raises(sam.ReadError, match=message):
        sam.read_sam(text_file(content, name))


def test_wrong_names_get_suggestions(tmp_path):
    path = write(tmp_path / "kenya.xlsx", Notes=[["Read me"]], SAM2019=plain())
    with pytest.raises(sam.ReadError, match=r"did you mean 'kenya\.xlsx'"):
        sam.read_sam(tmp_path / "kenia.xlsx")
    with pytest.raises(sam.ReadError, match="did you mean 'SAM2019'"):
        sam.read_sam(path, sheet="SAM2018")
    with pytest.raises(sam.ReadError, match="is a folder"):
        sam.read_sam(tmp_path)
