"""Tables in long form: one line for each cell, with its row, its column and its value."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from sam.addresses import Range, column_letters
from sam.files.detect.long.headings import side_named
from sam.files.detect.table.fit import fit
from sam.files.detect.table.found import FoundTable, Rank
from sam.files.detect.total_words import mentions_total, says_only_total
from sam.files.formats.grid import Grid
from sam.files.formats.labelled_grid import LABELS
from sam.files.formats.limits import require_cells
from sam.files.formats.numbers import CellKind
from sam.labels import loose_key
from sam.numerics.arrays import Flags, Ints
from sam.numerics.printed_precision import printed_step
from sam.wording import listing

_MOST_COLUMNS = 40


@dataclass(frozen=True)
class _Keys:
    """The two columns of labels, the lines that they label, and the share of labels found in both."""

    first: int
    second: int
    lines: Ints
    header: int | None
    overlap: float
    distinct: int
    length: float


def find_long(grid: Grid, *, square: bool, cells: Range | None = None) -> list[FoundTable]:
    """One table for each column of values. `cells` may be the values alone or the whole list."""
    down, across = grid.within(cells) if cells else (range(len(grid.rows)), range(len(grid.columns)))
    columns = range(max(0, across.stop - _MOST_COLUMNS) if cells else 0, across.stop)
    if len(down) < 2 or not across or not 3 <= len(columns) <= _MOST_COLUMNS:
        return []
    kinds = grid.kinds[down.start : down.stop]
    numbers = [
        c
        for c in columns
        if (kinds[:, c] == CellKind.NUMBER).sum() >= max(1, (kinds[:, c] == CellKind.TEXT).sum() - 1)
    ]
    labels = [c for c in columns if c not in numbers or _holds_codes(grid, down, c)][:8]
    options = [keys for a, b in combinations(labels, 2) if (keys := _keys(grid, down, a, b, numbers, square))]
    if not options:
        return []
    keys = max(
        options,
        key=lambda k: (
            k.first not in numbers and k.second not in numbers,
            round(k.overlap, 1),
            k.distinct,
            -k.length,
        ),
    )
    outer = [k for k in options if not {k.first, k.second} & {keys.first, keys.second} and k.overlap >= 0.5]
    values = _value_columns(numbers, keys.first, keys.second)
    values = [c for c in values if c in across and _has_numbers(grid, keys.lines, c)]
    if cells and len(values) != 1:
        return []
    found = [_table(grid, keys, outer[0] if outer else None, value, square) for value in values]
    for table in found:
        table.rank = Rank.FITS if len(found) == 1 and values[0] > keys.second else Rank.LIST
    return found


def pivoted_table(grid: Grid, *, square: bool) -> FoundTable:
    """The table of a grid that was pivoted from a list. It needs no search."""
    assert grid.names is not None
    down, across = (
        np.flatnonzero(np.array(own)[at] != LABELS)
        for own, at in zip(grid.names, (grid.rows, grid.columns), strict=True)
    )
    rows, columns = (
        [grid.names[0][k] for k in grid.rows[down]],
        [grid.names[1][k] for k in grid.columns[across]],
    )
    header = int(np.flatnonzero(grid.kinds[:, across[0]])[0])
    region = Range(header, 0, int(down[-1]), int(across[-1]))
    # A cell that is not listed is no blank to report.
    at = np.where(grid.kinds[np.ix_(down, across)] == CellKind.BLANK, -1, down[:, None])
    found = FoundTable(grid, "long", region, rows, columns, at, across[None, :])
    _separate_totals(found, square)
    found.headings = {label: label for label in found.columns}
    if across[0] > 1:
        texts = {label: grid.label(k, 1) for label, k in zip(rows, down.tolist(), strict=True)}
        found.descriptions = [texts[label] for label in found.rows]
    if down[0] > header + 1 and not square:
        texts = {label: grid.label(header + 1, k) for label, k in zip(columns, across.tolist(), strict=True)}
        found.column_descriptions = [texts[label] for label in found.columns]
    return found


def _has_numbers(grid: Grid, lines: Ints, column: int) -> bool:
    return bool((grid.kinds[lines, column] == CellKind.NUMBER).mean() >= 0.2)


def _holds_codes(grid: Grid, down: range, column: int) -> bool:
    cells = slice(down.start, down.stop), column
    values = grid.point[cells][grid.kinds[cells] == CellKind.NUMBER]
    short = (values >= 0) & (values == np.round(values, 4))
    return bool(short.all() and len(np.unique(values)) <= max(3, 0.8 * len(values)))


def _column(grid: Grid, lines: Ints, column: int) -> tuple[Ints, list[str]]:
    return grid.labels(lines, np.full(len(lines), column))


def _roles(grid: Grid, header: int | None, first: int, second: int) -> int:
    """Headings that say the first column holds the rows, less those that say otherwise: -2 to 2."""
    if header is None:
        return 0
    one, two = (side_named(grid.label(header, c), goods=False) for c in (first, second))
    return one - two


def _keys(grid: Grid, down: range, first: int, second: int, numbers: list[int], square: bool) -> _Keys | None:
    values = _value_columns(numbers, first, second)
    lines = down.start + np.flatnonzero(grid.kinds[down.start : down.stop, [first, second]].all(axis=1))
    if not values or len(lines) < 2:
        return None
    valued = np.flatnonzero((grid.kinds[lines][:, values] == CellKind.NUMBER).any(axis=1))
    if not len(valued):
        return None
    sides = [_column(grid, lines, column) for column in (first, second)]
    everywhere = [np.array([loose_key(x) for x in labels], dtype=object)[at] for at, labels in sides]
    codes = pd.factorize(np.concatenate(everywhere))[0].reshape(2, -1)
    recurs = np.bincount(codes.ravel())[codes] > 1
    worded = (grid.kinds[lines[: valued[0]]][:, values] == CellKind.TEXT).any(axis=1)
    start = _start(grid, lines, (first, second), worded, codes)
    lines, codes, recurs = lines[start:], codes[:, start:], recurs[:, start:]
    end = _end(grid, lines, values, recurs[0] | recurs[1])
    lines, codes = lines[:end], codes[:, :end]
    if len(lines) < 2:
        return None
    header = int(lines[0] - 1) if lines[0] and grid.kinds[lines[0] - 1, [first, second]].all() else None
    rows, columns = set(codes[0].tolist()), set(codes[1].tolist())
    overlap = len(rows & columns) / len(rows | columns)
    # Columns of figures headed "Receipts" and "Outlays" are no labels.
    named = abs(_roles(grid, header, first, second)) == 2 and not {first, second} & set(numbers)
    if max(values) < second or _is_matrix(grid, lines, first, second, numbers):
        fits = False
    elif square:
        fits = overlap >= 0.5 and len(rows & columns) >= 2 and (codes[0] != codes[1]).mean() > 0.3
    else:
        fits = len(values) == 1 and all(1 < len(side) <= 0.75 * len(lines) for side in (rows, columns))
    distinct = len(np.unique(codes[0] * (codes.max() + 1) + codes[1]))
    length = float(np.mean([len(label) for _, labels in sides for label in labels]))
    return _Keys(first, second, lines, header, overlap, distinct, length) if fits or named else None


def _is_matrix(grid: Grid, lines: Ints, first: int, second: int, numbers: list[int]) -> bool:
    """Whether these supposed codes are a matrix's figures, which repeat too, beside its labels."""
    if first not in numbers and second not in numbers:
        return False
    stubs = [c for c in range(first) if len(_column(grid, lines, c)[1]) == len(lines)]
    # Line numbers before a list are just as distinct, so there it takes more to tell.
    figures = len(numbers) > 4 or (grid.point[lines][:, [first, second]] % 1 > 0).any()
    figures = figures or (grid.point[lines][:, [first, second]] == 0).any()
    return any(c not in numbers or figures for c in stubs)


