"""Other people's tables, against the figures in their manifests."""

import json

import numpy as np
import pytest

import sam
from tests.conftest import DATA


def manifest(folder):
    path = DATA / folder / "manifest.json"
    return json.loads(path.read_text(encoding="utf-8")) if path.is_file() else [{"file": "absent"}]


def each(folder):
    return pytest.mark.parametrize("entry", manifest(folder), ids=lambda entry: entry["file"])


@each("sam")
def test_sams_are_found_unaided(data, entry):
    sheet = entry["sheet"] if "other_sams" in entry else None
    for cells in (None, entry["data_range"]):
        table = sam.read_sam(
            data / "sam" / entry["file"], sheet=entry["sheet"] if cells else sheet, cells=cells
        )
        assert (table.source.cells, len(table.accounts)) == (entry["data_range"], entry["n_accounts"])
        assert table.flows.to_numpy().sum() == pytest.approx(entry["grand_total"], rel=1e-11)
        assert table.gaps.abs().max() == pytest.approx(entry["max_abs_imbalance"], rel=1e-6, abs=1e-8)
    for other in entry.get("other_sams", []):
        table = sam.read_sam(data / "sam" / entry["file"], sheet=other["sheet"])
        assert table.flows.to_numpy().sum() == pytest.approx(other["grand_total"])


@each("io")
@pytest.mark.filterwarnings("ignore::sam.errors.SamWarning")
def test_input_output_tables_by_range(data, entry):
    block = entry["tables"][0]
    table = sam.read_table(data / "io" / entry["file"], sheet=block["sheet"], cells=block["data_range"])
    assert list(table.shape) == block["shape"]
    assert table.to_numpy().sum() == pytest.approx(block["block_sum"])
    assert (table.index[0], table.columns[0]) == (block["first_row_label"], block["first_column_label"])


def test_kenya_has_a_lost_minus_sign(data):
    findings = sam.check(sam.read_sam(data / "sam" / "jrc_ken_2014_edited.xlsx")).findings
    assert [(f.kind, f.addresses) for f in findings if f.cells] == [("lost-sign", ("GF193",))]


@pytest.mark.parametrize(
    "file", ["ifpri_phl_2018.csv", "ifpri_rwa_2022_annotated.xlsx", "usa_decimal_comma.csv"]
)
def test_gaps_that_are_only_rounding(data, file):
    result = sam.check(sam.read_sam(data / "sam" / file))
    assert (result.balanced, result.within_rounding) == (False, True)
    assert {f.kind for f in result.findings} <= {"rounding", "negative", "only-receives"}


@pytest.mark.parametrize(
    ("file", "total", "warning"),
    [
        ("toy_unbalanced.csv", 79_302.112323, "Q12"),
        ("nld_long_unbalanced.csv", 8_932_008.828624, ""),
        ("ifpri_phl_2018.csv", 148_748.525127, "Set to zero 2 cells"),
    ],
)
def test_balanced_grand_totals(data, run, file, total, warning):
    result = run("balance", data / "sam" / file, "--json")
    assert result.json["grand_total"] == pytest.approx(total, abs=1e-6)
    assert warning in "".join(result.json["warnings"])


def test_costa_rica_stops_at_its_export_accounts(data, run):
    result = run("balance", data / "sam" / "cri_unbalanced.xlsx")
    assert result.exit_code == 1
    assert "X.adm, X.agr, X.food, X.othind, X.ser" in result.stderr


@each("sam")
@pytest.mark.parametrize("output", ["out.xlsx", "out.csv"])
@pytest.mark.slow
def test_outputs_read_back(data, run, entry, output):
    sheet = ["--sheet", entry["sheet"]] if "other_sams" in entry else []
    table = run(
        "balance", data / "sam" / entry["file"], *sheet, "--allow-zeroing", "-o", output, "--json"
    ).json["table"]
    again = sam.read_sam(output)
    assert list(again.accounts) == table["rows"]
    np.testing.assert_array_equal(again.flows, table["values"])
