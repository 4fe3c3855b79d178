"""The account totals that a caller asks `balance` to meet."""

from typing import Any

import numpy as np

from sam.accounts.matrix import SAM
from sam.accounts.operands import numbers_by_account
from sam.errors import InfeasibleError, SamError
from sam.labels import show
from sam.numerics.arrays import Floats
from sam.numerics.dual import TOLERANCE
from sam.numerics.rounding import cell_steps
from sam.wording import count, figure, listing


def resolve_totals(table: SAM, totals: Any) -> tuple[str, Floats | None]:
    """The rule's name, and one total for each account unless they are free."""
    if totals is None:
        return "free", None
    if not isinstance(totals, str):
        given = numbers_by_account(totals, table.accounts, "totals").to_numpy()
        if np.isnan(given).any():
            raise SamError(
                f"No total is given for {listing(map(show, table.accounts[np.isnan(given)]))}. "
                "Give a number for every account."
            )
        return "given", given
    if totals == "free":
        return totals, None
    if totals == "mean":
        return totals, (table.receipts.to_numpy() + table.outlays.to_numpy()) / 2
    if totals == "file":
        return totals, _printed(table)
    raise SamError(
        f"{totals!r} is not a choice of totals. Use 'free', 'file' for those printed beside the table, "
        "or 'mean' for the average of each account's receipts and outlays."
    )


def _printed(table: SAM) -> Floats:
    """The printed totals. A row's and a column's that differ only by rounding are averaged."""
    blank = np.full(len(table.accounts), np.nan)
    rows, columns = (
        blank if p is None else p.to_numpy() for p in (table.printed_receipts, table.printed_outlays)
    )
    rows, columns = np.where(np.isnan(rows), columns, rows), np.where(np.isnan(columns), rows, columns)
    remedy = "Use --totals mean (in Python, totals='mean'), or leave the totals free."
    if np.isnan(rows).all():
        raise SamError(f"No totals are printed beside {table.source or 'this table'}. {remedy}")
    flows = table.flows.to_numpy()
    missing = np.isnan(rows) & (flows.any(axis=0) | flows.any(axis=1))
    if missing.any():
        raise SamError(
            f"No total is printed for {listing(map(show, table.accounts[missing]))}. Fill them in. {remedy}"
        )
    rows, columns = np.nan_to_num(rows), np.nan_to_num(columns)
    steps = cell_steps(np.stack([rows, columns])).max(axis=0)
    apart = np.abs(rows - columns) - steps - TOLERANCE * np.abs(rows)
    if (apart > 0).any():
        worst = np.argsort(-apart)[: (apart > 0).sum()]
        pairs = (f"{show(table.accounts[k])} ({figure(rows[k])} and {figure(columns[k])})" for k in worst)
        raise InfeasibleError(
            f"The printed row and column totals disagree for {count(len(worst), 'account')}: "
            f"{listing(pairs, 5)}. A balanced table has one total for each account, so make them agree. Or: "
            f"{remedy}"
        )
    middle: Floats = (rows + columns) / 2
    return middle
