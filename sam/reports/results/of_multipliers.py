"""Gather what `sam multipliers` works out into tables."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from sam.accounts.alignment import unused
from sam.accounts.economy import Economy
from sam.accounts.gdp import roles_as_text, roles_line
from sam.accounts.recognition.account_roles import AccountRoles
from sam.accounts.sam_table import SAM
from sam.analysis.account_multipliers import AccountMultipliers
from sam.analysis.sector_multipliers import SectorMultipliers
from sam.labels import show
from sam.reports.report import Study

Scenarios = Mapping[str, Mapping[Hashable, float]]


@dataclass
class ShockStudy(Study):
    model: Any = None

    def add_shocks(self, scenarios: Scenarios) -> None:
        shocks = pd.DataFrame({name: pd.Series(shock, dtype=float) for name, shock in scenarios.items()})
        self.add("shocks", "The shocks", shocks.fillna(0.0), money=True, shown="")

    def add_pictured(self, impacts: Mapping[str, Any], name: str) -> None:
        """One picture has this part of every impact, and comes first."""
        if impacts:
            self.results.insert(
                0, replace(next(iter(impacts.values())), **{name: _side_by_side(impacts, name)})
            )

    def add_displaced(self, impacts: Mapping[str, Any]) -> None:
        caption = "Change in other demand for what is constrained; a fall means more imports or fewer exports"
        self.add("displaced", caption, _side_by_side(impacts, "displaced"), money=True, shown="")

    def add_prices(self, costs: Any, fixed: Any) -> None:
        result = self.model.cost_push(costs, fixed=fixed)
        self.results.append(result)
        rises = [f"{name} {100 * rise:+g}%" for name, rise in (*costs.items(), *fixed.items())]
        self.notes.append(f"Rises in costs and in set prices: {', '.join(rises)}.")
        for key, caption, indexes in (
            ("prices", "Prices, with the base year at 1", result.prices),
            ("deflators", "Deflators of final demand, with the base year at 1", result.deflators),
        ):
            if indexes is not None:
                frame = pd.DataFrame({"index": indexes, "rise_in_percent": 100 * (indexes - 1)})
                self.add(key, caption, frame, listed=True, shown="rise_in_percent")


def _side_by_side(impacts: Mapping[str, Any], name: str) -> pd.DataFrame | None:
    columns = {scenario: getattr(impact, name) for scenario, impact in impacts.items()}
    return None if any(column is None for column in columns.values()) else pd.DataFrame(columns)


class AccountStudy(ShockStudy):
    model: AccountMultipliers

    def add_impacts(self, scenarios: Scenarios) -> None:
        impacts = {name: self.model.impact(shock) for name, shock in scenarios.items()}
        self.add_shocks(scenarios)
        self.add_pictured(impacts, "totals")
        totals, first = _side_by_side(impacts, "totals"), next(iter(scenarios), None)
        self.add("impact", "Change in each account's total", totals, money=True, shown=first)
        if totals is not None and not totals.empty:
            self.add("impact_totals", "Change by group", self._by_group(totals), money=True, shown="")
        self.add(
            "impact_leakages", "Change in leakages", _side_by_side(impacts, "leakages"), money=True, shown=""
        )
        self.add_displaced(impacts)

    def _by_group(self, frame: pd.DataFrame) -> pd.DataFrame | None:
        groups = self.model.table.groups
        return None if groups is None else frame.groupby(groups[frame.index].to_numpy(), sort=False).sum()

    def add_sums(self) -> None:
        matrix = self.model.matrix
        sums = pd.DataFrame({"own": matrix.to_numpy().diagonal(), "all accounts": matrix.sum()})
        if (groups := self._by_group(matrix)) is not None:
            sums = pd.concat([sums, groups.T.rename(columns=lambda x: unused(show(x), sums.columns))], axis=1)
        caption = "Effects of a unit injected into each account: on itself, on all, and on any groups"
        self.add("effects", caption, sums, shown="all accounts")

    def add_decomposition(self) -> None:
        parts = self.model.decompose()
        captions = {
            "transfer": "Stone's transfer effects, within groups",
            "open_loop": "Stone's open-loop effects, on other groups",
            "closed_loop": "Stone's closed-loop effects, after whole circuits",
            "m1": "Pyatt and Round's own multipliers; M = M3 M2 M1",
            "m2": "Pyatt and Round's open-loop multipliers",
            "m3": "Pyatt and Round's closed-loop multipliers",
        }
        sums = pd.DataFrame({name: getattr(parts, name).sum() for name in list(captions)[:3]})
        caption = "What adds to a unit injected into each account, summed over all accounts"
        self.add("decomposition", caption, sums, listed=True, shown="closed_loop")
        for name, caption in captions.items():
            self.add(name, caption, getattr(parts, name))
        self.notes.append(f"The decomposition has {parts.steps} groups, and circuits of as many steps.")

    def add_paths(self, origin: Any, destination: Any) -> None:
        paths = self.model.paths(origin, destination)
        paths.index = pd.Index([" > ".join(map(show, path)) for path in paths.pop("path")])
        if paths.empty:
            self.notes.append(f"No path leads from {origin} to {destination}.")
        caption = (
            f"Paths from {origin} to {destination}, which carry {paths['share'].sum():.1%} of the effect"
        )
        self.add("paths", caption, paths, listed=True, shown="", decimals=6)


def of_accounts(
    model: AccountMultipliers, read: SAM, done: list[str], found: AccountRoles | None
) -> AccountStudy:
    assert read.source is not None
    texts = {} if read.descriptions is None else read.descriptions.to_dict()
    study = AccountStudy(model.summary, [*done, *model.notes], [read.source], read.unit, texts, model=model)
    study.add("multipliers", "Change in each row's total per unit injected into the column", model.matrix)
    study.add("leakages", "What each exogenous account receives per unit injected", model.leakages)
    study.add("coefficients", "What each row receives per unit of the column's outlays", model.coefficients)
    if found:
        study.reading, study.roles = [roles_line(found.roles), *found.notes], roles_as_text(found.roles)
    study.add_sums()
    study.results.append(model)
    return study


@dataclass
class SectorStudy(ShockStudy):
    """`model` is the type I model, and `models` has it with any type II, by the ending of their headings."""

    models: dict[str, SectorMultipliers] = field(default_factory=dict)

    def both(self, name: str) -> pd.DataFrame:
        frames: list[pd.DataFrame] = [
            getattr(model, name).add_suffix(end) for end, model in self.models.items()
        ]
        return pd.concat(frames, axis=1)

    def add_impacts(self, scenarios: Scenarios) -> None:
        impacts = {
            name + end.replace("_type_ii", ", type II"): model.impact(shock)
            for name, shock in scenarios.items()
            for end, model in self.models.items()
        }
        self.add_shocks(scenarios)
        self.add_pictured(impacts, "output")
        for key, name, caption, shown in (
            ("impact_totals", "totals", "Change in all", ""),
            ("impact", "output", "Change in each industry's output", next(iter(impacts), None)),
            ("impact_value_added", "value_added", "Change in each industry's value added", None),
            ("impact_income", "income", "Change in each industry's labour income", None),
            ("impact_employment", "employment", "Change in each industry's employment", None),
            ("impact_primary_inputs", "primary_inputs", "Change in each primary input", None),
        ):
            self.add(
                key, caption, _side_by_side(impacts, name), money=True, shown=shown, measures=name == "totals"
            )
        self.add_displaced(impacts)


def of_sectors(models: Sequence[SectorMultipliers], given: Economy, done: list[str]) -> SectorStudy:
    first, texts = models[0], given.column_descriptions | given.descriptions
    notes = list(dict.fromkeys([*done, *(note for model in models for note in model.notes)]))
    summary = " ".join(model.summary for model in models)
    study = SectorStudy(summary, notes, given.sources, given.unit, texts, model=first)
    study.results += models
    study.explain(given)
    study.models = dict(zip(("", "_type_ii"), models, strict=False))
    study.add(
        "effects", "Effects per unit of final demand", study.both("effects"), listed=True, shown="output"
    )
    caption = "Multipliers: each effect as a multiple of the direct one"
    study.add("multipliers", caption, study.both("multipliers"), listed=True)
    for end, model in study.models.items():
        study.add(f"inverse{end}", "Each row's output per unit of final demand for the column", model.matrix)
    study.add("primary_inputs", "Each primary input per unit of final demand, type I", first.primary_inputs.T)
    caption = (
        "Backward (Leontief) and forward (Ghosh) linkages, and each over its mean. A key sector is above both"
    )
    study.add("linkages", caption, first.linkages(), listed=True)
    caption = "Output lost if a sector vanishes (total), stops buying (backward) or stops selling (forward)"
    study.add("extraction", caption, first.extraction(), listed=True, money=True)
    return study
