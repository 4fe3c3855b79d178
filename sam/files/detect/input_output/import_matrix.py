"""Find an import matrix by the labels that it shares with a use table."""

from sam.addresses import Range
from sam.files.detect.input_output.blocks import Blocks
from sam.files.detect.input_output.edges import Edge
from sam.files.detect.input_output.make_and_use import matches_of
from sam.files.detect.input_output.other_sheets import places_among
from sam.files.detect.input_output.sheet import Sheet, cross
from sam.wording import listing

_CAPTIONS = ("Imports by industry", "", "By final demand")


def find_imports(blocks: Blocks, imports: Sheet) -> tuple[Blocks, list[str]] | str:
    """The import matrix, and the use table's names for its columns; or why there is none on this sheet."""
    if (imports.grid.pivoted or not blocks.rows.in_order) and (by_label := _by_label(blocks, imports)):
        return by_label
    grid, down, across = blocks.rows.grid, blocks.rows.core, blocks.columns.core
    flows = grid.on_sheet(Range(min(down), min(across), max(down), max(across)))
    matches = matches_of(Sheet(grid, str(flows)), imports, None, as_supply=True)
    if matches is None:
        return "its labels are not those of the use table. Label the import matrix as the use table."
    commodities, industries = matches
    if fault := commodities.fault or industries.fault:
        return fault
    rows, columns = commodities.second, industries.second
    for edge, match in ((blocks.rows, commodities), (blocks.columns, industries)):
        if lacking := [at for at in edge.core if at not in match.pairs]:
            return f"it has nothing for the use table's {listing(map(edge.describe, lacking), 5)}. Add zeros."
    rows.core, rows.names = [commodities.pairs[at] for at in blocks.rows.core], blocks.rows.names
    columns.core, columns.names = [industries.pairs[at] for at in blocks.columns.core], blocks.columns.names
    cross(rows, columns, rows.core, columns.core)
    beside = columns.lines("parts")
    names = [_category(blocks, columns, at) for at in beside]
    if strays := [
        at for at, name in zip(beside, names, strict=True) if not name and columns.values([at]).any()
    ]:
        return f"{listing(map(columns.describe, strays), 5)} is not in the use table. Label the two alike."
    beside = [at for at, name in zip(beside, names, strict=True) if name]
    found = Blocks(rows, columns, [], beside, captions=_CAPTIONS)
    found.warnings = commodities.warnings + industries.warnings
    return found, [*columns.names, *filter(None, names)]


def _by_label(use: Blocks, imports: Sheet) -> tuple[Blocks, list[str]] | None:
    """The lines that the use table counts, in any order. A list may leave out those that are empty."""
    best = [
        max(
            ((column, places_among(column, edge)[1]) for column in side),
            key=lambda x: len(x[1]),
            default=None,
        )
        for side, edge in zip(imports.label_columns, (use.rows, use.columns), strict=True)
    ]
    if best[0] is None or best[1] is None:
        return None
    rows, columns = imports.edges(best[0][0], best[1][0])
    for edge, own, places in ((rows, use.rows, best[0][1]), (columns, use.columns, best[1][1])):
        named = {places[at]: name for at, name in zip(own.core, own.names, strict=True) if at in places}
        if len(named) < (2 if imports.grid.pivoted else len(own.core)):
            return None
        edge.core, edge.names, edge.in_order = list(named), list(named.values()), False
    cross(rows, columns, rows.core, columns.core)
    places = best[1][1]
    beside = {places[at]: name for at, name in zip(use.beside, use.outer[1][0], strict=True) if at in places}
    # Its other lines are totals or parts that the use table does without.
    columns.aside = dict.fromkeys(set(columns.others(columns.core)) - set(beside), "subtotals")
    return Blocks(rows, columns, [], list(beside), captions=_CAPTIONS), [*columns.names, *beside.values()]


def _category(use: Blocks, edge: Edge, at: int) -> str:
    """The one final-demand column that shares a label with this line, on any level."""
    for level in edge.levels:
        key = edge.grid.key(at, level)
        alike = [
            name
            for name, own in zip(use.outer[1][0], use.beside, strict=True)
            if key and key in {use.columns.grid.key(own, k) for k in use.columns.levels}
        ]
        if len(alike) == 1:
            return alike[0]
    return ""
