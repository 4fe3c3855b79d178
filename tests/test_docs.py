import re
import runpy
import shlex
import shutil

import pytest

from sam.dynamics.multisector.model_variables import VARIABLES
from sam.growth.cambridge.assumption_catalogue import ITEMS
from tests.conftest import ROOT


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.name)
def test_examples_run(script, capsys, monkeypatch, request, tmp_path):
    monkeypatch.chdir(tmp_path)
    folder = [str(request.getfixturevalue("data"))] if "FOLDER" in script.read_text(encoding="utf-8") else []
    monkeypatch.setattr("sys.argv", [str(script), *folder])
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out


PAGES = ["README.md", *(f"docs/{path.name}" for path in sorted((ROOT / "docs").glob("*.md")))]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")])
def test_the_commands_work(run, page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines() if line.startswith("sam "))
    for line in lines:
        result = run(*shlex.split(line, comments=True)[1:])
        assert result.exit_code == line.startswith("sam check britain-1962-draft"), result.stderr


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", (ROOT / page).read_text(encoding="utf-8")):
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.exists(), file
        headings = (
            re.findall("^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE) if anchor else [""]
        )
        assert anchor in (re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings), anchor


def test_the_manuals_pictures_and_large_tables_work(monkeypatch, tmp_path):
    shutil.copytree(ROOT / "tables", tmp_path / "tables")
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in (*blocks("docs/reports.md", "python"), *blocks("docs/large-tables.md", "python")):
        exec(block, names)
    names["plt"].close("all")
    assert len(names["ax"].patches) == 10 and names["output"].sum() == pytest.approx(200)


def test_the_readmes_python_works(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(blocks("README.md", "python")[0], names)
    assert names["flows"].sum(axis=1).to_numpy() == pytest.approx(names["flows"].sum(axis=0).to_numpy())


@pytest.mark.parametrize("page", ["docs/knowledge.md", "docs/ras.md"])
def test_the_manuals_python_works(monkeypatch, page):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(blocks(page, "python")[0], names)
    assert names["result"].residual < 1e-10


@pytest.mark.parametrize("page", ["docs/input-output.md", "docs/sam-multipliers.md"])
def test_the_manuals_multipliers_work(monkeypatch, page):
    monkeypatch.chdir(ROOT)
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert (names["result"].totals > 0).all()


def test_the_manuals_projection_works(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    for block in blocks("docs/projecting.md", "python"):
        exec(block, names)
    assert names["result"].coefficients["buildings"].sum() == pytest.approx(0.6)
    assert names["whole"].output.to_numpy() == pytest.approx(names["new"].output.to_numpy())


@pytest.mark.parametrize("page", ["docs/growth.md", "docs/transition.md"])
def test_the_manuals_growth_model_works(monkeypatch, page):
    monkeypatch.chdir(ROOT)
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert names["result"].residual < 1e-9


def test_the_manual_lists_every_assumption():
    page = (ROOT / "docs/growth.md").read_text(encoding="utf-8")
    assert [name for name in ITEMS if f"`{name.replace('_', ' ')}`" not in page] == []


def test_the_manual_lists_every_variable_of_the_ready_model():
    page = (ROOT / "docs/simulation.md").read_text(encoding="utf-8")
    assert [name for name in VARIABLES if f"`{name}`" not in page] == []


def test_the_manuals_simulations_work(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    for block in (*blocks("docs/simulation.md", "python"), *blocks("docs/policy.md", "python")):
        exec(block, names)
    assert (names["effects"]["gdp"] > 0).all() and names["careful"].loss > names["policy"].loss


def test_the_manuals_steady_state_works(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    for block in blocks("docs/growth-parts.md", "python"):
        exec(block, names)
    assert names["state"].residual < 1e-10
