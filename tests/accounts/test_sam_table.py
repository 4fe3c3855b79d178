import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import sparse

import sam
from tests.tables import FLOWS, LABELS, frame


def test_receipts_are_rows_and_outlays_columns():
    table = sam.SAM(frame())
    assert table.receipts.tolist() == [1100, 1075, 436, 242]
    assert table.outlays.tolist() == [1100, 1075, 436, 242]
    assert sam.SAM([[0, 7], [3, 0]]).gaps.tolist() == [4, -4]


@pytest.mark.parametrize(
    "flows",
    [
        FLOWS,
        FLOWS.astype(int).tolist(),
        sparse.csr_array(FLOWS),
        frame()[LABELS[::-1]],
        frame().astype(object),
        xr.DataArray(FLOWS, {"to": LABELS, "from": LABELS}).sel({"from": LABELS[::-1]}),
    ],
)
def test_kinds_of_input(flows):
    np.testing.assert_array_equal(sam.SAM(flows).flows, FLOWS)


def test_a_multiindex_is_matched_whole():
    labels = pd.MultiIndex.from_product([["act", "com"], ["a", "m"]])
    table = sam.SAM(frame(FLOWS + np.diag([30, 10, 70], k=1), labels).iloc[:, ::-1])
    assert sam.balance(table).table.flows.columns.equals(labels)
    assert "act.a receives 1,130" in repr(sam.check(table))


def test_the_input_is_copied():
    flows = frame()
    table = sam.SAM(flows)
    flows.iloc[0, 1] = 0
    assert table.flows.iloc[0, 1] == 610


def test_an_unknown_cell_makes_its_sums_unknown():
    assert sam.SAM([[0, np.nan], [3, 0]]).receipts.isna().tolist() == [True, False]


@pytest.mark.parametrize(
    ("flows", "error", "message"),
    [
        (frame().rename(columns={"gov": "govt"}), sam.LabelError, r"'govt' \(did you mean 'gov'\?\)"),
        (frame().drop(columns="hh"), sam.LabelError, "Missing from the columns: 'hh'"),
        (frame(labels=["a", "a", "b", "c"]), sam.LabelError, "repeat 'a'"),
        (np.ones((2, 3)), sam.LabelError, "2 rows and 3 columns"),
        ([[0, "5"], [1, 0]], sam.SamError, "Row 0, column 1 of the flows holds '5'"),
        ([[0, np.inf], [1, 0]], sam.SamError, "not a finite number"),
        ("table.xlsx", sam.SamError, "read_sam"),
        (pd.DataFrame(), sam.SamError, "empty"),
    ],
)
def test_bad_input(flows, error, message):
    with pytest.raises(error, match=message):
        sam.SAM(flows)


def test_labels_are_not_markup_in_a_notebook():
    assert "<b>" not in sam.SAM(frame(labels=["<b>", "b", "c", "d"]), unit="<b>")._repr_html_()
