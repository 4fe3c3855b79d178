"""Multipliers and impacts from a symmetric table, or from make and use tables."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, overload

import numpy as np
import pandas as pd

from sam.accounts.alignment import joined, unused
from sam.accounts.converter import Converter
from sam.accounts.economy import (
    Economy,
    aliases,
    copied,
    has_role,
    imports_only_recognised,
    nouns_of,
    undeclared,
)
from sam.accounts.roles import declare
from sam.accounts.selection import Picker
from sam.accounts.units import list_units, require_one_unit
from sam.analysis import linkages
from sam.analysis.demand_shocks import split_shock
from sam.analysis.direct_requirements import DirectRequirements, Measure
from sam.analysis.hawkins_simon import require_productive, solving
from sam.analysis.impacts import Impact, Prices
from sam.analysis.shocks import picked, push, rises, supply_led
from sam.analysis.type_ii import Households
from sam.analysis.valuation import IMPORTED, NOT_MADE, has_imports
from sam.display import as_html, plain_text
from sam.errors import LabelError, SamError, SamWarning
from sam.labels import among, places_of, show
from sam.numerics.arrays import Floats, Ints, ratio
from sam.numerics.linear_system import System
from sam.type_aliases import Cases, Labelled, Selection, Unlabelled, VectorLike
from sam.wording import listing, plural


class SectorMultipliers:
    """What a unit of final demand for each commodity, or sector, brings about. Made by `sam.multipliers`.

    Results are worked out when they are first asked for.

    Attributes
    ----------
    table : InputOutput or SupplyUse
        The table as the model uses it.
    induced : bool
        Whether these are type II multipliers.
    constrained : Index
        The commodities whose supply demand can't move.
    notes : tuple of str
        What was assumed.
    """

    def __init__(
        self,
        table: Economy,
        *,
        domestic: bool,
        induced: bool,
        household_income: float | None,
        employment: VectorLike | None,
        constrained: Selection,
    ) -> None:
        self._requirements = requirements = DirectRequirements(copied(table), domestic=domestic)
        self.table, self.induced = requirements.table, induced
        self._nouns = nouns_of(table).row, nouns_of(table).plurals[0]
        employment, self._direct_jobs = requirements.split_employment(employment)
        self._per_unit = requirements.per_unit(employment)
        self._held = self._made(picked(constrained, self._picker(), "Argument constrained"), "constrained")
        self.constrained: pd.Index = requirements.commodities[self._held]
        self._households = Households(requirements, household_income) if induced else None
        self._A = self._households.border(requirements.A) if self._households else requirements.A
        self._system = (
            requirements.system
            if not (induced or len(self._held))
            else System(supply_led(self._A, self._held))
        )
        remedy = "Give a larger household income, so that less of each unit is spent." if induced else ""
        require_productive(self._system, joined(requirements.commodities, ["households"] * induced), remedy)
        self.notes = tuple(self._notes())

    def _picker(self) -> Picker:
        return Picker(self._requirements.given.use.index, aliases=aliases(self.table), noun=self._nouns[0])

    def _made(self, places: Ints, use: str) -> Ints:
        """Positions among the given table's rows, as positions in the model."""
        requirements, labels = self._requirements, self._requirements.given.use.index[places]
        if len(unmade := labels[~among(labels, requirements.commodities[requirements.q != 0])]):
            raise LabelError(
                f"Nobody makes {listing(map(show, unmade))}, so it can't be {use}. To raise its price, name "
                "it among the costs."
            )
        return places_of(labels, requirements.commodities)

    def _notes(self) -> Iterator[str]:
        requirements = self._requirements
        yield from requirements.table.notes
        if not requirements.domestic and (
            has_imports(requirements.table) or imports_only_recognised(requirements.given)
        ):
            yield "Imported inputs count as home-made, so these are total requirements, not home effects."
        elif not requirements.domestic:
            yield "No imports are declared among the flows, so there are none to leave in."
        if (idle := requirements.g == 0).any():
            yield f"No output, and so no inputs: {listing(map(show, requirements.industries[idle]))}."
        if self._households:
            yield self._households.note
        if len(self._held):
            yield (
                f"Demand does not move the output of {listing(map(show, self.constrained))}. A shock there "
                "is a change in supply."
            )
        if unsaid := undeclared(requirements.table):
            yield (
                f"Value added is not shown, since these primary inputs have no role: {listing(unsaid)}. "
                f"Declare each, as in {declare('labour')}; or read the table with roles='auto'."
            )

    def _at_home(self, converter: Converter | None) -> tuple[Converter, pd.Index]:
        """The converter in the model's terms, and the primary inputs with any more that it brings."""
        own = self.converter if converter is None else self._requirements.at_home(converter)
        inputs = self._requirements.inputs
        return own, joined(inputs, [x for x in own.direct.index if x not in set(inputs)])

    def _effects(self, per_unit: Floats, direct: Floats) -> Floats:
        """For rows of amounts per unit of each industry's output, and per unit of household income."""
        rows = self._requirements.by_commodity(per_unit)
        rows = np.column_stack([rows, direct]) if self._households else rows
        with solving():
            return self._system.solve(rows.T, transposed=True).T[:, : len(self._requirements.q)]

    @property
    def _household_inputs(self) -> Floats:
        return self._households.direct if self._households else np.zeros(len(self._requirements.inputs))

    @property
    def _household_jobs(self) -> float:
        """Those that households employ themselves, per unit of their income."""
        homes = self._households
        return float(self._direct_jobs[homes.columns].sum() / homes.income) if homes else 0.0

    def _jobs_per_unit_spent(self, categories: pd.Index) -> Floats:
        """Those that each of these categories employs itself."""
        table = self._requirements.table
        spent = table.final_demand.to_numpy().sum(axis=0) + table.direct_inputs.to_numpy().sum(axis=0)
        return ratio(self._direct_jobs.to_numpy(), spent)[places_of(categories, self._direct_jobs.index)]

    @cached_property
    def matrix(self) -> pd.DataFrame:
        """Each industry's output per unit of final demand for each commodity: the Leontief inverse.

        With induced effects, households are a last row and column.
        """
        requirements, n = self._requirements, len(self._requirements.q)
        with solving():
            L = self._system.columns(np.arange(self._system.size))
        last = [unused("households", requirements.commodities, requirements.industries)] * self.induced
        cells = np.vstack([requirements.by_industry(L[:n]), L[n:]])
        return pd.DataFrame(
            cells, joined(requirements.industries, last), joined(requirements.commodities, last)
        )

    @cached_property
    def primary_inputs(self) -> pd.DataFrame:
        """Each primary input per unit of final demand. Unconstrained type I columns add up to 1."""
        requirements = self._requirements
        return pd.DataFrame(
            self._effects(requirements.W, self._household_inputs),
            requirements.inputs,
            requirements.commodities,
        )

    @cached_property
    def effects(self) -> pd.DataFrame:
        """Output, value added, labour income, imports and employment per unit of final demand."""
        requirements, sums = self._requirements, self._requirements.measures()
        direct = [
            self._household_inputs[
                has_role(requirements.table, requirements.inputs, *sums.get(name, ()))
            ].sum()
            + (self._household_jobs if name == "employment" else 0.0)
            for name in self._per_unit
        ]
        effects = self._effects(np.array(list(self._per_unit.values())), np.array(direct))
        if self.table.units:
            effects[0] = np.nan
        return pd.DataFrame(effects.T, requirements.commodities, list(self._per_unit))

    @cached_property
    def multipliers(self) -> pd.DataFrame:
        """The effects as multiples of the direct ones, in the industries that make the commodity."""
        direct = self._requirements.by_commodity(np.array(list(self._per_unit.values()))).T
        return self.effects.div(np.where(direct == 0, np.nan, direct))

    @property
    def converter(self) -> Converter:
        """From the table's categories of final demand to the model's commodities and primary inputs."""
        return self._requirements.converter

    def linkages(self) -> pd.DataFrame:
        """As `Leontief.linkages`, in the plain type I model."""
        require_one_unit(self.table.units, "Linkages")
        with solving():
            return linkages.linkages(
                self._requirements.system, self._requirements.q, self._requirements.commodities
            )

    def extraction(self, of: Measure = "output") -> pd.DataFrame:
        """As `Leontief.extraction`, in the plain type I model.

        Parameters
        ----------
        of : str
            What to measure the loss in: a column of `effects`.

        Returns
        -------
        DataFrame
            The total, backward and forward loss if each commodity in turn is taken out.
        """
        requirements = self._requirements
        require_one_unit(self.table.units if of == "output" else {}, "The loss of output")
        weights = requirements.by_commodity(requirements.measure(self._per_unit, of)[None])[0]
        return linkages.extraction(
            requirements.solve(np.eye(len(requirements.q))), requirements.q, weights, requirements.commodities
        )

    @overload
    def impact(
        self, shock: Labelled | Mapping[Any, float], *, converter: Converter | None = None
    ) -> Impact[Labelled]: ...
    @overload
    def impact(self, shock: Unlabelled, *, converter: Converter | None = None) -> Impact[Any]: ...
    def impact(self, shock: Cases, *, converter: Converter | None = None) -> Impact[Any]:
        """The effects of a change in final demand.

        Parameters
        ----------
        shock : Series, dict, DataFrame, DataArray or array
            Given as in `Leontief.output`. By commodity, it is demand for home output at basic prices. By
            category of final demand, it is spending that is split as in the table, with its imports and
            taxes. A dict may mix the two, and name the roles "households" and "exports".
        converter : Converter, optional
            Other categories for the shock. Its commodities are valued as in the given table.

        Returns
        -------
        Impact
            The changes in output, value added, income, employment and primary inputs.
        """
        requirements, n = self._requirements, len(self._requirements.q)
        own, inputs = self._at_home(converter)
        given, home, spent = split_shock(requirements, shock, None if converter is None else own)
        bought = np.asarray(own.quantities(spent))
        demand = home + bought
        if (idle := (requirements.q == 0) & demand.any(axis=1)).any():
            names = listing(map(show, requirements.commodities[idle]))
            message = f"The shock falls on {names}, which has no output in the table, and so needs no inputs."
            warnings.warn(message, SamWarning, stacklevel=2)
        roles = np.array([requirements.role_of(label) for label in inputs], dtype=object)
        if strangers := [
            show(x)
            for x, role in zip(inputs, roles, strict=True)
            if not role and x not in requirements.inputs
        ]:
            warnings.warn(
                f"These direct inputs of the converter are in none of the totals: {listing(strangers)}. Name "
                "each after one of the table's primary inputs, or after a role, such as labour.",
                SamWarning,
                stacklevel=2,
            )
        paid = np.zeros((len(inputs), demand.shape[1]))
        paid[places_of(own.direct.index, inputs)] = np.asarray(own.direct_inputs(spent))

        led = demand.copy()
        led[self._held] = home[self._held]
        led = np.vstack([led, paid[roles == "labour"].sum(axis=0)]) if self.induced else led
        with solving():
            x = self._system.solve(led)
        g = requirements.by_industry(x[:n])
        paid[: len(requirements.inputs)] += requirements.W @ g + np.outer(
            self._household_inputs, x[n:].sum(axis=0)
        )
        by_industry = {name: per_unit[:, None] * g for name, per_unit in self._per_unit.items()}
        totals = {name: values.sum(axis=0) for name, values in by_industry.items()}
        totals |= {
            name: paid[np.isin(roles, members)].sum(axis=0)
            for name, members in requirements.measures().items()
        }
        if self.table.units:
            totals["output"] *= np.nan
        if "employment" in totals:
            totals["employment"] += self._household_jobs * x[n:].sum(axis=0)
            if converter is None:
                totals["employment"] += self._jobs_per_unit_spent(own.categories) @ np.asarray(spent)
        demand[self._held] = bought[self._held]

        def industries(name: str) -> Any:
            return (
                given.like(by_industry[name], requirements.industries, "industry")
                if name in by_industry
                else None
            )

        return Impact(
            demand=given.like(demand, requirements.commodities, "commodity"),
            commodity_output=given.like(x[:n], requirements.commodities, "commodity"),
            output=industries("output"),
            value_added=industries("value_added"),
            income=industries("income"),
            employment=industries("employment"),
            primary_inputs=given.like(paid, inputs, "input"),
            displaced=given.like(((x - self._A @ x)[:n] - demand)[self._held], self.constrained, "commodity"),
            totals=given.like(np.array(list(totals.values())), pd.Index(list(totals)), "measure"),
        )

    def cost_push(
        self,
        costs: Mapping[Any, float] | pd.Series | None = None,
        *,
        fixed: Mapping[Any, float] | pd.Series | None = None,
        converter: Converter | None = None,
    ) -> Prices:
        """Prices when rises in costs are passed on in full. All rises are shares: 0.1 is 10%.

        Parameters
        ----------
        costs : dict, optional
            `{name: rise}`. For a primary input, or a role such as "labour", or a commodity that nobody makes,
            its price rises. For an industry, its unit cost rises by that share of its price.
        fixed : dict, optional
            `{commodity: rise}`, for prices of home output that are set outside the model; 0 freezes one.
        converter : Converter, optional
            Other categories to give deflators for.

        Returns
        -------
        Prices
            The commodities' prices, the industries' unit costs, and the deflators of final demand.
        """
        requirements = self._requirements
        own, inputs = self._at_home(converter)
        if set(inputs) & set(requirements.industries):
            raise SamError("A primary input has the label of an industry. Rename it, to tell the two apart.")
        groups: dict[str, list[int]] = {}
        active = requirements.industries[requirements.g != 0]
        for k, label in enumerate(inputs):
            if role := requirements.role_of(label):
                groups.setdefault(role, []).append(k)
        for label in requirements.given.use.index:
            lines = among(inputs, (name.format(show(label)) for name in (IMPORTED, NOT_MADE)))
            if lines.any() and label not in set(active):
                groups[show(label)] = np.flatnonzero(lines).tolist()
        picker = Picker(
            joined(inputs, active),
            groups,
            aliases(self.table),
            f"primary input, {nouns_of(self.table).column}",
        )
        dearer, extra = np.split(np.nan_to_num(rises(costs, picker, "costs")), [len(inputs)])
        direct = dearer[: len(requirements.inputs)] @ requirements.W
        direct[requirements.g != 0] += extra
        stated, held = rises(fixed, self._picker(), "fixed prices"), np.full(len(requirements.q), np.nan)
        places = np.flatnonzero(~np.isnan(stated))
        held[self._made(places, "given a fixed price")] = stated[places]
        p = push(requirements.system, requirements.by_commodity(direct[None])[0], held)
        prices = pd.Series(1 + p, requirements.commodities, name="price")
        return Prices(
            prices,
            pd.Series(1 + p @ requirements.B + direct, requirements.industries, name="unit cost"),
            own.prices(prices, 1 + dearer[places_of(own.direct.index, inputs)]).rename("deflator"),
        )

    @property
    def summary(self) -> str:
        if self.table.units:
            return (
                f"Leontief inverse for {plural(len(self._requirements.q), *self._nouns)}, in mixed units "
                f"({list_units(self.table.units)}). Output multipliers would add across them."
            )
        output = self.effects["output"][self._requirements.q != 0]
        return (
            f"Type {'II' if self.induced else 'I'} multipliers for "
            f"{plural(len(self._requirements.q), *self._nouns)}. Output multipliers run from "
            f"{output.min():.3f} ({show(output.idxmin())}) to {output.max():.3f} ({show(output.idxmax())})."
        )

    @plain_text
    def __repr__(self) -> str:
        return "\n".join([self.summary, *self.notes, "Effects per unit of final demand:", repr(self.effects)])

    def _repr_html_(self) -> str:
        return as_html(f"{self.summary} Effects per unit of final demand:", self.effects, notes=self.notes)


def produced(model: SectorMultipliers) -> pd.Index:
    """The model's commodities that have some output."""
    requirements = model._requirements  # noqa: SLF001
    made: pd.Index = requirements.commodities[requirements.q != 0]
    return made
