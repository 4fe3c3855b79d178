import numpy as np
import pytest

import sam
from tests.tables import FLOWS, LABELS, frame, write

LINES = [[row, column, value] for (row, column), value in frame().stack().items() if value]


@pytest.fixture
def read(tmp_path):
    return lambda rows, **options: sam.read_sam(write(tmp_path / "t.csv", rows), **options)


@pytest.mark.parametrize("header", [[], [["row", "col", "value"]], [["i", "j", "x"]]])
def test_with_or_without_a_header(read, header):
    table = read(header + LINES)
    np.testing.assert_array_equal(table.flows, FLOWS)
    assert table.source.form == "long"
    assert table.source.address("agr", "hh") == f"C{len(header) + 2}"
    assert table.source.address("agr", "agr") is None


@pytest.mark.parametrize("header", [["column", "row"], ["from", "to"], ["Spending agent", "Receiving agent"]])
def test_the_header_says_which_way_the_list_runs(read, header):
    table = read([[*header, "value"], *([column, row, value] for row, column, value in LINES)])
    np.testing.assert_array_equal(table.flows.loc[LABELS, LABELS], FLOWS)


def test_codes_beside_names(read):
    lines = ([2019, f"The {row}", row, f"The {column}", column, value] for row, column, value in LINES)
    table = read([["Year", "Receiver", "Code", "Payer", "Code", "Value"], *lines])
    np.testing.assert_array_equal(table.flows, FLOWS)
    assert table.descriptions.to_dict() == {label: f"The {label}" for label in LABELS}


def test_a_cell_given_twice_names_both_places(read):
    with pytest.raises(sam.ReadError, match="C1 and C11 both give the cell in row 'agr', column 'man'"):
        read([*LINES, ["agr", "man", 5]])


def test_two_years_in_one_list(read):
    with pytest.raises(sam.ReadError, match="--where year=2018\n  --where year=2019"):
        read([["year", "row", "col", "value"], *([year, *line] for year in (2018, 2019) for line in LINES)])


def test_two_columns_of_values_are_offered(read):
    rows = [["row", "col", "old", "new"], *([*line, 2 * line[2]] for line in LINES)]
    with pytest.raises(sam.ReadError, match=r"--cells D2:D11 +\(4 accounts, values under 'new'\)"):
        read(rows)
    np.testing.assert_array_equal(read(rows, cells="D2:D11").flows, 2 * FLOWS)


@pytest.mark.parametrize("header", [[], [["i", "j", "value"]]])
def test_an_unreadable_first_value_is_no_heading(read, header):
    with pytest.warns(sam.SamWarning, match="about 600"):
        table = read([*header, ["agr", "man", "about 600"], *LINES[1:]])
    assert np.isnan(table.flows.loc["agr", "man"])


def test_values_before_named_labels(read):
    table = read([["value", "col", "row"], *(line[::-1] for line in LINES)])
    np.testing.assert_array_equal(table.flows, FLOWS)


def test_a_value_without_a_label(read):
    with pytest.raises(sam.ReadError, match="C3 has no label in B3"):
        read([*LINES[:2], ["agr", None, 140], *LINES[3:]])


def test_totals_melted_with_the_cells(read):
    table = read(LINES + [[label, "Total", total] for label, total in frame().sum(axis=1).items()])
    np.testing.assert_array_equal(table.flows, FLOWS)
    np.testing.assert_array_equal(table.printed_receipts, FLOWS.sum(axis=1))


def test_a_rectangular_list(text_file):
    table = sam.read_table(
        text_file("product,user,value\ng,farm,5\ng,mill,80\nf,farm,2\nf,shop,41\ng,shop,1\n")
    )
    assert table.to_dict("index") == {
        "g": {"farm": 5, "mill": 80, "shop": 1},
        "f": {"farm": 2, "mill": 0, "shop": 41},
    }


@pytest.mark.parametrize("seed", range(40))
def test_a_matrix_with_repeated_figures_is_not_taken_for_a_list_with_numbers_for_labels(tmp_path, seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(3, 7, 2)
    values = (rng.integers(1, 9, shape) * rng.choice([1, 10.25])) * (rng.random(shape) < 0.6) + np.eye(
        *shape
    ) * 700
    rows = [f"r{k}" if seed % 2 else str(11 + k) for k in range(shape[0])]
    lines = [
        [None, *(f"c{k}" for k in range(shape[1]))],
        *([r, *x] for r, x in zip(rows, values.tolist(), strict=True)),
    ]
    np.testing.assert_array_equal(sam.read_table(write(tmp_path / "t.csv", lines)), values)
