"""`sam.save` writes what the commands write, and takes every kind of result."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

import sam
from tests.conftest import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::sam.SamWarning")
A = pd.DataFrame([[0.2, 0.3], [0.1, 0.4]], ["a", "<b>"], ["a", "<b>"])
LEVELS = pd.MultiIndex.from_tuples([("north", "a"), ("south", "a")])


@pytest.fixture(autouse=True)
def tables(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tables", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def draft():
    return sam.read_sam("britain-1962-draft.xlsx")


def island():
    return sam.read_supply_use("island.xlsx", "island.xlsx", roles="auto")


def plan(**more):
    given = {"gdp_growth": 0.05, "base_year": 2024, "year": 2034} | more
    return sam.GrowthModel(sam.read_sam("island-sam.csv"), None, None, **given)


def projected():
    history = sam.read_series("island-years.xlsx")
    return [sam.project_coefficients(history, 2030), sam.backtest(history, pinned=(0.01, 0.05))]


GROW = "island-sam.csv --year 2034 --gdp-growth 5%"
COMMANDS = {
    "balance britain-1962-draft.xlsx": lambda: sam.balance(draft()),
    "multipliers britain-1962.csv": lambda: sam.multipliers(sam.read_sam("britain-1962.csv")),
    "multipliers island.xlsx --make Make --induced": lambda: [
        sam.multipliers(island(), induced=x) for x in (False, True)
    ],
    "symmetric island.xlsx --make Make": lambda: sam.symmetric_table(island()),
    "project island-years.xlsx --year 2030 --backtest --ignore-sheets": projected,
    f"grow {GROW}": lambda: sam.grow(plan()),
    f"transition {GROW}": lambda: sam.transition(plan()),
    f"simulate {GROW}": lambda: sam.multisector_model(plan()).simulate(range(2024, 2035), scenarios={}),
}


@pytest.mark.parametrize("line", COMMANDS)
def test_python_writes_the_commands_workbook_and_record(run, line):
    record = run(*line.split(), "-o", "command.xlsx", "--json").json
    result = COMMANDS[line]()
    for suffix in ("xlsx", "json", "html"):
        sam.save(result, f"python.{suffix}")
    ours, theirs = (pd.read_excel(f"{x}.xlsx", None, engine="calamine") for x in ("python", "command"))
    assert list(ours) == list(theirs)
    for sheet in set(ours) - {"About"}:
        pd.testing.assert_frame_equal(ours[sheet], theirs[sheet], obj=sheet)
    with open("python.json") as file, open("python.html", encoding="utf-8") as page:  # noqa: PTH123
        saved, html = json.load(file), page.read()
    assert (saved["summary"], saved["table"]) == (record["summary"], record["table"])
    assert saved["summary"][:20] in html


OTHERS = {
    "sam": draft,
    "frame": lambda: A,
    "make and use": island,
    "check": lambda: sam.check(draft()),
    "check of tables": lambda: sam.check(island()),
    "balanced array": lambda: sam.balance(np.array([[0, 5.0], [4, 0]])),
    "levels": lambda: sam.balance(pd.DataFrame([[0, 5.0], [4, 0]], LEVELS, LEVELS)),
    "balanced tables": lambda: sam.balance(island()),
    "ras": lambda: sam.ras(A.to_numpy(), [1, 1], [1, 1]),
    "leontief": lambda: sam.Leontief(A),
    "impact": lambda: [model := sam.multipliers(island()), model.impact({"goods": 10})],
    "impacts": lambda: sam.multipliers(island()).impact(np.ones((4, 2))),
    "prices": lambda: sam.multipliers(island()).cost_push({"wages": 0.1}),
    "decomposition": lambda: sam.multipliers(sam.read_sam("britain-1962.csv")).decompose(),
    "update": lambda: sam.update_coefficients(A.to_numpy(), [10, 10], [5, 5], [4, 6]),
    "projected arrays": lambda: sam.project_coefficients(
        {2000: A.to_numpy(), 2005: 1.1 * A.to_numpy()}, 2010
    ),
    "change": lambda: sam.decompose_change(*list(sam.read_series("island-years.xlsx").values())[-2:]),
    "steady state": lambda: sam.steady_state(A, 2 * A, [1, 1], 0.03),
    "dataset": lambda: sam.grow(plan()).comparison,
    "policy": lambda: sam.optimal_policy(([[[1.0]]], {"y": [0]}), {"y": 1}, {"x": 0}, years=[1]),
}


@pytest.mark.parametrize("name", OTHERS)
def test_every_result_can_be_saved_in_every_format(name, tmp_path):
    result = OTHERS[name]()
    for suffix in ("xlsx", "json", "html", "csv"):
        sam.save(result, f"out.{suffix}")
    assert pd.read_csv("out.csv", index_col=0).select_dtypes("number").size
    assert "About" in pd.read_excel("out.xlsx", None, engine="calamine")
    assert "summary" in json.loads((tmp_path / "out.json").read_text())
    assert "<b>" not in (tmp_path / "out.html").read_text(encoding="utf-8")


def test_a_model_is_saved_with_all_its_assumptions_or_not_at_all():
    model = plan(export_growth={"goods": 0.08}, productivity_growth=0.02).replace(growth=0.04)
    sam.save(model, "model.xlsx")
    assert sam.grow(sam.read_model("model.xlsx")).dataset.identical(sam.grow(model).dataset)
    with pytest.raises(sam.SamError, match="only for a model of"):
        sam.save(model.multiply(exports=2), "model.xlsx")


def test_what_is_refused(tmp_path):
    before = (tmp_path / "britain-1962-draft.xlsx").read_bytes()
    for result, path, words in (
        (sam.balance(draft()), "britain-1962-draft.xlsx", "never overwritten"),
        (sam.multipliers(island()).impact({"goods": 1}), "island.xlsx", "never overwritten"),
        (draft(), "out.docx", "ends in"),
        ("table", "out.xlsx", "nothing that can be saved"),
        ([draft(), draft()], "out.xlsx", "files of their own"),
    ):
        with pytest.raises(sam.SamError, match=words):
            sam.save(result, path)
    assert (tmp_path / "britain-1962-draft.xlsx").read_bytes() == before