def _value_columns(numbers: list[int], first: int, second: int) -> list[int]:
    """Numbers before the labels are usually years or line numbers, so they count only if none follow."""
    return [c for c in numbers if c > second] or [c for c in numbers if c not in (first, second)]


def _start(grid: Grid, lines: Ints, columns: tuple[int, int], worded: Flags, codes: Ints) -> int:
    """Where the header ends. `worded` marks the opening lines that have words in place of values."""

    def is_heading(k: int, most_known: int) -> bool:
        known = np.isin(codes[:, k], codes[:, k + 1 :]).sum()
        return bool(known <= most_known or abs(_roles(grid, lines[k], *columns)) == 2)

    start = 0
    for k in np.flatnonzero(worded)[:20].tolist():
        # A line with known labels is a cell whose value is unreadable, not one more heading.
        if is_heading(k, 0 if start else 1):
            start = k + 1
    # A year may head the values.
    return start or int(is_heading(0, 0))


def _end(grid: Grid, lines: Ints, values: list[int], recurs: Flags) -> int:
    """Where notes or another table start: after a break, at a line with no value or with no known label."""
    words = (grid.kinds[lines][:, values] == CellKind.TEXT).all(axis=1)
    broken = np.diff(grid.rows[lines], prepend=grid.rows[lines[:1]]) > 1
    stops = np.flatnonzero(broken & (words | ~recurs))
    end = int(stops[0]) if len(stops) else len(lines)
    while end and not recurs[end - 1] and not (grid.kinds[lines[end - 1], values] == CellKind.NUMBER).any():
        end -= 1
    return end


