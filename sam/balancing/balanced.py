"""What `balance` returns."""

from dataclasses import dataclass
from typing import Any, Generic

import numpy as np
import pandas as pd

from sam.accounts.sam_layout import SamLayout
from sam.accounts.sam_table import SAM
from sam.balancing.deferred import Deferred
from sam.balancing.methods import METHODS
from sam.display import as_html, plain_text
from sam.numerics.arrays import Ints, largest_first
from sam.type_aliases import TableT
from sam.wording import count, figure, percent

_TOTALS = {
    "free": "free totals",
    "file": "the printed totals",
    "targets": "the target totals",
    "mean": "mean totals",
    "given": "the given totals",
}


@dataclass(frozen=True, eq=False, repr=False)
class Balanced(Generic[TableT]):
    """What `sam.balance` returns.

    For input-output tables, all but `table` and `prior` go by the names that `to_sam` gives their accounts.

    Attributes
    ----------
    table, prior : SAM, InputOutput or SupplyUse
        The balanced table, and the one that it was made from.
    method : str
        The method used.
    totals : str
        The rule for the totals: "free", "file", "targets", "mean" or "given".
    iterations : int
        The solver's steps.
    residual : float
        The largest miss of any hard constraint in `table`, as a share of that constraint's gross flows.
    constraints : DataFrame
        Each total and constraint, what it came to before and after, and how far it gave way.
    notes, warnings : tuple of str
        What was assumed, and what was warned of.
    std : DataFrame or None
        The cells' posterior standard errors. Only least squares gives this and the rest. From 400 accounts
        up they are worked out when one is first read, and any warning of their accuracy comes then.
    chi_square, degrees_of_freedom, p_value : number or None
        The test of whether the gaps are within the stated errors.
    suspects : DataFrame or None
        The cells and constraints that disagree most with all the others.
    """

    table: TableT
    prior: TableT
    method: str
    totals: str
    iterations: int
    residual: float
    constraints: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    std: Deferred[pd.DataFrame] = Deferred()  # noqa: RUF009
    chi_square: Deferred[float] = Deferred()  # noqa: RUF009
    degrees_of_freedom: Deferred[int] = Deferred()  # noqa: RUF009
    p_value: Deferred[float] = Deferred()  # noqa: RUF009
    suspects: Deferred[pd.DataFrame] = Deferred()  # noqa: RUF009

    @property
    def changes(self) -> pd.DataFrame:
        """Each cell that moved: row, column, before, after, change, relative_change.

        Cells that were unknown come first, then the largest changes.
        """
        return changes_between(*flows_of(self))

    @property
    def summary(self) -> str:
        """What balancing did, in a few sentences."""
        before, after = (flows.to_numpy() for flows in flows_of(self))
        accounts, known = count(len(before), "account"), ~np.isnan(before)
        if np.array_equal(before, after):
            return f"The table of {accounts} balances already. No cell was changed."
        sentences = [f"Balanced {accounts} by {METHODS[self.method]}, with {_TOTALS[self.totals]}."]
        if not known.all():
            sentences.append(f"Worked out {count(int((~known).sum()), 'unknown cell')}.")
        moves, total = np.abs(after - before)[known], figure(after.sum())
        if moves.any():
            share = percent(moves.sum() / (np.abs(before[known]).sum() or moves.sum()))
            growth = f"went from {figure(before.sum())} to {total}" if known.all() else f"is {total}"
            sentences.append(
                f"{count(int((moves > 0).sum()), 'cell')} changed, by {share} of the table in all; the grand "
                f"total {growth}."
            )
        else:
            sentences.append(f"No other cell changed; the grand total is {total}.")
        return " ".join(sentences)

    @property
    def verdict(self) -> str | None:
        """The chi-square test in words; None if there is no test."""
        if self.chi_square is None or self.p_value is None or not self.degrees_of_freedom:
            return None
        finding = "larger than" if fails_test(self) else "within what"
        return (
            f"Chi-square {self.chi_square:,.2f} on {count(self.degrees_of_freedom, 'degree')} of freedom "
            f"({'p < 0.001' if self.p_value < 0.001 else f'p = {self.p_value:.2g}'}): the gaps are {finding} "
            "the standard errors explain."
        )

    @plain_text
    def __repr__(self) -> str:
        changes, verdict = self.changes.head(5), self.verdict
        largest = ["Largest changes:", changes.to_string(index=False)] if len(changes) else []
        warnings = (f"Warning: {text}" for text in self.warnings)
        return "\n".join(filter(None, [self.summary, verdict, *self.notes, *largest, *warnings]))

    def _repr_html_(self) -> str:
        notes = filter(None, [self.verdict, *self.notes])
        return as_html(self.summary, flows_of(self)[1], notes=notes, warnings=self.warnings)


def revised(result: Balanced[Any], **changes: Any) -> Balanced[Any]:
    """As `dataclasses.replace`, but what has not been worked out yet stays so."""
    return Balanced(**vars(result) | changes)


def flows_of(result: Balanced[Any]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cells before and after. Input-output tables are laid out as the accounts of a SAM."""
    if isinstance(result.prior, SAM):
        return result.prior.flows, result.table.flows
    layout = SamLayout(result.prior)
    labels = layout.labels[:-1]
    before, after = (
        pd.DataFrame(layout.cells(x)[:-1, :-1], labels, labels) for x in (result.prior, result.table)
    )
    return before, after


def fails_test(result: Balanced[Any]) -> bool:
    """Whether the chi-square test rejects the stated standard errors, at the 5% level."""
    return bool(result.degrees_of_freedom and result.p_value is not None and result.p_value < 0.05)


def changed_cells(prior: pd.DataFrame, table: pd.DataFrame, most: int | None = None) -> Ints:
    """Their places, counted row by row. Cells that were unknown come first, then the largest changes."""
    sizes = np.subtract(table.to_numpy(), prior.to_numpy(), order="C", dtype=float).ravel()
    sizes[np.isnan(np.abs(sizes, out=sizes))] = np.inf
    changed = np.flatnonzero(sizes)
    sizes = sizes[changed]
    return changed[largest_first(sizes, most)]


def changes_between(prior: pd.DataFrame, table: pd.DataFrame, cells: Ints | None = None) -> pd.DataFrame:
    """A line for each of the `changed_cells`, or for those of them that are given."""
    before, after = prior.to_numpy(), table.to_numpy()
    rows, columns = np.divmod(changed_cells(prior, table) if cells is None else cells, before.shape[1])
    old, new = before[rows, columns], after[rows, columns]
    labels = {"row": prior.index.to_flat_index()[rows], "column": prior.columns.to_flat_index()[columns]}
    relative = (new - old) / np.where(old == 0, np.nan, np.abs(old))
    return pd.DataFrame(
        {**labels, "before": old, "after": new, "change": new - old, "relative_change": relative}
    )
