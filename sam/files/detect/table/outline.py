"""From an anchor, find a table's label levels and how far its rows and columns run."""

from collections import Counter

import numpy as np

from sam.files.detect.table.anchors import MOST_LEVELS, Anchor
from sam.files.detect.table.sides import Side, TableLine
from sam.files.detect.total_words import heads_codes
from sam.files.formats.grid import Grid
from sam.files.formats.numbers import CellKind

_PROBES = 12
_NO_VALUES = frozenset((CellKind.BLANK, CellKind.TEXT))
# How far the evidence may run against the table before the walk gives up.
_PATIENCE = 25


def outline(grid: Grid, anchor: Anchor) -> tuple[Side, Side] | None:
    """The rows and the columns. Each is judged against the other, so a first guess at both is refined."""
    turned = Anchor(anchor.stub, anchor.header, anchor.recurs, anchor.beside, anchor.above)
    probe_rows, probe_columns = _probes(grid, anchor), _probes(grid.T, turned)
    if not probe_rows or not probe_columns:
        return None
    top, left = _first_line(grid, anchor, probe_columns), _first_line(grid.T, turned, probe_rows)
    probe_rows, probe_columns = [r for r in probe_rows if r >= top], [c for c in probe_columns if c >= left]
    if not probe_rows or not probe_columns:
        return None
    rows = Side(grid, levels_at(grid, anchor.stub, left, range(top, len(grid.rows))), anchor.stub)
    columns = Side(
        grid.T, levels_at(grid.T, anchor.header, top, range(left, len(grid.columns))), anchor.header
    )
    top, left = max(top, anchor.above + 1), max(left, anchor.beside + 1)
    header = [columns.line(at) for at in range(left, len(grid.columns))]
    _walk(rows, top, header, probe_columns, anchor.recurs)
    if rows.core:
        _walk(columns, left, rows.lines, [line.at for line in rows.core], anchor.recurs)
    if columns.core:
        _walk(rows, top, columns.lines, [line.at for line in columns.core], anchor.recurs)
    return (rows, columns) if rows.core and columns.core else None


def _probes(grid: Grid, anchor: Anchor) -> list[int]:
    """The first few rows that surely belong to the table."""
    header = {grid.key(anchor.header, column) for column in range(anchor.stub + 1, len(grid.columns))}
    probes: dict[str, int] = {}
    labelled = anchor.above + 1 + np.flatnonzero(grid.kinds[anchor.above + 1 :, anchor.stub])
    for row in labelled[:5000] if anchor.recurs else labelled[:_PROBES]:
        key = grid.key(row, anchor.stub)
        if probes and (
            len(probes) == _PROBES
            or (not anchor.recurs and grid.spacing[row] - grid.spacing[max(probes.values())] > 2)
        ):
            break
        if key in header or not anchor.recurs:
            probes.setdefault(key, int(row))
    found = list(probes.values())
    if anchor.recurs:
        return found
    # Not so a line of remarks.
    across = np.arange(anchor.stub + 1, len(grid.columns))
    return [
        row for row in found if has_values(grid, row, across) or not grid.kinds[row, across].any()
    ] or found


def _first_line(grid: Grid, anchor: Anchor, probes: list[int]) -> int:
    """The first row below the lowest level of the header."""
    first = anchor.header + 1
    header = {grid.key(anchor.header, column): column for column in range(anchor.stub + 1, len(grid.columns))}
    for row in range(first, min(first + MOST_LEVELS, len(grid.rows))):
        label = grid.label(row, anchor.stub)
        own = header.get(grid.key(row, anchor.stub)) if label else None
        kinds = grid.kinds[row, probes]
        if not label:
            # Units such as "(t)" look like marks for unknown cells.
            kinds = np.where(kinds == CellKind.UNKNOWN_MARK, CellKind.TEXT, kinds)
        texts = {
            grid.label(row, column)
            for column, kind in zip(probes, kinds, strict=True)
            if kind == CellKind.TEXT
        }
        numbers = grid.point[row, probes][kinds == CellKind.NUMBER]
        # An account's own row is never a header, whatever it holds, unless it holds nothing but labels.
        enough = 2 if own is not None else 1
        wordy = (
            len(texts) >= enough
            and len(numbers) < (kinds == CellKind.TEXT).sum()
            and not (label and len(numbers))
        )
        full = len(numbers) >= max(2, len(probes) - 1) and (numbers > 0).all()
        counting = (
            len(numbers) >= 5
            and (np.diff(numbers) == 1).all()
            and (own is None or grid.kinds[row, own] != CellKind.NUMBER)
        )
        coded = (
            label == ""
            and bool(np.all(numbers == np.round(numbers)) or (grid.text_ids[row, probes] >= 0).all())
        ) or heads_codes(label)
        listed = own is None and _listed_at_side(grid, row, probes)
        if wordy or listed or (full and (counting or (coded and not _is_sum_of_next(grid, row, probes)))):
            first = row + 1
        elif own is not None or (label and len(numbers)):
            break
    return first


def _listed_at_side(grid: Grid, row: int, probes: list[int]) -> bool:
    """Whether a row's entries are all different and all recur in a column to their left, as codes do."""
    # Subtotals among the probes have no code.
    entries = [key for column in probes if (key := grid.key(row, column))]
    codes = set(entries)
    below = range(row + 1, min(row + 5000, len(grid.rows)))
    beside = range(max(0, min(probes) - MOST_LEVELS), min(probes))
    if len(codes) < max(3, len(entries), 0.6 * len(probes)):
        return False
    return any(codes <= {grid.key(r, c) for r in below} for c in beside)


