"""Whatever a file holds, a reader gives the right table or says why it can't.

Set SAM_FUZZ=20 to try twenty times as many cases.
"""

import faulthandler
import os
import re
import sys
import warnings
import zipfile
from contextlib import suppress
from decimal import Decimal
from functools import partial

import numpy as np
import openpyxl
import pytest

import sam
from tests.clutter import clutter
from tests.conftest import ROOT
from tests.files.test_sheets import ROUGH, SHEETS
from tests.layouts import lay_out, lay_out_input_output
from tests.resaving import HABITS, save_text, save_xlsx, sheets_of
from tests.tables import FLOWS, csv_text, plain
from tests.workbooks import WRITERS, edit_part

pytestmark = pytest.mark.filterwarnings("ignore::sam.errors.SamWarning")
SCRAPS = [
    *(
        None,
        None,
        None,
        "",
        " ",
        0,
        1,
        2,
        3,
        -4,
        2.5,
        2019,
        1e300,
        1e-300,
        "a",
        "b",
        "c",
        "A",
        "Total",
        "?",
        "-",
    ),
    *("1,234", "1.234", "5%", "(3)", "#REF!", "*", "a:b", "row", "Value", "growth", "01", "2020-01-31", True),
]


ODD_VALUES = b"|0|-1|1e999|99999999999|x|A0|XFE1|A1:A|nan|1.5|&#0;|s|e|d|b|str|true|../a.xml|B2:A1".split(
    b"|"
)


