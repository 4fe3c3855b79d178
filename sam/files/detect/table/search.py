"""Find every table in a grid, and choose one from those of a whole file."""

from collections import deque
from itertools import islice

import numpy as np

from sam.addresses import Range
from sam.errors import ReadError
from sam.files.detect.table.anchors import Anchor, corner_anchors, recurring_anchors, straddles
from sam.files.detect.table.found import FoundTable, Rank
from sam.files.detect.table.long_form import find_long
from sam.files.detect.table.matrix_form import assemble
from sam.files.detect.table.neighbours import Neighbours
from sam.files.detect.table.outline import outline
from sam.files.detect.table.ranges import labelled_on_right, outline_range
from sam.files.detect.table.ranking import (
    figures_for_labels,
    is_better_alone,
    is_workings,
    known_values,
    rank_list,
    rank_matrix,
)
from sam.files.detect.table.sides import Side
from sam.files.formats.grid import Grid
from sam.files.formats.numbers import CellKind, interpret
from sam.wording import count, quoted

_MOST_TRIES = 60
_MOST_ANCHORS = 20_000


def find_tables(grid: Grid, *, square: bool, cells: Range | None) -> list[FoundTable]:
    """`square` asks for SAMs. With `cells`, the one table in that range."""
    if cells:
        return _in_range(grid.mirrored if labelled_on_right(grid, cells) else grid, cells, square)
    height, width = grid.kinds.shape
    if min(height, width) < 2:
        return []
    lists = find_long(grid, square=square)
    for table in lists if square else ():
        rank_list(table)
    sound = [table for table in lists if table.rank <= Rank.SECONDARY and not table.fault]
    if any(table.region == Range(0, 0, height - 1, width - 1) for table in sound):
        return sound
    if square and any(all(interpret(x)[0] == CellKind.NUMBER for x in table.rows) for table in sound):
        # Three columns of a SAM's figures may by chance read as a list of numbered accounts.
        whole = [x.region for x in _matrices(grid, [], square) if x.rank <= Rank.SECONDARY and not x.fault]
        lists = [table for table in lists if not any(map(table.block.overlaps, whole))]
        sound = [table for table in sound if table in lists]
    matrices = _matrices(grid, [table.region for table in sound], square)
    taken = [table.region for table in matrices if table.rank < Rank.UNFIT and (square or not table.fault)]
    doubtful = [table for table in lists if table not in sound and not any(map(table.block.overlaps, taken))]
    found = doubtful + sound + matrices
    if square and all(table.rank >= Rank.UNFIT for table in found):
        found += _labelled_once(grid)
    if all(table.rank >= Rank.UNFIT for table in found) and grid.columns[0] < grid.columns[-1]:
        found += [
            table
            for table in _matrices(grid.mirrored, [], square)
            if table.rank < Rank.UNFIT and labelled_on_right(grid, table.cells, recurring=square)
        ]
    return found


def _matrices(grid: Grid, claimed: list[Range], square: bool) -> list[FoundTable]:
    """The tables in matrix form outside the regions already claimed."""
    found = []
    recurring, neighbours = recurring_anchors(grid), Neighbours(grid)
    straddling = {anchor for anchor in recurring[: 3 * _MOST_TRIES] if straddles(grid, anchor)}
    for source in (sorted(recurring, key=straddling.__contains__), corner_anchors(grid)):
        fresh = (anchor for anchor in islice(source, _MOST_ANCHORS) if not _inside(anchor, claimed))
        for first in islice(fresh, _MOST_TRIES):
            # One header can serve several blocks below it, and one column of labels several beside it.
            anchors = deque([first])
            while anchors:
                anchor = anchors.popleft()
                if not (outlined := _at(grid, anchor, square, neighbours)):
                    continue
                table, rows, columns = outlined
                # A further block that has a header of its own is found by that.
                if any(map(table.block.overlaps, claimed if anchor is first else neighbours.of(first))):
                    continue
                table.rank = max(table.rank, Rank.SECONDARY if first in straddling else Rank.FITS)
                found.append(table)
                if table.rank >= Rank.UNFIT:
                    continue
                claimed.append(table.region)
                if rows.repeat is not None and anchor.beside == first.beside:
                    anchors.append(anchor._replace(above=rows.repeat))
                if columns.repeat is not None:
                    anchors.append(anchor._replace(beside=columns.repeat))
    return found


