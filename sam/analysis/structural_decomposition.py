"""Structural decomposition: why output changed between two years."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.economy import Economy, nouns_of
from sam.accounts.roles import declare
from sam.accounts.units import require_one_unit
from sam.analysis.direct_requirements import DirectRequirements, Measure
from sam.analysis.hawkins_simon import require_productive, solving
from sam.display import as_html, plain_text
from sam.errors import SamError
from sam.labels import places_of, positions
from sam.numerics.arrays import Floats
from sam.numerics.linear_system import System
from sam.wording import figure


@dataclass(frozen=True, eq=False, repr=False)
class Change:
    """What `sam.decompose_change` returns.

    Attributes
    ----------
    before, after : Series
        What was measured, by industry, in each year.
    parts : DataFrame
        A row for each industry and a column for each cause. A row adds up to its change.
    notes : tuple of str
        What was assumed.
    """

    before: pd.Series
    after: pd.Series
    parts: pd.DataFrame
    notes: tuple[str, ...]

    @plain_text
    def __repr__(self) -> str:
        whole = pd.concat([self.parts.sum(), pd.Series({"total": self.after.sum() - self.before.sum()})])
        return "\n".join(
            [f"Change in {self.before.name}, by cause:", whole.map(figure).to_string(), *self.notes]
        )

    def _repr_html_(self) -> str:
        return as_html(f"Change in {self.before.name}, by cause", self.parts, notes=self.notes)


def decompose_change(
    before: Economy, after: Economy, *, of: Measure = "output", domestic: bool = True
) -> Change:
    """Structural decomposition: split each industry's change between two tables into its causes.

        amount = intensity * D (I - B D)^-1 demand_mix * demand_level

    The causes are "technology" (the input coefficients `B`), "demand_mix" and "demand_level"; for make and
    use tables also "market_shares" (`D`); and unless output is measured, "intensity" (the amount per unit of
    output). Each is the mean of the two polar decompositions. Tables at current prices put inflation into the
    level.

    Parameters
    ----------
    before, after : InputOutput or SupplyUse
        Two tables of one kind, with the same labels.
    of : {"output", "value_added", "income", "imports", "employment"}
        What to measure.
    domestic : bool
        As in `multipliers`. A shift to imported inputs then shows under technology.

    Returns
    -------
    Change
        Its `parts` has a row for each industry and a column for each cause.

    Examples
    --------
    >>> history = sam.read_series("island-years.xlsx")
    >>> sam.decompose_change(history[2020], history[2024]).parts.sum().round().to_dict()
    {'technology': 723.0, 'demand_mix': 25.0, 'demand_level': 2829.0}
    """
    if not isinstance(before, Economy) or type(before) is not type(after):
        raise SamError("Give two InputOutput tables, or two SupplyUse tables: the earlier year's first.")
    require_one_unit(before.units | after.units, "The level of final demand")
    both = [DirectRequirements(table, domestic=domestic) for table in (before, after)]
    for axis, noun in enumerate(nouns_of(before).plurals):
        positions(
            after.use.axes[axis], before.use.axes[axis], what=f"later {noun}", against=f"earlier {noun}"
        )
    if domestic and bool(before.imports.any()) != bool(after.imports.any()):
        raise SamError(f"Only one of the tables declares its imports. Give the other {declare('imports')}.")
    commodities, industries = before.use.axes
    years = [_factors(requirements, of, commodities, industries) for requirements in both]

    @cache
    def system(shares: int, technology: int) -> System:
        D, B = years[shares]["market_shares"], years[technology]["technology"]
        found = System(B if D is None else B @ D)
        require_productive(found, commodities)
        return found

    def measured(choice: tuple[int, ...]) -> Floats:
        w, D, _, mix, level = (years[year][name] for year, name in zip(choice, years[0], strict=True))
        with solving():
            q = system(choice[1] * (D is not None), choice[2]).solve(level * mix[:, None])[:, 0]
        amounts: Floats = w * (q if D is None else D @ q)
        return amounts

    size = len(years[0])
    forward = [measured((1,) * k + (0,) * (size - k)) for k in range(size + 1)]
    backward = [measured((0,) * k + (1,) * (size - k)) for k in range(size + 1)]
    steps = zip(years[0], pairwise(forward), pairwise(backward), strict=True)
    parts = pd.DataFrame({name: (b - a + c - d) / 2 for name, (a, b), (c, d) in steps}, index=industries)
    idle = ["intensity"] * (of == "output") + ["market_shares"] * (both[0].D is None)
    first, last = (pd.Series(x, industries, name=of.replace("_", " ")) for x in (forward[0], forward[-1]))
    notes = dict.fromkeys(note for requirements in both for note in requirements.table.notes)
    return Change(first, last, parts.drop(columns=idle), tuple(notes))


def _factors(
    requirements: DirectRequirements, of: str, commodities: pd.Index, industries: pd.Index
) -> dict[str, Any]:
    """One year's factors, in the order in which they multiply. A commodity not made that year is empty."""
    weights = requirements.measure(requirements.per_unit(), of)
    rows, columns = (
        places_of(requirements.commodities, commodities),
        places_of(industries, requirements.industries),
    )
    place = np.zeros((len(commodities), len(rows)))
    place[rows, np.arange(len(rows))] = 1
    demand = place @ (requirements.q - requirements.A @ requirements.q)
    if demand.sum() <= 0:
        raise SamError("A table's final demand does not add up to more than zero. Check its outputs.")
    return {
        "intensity": weights[columns],
        "market_shares": None if requirements.D is None else requirements.D[columns] @ place.T,
        "technology": place @ requirements.B[:, columns],
        "demand_mix": demand / demand.sum(),
        "demand_level": demand.sum(),
    }
