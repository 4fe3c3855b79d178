"""Stage 0: consumption, government, social capital and exports in the target year, and their trends."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sam.errors import SamError
from sam.growth.cambridge.model_state import ModelState
from sam.growth.demand_system import DemandSystem, has_trend, tastes
from sam.labels import places_of
from sam.numerics.arrays import Floats
from sam.wording import figure

# A demand system that misplaces more of the base year's spending than this is for another economy or unit.
_MISFIT = 0.25
_APART = 0.01


@dataclass(frozen=True)
class Stream:
    """Volumes of a basket's members, with a column for each rate at which some of them grow."""

    parts: Floats
    rates: Floats

    @classmethod
    def of(cls, volumes: Floats, rates: Floats) -> "Stream":
        distinct = np.unique(rates)
        return cls(volumes[:, None] * (rates[:, None] == distinct), distinct)

    @property
    def volumes(self) -> Floats:
        volumes: Floats = self.parts.sum(axis=1)
        return volumes


@dataclass(frozen=True)
class Consumers:
    """Their `total` is a standard of living: what it would cost at the base year's prices, visitors included.

    `committed` quantities grow with the population. Without them, all is bought in fixed proportions.
    """

    total: float
    growth: float
    shares: Floats
    committed: Floats | None
    population_growth: float
    # Those of the year after, if tastes change.
    later: "Consumers | None" = None

    def line(self, prices: Floats) -> tuple[Floats, Floats]:
        """At these prices, the quantities are the first, and the second for each unit of the total
        (IV.23).
        """
        if self.committed is None:
            return np.zeros(len(prices)), self.shares
        slopes = self.shares / prices * np.prod(prices**self.shares)
        return self.committed - slopes * self.committed.sum(), slopes

    def stream(self, prices: Floats) -> Stream:
        """A drift in tastes is the difference of two streams that start level, and part by it each year."""
        fixed, slopes = self.line(prices)
        parts, rates = [fixed, slopes * self.total], [self.population_growth, self.growth]
        if self.later:
            then = np.dot([1, self.total * (1 + self.growth)], self.later.line(prices))
            drift = (then - np.dot(np.add(1, rates), parts)) / _APART
            parts, rates = [*parts, drift, -drift], [*rates, self.growth, self.growth - _APART]
        return Stream(np.column_stack(parts), np.array(rates))


@dataclass(frozen=True)
class FinalDemand:
    """`streams` are the demands that do not answer to prices."""

    years: float
    growth: float
    consumers: Consumers
    streams: dict[str, Stream]


def project_demand(model: ModelState) -> FinalDemand:
    base, assumed, years = model.base, model.assumed, horizon(model)
    growth = assumed.number("growth")
    scale, streams = (1 + growth) ** years, {}
    for key, level, trend in (
        ("government", "government", "government_growth"),
        ("social", "social_capital", "social_capital_growth"),
        ("exports", "exports", "export_growth"),
    ):
        rates = assumed.values(trend, growth)
        streams[key] = Stream.of(assumed.values(level, base.volumes[key] * (1 + rates) ** years), rates)
    stored = np.append(assumed.values("stock_building", model.calibration.stock_building * scale), scale)
    streams["stocks"] = Stream(stored[:, None], np.array([growth]))
    consumers, system = consumers_in(model, years), model.demand_system
    if system is not None and has_trend(system):
        consumers = replace(consumers, later=consumers_in(model, years + 1))
    return FinalDemand(years, growth, consumers, streams)


def horizon(model: ModelState) -> float:
    assumed = model.assumed
    if "year" not in assumed:
        return 0.0
    if "base_year" not in assumed:
        raise SamError(
            f"{assumed.place('year')}: a target year needs the year of the tables. Give base_year."
        )
    first = assumed.number("base_year")
    if not 0 <= (years := assumed.number("year", first) - first) <= 200:
        raise SamError(
            f"{assumed.place('year')}: the target year is {first + years:g}. Give one from the base year, "
            f"{first:g}, to 200 years on."
        )
    return years


def consumers_in(model: ModelState, years: float) -> Consumers:
    """So many years after the base year, at the target's total."""
    assumed, spent = model.assumed, model.base.volumes["consumption"]
    growth = assumed.number("consumption_growth", assumed.number("growth"))
    residents = 1 - assumed.number("visitors", 0.0)
    total = (
        assumed.number("consumption", residents * spent.sum() * (1 + growth) ** horizon(model)) / residents
    )
    heads = assumed.number("population_growth", 0.0)
    if model.demand_system is not None:
        shares, committed = _fitted(model, model.demand_system, years)
    elif "elasticities" in assumed:
        system = DemandSystem.calibrate(
            pd.Series(spent), assumed.values("elasticities", 1.0), frisch=assumed.number("frisch", -2.0)
        )
        shares, committed = tastes(system, None)
    else:
        return Consumers(total, growth, spent / spent.sum(), None, 0.0)
    return Consumers(total, growth, shares, committed * (1 + heads) ** years, heads)


def _fitted(model: ModelState, system: DemandSystem, years: float) -> tuple[Floats, Floats]:
    """What the system misses in the base year is added to the committed quantities."""
    assumed, spent = model.assumed, model.base.volumes["consumption"]
    if "elasticities" in assumed:
        raise SamError(
            f"{assumed.place('elasticities')}: the model has a demand system. Keep it or the elasticities."
        )
    if "population" not in assumed:
        raise SamError(
            "A demand system is per head. Give population, for the base year, in a unit such that "
            "consumption over population is the system's spending per head."
        )
    year, heads = assumed.number("base_year"), assumed.number("population")
    if np.isnan(year) and has_trend(system):
        raise SamError("Tastes change with time in this demand system. Give base_year.")
    order = places_of(model.base.axes["category"], system.categories)
    (b0, c0), (b, c) = ((x[order] for x in tastes(system, year + t)) for t in (0, years))
    missed = spent - heads * c0 - b0 * (spent.sum() - heads * c0.sum())
    if np.abs(missed).sum() > _MISFIT * spent.sum():
        raise SamError(
            f"{assumed.place('population')}: at {figure(spent.sum() / heads)} a head, the demand system does "
            "not come near the base year's pattern of spending. Check the unit of population, and that the "
            "system's prices are 1 in the base year."
        )
    return b, heads * c + missed
