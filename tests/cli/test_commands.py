import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sam
from tests.conftest import ROOT
from tests.tables import FLOWS, LABELS, balanced_flows, plain, write

DRAFT = ROOT / "tables" / "britain-1962-draft.xlsx"
ROUGH = FLOWS * [1, 1.03, 0.94, 1.11]
AWKWARD = [
    "=1+1",
    "[red]",
    "<b>",
    "-x",
    "@a",
    "01",
    "1.10",
    "NA",
    'é,;"q',
    ":smile:",
    "TRUE",
    "'=q",
    "+1",
    "2020",
]


@pytest.fixture
def rough(tmp_path):
    return write(tmp_path / "rough.xlsx", plain(ROUGH))


def test_check_tells_what_was_read_and_what_is_wrong(run):
    rows = plain()
    rows[1][3] *= 10
    result = run("check", write(Path("t.xlsx"), [["Our SAM"], *rows]))
    assert (result.exit_code, result.stderr) == (1, "")
    for text in ("sheet 'Sheet1', cells B3:E6: 4 accounts", "1 cell above", "3,150", "D3", "decimal point"):
        assert text in result.stdout


@pytest.mark.parametrize(
    ("error", "flags", "status"), [(0, ["--strict"], 0), (1, [], 0), (1, ["--strict"], 1), (9, [], 1)]
)
def test_exit_status_of_check(run, error, flags, status):
    rows = plain()
    rows[1][2] += error
    assert run("check", write(Path("t.csv"), rows), *flags).exit_code == status


def test_check_as_json_with_an_unknown_cell(run):
    rows = plain()
    rows[1][2] = "n/a"
    result = run("check", write(Path("t.csv"), rows), "--json")
    assert (result.exit_code, result.json["balanced"], result.json["grand_total"]) == (1, False, None)
    assert result.json["findings"][0]["cells"] == [{"row": "agr", "column": "man", "address": "C2"}]
    assert result.json["accounts"][0]["gap"] is None
    assert "C2" in result.json["warnings"][0]


def test_balance_without_an_output_writes_nothing(run, rough):
    result = run("balance", rough)
    assert "Largest changes" in result.stdout
    assert "Nothing was written" in result.stderr
    assert list(Path().iterdir()) == [Path(rough.name)]


def test_the_workbook(run):
    assert run("balance", DRAFT, "-o", "out.xlsx", "--totals", "file").exit_code == 0
    prior, stone = sam.read_sam(DRAFT), sam.read_sam(DRAFT.with_name("britain-1962.csv"))
    sheets = pd.read_excel("out.xlsx", sheet_name=None, index_col=0, engine="openpyxl")
    assert list(sheets) == ["Balanced", "Check", "Changes", "Accounts", "Constraints met", "About"]
    assert list(sheets["Balanced"].index) == list(sheets["Balanced"].columns) == list(prior.accounts)
    np.testing.assert_allclose(sheets["Balanced"].sum(axis=1), stone.receipts)
    assert sheets["Changes"]["Change"].sum() == pytest.approx(158_229 - prior.receipts.sum())
    np.testing.assert_array_equal(sheets["Accounts"]["Gap before"], prior.gaps)
    assert "D5:R19" in sheets["About"].loc["Input"].item()
    first = openpyxl.load_workbook("out.xlsx").worksheets[0]
    assert (first.freeze_panes, first["A1"].value) == ("B2", "£ million")
    assert first["C2"].number_format.startswith("#,##0.00;")


def test_the_output_keeps_the_users_columns(run):
    rows = [[row[k] for k in (0, 2, 1, 3, 4)] for row in plain(ROUGH)]
    rows[0][-1] = "state"
    run("balance", write(Path("t.csv"), rows), "-o", "out.csv")
    assert list(pd.read_csv("out.csv", index_col=0).columns) == ["man", "agr", "hh", "state"]
    assert list(sam.read_sam("out.csv").accounts) == LABELS
    assert sam.check(sam.read_sam("out.csv")).balanced


