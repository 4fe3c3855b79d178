"""Calibrate the ready model to a growth model's base year."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sam.dynamics.controls import Control
from sam.dynamics.dynamic_model import DynamicModel, controlled, respecified, specification_of
from sam.dynamics.equations import Equation, is_hidden
from sam.dynamics.multisector.accounting_identities import Calibrated, Identities
from sam.dynamics.multisector.behaviour import Behaviour
from sam.dynamics.multisector.exogenous_paths import UNUSED, ExogenousPaths
from sam.dynamics.multisector.model_variables import BEHAVIOUR, EXOGENOUS, REPORTED, VARIABLES
from sam.dynamics.multisector.validity_checks import ValidityChecks
from sam.dynamics.run import Run
from sam.dynamics.specification import Specification
from sam.dynamics.variable_labels import Layout
from sam.errors import ConvergenceError, SamError, SamWarning
from sam.growth.cambridge.diagnostics import caveats
from sam.growth.cambridge.gdp_target import at_target
from sam.growth.cambridge.grow import Growth, base_year, solution_of
from sam.growth.cambridge.growth_model import GrowthModel, state_of
from sam.growth.cambridge.model_state import ModelState
from sam.numerics.arrays import Floats, ratio
from sam.wording import figure, listing, percent


@dataclass(frozen=True)
class Sheets:
    """What a workbook says to this model alone: controls for every case, and for scenarios; and observed
    figures.
    """

    central: tuple[Control, ...] = ()
    scenarios: dict[str, tuple[Control, ...]] = field(default_factory=dict)
    history: dict[str, Any] = field(default_factory=dict)


def multisector_model(model: GrowthModel, *, adjust: Iterable[str] | str | None = None) -> DynamicModel:
    """Make a demand-led model of a growth model's economy, year by year, with a SAM for each year.

    It starts from the base year. The growth model's assumptions become the paths of the exogenous variables.
    The manual lists the equations.

    Parameters
    ----------
    model : GrowthModel
        The base year and the assumptions.
    adjust : str or list of str, optional
        The variables that get adjustment equations from the workbook's sheet History. By default, value
        added, if the sheet has it.

    Returns
    -------
    DynamicModel
        Calibrated so that it gives back the base year's accounts.

    Examples
    --------
    >>> model = sam.multisector_model(sam.read_model("growth.xlsx"))
    >>> model.simulate(range(1962, 1965))["gdp"].round().values.tolist()
    [28947.0, 29851.0, 30810.0]

    References
    ----------
    T. S. Barker (1976), *CANDIDE and MDM: A Comparison of Two Large-Scale Econometric Models*.

    Ronald G. Bodkin, with Stephen M. Tanny, *A Short Description of Candide Model 1.0*.
    """
    state = state_of(model)
    sheets: Sheets = state.dynamics or Sheets()
    base = base_year(state)
    gdp = solution_of(base).accounts.gdp
    cases = {name: at_target(state.changed(x), gdp) for name, x in state.scenarios.items()}
    state = at_target(state, gdp)
    solved, propensity = _calibrated(state, base)
    central = controlled(_specified(state, base, solved, propensity), sheets.central)
    notes = list(_notes(state, solved, {x.name for x in sheets.central}))
    names = [x for x in ("value_added",) if x in sheets.history] if adjust is None else adjust
    if names and not sheets.history:
        raise SamError("Adjustment equations need observed figures. Give the workbook a sheet History.")
    for text in _misfits(central, sheets.history, solved):
        warnings.warn(text, SamWarning, stacklevel=2)
    found = respecified(None, central)
    found = found.adjust(sheets.history, names) if names else found
    if sheets.history:
        adjusted = listing(x.replace("_", " ") for x in ([names] if isinstance(names, str) else names))
        notes.append(
            f"Adjustment equations, fitted to the sheet History, are on: {adjusted}."
            if adjusted
            else "Nothing is adjusted, so the sheet History has no part in the run."
        )
    attrs = {"notes": "\n".join([*notes, *state.base.notes]), "unit": state.base.tables.unit or ""}
    central, scenarios = replace(specification_of(found), notes=tuple(notes), attrs=attrs), {}
    for name in dict.fromkeys((*cases, *sheets.scenarios)):
        own = replace(
            _specified(cases.get(name, state), base, solved, propensity), notes=central.notes, attrs=attrs
        )
        scenarios[name] = controlled(own, (*central.controls, *sheets.scenarios.get(name, ())))
    return respecified(found, central, scenarios)


def _misfits(model: Specification, history: dict[str, Any], solved: dict[str, Floats]) -> Iterator[str]:
    """Series in other units than the tables'. Balances and the like are left out, since they swing."""
    base_year = (model.first or 1) - 1
    for name, path in history.items():
        own = solved.get(name, model.given(name, base_year))
        year = min(path, key=lambda x: abs(x - base_year))
        if own is None or (year != base_year and VARIABLES[name].kind.low < 0):
            continue
        times, most = ratio(path[year], own), 1.1 if year == base_year else 3 * 1.05 ** abs(year - base_year)
        if (off := (times > most) | ((times > 0) & (times < 1 / most))).any():
            at = int(off.argmax())
            yield (
                f"On the sheet History, {model.layouts[name].name(name, at)} is "
                f"{figure(path[year].flat[at])} "
                f"in {year}, but the model has {figure(np.ravel(own)[at])} in its base year. Give the series "
                "in the tables' units, with prices and indexes at 1 in the base year."
            )


