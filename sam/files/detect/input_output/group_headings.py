"""Headings that stand over several columns, as "Exports" does over "Goods" and "Services"."""

from sam.files.detect.input_output.edges import Edge
from sam.files.detect.total_words import mentions_total
from sam.files.formats.grid import Grid
from sam.files.formats.joined_grid import lent
from sam.files.formats.numbers import CellKind

_NEAREST = 4


def headings_over(edge: Edge, at: int) -> list[list[str]]:
    """Those above a line's own label, nearest first. The line may come from another sheet."""
    grid, first, ends = edge.grid, min(edge.cross), {*edge.core, *edge.totals()}
    if loan := lent(grid, at):
        grid, at, first, ends = loan.grid, loan.row, min(loan.across.values()), set()
    levels = list(range(first - 1, max(first - _NEAREST, 0) - 1, -1))
    own = next((k for k in levels if grid.kinds[at, k] == CellKind.TEXT), -1)
    return [[text] for k in levels if k < own and (text := _heading(grid, at, k, own, ends))]


def _heading(grid: Grid, at: int, level: int, own: int, ends: set[int]) -> str:
    """It reaches as far as its merged cell. Without one, a heading of columns reaches to the next total."""
    reach = {m.top: m.bottom for m in grid.merges if m.left == grid.columns[level]}
    start, ended = at, False
    while start > 0 and grid.kinds[start, level] == CellKind.BLANK:
        start -= 1
        label = grid.label(start, own)
        ended |= start in ends or not label or mentions_total(label)
    text = grid.label(start, level) if grid.kinds[start, level] == CellKind.TEXT else ""
    if grid.rows[start] in reach:
        return text if grid.rows[at] <= reach[grid.rows[start]] else ""
    # Codes are often given for some lines only.
    coded = (text.isupper() and len(text) < 5) or any(map(str.isdigit, text))
    return "" if ended or coded or not grid.turned else text
