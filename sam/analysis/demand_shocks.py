"""Read a shock to final demand, which may be by commodity, by category or by role."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sam.accounts.alignment import joined, stacked
from sam.accounts.converter import Converter
from sam.accounts.economy import has_role, nouns_of, spending_roles
from sam.accounts.operands import as_number
from sam.accounts.vectors import Vectors, labels_in
from sam.analysis.direct_requirements import DirectRequirements
from sam.errors import LabelError
from sam.labels import among, places_of, show
from sam.numerics.arrays import Floats


def split_shock(
    requirements: DirectRequirements, shock: Any, converter: Converter | None
) -> tuple[Vectors, Floats, Floats]:
    """The shock, and its parts by commodity and by category. With a converter, it is all by category."""
    commodities, every = requirements.commodities, (converter or requirements.converter).categories
    sold, categories, against = commodities[:0], every, "categories"
    if converter is None:
        shock = _by_category(requirements, shock) if isinstance(shock, Mapping) else shock
        named, nouns = labels_in(shock), nouns_of(requirements.table).plurals[0]
        # A vector of all the commodities is plainly that, whatever else shares their labels.
        _refuse(
            requirements,
            named
            if isinstance(shock, Mapping) or not named >= set(commodities)
            else named - set(commodities),
        )
        categories = every[~among(every, commodities)]
        if isinstance(shock, Mapping):
            sold, against = commodities, f"{nouns} and categories"
        elif named.isdisjoint(categories):
            sold, categories, against = commodities, categories[:0], nouns
        elif not named.isdisjoint(commodities):
            sold = commodities
    given = Vectors.of(shock, joined(sold, categories), "shocks", against)
    home, spent = (np.zeros((len(labels), given.values.shape[1])) for labels in (commodities, every))
    home[: len(sold)] = given.values[: len(sold)]
    spent[places_of(categories, every)] = given.values[len(sold) :]
    return given, home, spent


def _by_category(requirements: DirectRequirements, shock: Mapping[Any, Any]) -> dict[Any, Any]:
    """An amount for a role is shared among its columns as their spending is."""
    table, shock = requirements.table, dict(shock)
    spending = stacked(table.final_demand, table.direct_inputs).sum()
    for role in (role for role in spending_roles(requirements.given) if role in shock):
        amount, own = (
            as_number(shock.pop(role), f"The shock to {role}"),
            spending[has_role(table, spending.index, role)],
        )
        for label, share in (own[own != 0] / own.sum()).items():
            shock[label] = as_number(shock.get(label, 0), f"The shock to {show(label)}") + amount * share
    return shock


def _refuse(requirements: DirectRequirements, named: set[Any]) -> None:
    commodities, columns = set(requirements.commodities), set(requirements.table.final_demand.columns)
    for labels, reason in (
        (set(requirements.given.use.index) - commodities, "no industry makes it. Leave it out"),
        (commodities & columns, "it is both a commodity and a category of final demand. Rename one"),
        (
            columns - set(requirements.converter.categories),
            "its column has no shares. Give the shock by commodity",
        ),
    ):
        for label in named & labels:
            raise LabelError(f"There can be no shock to {show(label)}: {reason}.")