def _picked(name: str, _report: Any) -> Any:
    return _report[name][1]


def _specified(
    model: ModelState, base: Growth, solved: dict[str, Floats], propensity: float
) -> Specification:
    known, paths = Calibrated(model, solution_of(base).accounts.gdp), ExogenousPaths(model, solved)
    identities, behaviour = Identities(known), Behaviour(known, propensity)
    absent = () if "labour_supply" in model.assumed else ("labour_supply", "unemployment")
    functions = {
        name: getattr(part, name)
        for part in (behaviour, identities)
        for name in vars(type(part))
        if (name in VARIABLES or (is_hidden(name) and not name.startswith("__"))) and name not in absent
    }
    equations = {name: Equation.of(name, function, plain=True) for name, function in functions.items()}
    equations |= {name: Equation(partial(_picked, name), ("_report",), plain=True) for name in REPORTED}
    axes = model.base.axes | dict.fromkeys(("receiver", "payer"), pd.Index(base.sam.accounts))
    layouts = {
        name: Layout(x.axes, tuple(axes[k] for k in x.axes))
        for name, x in VARIABLES.items()
        if name not in absent
    }
    return Specification(
        equations,
        series={name: partial(paths.value, name) for name in layouts},
        layouts=layouts,
        axes={name: labels for name, labels in axes.items() if name != "skill"},
        first=paths.base_year + 1,
        guard=ValidityChecks(
            Equation.of("user_prices", identities.rationed_user_prices, plain=True), ~model.base.made
        ),
    )


def _calibrated(model: ModelState, base: Growth) -> tuple[dict[str, Floats], float]:
    """The base year's variables, and its propensity to consume. The equations must give back its accounts."""
    tables, data, found = model.base, base.dataset, solution_of(base).last.found
    known = {
        name: np.nan_to_num(x.to_numpy(), nan=1.0)
        for name, x in data.items()
        if name in VARIABLES and name not in EXOGENOUS
    }
    known |= {
        "planned_consumption": known["total_consumption"],
        "exports": found.final["exports"],
        "working_stocks": tables.working.sum(axis=1),
        "inventory_investment": found.stored,
        "import_shares": model.calibration.shares,
    }
    year = int(model.assumed.number("base_year", 0))

    def solve(held: Iterable[str]) -> dict[str, Floats]:
        specified = _specified(model, base, known, 1.0)
        starts = {name: np.ones(x.shape) for name, x in specified.layouts.items() if name not in known}
        run = Run(replace(specified, values=starts), year, observed={x: {year: known[x]} for x in held})
        return {name: run[year][name] for name in specified.names if name not in EXOGENOUS}

    untaxed = solve(["planned_consumption", "extensions"])
    balancing = np.clip(-untaxed["budget_balance"] / untaxed["income"], 0, 0.6)
    known["income_tax"] = np.array(model.assumed.number("base_income_tax", float(balancing)))
    solved = solve(["planned_consumption", "extensions"]) | {"income_tax": known["income_tax"]}
    cells = base.sam.flows.to_numpy()
    if (
        not np.abs(solved["sam"] - cells).max() <= 1e-9 * np.abs(cells).max()
        or not solved["disposable_income"] > 0
    ):
        raise ConvergenceError(
            "The model does not give back the base year's accounts. Check the roles of the primary inputs."
        )
    return solved, float(solved["total_consumption"] / solved["disposable_income"])


def _notes(model: ModelState, solved: dict[str, Floats], controlled: set[str]) -> Iterable[str]:
    assumed = model.assumed
    yield from caveats(model)
    if any(x.name == "gdp_growth" for x in model.latest):
        yield (
            f"Government, exports and expectations grow by {percent(assumed.number('growth'))} a year, "
            "which meets the target for GDP in steady growth. Here consumption and investment respond, so "
            "GDP may miss it, and jumps in the first year, when firms raise their investment to match."
        )
    if defaults := [
        f"{name.replace('_', ' ')} {figure(x)}" for name, x in BEHAVIOUR.items() if name not in controlled
    ]:
        yield f"These are defaults, not estimates for this economy: {listing(defaults)}."
    if "base_income_tax" not in assumed:
        yield (
            f"With no base income tax given, the rate is {percent(float(solved['income_tax']))}, which "
            "comes nearest to balancing the base year's budget."
        )
    if unused := [name.replace("_", " ") for name in UNUSED if name in assumed]:
        yield f"These assumptions are for steady growth alone, and are not used: {listing(unused)}."
    if "base_year" not in assumed:
        yield "No base year is given, so it is year 0."
    if model.base.employment is None:
        yield "No employment is given, so it is measured in pay at the base year's wages."
