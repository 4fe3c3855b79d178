"""Hold a detailed SAM to the cells of a macro SAM."""

from __future__ import annotations

import warnings

import numpy as np
import pandas as pd

from sam.accounts.concordance import grouping
from sam.accounts.operands import as_number
from sam.accounts.reshaping import block_sums
from sam.accounts.sam_table import SAM, SamLike, as_sam, cell_address, picker
from sam.balancing.balance import balance
from sam.balancing.gaps import list_gaps, measure
from sam.balancing.knowledge import Constraint, StandardError
from sam.errors import InfeasibleError, SamError, SamWarning
from sam.labels import positions, show
from sam.numerics.arrays import Floats
from sam.type_aliases import Concordance
from sam.wording import figure, listing

# Tables whose sizes differ by more than this factor are in different units.
_OTHER_UNIT = 8


def macro_constraints(
    table: SamLike,
    macro: SamLike,
    concordance: Concordance | None = None,
    *,
    std: float | str | None = None,
    scale: float = 1.0,
) -> list[Constraint]:
    """Constraints which make each block of a detailed table add up to its cell of a macro SAM.

        sum(flows[i, j] for i in group g and j in group h) = scale * macro[g, h]

    Parameters
    ----------
    table : SAM
        The detailed table, or anything that `SAM` accepts.
    macro : SAM
        The macro SAM. An unknown cell leaves its block free. So does an empty cell on the diagonal, since
        macro SAMs often net out payments within a group.
    concordance : dict, Series or DataFrame, optional
        Each detailed account's macro account, in any form that `aggregate` takes.
    std : float or str, optional
        Makes the constraints soft, as in `Constraint`. An amount is in the detailed table's unit.
    scale : float
        Multiplies the macro SAM, if it is in another unit.

    Returns
    -------
    list of Constraint
        For the `constraints` of `balance`.

    Examples
    --------
    >>> draft = sam.read_sam("britain-1962-draft.xlsx")
    >>> groups = {x: "abroad" if x == "world" else "home" for x in draft.accounts}
    >>> macro = sam.aggregate(sam.read_sam("britain-1962.csv"), groups)
    >>> result = sam.balance(draft, constraints=sam.macro_constraints(draft, macro, groups))
    >>> round(result.table.receipts["world"]), round(macro.receipts["abroad"])
    (5667, 5667)
    """
    detail, summary = as_sam(table), as_sam(macro)
    if as_number(scale, "The scale") <= 0:
        raise SamError(f"The scale is {figure(scale)}. Give a positive number.")
    codes, names = grouping(detail, concordance)
    if summary.source:
        # The spelling of names in a file is not to be relied on.
        known = picker(summary)
        found = (known.find(show(name)) for name in names)
        names = pd.Index(
            [name if k is None else summary.accounts[k] for name, k in zip(names, found, strict=True)]
        )
    order = positions(
        summary.accounts, names, what="macro SAM's accounts", against="groups of the concordance"
    )
    cells = summary.flows.to_numpy() if std is not None else _balanced(summary, scale)
    targets, flows = cells[np.ix_(order, order)] * scale, detail.flows.to_numpy()
    filled = block_sums((flows != 0).astype(float), codes) > 0
    netted = np.flatnonzero((targets.diagonal() == 0) & filled.diagonal())
    targets[netted, netted] = np.nan
    _require_same_unit(block_sums(np.nan_to_num(flows), codes), targets, scale)
    if len(netted):
        warnings.warn(
            f"The macro SAM has no payments within {listing(map(show, names[netted]))}, and the detailed "
            "table has. They were taken to be netted out of the macro SAM, and left free.",
            SamWarning,
            stacklevel=2,
        )
    members = [list(detail.accounts[codes == k]) for k in range(len(names))]
    constraints = []
    for i, j in np.argwhere(~np.isnan(targets) & (filled | (targets != 0))):
        address = cell_address(summary, order[i], order[j])
        constraints.append(
            Constraint(
                f"macro cell ({show(names[i])}, {show(names[j])})",
                (members[i], members[j]),
                targets[i, j],
                std=std if targets[i, j] or not StandardError.of(std or 0, "Argument std").relative else None,
                place=f"{summary.source.where}, {address}" if summary.source and address else None,
            )
        )
    return constraints


def _balanced(macro: SAM, scale: float) -> Floats:
    """A balanced table's blocks balance too, so hard constraints from a macro SAM with gaps can't be met."""
    gaps, flows = measure(macro), macro.flows.to_numpy()
    if not (out := list_gaps(macro, gaps)):
        return flows
    if gaps.accounts.real.any() or np.isnan(flows).any():
        raise InfeasibleError(
            "The macro SAM does not balance, so no balanced table adds up to it. It is out in "
            f"{out}. Balance it first, or let it give way with --macro-std 1% (in Python, "
            "std='1%')."
        )
    mended = balance(macro).table.flows.to_numpy()
    warnings.warn(
        f"The macro SAM has gaps from rounding, so it was balanced first. No cell of it moved by more than "
        f"{figure(scale * np.abs(mended - flows).max())}, in the detailed table's unit.",
        SamWarning,
        stacklevel=3,
    )
    return mended


def _require_same_unit(sums: Floats, targets: Floats, scale: float) -> None:
    known = ~np.isnan(targets)
    detail, macro = np.abs(sums[known]).sum(), np.abs(targets[known]).sum()
    if detail and macro and not 1 / _OTHER_UNIT < detail / macro < _OTHER_UNIT:
        needed = f"{scale * 10.0 ** np.round(np.log10(detail / macro)):.10g}"
        raise SamError(
            f"The detailed table comes to {figure(detail)} and the macro SAM to {figure(macro)}, so their "
            f"units seem to differ. Put them in one unit, or add --macro-scale {needed} (in Python, "
            f"scale={needed})."
        )
