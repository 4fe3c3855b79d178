"""Every command and flag that a message suggests works when it is pasted into a shell.

The files lie in another folder, and their names, sheets and labels need quoting.
"""

import re
import shutil
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.suggestions import OPTIONS, suggested
from tests.tables import write

FOLDER = "my tables"
NAMES = ["fish & chips", "Bob's mills", "$ homes"]


def square(cells, names=NAMES):
    return [[None, *names], *([name, *row] for name, row in zip(names, cells, strict=True))]


SAM = square([[0, 50, 30], [80, 0, 0], [0, 30, 0]])
OTHER = square([[0, 70, 20], [90, 0, 0], [0, 20, 0]])
DRAFT = square([[0, 53, 30], [60, 0, 20], [20, 36, 0]])
SECTORS = [None, "farms", "mills", "Households", "Exports"]
WAGES = ["Wages", 70, 100, 0, 0]
TABLE = [SECTORS, ["farms", 10, 60, 20, 10], ["mills", 20, 40, 110, 30], WAGES]
LATER = [SECTORS, ["farms", 15, 60, 25, 10], ["mills", 20, 50, 120, 30], ["Wages", 75, 110, 0, 0]]
GAPS = [*TABLE[:3], ["Wages", 62, 100, 0, 0]]
IMPORTING = [[*SECTORS, "Imports"], ["farms", 10, 60, 40, 10, -20], ["mills", 20, 40, 140, 30, -30], WAGES]
MAKE = [[None, "food", "goods", "fuel"], ["farms", 90, 10, 0], ["mills", 0, 170, 30]]
USE = [SECTORS, ["food", 10, 60, 15, 5], ["goods", 15, 30, 120, 15], ["fuel", 5, 10, 10, 5], WAGES]
USE_2 = [SECTORS, ["food", 15, 60, 10, 5], *USE[2:4], ["Wages", 65, 100, 0, 0]]
LONG = [["Land", "Row", "Column", "Value"]] + [
    [land, row[0], column, x]
    for land, table in (("the north", SAM), ("Côte d'Or", OTHER))
    for row in table[1:]
    for column, x in zip(NAMES, row[1:], strict=True)
]
TOTALS = [[None, "x", "y", "Total"], ["a", 1, 2, 40], ["b", 3, 4, 60], ["Total", 50, 51]]
LIST = [["Sector", "Jobs"], ["farms", 5], ["mills", 7]]

# The call, with its file second; the sheets of each file; and a part of what must be suggested.
CASES = {
    "two sheets": ("check t.xlsx", {"t.xlsx": {"Bob's $1": SAM, 'the "new" one': OTHER}}, "--sheet"),
    "two on a sheet": ("check t.csv", {"t.csv": [*SAM, [], [], *OTHER]}, "--cells"),
    "a rival with a fault": (
        "check t.xlsx",
        {"t.xlsx": {"A": SAM, "B": OTHER, "C": square([[0, 5, 3], [8, 0, 0], [0, 3, 0]], "aab")}},
        "--sheet",
    ),
    "long": ("check t.csv", {"t.csv": LONG}, "--where"),
    "decimal mark": (
        "check t.tsv",
        {"t.tsv": square([[0, "1,250", 0], ["1,250", 0, 0], [0, 0, 0]])},
        "--decimal",
    ),
    "gaps in a table": ("multipliers t.csv", {"t.csv": GAPS}, "--balance"),
    "gaps found by check": ("check t.csv", {"t.csv": GAPS}, "balance"),
    "gaps in a pair": (
        "check u.csv --make m.csv",
        {"u.csv": [*USE[:4], ["Wages", 62, 100, 0, 0]], "m.csv": MAKE},
        "balance",
    ),
    "imports": ("multipliers t.csv", {"t.csv": IMPORTING}, "--domestic"),
    "a table for a SAM": ("round t.csv", {"t.csv": TABLE}, "multipliers"),
    "two tables": ("multipliers t.xlsx", {"t.xlsx": {"in 2010": TABLE, "it's new": LATER}}, "--sheet"),
    "a pair": ("round t.xlsx", {"t.xlsx": {"Use": USE, "Bob's make": MAKE}}, "--make"),
    "two pairs": (
        "multipliers u.xlsx --make m.xlsx",
        {"u.xlsx": {"use 1": USE, "use 2": USE_2}, "m.xlsx": {"Bob's make": MAKE}},
        "--make",
    ),
    "sums differ": ("ras t.csv", {"t.csv": TOTALS}, "--rescale"),
    "cells vanish": (
        "ras t.csv",
        {"t.csv": [TOTALS[0], ["a", 5, 5, 7], ["b", 0, 5, 7], ["Total", 7, 7]]},
        "--allow-zeroing",
    ),
    "no totals": ("balance t.csv --totals file", {"t.csv": DRAFT}, "--totals"),
    "no amount": ("multipliers t.csv --shock Households", {"t.csv": TABLE}, "--shock"),
    "a bad amount": ("multipliers t.csv --shock farms=1,5", {"t.csv": TABLE}, "--shock"),
    "no per cent": ("multipliers t.csv --cost Wages=10", {"t.csv": TABLE}, "--cost"),
    "income alone": ("multipliers t.csv --household-income 200", {"t.csv": TABLE}, "--induced"),
    "two lists": (
        "multipliers t.csv --employment j.xlsx",
        {"t.csv": TABLE, "j.xlsx": {"old": LIST, "Bob's": LIST}},
        "--employment",
    ),
    "a template": ("template t.csv -o k.xlsx", {"t.csv": DRAFT}, "--knowledge"),
    "no growth": ("grow island-sam.csv --base-year 2024", {}, "--gdp-growth"),
    "no year": ("grow island-sam.csv --base-year 2024 --gdp-growth 3%", {}, "--year"),
    "nothing to project": ("project island-years.xlsx", {}, "--backtest"),
    "another unit": (
        "balance t.csv --macro m.csv --concordance g.csv",
        {
            "t.csv": DRAFT,
            "m.csv": square([[130_000, 30_000], [30_000, 0]], ["firms", "people"]),
            "g.csv": [["Account", "Group"], *zip(NAMES, ["firms", "firms", "people"], strict=True)],
        },
        "--macro-scale",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_what_is_suggested_works(run, case):
    words, files, expected = CASES[case]
    (folder := Path(FOLDER)).mkdir()
    for name, rows in files.items():
        write(folder / name, **rows) if isinstance(rows, dict) else write(folder / name, rows)
    if not files:
        shutil.copy(ROOT / "tables" / words.split()[1], folder)
    call = [f"{FOLDER}/{x}" if re.search(r"\.(csv|tsv|xlsx)$", x) else x for x in words.split()]
    first = run(*call)
    pasted = list(suggested(first.output, call))
    assert any(expected in x for x in pasted), first.output
    for mended in pasted:
        result = run(*mended)
        found_gaps = mended[0] == "check" and result.exit_code == 1 and "Error" not in result.stderr
        assert result.exit_code == 0 or found_gaps, (first.output, mended, result.output)


def test_no_message_names_a_flag_that_does_not_exist():
    texts = (path.read_text(encoding="utf-8") for path in (ROOT / "sam").rglob("*.py"))
    named = {flag for text in texts for flag in re.findall(r"(?<![\w-])--[a-z]+(?:-[a-z]+)*(?![\w{-])", text)}
    assert named - {*OPTIONS, "--help", "--version"} == set()
