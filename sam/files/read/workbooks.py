"""The workbooks that one reading draws on."""

import contextlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from sam.addresses import Range, parse_range
from sam.errors import ReadError
from sam.files.detect.decimal_mark import NAMES, likely_marks, require_mark, settle_mark
from sam.files.detect.input_output.blocks import Blocks
from sam.files.detect.input_output.hypotheses import Reading
from sam.files.detect.input_output.nil_marks import Cell, as_nil, marked, sort_marks
from sam.files.detect.input_output.panels import without_flags
from sam.files.detect.input_output.sheet import Sheet
from sam.files.detect.input_output.symmetric_table import SymmetricTable
from sam.files.formats import has_sheet, read_grids
from sam.files.formats.grid import Grid
from sam.files.formats.labelled_grid import transposed
from sam.files.lists.role_sheet import is_roles_sheet
from sam.files.lists.side_sheets import ABOUT, ACCOUNTS, ROLES, beside_result, marks_a_result, texts_listed
from sam.files.read.opening import Opener
from sam.wording import count

T = TypeVar("T")
_ATTEMPTS = 3
_TURNED = "The buyers are in the rows, and the products in the columns, so the sheet was read transposed."


class Workbooks:
    """Each sheet is read once, and keeps what was settled for it: its decimal mark, and its nil marks."""

    def __init__(self, decimal: str | None, opener: Opener) -> None:
        require_mark(decimal)
        self._decimal, self.opener = decimal, opener
        self._grids: dict[tuple[Path, str | None, str | None, bool], list[Grid]] = {}
        self._marks: dict[tuple[str, str | None], str] = {}
        # The cells with marks that the totals don't prove nil; None if no mark is to be taken so.
        self._unproved: dict[str, set[Cell]] | None = {}
        self._turned: set[str] = set()
        self._opened: dict[str, Grid] = {}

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
            self._grids[key] = [without_flags(grid) for grid in grids if grid.sheet not in passed]
        sheets, misses = [], []
        for grid in self._grids[key]:
            if min(grid.kinds.shape) > 1 and not is_roles_sheet(grid):
                mark = self._marks.get((grid.file, grid.sheet)) or self._decimal or likely_marks(grid)[0]
                own = cells
                if grid.where in self._turned:
                    grid, own = (
                        replace(transposed(grid), notes=(*grid.notes, _TURNED)),
                        cells and _transposed(cells),
                    )
                self._opened[grid.where] = grid
                grid = grid if self._unproved is None else as_nil(grid, self._unproved.get(grid.where, ()))
                grid = replace(grid, decimal=mark, hidden=grid.hidden and name is None, path=file)
                sheet = Sheet(grid, own, outer)
                try:
                    sheets += [sheet] if sheet.given else []
                except ReadError as error:
                    # A range given without a sheet need only fit one of the sheets.
                    misses.append(error)
        if misses and not sheets:
            raise misses[0]
        return sheets

    def turn(self, tables: Iterable[Reading]) -> bool:
        """Note the sheets that have the buyers in their rows. True if that calls for a new search."""
        new = {
            x.blocks.rows.grid.where for x in tables if x.blocks.buyers_in_rows and not any(x.given[0].outer)
        }
        new -= self._turned
        self._turned |= new
        return bool(new)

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
            found = self._search(search)
        if reason := self._by_identities(search, blocks, found):
            found = search()
        settled = [
            (one.rows.grid, *settle_mark(one.outline(), self._asked(one.rows.grid), False))
            for one in blocks(found)
        ]
        self._marks |= {(grid.file, grid.sheet): mark for grid, mark, _ in settled}
        if any(mark != grid.decimal for grid, mark, _ in settled):
            found = search()
        found = self._prove_marks(search, blocks, found)
        for one, (_, _, note) in zip(blocks(found), settled, strict=True):
            one.notes += [text for text in (note, reason) if text][:1]
        return found

    def _search(self, search: Callable[[], T]) -> T:
        """Marks are first taken for nil. If no table is found so, they are left unknown."""
        try:
            return search()
        except ReadError as error:
            if error.holds == "sam" or not any(map(_has_marks, self._opened.values())):
                raise
            self._unproved = None
            with contextlib.suppress(ReadError):
                return search()
            raise

    def _prove_marks(self, search: Callable[[], T], blocks: Callable[[T], list[Blocks]], found: T) -> T:
        """Search again without the zeros that no total bears out, until all that are left are proved."""
        for attempt in range(_ATTEMPTS):
            if (known := self._unproved) is None:
                break
            marks = [
                (
                    one,
                    *sort_marks(
                        one, self._opened[one.rows.grid.where], symmetric=isinstance(found, SymmetricTable)
                    ),
                )
                for one in blocks(found)
            ]
            if not any(unproved for _, _, unproved in marks):
                for one, nil, _ in marks:
                    one.notes += [
                        f"The totals prove the marks in {count(len(nil), 'cell')} to be nil."
                    ] * bool(nil)
                break
            for one, _, unproved in marks:
                known.setdefault(one.rows.grid.where, set()).update(unproved)
            self._unproved = known if attempt < _ATTEMPTS - 1 else None
            found = search()
        return found

    def _asked(self, grid: Grid) -> str | None:
        return self._decimal or self._marks.get((grid.file, grid.sheet))

    def _by_identities(
        self, search: Callable[[], T], blocks: Callable[[T], list[Blocks]], found: T
    ) -> str | None:
        """Where every number could have either mark, take the one under which the table balances."""
        grids = [one.rows.grid for one in blocks(found) if len(likely_marks(one.rows.grid)) > 1]
        if self._decimal or not grids or not isinstance(found, Reading):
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


def _has_marks(grid: Grid) -> bool:
    """A lone C or x may be a sector's label."""
    return bool(marked(grid).sum() > 2)


def _transposed(cells: str) -> str:
    top, left, bottom, right = parse_range(cells)
    return str(Range(left, top, right, bottom))
