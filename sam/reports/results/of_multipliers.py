"""Multipliers, and the effects of shocks to demand and to costs."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import unused
from sam.accounts.gdp import roles_as_text, roles_line
from sam.accounts.recognition.account_roles import AccountRoles
from sam.analysis.account_multipliers import AccountMultipliers
from sam.analysis.impacts import AccountImpact, Impact, Prices
from sam.analysis.pyatt_round import Decomposition
from sam.analysis.sector_multipliers import SectorMultipliers
from sam.labels import show
from sam.reports.charts.chart import Setting, amount
from sam.reports.report import Report
from sam.wording import figure, listing

_DECOMPOSITION = {
    "transfer": "Stone's transfer effects, within groups",
    "open_loop": "Stone's open-loop effects, on other groups",
    "closed_loop": "Stone's closed-loop effects, after whole circuits",
    "m1": "Pyatt and Round's own multipliers; M = M3 M2 M1",
    "m2": "Pyatt and Round's open-loop multipliers",
    "m3": "Pyatt and Round's closed-loop multipliers",
}
_DISPLACED = "Change in other demand for what is constrained; a fall means more imports or fewer exports"


def _by_group(frame: pd.DataFrame, groups: pd.Series | None) -> pd.DataFrame | None:
    return None if groups is None else frame.groupby(groups[frame.index].to_numpy(), sort=False).sum()


def add_sam_multipliers(report: Report, model: AccountMultipliers, found: AccountRoles | None = None) -> None:
    """`found` has the roles that settled which accounts are exogenous."""
    report.describe(model.table)
    report.conclude("Multipliers", model.summary, model.notes)
    report.pictured.append(model)
    report.add("multipliers", "Change in each row's total per unit injected into the column", model.matrix)
    report.add("leakages", "What each exogenous account receives per unit injected", model.leakages)
    report.add("coefficients", "What each row receives per unit of the column's outlays", model.coefficients)
    if found:
        report.recognition, report.roles = [roles_line(found.roles), *found.notes], roles_as_text(found.roles)
    sums = pd.DataFrame({"own": model.matrix.to_numpy().diagonal(), "all accounts": model.matrix.sum()})
    if (groups := _by_group(model.matrix, model.table.groups)) is not None:
        sums = pd.concat([sums, groups.T.rename(columns=lambda x: unused(show(x), sums.columns))], axis=1)
    caption = "Effects of a unit injected into each account: on itself, on all, and on any groups"
    report.add("effects", caption, sums, shown="all accounts")


def _shown(model: SectorMultipliers) -> str | None:
    """In mixed units there is no effect on output to rank by, and there may be no other."""
    return "output" if not model.table.units else "" if model.effects.shape[1] > 1 else None


def add_sector_multipliers(report: Report, *models: SectorMultipliers) -> None:
    """A type I model, or a type II, or the two side by side."""
    first, ends = models[0], {"_type_ii" * model.induced * (len(models) > 1): model for model in models}
    report.describe(first.table)
    for model in models:
        report.conclude("Multipliers", model.summary, model.notes)
    mixed = bool(first.table.units)
    report.pictured += () if mixed else models

    def both(name: str) -> pd.DataFrame:
        frames: list[pd.DataFrame] = [getattr(model, name).add_suffix(end) for end, model in ends.items()]
        return pd.concat(frames, axis=1)

    report.add(
        "effects", "Effects per unit of final demand", both("effects"), listed=True, shown=_shown(first)
    )
    report.add(
        "multipliers",
        "Multipliers: each effect as a multiple of the direct one",
        both("multipliers"),
        listed=True,
    )
    for end, model in ends.items():
        report.add(
            f"inverse{end}",
            "Each row's output per unit of final demand for the column",
            model.matrix,
            shown="" if mixed else None,
        )
    caption = f"Each primary input per unit of final demand, type {'II' if first.induced else 'I'}"
    report.add("primary_inputs", caption, first.primary_inputs.T)
    if mixed:
        return
    caption = (
        "Backward (Leontief) and forward (Ghosh) linkages, and each over its mean. A key sector is above both"
    )
    report.add("linkages", caption, first.linkages(), listed=True)
    caption = "Output lost if a sector vanishes (total), stops buying (backward) or stops selling (forward)"
    report.add("extraction", caption, first.extraction(), listed=True, money=True)


def add_shocks(report: Report, scenarios: Mapping[str, Mapping[Hashable, float]]) -> None:
    shocks = pd.DataFrame({name: pd.Series(shock, dtype=float) for name, shock in scenarios.items()})
    report.add("shocks", "The shocks", shocks.fillna(0.0), money=True, shown="")
    if len(scenarios) == 1:
        setting = Setting(report.descriptions, report.unit)
        amounts = (f"{amount(x, '+')} for {setting.name(label)}" for label, x in shocks.iloc[:, 0].items())
        report.highlights.append(f"The shock is {listing(amounts, 4, joiner='; ')}.")


def _side_by_side(impacts: Mapping[str, Impact | AccountImpact], name: str) -> pd.DataFrame | None:
    """An impact may itself hold several cases."""
    parts = {case: getattr(impact, name) for case, impact in impacts.items()}
    if any(part is None for part in parts.values()):
        return None
    frames = [pd.DataFrame(x.to_pandas() if hasattr(x, "to_pandas") else x) for x in parts.values()]
    return pd.concat(
        [x.set_axis([case], axis=1) if x.shape[1] == 1 else x for case, x in zip(parts, frames, strict=True)],
        axis=1,
    )


def add_impacts(report: Report, impacts: Mapping[str, Impact | AccountImpact]) -> None:
    """By scenario. One picture has them all, and comes first."""
    if not impacts:
        return
    first = next(iter(impacts.values()))
    name = "totals" if isinstance(first, AccountImpact) else "output"
    main = _side_by_side(impacts, name)
    assert main is not None
    mixed = isinstance(first, Impact) and bool(np.isnan(np.asarray(first.totals)).any())
    if not report.summary and mixed:
        report.conclude("Impact", "Each sector's output would change as listed, in its own unit.")
    elif not report.summary:
        what = "The endogenous accounts' totals" if name == "totals" else "Output"
        report.conclude(
            "Impact", f"{what} would change by {listing(figure(round(x, 2)) for x in main.sum())}."
        )
    fields: dict[str, Any] = {name: main}
    if not mixed:
        report.pictured.insert(0, replace(first, **fields))
    if isinstance(first, AccountImpact):
        groups = next((x.table.groups for x in report.pictured if isinstance(x, AccountMultipliers)), None)
        report.add("impact", "Change in each account's total", main, money=True, shown=main.columns[0])
        report.add("impact_totals", "Change by group", _by_group(main, groups), money=True, shown="")
        report.add(
            "impact_leakages", "Change in leakages", _side_by_side(impacts, "leakages"), money=True, shown=""
        )
    else:
        report.add(
            "impact_totals",
            "Change in all",
            _side_by_side(impacts, "totals"),
            money=True,
            shown="",
            measures=True,
        )
        report.add("impact", "Change in each industry's output", main, money=True, shown=main.columns[0])
        for part, caption in (
            ("value_added", "Change in each industry's value added"),
            ("income", "Change in each industry's labour income"),
            ("employment", "Change in each industry's employment"),
            ("primary_inputs", "Change in each primary input"),
        ):
            report.add(f"impact_{part}", caption, _side_by_side(impacts, part), money=True)
    if report.tables[0].key == "impact_totals":
        # By itself, an impact has its industries as the main table.
        report.tables[:2] = report.tables[1::-1]
    report.add("displaced", _DISPLACED, _side_by_side(impacts, "displaced"), money=True, shown="")


def add_prices(report: Report, result: Prices, rises: Sequence[tuple[object, float]] = ()) -> None:
    said = ", ".join(f"{name} {100 * rise:+g}%" for name, rise in rises)
    summary = f"Prices rise by up to {result.prices.max() - 1:.2%}." * (not report.summary)
    report.conclude("Prices", summary, [f"Rises in costs and in set prices: {said}."] * bool(rises))
    report.pictured.append(result)
    for key, caption, indexes in (
        ("prices", "Prices, with the base year at 1", result.prices),
        ("deflators", "Deflators of final demand, with the base year at 1", result.deflators),
    ):
        if indexes is not None:
            frame = pd.DataFrame({"index": indexes, "rise_in_percent": 100 * (indexes - 1)})
            report.add(key, caption, frame, listed=True, shown="rise_in_percent")


def add_decomposition(report: Report, parts: Decomposition) -> None:
    sums = pd.DataFrame({name: getattr(parts, name).sum() for name in list(_DECOMPOSITION)[:3]})
    caption = "What adds to a unit injected into each account, summed over all accounts"
    report.add("decomposition", caption, sums, listed=True, shown="closed_loop")
    for name, caption in _DECOMPOSITION.items():
        report.add(name, caption, getattr(parts, name))
    note = f"The decomposition has {parts.steps} groups, and circuits of as many steps."
    report.conclude("Decomposition of multipliers", "", [note])


def add_paths(report: Report, found: pd.DataFrame, origin: object, destination: object) -> None:
    paths = found.drop(columns="path").set_axis([" > ".join(map(show, path)) for path in found["path"]])
    report.notes += [f"No path leads from {origin} to {destination}."] * paths.empty
    caption = f"Paths from {origin} to {destination}, which carry {paths['share'].sum():.1%} of the effect"
    report.add("paths", caption, paths, listed=True, shown="", decimals=6)
