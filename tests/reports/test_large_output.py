"""What is written in bulk reads back exactly, and is what the format's specification allows."""

import csv
import json
import math
import re
import sys
import zipfile
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import sam
from sam.addresses import address
from sam.files.formats import digits
from sam.numerics.arrays import largest_first
from sam.reports.results import of_balancing
from sam.reports.writers import sheet_xml
from sam.reports.writers.book import Book
from tests.resaving import needs_libreoffice, save_by_libreoffice

pytestmark = pytest.mark.filterwarnings("ignore::sam.SamWarning")
LABELS = ["=1+1", "01", "<b>&amp;", "100%s", 'a,"b"', "two\nlines", "null", "日本", "_x0041_", "1.0", "a|b"]
MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(digits, "_CELLS_AT_ONCE", 30)


def awkward(seed):
    """Floats from random bits, and those at which printers change their notation."""
    cells = np.frombuffer(np.random.default_rng(seed).bytes(8 * 11 * 11)).reshape(11, 11).copy()
    cells[~(np.abs(cells) < 1e300)] = 1.0
    cells[0] = [0.0, -10.0, 1e15, 1e16, 1e22, 1e-4, 1e-5, 1.5e-7, 5e-324, 0.1 + 0.2, 100.05]
    return pd.DataFrame(cells, LABELS, LABELS)


def drafted(labels=LABELS):
    cells = np.random.default_rng(1).lognormal(size=(len(labels), len(labels)))
    cells[1, 2] = np.nan
    return pd.DataFrame(cells, labels, labels)


def sheet(path, name):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()


@pytest.mark.parametrize("seed", range(3))
def test_every_bit_and_every_label_comes_back(tmp_path, seed):
    table = awkward(seed)
    for suffix in ("xlsx", "csv", "json"):
        sam.save(table, tmp_path / f"out.{suffix}")
    wanted = [[label, *line] for label, line in zip(LABELS, table.to_numpy().tolist(), strict=True)]
    assert sheet(tmp_path / "out.xlsx", "Table") == [["", *LABELS], *wanted]
    _, *lines = openpyxl.load_workbook(tmp_path / "out.xlsx")["Table"].values
    assert [list(line[1:]) for line in lines] == [line[1:] for line in wanted]
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        _, *lines = csv.reader(file)
    assert [[label.lstrip("'"), *map(float, line)] for label, *line in lines] == wanted
    assert lines[0][1:3] == ["0", "-10"]
    record = json.loads((tmp_path / "out.json").read_text())["table"]
    assert record == {"rows": LABELS, "columns": LABELS, "values": table.to_numpy().tolist()}


@pytest.mark.parametrize("seed", range(5))
def test_texts_in_bulk_are_stored_as_each_is_alone(seed):
    def stored(body):
        cell = ElementTree.fromstring(f"<c{body}")
        text, kept = "".join(cell.itertext()), any(t.attrib for t in cell.iter("t"))
        assert kept or text == text.strip()
        return text

    rng = np.random.default_rng(seed)
    parts = [*"abcdefgh" * 5, " ", "\t", "\r", "\n", "&", "<", "]]>", "\x01", "\uffff", "_x0041_", "é"]
    for _ in range(100):
        texts = ["".join(rng.choice(parts, rng.integers(0, 5))) for _ in range(3)]
        wanted = [re.sub("[\x01\uffff]", " ", x).replace("_x0041", "_x005F_x0041") for x in texts]
        assert [stored(body) for body in sheet_xml.text_bodies(texts, 0)] == wanted
    assert len(stored(sheet_xml.text_body("a" * 40_000, 0))) == 32_767


@pytest.mark.parametrize("labels", [LABELS, list(range(9)), pd.MultiIndex.from_product([list("ns"), [1, 2]])])
def test_the_changes_are_listed_whole_and_in_order(tmp_path, monkeypatch, labels):
    monkeypatch.setattr(of_balancing, "_MOST_SAVED_CHANGES", 50)
    result = sam.balance(drafted(labels))
    for suffix in ("xlsx", "json"):
        sam.save(result, tmp_path / f"out.{suffix}")
    changes = result.changes
    wanted = changes.astype(object).where(changes.notna(), None).assign(address=None).to_dict("records")
    assert json.loads((tmp_path / "out.json").read_text())["changes"] == json.loads(json.dumps(wanted))
    figures = changes.head(50).iloc[:, 2:].astype(object).where(changes.notna(), "")
    assert [line[2:] for line in sheet(tmp_path / "out.xlsx", "Changes")[1:]] == figures.to_numpy().tolist()


