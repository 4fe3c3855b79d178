"""The cells that take part in balancing a SAM, and what is stated about each."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sam.accounts.sam_table import SAM, cell_name, holding
from sam.accounts.selection import Picker
from sam.balancing.knowledge import Entry, Knowledge, StandardError
from sam.errors import InfeasibleError, SamError
from sam.numerics.arrays import Flags, Floats, Ints
from sam.numerics.out_of_core import places
from sam.wording import count, figure, in_full


@dataclass(frozen=True)
class Located:
    """An entry, and the positions of its block."""

    entry: Entry
    rows: Ints
    columns: Ints

    @classmethod
    def of(cls, entry: Entry, rows: Picker, columns: Picker) -> "Located":
        return cls(entry, rows.pick(entry.rows, entry.place), columns.pick(entry.columns, entry.place))

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)

    def named_cells(self) -> tuple[Ints, Ints, Floats]:
        """The cells that have a value to themselves, not one for a whole block; and those values."""
        value = self.entry.value
        if isinstance(value, np.ndarray):
            i, j = np.nonzero(~np.isnan(value))
            return self.rows[i], self.columns[j], value[i, j]
        single = slice(int(self.size == 1))
        number = value.size if isinstance(value, StandardError) else np.nan if value is None else value
        return self.rows[single], self.columns[single], np.full(1, number)[single]

    def reach(self) -> tuple[tuple[Ints, ...], ...]:
        """Indices of the cells that the entry covers, and of those across the diagonal from them."""
        if isinstance(self.entry.value, np.ndarray):
            return (self.named_cells()[:2],)
        return np.ix_(self.rows, self.columns), np.ix_(self.columns, self.rows)

    def require_one_reading(self) -> None:
        """A number fixed for many cells could be meant for each of them or for their sum."""
        value = self.entry.value
        if self.size > 1 and isinstance(value, float) and value != 0:
            raise SamError(
                f"{self.entry.place}: {figure(value)} is given for a block of {count(self.size, 'cell')}. If "
                "it is their sum, state it as a constraint. To keep the block as it is, give no value."
            )


class ActiveCells:
    """The cells that are not zero, and the empty ones of which something is stated, at (`rows`, `columns`).

    `x0` holds their priors, or the values that they are fixed at. `std` is 0 if a cell is fixed, infinite if
    it is unknown, and NaN if nothing was stated. `lower_by` and `upper_by` point into `places`, to where each
    bound was stated; a fixed cell's bounds are its value.

    With `stated_only`, cells are left out unless a statement covers them or their opposite cells.
    """

    def __init__(
        self, table: SAM, knowledge: Knowledge, picker: Picker, *, stated_only: bool = False
    ) -> None:
        self.table, flows = table, table.flows.to_numpy()
        fixed, errors, lower, upper = stated = [
            [Located.of(entry, picker, picker) for entry in entries]
            for entries in (knowledge.fixed, knowledge.errors, knowledge.lower, knowledge.upper)
        ]
        present = np.zeros(flows.shape, dtype=bool) if stated_only else flows != 0
        for block in (block for blocks in stated for block in blocks) if stated_only else ():
            for at in block.reach():
                present[at] |= flows[at] != 0
        for blocks, sign in zip(stated, (0, 1, 1, -1), strict=True):
            for block in blocks:
                i, j, values = block.named_cells()
                matters = np.abs(values) > 0 if sign == 0 else sign * values > 0
                present[i[matters], j[matters]] = True
        self.rows, self.columns = places(present)
        self.x0: Floats = flows[self.rows, self.columns]
        self.std: Floats = np.full(len(self.x0), np.nan)
        self.lower, self.upper = np.full(len(self.x0), -np.inf), np.full(len(self.x0), np.inf)
        self.lower_by, self.upper_by = np.full(len(self.x0), -1), np.full(len(self.x0), -1)
        self.places: list[str] = []
        self.diagnostics = list(
            dict.fromkeys(filter(None, (self._diagnostic(b) for blocks in stated for b in blocks)))
        )
        self._fix(fixed)
        self._set_errors(errors)
        self.std[np.isnan(self.x0)] = np.inf
        self.x0[self.unknown] = 0.0
        for blocks, sign in ((lower, 1), (upper, -1)):
            for block in blocks:
                self._bound(block, sign)

    @property
    def unknown(self) -> Flags:
        return np.isinf(self.std)

    @property
    def fixed(self) -> Flags:
        held: Flags = self.std == 0
        return held

    @cached_property
    def _numbers(self) -> Ints:
        numbers = np.full(self.table.flows.shape, -1, dtype=np.min_scalar_type(-1 - len(self.rows)))
        numbers[self.rows, self.columns] = np.arange(len(self.rows))
        return numbers

    def within(self, rows: Ints, columns: Ints) -> Ints:
        size = len(self.table.accounts)
        if len(rows) == len(columns) == size and (np.array([rows, columns]) == np.arange(size)).all():
            return np.arange(len(self.rows))
        numbers = self._numbers[np.ix_(rows, columns)]
        inside: Ints = numbers[numbers >= 0].astype(np.intp)
        return inside

    def name(self, k: int) -> str:
        return cell_name(self.table, self.rows[k], self.columns[k])

    def as_table(self, x: Floats) -> Floats:
        """One value for each of these cells, as a square table."""
        flows = np.zeros(self.table.flows.shape)
        flows[self.rows, self.columns] = x
        return flows

    def amended(self) -> SAM:
        """The table with the fixed values in it, and with NaN for each cell that was said to be unknown."""
        flows, at = self.table.flows.to_numpy(), np.flatnonzero(self.fixed | self.unknown)
        stated, where = np.where(self.unknown[at], np.nan, self.x0[at]), (self.rows[at], self.columns[at])
        if np.array_equal(flows[where], stated, equal_nan=True):
            return self.table
        flows = flows.copy(order="K")
        flows[where] = stated
        return holding(self.table, flows, as_read=True)

    def flipped(self, x: Floats) -> Flags:
        """The cells whose sign differs from their prior's. An empty cell counts as positive."""
        return np.where(self.x0 < 0, x > 0, x < 0) & ~self.unknown

    def limit(self, k: int, sign: int) -> str:
        """A cell's lower (1) or upper (-1) bound in words, with the place where it was stated."""
        value, by = (self.lower[k], self.lower_by[k]) if sign > 0 else (self.upper[k], self.upper_by[k])
        relation = (
            "fixed at" if self.lower_by[k] == self.upper_by[k] else "at least" if sign > 0 else "at most"
        )
        return f"{relation} {in_full(value)} [{self.places[by]}]"

    def _diagnostic(self, block: Located) -> str | None:
        """What looks like a slip in an entry: a row and a column exchanged, or 0.05 written for 5%."""
        value, place = block.entry.value, block.entry.place
        if isinstance(value, np.ndarray):
            return None
        inside = self.within(block.rows, block.columns)
        says_zero = value == 0 or (value == StandardError(0.0) and block.size == 1)
        if not len(inside) and not says_zero and len(self.within(block.columns, block.rows)):
            return (
                f"{place}: row '{block.entry.rows}', column '{block.entry.columns}' is empty, so this "
                "changes nothing. Were the two exchanged? The row receives and the column pays."
            )
        sizes = np.abs(self.x0[inside])
        if isinstance(value, StandardError) and not value.relative and 0 < value.size < 1 and len(sizes) > 1:
            typical = float(np.median(np.nan_to_num(sizes)))
            if typical > 1000 * value.size:
                return (
                    f"{place}: a standard error of {figure(value.size)} is an amount, for cells of about "
                    f"{figure(typical)}. If you mean a share of each cell, write {figure(100 * value.size)}%."
                )
        return None

    def _covered(self, block: Located, *, empty_too: bool = False) -> tuple[Ints, Floats]:
        """The cells that an entry speaks of, and its value for each. A block leaves its empty cells alone."""
        value = block.entry.value
        if isinstance(value, np.ndarray):
            i, j, values = block.named_cells()
            cells = self._numbers[i, j]
            return cells[cells >= 0], values[cells >= 0]
        cells = self.within(block.rows, block.columns)
        if block.size > 1 and not empty_too:
            cells = cells[(self.x0[cells] != 0) | (self.std[cells] > 0)]
        if value is None:
            return cells, self.table.flows.to_numpy()[self.rows[cells], self.columns[cells]]
        stated = value.amount(self.x0[cells]) if isinstance(value, StandardError) else value
        return cells, np.broadcast_to(np.asarray(stated, dtype=float), cells.shape)

    def _fix(self, blocks: Sequence[Located]) -> None:
        # A value for one cell is an exception to "keep this block", whichever is stated first.
        for block in sorted(blocks, key=lambda block: block.entry.value is None):
            block.require_one_reading()
            cells, values = self._covered(block, empty_too=True)
            held = self.std[cells] == 0
            if block.entry.value is None and block.size > 1:
                cells, values, held = cells[~held], values[~held], held[~held]
            if len(blank := cells[np.isnan(values)]):
                raise SamError(
                    f"{block.entry.place}: {self.name(blank[0])} is unknown, so it can't be kept as it is. "
                    "Give it a value, or leave it out of the block."
                )
            if len(clash := np.flatnonzero(held & (self.x0[cells] != values))):
                raise self._clash(cells[clash[0]], 1, f"fixed at {figure(values[clash[0]])}", block)
            self._hold(cells, values, block)

    def _hold(self, cells: Ints, values: Floats, block: Located) -> None:
        self.x0[cells] = self.lower[cells] = self.upper[cells] = values
        self.std[cells] = 0.0
        self.lower_by[cells] = self.upper_by[cells] = len(self.places)
        self.places.append(block.entry.place)

    def _set_errors(self, blocks: Sequence[Located]) -> None:
        """Where blocks overlap, the smaller block holds; between blocks of one size, an exact one, or
        else the larger error.
        """
        if not blocks:
            return
        free = ~self.fixed & ~np.isnan(self.x0)
        smallest, winner = np.full(len(free), np.inf), np.full(len(free), -1)
        for number, block in enumerate(blocks):
            cells, values = self._covered(block)
            if (
                block.size == 1
                and np.isnan(self.x0[cells]).any()
                and block.entry.value != StandardError(np.inf)
            ):
                raise SamError(
                    f"{block.entry.place}: {self.name(cells[0])} is unknown, so it can't have a standard "
                    "error. Enter an estimate in the table, or take this out."
                )
            tied = (block.size == smallest[cells]) & (
                (values == 0) | ((values > self.std[cells]) & (self.std[cells] != 0))
            )
            wins = free[cells] & ((block.size < smallest[cells]) | tied)
            self.std[cells[wins]], smallest[cells[wins]], winner[cells[wins]] = (
                values[wins],
                block.size,
                number,
            )
        exact = np.flatnonzero(free & self.fixed)
        for number in np.unique(winner[exact]):
            cells = exact[winner[exact] == number]
            self._hold(cells, self.x0[cells], blocks[number])

    def _bound(self, block: Located, sign: int) -> None:
        own, by, other = (
            (self.lower, self.lower_by, self.upper) if sign > 0 else (self.upper, self.upper_by, self.lower)
        )
        cells, values = self._covered(block)
        if len(clash := np.flatnonzero(sign * values > sign * other[cells])):
            relation = f"{'at least' if sign > 0 else 'at most'} {figure(values[clash[0]])}"
            raise self._clash(cells[clash[0]], -sign, relation, block)
        tighter = sign * values > sign * own[cells]
        own[cells[tighter]], by[cells[tighter]] = values[tighter], len(self.places)
        self.places.append(block.entry.place)

    def _clash(self, k: int, sign: int, relation: str, block: Located) -> InfeasibleError:
        return InfeasibleError(
            f"{self.name(k)} can't be both {self.limit(k, sign)} and {relation} [{block.entry.place}]. "
            "Change one of them."
        )
