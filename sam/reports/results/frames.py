"""The tables that more than one kind of report shows."""

import numpy as np
import pandas as pd

from sam.accounts.sam_table import SAM
from sam.accounts.source import Source, column_headings
from sam.balancing.balanced import Balanced
from sam.balancing.scaled import Scaled
from sam.numerics.arrays import Flags, Floats

_NOISE = 1e-9


def moved(before: Floats, after: Floats) -> Flags:
    """By more than a solver's last digits, or from unknown."""
    return ~(np.abs(after - before) <= _NOISE * np.abs(before))


def in_file(prior: SAM) -> list[object]:
    """The accounts in the order of the file's columns; none if no file gave them an order."""
    return list(column_headings(prior.source)) if prior.source else []


def as_in_file(table: pd.DataFrame, prior: SAM) -> pd.DataFrame:
    """The table with its columns ordered and headed as in the file that `prior` was read from."""
    if prior.source is None or not column_headings(prior.source):
        return table
    headings = column_headings(prior.source)
    return table[list(headings)].set_axis(list(headings.values()), axis=1)


def with_addresses(cells: pd.DataFrame, source: Source | None) -> pd.DataFrame:
    """A list of cells, with each one's address in the file after its row and column."""
    labels = zip(cells["row"], cells["column"], strict=True)
    addresses = [source.address(*cell) if source and not pd.isna(cell[0]) else None for cell in labels]
    listed = cells.copy()
    listed.insert(list(cells).index("column") + 1, "address", np.array(addresses, dtype=object))
    return listed


def factors(result: Scaled, prior: pd.DataFrame) -> pd.DataFrame:
    sides = [
        {
            "side": side,
            "label": prior.axes[axis],
            "total_before": prior.to_numpy().sum(axis=1 - axis),
            "total": result.table.to_numpy().sum(axis=1 - axis),
            # A line of negative cells that was emptied has no finite factor.
            "factor": result.factors[axis].replace(np.inf, np.nan).to_numpy(),
        }
        for axis, side in enumerate(("row", "column"))
    ]
    return pd.concat(map(pd.DataFrame, sides), ignore_index=True)


def accounts_before_and_after(result: Balanced) -> pd.DataFrame:
    prior, table = result.prior, result.table
    columns = {
        "description": prior.descriptions,
        "group": prior.groups,
        "receipts_before": prior.receipts,
        "outlays_before": prior.outlays,
        "gap_before": prior.gaps,
        "receipts": table.receipts,
        "outlays": table.outlays,
        "gap": table.gaps,
    }
    return pd.DataFrame(columns, index=prior.accounts).rename_axis("account").reset_index()
