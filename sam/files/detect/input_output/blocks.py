"""The blocks of an input-output table that were found on a sheet."""

from dataclasses import dataclass, field

import numpy as np

from sam.addresses import Range
from sam.files.detect.input_output.edges import Edge
from sam.files.detect.input_output.line_words import role_meant
from sam.files.detect.table.found import FoundTable
from sam.files.formats.grid import Grid
from sam.files.formats.joined_grid import lent
from sam.files.formats.numbers import CellKind

_SPENDING = {"households", "government", "consumption", "investment", "stocks", "exports"}
_INCOME = {"labour", "surplus", "value-added"}
_ADJUSTMENTS = ("imports", "exports", "households", "cif-fob", "product-taxes")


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
    def primary(self) -> list[int]:
        """The rows below the flows, less any that were taken from beyond the outputs."""
        return [at for at in self.below if at not in self.further]

    def span(self, down: list[int], across: list[int]) -> str:
        return self.rows.grid.span(Range(min(down), min(across), max(down), max(across)))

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
