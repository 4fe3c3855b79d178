"""Every command gives the same figures however its input was saved."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sam
from tests.conftest import ROOT
from tests.files.test_sheets import ROUGH, SHEETS
from tests.resaving import (
    HABITS,
    needs_libreoffice,
    save_by_libreoffice,
    save_inline,
    save_text,
    save_xls,
    save_xlsx,
    sheets_of,
    with_commas,
)
from tests.tables import FLOWS, plain

TABLES = ROOT / "tables"
GROUPS = [["Account", "Group"], ["agr", "firms"], ["man", "firms"], ["hh", "homes"], ["gov", "state"]]
TOTALS = [["Account", "Total"], ["agr", 1200.5], ["man", 1100], ["hh", 450.25], ["gov", 250]]
SHOCKS = [["Account", "boom", "bust"], ["agr", 10.5, -3], ["hh", 2, -1.25]]


@cache
def bundled(name):
    return sheets_of(TABLES / f"{name}.xlsx")


# The command, its workbook, and its other arguments.
CALLS = {
    "check": (lambda: bundled("britain-1962-draft"), ""),
    "balance": (lambda: {"SAM": plain(ROUGH), **SHEETS}, "--method least-squares"),
    "ras": (lambda: {"Table": plain(ROUGH), "Totals": TOTALS}, "--row-totals Totals --column-totals Totals"),
    "round": (lambda: {"SAM": plain(FLOWS / 8)}, ""),
    "aggregate": (lambda: {"SAM": plain(FLOWS / 8), "Account groups": GROUPS}, ""),
    "split": (lambda: {"SAM": plain(FLOWS / 8)}, "hh rural=0.25 urban=0.75"),
    "multipliers": (lambda: {"SAM": plain(FLOWS / 8), "Shocks": SHOCKS}, "--exogenous gov --shock Shocks"),
    "symmetric": (lambda: bundled("island"), "--make Make --domestic"),
    "project": (lambda: bundled("island-years"), "--year 2032 --damping 0.5"),
    "grow": (lambda: bundled("growth"), "--scenario faster"),
    "transition": (lambda: bundled("growth"), ""),
    "simulate": (lambda: bundled("growth"), "--year 1963"),
}
_plainly = {}


def figures(data):
    if isinstance(data, dict):
        return figures(
            [x for key, x in data.items() if key not in ("residual", "iterations", "rows", "columns")]
        )
    if isinstance(data, list):
        return [x for item in data for x in figures(item)]
    return [data] if isinstance(data, int | float) else []


def outcome(run, command, path, *more):
    result = run(command, path, *(more or CALLS[command][1].split()), "--json")
    assert result.exit_code == (command == "check"), result.stderr
    return figures(result.json)


def expected(run, command):
    if command not in _plainly:
        _plainly[command] = outcome(run, command, save_xlsx(Path("plain"), CALLS[command][0]()))
        assert len(_plainly[command]) > 9
    return pytest.approx(_plainly[command], rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("command", CALLS)
@pytest.mark.slow
def test_habits_of_typing(run, command, habit):
    path = save_xlsx(Path("book"), HABITS[habit](CALLS[command][0]()))
    if (command, habit) == ("balance", "empty rows"):
        # An empty row parts a line with no name from the constraint that it may belong to.
        result = run(command, path)
        assert result.exit_code == 2 and "A9: this line has no name" in result.stderr
    else:
        assert outcome(run, command, path) == expected(run, command)


@pytest.mark.parametrize("save", [save_xls, save_inline])
@pytest.mark.parametrize("command", CALLS)
def test_other_writers(run, command, save):
    assert outcome(run, command, save(Path("book"), CALLS[command][0]())) == expected(run, command)


@pytest.mark.parametrize(
    ("encoding", "separator", "end"),
    [("utf-8-sig", ",", "\r\n"), ("cp1252", ";", "\r\n"), ("utf-16", "\t", "\r\n"), ("utf-8", "|", "\r")],
)
@pytest.mark.parametrize(
    ("command", "arguments"),
    [
        (
            "balance",
            ["SAM", "--method", "least-squares", *(x for name in SHEETS for x in ("--knowledge", name))],
        ),
        ("ras", ["Table", "--row-totals", "Totals", "--column-totals", "Totals"]),
        ("aggregate", ["SAM", "--concordance", "Account groups"]),
        ("multipliers", ["SAM", "--exogenous", "gov", "--shock", "Shocks"]),
    ],
)
def test_a_text_file_for_each_sheet(run, command, arguments, encoding, separator, end):
    book = CALLS[command][0]()
    book = HABITS["a title"](book if separator == "," else with_commas(book))
    files = {name: save_text(Path(name), rows, encoding, separator, end) for name, rows in book.items()}
    assert outcome(run, command, *(files.get(x, x) for x in arguments)) == expected(run, command)


@needs_libreoffice
@pytest.mark.parametrize("kind", ["ods", "xlsx"])
@pytest.mark.slow
def test_saved_by_libreoffice(run, tmp_path, kind):
    files = [save_xlsx(Path(command), book()) for command, (book, _) in CALLS.items()]
    save_by_libreoffice(files, kind, tmp_path)
    for command in CALLS:
        assert outcome(run, command, f"new/{command}.{kind}") == expected(run, command), command


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_line_of_level_names_from_pandas_is_no_row(tmp_path, suffix):
    """The first and third columns hold the same figures, as a list of numbered accounts would."""
    index = pd.MultiIndex.from_product([["N", "S"], ["a", "b"]], names=["region", "sector"])
    flows = pd.DataFrame([[30, 30, 12, 0], [30, 70, 9, 30], [12, 9, 30, 30], [0, 30, 30, 70]], index, index)
    table = flows.copy()
    table["N", "Households"] = demand = [50, 60, 70, 80]
    table.loc[("All", "Value added"), :] = [*demand, 0]

    def saved(frame):
        getattr(frame, "to_csv" if suffix == "csv" else "to_excel")(path := tmp_path / f"t.{suffix}")
        return path

    np.testing.assert_array_equal(sam.read_sam(saved(flows)).flows, flows)
    np.testing.assert_array_equal(sam.read_table(saved(table)), table)
    np.testing.assert_array_equal(sam.read_input_output(saved(table)).to_frame(), table)
