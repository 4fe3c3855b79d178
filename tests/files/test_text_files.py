import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sam
from sam.files.formats.numbers import CellKind, interpret
from tests.tables import FLOWS, csv_text, plain

ACCENTED = ["café", "ménages", "État", "épargne"]


def with_cell(text, other="100"):
    return f";a;b;c\na;0;{text};40\nb;{other};0;0\nc;0;38;0\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize(("separator", "end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r")])
def test_encodings_separators_and_line_ends(text_file, encoding, separator, end):
    table = sam.read_sam(
        text_file(csv_text(plain(labels=ACCENTED), separator).replace("\n", end).encode(encoding))
    )
    assert list(table.accounts) == ACCENTED
    np.testing.assert_array_equal(table.flows, FLOWS)


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [("cp1252", ACCENTED), ("cp1251", ["Товары", "Отрасли", "Домашние хозяйства", "Правительство"])],
)
def test_a_code_page_is_guessed_aloud_or_named(text_file, encoding, labels):
    path = text_file(csv_text(plain(labels=labels)).encode(encoding))
    with pytest.warns(sam.SamWarning, match=f"read as {encoding}"):
        assert list(sam.read_sam(path).accounts) == labels
    assert list(sam.read_sam(path, encoding=encoding).accounts) == labels


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("(12.5)", -12.5),
        ("12.5-", -12.5),
        ("−12.5", -12.5),
        ("1 234,5", 1234.5),
        ("1\xa0234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1,234,567", 1234567),
        ("12,34,567", 1234567),
        ("0,125", 0.125),
        ("1.5E+03", 1500),
        ("$ 12", 12),
        ("１２．５", 12.5),
    ],
)
def test_ways_to_write_a_number(text_file, text, value):
    assert sam.read_sam(text_file(with_cell(text))).flows.loc["a", "b"] == value


@pytest.mark.parametrize(("mark", "said"), [("", "1 blank cell"), ("-", "'-'"), ("...", "'...'")])
def test_marks_for_zero_are_reported(text_file, mark, said):
    table = sam.read_sam(text_file(with_cell(mark)))
    assert table.flows.loc["a", "b"] == 0
    assert any(note.startswith("Read as zero") and said in note for note in table.source.notes)


@pytest.mark.parametrize(
    "mark", ["(D)", "x", "n/a", "?", "..", "NaN", "inf", "12%", "1.2.3", "see note", "1_0", "12²"]
)
def test_anything_else_is_unknown_never_zero(text_file, mark):
    with pytest.warns(sam.SamWarning, match="unknown, not as zero: C2"):
        table = sam.read_sam(text_file(with_cell(mark)))
    assert np.isnan(table.flows.loc["a", "b"])
    assert table.flows.notna().sum().sum() == 8


def test_a_doubtful_comma_is_asked_about(text_file):
    path = text_file(";a;b\na;0;1,234\nb;2,345;0\n")
    with pytest.raises(sam.ReadError, match=r"C2 holds '1,234'.*--decimal"):
        sam.read_sam(path)
    assert sam.read_sam(path, decimal=",").flows.loc["a", "b"] == 1.234
    assert sam.read_sam(path, decimal=".").flows.loc["a", "b"] == 1234


@pytest.mark.parametrize(("other", "value"), [("47,8", 1.234), ("47.8", 1234), ("1274", 1234)])
def test_another_cell_or_the_arithmetic_settles_a_doubtful_comma(text_file, other, value):
    assert sam.read_sam(text_file(with_cell("1,234", other))).flows.loc["a", "b"] == value


def test_one_convention_holds_for_a_file(text_file):
    with pytest.raises(sam.ReadError, match=r"mixes decimal marks: C2 holds '1\.5' but B3 holds '2,5'"):
        sam.read_sam(text_file(with_cell("1.5", "2,5")))


def test_an_unquoted_thousands_comma_does_not_shift_the_row(text_file):
    with pytest.raises(sam.ReadError, match="More fields than the header in row 3"):
        sam.read_sam(text_file(csv_text(plain()).replace("1020", "1,020")))


def test_short_lines_are_warned_of(text_file):
    with pytest.warns(sam.SamWarning, match="Fewer fields than the header in row 3"):
        sam.read_sam(text_file(",a,b,c\na,0,60,40\nb,104\nc,0,38,0\n"))


def test_an_open_quotation_mark_is_named(text_file):
    with pytest.raises(sam.ReadError, match="row 3: a quotation mark"):
        sam.read_sam(text_file(csv_text(plain()).replace("\nman", '\n"man')))


@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", "'."]), st.sampled_from("-()"))
def test_formatted_numbers_read_back(cents, marks, minus):
    text = f"{abs(cents) / 100:,.2f}".translate(str.maketrans(",.", marks))
    if cents < 0:
        text = {"-": f"-{text}", "(": f"({text})", ")": f"{text}-"}[minus]
    kind, point, comma = interpret(text)
    assert kind == CellKind.NUMBER
    right, other = (point, comma) if marks[1] == "." else (comma, point)
    assert right == cents / 100
    assert np.isnan(other)
