"""Open a file as the grids in which tables are looked for: lists pivoted, and stacks taken apart."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path

from sam.addresses import Range, parse_range
from sam.errors import ReadError
from sam.files.detect.choice import Choice, IfOffered
from sam.files.detect.long.headings import time_among, year_in
from sam.files.detect.long.narrowing import narrow
from sam.files.detect.long.pivot import pivot
from sam.files.detect.long.records import cell_list_of
from sam.files.detect.stacks import find_stack
from sam.files.formats import Sheet, read_sheets
from sam.files.formats.cell_list import CellList, Records
from sam.files.formats.grid import Grid
from sam.files.formats.labelled_grid import grid_of_frame
from sam.files.formats.parquet_netcdf import kind_of, read_listed
from sam.files.formats.writing import note_read
from sam.files.lists.side_sheets import is_side_sheet, marks_a_result
from sam.files.read.large_tables import upright
from sam.files.read.opened_sheet import Opened
from sam.files.read.projection_assumptions import is_like_assumptions
from sam.type_aliases import Marks, Where

# A sentence or a clause that advises a range of cells.
_ABOUT_RANGES = re.compile(
    r" (?:If|To|Give)\b[^.]*--(?:cells|primary-inputs)\b[^.]*\.|[,;] or give[^.]*--cells[^.]*"
)

_TABLES = (re.compile(r"uses?\b", re.IGNORECASE), re.compile(r"(?:supply|make)\b", re.IGNORECASE))
_kept: ContextVar[dict[object, list[Opened]] | None] = ContextVar("kept", default=None)


@contextmanager
def kept_open() -> Iterator[None]:
    """Within this, a file that is read again straight away, or with one or two others, is opened once."""
    token = _kept.set({} if (kept := _kept.get()) is None else kept)
    try:
        yield
    finally:
        _kept.reset(token)


class Opener:
    """What one reading was told of its files, which may be several."""

    def __init__(
        self, encoding: str | None, where: Where | None, zero: Marks | None, *, paired: bool = False
    ) -> None:
        """`paired` says that one file is to give both a use table and its make table."""
        self.paired = paired
        self.encoding, self.choice = encoding, Choice.asked(where)
        self.zero = {str(mark).strip() for mark in ([zero] if isinstance(zero, str) else zero or ())}
        self._files: dict[str, None] = {}
        self._opened = {} if (kept := _kept.get()) is None else kept
        # Faults in sheets that were passed over, and open choices, by the sheet's place.
        self._pending: dict[str, ReadError] = {}
        self._given: list[Grid] = []

    def open(self, file: Path, sheet: str | None) -> list[Opened]:
        self._files[file.name] = None
        kept, key = self._opened, (file, sheet, self.encoding)
        whole = kept.get((file, None, self.encoding), [])
        if len(whole) > 1 and sheet is not None and (named := [one for one in whole if one.name == sheet]):
            return named
        if key not in kept:
            kept[key] = [Opened(one) for one in _sheets(file, sheet, self.encoding)]
        kept[key] = kept.pop(key)
        for old in list(kept)[:-3]:
            del kept[old]
        return kept[key]

    def must_select(self, file: Path, kind: str, variable: str | None, *, square: bool) -> bool:
        """Whether a Parquet or netCDF file holds a list, or has a table to choose, and is no plain matrix."""
        if any(not isinstance(value, IfOffered) for value in self.choice.wanted.values()):
            return True
        cells = _stored_list(file, kind, variable)
        listed = None if cells is None else narrow(cells, Choice({}), goods=False)
        # One column of figures by region and sector is a table as it stands.
        return listed is not None and (square or listed.axes.sure or listed.cells.declared)

    def grids(
        self, file: Path, sheet: str | None, cells: str | None = None, *, imports: bool = False
    ) -> Iterator[Grid]:
        """One for each sheet, in which input-output tables are looked for.

        `cells` may choose a table of a stack. With `imports`, a list's imported flows are chosen.
        """
        sheets, block = self.open(file, sheet), None if cells is None else parse_range(cells)
        plain = [one.grid for one in sheets if len(sheets) > 1 and one.grid]
        ours, self.choice.imports = any(map(marks_a_result, plain)), imports
        for one in sheets:
            grid = None
            if len(sheets) == 1 and self.paired and (both := self._use_and_supply(one)):
                self._given += both
                yield from (grid.with_zeros(self.zero) for grid in both)
                return
            if not (ours or (plain and _is_aside(one))):
                grid = self.select(one, block, goods=True, square=False, alone=len(sheets) == 1)
            if grid is None and one.grid is not None and one.grid.where not in self._pending:
                grid = one.grid
            if grid is not None:
                if grid.names and block and len(sheets) == 1:
                    raise ReadError(
                        f"{grid.where} is read by its labels, and has no use for a range of cells."
                    )
                self._given.append(grid)
                # A list beside a matrix is most often a copy of it, or figures that go with it.
                lower = grid.pivoted and bool(plain) and not self.choice.names(one.dimensions)
                yield replace(grid, hidden=grid.hidden or lower).with_zeros(self.zero)

    def _use_and_supply(self, one: Opened) -> list[Grid]:
        """From a list that has both under one dimension, as if each had a sheet."""
        listed = one.listed(self.choice, goods=True)
        for key in listed.keys if listed else ():
            uses, supplies = (
                [key.codes[k] for k in key.used if word.match(key.labels[k] or key.codes[k])]
                for word in _TABLES
            )
            if len(uses) == len(supplies) == 1:
                choices = (
                    replace(self.choice, wanted=self.choice.wanted | {key.name: x}) for x in uses + supplies
                )
                found = [
                    pivot(x, goods=True, square=False)
                    for own in choices
                    if (x := one.listed(own, goods=True))
                ]
                for grid in (grid for grid in found if grid.undecided):
                    raise ReadError(grid.undecided, holds="choice")
                return [replace(grid, sheet=x) for grid, x in zip(found, uses + supplies, strict=True)]
        return []

    def select(
        self, one: Opened, cells: Range | None, *, goods: bool, square: bool, alone: bool
    ) -> Grid | None:
        """The table chosen from a list or a stack; None if the sheet is neither.

        Unless the sheet is `alone`, its faults wait until it is known that no other sheet serves.
        """
        try:
            grid = self._select(one, cells, goods, square)
        except ReadError as error:
            if alone or one.grid is None:
                raise
            if error.holds == "choice" or (one.cells and one.cells.headed):
                self._pending[one.grid.where] = error
            return None
        if grid is not None and grid.undecided:
            self._pending[grid.where] = ReadError(grid.undecided, holds="choice")
            if alone:
                raise self._pending[grid.where]
        return grid

    def _select(self, one: Opened, cells: Range | None, goods: bool, square: bool) -> Grid | None:
        if listed := one.listed(self.choice, goods=goods):
            return pivot(listed, goods=goods, square=square)
        if one.grid is None:
            assert one.cells is not None
            raise ReadError(
                f"{one.cells.where} holds no table: it needs figures under two dimensions, each with several "
                f"values. Its dimensions are {', '.join(x.name for x in one.dimensions)}."
            )
        grid = None
        for stack in one.stacks:
            self.choice.note_offer(stack.dimensions)
            if stack.keys or self.choice.names(stack.fixed):
                # Keys may stand both beside the table and above it.
                own = stack if grid is None else find_stack(grid.T)
                grid = own.choose(self.choice, cells) if own else grid
        return grid

    def years(self, file: Path, sheet: str | None) -> list[int]:
        """Those for which the file lists or stacks a table, of what was asked for."""
        years: set[int | None] = set()
        for one in (one for one in self.open(file, sheet) if not _is_aside(one)):
            if listed := one.listed(self.choice, goods=True):
                found = [x.take(listed.figures) for x in listed.axes.others]
            else:
                found = [x for stack in one.stacks for x in stack.left_by(self.choice)]
            if time := time_among(found):
                years |= {year_in(time.codes[k]) for k in time.used}
        return sorted(filter(None, years))

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Where no table is found, a choice that was left open is the likely cause."""
        try:
            yield
        except ReadError as error:
            for where, pending in self._pending.items():
                if error.holds == "nothing" or str(error).startswith(where):
                    raise pending from None
            if not self._given or any(grid.names is None for grid in self._given):
                raise
            raise ReadError(_ABOUT_RANGES.sub("", str(error)), holds=error.holds) from None

    def finish(self) -> None:
        """Called once every file of the reading has been opened."""
        if self.choice.wanted.keys() - self.choice.answered:
            for error in self._pending.values():
                raise error
        self.choice.require_answered(" or ".join(self._files))


def _is_aside(one: Opened) -> bool:
    """Whether the sheet is one of the lists that go with a table."""
    return is_side_sheet(one.name) or is_like_assumptions(one.name or "")


def _stored_list(file: Path, kind: str, variable: str | None) -> CellList | None:
    listed = read_listed(file, kind, variable)
    return cell_list_of(listed) if isinstance(listed, Records) else listed


def _sheets(file: Path, sheet: str | None, encoding: str | None) -> Iterator[Sheet]:
    if (kind := kind_of(file)) is None:
        yield from read_sheets(file, sheet, encoding)
        return
    note_read(file)
    cells = _stored_list(file, kind, sheet)
    if cells is not None and (cells.declared or narrow(cells, Choice({}), goods=True)):
        yield cells
    else:
        frame, facts, variable, notes = upright(file, kind, sheet, goods=True)
        captions, texts = [facts.get("unit") or ""], facts.get("descriptions")
        yield replace(grid_of_frame(frame, file.name, variable, captions, texts), notes=notes)
