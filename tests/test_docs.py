"""The manual's commands and Python run, its links lead somewhere, and it leaves nothing out."""

import inspect
import pkgutil
import re
import runpy
import shlex
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import sam
from sam.dynamics.multisector.model_variables import VARIABLES
from sam.growth.cambridge.assumption_catalogue import ITEMS
from tests.conftest import ROOT

PAGES = ["README.md", *(x.relative_to(ROOT).as_posix() for x in sorted((ROOT / "docs").rglob("*.md")))]


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text(page), re.DOTALL)


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.name)
@pytest.mark.slow
def test_examples_run(script, capsys, monkeypatch, request, tmp_path):
    monkeypatch.chdir(tmp_path)
    folder = [str(request.getfixturevalue("data"))] if "FOLDER" in script.read_text(encoding="utf-8") else []
    monkeypatch.setattr("sys.argv", [str(script), *folder])
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")])
@pytest.mark.slow
def test_the_commands_work(run, page):
    for name, content in re.findall(r"`(\w+\.csv)`:\s+```csv\n(.*?)```", text(page), re.DOTALL):
        Path(name).write_text(content, encoding="utf-8")
    lines = (line for block in blocks(page, "sh") for line in block.splitlines() if line.startswith("sam "))
    printed = []
    for line in lines:
        result = run(*shlex.split(line, comments=True)[1:])
        assert result.exit_code == line.startswith("sam check britain-1962-draft"), result.stderr
        printed += result.stdout.split()
    if "tutorials" in page:
        quoted = [" ".join(x.split()) for block in blocks(page, "text") for x in block.splitlines()]
        assert [line for line in quoted if line != "..." and line not in " ".join(printed)] == []


def python_of(page):
    """Run a page's Python, with only the tables that the page tells its reader to copy out."""
    for name in re.findall(r"^sam example ([\w-]+)", text(page), re.MULTILINE):
        shutil.copy(next((ROOT / "tables").glob(f"{name}.*")), ".")
    if page == "README.md":
        shutil.copytree(ROOT / "tables", "tables")
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    if "plt" in names:
        names["plt"].close("all")
    return SimpleNamespace(**names)


def close(actual, expected):
    return np.asarray(actual) == pytest.approx(np.asarray(expected))


def saved(stem):
    page = Path(f"{stem}.html").read_text(encoding="utf-8")
    return "<figure>" in page and not pd.read_excel(f"{stem}.xlsx", engine="calamine").empty


# What must hold of the variables that each page's Python leaves.
OUTCOMES = {
    "README.md": lambda x: close(x.flows.sum(axis=1), x.flows.sum(axis=0)),
    "docs/tutorials/balance.md": lambda x: x.result.residual < 1e-10 and saved("balanced"),
    "docs/tutorials/project.md": lambda x: (
        close(x.updated.flows.sum(), list(x.purchases.values())) and saved("projected")
    ),
    "docs/tutorials/plan.md": lambda x: close(x.result.dataset["gdp"], 1370 * 1.05**10) and saved("plan"),
    "docs/how-to/balancing.md": lambda x: x.result.residual < 1e-10,
    "docs/how-to/checking.md": lambda x: x.result.balanced,
    "docs/how-to/growth-parts.md": lambda x: x.state.residual < 1e-10,
    "docs/how-to/growth.md": lambda x: x.result.residual < 1e-9,
    "docs/how-to/input-output.md": lambda x: sam.check(x.accounts).balanced,
    "docs/how-to/large-tables.md": lambda x: close(x.output.sum(), 200),
    "docs/how-to/multipliers.md": lambda x: (x.impact.totals > 0).all() and (x.result.totals > 0).all(),
    "docs/how-to/policy.md": lambda x: x.careful.loss > x.policy.loss,
    "docs/how-to/projection.md": lambda x: (
        close(x.result.coefficients["buildings"].sum(), 0.6) and close(x.whole.output, x.new.output)
    ),
    "docs/how-to/ras.md": lambda x: x.result.residual < 1e-10,
    "docs/how-to/reshaping.md": lambda x: x.smaller.use.shape == (2, 2),
    "docs/how-to/results.md": lambda x: len(x.ax.patches) == 10,
    "docs/how-to/simulation.md": lambda x: (x.effects["gdp"] > 0).all(),
    "docs/how-to/transition.md": lambda x: x.result.residual < 1e-9,
}


@pytest.mark.parametrize("page", sorted({*OUTCOMES, *(page for page in PAGES if blocks(page, "python"))}))
def test_the_python_works(monkeypatch, tmp_path, page):
    monkeypatch.chdir(tmp_path)
    assert OUTCOMES[page](python_of(page))


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", text(page)):
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.exists(), file
        headings = re.findall("^#+ (.*)", text(target), re.MULTILINE) if anchor else [""]
        assert anchor in (re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings), anchor


def test_the_manual_lists_every_assumption():
    page = text("docs/how-to/growth.md")
    assert [name for name in ITEMS if f"`{name.replace('_', ' ')}`" not in page] == []


def test_the_manual_lists_every_variable_of_the_multisector_model():
    page = text("docs/how-to/simulation.md")
    assert [name for name in VARIABLES if f"`{name}`" not in page] == []


def classes_returned_by(item):
    """The package's classes that a function, or a public method of a class, is annotated to return."""
    members = inspect.getmembers(item, inspect.isroutine) if inspect.isclass(item) else [("call", item)]
    for call in (inspect.unwrap(x) for name, x in members if not name.startswith("_")):
        for name in re.findall(r"\w+", str(getattr(call, "__annotations__", {}).get("return", ""))):
            found = call.__globals__.get(name)
            if inspect.isclass(found) and found.__module__.startswith("sam."):
                yield found


def test_the_api_pages_have_every_public_name_and_result():
    paths = [path for page in PAGES for path in re.findall("^::: (.*)", text(page), re.MULTILINE)]
    assert len(paths) == len(set(paths))
    assert [name for name in sam.__all__ if f"sam.{name}" not in paths] == []
    listed = [pkgutil.resolve_name(path) for path in paths]
    results = {found for item in listed for found in classes_returned_by(item)}
    assert type(sam.ras([[1.0]], [2], [2])) in results
    assert [found for found in results if found not in listed] == []


def test_the_paths_named_for_contributors_exist():
    paths = re.findall(r"`([\w.*-]+/[\w./*-]*)`", text("docs/contributing.md"))
    inside = [path for path in paths if not path.startswith("../")]
    assert inside and [path for path in inside if not any(ROOT.glob(path.rstrip("/")))] == []
