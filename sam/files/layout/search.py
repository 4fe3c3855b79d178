"""Find every table in a grid, and choose one from those of a whole file."""

import re
from collections import deque
from itertools import islice

import numpy as np

from sam.addresses import Range
from sam.errors import ReadError
from sam.files.grid import Grid
from sam.files.layout.found import Found, Rank
from sam.files.layout.long import find_long
from sam.files.layout.matrix import assemble
from sam.files.layout.outline import outline
from sam.files.layout.ranges import outline_range
from sam.files.layout.seeds import Seed, corner_seeds, recurring_seeds
from sam.files.numbers import Kind
from sam.wording import count

_MOST_TRIES = 60
_MOST_SEEDS = 20_000


def find_tables(grid: Grid, *, square: bool, cells: Range | None) -> list[Found]:
    """`square` asks for SAMs. With `cells`, the one table in that range."""
    if cells:
        return _in_range(grid, cells, square)
    if min(grid.kinds.shape) < 2:
        return []
    lists = find_long(grid, square=square)
    found = [table for table in lists if table.rank == Rank.FITS and not table.fault]
    if any(
        table.region.right + 1 == len(grid.columns)
        and table.region.bottom + 1 == len(grid.rows)
        and table.region.top + table.region.left == 0
        for table in found
    ):
        return found
    claimed = [table.region for table in found]
    repeats: deque[Seed] = deque()
    for source in (recurring_seeds, corner_seeds):
        fresh = (seed for seed in islice(source(grid), _MOST_SEEDS) if not _inside(seed, claimed))
        for first in islice(fresh, _MOST_TRIES):
            repeats.append(first)
            while repeats:
                seed = repeats.popleft()
                sides = outline(grid, seed)
                table = assemble(*sides, square=square, given=False) if sides else None
                if (
                    table is None
                    or sides is None
                    or any(table.block.overlaps(region) for region in claimed if seed is first)
                ):
                    continue
                _demote(table, square)
                found.append(table)
                if table.rank < Rank.UNFIT:
                    claimed.append(table.region)
                    rows, columns = sides
                    repeats += (
                        [seed._replace(above=rows.repeat)]
                        if rows.repeat is not None and seed.beside == first.beside
                        else []
                    )
                    repeats += [seed._replace(beside=columns.repeat)] if columns.repeat is not None else []
    matrices = [
        table
        for table in found
        if table.form == "matrix" and table.rank < Rank.UNFIT and (square or not table.fault)
    ]
    others = [
        table
        for table in lists
        if table not in found and not any(table.block.overlaps(m.region) for m in matrices)
    ]
    return others + found


def _inside(seed: Seed, regions: list[Range]) -> bool:
    return any(region.overlaps(Range(seed.header, seed.stub, seed.header, seed.stub)) for region in regions)


def _in_range(grid: Grid, cells: Range, square: bool) -> list[Found]:
    down, across = grid.within(cells)
    listed = len(across) == 1 or (
        len(across) >= 3
        and bool(down)
        and (grid.kinds[down[-1], across[0] : across[0] + 2] == Kind.TEXT).all()
    )
    if (
        listed
        and (square or len(across) > 1 or len(grid.columns) == 3)
        and (found := find_long(grid, square=square, cells=cells))
    ):
        return found
    table = assemble(*outline_range(grid, cells), square=square, given=True)
    return [table] if table else []


