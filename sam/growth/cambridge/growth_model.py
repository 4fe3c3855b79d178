"""A calibrated economy, and what is assumed of its future."""

import copy
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import is_table
from sam.accounts.economy import recognition_of
from sam.errors import SamError
from sam.growth.cambridge.assumption_catalogue import ITEMS
from sam.growth.cambridge.assumptions import BY_DEFAULT, Assumed, Statement, one_value, stated
from sam.growth.cambridge.base_year import Base, calibrate
from sam.growth.cambridge.calibration import calibration_of, with_steady_stock
from sam.growth.cambridge.capital_estimate import BASE_GROWTH
from sam.growth.demand_system import DemandSystem
from sam.labels import positions
from sam.projection.project_coefficients import Projection
from sam.wording import listing

ROUGH = "Capital stocks are estimated, so investment by industry is rough."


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
        self._base = calibrate(
            tables,
            capital,
            consumption_flows=consumption_flows,
            working_stocks=working_stocks,
            employment=employment,
            skills=skills,
        )
        if growth is None and assumptions.get("gdp_growth") is None:
            raise SamError("Give growth, the rate a year of demand, such as 0.03; or a target, gdp_growth.")
        self._assumed = Assumed(self._base.axes, ())
        self._settle(self._statements("replace", {"growth": growth, **assumptions}), demand_system, {})

    def _settle(
        self, statements: tuple[Statement, ...], system: Any, scenarios: dict[str, tuple[Statement, ...]]
    ) -> None:
        statements = (*_defaults(self._base, statements), *_growth_first(statements))
        self._assumed = Assumed(self._base.axes, statements)
        self._base = with_steady_stock(self._base, self._assumed)
        self._fresh, self._scenarios, self._system = statements, scenarios, system
        # What a workbook holds for the year-by-year model.
        self._dynamics: Any = None
        if not isinstance(system, DemandSystem | None):
            raise SamError("Argument demand_system takes a sam.DemandSystem, such as sam.fit_demand returns.")
        if system is not None:
            categories = self._base.axes["category"]
            positions(system.categories, categories, what="demand system's categories", against="model's")
        self._implied = calibration_of(self._base, self._assumed)

    def _statements(self, change: str, given: dict[str, Any]) -> tuple[Statement, ...]:
        given = {name: data for name, data in given.items() if data is not None}
        if isinstance(projected := given.get("coefficients"), Projection):
            year = given.get("year", self._assumed.number("year"))
            years = [step.year for step in projected._steps]
            if change != "replace" or year not in years:
                raise SamError(
                    f"The coefficients were projected to {listing(years)}. Give that as the target year, "
                    "with year=, and let them replace the base year's."
                )
            table = projected.coefficients
            given["coefficients"] = table if is_table(table) else table.sel(year=year, drop=True)
        return tuple(stated(name, change, data, self._base.axes) for name, data in given.items())

    def replace(self, **assumptions: Any) -> "GrowthModel":
        """A scenario in which these assumptions take new values, or with None their defaults.

        This model is left as it is.
        """
        given = {name: "default" if data is None else data for name, data in assumptions.items()}
        return changed(self, self._statements("replace", given))

    def multiply(self, **factors: Any) -> "GrowthModel":
        """As `replace`, with the assumptions, or their defaults, multiplied."""
        return changed(self, self._statements("multiply", factors))

    def add(self, **amounts: Any) -> "GrowthModel":
        """As `replace`, with these amounts added."""
        return changed(self, self._statements("add", amounts))

    @property
    def scenarios(self) -> dict[str, "GrowthModel"]:
        """Those that the model's workbook lists."""
        return {name: changed(self, statements) for name, statements in self._scenarios.items()}

    @property
    def labels(self) -> dict[str, pd.Index]:
        """What assumptions and results run over: commodity, industry, category, purpose, project,
        asset, skill.
        """
        return dict(self._base.axes)

    def __repr__(self) -> str:
        n, m = self._base.tables.use.shape
        names = dict.fromkeys(statement.name for statement in self._assumed.statements)
        return f"Growth model of {n:,} commodities and {m:,} industries\nAssumed: {listing(names, 50)}"


def _defaults(base: Base, statements: tuple[Statement, ...]) -> Iterator[Statement]:
    """The facts that a table gives, or that are taken for granted, where nobody has prepared it."""
    stated_already, recognition = {x.name for x in statements}, recognition_of(base.tables)
    facts: dict[str, float | str] = {}
    if base.wear is not None:
        facts = {"capital_basis": "estimate", "base_growth": BASE_GROWTH}
    elif recognition and "investment" in base.tables.roles and "depreciation" not in stated_already:
        facts = {"base_growth": BASE_GROWTH}
    if recognition and recognition.abroad:
        facts |= dict(zip(("income_from_abroad", "income_paid_abroad"), recognition.abroad, strict=True))
    for name in (name for name in facts if name not in stated_already):
        yield one_value(name, "replace", np.array(True), facts[name], BY_DEFAULT)


def _growth_first(statements: tuple[Statement, ...]) -> list[Statement]:
    """A target for GDP overrides the growth that is stated with it, and not that of a later scenario."""
    return sorted(statements, key=lambda x: x.name != "growth")


def assembled(
    base: Base, statements: tuple[Statement, ...], system: Any, scenarios: dict[str, tuple[Statement, ...]]
) -> GrowthModel:
    model = object.__new__(GrowthModel)
    model._base = base
    model._settle(statements, system, scenarios)
    for changes in scenarios.values():
        changed(model, changes)
    return model


def changed(model: GrowthModel, statements: tuple[Statement, ...]) -> GrowthModel:
    """The calibration stays, so that a scenario moves the future alone."""
    for fact in (statement for statement in statements if ITEMS[statement.name].fact):
        raise SamError(
            f"{fact.place}: {fact.name} describes the base year, which no scenario changes. Leave it out."
        )
    twin = copy.copy(model)
    twin._assumed = Assumed(model._base.axes, (*model._assumed.statements, *_growth_first(statements)))
    twin._fresh = statements
    return twin


def is_estimated(model: GrowthModel) -> bool:
    return model._assumed.word("capital_basis") == "estimate"


def is_unprepared(model: GrowthModel) -> bool:
    """Whether the model was made from a table as it came, with roles recognised or capital estimated."""
    return bool(recognition_of(model._base.tables)) or is_estimated(model)


def in_base_year(model: GrowthModel) -> GrowthModel:
    """The model with nothing assumed but the facts, and that every demand grows alike."""
    twin = copy.copy(model)
    facts = tuple(statement for statement in model._assumed.statements if ITEMS[statement.name].fact)
    steady = model._statements(
        "replace", dict.fromkeys(("growth", "population_growth"), model._implied.growth)
    )
    twin._assumed, twin._fresh = Assumed(model._base.axes, (*facts, *steady)), ()
    twin._system = None
    return twin
