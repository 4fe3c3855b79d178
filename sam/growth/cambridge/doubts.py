"""What a planner must be told of a solution: quantities that no economy can have, and assumptions
left idle.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sam.growth.cambridge.stages import Solution
from sam.labels import show
from sam.numerics.arrays import Flags, Floats
from sam.wording import figure, listing, percent


def named(labels: pd.Index, values: Floats, chosen: Flags) -> str:
    return listing(
        f"{show(x)} {figure(round(y, 2) or y)}" for x, y in zip(labels[chosen], values[chosen], strict=True)
    )


def doubts(solution: Solution) -> Iterator[str]:
    base, last, consumers = solution.model._base, solution.last, solution.plan.consumers
    found, axes, noise = last.found, base.axes, 1e-12 * base.g.sum()
    invested = base.final["assets"].size @ (found.extensions + found.replacements)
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
        ("gross investment", "industry", invested, False, "Output falls faster than capital wears out."),
        ("employment", "industry", last.work.employment, found.g < 0, "The labour rule does not suit them."),
    ):
        if (negative := (values < -noise) & ~np.asarray(excused)).any():
            yield (
                f"Negative {what}, which no economy can have: {named(axes[axis], values, negative)}. {remedy}"
            )
    if (none := (last.work.intensity == 0) & (found.g > 0)).any():
        yield f"The labour rule leaves nobody employed in {listing(map(show, axes['industry'][none]))}."
    if consumers.committed is not None:
        spent = found.final["consumption"]
        if (short := (spent < consumers.committed - noise) | (spent < 0)).any():
            yield (
                "Consumption is negative, or below its committed level, for "
                f"{named(axes['category'], spent, short)}. The demand system does not describe consumers "
                "there."
            )
    factor, assumed = last.work.factor, solution.model._assumed
    if (
        assumed.word("labour_rule") != "returns"
        and not 0.4 < factor ** (10 / max(solution.plan.years, 10)) < 2.5
    ):
        yield (
            f"To employ the labour supply, productivity is put at {percent(factor)} of what was assumed. "
            "Check that the supply is in the unit of employment."
        )
    yield from _idle(solution)


def _idle(solution: Solution) -> Iterator[str]:
    model, assumed = solution.model, solution.model._assumed
    rule, responsive = assumed.word("labour_rule"), solution.plan.consumers.committed is not None
    needs = {
        "returns": (rule == "returns", "the labour rule returns"),
        "substitution": (rule == "ces", "the labour rule ces"),
        "import_slopes": ("trade_balance" in assumed, "a trade_balance"),
        "frisch": ("elasticities" in assumed, "elasticities"),
        "population": (model._system is not None, "a demand system"),
        "population_growth": (responsive, "elasticities or a demand system"),
        "productivity_growth": (
            solution.plan.years > 0 and not (rule == "returns" and "returns" in assumed),
            "a target year after the base year, and a labour rule without given returns",
        ),
    }
    for statement in {s.name: s for s in model._fresh}.values():
        used, need = needs.get(statement.name, (True, ""))
        if not used:
            yield f"{statement.place}: {statement.name} has no effect without {need}."


def notes(solution: Solution) -> Iterator[str]:
    base, assumed, last = solution.model._base, solution.model._assumed, solution.last
    yield from (*base.notes, *solution.model._implied.notes)
    if not solution.plan.years:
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
    if base.employment is None:
        yield "No employment is given, so it is measured in pay at the base year's wages."
    if last.work.direct:
        yield (
            "Employment includes those whom final users pay directly, counted at the industries' average "
            "wage."
        )
    if "wage" not in assumed and abs(last.work.wage - 1) > 1e-9:
        yield "The wage rises with productivity, so that prices stay near those of the base year."
