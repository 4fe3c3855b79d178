"""The linear constraints on a SAM's cells: balance, totals, and the user's own."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from sam.accounts.selection import Picker
from sam.balancing.active_cells import ActiveCells
from sam.balancing.knowledge import Constraint, Knowledge, StandardError, terms_of, title_of
from sam.errors import InfeasibleError, SamError
from sam.labels import show
from sam.numerics.arrays import Floats, Ints
from sam.numerics.network import incidence, membership
from sam.numerics.program import TOLERANCE
from sam.wording import count, figure, in_full, percent

REPORTED = ["name", "relation", "target", "std", "before", "after", "gave_way", "gave_way_in_std", "place"]
_RELATIONS = {0: "=", 1: ">=", -1: "<="}
_WORDS = {0: "is", 1: "is at least", -1: "is at most"}


@dataclass(frozen=True)
class LinearConstraint:
    """A sum that is (0), is at least (1) or is at most (-1) its `target`. `std` is 0 if that is hard.

    `account` is set for an account's total. If `share`, the target is a share of another sum.
    """

    name: str
    sense: int
    target: float
    std: float
    place: str | None
    account: int | None = None
    share: bool = False

    def __str__(self) -> str:
        target = f"{figure(100 * self.target)}% of its base" if self.share else in_full(self.target)
        return f"{self.name} {_WORDS[self.sense]} {target}" + (f" [{self.place}]" if self.place else "")


class ConstraintMatrix:
    """The rows of the constraint matrix: one for each account's balance, then one for each of `stated`.

    `totals` holds those that come from a rule such as "mean", NaN where there is none. A total that is
    stated for an account takes their place. The totals come first, and `owners` has their accounts.
    """

    def __init__(self, cells: ActiveCells, knowledge: Knowledge, picker: Picker, totals: Floats) -> None:
        self._cells, self._picker = cells, picker
        self.accounts = len(totals)
        self.stated = self._totals(knowledge, totals)
        self.owners = np.array([line.account for line in self.stated], dtype=np.intp)
        self._blocks: list[sparse.csr_array] = []
        bases = [sparse.csr_array((len(self.owners), len(cells.x0)))]
        for constraint in knowledge.constraints:
            own, base = (self._sum(part, title_of(constraint)) for part in (constraint.cells, constraint.of))
            if constraint.of is not None:
                _require_base(constraint, base, cells)
            for sense, target in ((0, constraint.equals), (1, constraint.lower), (-1, constraint.upper)):
                if target is not None:
                    self.stated.append(_linear(constraint, sense, target))
                    self._blocks.append(own)
                    bases.append(base)
        self._bases = sparse.vstack(bases, format="csr")

    @cached_property
    def _sums(self) -> sparse.csr_array:
        rows = self._cells.rows
        totals = (
            membership(rows, self.accounts)[self.owners]
            if len(self.owners)
            else sparse.csr_array((0, len(rows)))
        )
        return sparse.vstack([totals, *self._blocks], format="csr")

    def _totals(self, knowledge: Knowledge, totals: Floats) -> list[LinearConstraint]:
        labels = self._picker.labels.tolist()

        def line(account: int, value: float, std: float, place: str | None) -> LinearConstraint:
            return LinearConstraint(f"total of {show(labels[account])}", 0, value, std, place, account)

        constraints, totals = [], totals.copy()
        for total in knowledge.totals:
            picked = self._picker.pick(total.account, "A total")
            if len(picked) > 1:
                raise SamError(
                    f"{total.place}: '{total.account}' covers {count(len(picked), 'account')}. Give each its "
                    "own total, or state their sum as a constraint."
                )
            totals[picked] = np.nan
            std = _amount(total.std, total.value, str(total.place))
            constraints.append(line(int(picked[0]), total.value, std, total.place))
        return constraints + [
            line(k, totals[k], 0.0, None) for k in np.flatnonzero(~np.isnan(totals)).tolist()
        ]

    def _sum(self, blocks: Any, what: str) -> sparse.csr_array:
        members, weights = [np.zeros(0, dtype=np.intp)], [np.zeros(0)]
        for rows, columns, weight in () if blocks is None else terms_of(blocks, what):
            members.append(
                self._cells.within(self._picker.pick(rows, what), self._picker.pick(columns, what))
            )
            weights.append(np.full(len(members[-1]), weight))
        at = np.concatenate(members)
        row = sparse.csr_array(
            (np.concatenate(weights), (np.zeros_like(at), at)), shape=(1, len(self._cells.x0))
        )
        row.eliminate_zeros()
        return row

    def column(self, name: str) -> Floats:
        return np.array([getattr(line, name) for line in self.stated], dtype=float)

    def empty(self) -> Ints:
        """The stated rules whose sums hold no cell."""
        return np.flatnonzero(np.diff(self._sums.indptr) == 0)

    def hard_totals(self) -> Floats:
        """Each account's total, NaN where it is free or soft."""
        totals = np.full(self.accounts, np.nan)
        for line in self.stated:
            if line.account is not None and not line.std:
                totals[line.account] = line.target
        return totals

    def rows(self) -> tuple[sparse.csr_array, Floats, Floats, Floats]:
        """`G`, `c`, `sense` and `noise`. A share `s` of a base becomes `sum - s base = 0`."""
        cells, none = self._cells, np.zeros(self.accounts)
        target, share = self.column("target"), self.column("share") > 0
        base = np.where(share, self._bases @ cells.x0, 1.0)
        G = incidence(cells.rows, cells.columns, self.accounts)
        if self.stated:
            G = sparse.vstack([G, self._sums - sparse.diags_array(target) @ self._bases], format="csr")
        return (
            G,
            np.append(none, np.where(share, 0.0, target)),
            np.append(none, self.column("sense") * np.where(base < 0, -1, 1)),
            np.append(none, (self.column("std") * base) ** 2),
        )

    def values(self, x: Floats) -> Floats:
        """What each stated sum, or share, comes to."""
        bases = np.where(self.column("share") > 0, self._bases @ x, 1.0)
        values: Floats = (self._sums @ x) / np.where(bases == 0, np.nan, bases)
        return values

    def diagnostics(self) -> Iterator[str]:
        """Shares that look like percentages written without their sign."""
        if not self._blocks:
            return
        for line, now in zip(self.stated, self.values(self._cells.x0), strict=True):
            if line.share and line.target > 1 and 0 < now < line.target / 20:
                yield f"{line}, against {percent(now)} in the table. Did you mean {figure(line.target)}%?"

    def require_shares(self, x: Floats) -> None:
        """A share is solved for as a linear row, which stands for it only while its base keeps its sign."""
        before, after = self._bases @ self._cells.x0, self._bases @ x
        gone = np.abs(after) <= TOLERANCE * (abs(self._bases) @ (np.abs(self._cells.x0) + np.abs(x)))
        turned = (self.column("sense") != 0) & ((before < 0) != (after < 0))
        for k in np.flatnonzero((self.column("share") > 0) & (gone | turned))[:1]:
            raise InfeasibleError(
                f"{self.stated[k]}, but the nearest table takes that base to "
                f"{figure(0 if gone[k] else after[k])}, where the share does not hold. Put a bound on the "
                "base, or state the constraint in amounts."
            )

    def report(self, before: Floats, reached: Floats) -> pd.DataFrame:
        """Given what each stated sum came to before and after."""
        target, sense, std = self.column("target"), self.column("sense"), self.column("std")
        gave_way = np.where((std > 0) & ~(sense * (reached - target) > 0), reached - target, 0.0)
        figures = (
            pd.Series([line.name for line in self.stated], dtype=object),
            pd.Series([_RELATIONS[line.sense] for line in self.stated], dtype=object),
            target,
            np.where(std > 0, std, np.nan),
            before,
            reached,
            gave_way,
            gave_way / np.where(std > 0, std, np.nan),
            pd.Series([line.place for line in self.stated], dtype=object),
        )
        return pd.DataFrame(dict(zip(REPORTED, figures, strict=True)))


