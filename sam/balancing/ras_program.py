"""A rectangular table's cells and its row and column totals, as a problem for the general solver."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from sam.errors import InfeasibleError
from sam.labels import show
from sam.numerics.arrays import Flags, Floats, Ints
from sam.numerics.feasibility import Conflict, find_conflict
from sam.numerics.network import blocked, directed, membership
from sam.numerics.program import Program
from sam.wording import figure, listing


@dataclass(frozen=True)
class Margins:
    """The non-zero cells `x0` are at (`rows`, `columns`). A total is NaN if it is free.

    If `net`, fixed cells have been taken out of the table and of the totals.
    """

    labels: tuple[pd.Index, pd.Index]
    rows: Ints
    columns: Ints
    x0: Floats
    row_totals: Floats
    column_totals: Floats
    net: bool = False

    @property
    def totals(self) -> Floats:
        return np.append(self.row_totals, self.column_totals)

    def program(self) -> Program:
        sums = [
            membership(self.rows, len(self.row_totals)),
            membership(self.columns, len(self.column_totals)),
        ]
        given = ~np.isnan(self.totals)
        return Program.scaling(self.x0, sparse.vstack(sums, format="csr")[given], self.totals[given])

    def quick_conflict(self, r: Floats, s: Floats) -> Conflict | None:
        """The factors of lines in conflict run away from the others, which mostly spares a search of all."""
        tails, heads = directed(self.x0, self.rows, self.columns + len(r))
        supply, level = np.append(self.row_totals, -self.column_totals), np.log(np.append(r, 1 / s))
        cuts = [blocked(tails, heads, supply, level), blocked(heads, tails, -supply, -level)]
        lines = min((cut for cut in cuts if cut is not None), key=len, default=None)
        return (
            None if lines is None else find_conflict(self.program(), np.cumsum(~np.isnan(supply))[lines] - 1)
        )

    def by_line(self, values: Floats) -> Floats:
        """From one value for each row of the program, to one for each row and column of the table."""
        spread = np.zeros(len(self.totals))
        spread[~np.isnan(self.totals)] = values
        return spread

    def named(self, lines: Flags) -> str:
        sides = zip(("row", "column"), self.labels, np.split(lines, [len(self.row_totals)]), strict=True)
        return " and ".join(
            f"{noun}{'s' if chosen.sum() > 1 else ''} {listing(map(show, labels[chosen]), 12)}"
            for noun, labels, chosen in sides
            if chosen.any()
        )

    def conflict(self, found: Conflict) -> InfeasibleError:
        """The proof of a conflict is a cut: lines that need more than the only lines they can draw on."""
        weights = self.by_line(found.weights)
        short, others = weights > 0, weights < 0
        needed, available = figure(self.totals[short].sum()), figure(self.totals[others].sum())
        if not short.any():
            reason = f"{self.named(others)} must come to {available}, with no negative cell to do it"
        elif not others.any():
            reason = f"{self.named(short)} must come to {needed}, with no positive cell to do it"
        else:
            reason = (
                f"{self.named(short)} must come to {needed}, but can draw only on {self.named(others)}, "
                f"which must come to {available}"
            )
        return InfeasibleError(
            "No table with these zeros and signs has these totals: "
            f"{'leaving out the fixed cells, ' * self.net}{reason}. The shortfall is "
            f"{figure(found.shortfall)}. Change those totals by that much, leave one of them free, or enter "
            f"the missing cells in {self.named(short if short.any() else others)}."
        )