def _demote(table: Found, square: bool) -> None:
    """Tables that people keep beside a SAM: empty forms, coefficients, and inverses of coefficients."""
    if table.rank == Rank.UNFIT:
        return
    kinds = table.take(table.grid.kinds)
    if (
        not np.isin(kinds, (Kind.NUMBER, Kind.ERROR)).any()
        or (kinds == Kind.TEXT).sum() > 2 * (kinds == Kind.NUMBER).sum()
    ):
        table.rank = Rank.UNFIT
        table.fault = f"the block in {table.cells} has labels but hardly any numbers. Give the table's range with --cells."
    elif square and not table.fault:
        values = np.nan_to_num(table.take(table.grid.values))
        sums, diagonal = values.sum(axis=0), values.diagonal()
        shares = (np.abs(sums) <= 1.02).all() or np.allclose(sums[sums != 0], 100, atol=1)
        inverse = 0.5 <= np.median(diagonal) <= 3 and np.abs(values).max() < 20 and (diagonal > 0).all()
        if (shares or inverse) and not (kinds == Kind.ERROR).any():
            table.rank = Rank.SECONDARY
    if table.grid.hidden:
        table.rank = max(table.rank, Rank.SECONDARY)


def choose(tables: list[Found], file: str, *, square: bool) -> Found:
    """The one clear candidate. Raises if there is none, or several, or if it has a fault."""
    if not tables:
        raise ReadError(
            f"No {'SAM' if square else 'table'} was found in {file}. It needs labels above the numbers and to their left, or three "
            "columns: row, column, value. If it is there, give the range of its numbers with --cells, such as C6:AI38."
        )
    best = min(table.rank for table in tables)
    rivals = sorted((table for table in tables if table.rank == best), key=_size, reverse=True)
    largest = rivals[0]
    if best == Rank.UNFIT:
        raise ReadError(
            f"No {'SAM' if square else 'table'} was found in {largest.grid.where}: {largest.fault}"
        )
    distinct: list[Found] = []
    for table in (table for table in tables if table.rank == best and not _is_scrap(table, largest, square)):
        if not any(_same(table, other) for other in distinct):
            distinct.append(table)
    if len(distinct) > 1:
        options = "".join(f"\n  {_flags(table)}    ({_shape(table, square)})" for table in distinct[:30])
        more = f"\n  and {len(distinct) - 30} more" if len(distinct) > 30 else ""
        raise ReadError(
            f"{file} holds {len(distinct)} tables that fit. Pick one (in Python, with sheet= and cells=):{options}{more}"
        )
    chosen = distinct[0]
    if chosen.fault:
        raise ReadError(f"{chosen.grid.where}: {chosen.fault}")
    passed = [table for table in tables if table is not chosen and table.rank <= Rank.SECONDARY]
    for words, same in (("a copy of the table", True), ("another table", False)):
        others = [table for table in passed if _same(table, chosen) == same]
        if others:
            more = f", and {len(others) - 1} more" if len(others) > 1 else ""
            chosen.aside.append(f"{words} at {_flags(others[0])}{more}")
    return chosen


def _size(table: Found) -> int:
    return len(table.rows) * len(table.columns)


def _is_scrap(table: Found, largest: Found, square: bool) -> bool:
    """A few cells of scratch work don't compete with a table many times their size."""
    if square:
        return len(table.rows) <= 3 and _size(largest) >= 6 * _size(table)
    return table.grid.sheet == largest.grid.sheet and _size(largest) >= 10 * _size(table)


def _same(one: Found, other: Found) -> bool:
    if (one.rows, one.columns, one.fault) != (other.rows, other.columns, other.fault):
        return False
    return np.array_equal(one.take(one.grid.values), other.take(other.grid.values), equal_nan=True)


def _flags(table: Found) -> str:
    sheet = table.grid.sheet
    if sheet is None:
        return f"--cells {table.cells}"
    quoted = (
        sheet
        if re.fullmatch(r"[\w.]+", sheet)
        else f"'{sheet}'"
        if re.search(r'["$`!]', sheet)
        else f'"{sheet}"'
    )
    return f"--sheet {quoted} --cells {table.cells}"


def _shape(table: Found, square: bool) -> str:
    size = count(len(table.rows), "account") if square else f"{len(table.rows):,} by {len(table.columns):,}"
    if table.form == "long" and table.header is not None:
        return f"{size}, values under {table.grid.label(table.header, table.block.left)!r}"
    return size
