"""Take the figures from the blocks that were found, and record where each lay and what was assumed."""

from bisect import bisect
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, product
from typing import Literal

import numpy as np
import pandas as pd

from sam.accounts.source import Region, Source, without_addresses
from sam.addresses import Range
from sam.files.detect.cell_checks import inspect_cells
from sam.files.detect.input_output.blocks import Blocks
from sam.files.detect.input_output.edges import Edge
from sam.files.detect.input_output.group_headings import headings_over
from sam.files.detect.input_output.printed_totals import printed_totals
from sam.files.detect.provenance import frame_of, source_of
from sam.files.formats.grid import Grid
from sam.files.formats.joined_grid import lender, lent
from sam.wording import listing


def read_blocks(blocks: Blocks) -> tuple[pd.DataFrame, Source, str | None]:
    """All the blocks as one table, where they came from, and the unit."""
    found, rows, columns = blocks.outline(), blocks.rows, blocks.columns
    frame, signs = frame_of(found), [np.ones(len(found.rows)), np.ones(len(found.columns))]
    found.notes[:0] = [_places(blocks), *rows.grid.notes, *blocks.notes]
    for axis, (edge, lines) in enumerate(((rows, blocks.below), (columns, blocks.beside))):
        for at in set(lines) & set(edge.lines("deducted")):
            signs[axis][len(edge.core) + lines.index(at)] = -1
            found.notes.append(f"The totals subtract {edge.describe(at)}, so its signs were changed.")
        if nameless := [at for at in lines if not edge.is_named(at)]:
            found.warnings.append(
                f"{listing(map(edge.describe, nameless))} of {rows.grid.where} has no label, and was "
                f"read as {blocks.captions[axis + 1].lower()}. Label it, or delete it."
            )
        left = [at for at in edge.lines("parts") if at not in lines]
        if not edge.in_order and lines and (left := [at for at in left if edge.values([at]).any()]):
            found.notes.append(
                f"Left out, since no identity counts them: {listing(map(edge.describe, left), 5)}."
            )
    found.aside += blocks.aside
    if corner := _corner_rows(blocks):
        found.aside.append(
            f"rows with figures only beside the industries: {listing(map(rows.describe, corner))}"
        )
        # A row that only moves spending from one column to another leaves its total as it is.
        after = range(max(columns.core) + 1, max(columns.beyond, default=0))
        spent = sorted({*blocks.beside, *after} - {*columns.totals()})
        amounts = np.nan_to_num(rows.grid.values[np.ix_(corner, spent)]).sum(axis=1)
        adding = [at for at, x in zip(corner, amounts, strict=True) if abs(x) > rows.tolerance.min()]
        if adding and blocks.captions[2] == "Final demand":
            found.warnings.append(
                f"{listing(map(rows.describe, adding))} of {rows.grid.where}: figures under final demand "
                "alone, which were left out. To count them as spending, include them in "
                "--primary-inputs, and give them a role such as imports."
            )
    inspect_cells(found, given=rows.given is not None)
    blocks.warnings += found.warnings
    source, unit = source_of(found)
    return frame * np.outer(*signs) + 0.0, _recorded(blocks, source), unit


def _parts(blocks: Blocks, down: list[int], across: list[int]) -> Iterator[tuple[Grid, list[int], list[int]]]:
    """A block's rows and columns on each sheet that holds some of it."""
    grid = blocks.rows.grid
    for own, lines, others in ((grid, down, across), (grid.T, across, down)):
        loans = [loan for at in lines if (loan := lent(own, at))]
        for other, group in groupby(loans, key=lambda loan: loan.grid):
            borrowed = list(group)
            places = (
                [loan.row for loan in borrowed],
                [borrowed[0].across[k] for k in others if k in borrowed[0].across],
            )
            yield (other.T, *places[::-1]) if other.turned else (other, *places)
    down, across = [k for k in down if not lent(grid, k)], [k for k in across if not lent(grid.T, k)]
    if down and across:
        yield grid, down, across


def _place(blocks: Blocks, down: list[int], across: list[int]) -> str:
    """Where a block lies: in one range, or in several if the flows or another sheet divide it."""
    own, found = blocks.rows.grid, []
    for grid, rows, columns in _parts(blocks, down, across):
        if grid is own:
            runs = product(_runs(rows, blocks.rows.core), _runs(columns, blocks.columns.core))
            found += [_span(grid, *run) for run in runs]
        else:
            found.append(f"{_span(grid, rows, columns)} of {lender(own, grid)}")
    return listing(found, 4)


