"""What a planner must be told of a solution: quantities that no economy can have, and what was taken
as read.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sam.accounts.economy import recognition_of
from sam.accounts.gdp import lacks_final_imports
from sam.growth.cambridge.assumption_catalogue import ITEMS
from sam.growth.cambridge.assumptions import BY_DEFAULT
from sam.growth.cambridge.employment import directly_employed, employed, productivity
from sam.growth.cambridge.model_state import ROUGH, ModelState, is_estimated, is_unprepared
from sam.growth.cambridge.price_model import import_shares
from sam.growth.cambridge.stages import Solution
from sam.labels import show
from sam.numerics.arrays import Flags, Floats
from sam.wording import figure, listing, percent

# Productivity that moves faster than this a year, down or up, points to a mistake.
_SLOWEST, _FASTEST = -0.02, 0.1


def named(labels: pd.Index, values: Floats, chosen: Flags) -> str:
    pairs = zip(labels[chosen], values[chosen], strict=True)
    return listing(f"{show(x)} {figure(round(y, 2) or y)}" for x, y in pairs)


def diagnostics(solution: Solution) -> Iterator[str]:
    base, last, consumers = solution.model.base, solution.last, solution.final_demand.consumers
    found, axes, noise = last.found, base.axes, 1e-12 * base.g.sum()
    for what, axis, values, excused, remedy in (
        ("output", "commodity", found.output, False, "Check its demand and its imports."),
        ("output of industries", "industry", found.g, False, "Check the demand for what they make."),
        (
            "imports",
            "commodity",
            found.imports,
            base.imports < 0,
            "Exports may be too low for the balance of trade.",
        ),
        (
            "employment",
            "industry",
            last.labour.employment,
            found.g < 0,
            "The labour rule does not suit them.",
        ),
    ):
        if (negative := (values < -noise) & ~np.asarray(excused)).any():
            yield (
                f"Negative {what}, which no economy can have: {named(axes[axis], values, negative)}. {remedy}"
            )
    invested = found.extensions + found.replacements
    if len(cells := np.argwhere((invested < -noise) & (base.stock >= 0)).tolist()):
        sold = (
            f"{show(axes['asset'][i])} in {show(base.industries[j])} {figure(round(invested[i, j], 2))}"
            for i, j in cells
        )
        yield f"Negative gross investment: {listing(sold, 5)}. Output falls faster than capital wears out."
    over = (import_shares(found, solution.technique) > 1 + 1e-9) & (found.output >= -noise)
    if (over & solution.model.calibration.competitive).any():
        yield (
            f"Imports exceed all use at home for {listing(map(show, base.commodities[over]))}, so their "
            "prices to users mean little. Give them smaller import slopes, or ask for a smaller deficit."
        )
    if consumers.committed is not None:
        spent = found.final["consumption"]
        if (short := (spent < consumers.committed - noise) | (spent < 0)).any():
            yield (
                "Consumption is negative, or below its committed level, for "
                f"{named(axes['category'], spent, short)}. The demand system does not describe consumers "
                "there."
            )
    terms = last.labour.wage / productivity(base, found, last.labour) / solution.technique.abroad.level
    if not 0.1 < terms < 10:
        yield (
            f"Labour costs at home are {terms:.3g} times foreign prices, against 1 in the base year. The "
            "wage and foreign prices are indexes in which the base year is 1, not 100."
        )
    yield from _labour(solution)
    # In Python, growth can't be left out.
    if (place := _overridden_growth(solution.model)) and not place.startswith("Argument"):
        yield f"{place}: growth has no effect while GDP has a target. Empty this cell, or that of gdp growth."


def _base_employment(solution: Solution) -> float:
    base = solution.model.base
    return float(employed(base).sum()) + directly_employed(base, base.volumes)


def _labour(solution: Solution) -> Iterator[str]:
    base, assumed, last = solution.model.base, solution.model.assumed, solution.last
    years, labour = max(solution.years, 3), last.labour
    if assumed.word("labour_rule") != "productivity":
        odd = (labour.intensity >= 0) & (
            (labour.intensity < (1 + _FASTEST) ** -years) | (labour.intensity > (1 + _SLOWEST) ** -years)
        )
        if odd.any():
            yield (
                f"The labour rule has productivity fall by over {percent(-_SLOWEST)} a year, or rise by over "
                f"{percent(_FASTEST)}, in {listing(map(show, base.industries[odd]))}. It suits them badly."
            )
    if "labour_supply" not in assumed:
        return
    place, supply, before = (
        assumed.place("labour_supply"),
        assumed.number("labour_supply"),
        _base_employment(solution),
    )
    against = (
        f"the supply of {figure(supply)} compares with {figure(round(before, 1))} employed in the base year"
    )
    overall = productivity(base, last.found, labour)
    if base.employment is None:
        yield (
            f"{place}: no employment is given, so labour is measured in pay, and {against}. Give "
            "employment, if the supply counts people."
        )
    elif not (1 + _SLOWEST) ** years < overall < (1 + _FASTEST) ** years:
        yield (
            f"{place}: {against}, which puts productivity at {percent(overall)} of the base year's. Check "
            "that it is in the unit of employment."
        )
    elif employed(base).sum() <= supply < before * (1 - 1e-9):
        yield (
            f"{place}: {against}. That includes those whom government and households pay directly, and so "
            "must the supply."
        )


def caveats(model: ModelState) -> Iterator[str]:
    """What every result from the model rests on, if its user did not give it."""
    if is_estimated(model):
        yield (
            f"{ROUGH} They are worked out from the base year's investment, which serves for total investment "
            "and for outputs. To give your own, add --capital (in Python, capital=)."
        )
    if "base_growth" in model.assumed and model.assumed.place("base_growth") == BY_DEFAULT:
        yield (
            f"Growth up to the base year is assumed to have been {percent(model.calibration.growth)} a year. "
            "If it was faster, the base year's investment already allows for more growth, and less is "
            "needed on top. To say, add --base-growth (in Python, base_growth=)."
        )


def _limits(solution: Solution) -> Iterator[str]:
    """For a table that was taken as it came."""
    base, assumed = solution.model.base, solution.model.assumed
    if not is_unprepared(solution.model):
        return
    if lacks_final_imports(base.tables):
        yield (
            "The table shows no imports under final demand. If it leaves out those that households and "
            "investors buy, and the taxes that they pay, then its GDP, its investment and the plan's are too "
            "low, and its balance of trade is too high."
        )
    if base.volumes["social"].any():
        yield (
            f"Investment in {listing(map(show, base.axes['project']), 3)} is taken as dwellings or public "
            "works, which grow with demand and need nothing extra for faster growth. To count it as the "
            "industries', add --role investment=LABELS."
        )
    if all(ITEMS[x.name].fact or x.name in ("year", "growth") for x in assumed.statements):
        yield (
            "Consumption, government spending and exports all grow alike, beyond the target year too. Input "
            "coefficients, import shares and prices stay as they were. To change these, add --save-model and "
            "edit that workbook."
        )


def _overridden_growth(model: ModelState) -> str | None:
    """The place of a rate of growth that a target for GDP has replaced."""
    rates, targets = model.assumed.about("growth"), [x.place for x in model.latest if x.name == "gdp_growth"]
    return rates[0].place if len(rates) > 1 and rates[-1].place in targets else None


def notes(solution: Solution) -> Iterator[str]:
    """Those that matter most come first."""
    base, assumed, last = solution.model.base, solution.model.assumed, solution.last
    yield from (*caveats(solution.model), *_limits(solution), *base.notes, *solution.model.calibration.notes)
    if not solution.years:
        yield "No later year is given, so this is the base year's demand, set to grow steadily from then on."
    if (negative := (base.imports < 0) & (last.found.imports < 0)).any():
        yield (
            "Imports are negative, as in the base year, for "
            f"{named(base.commodities, last.found.imports, negative)}."
        )
    if not (held := np.asarray(base.stock.any(axis=0)))[base.g > 0].all():
        yield (
            "These industries have no capital, and so invest nothing: "
            f"{listing(map(show, base.industries[~held]))}."
        )
    if np.isfinite(ceiling := solution.supply.model.ceiling[0]) and assumed.word("growth_form") != "linear":
        yield f"At {percent(ceiling)} a year, the ceiling on growth, investment would take all output."
    if recognition_of(base.tables) and "labour" not in base.tables.roles:
        yield "The table does not show pay apart, so value added stands for it in prices and employment."
    if base.employment is None:
        yield "No employment is given, so it is measured in pay at the base year's wages."
    if last.labour.direct:
        yield (
            f"Employment, {figure(round(_base_employment(solution), 1))} in the base year, includes those "
            "whom final users pay directly, counted at the industries' average wage."
        )
    if "wage" not in assumed and abs(last.labour.wage - 1) > 1e-9:
        yield "The wage rises with productivity, so that prices stay near those of the base year."
