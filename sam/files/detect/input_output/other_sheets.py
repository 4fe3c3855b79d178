"""Blocks that lie on other sheets: final demand, value added, imports, margins and taxes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from sam.addresses import Range
from sam.errors import ReadError
from sam.files.detect.input_output.blocks import Blocks
from sam.files.detect.input_output.edges import Edge
from sam.files.detect.input_output.label_columns import LabelColumn
from sam.files.detect.input_output.line_words import OF_SUPPLY, names_supply, role_meant
from sam.files.detect.input_output.sheet import Sheet
from sam.files.formats.grid import Grid
from sam.files.formats.joined_grid import Loan, joined
from sam.files.formats.numbers import CellKind
from sam.labels import loose_key

_NEAREST_HEADINGS = 4


@dataclass(frozen=True, eq=False)
class Annex:
    """Another sheet. It is `named` if the user gave it, perhaps with the range of its numbers."""

    sheet: Sheet
    named: bool = False
    cells: Range | None = None


def loans(annex: Annex, edge: Edge, across: Edge, *, turned: bool = False) -> list[Loan]:
    """The annex's lines that could follow the edge's own, since they have a figure for each line `across`."""
    axis = int(edge.grid.turned) ^ turned
    grid = annex.sheet.grid.T if axis else annex.sheet.grid
    found = (places_among(column, across) for column in annex.sheet.label_columns[1 - axis])
    level, places = max(found, key=lambda x: len(x[1]), default=(0, {}))
    if len(places) < max(2, 0.8 * len(across.core)):
        return []
    columns, own = list(places.values()), {loose_key(x) for at in edge.core for x in edge.texts(at)}
    own |= set(map(loose_key, edge.names))
    lines = annex.sheet.grid.within(annex.cells)[axis] if annex.cells else range(level + 1, len(grid.rows))
    kinds = grid.kinds[:, columns]
    lines_with_figures = [
        at for at in lines if (kinds[at] == CellKind.NUMBER).sum() > (kinds[at] == CellKind.TEXT).sum()
    ]
    headings = {at: _headings(grid, at, min(columns), lines_with_figures) for at in lines_with_figures}
    outer = {at: x for at, x in headings.items() if any(x) and not own & set(map(loose_key, filter(None, x)))}
    # A sheet with the sectors on both sides is another table.
    if not annex.named and len(headings) - len(outer) >= max(2, len(edge.core) / 2):
        return []
    return [Loan(grid, at, places, _labels(edge, texts)) for at, texts in outer.items()]


def places_among(column: LabelColumn, across: Edge) -> tuple[int, dict[int, int]]:
    """The level of these labels, and where each of the edge's lines stands among them."""
    theirs = column.places(-1)
    keys = {
        at: [loose_key(x) for x in (name, across.label(at))]
        for at, name in zip(across.core, across.names, strict=True)
    }
    places = {at: theirs[key] for at, own in keys.items() for key in own if key in theirs}
    # Where a table is continued, the lines beyond its flows are too.
    grid, levels = column.grid, range(min(column.level + 2, len(column.grid.columns)))
    rest = {grid.key(at, k): at for at in range(len(grid.rows)) if at not in places.values() for k in levels}
    more = {
        at: rest[key]
        for at in across.beyond
        for k in across.levels
        if (key := across.grid.key(at, k)) and key in rest
    }
    return column.level, places | (more if len(places) >= 0.8 * len(across.core) else {})


def _heads_lines(grid: Grid, lines: list[int], level: int) -> bool:
    worded = int((grid.kinds[lines, level] >= CellKind.UNKNOWN_MARK).sum())
    return worded > min(1, len(lines) / 2)


def _headings(grid: Grid, at: int, first: int, lines: list[int]) -> list[str]:
    """A line's name and any description. A caption that stands over several lines is neither."""
    near = range(max(first - _NEAREST_HEADINGS, 0), first)
    levels = [k for k in near if _heads_lines(grid, lines, k)]
    return [grid.label(at, k) for k in levels[-2 if len(lines) > 1 else -1 :]]


def _labels(edge: Edge, texts: list[str]) -> dict[int, str]:
    """The headings on the edge's own levels. That by which it was matched is never left empty."""
    labels = dict(zip(sorted(edge.levels, reverse=True), texts[::-1], strict=False))
    own = edge.label_column.level
    if len(edge.levels) < len(texts) or not labels.get(own):
        labels[own] = min(filter(None, texts), key=len)
    return {level: text for level, text in labels.items() if text}


def adds_to_supply(lines: Iterable[Loan]) -> bool:
    texts = [list(loan.labels.values()) for loan in lines]
    supply = [role_meant(own) in OF_SUPPLY or any(map(names_supply, own)) for own in texts]
    return 2 * sum(supply) > len(supply)


def with_loans(
    sheet: Sheet, blocks: Blocks, rows: list[Loan], columns: list[Loan], exact: Iterable[int] = ()
) -> Sheet:
    """The sheet with these lines after its table's. On the `exact` axes, they are all that lies beyond."""
    if not (rows or columns):
        return sheet
    ends = [max(edge.core + edge.beyond) + 1 for edge in (blocks.rows, blocks.columns)]
    grid = joined(joined(blocks.rows.grid.part(*map(range, ends)), rows).T, columns).T
    added = str(
        grid.on_sheet(
            Range(ends[0] * bool(rows), ends[1] * bool(columns), len(grid.rows) - 1, len(grid.columns) - 1)
        )
    )
    outer = [added if axis in exact else own for axis, own in enumerate(sheet.outer)]
    return replace(sheet, grid=grid, outer=(outer[0], outer[1]))


def named_loans(annex: Annex, edge: Edge, across: Edge) -> list[Loan]:
    if not (found := loans(annex, edge, across) or loans(annex, edge, across, turned=True)):
        block = ("primary inputs", "final demand")[edge.grid.turned]
        raise ReadError(
            f"{annex.sheet.grid.where} has no {block} for the table in {edge.grid.where}"
            f"{f' in {annex.cells}' if annex.cells else ''}. It needs the same labels for the sectors, such "
            f"as {across.names[0]!r}, and a heading for each line of figures."
        )
    return found
