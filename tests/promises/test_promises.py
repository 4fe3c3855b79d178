"""Public names, flags and JSON keys never disappear, and stored files go on meaning the same."""

import re
from functools import cache

import numpy as np
import pytest

import sam
from tests.conftest import ROOT
from tests.promises import surface

RECORDED, RESULTS = surface.read(surface.NAMES), surface.read(surface.RESULTS)
names = cache(surface.names)


def lacking(these, among):
    return [f"{owner}: {x}" for owner, items in these.items() for x in items if x not in among.get(owner, ())]


def test_no_name_has_gone_and_no_new_one_is_unrecorded():
    assert lacking(RECORDED, names()) == [], "A released name, its place and its default must stay."
    assert lacking(names(), RECORDED) == [], "Start it with _, or run: python -m tests.promises.surface"


def test_the_reference_has_every_name_and_flag():
    page = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    words = {*re.findall(r"--[\w-]+|\w+", page), "--output", "-o"}
    listed = {
        owner: [re.sub(r"^\d+:|=.*", "", x) for x in items if x != "**"]
        for owner, items in RECORDED.items()
        if not re.match(r"assumptions|variables|plot\(|.*dataset$", owner)
    }
    words |= {word.lower() for word in words}
    assert lacking(listed, dict.fromkeys(listed, words)) == []


@pytest.mark.parametrize("line", RESULTS)
def test_a_stored_file_gives_the_same_keys_and_figures(line):
    then, now = RESULTS[line], surface.result_of(line)
    assert set(then["keys"]) <= set(now["keys"])
    if then["table"]:
        old, new = (result["table"] for result in (then, now))
        rows, columns = ([new[axis].index(x) for x in old[axis]] for axis in ("rows", "columns"))
        values = np.array(new["values"], dtype=float)[np.ix_(rows, columns)]
        # A transition's optimum is flat, so its path is settled only to about the root of the tolerance.
        rtol, atol = (1e-3, 1.0) if line.startswith("transition") else (1e-7, 1e-7)
        np.testing.assert_allclose(values, np.array(old["values"], dtype=float), rtol, atol)


def test_every_stored_file_is_used():
    assert [x.name for x in surface.FILES.iterdir() if not any(x.name in line for line in RESULTS)] == []


@pytest.mark.parametrize("name", ["saved.xlsx", "saved.parquet", "saved.nc"])
def test_a_saved_table_keeps_its_words(name):
    table, draft = (sam.read_sam(surface.FILES / x) for x in (name, "draft.xlsx"))
    assert table.unit == draft.unit == "£ million"
    assert list(table.descriptions) == list(draft.descriptions) and list(table.groups) == list(draft.groups)