def _places(blocks: Blocks) -> str:
    rows, columns = blocks.rows, blocks.columns
    if rows.grid.names:
        counts = (f"{len(rows.core):,} by {len(columns.core):,}", *(listing(x, 8) for x, _ in blocks.outer))
        spans = [f"{name}: {text}" for name, text in zip(blocks.captions, counts, strict=True) if text]
    else:
        places = ((rows.core, columns.core), (blocks.primary, columns.core), (rows.core, blocks.beside))
        spans = [
            f"{x} in {_place(blocks, *at)}" for x, at in zip(blocks.captions, places, strict=True) if all(at)
        ]
    return "; ".join([spans[0], *(x[0].lower() + x[1:] for x in spans[1:])]) + "."


def _recorded(blocks: Blocks, source: Source) -> Source:
    rows, columns = blocks.rows, blocks.columns
    borrowed = [
        np.array([bool(lent(edge.grid, at)) for at in edge.core + lines])
        for edge, lines in ((rows, blocks.below), (columns, blocks.beside))
    ]
    return replace(
        without_addresses(source, borrowed[0][:, None] | borrowed[1]),
        cells=source.cells and blocks.span(rows.core, columns.core),
        _regions=() if rows.grid.names else tuple(_regions(blocks)),
        _printed=(*printed_totals(rows), *printed_totals(columns)),
        _wholes=(
            _wholes(rows, blocks.below, blocks.outer[0][0]),
            _wholes(columns, blocks.beside, blocks.outer[1][0]),
        ),
    )


def _regions(blocks: Blocks) -> Iterator[Region]:
    rows, columns = blocks.rows, blocks.columns

    def region(
        name: str,
        kind: Literal["flows", "below", "beside", "total", "aside"],
        down: list[int],
        across: list[int],
    ) -> Iterator[Region]:
        for grid, i, j in _parts(blocks, down, across):
            if i and j:
                yield Region(
                    name, kind, grid.where, tuple(grid.rows[i].tolist()), tuple(grid.columns[j].tolist())
                )

    yield from region(blocks.captions[0], "flows", rows.core, columns.core)
    yield from region(blocks.captions[1], "below", blocks.primary, columns.core)
    yield from region("Imports or jobs", "below", blocks.further, columns.core)
    yield from region(blocks.captions[2], "beside", rows.core, blocks.beside)
    below, beside = ([] if at is None else [at] for at in blocks.totals)
    yield from region("Column totals", "total", below, columns.core)
    yield from region("Row totals", "total", rows.core, beside)
    down, across = ({*edge.beyond, *edge.aside} for edge in (rows, columns))
    yield from region("Set aside", "aside", sorted(down - {*blocks.below, *below}), columns.core)
    yield from region("Set aside", "aside", rows.core, sorted(across - {*blocks.beside, *beside}))


def _corner_rows(blocks: Blocks) -> list[int]:
    """Rows within the table, such as purchases abroad, that have nothing in the columns of the flows."""
    rows, last = blocks.rows, max([*blocks.rows.core, *blocks.below, *blocks.rows.lines("running")])
    between = (
        at for at in range(max(rows.core) + 1, last) if at not in (*rows.beyond, *blocks.below, *rows.aside)
    )
    return [
        at for at in between if np.nan_to_num(rows.grid.values[at, blocks.beside]).any() and rows.is_named(at)
    ]


def _span(grid: Grid, down: list[int], across: list[int]) -> str:
    return grid.span(Range(min(down), min(across), max(down), max(across)))


def _runs(lines: list[int], core: list[int]) -> list[list[int]]:
    """The lines in groups that no line of the flows divides; or all together, if they are the flows'."""
    flows = [] if lines == core else sorted(core)
    return [list(run) for _, run in groupby(sorted(lines), key=lambda at: bisect(flows, at))]


def _wholes(edge: Edge, lines: list[int], names: list[str]) -> dict[str, list[list[str]]]:
    """For each line, the labels of the subtotals that it is part of, narrowest first; then its headings."""
    runs = sorted(edge.summands().items(), key=lambda item: len(item[1]))
    return {
        x: [edge.texts(k) for k, run in runs if at in run] + headings_over(edge, at)
        for x, at in zip(names, lines, strict=True)
    }
