"""Check and balance make and use tables, or a symmetric table, as the accounts of one SAM."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.economy import Economy, copied, nouns_of, outputs_of, rebuilt, rounding_of, summed_axis
from sam.accounts.identities import can_balance, sides
from sam.accounts.input_output import InputOutput
from sam.accounts.proof import stated_outputs
from sam.accounts.sam_layout import SamLayout
from sam.accounts.sam_table import SAM
from sam.accounts.source import without_totals
from sam.accounts.supply_use import SupplyUse
from sam.accounts.units import require_one_unit
from sam.balancing.account_totals import resolve_totals
from sam.balancing.balanced import Balanced, revised
from sam.balancing.knowledge import Constraint
from sam.errors import SamError, SamWarning
from sam.labels import show
from sam.numerics.arrays import Flags
from sam.numerics.program import TOLERANCE
from sam.wording import listing

# The outputs that a table prints are its only targets.
_PRINTED = ("file", "targets")


def balance_tables(
    tables: Economy, totals: Any, solve: Callable[[SAM, Any, Flags, tuple[Constraint, ...]], Balanced]
) -> Balanced:
    """The cells that close the circuit are unknown, so they cost nothing to move and bind nothing."""
    require_one_unit(tables.units, "Balancing")
    if not can_balance(tables):
        raise SamError(
            "Balancing needs both final demand and primary inputs: without one, its identity can't fail. "
            "Give the missing block, or scale the flows alone with sam.ras."
        )
    prior = copied(tables)
    layout = SamLayout(prior)
    draft, rule = layout.open_sam(), totals if isinstance(totals, str) else None
    if rule in _PRINTED:
        result = revised(solve(draft, None, layout.closing, _given_outputs(layout)), totals=rule)
    elif rule == "mean" and (means := _mean_outputs(layout, draft)) is not None:
        result = solve(draft, means, layout.closing, ())
        note = (
            "Final demand and primary inputs have different sums, so only the totals of the "
            f"{nouns_of(prior).plurals[1]} were fixed."
        )
        result = revised(result, totals=rule, notes=(*result.notes, note))
    else:
        result = solve(draft, totals, layout.closing, ())
    table = layout.read_back(prior, result.table.flows.to_numpy())
    if isinstance(prior, InputOutput) and rule not in _PRINTED:
        (supply, use), (output, inputs) = sides(prior)
        apart = np.minimum(
            np.abs(supply - use) - rounding_of(prior)[0], np.abs(output - inputs) - rounding_of(prior)[1]
        )
        if (apart > 0).any():
            message = (
                f"The output given for {listing(map(show, prior.sectors[apart > 0]))} fits neither its row "
                "nor its column, and was replaced by the balanced sum. To meet it, add --totals file (in "
                "Python, totals='file')."
            )
            warnings.warn(message, SamWarning, stacklevel=3)
            result = revised(result, warnings=(*result.warnings, message))
    return revised(
        result, table=rebuilt(table, sources=tuple(map(without_totals, table.sources))), prior=prior
    )


def _given_outputs(layout: SamLayout) -> tuple[Constraint, ...]:
    """Each column's inputs must come to the output that the table prints for it."""
    table = layout.table
    if isinstance(table, SupplyUse):
        outputs = next((x.printed for x in stated_outputs(table) if x.is_row), None)
    else:
        outputs = outputs_of(table)[1] if summed_axis(table) is None else None
    if outputs is None:
        raise SamError(
            "No outputs are printed below the table. Use --totals mean (in Python, totals='mean'), or leave "
            "the totals free."
        )
    inputs = [f"group:{layout.groups[lines[0]]}" for lines in (layout.sellers, layout.inputs)]
    return tuple(
        Constraint(f"Output of {layout.labels[k]}", (inputs, [layout.labels[k]]), float(x))
        for k, x in zip(layout.buyers, outputs, strict=True)
        if np.isfinite(x)
    )


def _mean_outputs(layout: SamLayout, draft: SAM) -> pd.Series | None:
    """The columns' mean totals, if all the accounts' can't be met at once."""
    means = resolve_totals(draft, "mean", lambda _: None)[1]
    paid, spent = (np.nansum(means[closing]) for closing in (layout.closing[layout.pool], layout.demand))
    if abs(paid - spent) <= TOLERANCE * abs(spent):
        return None
    return pd.Series(means, draft.accounts).where(np.isin(np.arange(len(means)), layout.buyers))
