"""Every public name has a numpydoc docstring, whose example runs beside the bundled tables."""

import doctest
import inspect
import shutil

import pytest

import sam
from tests.conftest import ROOT

NAMES = [x for x in sam.__all__ if not (inspect.isclass(y := getattr(sam, x)) and issubclass(y, Exception))]


@pytest.mark.parametrize("name", NAMES)
def test_the_docstring_is_whole_and_its_example_runs(name, monkeypatch, tmp_path):
    item = getattr(sam, name)
    text = inspect.getdoc(item)
    for section in ("Parameters", *["Returns"] * (not inspect.isclass(item)), "Examples"):
        assert f"\n{section}\n{'-' * len(section)}\n" in text
    entries = [line.partition(" : ")[0] for line in text.splitlines() if " : " in line]
    listed = {x.strip(" *") for entry in entries for x in entry.split(",")}
    assert set(inspect.signature(item).parameters) <= listed

    shutil.copytree(ROOT / "tables", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    for test in doctest.DocTestFinder().find(item, name, globs={"sam": sam}):
        runner.run(test)
    assert runner.tries and not runner.failures
