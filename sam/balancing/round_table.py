"""Round a balanced SAM for publication."""

from __future__ import annotations

import numpy as np

from sam.accounts.operands import is_whole
from sam.accounts.sam_table import SAM, SamLike, as_sam, with_flows
from sam.balancing.gaps import list_gaps, measure
from sam.errors import InfeasibleError, SamError
from sam.numerics.controlled_rounding import round_circulation

_MOST_DIGITS = 1e15


def round_table(table: SamLike, decimals: int = 0) -> SAM:
    """Round a balanced SAM so that it still balances exactly (controlled rounding).

    Every cell and every account's total goes to the next value up or down, with the least absolute error in
    all. A figure that is round already stays as it is, so zeros are kept.

    Parameters
    ----------
    table : SAM
        Or anything that `SAM` accepts. It must balance.
    decimals : int
        The number of decimals to keep. It may be negative: -1 rounds to tens.

    Returns
    -------
    SAM
        The rounded table.

    Examples
    --------
    >>> balanced = sam.balance(sam.read_sam("britain-1962-draft.xlsx")).table
    >>> sam.check(balanced.flows.round()).balanced
    False
    >>> sam.check(sam.round_table(balanced)).balanced
    True
    """
    given = as_sam(table)
    if not is_whole(decimals) or abs(decimals) > 100:
        raise SamError(f"The number of decimals must be a small whole number, not {decimals!r}.")
    if given.flows.isna().any(axis=None):
        raise InfeasibleError("The table has unknown cells. Balance it first, which works them out.")
    if out := list_gaps(given, measure(given)):
        raise InfeasibleError(
            f"Only a balanced table can be rounded, and these are out: {out}. Balance it first."
        )
    flows, n, power = given.flows.to_numpy().copy(), len(given.accounts), 10.0 ** abs(int(decimals))
    rows, columns = np.nonzero(flows)
    cells = flows[rows, columns] * power if decimals >= 0 else flows[rows, columns] / power
    # Each cell runs from its row's node to its column's, and each account's total from there back again.
    tails, heads = np.append(rows, n + np.arange(n)), np.append(n + columns, np.arange(n))
    arcs = np.append(cells, np.bincount(rows, cells, minlength=n))
    fits = np.bincount(rows, np.abs(cells), minlength=n).max() < _MOST_DIGITS
    whole = round_circulation(tails, heads, arcs) if fits else None
    if whole is None:
        raise SamError(f"The table does not hold its balance to {decimals} decimals. Round to fewer.")
    flows[rows, columns] = whole[:-n] / power if decimals >= 0 else whole[:-n] * power
    return with_flows(given, flows)
