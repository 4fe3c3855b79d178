"""The workbooks that one reading draws on, and the choice among the tables found in them."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from sam.errors import ReadError
from sam.files.detect.decimal_mark import NAMES, likely_marks, require_mark, settle_mark
from sam.files.detect.input_output.blocks import Blocks, Sheet
from sam.files.detect.input_output.make_and_use import MakeAndUse
from sam.files.detect.input_output.symmetric_table import AS_A_SAM, SymmetricTable
from sam.files.detect.table.found import Rank
from sam.files.detect.table.search import quoted
from sam.files.formats import has_sheet, read_grids
from sam.files.formats.grid import Grid
from sam.files.lists.role_sheet import is_roles_sheet
from sam.files.lists.side_sheets import ABOUT, ACCOUNTS, ROLES, beside_result, marks_a_result, texts_listed
from sam.files.read.opening import Opener
from sam.wording import listing

T = TypeVar("T")
Table = TypeVar("Table", SymmetricTable, MakeAndUse)


class Workbooks:
    """Each sheet is read once, and keeps the decimal mark that was settled for it."""

    def __init__(self, decimal: str | None, opener: Opener) -> None:
        require_mark(decimal)
        self._decimal, self.opener = decimal, opener
        self._grids: dict[tuple[Path, str | None, str | None, bool], list[Grid]] = {}
        self._marks: dict[tuple[str, str | None], str] = {}

    def sheets(
        self,
        file: Path,
        name: str | None,
        cells: str | None,
        outer: tuple[str | None, str | None] = (None, None),
        *,
        imports: bool = False,
    ) -> list[Sheet]:
        name = None if name is None else str(name)
        if (key := (file, name, cells, imports)) not in self._grids:
            grids = list(self.opener.grids(file, name, cells, imports=imports))
            ours = name is None and any(map(marks_a_result, grids))
            passed = beside_result([grid.sheet for grid in grids]) if ours else set()
            self._grids[key] = [grid for grid in grids if grid.sheet not in passed]
        sheets, misses = [], []
        for grid in self._grids[key]:
            if min(grid.kinds.shape) > 1 and not is_roles_sheet(grid):
                mark = self._marks.get((grid.file, grid.sheet)) or self._decimal or likely_marks(grid)[0]
                sheet = Sheet(replace(grid, decimal=mark, hidden=grid.hidden and name is None), cells, outer)
                try:
                    sheets += [sheet] if sheet.given else []
                except ReadError as error:
                    # A range given without a sheet need only fit one of the sheets.
                    misses.append(error)
        if misses and not sheets:
            raise misses[0]
        return sheets

    def roles(self, file: Path) -> Grid | None:
        return next(read_grids(file, ROLES, None)) if has_sheet(file, ROLES) else None

    def descriptions(self, file: Path) -> dict[str, str]:
        """Those that a workbook of ours lists."""
        grids = (
            list(read_grids(file, lambda names: [x for x in names if x in (ABOUT, ACCOUNTS)], None))
            if has_sheet(file, ABOUT)
            else []
        )
        listed = [texts_listed(grid, "Description") for grid in grids if grid.sheet == ACCOUNTS]
        return (
            {k: text for k, text in listed[0].items() if text}
            if listed and any(map(marks_a_result, grids))
            else {}
        )

    def settle(self, search: Callable[[], T], blocks: Callable[[T], list[Blocks]]) -> T:
        """The search goes by arithmetic, so it is made again if a sheet has another decimal mark."""
        with self.opener.explaining():
            found = search()
        if reason := self._by_identities(search, blocks, found):
            found = search()
        settled = [
            (one.rows.grid, *settle_mark(one.outline(), self._asked(one.rows.grid), False))
            for one in blocks(found)
        ]
        self._marks |= {(grid.file, grid.sheet): mark for grid, mark, _ in settled}
        if any(mark != grid.decimal for grid, mark, _ in settled):
            found = search()
        for one, (_, _, note) in zip(blocks(found), settled, strict=True):
            one.notes += [text for text in (note, reason) if text][:1]
        return found

    def _asked(self, grid: Grid) -> str | None:
        return self._decimal or self._marks.get((grid.file, grid.sheet))

    def _by_identities(
        self, search: Callable[[], T], blocks: Callable[[T], list[Blocks]], found: T
    ) -> str | None:
        """Where every number could have either mark, take the one under which the table balances."""
        grids = [one.rows.grid for one in blocks(found) if len(likely_marks(one.rows.grid)) > 1]
        if self._decimal or not grids or not isinstance(found, SymmetricTable | MakeAndUse):
            return None
        keys, misfits = [(grid.file, grid.sheet) for grid in grids], {".": found.misfit, ",": 1.0}
        self._marks |= dict.fromkeys(keys, ",")
        with contextlib.suppress(ReadError):
            misfits[","] = getattr(search(), "misfit", 1.0)
        (near, mark), (far, _) = sorted((misfit, mark) for mark, misfit in misfits.items())
        if near < 0.01 and far > max(10 * near, 1e-9):
            self._marks |= dict.fromkeys(keys, mark)
            return f"The decimal mark is a {NAMES[mark]}, since only then does the table add up."
        for key in keys:
            del self._marks[key]
        return None


def choose(candidates: Sequence[Table | None], missing: str) -> Table:
    """The one table of the best rank. Its fault, if it has one, is raised."""
    tables = [table for table in candidates if table is not None]
    if not tables:
        raise ReadError(missing, holds="nothing")
    best = min(table.rank for table in tables)
    rivals = [table for table in tables if table.rank == best]
    if len(rivals) > 1 and not all(table.fault for table in rivals):
        options = "".join(f"\n  {_flags(table)}" for table in rivals[:30])
        raise ReadError(
            f"{_grid(rivals[0]).file} holds {len(rivals)} tables that fit. Pick one (in Python, with sheet= "
            f"and make_sheet=):{options}" + (f"\n  and {len(rivals) - 30} more" if len(rivals) > 30 else "")
        )
    if rivals[0].fault:
        raise ReadError(
            f"{_grid(rivals[0]).where}: {rivals[0].fault}",
            holds="sam" if AS_A_SAM in rivals[0].fault else None,
        )
    others = (table for table in tables if table.rank == Rank.SECONDARY and table.misfit < 0.2)
    if sheets := {
        _grid(table).sheet: None for table in others if _grid(table).sheet != _grid(rivals[0]).sheet
    }:
        _main(rivals[0]).aside.append(f"tables that add up less well, on sheet {listing(map(repr, sheets))}")
    return rivals[0]


def _main(table: SymmetricTable | MakeAndUse) -> Blocks:
    return table.use if isinstance(table, MakeAndUse) else table.blocks


def _grid(table: SymmetricTable | MakeAndUse) -> Grid:
    return _main(table).rows.grid


def _flags(table: SymmetricTable | MakeAndUse) -> str:
    sheet = _grid(table).sheet
    flags = [f"--sheet {quoted(sheet)}"] if sheet else []
    if isinstance(table, MakeAndUse) and (make := table.make.rows.grid).sheet not in (None, sheet):
        flags.append(f"--make '{make.file}!{make.sheet}'")
    return " ".join(flags)
