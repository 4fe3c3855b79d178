"""The account totals that a caller asks `balance` to meet."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.operands import some_totals
from sam.accounts.sam_table import SAM
from sam.errors import InfeasibleError, SamError
from sam.labels import show
from sam.numerics.arrays import Floats
from sam.numerics.printed_precision import cell_steps
from sam.numerics.program import TOLERANCE
from sam.wording import count, figure, listing


def resolve_totals(table: SAM, totals: Any, warn: Callable[[str], None]) -> tuple[str, Floats]:
    """The rule's name, and each account's total: NaN if it is free."""
    if not isinstance(totals, str):
        return "free" if totals is None else "given", some_totals(
            totals, table.accounts, "totals", "accounts"
        )
    if totals == "free":
        return totals, np.full(len(table.accounts), np.nan)
    if totals == "mean":
        rows, columns = _either(table.receipts.to_numpy(), table.outlays.to_numpy())
        return totals, (rows + columns) / 2
    targets = (table.target_receipts, table.target_outlays)
    has_targets = any(line is not None for line in targets)
    if totals == "file":
        try:
            return totals, _agreed(table, (table.printed_receipts, table.printed_outlays), "printed", warn)
        except InfeasibleError:
            if not has_targets:
                raise
        found = resolve_totals(table, "targets", warn)
        warn("The printed row and column totals disagree, so the target totals beside them were used.")
        return found
    if totals == "targets":
        if not has_targets:
            raise SamError(
                f"No target totals stand beside {table.source or 'this table'}. Put them in a last row or "
                "column named Target, or use --totals file for the printed totals."
            )
        return totals, _agreed(table, targets, "target", warn)
    raise SamError(
        f"{totals!r} is not a choice of totals. Use 'free', 'file' for those printed beside the table, "
        "'targets' for its line of target totals, or 'mean' for the "
        "average of each account's receipts and outlays."
    )


def _either(rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """Where one of an account's two totals is unknown, the other stands for both."""
    return np.where(np.isnan(rows), columns, rows), np.where(np.isnan(columns), rows, columns)


def _agreed(
    table: SAM, lines: tuple[pd.Series | None, pd.Series | None], kind: str, warn: Callable[[str], None]
) -> Floats:
    """The "printed" or "target" totals. A row's and a column's that differ only by rounding are averaged."""
    blank = np.full(len(table.accounts), np.nan)
    rows, columns = (blank if p is None else p.to_numpy() for p in lines)
    rows, columns = _either(rows, columns)
    remedy = "Use --totals mean (in Python, totals='mean'), or leave the totals free."
    if np.isnan(rows).all():
        raise SamError(f"No totals are printed beside {table.source or 'this table'}. {remedy}")
    flows = table.flows.to_numpy()
    missing = np.isnan(rows) & (flows.any(axis=0) | flows.any(axis=1))
    if missing.any():
        warn(f"No total is printed for {listing(map(show, table.accounts[missing]))}, so those are free.")
    steps = cell_steps(np.stack([rows, columns])).max(axis=0)
    apart = np.abs(rows - columns) - steps - TOLERANCE * np.abs(rows)
    if (apart > 0).any():
        worst = np.argsort(-np.nan_to_num(apart))[: (apart > 0).sum()]
        pairs = (f"{show(table.accounts[k])} ({figure(rows[k])} and {figure(columns[k])})" for k in worst)
        raise InfeasibleError(
            f"The {kind} row and column totals disagree for {count(len(worst), 'account')}: "
            f"{listing(pairs, 5)}. A balanced table has one total for each account, so make them agree. Or: "
            f"{remedy}"
        )
    middle: Floats = (rows + columns) / 2
    return middle
