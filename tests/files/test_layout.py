import warnings

import numpy as np
import pytest

import sam
from tests.layouts import lay_out
from tests.tables import FLOWS, LABELS, plain, write


@pytest.fixture
def read(tmp_path):
    return lambda rows, **options: sam.read_sam(write(tmp_path / "t.xlsx", rows), **options)


def with_totals(name, flows=FLOWS):
    rows = [[*row, total] for row, total in zip(plain(flows), [name, *flows.sum(axis=1)], strict=True)]
    return [*rows, [name, *flows.sum(axis=0), flows.sum()]]


@pytest.mark.parametrize("seed", range(150))
def test_random_layouts(tmp_path, seed):
    laid = lay_out(seed)
    width = max(map(len, laid.rows))
    rows = [row + [None] * (width - len(row)) for row in laid.rows]
    table = sam.read_sam(write(tmp_path / ("t.csv" if seed % 3 else "t.xlsx"), rows))
    np.testing.assert_allclose(table.flows, laid.flows, err_msg=str(laid.choices))


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "codes", [["01", "02", "NA", "1.10"], ["1.1", "1.10", "01", "1"], ["C", "I", "G", "X"]]
)
def test_codes_stay_text(tmp_path, suffix, codes):
    assert list(sam.read_sam(write(tmp_path / f"t.{suffix}", plain(labels=codes))).accounts) == codes


def test_two_spellings_are_one_account_with_a_note(read):
    rows = plain(labels=[101, "Agr ", "hh", "gov"])
    rows[0][1:3] = ["0101", "agr"]
    table = read(rows)
    assert list(table.accounts) == ["0101", "Agr", "hh", "gov"]
    assert "'101' / '0101', 'Agr' / 'agr'" in table.source.notes[0]


@pytest.mark.parametrize("name", ["Total", "Ukupno", None])
def test_totals_under_any_name_are_kept_aside(read, name):
    table = read(with_totals(name))
    np.testing.assert_array_equal(table.flows, FLOWS)
    np.testing.assert_array_equal(table.printed_receipts, FLOWS.sum(axis=1))
    np.testing.assert_array_equal(table.printed_outlays, FLOWS.sum(axis=0))


@pytest.mark.parametrize("place", [1, 3])
def test_an_account_with_total_in_its_name_stays(read, place):
    labels = [*LABELS[:place], "Total factor income", *LABELS[place + 1 :]]
    assert list(read(plain(labels=labels)).accounts) == labels


def test_totals_that_are_out_of_date_are_still_totals(read):
    rows = with_totals("Total")
    rows[1][2] *= 10
    assert read(rows).printed_receipts["agr"] == 1100


def test_an_empty_first_account_under_two_header_rows(text_file):
    table = sam.read_sam(text_file(",,G,G,H,H\n,,z,a,b,c\nG,z,,,,\nG,a,,0,60,40\nH,b,,104,0,0\nH,c,,0,38,0"))
    assert list(table.accounts) == ["z", "a", "b", "c"]
    assert table.source.address("a", "b") == "E4"


def test_levels_are_joined_only_where_one_is_not_unique(read):
    def two_levels(inner):
        outer = ["act", "act", "com", "com"]
        return [
            [group, *row]
            for group, row in zip([None] * 2 + outer, [[None, *outer], *plain(labels=inner)], strict=True)
        ]

    assert list(read(two_levels(LABELS)).accounts) == LABELS
    assert list(read(two_levels(["a", "m", "a", "m"])).accounts) == ["act.a", "act.m", "com.a", "com.m"]


def test_descriptions_groups_title_and_unit(read):
    sides = [
        ("Group", "Name"),
        ("Firms", "Farming"),
        (None, "Factories"),
        ("People", "Homes"),
        (None, "State"),
    ]
    rows = [[*side, *row] for side, row in zip(sides, plain(), strict=True)]
    table = read([["SAM for Ruritania, in millions of crowns"], [], *rows, [], ["Source: the ministry"]])
    assert table.descriptions.tolist() == ["Farming", "Factories", "Homes", "State"]
    assert table.groups.tolist() == ["Firms", "Firms", "People", "People"]
    assert (table.source.title, table.unit) == (
        "SAM for Ruritania, in millions of crowns",
        "millions of crowns",
    )
    assert "1 cell below, in A9" in table.source.set_aside


def test_columns_in_another_order_are_matched_by_label(read):
    np.testing.assert_array_equal(read([[row[k] for k in (0, 3, 1, 4, 2)] for row in plain()]).flows, FLOWS)


def test_a_few_accounts_are_paired_by_position(read):
    rows = plain(labels=["agr", "man", "hh", "sav"])
    rows[0][-1] = "inv"
    table = read(rows)
    np.testing.assert_array_equal(table.flows, FLOWS)
    assert "paired by position: 'sav' / 'inv'" in table.source.notes[0]


def test_a_pairing_that_the_sums_do_not_bear_out_is_warned_of(read):
    flows = FLOWS.copy()
    flows[0, 3] = 90_000
    rows = plain(flows)
    rows[0][-1] = "state"
    with pytest.warns(sam.SamWarning, match="paired by position: 'gov' / 'state'"):
        np.testing.assert_array_equal(read(rows).flows, flows)


def test_a_word_in_the_first_cell_swallows_no_column(text_file):
    with pytest.warns(sam.SamWarning, match="B2 holds 'about 5'"):
        table = sam.read_table(
            text_file("good,farms,mills,Remarks\ngrain,about 5,80,ok\nflour,2,0,new\nhay,1,3,ok")
        )
    assert list(table.columns) == ["farms", "mills"]


