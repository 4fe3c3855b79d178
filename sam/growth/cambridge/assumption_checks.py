"""Assumptions that do nothing, or less than their author will expect, or that look like slips."""

from collections.abc import Iterator

import numpy as np

from sam.growth.cambridge.assumption_catalogue import ITEMS
from sam.growth.cambridge.assumptions import Statement
from sam.growth.cambridge.model_state import ModelState
from sam.growth.cambridge.stages import Solution
from sam.labels import show
from sam.numerics.arrays import ratio
from sam.wording import count, listing

_LEVELS = {
    "consumption": "consumption_growth",
    "government": "government_growth",
    "social_capital": "social_capital_growth",
    "exports": "export_growth",
}
# A coefficient that vanishes is worth a word from this share of its column on.
_LARGE = 0.01


def assumption_checks(solution: Solution) -> Iterator[str]:
    model, assumed = solution.model, solution.model.assumed
    rule, responsive = assumed.word("labour_rule"), solution.final_demand.consumers.committed is not None
    needs = {
        "returns": (rule == "returns", "the labour rule returns"),
        "substitution": (rule == "ces", "the labour rule ces"),
        "import_slopes": ("trade_balance" in assumed, "a trade_balance"),
        "frisch": ("elasticities" in assumed, "elasticities"),
        "population": (model.demand_system is not None, "a demand system"),
        "population_growth": (responsive, "elasticities or a demand system"),
        "productivity_growth": (solution.years > 0, "a target year after the base year"),
    }
    fresh = {x.name: x for x in model.latest if x.name in assumed}
    for name, statement in fresh.items():
        used, need = needs.get(name, (True, ""))
        if not used:
            yield f"{statement.place}: {name} has no effect without {need}."
        if np.ndim(statement.value) == 2 and statement.chosen.all():
            yield from _table(model, statement)
    if "duties" in fresh and "trade_balance" in assumed:
        yield (
            f"{fresh['duties'].place}: under a balance of trade, duties raise prices but keep no imports "
            "out. For protection, give import shares in place of the balance."
        )
    if len(model.latest) < len(assumed.statements):
        yield from _overridden(model, fresh)


def _overridden(model: ModelState, fresh: dict[str, Statement]) -> Iterator[str]:
    """What a scenario changes, and the central case holds still."""
    assumed = model.assumed
    if "labour_supply" in assumed and "labour_supply" not in fresh and "productivity_growth" in fresh:
        yield (
            f"{fresh['productivity_growth'].place}: the labour supply sets mean productivity, so this "
            "changes only its spread among industries. For the labour that it needs, replace labour_supply "
            "by default."
        )
    for level, trend in _LEVELS.items():
        if level in assumed and level not in fresh:
            for name in ("year", trend, *["growth"] * (trend not in assumed)):
                if name in fresh:
                    yield (
                        f"{fresh[name].place}: {assumed.place(level)} fixes {level} in the target year, so "
                        f"{name} does not move that level. If it should, change {level} too, or replace it "
                        "by default."
                    )


def _table(model: ModelState, statement: Statement) -> Iterator[str]:
    base, given = model.base, np.asarray(statement.value)
    before = ratio(base.tables.use.to_numpy() if statement.name == "coefficients" else base.stock, base.g)
    rows, columns = (base.axes[axis] for axis in ITEMS[statement.name].axes)
    lost = np.argwhere((given == 0) & (np.abs(before) > _LARGE * np.abs(before).sum(axis=0))).tolist()
    if statement.change == "replace" and set(rows) == set(columns):
        turned = given[np.ix_(rows.get_indexer(columns), columns.get_indexer(rows))].T
        if np.abs(turned - before).sum() < 0.5 * np.abs(given - before).sum():
            yield (
                f"{statement.place}: the table is far nearer the base year's when transposed. Put the "
                "buyers across the top."
            )
    if lost and statement.change != "add":
        cells = listing((f"{show(rows[i])} in {show(columns[j])}" for i, j in lost), 4)
        yield (
            f"{statement.place}: blanks or zeros wipe out {count(len(lost), 'coefficient')} of the base "
            f"year: {cells}. To keep one, enter {'1' if statement.change == 'multiply' else 'its value'}."
        )
