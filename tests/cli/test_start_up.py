"""A short command loads only what it uses, and makes a grid of each sheet once."""

import subprocess
import sys

import pytest

from sam.files.formats import calamine
from sam.files.read.bundled import bundled_tables

TABLES = bundled_tables()[0].path.parent
SLOW = {"clarabel", "dask", "jinja2", "matplotlib", "openpyxl", "xarray", "xlrd"} | {
    f"scipy.{part}" for part in ("linalg", "ndimage", "optimize", "sparse", "special")
}
LISTING = """
import atexit, sys
from sam.cli import main
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
main()
"""


@pytest.mark.parametrize(
    ("arguments", "spared"),
    [
        (["--help"], {"numpy", "pandas"}),
        (["check", "britain-1962.csv"], {"python_calamine", "sam.analysis", "sam.files.detect.input_output"}),
        (["multipliers", "island.xlsx", "--sheet", "Use", "--make", "Make"], {"sam.growth", "sam.dynamics"}),
    ],
)
def test_a_short_command_loads_no_slow_library(arguments, spared):
    named = [str(TABLES / x) if "." in x else x for x in arguments]
    done = subprocess.run([sys.executable, "-c", LISTING, *named], capture_output=True, text=True, check=True)
    loaded = set(done.stderr.split())
    assert "sam.cli" in loaded
    assert not loaded & (SLOW | spared)


def test_trying_each_kind_of_table_opens_the_sheets_once(run, monkeypatch):
    opened, build = [], calamine.build_grid
    monkeypatch.setattr(calamine, "build_grid", lambda *given: opened.append(given[-1]) or build(*given))
    assert run("check", TABLES / "island.xlsx").exit_code == 0
    assert opened.count("Use") == opened.count("Make") == 1
