"""Check and balance make and use tables, or a symmetric table, as the accounts of one SAM."""

import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sam.accounts.economy import Economy, copied, rounding_of
from sam.accounts.identities import sides
from sam.accounts.input_output import InputOutput
from sam.accounts.sam_layout import SamLayout
from sam.accounts.sam_table import SAM
from sam.balancing.balanced import Balanced
from sam.errors import SamError, SamWarning
from sam.labels import show
from sam.numerics.arrays import Flags
from sam.wording import listing


def balance_tables(tables: Economy, solve: Callable[[SAM, Flags], Balanced]) -> Balanced:
    """The cells that close the circuit are unknown, so they cost nothing to move and bind nothing."""
    if not tables.final_demand.shape[1] or not len(tables.primary_inputs):
        raise SamError(
            "Balancing needs both final demand and primary inputs: without one, its identity can't fail. "
            "Give the missing block, or scale the flows alone with sam.ras."
        )
    prior = copied(tables)
    layout = SamLayout(prior)
    flows = np.where(layout.closing, np.nan, layout.cells(prior))
    result = solve(layout.as_sam(flows), layout.closing)
    table = layout.read_back(prior, result.table.flows.to_numpy())
    if isinstance(prior, InputOutput):
        (supply, use), (output, inputs) = sides(prior)
        apart = np.minimum(
            np.abs(supply - use) - rounding_of(prior)[0], np.abs(output - inputs) - rounding_of(prior)[1]
        )
        if (apart > 0).any():
            message = (
                f"The output given for {listing(map(show, prior.sectors[apart > 0]))} fits neither its row "
                "nor its column, and was replaced by the balanced sum. To meet it, state it among the "
                "totals."
            )
            warnings.warn(message, SamWarning, stacklevel=3)
            result = replace(result, warnings=(*result.warnings, message))
    result = result if result.std is None else replace(result, std=result.std.iloc[:-1, :-1])
    return replace(result, table=table, prior=prior)