def test_numbered_rows_under_bare_numbers(read):
    rows = plain(FLOWS * [1, 2, 1, 3], [f"{k}. {label}" for k, label in enumerate(LABELS, start=1)])
    rows[0][1:] = [1, 2, 3, 4]
    np.testing.assert_array_equal(read(rows).flows, FLOWS * [1, 2, 1, 3])


def test_a_misspelt_label_out_of_place_is_an_error(text_file):
    text = ",homse,act,com,gov\nact,35,0,60,10\ncom,0,100,0,5\nhomes,0,0,38,4\ngov,-2,8,6,0"
    with pytest.raises(sam.ReadError, match=r"row 4 \(homes\) and column B \(homse\) have no partner"):
        sam.read_sam(text_file(text))


@pytest.mark.parametrize("rows", [[row[1:] for row in plain()], plain()[1:]])
def test_labels_on_one_side_only(read, rows):
    with pytest.warns(sam.SamWarning, match="have no labels"):
        table = read(rows)
    assert list(table.accounts) == LABELS
    np.testing.assert_array_equal(table.flows, FLOWS)


def test_numbers_without_labels_need_their_range(read):
    with pytest.raises(sam.ReadError, match="--cells"):
        read(FLOWS.tolist())
    assert list(read(FLOWS.tolist(), cells="A1:D4").accounts) == ["1", "2", "3", "4"]


def test_a_repeated_label_names_both_places(read):
    rows = plain()
    rows[3][0] = "man"
    with pytest.raises(sam.ReadError, match="A3 and A4 both hold the label 'man'"):
        read(rows)


def test_a_row_that_is_left_out_is_warned_of(read):
    with pytest.warns(sam.SamWarning, match=r"Row 6 \(jobs\) has numbers and touches the table"):
        np.testing.assert_array_equal(read([*plain(), ["jobs", 7000, 9000, 0, 300]]).flows, FLOWS)


def test_several_tables_are_listed_with_flags_that_work(tmp_path):
    path = write(
        tmp_path / "t.xlsx", **{"Old year": plain(), "New": [*plain(2 * FLOWS), [], *plain(3 * FLOWS)]}
    )
    with pytest.raises(sam.ReadError) as error:
        sam.read_sam(path)
    for flags in (
        '--sheet "Old year" --cells B2:E5',
        "--sheet New --cells B2:E5",
        "--sheet New --cells B8:E11",
    ):
        assert flags in str(error.value)
    np.testing.assert_array_equal(sam.read_sam(path, sheet="New", cells="B8:E11").flows, 3 * FLOWS)
    np.testing.assert_array_equal(sam.read_sam(path, sheet="old year").flows, FLOWS)


def test_coefficients_and_notes_do_not_compete_with_the_sam(tmp_path):
    shares = plain(FLOWS / FLOWS.sum(axis=0))
    table = sam.read_sam(write(tmp_path / "t.xlsx", Cover=[["Read me"]], Shares=shares, Flows=plain()))
    assert table.source.sheet == "Flows"
    assert "another table at --sheet Shares --cells B2:E5" in table.source.set_aside


def test_a_faulty_table_is_not_passed_over_for_another(tmp_path):
    rows = plain()
    rows[1][2] = "#REF!"
    with pytest.raises(sam.ReadError, match="2 tables"):
        sam.read_sam(write(tmp_path / "t.xlsx", New=rows, Old=plain()))


@pytest.mark.parametrize("cells", ["B2:E5", "$b$2:$e$5", "A1:E5", "B2:F6"])
def test_a_range_may_take_in_labels_or_totals(read, cells):
    table = read(with_totals("Total"), cells=cells)
    np.testing.assert_array_equal(table.flows, FLOWS)
    np.testing.assert_array_equal(table.printed_receipts, FLOWS.sum(axis=1))


@pytest.mark.parametrize(
    ("cells", "message"), [("B2-E5", "not a range"), ("K20:M22", "no numbers in K20:M22")]
)
def test_wrong_ranges(read, cells, message):
    with pytest.raises(sam.ReadError, match=message):
        read(plain(), cells=cells)


@pytest.mark.parametrize("cells", [None, "B2:E5"])
def test_labels_on_the_right(read, cells):
    table = read([row[::-1] for row in with_totals("Total")], cells=cells)
    np.testing.assert_array_equal(table.flows, FLOWS)
    assert (table.source.cells, table.source.address("agr", "man")) == ("B2:E5", "D2")


def test_dashes_under_the_header_are_no_row(read):
    header, *rows = with_totals("Total")
    np.testing.assert_array_equal(read([header, [None, *"-----"], *rows]).flows, FLOWS)


def test_years_under_one_word(text_file):
    table = sam.read_table(text_file("Good,Tonnes,,\n,2019,2020,2021\ngrain,5,80,7\nflour,2,0,41\n"))
    assert table.to_dict("list") == {"2019": [5, 2], "2020": [80, 0], "2021": [7, 41]}


def test_a_rectangular_table(text_file):
    path = text_file(
        "Use table (€ million),,,,,\nCode,Product,farms,mills,shops,Total\n"
        "01,Grain,5,80,-,85\n02,Flour,2,,41,43\n,Total,7,80,41,128\n"
    )
    table = sam.read_table(path)
    assert table.to_dict("split") == {
        "index": ["01", "02"],
        "columns": ["farms", "mills", "shops"],
        "data": [[5, 80, 0], [2, 0, 41]],
    }
    assert table.attrs["descriptions"] == {"01": "Grain", "02": "Flour"}
    assert table.attrs["row_totals"] == {"01": 85, "02": 43}
    assert table.attrs["unit"] == "€ million"
    with pytest.raises(sam.ReadError, match="read_table"), warnings.catch_warnings(action="ignore"):
        sam.read_sam(path)
