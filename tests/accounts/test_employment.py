"""Rows of jobs: what final users employ themselves counts, and a total counts once."""

import pandas as pd
import pytest

import sam

pytestmark = pytest.mark.filterwarnings("error::sam.errors.SamWarning")
SECTORS = ["a", "b"]
FLOWS = pd.DataFrame([[20, 60], [40, 20]], SECTORS, SECTORS)
DEMAND = pd.DataFrame({"Households": [20, 140]}, SECTORS)
HEAD = ",a,b,Households\na,20,60,20\nb,40,20,140\nWages,40,120,\n"
KINDS = {"Employees": [30, 15], "Self-employed": [20, 5], "Employment": [50, 20]}


def table(rows, roles, **more):
    inputs = pd.DataFrame({"Wages": [40, 120], **rows}, SECTORS).T
    return sam.InputOutput(FLOWS, DEMAND, inputs, roles=roles, **more)


def with_staff():
    roles = {"employment": "Jobs", "labour": "Wages", "households": "Households"}
    return table({"Jobs": [50, 20]}, roles, direct_inputs=pd.DataFrame({"Households": [30]}, ["Jobs"]))


def test_jobs_under_households_count():
    impact = sam.multipliers(with_staff()).impact({"Households": 160})
    assert impact.totals["employment"] == pytest.approx(100) and impact.employment.sum() == pytest.approx(70)
    assert sam.multipliers(with_staff()).impact({"a": 20, "b": 140}).totals["employment"] == pytest.approx(70)
    given = sam.multipliers(table({}, None), employment={"a": 50, "b": 20, "Households": 30})
    assert given.impact({"Households": 80}).totals["employment"] == pytest.approx(50)


def test_they_count_among_induced_effects():
    """Households spend half of their income, so each round is half of the last."""
    model = sam.multipliers(with_staff(), induced=True, household_income=320)
    assert model.impact({"Households": 160}).totals["employment"] == pytest.approx(200)
    assert model.effects["employment"] @ [20, 140] == pytest.approx(70 + 100)


def test_jobs_under_households_in_a_file(run, text_file):
    totals = run(
        "multipliers", text_file(f"{HEAD}Employment,50,20,30\n"), "--shock", "Households=160", "--json"
    )
    found = dict(zip(*(totals.json["impact_totals"][key] for key in ("rows", "values")), strict=True))
    assert found["employment"] == pytest.approx([100])


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("auto", [{}, {"auto": True}])
@pytest.mark.parametrize("named", ["Employment", list(KINDS)])
def test_a_total_of_jobs_counts_once(named, auto, order):
    found = table(dict(list(KINDS.items())[::order]), {"employment": named} | auto)
    assert found.employment.tolist() == [50, 20] and found.value_added.tolist() == [40, 120]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("output", ["", "Output,100,200,\n"])
@pytest.mark.parametrize("named", ["Employment", "Employees,Self-employed", ",".join(KINDS), None])
def test_a_total_of_jobs_in_a_file(run, text_file, named, output, order):
    path = text_file(HEAD + output + "".join([f"{x},{a},{b},\n" for x, (a, b) in KINDS.items()][::order]))
    if named:
        assert sam.read_input_output(path, roles={"employment": named}).employment.tolist() == [50, 20]
    flags = ["--role", f"employment={named}"] * bool(named)
    totals = run("multipliers", path, *flags, "--shock", "Households=160", "--json").json["impact_totals"]
    found = dict(zip(totals["rows"], totals["values"], strict=True))
    assert found.get("employment", None if named else [70]) == pytest.approx([70])
    assert found["value_added"] == pytest.approx([160])