@pytest.mark.parametrize("output", ["out.xlsx", "out.csv"])
@pytest.mark.parametrize("seed", range(20))
def test_every_output_reads_back_as_the_same_table(run, output, seed):
    rng = np.random.default_rng(seed)
    labels = [str(x) for x in rng.permutation(AWKWARD)[: rng.integers(3, len(AWKWARD))]]
    flows = balanced_flows(rng, len(labels)) * rng.lognormal(0, 0.05, (len(labels),) * 2)
    rows = plain(
        flows * 10.0 ** rng.integers(-6, 10), [f"'{x}" if x.lstrip("'")[0] in "=+-@" else x for x in labels]
    )
    table = run("balance", write(Path("t.csv"), rows), "-o", output, "--json").json["table"]
    again = sam.read_sam(output)
    assert list(again.accounts) == table["rows"] == labels
    np.testing.assert_array_equal(again.flows, table["values"])


def test_labels_stay_text(run):
    path = write(Path("t.csv"), plain(ROUGH, ["=1+1", "[red]", ":smile:", "[/b]"]))
    shown = run("balance", path, "-o", "out.xlsx").stdout + run("balance", path, "-o", "out.csv").stdout
    assert all(label in shown for label in ("[red]", ":smile:", "[/b]"))
    cells = [cell for sheet in openpyxl.load_workbook("out.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert Path("out.csv").read_text().startswith(",'=1+1,")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "rough.xlsx"], "is an input file"),
        (["-o", "out.pdf"], ".xlsx or .csv"),
        (["-o", "nowhere/out.xlsx"], "no folder"),
        (["--sheet", "SAM"], "Its sheets are 'Sheet1'"),
        (["--method", "magic"], "Choose from"),
        (["--totals", "file"], "No totals are printed"),
    ],
)
def test_calls_that_cannot_be_understood(run, rough, arguments, message):
    before = rough.read_bytes()
    result = run("balance", rough, *arguments, "--json")
    assert result.exit_code == 2
    assert message in result.stderr
    assert message in result.json["error"]["message"]
    assert rough.read_bytes() == before


def test_a_failed_write_leaves_the_old_output(run, rough, monkeypatch):
    def fill_the_disk(table, corner, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("sam.reports.writers.workbook.write_text", fill_the_disk)
    Path("out.csv").write_text("old")
    result = run("balance", rough, "-o", "out.csv")
    assert result.exit_code == 2
    assert "No space left" in result.stderr
    assert {path.name for path in Path().iterdir()} == {"rough.xlsx", "out.csv"}
    assert Path("out.csv").read_text() == "old"


def test_examples_are_listed_and_copied_but_overwrite_nothing(run):
    assert run("example").stdout.count("Origin:") >= 2
    assert run("example", "britain-1962-draft", "here").exit_code == 0
    copy = Path("here", DRAFT.name)
    assert copy.read_bytes() == DRAFT.read_bytes()
    copy.write_text("my edits")
    assert run("example", "britain-1962-draft", "here").exit_code == 2
    assert copy.read_text() == "my edits"
    assert "did you mean 'britain-1962'" in run("example", "britain1962").stderr


def test_stones_table_balances_exactly():
    table = sam.read_sam(DRAFT.with_name("britain-1962.csv"))
    assert table.flows.to_numpy().sum() == 158_229
    assert table.receipts.tolist() == table.outlays.tolist() == table.printed_receipts.tolist()


def test_the_draft_is_what_its_script_makes(tmp_path):
    runpy.run_path(str(DRAFT.with_name("make_draft.py")))["make_draft"](tmp_path / "draft.xlsx")
    pd.testing.assert_frame_equal(sam.read_sam(tmp_path / "draft.xlsx").flows, sam.read_sam(DRAFT).flows)


def test_help_does_not_wait_for_the_numerical_libraries():
    command = [sys.executable, "-X", "importtime", "-m", "sam", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "balance" in result.stdout
    assert "numpy" not in result.stderr
