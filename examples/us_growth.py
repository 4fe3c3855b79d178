"""The US economy of 2012, grown to 2022. Give the FOLDER that has BEA's io/ and us/ in it."""

import sys
from pathlib import Path

import pandas as pd

import sam

ROLES = {
    "labour": "V001",
    "taxes": "V002",
    "surplus": "V003",
    "households": "F010",
    "investment": ["F02E", "F02S", "F02N"],
    "consumer-capital": "F02R",
    "government": ["F06C", "F07C", "F10C"],
    "government-capital": [f"F{who}{asset}" for who in ("06", "07", "10") for asset in "SEN"],
    "stocks": "F030",
    "exports": "F040",
    "imports": "F050",
}
ASSETS = {"equipment": "F02E", "structures": "F02S", "intellectual property": "F02N"}


def us_model(folder: Path, **assumptions) -> sam.GrowthModel:
    def read(name: str) -> pd.DataFrame:
        return pd.read_csv(folder / "us" / f"{name}.csv", index_col=0)

    files = (folder / "io" / f"bea_{name}_before_sum.xlsx" for name in ("make", "use"))
    people = read("population")["thousands"] / 1000
    spending = read("consumption_spending").div(people, axis=0)
    return sam.GrowthModel(
        sam.read_supply_use(*files, sheet="2012", roles=ROLES),
        read("capital_stock_2012").rename(index=ASSETS),
        consumption_flows=read("consumption_flows_2012"),
        demand_system=sam.fit_demand(spending, read("consumption_prices")),
        employment=read("hours")["2012"],
        population=people[2012],
        **{"base_year": 2012, "base_growth": 0.018, "growth": 0.018} | assumptions,
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    plan = {"year": 2022, "growth": 0.022, "population_growth": 0.007, "labour_supply": 272_000}
    model = us_model(Path(sys.argv[1]), **plan)
    scenarios = {"faster": model.add(growth=0.01), "less deficit": model.replace(trade_balance=-300_000)}
    print(sam.grow(model, scenarios=scenarios))
