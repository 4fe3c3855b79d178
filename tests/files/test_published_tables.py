"""Nine publishers' tables, as downloaded, against their manifest."""

import json

import numpy as np
import pytest

import sam

CHOICES = {
    "czso": {},
    "wiod": {"where": {"Year": 2014}},
    "oecd": {},
    "cml": {"sheet": "IO-table 2019 current prices"},
    "bea": {"sheet": "2019"},
    "ibge": {},
    "statssa": {"sheet": "Use Table 2019"},
    "finland": {},
    "eurostat": {},
}


# The OECD's own columns miss their outputs by 0.13%.
@pytest.mark.filterwarnings("ignore:The table is out of balance.*0.13% of output")
@pytest.mark.filterwarnings("ignore:The base year.s gaps are slight")
@pytest.mark.parametrize("publisher", CHOICES)
def test_a_published_table(data, publisher):
    folder, options = data / "published", CHOICES[publisher] | {"roles": "auto"}
    right = next(
        x for x in json.loads((folder / "manifest.json").read_text()) if x["file"].startswith(publisher)
    )
    if "make_file" in right:
        table = sam.read_supply_use(folder / right["make_file"]["file"], folder / right["file"], **options)
        V = table.make.to_numpy()
    else:
        table = sam.read_input_output(folder / right["file"], **options)
        V = np.diag(table.output)
    # Non-residents' purchases are exports too, but the manifest counts only those across the border.
    exports = [x for x in table.roles["exports"] if x != "CONS_NONRES"]
    sums = {
        "flows_sum": table.use.to_numpy().sum(),
        "output_sum": V.sum(),
        "labour_sum": table.primary_inputs.loc[list(table.roles.get("labour", ()))].to_numpy().sum(),
        "exports_sum": table.final_demand[exports].to_numpy().sum(),
    }
    assert len(table.use) == right["n_sectors"]
    assert {k: x for k, x in sums.items() if k in right} == pytest.approx(
        {k: right[k] for k in sums if k in right}
    )
    q, g = (np.where(x == 0, np.inf, x) for x in (V.sum(axis=0), V.sum(axis=1)))
    L = np.linalg.inv(np.eye(len(q)) - table.use.to_numpy() / g @ (V / q))
    as_printed = (V / q @ L).sum(axis=0)[np.isfinite(q)] if "make_file" in right else L.sum(axis=0)
    assert as_printed.mean() == pytest.approx(right["mean_output_multiplier"])
    domestic = right.get("mean_output_multiplier_domestic_estimate", right["mean_output_multiplier"])
    assert sam.multipliers(table).effects["output"].mean() == pytest.approx(domestic, rel=1e-4)
    plan = sam.grow(sam.GrowthModel(table, None, None, gdp_growth=0.03, base_year=2020, year=2030))
    assert float(plan.base.dataset["industry_output"].sum()) == pytest.approx(right["output_sum"], rel=2e-3)
    assert float(plan.dataset["gdp"] / plan.base.dataset["gdp"]) == pytest.approx(1.03**10)


@pytest.mark.slow
def test_the_small_tables_give_their_answers(data, run, monkeypatch):
    if not (folder := data.resolve().parent / "cases" / "tables").is_dir():
        pytest.skip("the small tables are not beside the test data")
    monkeypatch.chdir(folder)
    for case in json.loads((folder / "answers.json").read_text()):
        result, right = (
            run("multipliers", *case["arguments"], "--json").json,
            case["right_output_multipliers"],
        )
        if right is None:
            assert result["error"]["kind"] == "ReadError", case["name"]
        elif case["name"].startswith("12a"):
            # Its answer needs blocks that are in other files.
            assert any("No final demand" in text for text in result["warnings"])
        else:
            assert [row[0] for row in result["table"]["values"]] == pytest.approx(right, abs=2e-6), case[
                "name"
            ]