def test_each_change_has_the_address_of_its_cell(tmp_path):
    names = [f"a{k}" for k in range(28)]
    drafted(names).fillna(1).iloc[:, ::-1].to_csv(tmp_path / "draft.csv")
    sam.save(sam.balance(sam.read_sam(tmp_path / "draft.csv")), tmp_path / "out.xlsx")
    _, *lines = sheet(tmp_path / "out.xlsx", "Changes")
    assert len(lines) == 28 * 27
    assert all(at == address(1 + names.index(i), 28 - names.index(j)) for i, j, at, *_ in lines)


def test_the_largest_are_those_that_a_full_sort_gives():
    rng = np.random.default_rng(0)
    for most in (None, *range(14)):
        sizes = rng.choice([0, 1, 2, 3, np.inf], 12)
        assert largest_first(sizes, most).tolist() == sorted(range(12), key=lambda k: -sizes[k])[:most]


def require_valid(path):
    """ECMA-376, part 1: the order of a sheet's parts (18.3.1.99), and what rows and cells may hold."""
    order = ["sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData"]
    order += ["conditionalFormatting", "dataValidations", "pageMargins"]
    with zipfile.ZipFile(path) as archive:
        parts = {name: ElementTree.fromstring(archive.read(name)) for name in archive.namelist()}
    styles = len(parts["xl/styles.xml"].find(f"{MAIN}cellXfs"))
    for page in (part for name, part in parts.items() if name.startswith("xl/worksheets/")):
        places = [order.index(part.tag.removeprefix(MAIN)) for part in page]
        assert places == sorted(places)
        rows = page.find(f"{MAIN}sheetData")
        assert (
            page.find(f"{MAIN}dimension").get("ref")
            == f"A1:{address(len(rows) - 1, max(map(len, rows)) - 1)}"
        )
        assert all(float(column.get("width")) <= 255 for column in page.iter(f"{MAIN}col"))
        for i, row in enumerate(rows):
            assert row.get("r") == str(i + 1) and float(row.get("ht", 0)) <= 409
            for j, cell in enumerate(row):
                assert cell.get("r") == address(i, j) and int(cell.get("s")) < styles
                inside = [part.tag.removeprefix(MAIN) for part in cell]
                allowed = {None: ([], ["v"], ["f", "v"]), "str": (["f", "v"],), "inlineStr": (["is"],)}
                assert inside in allowed[cell.get("t")]
                assert cell.get("t") or not inside or math.isfinite(float(cell[-1].text))


@pytest.mark.parametrize("zlib_only", [False, True])
def test_workbooks_follow_the_specification(tmp_path, monkeypatch, zlib_only):
    if zlib_only:
        monkeypatch.setitem(sys.modules, "isal", None)
    sam.save(sam.balance(drafted()), tmp_path / "balanced.xlsx")
    sam.write_template(sam.SAM(drafted().fillna(0)), tmp_path / "template.xlsx")
    sam.write_table(awkward(0), tmp_path / "table.xlsx")
    book = Book()
    book.add_list("List", pd.DataFrame({"name": ["a", None, "c"], "x": [np.inf, 1, np.nan]}), "0.0")
    book.add_facts("Facts", [("Long", "word " * 10_000)])
    book.save(tmp_path / "extremes.xlsx")
    for path in tmp_path.iterdir():
        require_valid(path)
    assert sheet(tmp_path / "extremes.xlsx", "List")[1:] == [["a", "inf"], ["", 1], ["c", ""]]


@needs_libreoffice
def test_libreoffice_reads_the_same_cells(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sam.save(sam.balance(drafted()), tmp_path / "out.xlsx")
    save_by_libreoffice(["out.xlsx"], "xlsx", tmp_path)
    for name in ("Balanced", "Check", "Changes", "Accounts"):
        ours = sheet(tmp_path / "out.xlsx", name)
        near = [[x if isinstance(x, str) else pytest.approx(x, rel=1e-13) for x in line] for line in ours]
        assert sheet(tmp_path / "new/out.xlsx", name) == near


@pytest.mark.parametrize("suffix", ["xlsx", "csv", "json"])
def test_an_interrupt_among_the_rows_loses_nothing(tmp_path, monkeypatch, suffix):
    def dumps(*arguments, **options):
        if next(calls) == 5:
            raise KeyboardInterrupt
        return real(*arguments, **options)

    (path := tmp_path / f"out.{suffix}").write_text("old")
    real, calls = digits.orjson.dumps, iter(range(100))
    monkeypatch.setattr(digits.orjson, "dumps", dumps)
    with pytest.raises(KeyboardInterrupt):
        sam.save(awkward(0), path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"
