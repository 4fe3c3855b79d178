"""Work out the unknown cells of a table that is to be scaled, from the totals of their lines."""

import numpy as np
from scipy import sparse

from sam.accounts.two_way import Rectangle
from sam.balancing.fixed_cells import nonzero
from sam.errors import InfeasibleError
from sam.numerics.arrays import Floats
from sam.wording import count, figure, listing

# Totals further than this from the table's sums are new targets, not its own totals with their rounding.
_ROUNDING = 0.01


def fill_suppressed(prior: Rectangle, totals: tuple[Floats, Floats]) -> str:
    """Write in each unknown cell what its row or its column leaves for it, and say so.

    That is its value only if the totals are the table's own. Towards new targets, the cell would take up the
    whole change in its line.
    """
    *at, values = nonzero(prior.values)
    unknown = np.flatnonzero(np.isnan(values))
    floor = -np.inf if (values < 0).any() else 0.0

    def by_line(axis: int, cells: Floats) -> Floats:
        return np.asarray(np.bincount(at[axis], cells, len(totals[axis])), dtype=float)

    left = len(unknown) + 1
    while left > (left := int(np.isnan(values).sum())) > 0:
        for axis, total in enumerate(totals):
            blank = np.isnan(values)
            alone = blank & (by_line(axis, blank * 1.0) == 1)[at[axis]]
            values[alone] = np.maximum(total - by_line(axis, np.nan_to_num(values)), floor)[at[axis][alone]]
    stale = any(
        (np.abs(by_line(axis, values) - total) > _ROUNDING * by_line(axis, np.abs(values))).any()
        for axis, total in enumerate(totals)
    )
    if left or stale:
        unknown = unknown if stale else np.flatnonzero(np.isnan(values))
        names = (prior.name(at[0][k], at[1][k]) for k in unknown[:6])
        why = "differ from the table's other sums, and so don't" if stale else "don't"
        raise InfeasibleError(
            f"Can't scale a table with {count(len(unknown), 'unknown cell')}: "
            f"{listing(names, total=len(unknown), joiner='; ')}. The totals {why} determine that. Enter an "
            "estimate for each, or fix its value."
        )
    prior.values[at[0][unknown], at[1][unknown]] = values[unknown]
    if sparse.issparse(prior.values):
        prior.values.eliminate_zeros()
    found = (f"{prior.name(at[0][k], at[1][k])} is {figure(values[k])}" for k in unknown[:6])
    return (
        f"{count(len(unknown), 'unknown cell')} worked out from the totals, taken to be the table's own: "
        f"{listing(found, total=len(unknown), joiner='; ')}."
    )
