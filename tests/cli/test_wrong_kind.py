"""A newcomer's mistakes each get a message that says what to do."""

import os
import shlex
import shutil
import subprocess
import sys
import threading

import pytest

from tests.conftest import ROOT


@pytest.fixture
def here(run, tmp_path):
    shutil.copytree(ROOT / "tables", tmp_path, dirs_exist_ok=True)
    (tmp_path / "results").mkdir()
    return lambda line: run(*shlex.split(line))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("check britain-1962-draft", "did you mean 'britain-1962-draft.xlsx'"),
        ("check britain-1962-draft.xlsx --sheet draf", "did you mean 'Draft'"),
        ("multipliers britain-1962.csv --exogenous gov,world", "did you mean 'government'"),
        ("multipliers britain-1962.csv --exogenous zzz", "own labels: commodities, industries"),
        ("balance britain-1962.csv -o results", "it is a folder"),
        ("balance britain-1962.csv -o page.html", "use --report"),
        ("balance britain-1962.csv --method RAS", "--totals file"),
        ("multipliers britain-1962.csv --induced", "--exogenous"),
        ("multipliers britain-1962.csv --make island.xlsx", "britain-1962.csv looks like a SAM"),
        ("symmetric island.xlsx --make britain-1962-draft.xlsx", "sheet 'Draft' looks like a SAM"),
        ("multipliers island-years.xlsx --sheet 2024 --make island.xlsx", "It needs no --make"),
        ("multipliers island.xlsx", "with --make Make"),
        ("round island.xlsx", "a use table on sheet 'Use'"),
        ("grow britain-1962.csv", "sam example growth"),
        ("project britain-1962.csv --year 2030", "Name each sheet after its year"),
    ],
)
def test_the_message(here, line, words):
    result = here(line)
    assert result.exit_code == 2 and words in result.stderr


def test_an_input_output_table_is_not_taken_for_a_sam_without_a_word(here):
    assert "looks like an input-output table" in here("round island-years.xlsx --sheet 2024").stderr
    assert "looks like an input" not in here("balance britain-1962-draft.xlsx").stderr


def test_a_folder_that_may_not_be_written_in_is_refused_before_the_work(here, monkeypatch):
    monkeypatch.setattr("os.access", lambda *_: False)
    result = here("balance britain-1962.csv -o results/out.xlsx")
    assert "may not write" in result.stderr and not result.stdout


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes here")
def test_a_pipe_is_read_only_once(tmp_path):
    os.mkfifo(pipe := tmp_path / "table.csv")
    threading.Thread(target=pipe.write_text, args=[",a,b\na,0,5\nb,9,0\n"], daemon=True).start()
    command = [sys.executable, "-m", "sam", "check", pipe]
    result = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=60)
    assert "Out of balance in 2 of 2 accounts" in result.stdout
