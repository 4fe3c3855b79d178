"""Statements that replace, multiply or add to the model's defaults, each with the place where it was made."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import is_table
from sam.accounts.operands import as_number, is_real, oriented
from sam.errors import SamError
from sam.growth.cambridge.assumption_catalogue import AMOUNT, ITEMS, SIGNED_AMOUNT, YEAR
from sam.growth.growth_arguments import matrix, vector
from sam.labels import show, some_positions, suggest
from sam.numerics.arrays import Flags, Floats
from sam.wording import figure, listing

CHANGES = ("replace", "multiply", "add")
# The value that takes back all that was said of an assumption.
DEFAULT = "default"
# The place of a statement that the user did not make.
BY_DEFAULT = "By default"
PLURALS = {
    "commodity": "commodities",
    "industry": "industries",
    "category": "categories of consumption",
    "purpose": "columns with the role government",
    "project": "columns with the role consumer-capital or government-capital",
    "asset": "assets",
    "skill": "skills",
}
Axes = Mapping[str, pd.Index]


@dataclass(frozen=True, eq=False)
class Statement:
    """It holds for the `chosen` labels. `place` starts any message about it."""

    name: str
    change: str
    chosen: Flags
    value: Floats | str
    place: str


def shape_of(name: str, axes: Axes, place: str) -> tuple[int, ...]:
    if name not in ITEMS:
        raise SamError(
            f"{place}: {name!r} is nothing that can be assumed{suggest(name, ITEMS)}. The manual's page on "
            "growth lists the assumptions."
        )
    return shape_along(name, ITEMS[name].axes, axes, place)


def shape_along(name: str, own: tuple[str, ...], axes: Axes, place: str) -> tuple[int, ...]:
    for axis in (axis for axis in own if not len(axes[axis])):
        raise SamError(f"{place}: {name} is for {PLURALS[axis]}, and the model has none. Leave it out.")
    return tuple(len(axes[axis]) for axis in own)


def one_value(name: str, change: str, chosen: Flags, value: Any, place: str) -> Statement:
    """One number or word, for all the labels chosen."""
    kind = ITEMS[name].kind
    if isinstance(value, str) and value == DEFAULT:
        if change != "replace" or not chosen.all() or name == "growth":
            raise SamError(
                f"{place}: only a whole assumption, other than growth, can be replaced by its default."
            )
        return Statement(name, change, chosen, value, place)
    if kind.words:
        if change != "replace" or not isinstance(value, str) or value not in kind.words:
            raise SamError(f"{place}: {name} can only be replaced, by one of {listing(kind.words)}.")
        return Statement(name, change, chosen, value, place)
    number = as_number(value, f"{place}: the value")
    if kind in (AMOUNT, SIGNED_AMOUNT) and change != "multiply" and number and chosen.sum() > 1:
        raise SamError(
            f"{place}: one amount is given for several {PLURALS[ITEMS[name].axes[0]]}. Give each its own, or "
            "multiply them all by a factor."
        )
    return Statement(name, change, chosen, np.array(number), place)


def stated(name: str, change: str, data: Any, axes: Axes) -> Statement:
    """From an argument in Python: one value, a dict for some labels, or a Series or a table for all."""
    place = f"Argument {name}"
    shape, own = shape_of(name, axes, place), ITEMS[name].axes
    chosen, values, what = np.ones(shape, dtype=bool), np.zeros(shape), name.replace("_", " ")
    if not own or isinstance(data, str) or (is_real(data) and not np.ndim(data)):
        return one_value(name, change, chosen, data, place)
    if isinstance(data, Mapping):
        chosen[:] = False
        for key, value in data.items():
            at = _place_of(key, own, axes, what)
            chosen[at], values[at] = True, as_number(value, f"In the {what}, the value for {show(key)}")
    elif len(own) == 1:
        values = vector(data, axes[own[0]], what, PLURALS[own[0]])
    elif is_table(data):
        rows, columns = (axes[axis] for axis in own)
        values = matrix(oriented(data, pd.DataFrame(values, rows, columns), what), rows, columns, what)
    else:
        raise SamError(f"{place} takes a table, {own[0]} by {own[1]}, or a dict by pairs of their labels.")
    return Statement(name, change, chosen, values, place)


def _place_of(key: Any, own: tuple[str, ...], axes: Axes, what: str) -> tuple[int, ...]:
    labels = key if len(own) > 1 else (key,)
    if not isinstance(labels, tuple) or len(labels) != len(own):
        raise SamError(f"The {what} name {key!r}. Give each key as a pair: ({own[0]}, {own[1]}).")
    return tuple(
        int(some_positions([label], axes[axis], what=what, against=PLURALS[axis])[0])
        for label, axis in zip(labels, own, strict=True)
    )


@dataclass(frozen=True, eq=False)
class Assumed:
    """Statements apply in order, on top of a default that may itself be a result.

    With a `share` under 1, values that have a default, and are no facts, go only that share of the way from
    it.
    """

    axes: Axes
    statements: tuple[Statement, ...]
    share: float = 1.0

    def about(self, name: str) -> list[Statement]:
        """Those that hold."""
        found: list[Statement] = []
        for statement in (x for x in self.statements if x.name == name):
            found = (
                [] if isinstance(statement.value, str) and statement.value == DEFAULT else [*found, statement]
            )
        return found

    def __contains__(self, name: str) -> bool:
        return bool(self.about(name))

    def place(self, name: str) -> str:
        return self.about(name)[-1].place

    def word(self, name: str) -> str:
        return str([ITEMS[name].kind.words[0], *(statement.value for statement in self.about(name))][-1])

    def number(self, name: str, default: float = np.nan) -> float:
        return float(self.values(name, default))

    def values(self, name: str, default: Floats | float = np.nan) -> Floats:
        """NaN stands for no value."""
        shape, kind = tuple(len(self.axes[axis]) for axis in ITEMS[name].axes), ITEMS[name].kind
        values, last = np.full(shape, default, dtype=float), np.full(shape, -1)
        statements = self.about(name)
        for k, statement in enumerate(statements):
            if statement.change != "replace" and (np.isnan(values) & statement.chosen).any():
                raise SamError(
                    f"{statement.place}: {name} has no value yet to "
                    f"{statement.change.replace('add', 'add to')}. Give it one first, or replace it."
                )
            given = np.asarray(statement.value)
            new = {"replace": given, "multiply": values * given, "add": values + given}[statement.change]
            values, last = np.where(statement.chosen, new, values), np.where(statement.chosen, k, last)
        # Real tables have oddities, such as negative imports, which a statement need not mend.
        wrong = ((values < kind.low) & ~np.less(default, kind.low)) | (
            (values > kind.high) & ~np.greater(default, kind.high)
        )
        wrong |= (kind is YEAR) & (values != np.round(values))
        for at in map(tuple, np.argwhere(wrong & (last >= 0))):
            labels = (show(self.axes[axis][k]) for axis, k in zip(ITEMS[name].axes, at, strict=True))
            whose = f" for {' in '.join(labels)}" if at else ""
            raise SamError(
                f"{statements[last[at]].place}: {name.replace('_', ' ')}{whose} comes to "
                f"{figure(float(values[at]))}. {kind.remedy}"
            )
        if self.share == 1 or ITEMS[name].fact:
            return values
        return np.where(np.isnan(default), values, default + self.share * (values - default))
