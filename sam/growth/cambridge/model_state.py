"""All that a growth model consists of. The modules that solve it take this, and users a `GrowthModel`."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sam.accounts.alignment import is_table
from sam.accounts.economy import recognition_of
from sam.errors import SamError
from sam.growth.cambridge.assumption_catalogue import ITEMS
from sam.growth.cambridge.assumptions import BY_DEFAULT, Assumed, Statement, one_value, stated
from sam.growth.cambridge.base_year import Base
from sam.growth.cambridge.calibration import Calibration, calibration_of, with_steady_stock
from sam.growth.cambridge.capital_estimate import BASE_GROWTH
from sam.growth.demand_system import DemandSystem
from sam.labels import positions
from sam.projection.project_coefficients import Projection, coefficients_by_year
from sam.wording import listing

ROUGH = "Capital stocks are estimated, so investment by industry is rough."


@dataclass(frozen=True, eq=False, repr=False)
class ModelState:
    """`latest` are the statements that set this model apart from the one that it was made from.

    `dynamics` is what a workbook holds for the year-by-year model.
    """

    base: Base
    assumed: Assumed
    calibration: Calibration
    demand_system: DemandSystem | None
    latest: tuple[Statement, ...]
    scenarios: dict[str, tuple[Statement, ...]] = field(default_factory=dict)
    dynamics: Any = None

    def changed(self, statements: tuple[Statement, ...]) -> "ModelState":
        """The calibration stays, so that a scenario moves the future alone."""
        for fact in (statement for statement in statements if ITEMS[statement.name].fact):
            raise SamError(
                f"{fact.place}: {fact.name} describes the base year, which no scenario changes. Leave it out."
            )
        assumed = Assumed(self.base.axes, (*self.assumed.statements, *_growth_first(statements)))
        return replace(self, assumed=assumed, latest=statements)

    def replace(self, **assumptions: Any) -> "ModelState":
        return self.changed(statements_of(self.assumed, "replace", assumptions))

    def assuming(self, **fields: Any) -> "ModelState":
        """With these fields of `assumed` replaced."""
        return replace(self, assumed=replace(self.assumed, **fields))


def calibrated(base: Base, statements: tuple[Statement, ...], system: DemandSystem | None) -> ModelState:
    statements = (*_defaults(base, statements), *_growth_first(statements))
    assumed = Assumed(base.axes, statements)
    base = with_steady_stock(base, assumed)
    if not isinstance(system, DemandSystem | None):
        raise SamError("Argument demand_system takes a sam.DemandSystem, such as sam.fit_demand returns.")
    if system is not None:
        categories = base.axes["category"]
        positions(system.categories, categories, what="demand system's categories", against="model's")
    return ModelState(base, assumed, calibration_of(base, assumed), system, statements)


def statements_of(assumed: Assumed, change: str, given: dict[str, Any]) -> tuple[Statement, ...]:
    """Keyword arguments as statements, to follow what is `assumed` already."""
    given = {name: data for name, data in given.items() if data is not None}
    if isinstance(projected := given.get("coefficients"), Projection):
        year = given.get("year", assumed.number("year"))
        years = list(coefficients_by_year(projected))
        if change != "replace" or year not in years:
            raise SamError(
                f"The coefficients were projected to {listing(years)}. Give that as the target year, "
                "with year=, and let them replace the base year's."
            )
        table = projected.coefficients
        given["coefficients"] = table if is_table(table) else table.sel(year=year, drop=True)
    return tuple(stated(name, change, data, assumed.axes) for name, data in given.items())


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


def is_estimated(model: ModelState) -> bool:
    return model.assumed.word("capital_basis") == "estimate"


def is_unprepared(model: ModelState) -> bool:
    """Whether the model was made from a table as it came, with roles recognised or capital estimated."""
    return bool(recognition_of(model.base.tables)) or is_estimated(model)


def in_base_year(model: ModelState) -> ModelState:
    """The model with nothing assumed but the facts, and that every demand grows alike."""
    facts = tuple(statement for statement in model.assumed.statements if ITEMS[statement.name].fact)
    rates = dict.fromkeys(("growth", "population_growth"), model.calibration.growth)
    assumed = Assumed(model.base.axes, (*facts, *statements_of(model.assumed, "replace", rates)))
    return replace(model, assumed=assumed, latest=(), demand_system=None)
