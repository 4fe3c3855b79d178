"""A SAM among ledgers, workings and targets."""

import numpy as np
import openpyxl
import pytest

import sam
from tests.clutter import beside
from tests.tables import FLOWS, LABELS, plain, write

pytestmark = pytest.mark.filterwarnings("error::sam.errors.SamWarning")
LEDGER = [
    ["Receipts", None, "Payments"],
    ["Sales", 400, "Purchases", 310],
    ["Rent", 35, "Rent", 110],
    ["Grants", 15, "Wages", 30],
    ["Total", 450, "Total", 450],
]
DRAFT = FLOWS * [1.1, 1, 0.9, 1]
TARGETS = [1200, 1150, 470, 260]


@pytest.fixture
def read(tmp_path):
    return lambda rows=None, cells=None, **sheets: sam.read_sam(
        write(tmp_path / "t.xlsx", rows, **sheets), cells=cells
    )


def with_margins(flows, **lines):
    """Each keyword names a last row and column. None stands for the sums."""
    rows = plain(flows)
    for name, figures in lines.items():
        for row, x in zip(rows, [name, *(figures or flows.sum(axis=1))], strict=False):
            row.append(x)
        rows.append([name, *(figures or flows.sum(axis=0))])
    return rows


@pytest.mark.parametrize(
    "rows", [[*plain(), [], *LEDGER], [*LEDGER, [], *plain()], beside(plain(), LEDGER, 1)]
)
def test_a_ledger_is_neither_totals_nor_a_rival(read, rows):
    table = read(rows)
    np.testing.assert_array_equal(table.flows, FLOWS)
    assert (table.printed_receipts, table.printed_outlays) == (None, None)


def test_a_ledger_alone_is_no_sam(read):
    with pytest.raises(sam.ReadError, match="No SAM was found"):
        read([row[:1] + row[2:] for row in LEDGER[:-1]])


def test_a_hidden_sam_comes_before_an_empty_form_and_a_ledger(tmp_path):
    book = openpyxl.load_workbook(
        write(path := tmp_path / "t.xlsx", Form=plain(0 * FLOWS), Answers=[*plain(), [], *LEDGER])
    )
    book["Answers"].sheet_state = "hidden"
    book.save(path)
    table = sam.read_sam(path)
    np.testing.assert_array_equal(table.flows, FLOWS)
    assert "hidden" in table.source.notes[0]


def test_a_header_does_not_reach_past_another(read):
    work = [plain()[0], ["Share", 12, 31, 45, 12], [], [None, "Firms", "Homes", "State", "All"]]
    work += [[label, *row] for label, row in zip(LABELS, (FLOWS * [1, 3, 0.2, 9]).tolist(), strict=True)]
    assert read(Flows=plain(), Work=work).source.sheet == "Flows"


def test_titles_over_a_sam_and_its_shares_make_no_stack(read):
    rows = beside([["Flows in 000s"], *plain()], [["Shares"], *plain(FLOWS / FLOWS.sum(axis=0))], 1)
    np.testing.assert_array_equal(read(rows).flows, FLOWS)


def test_pages_with_their_own_labels_are_one_sam(read):
    flows = np.kron([[1, 0.01], [0.03, 1]], FLOWS)
    header, *rows = ([*row[:5], None, row[0], *row[5:]] for row in plain(flows, [*"abcdefgh"]))
    np.testing.assert_allclose(read([header, *rows[:4], [], header, *rows[4:]]).flows, flows)


def test_notes_that_repeat_a_word_or_two(read):
    notes = [[None, "Farms", 7.5, None, "Pay"], ["Pay", None, 2], ["Rent"], ["Fees"], ["Farms"]]
    assert read(Flows=plain(), Notes=notes).source.sheet == "Flows"


def test_a_piece_is_mentioned_but_a_bad_draft_is_asked_about(read):
    flows, labels = np.kron(FLOWS, [[1, 2], [2, 1]]), [*"abcdefgh"]
    table = read(Flows=plain(flows, labels), Piece=plain(flows[:6, :6], labels[:6]))
    assert "another table at --sheet Piece --cells B2:G7" in table.source.set_aside
    with pytest.raises(sam.ReadError, match="2 tables"):
        read(Flows=plain(), Draft=plain(FLOWS * [2, 0.5, 3, 0.3]))
    with pytest.raises(sam.ReadError, match="2 tables"):
        read(Macro=plain(), Draft=plain(flows * np.arange(1, 9), labels))


def test_figures_are_never_labels(run, text_file):
    text = (
        ",mill,shop,staff,buying,,stores,total\nmill,,,,51,,9,60\nshop,,,,64,,21,85\nstaff,51,70,,,,,121\n"
        "plant,9,15,,,,,24\ntown,,,80,,,,80\nland,,,65,,,,65\nsaving,,,,30,,,30\ntotal,60,85,145,145,,30,\n"
    )
    with pytest.raises(sam.ReadError, match=r"7 rows and 5 columns.*row 5 \(plant\).*column G \(stores\)"):
        sam.read_sam(text_file(text))
    result = run("check", text_file(text))
    assert (result.exit_code, "7 rows and 5 columns" in " ".join(result.stderr.split())) == (2, True)


def test_a_range_is_obeyed(read):
    *rows, totals = with_margins(FLOWS, Total=None)
    table = read([*rows, [None, None, 9], [], totals], cells="B2:E5")
    np.testing.assert_array_equal(table.flows, FLOWS)
    np.testing.assert_array_equal(table.printed_outlays, FLOWS.sum(axis=0))
    assert "figures outside the range in row 6" in table.source.set_aside
    with pytest.warns(sam.SamWarning, match=r"also adds up .*\(gov\), outside the range"):
        table = read([*rows, totals], cells="B2:D4")
    np.testing.assert_array_equal(table.flows, FLOWS[:3, :3])
    assert table.printed_outlays is None


@pytest.mark.parametrize(
    "lines",
    [
        {"Total": None, "Target": TARGETS},
        {"Target": TARGETS, "Total": None},
        {"Sum": None, "Control totals": TARGETS},
        {"Target": TARGETS},
    ],
)
def test_targets_are_offered_and_met(read, lines):
    table = read(with_margins(DRAFT, **lines))
    np.testing.assert_allclose(table.flows, DRAFT)
    assert "--totals targets" in table.source.notes[0]
    result = sam.balance(table, totals="targets")
    np.testing.assert_allclose([result.table.receipts, result.table.outlays], [TARGETS, TARGETS])


def test_targets_stand_in_for_printed_totals_that_disagree(read):
    with pytest.warns(sam.SamWarning, match="the target totals beside them were used"):
        result = sam.balance(read(with_margins(DRAFT, Total=None, Target=TARGETS)), totals="file")
    np.testing.assert_allclose(result.table.receipts, TARGETS)


def test_a_line_of_gaps_holds_no_targets(read):
    table = read(with_margins(DRAFT, Total=None, Control=list(DRAFT.sum(axis=1) - DRAFT.sum(axis=0))))
    with pytest.raises(sam.SamError, match="No target totals"):
        sam.balance(table, totals="targets")


def test_shares_are_not_taken_for_a_sam_in_silence(read):
    with pytest.warns(sam.SamWarning, match="B2:E5 adds up to 1 or to 100"):
        read(plain(100 * FLOWS / FLOWS.sum(axis=0)))
