"""A sheet that may hold an input-output table, and the blocks that were found on it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.source import Region, Source
from sam.addresses import Range, parse_range
from sam.errors import ReadError
from sam.files.detect.cell_checks import inspect_cells
from sam.files.detect.input_output.edges import Edge, Ending
from sam.files.detect.input_output.label_columns import LabelColumn, label_columns_of
from sam.files.detect.input_output.printed_totals import printed_totals
from sam.files.detect.provenance import frame_of, source_of
from sam.files.detect.table.found import FoundTable
from sam.files.formats.grid import Grid
from sam.files.formats.numbers import CellKind
from sam.wording import listing

_EXACT = 1e-3


@dataclass(frozen=True, eq=False)
class Sheet:
    """`cells` is the range of the flows, and `outer` those of the primary inputs and the final demand."""

    grid: Grid
    cells: str | None = None
    outer: tuple[str | None, str | None] = (None, None)

    @cached_property
    def given(self) -> tuple[range | None, range | None]:
        if self.cells is None:
            return None, None
        down, across = self.grid.within(parse_range(self.cells))
        block = self.grid.kinds[down.start : down.stop, across.start : across.stop]
        if not (block == CellKind.NUMBER).any() or not (down.start and across.start):
            raise ReadError(
                f"{self.grid.where} has no numbers in {self.cells} with labels above them and to their left. "
                "Give the range of the flows' numbers alone."
            )
        return down, across

    @cached_property
    def label_columns(self) -> tuple[list[LabelColumn], list[LabelColumn]]:
        down, across = self.given
        return (
            label_columns_of(self.grid, down, across.start if across else None),
            label_columns_of(self.grid.T, across, down.start if down else None),
        )

    def edges(self, stub: LabelColumn, header: LabelColumn) -> tuple[Edge, Edge]:
        return Edge(stub, header.level, self.given[0]), Edge(header, stub.level, self.given[1])

    def endings(self, edge: Edge) -> list[Ending]:
        axis = int(edge.grid.turned)
        if (ranges := self.outer[axis]) is None:
            return edge.endings()
        lines = {
            k
            for text in ranges.replace(";", ",").split(",")
            for k in self.grid.within(parse_range(text))[axis]
        }
        chosen = sorted(
            at for at in lines if edge.has_figures(at) or (edge.is_named(at) and _has_numbers(edge, at))
        )
        if not chosen or lines & set(edge.core):
            raise ReadError(
                f"{self.grid.where}: the range {ranges} "
                f"{'overlaps the flows' if chosen else 'has no numbers'}. Give the range of the "
                f"{('primary inputs', 'final demand')[axis]}, without totals."
            )
        return [Ending(chosen, None, edge.values([*edge.core, *chosen]).sum(axis=0))]

    def other_endings(self, edge: Edge) -> list[Ending]:
        return [] if self.outer[edge.grid.turned] else edge.other_endings()


def _has_numbers(edge: Edge, at: int) -> bool:
    return bool((edge.grid.kinds[at, min(edge.cross) :] == CellKind.NUMBER).any())


@dataclass(eq=False)
class Blocks:
    """The flows, with the lines `below` them and `beside` them, and what those are called in a report."""

    rows: Edge
    columns: Edge
    below: list[int]
    beside: list[int]
    totals: tuple[int | None, int | None] = (None, None)
    captions: tuple[str, str, str] = ("Flows", "Primary inputs", "Final demand")
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    aside: list[str] = field(default_factory=list)

    @property
    def outer(self) -> tuple[tuple[list[str], dict[str, str]], tuple[list[str], dict[str, str]]]:
        return self.rows.name(self.below, self.rows.names), self.columns.name(self.beside, self.columns.names)

    def outline(self) -> FoundTable:
        rows, columns, grid = self.rows, self.columns, self.rows.grid
        down, across = np.array(rows.core + self.below), np.array(columns.core + self.beside)
        at_rows = np.repeat(down[:, None], len(across), axis=1)
        # Where primary inputs cross final demand, a mark says only that there is nothing to enter.
        corner = at_rows[len(rows.core) :, len(columns.core) :]
        kinds = grid.kinds[np.ix_(down, across)][len(rows.core) :, len(columns.core) :]
        corner[~np.isin(kinds, (CellKind.NUMBER, CellKind.ERROR))] = -1
        ends = [
            max([*lines.tolist(), *e.lines("running"), *e.lines("subtotals")])
            for e, lines in ((rows, down), (columns, across))
        ]
        tops = [
            min(
                k
                for k in e.levels
                if any((e.grid.kinds[x, k] > 0).mean() >= 0.5 for x in (e.core, more) if x)
                or k == e.label_column.level
            )
            for e, more in ((columns, self.beside), (rows, self.below))
        ]
        names = (rows.names + self.outer[0][0], columns.names + self.outer[1][0])
        found = FoundTable(
            grid, "matrix", Range(*tops, *ends), *names, at_rows, across[None, :], header=rows.header
        )
        below, beside = self.totals
        if below is not None:
            found.column_totals = {x: (below, at) for x, at in zip(columns.names, columns.core, strict=True)}
        if beside is not None:
            found.row_totals = {x: (at, beside) for x, at in zip(rows.names, rows.core, strict=True)}
        found.aside = [*rows.set_aside(self.below), *columns.set_aside(self.beside)]
        return found

    @property
    def _primary(self) -> list[int]:
        """The rows below the flows, less any that were taken from beyond the outputs."""
        return [at for at in self.below if self.totals[0] is None or at < self.totals[0]]

    def span(self, down: list[int], across: list[int]) -> str:
        return self.rows.grid.span(Range(min(down), min(across), max(down), max(across)))

    def read(self) -> tuple[pd.DataFrame, Source, str | None]:
        """All the blocks as one table, where they came from, and the unit."""
        found, rows, columns = self.outline(), self.rows, self.columns
        frame, signs = frame_of(found), [np.ones(len(found.rows)), np.ones(len(found.columns))]
        places = ((rows.core, columns.core), (self._primary, columns.core), (rows.core, self.beside))
        spans = [
            f"{name} in {self.span(*at)}" for name, at in zip(self.captions, places, strict=True) if all(at)
        ]
        found.notes[:0] = [
            "; ".join([spans[0], *(x[0].lower() + x[1:] for x in spans[1:])]) + ".",
            *self.notes,
        ]
        for axis, (edge, lines) in enumerate(((rows, self.below), (columns, self.beside))):
            for at in set(lines) & set(edge.lines("deducted")):
                signs[axis][len(edge.core) + lines.index(at)] = -1
                found.notes.append(f"The totals subtract {edge.describe(at)}, so its signs were changed.")
            if nameless := [at for at in lines if not edge.is_named(at)]:
                found.warnings.append(
                    f"{listing(map(edge.describe, nameless))} of {rows.grid.where} has no label, and was "
                    f"read as {self.captions[axis + 1].lower()}. Label it, or delete it."
                )
        found.aside += self.aside
        if corner := self._corner_rows():
            names = listing(map(rows.describe, corner))
            found.aside.append(f"rows with figures only beside the industries: {names}")
            if self.captions[2] == "Final demand":
                found.warnings.append(
                    f"{names} of {rows.grid.where}: figures under final demand alone, which were left out. "
                    "To count them as spending, include them in --primary-inputs, and give them a role "
                    "such as imports."
                )
        inspect_cells(found, given=rows.given is not None)
        self.warnings += found.warnings
        source, unit = source_of(found)
        cells = source.cells and self.span(rows.core, columns.core)
        source = replace(source, cells=cells, _regions=tuple(self._regions()))
        source = replace(source, _printed=(*printed_totals(rows), *printed_totals(columns)))
        return frame * np.outer(*signs) + 0.0, source, unit

    def _regions(self) -> Iterator[Region]:
        rows, columns, grid = self.rows, self.columns, self.rows.grid

        def region(name: str, kind: Any, down: list[int], across: list[int]) -> Iterator[Region]:
            if down and across:
                places = tuple(grid.rows[down].tolist()), tuple(grid.columns[across].tolist())
                yield Region(name, kind, grid.where, *places)

        yield from region(self.captions[0], "flows", rows.core, columns.core)
        yield from region(self.captions[1], "below", self.below, columns.core)
        yield from region(self.captions[2], "beside", rows.core, self.beside)
        below, beside = ([] if at is None else [at] for at in self.totals)
        yield from region("Column totals", "total", below, columns.core)
        yield from region("Row totals", "total", rows.core, beside)
        yield from region("Set aside", "aside", sorted({*rows.beyond} - {*self.below, *below}), columns.core)
        yield from region(
            "Set aside", "aside", rows.core, sorted({*columns.beyond} - {*self.beside, *beside})
        )

    def _corner_rows(self) -> list[int]:
        """Rows within the table, such as purchases abroad, that have nothing in the columns of the flows."""
        rows, last = self.rows, max([*self.rows.core, *self.below, *self.rows.lines("running")])
        between = (at for at in range(max(rows.core) + 1, last) if at not in (*rows.beyond, *self.below))
        return [
            at
            for at in between
            if np.nan_to_num(rows.grid.values[at, self.beside]).any() and rows.is_named(at)
        ]

    def descriptions(self, axis: int) -> dict[str, str]:
        return (self.rows, self.columns)[axis].descriptions() | self.outer[axis][1]


def cross(rows: Edge, columns: Edge, down: list[int], across: list[int]) -> None:
    rows.cross, columns.cross = across, down


def misfit(one: Ending, other: Ending) -> float:
    """How far apart two sets of totals are, as a share of their size."""
    known = np.isfinite(one.values + other.values)
    a, b = one.values[known], other.values[known]
    return float(np.abs(a - b).sum() / (np.abs(a).sum() + np.abs(b).sum() or 1))


def best_endings(*sides: tuple[Sheet, Edge] | Ending) -> tuple[Ending, Ending]:
    """The endings of two edges that agree best, or that of one edge which agrees best with known totals.

    Where that does not settle it, printed totals and longer tables come first.
    """
    plain = [[side] if isinstance(side, Ending) else side[0].endings(side[1]) for side in sides]

    def badness(pair: tuple[Ending, ...]) -> tuple[float, int, int, int]:
        unprinted, late = sum(end.total is None for end in pair), sum(end.total or 0 for end in pair)
        return max(misfit(*pair), 1e-4), unprinted, -sum(len(end.parts) for end in pair), -late

    def gap(pair: tuple[Ending, ...]) -> float:
        """The misfit of the cells themselves."""
        return misfit(
            *(
                end if isinstance(side, Ending) else replace(end, values=side[1].cell_sums(end))
                for side, end in zip(sides, pair, strict=True)
            )
        )

    best = min(product(*plain), key=badness)
    if gap(best) > _EXACT:
        others = ([] if isinstance(side, Ending) else side[0].other_endings(side[1]) for side in sides)
        options = product(*(own + more for own, more in zip(plain, others, strict=True)))
        sound = [pair for pair in options if any(end.protected for end in pair) and gap(pair) <= _EXACT]
        best = min(sound, key=badness, default=best)
    for side, end in zip(sides, best, strict=True):
        if not isinstance(side, Ending):
            side[1].protected = end.protected
    return best[0], best[1]
