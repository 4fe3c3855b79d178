"""A large worksheet is read some rows at a time, and gives exactly the grid that reading it whole does."""

import random
import re
import zipfile

import numpy as np
import pytest
import xlsxwriter

import sam
from sam.files.formats import read_grids, xlsx


def workbook(path, seed, told=True):
    rng = random.Random(seed)
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Notes").write(2, 2, "small")
        sheet, percent = book.add_worksheet("Large"), book.add_format({"num_format": "0%"})
        sheet.merge_range(1, 1, 1, 4, "Title")
        sheet.write_formula(2, 1, "=1+1", None, 2 * told)
        for row in sorted(rng.sample(range(3, 400), 150)):
            for column in rng.sample(range(1, 12 + row // 20), 10):
                if (chance := rng.random()) < 0.03:
                    sheet.write_formula(
                        row, column, "=B3-2", None, rng.choice([0, "#DIV/0!", 4.5] if told else [0])
                    )
                else:
                    value = rng.choice(["a", "-", "1,5", " ", None, True]) if chance < 0.3 else rng.random()
                    sheet.write(row, column, value, percent if rng.random() < 0.1 else None)
        book.add_worksheet("After").write(0, 0, 1)
    return path


def edited(path, change):
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    parts["xl/worksheets/sheet2.xml"] = change(parts["xl/worksheets/sheet2.xml"])
    with zipfile.ZipFile(path, "w") as book:
        for name, data in parts.items():
            book.writestr(name, data)
    return path


def assert_same_in_pieces(path, monkeypatch):
    """Returns whether the large sheet was put together from pieces."""
    whole, joined, join = list(read_grids(path, None, None, percents=True)), [], xlsx.one_under_another
    monkeypatch.setattr(xlsx, "_PIECE", 1)
    monkeypatch.setattr(xlsx, "one_under_another", lambda grids: joined.append(join(grids)) or joined[-1])
    for ours, theirs in zip(read_grids(path, None, None, percents=True), whole, strict=True):
        for name in ("rows", "columns", "kinds", "point", "comma"):
            np.testing.assert_array_equal(getattr(ours, name), getattr(theirs, name), name, strict=True)
        for name in ("sheet", "merges", "hidden", "percents", "unsure"):
            assert getattr(ours, name) == getattr(theirs, name)
        assert all(ours.label(*at) == theirs.label(*at) for at in np.ndindex(ours.kinds.shape))
    return any(joined)


@pytest.mark.parametrize("seed", range(5))
def test_pieces_give_the_whole_grid(tmp_path, monkeypatch, seed):
    assert assert_same_in_pieces(workbook(tmp_path / "t.xlsx", seed), monkeypatch)


def test_formulas_with_no_results_are_judged_over_the_whole_sheet(tmp_path, monkeypatch):
    assert not assert_same_in_pieces(workbook(tmp_path / "t.xlsx", 0, told=False), monkeypatch)


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(rb' r="[A-Z]*3\d\d"', b"", xml),
        lambda xml: xml.replace(b"</row>", b"</row><!-- </row> -->"),
        lambda xml: re.sub(rb'r="([A-Z]*)(3\d)"', rb'r="\g<1>7\2"', xml),
    ],
    ids=["no addresses", "comments", "rows out of order"],
)
def test_an_unusual_sheet_is_read_whole(tmp_path, monkeypatch, change):
    assert not assert_same_in_pieces(edited(workbook(tmp_path / "t.xlsx", 0), change), monkeypatch)


def test_a_sheet_that_is_cut_short_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "_PIECE", 1)
    path = edited(workbook(tmp_path / "t.xlsx", 0), lambda xml: xml[: xml.rindex(b"<row")])
    with pytest.raises(sam.ReadError, match="cut short"):
        sam.read_table(path)