def _at(
    grid: Grid, anchor: Anchor, square: bool, neighbours: Neighbours | None = None
) -> tuple[FoundTable, Side, Side] | None:
    """The table at an anchor. One that fails, or reaches its neighbours, is sought again without them."""
    found = None
    if (sides := outline(grid, anchor)) and (table := assemble(*sides, square=square, given=False)):
        rank_matrix(table, square, by_chance=anchor.recurs and figures_for_labels(*sides, square))
        found = (table, *sides)
    if not (square and neighbours and anchor.recurs and (others := neighbours.of(anchor))):
        return found
    if found and not (found[0].fault or found[0].warnings or any(map(found[0].region.overlaps, others))):
        return found
    alone = _at(neighbours.without(others), anchor, square)
    if not (alone and is_better_alone(alone[0], found[0] if found else None)):
        return found
    alone[0].grid = grid
    return alone


def _labelled_once(grid: Grid) -> list[FoundTable]:
    """A sheet that holds nothing but a square of numbers with labels along one side."""
    height, width = grid.kinds.shape
    top, left = height - min(height, width), width - min(height, width)
    labels = grid.kinds[0] if top else grid.kinds[:, 0]
    words = np.isin(labels, (CellKind.TEXT, CellKind.UNKNOWN_MARK)).all()
    if top + left != 1 or not words or (grid.kinds[top:, left:] == CellKind.TEXT).any():
        return []
    cells = grid.on_sheet(Range(top, left, height - 1, width - 1))
    tables = _in_range(grid, cells, square=True) if (grid.kinds == CellKind.NUMBER).any() else []
    for table in tables:
        table.rank = max(table.rank, Rank.LIST)
        # Nothing but its shape says that this is a SAM.
        table.warnings += table.notes
        table.notes = []
    return tables


def _inside(anchor: Anchor, regions: list[Range]) -> bool:
    return any(
        region.overlaps(Range(anchor.header, anchor.stub, anchor.header, anchor.stub)) for region in regions
    )


def _in_range(grid: Grid, cells: Range, square: bool) -> list[FoundTable]:
    down, across = grid.within(cells)
    listed = len(across) == 1 or (
        len(across) >= 3
        and bool(down)
        and (grid.kinds[down[-1], across[0] : across[0] + 2] == CellKind.TEXT).all()
    )
    if (
        listed
        and (square or len(across) > 1 or len(grid.columns) == 3)
        and (found := find_long(grid, square=square, cells=cells))
    ):
        return found
    table = assemble(*outline_range(grid, cells), square=square, given=True)
    return [table] if table else []


