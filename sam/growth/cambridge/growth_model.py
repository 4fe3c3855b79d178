"""A calibrated economy, and what is assumed of its future."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from sam.accounts.input_output import InputOutput
from sam.accounts.sam_table import SAM
from sam.accounts.supply_use import SupplyUse
from sam.display import as_html, plain_text
from sam.errors import SamError
from sam.growth.cambridge.assumptions import Assumed, Statement
from sam.growth.cambridge.base_year import Base, calibrate
from sam.growth.cambridge.model_state import ModelState, calibrated, statements_of
from sam.growth.demand_system import DemandSystem
from sam.projection.project_coefficients import Projection
from sam.type_aliases import Figures, TableLike, VectorLike
from sam.wording import listing

Assumption: TypeAlias = "Figures | str | Projection | None"


class GrowthModel:
    """Stone's growth model, calibrated to a base year, with assumptions about a target year.

    `sam.grow` solves it. No method changes the model.

    Parameters
    ----------
    tables : SAM, SupplyUse or InputOutput
        The base year. A `SupplyUse` or an `InputOutput` needs roles.
    capital : table, vector or None
        The base year's stocks, with a column for each industry. The rows are the use table's columns of
        investment, or else commodities. Or each industry's total. With None they are estimated from the base
        year's investment, and any roles that the tables lack are recognised.
    growth : float or None
        The rate a year of every demand that is not given its own. With `gdp_growth`, the rate that meets that
        target takes its place, and it may be None.
    consumption_flows : table, optional
        Commodity by category of consumption. By default the categories are the households' columns.
    demand_system : DemandSystem, optional
        Per head, at prices of 1 in the base year. It needs the assumption `population`.
    working_stocks : table, optional
        Inventories, commodity by industry.
    employment : vector, optional
        By industry. Without it, employment is measured in pay at the base year's wages.
    skills : table, optional
        Employment, skill by industry.
    **assumptions : float, str, dict, Series or table
        Each further keyword is an assumption, such as `year=2030` or `exports={"steel": 900}`; the manual
        lists them. One number serves for all labels, a dict for those that it names, and a Series or a table
        gives each. `coefficients` also takes the result of `project_coefficients`.

    Attributes
    ----------
    scenarios : dict of GrowthModel
        Those that the model's workbook lists, by name.
    labels : dict of Index
        What assumptions and results run over.

    Examples
    --------
    >>> table = sam.read_sam("island-sam.csv")
    >>> model = sam.GrowthModel(table, None, None, gdp_growth=0.05, base_year=2024, year=2034)
    >>> round(float(sam.grow(model).dataset["gdp_growth"]), 3)
    0.05

    References
    ----------
    Richard Stone (1963), *The Analysis of Economic Systems*, chapter IV.

    T. S. Barker (1976), *CANDIDE and MDM: A Comparison of Two Large-Scale Econometric Models*.
    """

    def __init__(
        self,
        tables: SAM | SupplyUse | InputOutput,
        capital: TableLike | VectorLike | None,
        growth: float | None,
        *,
        consumption_flows: TableLike | None = None,
        demand_system: DemandSystem | None = None,
        working_stocks: TableLike | None = None,
        employment: VectorLike | None = None,
        skills: TableLike | None = None,
        **assumptions: Assumption,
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
        self._state = calibrated(base, statements, deepcopy(demand_system))

    def _changed(self, change: str, given: dict[str, Any]) -> GrowthModel:
        return model_with(self._state.changed(statements_of(self._state.assumed, change, given)))

    def replace(self, **assumptions: Assumption) -> GrowthModel:
        """A scenario in which these assumptions take new values.

        Parameters
        ----------
        **assumptions : float, str, dict, Series, table or None
            As for `GrowthModel`. None brings back an assumption's default.

        Returns
        -------
        GrowthModel
            A new model. This one is left as it is.
        """
        given = {name: "default" if data is None else data for name, data in assumptions.items()}
        return self._changed("replace", given)

    def multiply(self, **factors: Figures) -> GrowthModel:
        """A scenario in which these assumptions, or their defaults, are multiplied.

        Parameters
        ----------
        **factors : float, dict, Series or table
            By assumption, in the forms that `replace` takes.

        Returns
        -------
        GrowthModel
            A new model. This one is left as it is.
        """
        return self._changed("multiply", factors)

    def add(self, **amounts: Figures) -> GrowthModel:
        """A scenario in which these assumptions, or their defaults, have amounts added.

        Parameters
        ----------
        **amounts : float, dict, Series or table
            By assumption, in the forms that `replace` takes.

        Returns
        -------
        GrowthModel
            A new model. This one is left as it is.
        """
        return self._changed("add", amounts)

    @property
    def scenarios(self) -> dict[str, GrowthModel]:
        """Those that the model's workbook lists."""
        return {
            name: model_with(self._state.changed(statements))
            for name, statements in self._state.scenarios.items()
        }

    @property
    def labels(self) -> dict[str, pd.Index]:
        """The labels of each axis: commodity, industry, category, purpose, project, asset and skill."""
        return dict(self._state.base.axes)

    def _headline(self) -> str:
        n, m = self._state.base.tables.use.shape
        return f"Growth model of {n:,} commodities and {m:,} industries"

    @plain_text
    def __repr__(self) -> str:
        names = dict.fromkeys(statement.name for statement in self._state.assumed.statements)
        return f"{self._headline()}\nAssumed: {listing(names, 50)}"

    def _repr_html_(self) -> str:
        statements = self._state.assumed.statements
        values = [str(x.value) if x.chosen.all() and not np.ndim(x.value) else "by label" for x in statements]
        table = pd.DataFrame(
            {"change": [x.change for x in statements], "value": values}, [x.name for x in statements]
        )
        scenarios = [f"Scenario: {name}" for name in self._state.scenarios]
        return as_html(self._headline(), table, notes=[*scenarios, *self._state.base.notes])


def state_of(model: GrowthModel) -> ModelState:
    if not isinstance(model, GrowthModel):
        raise SamError("This takes a sam.GrowthModel. Make one from tables, or read one with sam.read_model.")
    return model._state  # noqa: SLF001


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
