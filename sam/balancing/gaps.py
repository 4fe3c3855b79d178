"""Each account's gap, and how much of it rounding can explain."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sam.accounts.sam_table import SAM
from sam.accounts.source import rounded_away
from sam.labels import show
from sam.numerics.arrays import Flags, Floats
from sam.numerics.out_of_core import gross_sums, negatives_to_sum, square_sums, sums
from sam.numerics.printed_precision import allowance, cell_steps, printed_step
from sam.numerics.program import TOLERANCE, above_dust
from sam.wording import figure, listing


@dataclass(frozen=True)
class Discrepancy:
    """A difference for each account, NaN where it can't be told, and the most that rounding explains."""

    size: Floats
    rounding: Floats

    @property
    def real(self) -> Flags:
        return np.abs(self.size) > self.rounding


@dataclass(frozen=True)
class Gaps:
    """`accounts` is receipts less outlays; `rows` and `columns` are sums of cells less printed totals."""

    accounts: Discrepancy
    rows: Discrepancy
    columns: Discrepancy
    # The gaps that binary arithmetic alone may leave, and the unit that each cell was rounded to.
    noise: Floats
    steps: Floats

    @property
    def exact(self) -> Flags:
        return np.abs(self.accounts.size) <= self.noise

    def after(self, rows: Floats, columns: Floats) -> "Gaps":
        """With so much added to the sums of the rows and of the columns."""
        return replace(
            self,
            accounts=replace(self.accounts, size=self.accounts.size + rows - columns),
            rows=replace(self.rows, size=self.rows.size + rows),
            columns=replace(self.columns, size=self.columns.size + columns),
        )


def list_gaps(table: SAM, gaps: Gaps) -> str:
    """The accounts that are known to be out of balance, worst first; empty if there is none."""
    sizes = gaps.accounts.size
    off = np.flatnonzero(np.abs(sizes) > gaps.noise)
    worst = off[np.argsort(-np.abs(sizes[off]), kind="stable")].tolist()
    return listing((f"{show(table.accounts[k])} by {figure(sizes[k])}" for k in worst), 5)


def measure(table: SAM) -> Gaps:
    flows = table.flows.to_numpy()
    steps = cell_steps(flows)
    if table.source:
        steps[rounded_away(table.source, table.accounts) & (flows == 0)] = printed_step(flows)
    totals = [sums(flows, axis) for axis in (0, 1)]
    known = np.nan_to_num(flows) if np.isnan(totals).any() else flows
    negative = negatives_to_sum(known)
    sizes = [gross_sums(known, axis, negative) for axis in (0, 1)]
    worst = squares = [sums(steps, 0)] * 2
    if rounded := worst[0].any():
        worst, squares = [worst[0], sums(steps, 1)], [square_sums(steps, axis) for axis in (0, 1)]

    def against_printed(printed: pd.Series | None, axis: int) -> Discrepancy:
        given = np.full(len(flows), np.nan) if printed is None else printed.to_numpy()
        own = np.maximum(cell_steps(given), steps.max(axis=axis) if rounded else 0.0)
        rounding = allowance(worst[axis] + own, squares[axis] + own**2)
        return Discrepancy(totals[axis] - given, rounding + TOLERANCE * above_dust(sizes[axis]))

    def both_ways(lines: list[Floats], own: Floats) -> Floats:
        # What an account pays itself is on both sides, so it opens no gap.
        return np.maximum(lines[0] + lines[1] - 2 * own, 0)

    noise, own = TOLERANCE * above_dust(sizes[0] + sizes[1]), steps.diagonal()
    rounding = allowance(both_ways(worst, own), both_ways(squares, own**2))
    return Gaps(
        accounts=Discrepancy(flows.sum(axis=1) - flows.sum(axis=0), rounding + noise),
        rows=against_printed(table.printed_receipts, 1),
        columns=against_printed(table.printed_outlays, 0),
        noise=noise,
        steps=steps,
    )