def choose(tables: list[FoundTable], file: str, *, square: bool) -> FoundTable:
    """The one clear candidate. Raises if there is none, or several, or if it has a fault."""
    if not tables:
        raise ReadError(
            f"No {'SAM' if square else 'table'} was found in {file}. It needs labels above the numbers and "
            "to their left, or three columns: row, column, value. If it is there, give the range of its "
            "numbers with --cells, such as C6:AI38.",
            holds="nothing",
        )
    best = min(table.rank for table in tables)
    rivals = sorted((table for table in tables if table.rank == best), key=_size, reverse=True)
    largest = rivals[0]
    if best >= Rank.UNFIT:
        raise ReadError(
            f"No {'SAM' if square else 'table'} was found in {largest.grid.where}: {largest.fault}",
            holds="nothing",
        )
    distinct: list[FoundTable] = []
    for table in (table for table in tables if table.rank == best and not _is_scrap(table, largest, square)):
        if square and any(is_workings(table, main) for main in rivals[:_MOST_TRIES]):
            continue
        if not any(_same(table, other) for other in distinct):
            distinct.append(table)
    if len(distinct) > 1:
        options = "".join(f"\n  {_option(table, square, tables)}" for table in distinct[:30])
        more = f"\n  and {len(distinct) - 30} more" if len(distinct) > 30 else ""
        raise ReadError(
            f"{file} holds {len(distinct)} tables that fit. Pick one (in Python, with sheet= and "
            f"cells=):{options}{more}"
        )
    chosen = distinct[0]
    if chosen.fault:
        raise ReadError(f"{chosen.grid.where}: {chosen.fault}")
    if chosen.grid.columns[0] > chosen.grid.columns[-1]:
        chosen.notes.append("The row labels stand on the right, so the columns were read from right to left.")
    if square and chosen.form == "matrix" and _only_shares(chosen):
        chosen.warnings.append(
            f"Every column in {chosen.grid.span(chosen.block)} adds up to 1 or to 100, as shares do. If the "
            "amounts are elsewhere, give their range with --cells."
        )
    if chosen.grid.hidden:
        chosen.notes.append("This sheet is hidden in the workbook. No visible sheet holds a better table.")
    passed = [
        table for table in tables if table is not chosen and table.rank <= Rank.SECONDARY and _size(table) > 1
    ]
    for words, same in (("a copy of the table", True), ("another table", False)):
        others = [table for table in passed if _same(table, chosen) == same]
        if others:
            more = f", and {len(others) - 1} more" if len(others) > 1 else ""
            chosen.aside.append(f"{words} at {_flags(others[0])}{more}")
    return chosen


def _only_shares(table: FoundTable) -> bool:
    """Whether every column adds up to 1, or to 100, and the rows are far from doing so."""
    values = known_values(table)
    columns, rows = (sums[sums != 0] for sums in (values.sum(axis=0), values.sum(axis=1)))
    whole = 100 if columns.max(initial=0) > 10 else 1
    return (
        len(columns) > 3 and np.allclose(columns, whole, rtol=2e-3) and not np.allclose(rows, whole, rtol=0.2)
    )


def _size(table: FoundTable) -> int:
    return len(table.rows) * len(table.columns)


def _is_scrap(table: FoundTable, largest: FoundTable, square: bool) -> bool:
    """A few cells of scratch work don't compete with a table many times their size."""
    if square:
        return len(table.rows) <= 3 and _size(largest) >= 6 * _size(table)
    return table.grid.sheet == largest.grid.sheet and _size(largest) >= 10 * _size(table)


def _same(one: FoundTable, other: FoundTable) -> bool:
    if (one.rows, one.columns, one.fault) != (other.rows, other.columns, other.fault):
        return False
    return np.array_equal(one.take(one.grid.values), other.take(other.grid.values), equal_nan=True)


def _option(table: FoundTable, square: bool, tables: list[FoundTable]) -> str:
    """No flags are offered for a table that would then be refused."""
    if table.fault:
        return f"{table.grid.where}, cells {table.cells}, once it is mended: {table.fault}"
    sheet = table.grid.sheet
    if sheet and table.form == "long" and sum(x.grid.sheet == sheet for x in tables) == 1:
        return f"--sheet {quoted(sheet)}    ({_shape(table, square)})"
    return f"{_flags(table)}    ({_shape(table, square)})"


def _flags(table: FoundTable) -> str:
    sheet = table.grid.sheet
    if sheet is None:
        return f"--cells {table.cells}"
    if table.grid.pivoted:
        return f"--sheet {quoted(sheet)}"
    return f"--sheet {quoted(sheet)} --cells {table.cells}"


def _shape(table: FoundTable, square: bool) -> str:
    size = count(len(table.rows), "account") if square else f"{len(table.rows):,} by {len(table.columns):,}"
    if table.form == "long" and table.header is not None:
        return f"{size}, values under {table.grid.label(table.header, table.block.left)!r}"
    return size
