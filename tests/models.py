import runpy
from functools import cache

import sam
from tests.conftest import ROOT

EXAMPLE = ROOT / "tables" / "growth.xlsx"


@cache
def example():
    return sam.read_model(EXAMPLE)


@cache
def example_parts():
    tables = sam.read_supply_use(EXAMPLE, EXAMPLE, sheet="Use", make_sheet="Make")
    read = {name: sam.read_table(EXAMPLE, sheet=name) for name in ("Capital", "Working stocks")}
    return tables, read["Capital"], read["Working stocks"]


def britain(**assumptions):
    """The example's economy, with none of its assumptions about the future."""
    tables, capital, working = example_parts()
    facts = {"growth": 0.03, "base_year": 1962, "base_growth": 0.03, "visitors": 0.01, "base_duties": 0.05}
    elasticities = dict(zip(tables.roles["households"], (0.5, 1.1, 0.9, 1.7), strict=True))
    facts["employment"] = tables.primary_inputs.loc["pay"] / 0.7
    given = facts | {"elasticities": elasticities, "population_growth": 0.03} | assumptions
    return sam.GrowthModel(tables, capital, working_stocks=working, **given)


@cache
def us(folder):
    return runpy.run_path(str(ROOT / "examples" / "us_growth.py"))["us_model"](
        folder, population_growth=0.018
    )
