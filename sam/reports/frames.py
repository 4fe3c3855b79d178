"""The tables that more than one kind of report shows."""

import numpy as np
import pandas as pd

from sam.accounts.matrix import SAM
from sam.balancing.balance import Balanced


def as_in_file(table: SAM, prior: SAM) -> pd.DataFrame:
    """The flows with the columns ordered and headed as in the file that `prior` was read from."""
    if prior.source is None:
        return table.flows
    headings = prior.source.column_headings
    return table.flows[list(headings)].set_axis(list(headings.values()), axis=1)


def changes_with_addresses(result: Balanced, most: int | None = None) -> pd.DataFrame:
    changes, source = result.changes.iloc[:most], result.prior.source
    cells = zip(changes["row"], changes["column"], strict=True)
    addresses = [source.address(*cell) if source else None for cell in cells]
    changes.insert(2, "address", np.array(addresses, dtype=object))
    return changes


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
