"""A calibrated economy, and what is assumed of its future."""

from dataclasses import replace
from typing import Any

import pandas as pd

from sam.errors import SamError
from sam.growth.cambridge.assumptions import Assumed, Statement
from sam.growth.cambridge.base_year import Base, calibrate
from sam.growth.cambridge.model_state import ModelState, calibrated, statements_of
from sam.growth.demand_system import DemandSystem
from sam.wording import listing


class GrowthModel:
    """Stone's model, calibrated to a base year. `sam.grow` solves it.

    tables: a `SAM`; or a `SupplyUse` or an `InputOutput`, with roles.
    capital: the base year's stocks, with a column for each industry. The rows are the use table's columns of
        investment, or else commodities. Or each industry's total. With None they are estimated from the base
        year's investment, and any roles that the tables lack are recognised.
    growth: the rate a year of every demand that is not given its own. With `gdp_growth`, the rate that meets
        that target takes its place, and it may be None.
    consumption_flows: commodity by category. By default the categories are the households' columns.
    demand_system: per head, at prices of 1 in the base year. It needs `population`.
    working_stocks: commodity by industry. employment: by industry. skills: skill by industry.

    Each further keyword is an assumption, such as `year=2030` or `exports={"steel": 900}`; the manual lists
    them. One number serves for all labels, a dict for those that it names, and a Series or a table gives
    each. `coefficients` also takes the result of `project_coefficients`.
    """

    def __init__(
        self,
        tables: Any,
        capital: Any,
        growth: float | None,
        *,
        consumption_flows: Any = None,
        demand_system: DemandSystem | None = None,
        working_stocks: Any = None,
        employment: Any = None,
        skills: Any = None,
        **assumptions: Any,
    ) -> None:
        base = calibrate(
            tables,
            capital,
            consumption_flows=consumption_flows,
            working_stocks=working_stocks,
            employment=employment,
            skills=skills,
        )
        if growth is None and assumptions.get("gdp_growth") is None:
            raise SamError("Give growth, the rate a year of demand, such as 0.03; or a target, gdp_growth.")
        statements = statements_of(Assumed(base.axes, ()), "replace", {"growth": growth, **assumptions})
        self._state = calibrated(base, statements, demand_system)

    def _changed(self, change: str, given: dict[str, Any]) -> "GrowthModel":
        return model_with(self._state.changed(statements_of(self._state.assumed, change, given)))

    def replace(self, **assumptions: Any) -> "GrowthModel":
        """A scenario in which these assumptions take new values, or with None their defaults.

        This model is left as it is.
        """
        given = {name: "default" if data is None else data for name, data in assumptions.items()}
        return self._changed("replace", given)

    def multiply(self, **factors: Any) -> "GrowthModel":
        """As `replace`, with the assumptions, or their defaults, multiplied."""
        return self._changed("multiply", factors)

    def add(self, **amounts: Any) -> "GrowthModel":
        """As `replace`, with these amounts added."""
        return self._changed("add", amounts)

    @property
    def scenarios(self) -> dict[str, "GrowthModel"]:
        """Those that the model's workbook lists."""
        return {
            name: model_with(self._state.changed(statements))
            for name, statements in self._state.scenarios.items()
        }

    @property
    def labels(self) -> dict[str, pd.Index]:
        """What assumptions and results run over: commodity, industry, category, purpose, project,
        asset, skill.
        """
        return dict(self._state.base.axes)

    def __repr__(self) -> str:
        n, m = self._state.base.tables.use.shape
        names = dict.fromkeys(statement.name for statement in self._state.assumed.statements)
        return f"Growth model of {n:,} commodities and {m:,} industries\nAssumed: {listing(names, 50)}"


def state_of(model: GrowthModel) -> ModelState:
    if not isinstance(model, GrowthModel):
        raise SamError("This takes a sam.GrowthModel. Make one from tables, or read one with sam.read_model.")
    return model._state


def model_with(state: ModelState) -> GrowthModel:
    model = object.__new__(GrowthModel)
    model._state = state
    return model


def assembled(
    base: Base,
    statements: tuple[Statement, ...],
    system: DemandSystem | None,
    scenarios: dict[str, tuple[Statement, ...]],
    dynamics: Any = None,
) -> GrowthModel:
    """A model from what a file holds. Every scenario is checked."""
    state = replace(calibrated(base, statements, system), scenarios=scenarios, dynamics=dynamics)
    for changes in scenarios.values():
        state.changed(changes)
    return model_with(state)
