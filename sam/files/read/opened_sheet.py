"""One sheet of a file, and whether it holds a list of cells, a stack of matrices, or neither."""

import contextlib
from functools import cached_property

from sam.errors import ReadError
from sam.files.detect.choice import Choice
from sam.files.detect.long.headings import is_time
from sam.files.detect.long.narrowing import Listed, narrow
from sam.files.detect.long.records import cell_list_of, records_of, value_headings
from sam.files.detect.stacks import Stack, find_stack
from sam.files.detect.table.found import FoundTable, Rank
from sam.files.formats import Sheet
from sam.files.formats.cell_list import CellList, Dimension, Records
from sam.files.formats.grid import Grid
from sam.files.formats.long_text import Text


class Opened:
    """Nothing is worked out until it is asked for."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self.name = sheet, None if isinstance(sheet, Text) else sheet.sheet
        self._lists: dict[tuple[str, ...], CellList | None] = {}

    @cached_property
    def grid(self) -> Grid | None:
        """None where the format has no other layout than a list."""
        sheet = self._sheet
        return sheet.grid() if isinstance(sheet, Text) else sheet if isinstance(sheet, Grid) else None

    @cached_property
    def cells(self) -> CellList | None:
        sheet = self._sheet
        if isinstance(sheet, CellList):
            return sheet
        if cells := self._long_list(()):
            return cells
        records = None if self.grid is None or self.grid.names else records_of(self.grid)
        return None if records is None else cell_list_of(records)

    @cached_property
    def _head(self) -> Records | None:
        start = self._sheet.head() if isinstance(self._sheet, Text) else None
        return None if start is None else records_of(start)

    def _long_list(self, words: tuple[str, ...]) -> CellList | None:
        """A long text's list, with no grid made of it; with `words`, only the lines that hold them."""
        sheet, head = self._sheet, self._head
        if words not in self._lists and isinstance(sheet, Text) and head:
            values = value_headings(head.headings)
            records = sheet.records(head, values[0], words) if values else None
            self._lists[words] = cell_list_of(records) if records else None
        return self._lists.get(words)

    def listed(self, choice: Choice, *, goods: bool) -> Listed | None:
        """What the choice leaves of the list, if the sheet is a list."""
        start = self._head and cell_list_of(self._head)
        # In a declared format every line has all its codes, so most lines need never be split.
        if start and start.declared and (words := choice.words(start.dimensions)):
            # Only the whole list can say what is on offer instead.
            with contextlib.suppress(ReadError):
                if (cells := self._long_list(words)) and (listed := narrow(cells, choice, goods=goods)):
                    return listed
        return None if self.cells is None else narrow(self.cells, choice, goods=goods)

    @cached_property
    def stacks(self) -> list[Stack]:
        grids = () if self.grid is None else (self.grid, self.grid.T)
        return [stack for grid in grids if (stack := find_stack(grid))]

    def is_whole(self, table: FoundTable) -> bool:
        """Whether a table found in the sheet as it lies is no piece of a stack, nor a list misread."""
        if table.form == "long":
            if self.cells is None:
                return not any(stack.keys for stack in self.stacks)
            # The search takes years, in a column or as headings, for rival columns of values.
            return table.rank == Rank.FITS or not (self.cells.across is None or is_time(self.cells.across))
        # Beside a column of years, a list passes for a matrix of two columns.
        listed = (
            self.cells
            and self.cells.headed
            and not self.cells.across
            and narrow(self.cells, Choice({}), goods=False)
        )
        accounts = len(table.rows) > 2 and table.rows == table.columns
        if isinstance(listed, Listed) and listed.axes.sure and not accounts:
            return False
        block = table.block
        for stack in (stack for stack in self.stacks if stack.keys):
            first, last = (block.left, block.right) if stack.grid.turned else (block.top, block.bottom)
            inside = (first <= stack.body) & (stack.body <= last)
            keys = [key for key in stack.keys if not stack.is_caption(key)]
            if inside.any() and any(len(key.take(inside).used) < len(key.used) for key in keys):
                return False
        return True

    @property
    def dimensions(self) -> list[Dimension]:
        cells = self.cells
        return [*cells.dimensions, *filter(None, [cells.across])] if cells else []