@pytest.fixture(autouse=True)
def _guard_against_hangs():
    faulthandler.dump_traceback_later(300, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()


def seeds(number, *hard):
    return pytest.mark.parametrize(
        "seed", sorted({*range(number * int(os.environ.get("SAM_FUZZ", 1))), *hard})
    )


def pick(rng, items):
    return items[rng.integers(len(items))]


def meaning(text, mark):
    """What a careful person takes the text for, worked out apart from the reader. NaN if it is no number."""
    blank, text, negative = not text.strip(), text.strip().removeprefix("'"), False
    if blank or text in ("-", "--", "---", "..."):
        return 0.0
    for start, end in (("(", ")"), ("-", ""), ("+", ""), ("", "-")):
        if text.startswith(start) and text.endswith(end):
            text, negative = text[len(start) : len(text) - len(end)].strip(), start != "+"
            break
    digits, e, power = text.partition("e")
    whole, _, part = digits.partition(mark)
    first, *groups = re.split("[., ']", whole)
    lakhs = "," in whole and len(first) < 3 and [len(x) for x in groups] == [2] * (len(groups) - 1) + [3]
    grouped = lakhs or (len(first) < 4 and {len(x) for x in groups} == {3})
    if groups and not (grouped and first[:1] not in "0" and len(set(re.findall("[., ']", whole))) == 1):
        return np.nan
    number = f"{first}{''.join(groups)}.{part}{e}{power}"
    if not re.fullmatch(r"(\d+\.\d*|\.\d+)(e[-+]?\d{1,3})?", number):
        return np.nan
    value = float(Decimal(number))
    return np.nan if np.isinf(value) else -value if negative else value


@seeds(8)
def test_any_text_in_a_cell(tmp_path, seed):
    rng, pieces = np.random.default_rng(seed), [*"0127,,.. '-+()e%", "000", "123", "45"]
    for _ in range(25):
        text, mark = "".join(pick(rng, pieces) for _ in range(rng.integers(1, 7))), pick(rng, ".,")
        rows = plain(FLOWS.astype(int))
        rows[2][3] = text
        with suppress(sam.ReadError), warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            table = sam.read_sam(save_text(tmp_path / "t", rows, separator=";"), decimal=mark)
            truth = FLOWS.copy()
            truth[1, 2] = meaning(text, mark)
            np.testing.assert_array_equal(table.flows, truth, err_msg=f"{text!r} with {mark}")
            assert bool(said) == np.isnan(truth[1, 2]), text


@seeds(60, 90, 299, 367, 422, 1935, 2352, 3013, 3026, 4291, 10109, 11418)
def test_any_layout_with_any_habits_and_scraps_around_it(tmp_path, seed):
    rng, laid = np.random.default_rng(seed), lay_out(10_000 + seed)
    width = max(map(len, laid.rows))
    rows = [[*row, *[None] * (width + 4 - len(row))] for row in [*laid.rows, [], [], [], []]]
    for _ in range(rng.integers(4)):
        rows[rng.integers(len(rows))][width + rng.integers(1, 4)] = pick(rng, SCRAPS)
        rows[-rng.integers(1, 4)][rng.integers(width)] = pick(rng, SCRAPS)
    book = {"SAM": rows}
    for name in (habits := [name for name in HABITS if rng.random() < 0.2]):
        book = HABITS[name](book)
    path = save_text(tmp_path / "t", *book.values(), separator=pick(rng, ",;\t"))
    with suppress(sam.ReadError):
        np.testing.assert_allclose(sam.read_sam(path).flows, laid.flows, err_msg=f"{habits} {laid.choices}")


@seeds(50)
def test_a_sam_among_notes_ledgers_and_workings(tmp_path, seed):
    """It is found, with no totals but its own; or, now and then, the reader asks or warns."""
    rng, laid = np.random.default_rng(seed), lay_out(50_000 + seed)
    book, added = clutter(rng, laid.rows, laid.labels, laid.flows)
    path = save_xlsx(tmp_path / "t", book) if len(book) > 1 else save_text(tmp_path / "t", book["Table"])
    with suppress(sam.ReadError, sam.SamWarning), warnings.catch_warnings(action="error"):
        table = sam.read_sam(path)
        np.testing.assert_allclose(table.flows, laid.flows, err_msg=f"{added} {laid.choices}")
        for printed, sums in (
            (table.printed_receipts, table.receipts),
            (table.printed_outlays, table.outlays),
        ):
            assert printed is None or np.allclose(printed.fillna(0), sums, atol=1e-3), added


@seeds(15, 30)
@pytest.mark.parametrize("read", [sam.read_sam, sam.read_table])
def test_a_given_range_is_read_whatever_lies_around(tmp_path, read, seed):
    rng, laid = np.random.default_rng(seed), lay_out(70_000 + seed)
    cells = sam.read_sam(save_text(tmp_path / "t", laid.rows)).source.cells
    truth = read(tmp_path / "t.csv", cells=cells)
    rows = clutter(rng, laid.rows, laid.labels, laid.flows, places=["below", "right"])[0]["Table"]
    table = read(save_text(tmp_path / "t", rows), cells=cells)
    np.testing.assert_array_equal(getattr(table, "flows", table), getattr(truth, "flows", truth))
    assert getattr(table, "flows", table).to_numpy().sum() == pytest.approx(laid.flows.sum())


@seeds(20)
def test_an_input_output_table_among_notes_ledgers_and_workings(tmp_path, seed):
    rng, laid = np.random.default_rng(seed), lay_out_input_output(seed)
    book, added = clutter(rng, laid.rows, laid.labels, laid.flows)
    path = save_xlsx(tmp_path / "t", book) if len(book) > 1 else save_text(tmp_path / "t", book["Table"])
    with suppress(sam.ReadError, sam.SamWarning), warnings.catch_warnings(action="error"):
        table = sam.read_input_output(path)
        np.testing.assert_allclose(table.use, laid.flows, err_msg=str(added))
        np.testing.assert_allclose(table.output, laid.choices["output"], err_msg=str(added))
        assert list(table.primary_inputs.index) == ["Wages", "Operating surplus"], added


def test_clutter_seldom_stops_the_reader(tmp_path):
    stopped = 0
    for seed in range(100, 150):
        laid = lay_out(seed)
        book, _ = clutter(np.random.default_rng(seed), laid.rows, laid.labels, laid.flows)
        try:
            sam.read_sam(save_text(tmp_path / "t", book["Table"]))
        except sam.ReadError:
            stopped += 1
    assert stopped <= 1


def damaged(rng, rows):
    width = max(map(len, rows))
    rows = [[*row, *[None] * (width - len(row))] for row in rows]
    for _ in range(rng.integers(1, 4)):
        i, j, harm = rng.integers(len(rows)), rng.integers(len(rows[0])), rng.integers(8)
        if harm == 0:
            rows.insert(rng.integers(len(rows)), list(rows[i]))
        elif harm == 1 and len(rows) > 1:
            del rows[i]
        elif harm == 2 and len(rows[0]) > 1:
            rows = [row[:j] + row[j + 1 :] for row in rows]
        elif harm == 3:
            rows = [row[: j + 1] + row[j:] for row in rows]
        else:
            rows[i][j] = pick(rng, SCRAPS)
    return rows


@seeds(80)
@pytest.mark.slow
def test_a_table_found_in_rubble_has_the_figures_at_the_addresses_it_gives(tmp_path, seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 8, 2)
    rubble = [[pick(rng, SCRAPS) for _ in range(shape[1])] for _ in range(shape[0])]
    path = save_xlsx(tmp_path / "t", {"SAM": damaged(rng, lay_out(seed).rows) if seed % 2 else rubble})
    sheet = openpyxl.load_workbook(path).active
    with suppress(sam.ReadError):
        sam.read_input_output(path)
    for read in (sam.read_sam, sam.read_table):
        with suppress(sam.ReadError):
            table = read(path)
            flows, source = (
                (table.flows, table.source) if read is sam.read_sam else (table, table.attrs["source"])
            )
            for (i, j), value in np.ndenumerate(flows.to_numpy()):
                at = source.address(flows.index[i], flows.columns[j])
                given = sheet[at].value if at else None
                assert isinstance(given, str | bool) or value == (given or 0)


def spoilt_bytes(rng, content):
    content = bytearray(content)
    for _ in range(rng.integers(1, 4)):
        at, size = rng.integers(len(content) + 1), rng.integers(1, 5)
        new = pick(
            rng, [b"", b"\0" * size, b"\xff" * size, rng.bytes(size), rng.bytes(size), b'"', b"\r", b",;\t"]
        )
        content[at : at + size] = new
    return bytes(content)


def spoilt_xml(rng, content):
    """Mostly still well formed, so that the damage gets past the XML parser to our own code."""
    value, attribute, element = (
        rb'(?<==")[^"]*|(?<=>)[^<]+',
        rb' [\w:-]+="[^"]*"',
        rb"<([\w:-]+)[^<>]*(?:/>|>.*?</\1>)",
    )
    for _ in range(rng.integers(1, 3)):
        pattern, start = pick(rng, [value, value, attribute, element]), rng.integers(len(content) + 1)
        if match := re.compile(pattern).search(content, start):
            new = pick(rng, ODD_VALUES) if pattern is value else match[0] * pick(rng, [0, 0, 2])
            content = content[: match.start()] + new + content[match.end() :]
    return content


@seeds(4)
@pytest.mark.parametrize("kind", ["xlsx", "xlsb", "xls", "ods", "csv"])
def test_a_file_damaged_inside_gives_a_table_or_a_read_error(tmp_path, kind, seed):
    rng, path = np.random.default_rng(seed), tmp_path / f"t.{kind}"
    if kind == "csv":
        path.write_text(
            csv_text(plain(), pick(rng, ",;\t")), encoding=pick(rng, ["utf-8", "utf-16", "utf-8-sig"])
        )
    else:
        WRITERS[kind](path, plain())
    sound = path.read_bytes()
    for _ in range(10):
        path.write_bytes(spoilt_bytes(rng, sound) if kind in ("csv", "xls") else sound)
        if kind not in ("csv", "xls"):
            with zipfile.ZipFile(path) as archive:
                names = [x for x in archive.namelist() if not re.search("theme|docProps", x)]
            name = pick(rng, names + [x for x in names if re.search("sheet1|content", x)] * 4)
            edit_part(
                path, name, partial(spoilt_xml if name.endswith(("xml", "rels")) else spoilt_bytes, rng)
            )
        with suppress(sam.ReadError):
            sam.read_sam(path)


@seeds(12)
@pytest.mark.parametrize(
    ("name", "command"),
    [
        (None, "balance"),
        ("growth", "grow"),
        ("island", "multipliers --make Make"),
        ("island-years", "project --year 2028 --damping 0.5"),
    ],
)
@pytest.mark.slow
def test_a_damaged_workbook_gives_a_result_or_a_message(run, tmp_path, name, command, seed):
    rng = np.random.default_rng(seed)
    book = sheets_of(ROOT / "tables" / f"{name}.xlsx") if name else {"SAM": plain(ROUGH), **SHEETS}
    sheet = pick(rng, [x for x in book if x != "About"])
    result = run(
        *command.split(), save_xlsx(tmp_path / "t", book | {sheet: damaged(rng, book[sheet])}), "--json"
    )
    assert ("error" if result.exit_code else "table") in result.json