def _is_sum_of_next(grid: Grid, row: int, probes: list[int]) -> bool:
    """Whether an unlabelled row of numbers is totals printed above their table, and so not a row of codes."""
    running = np.nancumsum(grid.values[row + 1 : row + 6000, probes], axis=0)
    return bool(np.isclose(running, grid.values[row, probes], rtol=0.01).all(axis=1).any())


def levels_at(grid: Grid, primary: int, numbers_from: int, rows: range) -> list[int]:
    """The label columns: those between the primary one and the numbers, and their neighbours on the left."""
    levels = list(range(primary, numbers_from))
    sample = slice(rows.start, min(rows.stop, rows.start + 500))
    for column in range(primary - 1, max(-1, primary - MOST_LEVELS), -1):
        kinds = grid.kinds[sample, column]
        numbers = grid.point[sample, column][kinds == CellKind.NUMBER]
        gap = grid.T.spacing[column + 1] - grid.T.spacing[column] - 1
        data = len(numbers) > (kinds == CellKind.TEXT).sum() and (
            np.mean(numbers != np.round(numbers)) > 0.5 or (numbers <= 0).sum() > 1 or gap
        )
        if gap > 1 or np.count_nonzero(kinds) < 2 or data:
            break
        levels.insert(0, column)
    return levels


def has_values(grid: Grid, row: int, across: list[int] | np.ndarray) -> bool:
    # The first few cells of a long line mostly settle it.
    return any(not _NO_VALUES.issuperset(grid.kinds[row][x].tolist()) for x in (across[:50], across[50:]))


def is_wall(grid: Grid, row: int, across: list[int] | np.ndarray) -> bool:
    """Whether a row is labels all the way across, as another table's header is."""
    kinds = grid.kinds[row, across]
    text = kinds == CellKind.TEXT
    enough = (
        text.sum() >= max(min(2, len(across)), 0.5 * len(across))
        and text.sum() > (kinds == CellKind.NUMBER).sum()
    )
    return bool(enough and len(np.unique(grid.text_ids[row, across][text])) >= min(2, len(across)))


def _walk(side: Side, top: int, other: list[TableLine], across: list[int], recurs: bool) -> None:
    """Go down the rows, scoring each for or against the table. Its core ends where the score peaks."""
    grid, cells = side.grid, np.array(across)
    unused = Counter(line.key for line in other if line.key)
    probes = set(across[:_PROBES])
    header = [(line.at, line.key) for line in other if line.at in probes and line.key]
    # No number starts with a letter.
    worded = next((column for column, key in header if key[0].isalpha()), None)
    seen: set[str] = set()
    lines: list[TableLine] = []
    score = best = 0.0
    end, walled, blank = 0, False, 0
    for at in range(top, len(grid.rows)):
        line = side.line(at)
        line.gap, blank = line.gap + blank, 0
        line.valued = grid.kinds.item(at, across[0]) == CellKind.NUMBER or has_values(grid, at, cells)
        if not line.label and np.isin(grid.kinds[at, cells], (CellKind.BLANK, CellKind.ZERO_MARK)).all():
            # Dashes with no label rule off a header, or stand for units.
            line.valued = False
        line.matched = recurs and unused[line.key] > 0
        figure = worded is not None and grid.kinds.item(at, worded) == CellKind.NUMBER
        again = len(header) > 1 and not figure and all(grid.key(at, column) == key for column, key in header)
        if (again and not line.matched) or ((again or not line.matched) and is_wall(grid, at, cells)):
            # Where the header has served other rows, the labels that recur further down are another table's.
            if not again and not seen and any(line.label and line.valued for line in lines):
                break
            walled = True
            continue
        if walled and line.label:
            # A header repeated for the printer interrupts the table; any other ends it.
            if not line.matched or line.key in seen:
                break
            walled = False
        if (
            not line.valued
            and at + 1 < len(grid.rows)
            and side.line(at + 1).key == line.key
            and unused[line.key] < 2
        ):
            line.matched = False
        if walled or not (line.label or line.valued):
            # With no label and no figures, a row is blank for this table, whatever else it holds.
            blank = 0 if walled else line.gap + 1
            continue
        if not recurs and end and line.gap > 1:
            break
        lines.append(line)
        if line.matched:
            unused[line.key] -= 1
            seen.add(line.key)
        belongs = line.matched if recurs else bool(line.label and line.valued)
        if end and not line.valued and grid.spacing[at] - grid.spacing[lines[end - 1].at] > 2:
            # A lone word well past the table may match one on the other side by chance.
            belongs, line.matched, line.key = False, False, ""
        if end:
            score -= max(0, line.gap - 3) / 2
        score += 1 if belongs else -0.5 * bool(end) * (line.valued or recurs is False)
        if belongs and score >= best:
            best, end = score, len(lines)
        if score < best - _PATIENCE or (not end and len(lines) > 10 * _PATIENCE):
            break
    start = next((k for k, line in enumerate(lines) if line.matched), 0) if recurs else 0
    for k, line in enumerate(lines):
        line.optional = not start <= k < end
    side.lines, side.repeat = lines, None
    if recurs:
        _cut_repeat(side, start, end)


def _cut_repeat(side: Side, start: int, end: int) -> None:
    """Stop short of a second block with the same labels, such as another year under the same header."""
    opening = [line.key for line in side.lines[start:end] if line.matched][:5]
    keys = [line.key for line in side.lines]
    for k in range(end, len(keys)):
        if len(opening) > 1 and keys[k : k + len(opening)] == opening:
            side.lines, side.repeat = side.lines[:k], side.lines[k].at - 1
            return
