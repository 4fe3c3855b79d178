"""A sheet that may hold an input-output table, and the blocks that were found on it."""

from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import groupby, product
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.source import Region, Source, without_addresses
from sam.addresses import Range, parse_range
from sam.errors import ReadError
from sam.files.detect.cell_checks import inspect_cells
from sam.files.detect.input_output.edges import Edge
from sam.files.detect.input_output.group_headings import headings_over
from sam.files.detect.input_output.label_columns import LabelColumn, label_columns_of
from sam.files.detect.input_output.line_words import role_meant
from sam.files.detect.input_output.printed_totals import printed_totals
from sam.files.detect.provenance import frame_of, source_of
from sam.files.detect.table.found import FoundTable
from sam.files.formats.grid import Grid
from sam.files.formats.joined_grid import lender, lent
from sam.files.formats.numbers import CellKind
from sam.wording import listing

_SPENDING = {"households", "government", "consumption", "investment", "stocks", "exports"}
_INCOME = {"labour", "surplus", "value-added"}
_ADJUSTMENTS = ("imports", "exports", "households", "cif-fob", "product-taxes")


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
        chosen = [None if x is None else partial(self._chosen, k, x) for k, x in enumerate(self.outer)]
        rows = Edge(stub, header.level, self.given[0], chosen[0])
        return rows, Edge(header, stub.level, self.given[1], chosen[1])

    def _chosen(self, axis: int, ranges: str, edge: Edge) -> list[int]:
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
        return chosen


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
    # Rows of `below` that are no primary inputs, such as imports under the output, or jobs.
    further: list[int] = field(default_factory=list)
    # Labels that lines beyond the flows may not keep as their names.
    reserved: list[str] = field(default_factory=list)

    @property
    def outer(self) -> tuple[tuple[list[str], dict[str, str]], tuple[list[str], dict[str, str]]]:
        rows, columns = ([*edge.names, *self.reserved] for edge in (self.rows, self.columns))
        return self.rows.name(self.below, rows), self.columns.name(self.beside, columns)

    def keep_apart(self, other: "Blocks") -> None:
        """Where lines are numbered, a label here may stand for something else on the other sheet."""
        own = {name: text.lower() for _, texts in self.outer for name, text in texts.items()}
        self.reserved = [
            name
            for _, texts in other.outer
            for name, text in texts.items()
            if name in own and (role_meant([text]) or text.lower()) != (role_meant([own[name]]) or own[name])
        ]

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
        return [at for at in self.below if at not in self.further]

    def span(self, down: list[int], across: list[int]) -> str:
        return _span(self.rows.grid, down, across)

    def _parts(self, down: list[int], across: list[int]) -> Iterator[tuple[Grid, list[int], list[int]]]:
        """A block's rows and columns on each sheet that holds some of it."""
        grid = self.rows.grid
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

    def _place(self, down: list[int], across: list[int]) -> str:
        """Where a block lies: in one range, or in several if the flows or another sheet divide it."""
        own, found = self.rows.grid, []
        for grid, rows, columns in self._parts(down, across):
            if grid is own:
                runs = product(_runs(rows, self.rows.core), _runs(columns, self.columns.core))
                found += [_span(grid, *run) for run in runs]
            else:
                found.append(f"{_span(grid, rows, columns)} of {lender(own, grid)}")
        return listing(found, 4)

    def _places(self) -> str:
        rows, columns = self.rows, self.columns
        if rows.grid.names:
            counts = (f"{len(rows.core):,} by {len(columns.core):,}", *(listing(x, 8) for x, _ in self.outer))
            spans = [f"{name}: {text}" for name, text in zip(self.captions, counts, strict=True) if text]
        else:
            places = ((rows.core, columns.core), (self._primary, columns.core), (rows.core, self.beside))
            spans = [
                f"{x} in {self._place(*at)}" for x, at in zip(self.captions, places, strict=True) if all(at)
            ]
        return "; ".join([spans[0], *(x[0].lower() + x[1:] for x in spans[1:])]) + "."

    def read(self) -> tuple[pd.DataFrame, Source, str | None]:
        """All the blocks as one table, where they came from, and the unit."""
        found, rows, columns = self.outline(), self.rows, self.columns
        frame, signs = frame_of(found), [np.ones(len(found.rows)), np.ones(len(found.columns))]
        found.notes[:0] = [self._places(), *rows.grid.notes, *self.notes]
        for axis, (edge, lines) in enumerate(((rows, self.below), (columns, self.beside))):
            for at in set(lines) & set(edge.lines("deducted")):
                signs[axis][len(edge.core) + lines.index(at)] = -1
                found.notes.append(f"The totals subtract {edge.describe(at)}, so its signs were changed.")
            if nameless := [at for at in lines if not edge.is_named(at)]:
                found.warnings.append(
                    f"{listing(map(edge.describe, nameless))} of {rows.grid.where} has no label, and was "
                    f"read as {self.captions[axis + 1].lower()}. Label it, or delete it."
                )
            left = [at for at in edge.lines("parts") if at not in lines]
            if not edge.in_order and lines and (left := [at for at in left if edge.values([at]).any()]):
                found.notes.append(
                    f"Left out, since no identity counts them: {listing(map(edge.describe, left), 5)}."
                )
        found.aside += self.aside
        if corner := self._corner_rows():
            found.aside.append(
                f"rows with figures only beside the industries: {listing(map(rows.describe, corner))}"
            )
            # A row that only moves spending from one column to another leaves its total as it is.
            after = range(max(columns.core) + 1, max(columns.beyond, default=0))
            spent = sorted({*self.beside, *after} - {*columns.totals()})
            amounts = np.nan_to_num(rows.grid.values[np.ix_(corner, spent)]).sum(axis=1)
            adding = [at for at, x in zip(corner, amounts, strict=True) if abs(x) > rows.tolerance.min()]
            if adding and self.captions[2] == "Final demand":
                found.warnings.append(
                    f"{listing(map(rows.describe, adding))} of {rows.grid.where}: figures under final demand "
                    "alone, which were left out. To count them as spending, include them in "
                    "--primary-inputs, and give them a role such as imports."
                )
        inspect_cells(found, given=rows.given is not None)
        self.warnings += found.warnings
        source, unit = source_of(found)
        return frame * np.outer(*signs) + 0.0, self._recorded(source), unit

    def _recorded(self, source: Source) -> Source:
        rows, columns = self.rows, self.columns
        borrowed = [
            np.array([bool(lent(edge.grid, at)) for at in edge.core + lines])
            for edge, lines in ((rows, self.below), (columns, self.beside))
        ]
        return replace(
            without_addresses(source, borrowed[0][:, None] | borrowed[1]),
            cells=source.cells and self.span(rows.core, columns.core),
            _regions=() if rows.grid.names else tuple(self._regions()),
            _printed=(*printed_totals(rows), *printed_totals(columns)),
            _wholes=(
                _wholes(rows, self.below, self.outer[0][0]),
                _wholes(columns, self.beside, self.outer[1][0]),
            ),
        )

    def _regions(self) -> Iterator[Region]:
        rows, columns = self.rows, self.columns

        def region(name: str, kind: Any, down: list[int], across: list[int]) -> Iterator[Region]:
            for grid, i, j in self._parts(down, across):
                if i and j:
                    yield Region(
                        name, kind, grid.where, tuple(grid.rows[i].tolist()), tuple(grid.columns[j].tolist())
                    )

        yield from region(self.captions[0], "flows", rows.core, columns.core)
        yield from region(self.captions[1], "below", self._primary, columns.core)
        yield from region("Imports or jobs", "below", self.further, columns.core)
        yield from region(self.captions[2], "beside", rows.core, self.beside)
        below, beside = ([] if at is None else [at] for at in self.totals)
        yield from region("Column totals", "total", below, columns.core)
        yield from region("Row totals", "total", rows.core, beside)
        down, across = ({*edge.beyond, *edge.aside} for edge in (rows, columns))
        yield from region("Set aside", "aside", sorted(down - {*self.below, *below}), columns.core)
        yield from region("Set aside", "aside", rows.core, sorted(across - {*self.beside, *beside}))

    def _corner_rows(self) -> list[int]:
        """Rows within the table, such as purchases abroad, that have nothing in the columns of the flows."""
        rows, last = self.rows, max([*self.rows.core, *self.below, *self.rows.lines("running")])
        between = (
            at for at in range(max(rows.core) + 1, last) if at not in (*rows.beyond, *self.below, *rows.aside)
        )
        return [
            at
            for at in between
            if np.nan_to_num(rows.grid.values[at, self.beside]).any() and rows.is_named(at)
        ]

    @property
    def buyers_in_rows(self) -> bool:
        """Whether final demand lies below the flows and value added beside them, as their names show."""
        below, beside = (
            sum((role in _SPENDING) - 2 * (role in _INCOME) for role in map(edge.role, edge.beyond))
            for edge in (self.rows, self.columns)
        )
        return below > 0 > beside and not any(self.rows.role(at) in _INCOME for at in self.rows.beyond)

    @property
    def in_doubt(self) -> bool:
        """Whether going by order missed a block that the sheet may have, or ran on under other headings."""
        sides = zip(
            (self.rows, self.columns),
            (self.below, self.beside),
            self.totals,
            (_INCOME, _SPENDING),
            strict=True,
        )
        for edge, lines, total, roles in sides:
            if not edge.in_order or edge.chosen:
                continue
            if not lines and (edge.cut_short or any(edge.role(at) in roles for at in edge.beyond)):
                return True
            if lines and total is None and any(map(edge.is_wall, range(max(edge.core), max(lines)))):
                return True
        return False

    @property
    def lenders(self) -> list[Grid]:
        """The other sheets, or parts of this one, that its lines come from."""
        sides = ((self.rows, self.below), (self.columns, self.beside))
        return [
            loan.grid for edge, lines in sides for at in edge.core + lines if (loan := lent(edge.grid, at))
        ]

    def lies_in(self, grid: Grid) -> bool:
        """Whether the first of the flows is in this part of a sheet."""
        own = self.rows.grid
        row, column = own.rows[self.rows.core[0]], own.columns[self.columns.core[0]]
        return own.where == grid.where and row in grid.rows and column in grid.columns

    def take_further(self, rows: list[int]) -> None:
        self.below, self.further = self.below + rows, rows

    def take_adjustments(self) -> None:
        """Out of order, no total shows that a row such as purchases abroad belongs. Its name does."""
        rows, known = self.rows, {*self.rows.core, *self.below, *self.rows.totals(), *self.rows.aside}
        for at in range(rows.header + 1, max(rows.core + rows.beyond) + 1):
            if (
                at not in known
                and rows.role(at) in _ADJUSTMENTS
                and not np.nan_to_num(rows.values([at])).any()
            ):
                self.below += [at] * bool(np.nan_to_num(rows.grid.values[at, self.beside]).any())

    def descriptions(self, axis: int) -> dict[str, str]:
        return (self.rows, self.columns)[axis].descriptions() | self.outer[axis][1]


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


def cross(rows: Edge, columns: Edge, down: list[int], across: list[int]) -> None:
    rows.cross, columns.cross = across, down