def spellings(rows: list[str], columns: list[str], square: bool) -> dict[str, str]:
    """Each variant's first spelling. Two spellings that each have a row and a column stay two accounts."""
    both = set(rows) & set(columns) if square else set()
    first: dict[str, str] = {}
    for label in sorted(rows + columns, key=lambda label: label not in both):
        first.setdefault(loose_key(label), label)
    return {x: first[loose_key(x)] for x in rows + columns if x not in both and first[loose_key(x)] != x}


def _labels(grid: Grid, lines: Ints, column: int, outer: int | None) -> np.ndarray:
    at, labels = _column(grid, lines, column)
    inner = np.array(labels, dtype=object)[at]
    return inner if outer is None else _labels(grid, lines, outer, None) + "." + inner


def _table(grid: Grid, keys: _Keys, outer: _Keys | None, value: int, square: bool) -> FoundTable:
    lines, notes = keys.lines, []
    join = outer if outer and keys.distinct < len(lines) else None
    sides = [(keys.first, join.first if join else None), (keys.second, join.second if join else None)]
    if _roles(grid, keys.header, keys.first, keys.second) < 0:
        sides.reverse()
    letters = [column_letters(int(grid.columns[column])) for column in (sides[0][0], sides[1][0], value)]
    roles = ("receiving accounts", "paying accounts") if square else ("rows", "columns")
    notes.append(
        f"Long form: {roles[0]} in column {letters[0]}, {roles[1]} in {letters[1]}, values in {letters[2]}."
    )
    down, across = (pd.Series(_labels(grid, lines, *side), dtype=object) for side in sides)
    same = spellings(list(down.unique()), list(across.unique()), square) if square else {}
    if same:
        down, across = (side.map(lambda label: same.get(label, label)) for side in (down, across))
        notes.append(
            "Spelt in two ways and taken for one account: "
            f"{listing((f'{a!r} / {b!r}' for b, a in same.items()), 5)}."
        )
    rows, columns = list(down.unique()), list(across.unique())
    if square:
        rows = columns = list(dict.fromkeys(rows + columns))
    require_cells(len(rows), len(columns), grid.where)
    i, j = pd.Index(rows).get_indexer(pd.Index(down)), pd.Index(columns).get_indexer(pd.Index(across))
    at = np.full((len(rows), len(columns)), -1, dtype=np.intp)
    cells, firsts = np.unique(i * len(columns) + j, return_index=True)
    at.flat[cells] = lines[firsts]
    top = int(lines[0]) if keys.header is None else keys.header
    region = Range(top, min(keys.first, value), int(lines[-1]), max(keys.second, value))
    found = FoundTable(
        grid, "long", region, rows, columns, at, np.array([[value]]), header=keys.header, notes=notes
    )
    if len(twice := np.flatnonzero(at[i, j] != lines)):
        k = twice[0]
        found.fault = (
            f"{grid.address(at[i[k], j[k]], value)} and {grid.address(lines[k], value)} both give the cell "
            f"in row {rows[i[k]]!r}, column {columns[j[k]]!r}. "
            f"{_remedy(grid, at[i[k], j[k]], lines[k], value)}"
        )
    if keys.header is not None and grid.kinds[keys.header, value] == CellKind.NUMBER:
        found.warnings.append(
            f"{grid.line_name(keys.header)} was taken for headings, though it holds a number."
        )
    _check_unlabelled(found, keys, value)
    _separate_totals(found, square)
    found.headings = {label: label for label in found.columns}
    if outer and not join and square:
        found.descriptions = _descriptions(
            found, lines, (keys.first, keys.second), (outer.first, outer.second)
        )
    return found