def _require_base(constraint: Constraint, base: sparse.csr_array, cells: ActiveCells) -> None:
    if not base.nnz:
        raise SamError(
            f"{title_of(constraint)} is a share of cells that are all empty. The row receives and the column "
            "pays."
        )
    if constraint.std is not None and (cells.unknown[base.indices].any() or not (base @ cells.x0).any()):
        raise SamError(
            f"{title_of(constraint)} has a standard error, which needs the size of its base, but that is "
            "zero or has an unknown cell. Enter an estimate in the table, or take the standard error out."
        )


def _linear(constraint: Constraint, sense: int, target: float) -> LinearConstraint:
    error = None if constraint.std is None else StandardError.of(constraint.std, title_of(constraint))
    share = constraint.of is not None
    if share and error is not None:
        # A percentage is in points of the share. A word of reliability is still relative to the share.
        error = error if error.graded else StandardError(error.size)
    std = _amount(error, target, title_of(constraint))
    return LinearConstraint(constraint.name, sense, target, std, constraint.place, share=share)


def _amount(error: StandardError | None, target: float, what: str) -> float:
    if error is None:
        return 0.0
    if np.isinf(error.size):
        raise SamError(f"{what}: an unknown value says nothing. Give a standard error, or take this out.")
    if error.relative and error.size and not target:
        raise SamError(f"{what}: a percentage of zero is no standard error. Give it as an amount.")
    return float(error.amount(target))
