"""What reaches the terminal when things go wrong, or when labels hold control characters."""

import os
import re
import subprocess
import sys
import warnings

import pandas as pd
import pytest

import sam
from sam.cli import app
from tests.conftest import ROOT
from tests.tables import FLOWS, plain, write

CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]")
LABELS = ["\x1b[31ma", "b\x07\x08", "c\x9b2J\r", "\u202ed"]


def failing(error):
    def fail(*_, **__):
        warnings.warn("so far", sam.SamWarning, stacklevel=1)
        raise error

    return fail


@pytest.mark.parametrize("name", [x.name or x.callback.__name__ for x in app.registered_commands])
def test_an_unforeseen_failure_takes_one_line(run, monkeypatch, name):
    monkeypatch.setattr("sam.cli.delivery.showing", failing(IndexError("two\nlines")))
    with pytest.warns(sam.SamWarning):
        result = run(
            name, "t.csv", *["a", "b=1"] * (name == "split"), *["--make", "m"] * (name == "symmetric")
        )
    assert result.exit_code == 2 and not result.stdout
    assert re.fullmatch(r"Error: .*IndexError: two lines.*our fault.*--debug\.\n", result.stderr)


def test_its_details_and_its_json(run, monkeypatch, tmp_path):
    monkeypatch.setattr(sam, "check", failing(KeyError("x")))
    result = run("check", write(tmp_path / "t.csv", plain()), "--json", "--debug")
    assert result.exit_code == 2 and "Traceback" in result.stderr and "in fail" in result.stderr
    assert result.json["error"]["kind"] == "InternalError" and result.json["warnings"] == ["so far"]


@pytest.mark.parametrize(("error", "status"), [(KeyboardInterrupt(), 130), (MemoryError(), 2)])
def test_what_is_not_our_fault(run, monkeypatch, tmp_path, error, status):
    monkeypatch.setattr(sam, "check", failing(error))
    result = run("check", write(tmp_path / "t.csv", plain()))
    assert result.exit_code == status and "fault" not in result.stderr


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_broken_pipe_changes_neither_the_status_nor_the_files(tmp_path, flags):
    reading, writing = os.pipe()
    os.close(reading)
    command = ["-m", "sam", "round", write(tmp_path / "t.csv", plain()), "-o", tmp_path / "out.csv", *flags]
    done = subprocess.run(
        [sys.executable, *command], stdout=writing, stderr=subprocess.PIPE, cwd=ROOT, check=False
    )
    os.close(writing)
    assert done.returncode == 0 and b"Error" not in done.stderr and (tmp_path / "out.csv").exists()


@pytest.mark.parametrize("suffix", ["parquet", "nc", "csv"])
def test_no_control_character_reaches_the_terminal(run, suffix):
    flows = pd.DataFrame(FLOWS, LABELS, LABELS, dtype=float)
    flows.iloc[0, 1] += 40
    flows.iloc[2, 3] = -1
    sam.write_table(sam.SAM(flows, unit="m\x1b[0m"), file := f"t.{suffix}")
    for name, *flags in (
        ["check", "--all"],
        ["check", "--json"],
        ["check", "--sheet", "\x1b[2J"],
        ["balance"],
        ["multipliers"],
        ["multipliers", "--exogenous", "nobody"],
        ["multipliers", "--balance", "--exogenous", LABELS[3]],
        ["round"],
    ):
        result = run(name, file, *flags)
        assert result.output and not CONTROL.search(result.output)


def test_nor_from_python():
    table = sam.SAM(pd.DataFrame(FLOWS, LABELS, LABELS).add([0, 9, 0, 0]), unit="\x1b")
    balanced = sam.balance(table)
    shown = [table, sam.check(table), balanced, sam.multipliers(balanced.table, exogenous=LABELS[3:])]
    assert not CONTROL.search("".join(map(repr, shown)))
    assert str(sam.LabelError(LABELS[0])) == str(sam.SamWarning(LABELS[0])) == r"\x1b[31ma"