def _remedy(grid: Grid, one: int, other: int, value: int) -> str:
    """For two lines that give one cell. Several years or regions in one list are the usual cause."""
    for column in range(len(grid.columns)):
        first, second = grid.label(one, column), grid.label(other, column)
        if column != value and first != second:
            return (
                f"They differ in {grid.T.line_name(column)} ({first!r} and {second!r}). "
                "If the file holds several tables, keep the lines of one; otherwise add the two together."
            )
    return "Delete one, or add the two together."


def _descriptions(
    found: FoundTable, lines: Ints, codes: tuple[int, int], texts: tuple[int, int]
) -> list[str] | None:
    """A second pair of label columns describes the accounts if it matches the first, one to one."""
    pairs = {
        pair
        for columns in zip(codes, texts, strict=True)
        for pair in zip(*(_labels(found.grid, lines, column, None) for column in columns), strict=True)
    }
    described = dict(pairs)
    one_to_one = len(pairs) == len(described) == len(set(described.values()))
    return [described.get(label, "") for label in found.rows] if one_to_one else None


def _check_unlabelled(found: FoundTable, keys: _Keys, value: int) -> None:
    """A value that lacks a label is a fault, unless it is the grand total."""
    grid, lines = found.grid, keys.lines
    first = lines[0] - (
        keys.header is None and lines[0] > 0 and grid.kinds[lines[0] - 1, [keys.first, keys.second]].any()
    )
    last = lines[-1] + 1
    while (
        last < len(grid.rows)
        and grid.rows[last] - grid.rows[last - 1] == 1
        and grid.kinds[last, value] == CellKind.NUMBER
    ):
        last += 1
    for line in np.setdiff1d(np.arange(first, last), lines):
        if grid.kinds[line, value] != CellKind.NUMBER:
            continue
        named = any(mentions_total(grid.label(line, column)) for column in (keys.first, keys.second))
        if named or np.isclose(grid.values[line, value], np.nansum(grid.values[lines, value]), rtol=1e-4):
            found.aside.append(f"a total in {grid.address(line, value)}")
        else:
            blank = keys.first if grid.kinds[line, keys.first] == CellKind.BLANK else keys.second
            found.fault = found.fault or (
                f"the value in {grid.address(line, value)} has no label in {grid.address(line, blank)}. "
                "Every line needs both its row and its column."
            )


def _separate_totals(found: FoundTable, square: bool) -> None:
    """A matrix is often melted with its totals still in it."""
    values = found.take(found.grid.values)
    step = printed_step(values)
    totals: list[int | None] = []
    for cells, labels in ((values, found.rows), (values.T, found.columns)):
        k = int(np.abs(np.nan_to_num(cells)).sum(axis=1).argmax())
        others = np.delete(cells, k, axis=0)
        line = np.where(
            [
                mentions_total(x) or x == labels[k]
                for x in (found.columns if labels is found.rows else found.rows)
            ],
            np.nan,
            cells[k],
        )
        result = fit(line, others.sum(axis=0), (others != 0).sum(axis=0), step)
        named = says_only_total(labels[k]) and result.loose >= max(1, 0.5 * result.entries)
        totals.append(
            k
            if len(labels) > 2 and (named or result.mostly(0.8, 2 if mentions_total(labels[k]) else 4))
            else None
        )
    row, column = totals
    at = np.stack(np.broadcast_arrays(found.at_rows, found.at_columns), axis=-1)
    if column is not None:
        found.row_totals = {
            x: (r, c) for x, (r, c) in zip(found.rows, at[:, column].tolist(), strict=True) if r >= 0
        }
        found.aside.append(f"totals in the lines with column {found.columns[column]!r}")
    if row is not None:
        found.column_totals = {
            x: (r, c) for x, (r, c) in zip(found.columns, at[row].tolist(), strict=True) if r >= 0
        }
        found.aside.append(f"totals in the lines with row {found.rows[row]!r}")
    gone = [{k for k in (totals if square else [own]) if k is not None} for own in totals]
    at = np.delete(np.delete(at, list(gone[0]), axis=0), list(gone[1]), axis=1)
    found.at_rows, found.at_columns = at[..., 0], at[..., 1]
    found.rows, found.columns = (
        [x for k, x in enumerate(labels) if k not in out]
        for labels, out in zip((found.rows, found.columns), gone, strict=True)
    )
