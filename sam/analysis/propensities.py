"""How each account of a SAM spends: on average, and at the margin."""

import warnings
from typing import Any

import numpy as np

from sam.accounts.sam_table import SAM, picker
from sam.balancing.active_cells import Located
from sam.balancing.arguments import values_stated
from sam.errors import LabelError, SamError, SamWarning
from sam.labels import show
from sam.numerics.arrays import Flags, Floats
from sam.numerics.printed_precision import allowance, cell_steps
from sam.wording import figure, listing

# A column whose total is under this share of its cells' sizes has coefficients that mean little.
_CANCELS = 0.1


def average(table: SAM, chosen: Flags, notes: list[str] | None) -> Floats:
    """The chosen columns, each divided by its sum. Without `notes` to go in, an empty one is an error."""
    cells, labels = table.flows.to_numpy()[:, chosen], table.accounts[chosen]
    totals, gross = cells.sum(axis=0), np.abs(cells).sum(axis=0)
    if (zero := (np.abs(totals) <= 1e-9 * gross) & ((gross > 0) | (notes is None))).any():
        remedy = "Give the shock by the accounts that receive it." if notes is None else "Make it exogenous."
        raise SamError(
            f"The outlays of {listing(map(show, labels[zero]))} add up to zero, so it has no shares. {remedy}"
        )
    if (small := np.abs(totals) < _CANCELS * gross).any():
        warnings.warn(
            f"The outlays of {listing(map(show, labels[small]))} nearly cancel, so its shares are large and "
            "mean little. It is safer made exogenous.",
            SamWarning,
            stacklevel=4,
        )
    if notes is not None and not gross.all():
        notes.append(
            f"No outlays, so an injection there goes no further: {listing(map(show, labels[gross == 0]))}."
        )
    shares: Floats = cells / np.where(gross == 0, 1, totals)
    return shares


def marginal_for(table: SAM, shares: Floats, inside: Flags, marginal: Any, notes: list[str]) -> Floats:
    """The average shares, or the stated ones. Unstated leakages keep each column's sum at 1."""
    names, stated = picker(table), np.full(table.flows.shape, np.nan)
    for entry in values_stated(marginal, (table.accounts, table.accounts), "marginal"):
        block = Located.of(entry, names, names)
        if block.size > 1 and not isinstance(entry.value, np.ndarray):
            raise SamError("Argument marginal: give each cell its own propensity, not one for a whole block.")
        rows, columns, values = block.named_cells()
        stated[rows, columns] = values
    given = ~np.isnan(stated)
    if (outside := given.any(axis=0) & ~inside).any():
        raise LabelError(
            "Marginal propensities are given for the column of "
            f"{listing(map(show, table.accounts[outside]))}, which is exogenous. Leave it out: the column "
            "is the account that spends."
        )
    given, stated, labels = given[:, inside], stated[:, inside], table.accounts[inside]
    if not (changed := given.any(axis=0)).any():
        raise SamError("Argument marginal states no propensity. Give some, or leave it out.")
    shares = np.where(given, stated, shares)
    free = ~given & ~inside[:, None] & changed
    leaks, short = (shares * free).sum(axis=0), np.where(changed, 1 - shares.sum(axis=0), 0.0)
    steps = cell_steps(np.nan_to_num(stated))
    rounded = np.abs(short) <= np.clip(allowance(steps.sum(axis=0), (steps**2).sum(axis=0)), 1e-9, 0.02)
    absorbed = (leaks > 0) & (leaks + short >= -1e-12)
    if (off := ~absorbed & ~rounded).any():
        sums = (f"{show(x)} to {figure(1 - s)}" for x, s in zip(labels[off], short[off], strict=True))
        raise SamError(
            "Each account's propensities must add up to 1, and its other leakages can't make up the "
            f"difference. With the average ones where none is stated, they add up for {listing(sums)}. State "
            "the whole column, as shares of a unit of extra income."
        )
    shares += shares * free * np.divide(short, leaks, out=np.zeros(len(short)), where=absorbed)
    shares[:, changed] /= shares[:, changed].sum(axis=0)
    notes.append(f"Marginal propensities replace the average ones in {listing(map(show, labels[changed]))}.")
    if (scaled := absorbed & (np.abs(short) > 1e-9)).any():
        notes.append(
            "The leakages not stated were scaled to keep the sum at 1 in "
            f"{listing(map(show, labels[scaled]))}."
        )
    return shares
