import re

import numpy as np
import pytest

import sam
from sam.balancing.likely_causes import KINDS
from tests.conftest import ROOT
from tests.resaving import sheets_of
from tests.tables import FLOWS, balanced_flows, frame, plain, write

STONE = sam.read_sam(ROOT / "tables" / "britain-1962.csv")


def causes(result):
    return [finding for finding in result.findings if finding.kind in KINDS]


def finding(result, kind):
    (found,) = (finding for finding in result.findings if finding.kind == kind)
    return found


def mistyped(cells, totals=False):
    flows = STONE.flows.copy()
    for cell, value in cells.items():
        flows.loc[cell] = value
    printed = STONE.receipts if totals else None
    return sam.check(sam.SAM(flows, printed_receipts=printed, printed_outlays=printed, source=STONE.source))


def test_a_balanced_table():
    result = sam.check(frame())
    assert result.balanced
    assert result.within_rounding
    assert result.findings == ()


def test_gaps_come_worst_first():
    result = sam.check(frame([[0, 60, 40], [104, 0, 0], [0, 38, 0]], ["a", "b", "c"]))
    assert not result.within_rounding
    assert result.accounts["gap"].to_dict() == {"b": 6, "a": -4, "c": -2}
    assert list(result.accounts.index) == ["b", "a", "c"]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("rounding", ["{:.0f}", "{:.2f}", "{:.6g}"])
def test_rounding_is_told_from_a_real_gap(seed, rounding):
    flows = np.vectorize(lambda x: float(rounding.format(x)))(balanced_flows(np.random.default_rng(seed), 30))
    result = sam.check(flows)
    assert (result.balanced, result.within_rounding, causes(result)) == (False, True, [])
    flows[0, 1] += 25
    assert set(sam.check(flows).accounts.query("status == 'gap'").index) == {0, 1}


def test_an_unrounded_table_has_no_allowance():
    flows = balanced_flows(np.random.default_rng(0), 10)
    flows[0, 1] += 1e-3
    assert not sam.check(flows).within_rounding


def test_a_zero_among_blanks_is_a_rounded_amount(tmp_path):
    rows = [[x or None for x in row] for row in plain(np.pad(FLOWS, (0, 1)), [*"abcde"])]
    rows[5][1] = 1
    assert not sam.check(sam.read_sam(write(tmp_path / "t.csv", rows))).within_rounding
    rows[1][5] = rows[2][5] = 0
    assert sam.check(sam.read_sam(write(tmp_path / "t.csv", rows))).within_rounding


@pytest.mark.parametrize("totals", [False, True])
@pytest.mark.parametrize(
    ("cells", "kinds", "address"),
    [
        ({("saving", "industries"): 136}, ("sign-or-side", "lost-sign"), "E16"),
        ({("taxes", "consumption"): 21600}, ("decimal-point",) * 2, "F7"),
        ({("taxes", "consumption"): 216}, ("decimal-point",) * 2, "F7"),
        ({("taxes", "consumption"): 2610}, ("swapped-digits",) * 2, "F7"),
        ({("taxes", "consumption"): 2777}, ("opposite-gaps", "one-cell"), "F7"),
        ({("taxes", "consumption"): 0, ("consumption", "taxes"): 2160}, ("sign-or-side", "wrong-side"), "H5"),
    ],
)
def test_typing_errors(cells, kinds, address, totals):
    (cause,) = causes(mistyped(cells, totals))
    assert (cause.kind, cause.addresses[0]) == (kinds[totals], address)
    assert address in cause.message


def test_two_errors_do_not_hide_each_other():
    result = mistyped({("taxes", "consumption"): 21600, ("taxes", "industries"): -638})
    assert {cause.addresses[0] for cause in causes(result)} == {"F7", "E7"}


@pytest.mark.parametrize("seed", range(10))
def test_noise_is_not_taken_for_typing_errors_but_a_slip_stands_out(seed):
    flows = (STONE.flows * np.random.default_rng(seed).lognormal(0, 0.02, (15, 15))).round()
    assert not causes(sam.check(sam.SAM(flows, printed_receipts=STONE.receipts)))
    flows.loc["ind-extend", "saving"] *= 10
    assert [cause.cells[0] for cause in causes(sam.check(flows))] == [("ind-extend", "saving")]


def test_a_wrong_printed_total_blames_no_cell():
    result = sam.check(sam.SAM(frame(), printed_outlays=[1100, 1075, 463, 242]))
    assert result.balanced
    assert [f.message for f in result.findings] == [
        "The printed total of column hh is 463, but its cells add up to 436."
    ]


def test_odd_accounts_and_cells():
    flows = frame(np.pad(FLOWS, (0, 3)), [*"abcd", "empty", "sink", "spring"])
    flows.loc["sink", "a"], flows.loc["b", "spring"], flows.loc["c", "a"] = 5, 7, -3
    result = sam.check(flows)
    assert finding(result, "empty-account").accounts == ("empty",)
    assert finding(result, "only-receives").accounts == ("sink",)
    assert finding(result, "only-pays").accounts == ("spring",)
    assert finding(result, "negative").cells == (("c", "a"),)


def test_an_unknown_cell_is_never_called_balanced():
    result = mistyped({("taxes", "commodities"): np.nan})
    assert (result.balanced, result.within_rounding) == (False, False)
    assert finding(result, "unknown").addresses == ("D7",)
    assert set(result.accounts.index[:2]) == {"taxes", "commodities"}


def test_dust_in_a_tiny_account_is_no_gap(run, tmp_path):
    flows = frame(np.pad(FLOWS * np.pi * 1e4, (0, 1)), [*"abcde"])
    flows.loc["e", "a"], flows.loc["a", "e"] = np.e / 10 + 3e-9, np.e / 10
    assert sam.check(flows).balanced
    assert sam.balance(flows).table.flows.equals(flows)
    flows.to_csv(path := tmp_path / "t.csv")
    assert run("multipliers", path, "--exogenous", "d").exit_code == 0
    run("balance", path, "-o", tmp_path / "out.xlsx")
    assert "Every account balances." in next(
        iter(zip(*sheets_of(tmp_path / "out.xlsx")["Check"], strict=True))
    )
    flows.loc["e", "a"] += 1e-4
    assert not sam.check(flows).within_rounding


def test_near_misses_among_many_gaps_are_no_causes():
    # Making 161 into 116 would leave 1 and 1.
    result = sam.check(frame([[30, 32, 0, 173], [88, 20, 0, 48], [161, 35, 0, 0], [0, 0, 150, 0]]))
    assert sorted(result.accounts["gap"]) == [-71, -44, 46, 69]
    assert not causes(result)


@pytest.mark.parametrize("seed", range(20))
def test_a_mend_does_what_is_said_of_it(seed):
    rng = np.random.default_rng(seed)
    flows = (balanced_flows(rng, 8) / 20).round()
    for i, j in rng.permutation(np.argwhere(flows > 30))[:2]:
        flows[i, j] *= rng.choice([10, 100])
    found = causes(sam.check(flows))
    for cause in found:
        if not (mend := re.search(r"Making it ([\d,.]+) would", cause.message)):
            break
        flows[cause.cells[0]] = float(mend[1].replace(",", ""))
        after = sam.check(flows).accounts.loc[list(cause.accounts)]
        if "both accounts" in cause.message:
            assert (after["status"] != "gap").all()
            assert ("within rounding" in cause.message) == after["gap"].any()
        else:
            assert all(f"to {gap:,.0f}" in cause.message for gap in after["gap"] if gap)
    assert found
