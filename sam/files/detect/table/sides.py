"""A table's rows, or its columns. Everything is written for rows, and run on the transpose for columns."""

from dataclasses import dataclass, field

from sam.files.formats.grid import Grid


@dataclass(eq=False)
class TableLine:
    """One row of the grid.

    `matched`: its label is among the other side's. `valued`: it has numbers or marks in the table.
    `gap`: the blank rows just above it. `optional`: it lies at an edge, and may be no part of the table.
    """

    at: int
    label: str
    key: str
    matched: bool = False
    valued: bool = False
    gap: int = 0
    optional: bool = False


@dataclass(eq=False)
class Side:
    """`levels` are the grid's columns that hold labels, outermost first; `primary` is the one searched by.

    `repeat` is the row after which the same labels start again under the same header, if they do.
    """

    grid: Grid
    levels: list[int]
    primary: int | None
    lines: list[TableLine] = field(default_factory=list)
    total: TableLine | None = None
    target: TableLine | None = None
    aside: list[tuple[TableLine, str]] = field(default_factory=list)
    repeat: int | None = None

    @property
    def core(self) -> list[TableLine]:
        return [line for line in self.lines if not line.optional]

    def line(self, at: int) -> TableLine:
        """A row, labelled from the primary level or else from the nearest level that is not blank there."""
        spacing, levels = self.grid.spacing, self.levels
        gap = spacing.item(at) - spacing.item(at - 1) - 1 if at else 0
        for level in (
            levels if len(levels) < 2 else sorted(levels, key=lambda k: abs(k - (self.primary or 0)))
        ):
            if label := self.grid.label(at, level):
                return TableLine(at, label, self.grid.key(at, level), gap=gap)
        return TableLine(at, "", "", gap=gap)

    def set_aside(self, lines: list[TableLine], reason: str) -> None:
        gone = set(lines)
        self.aside += [(line, reason) for line in lines]
        self.lines = [line for line in self.lines if line not in gone]

    def name(self, line: TableLine) -> str:
        """`row 5 (agr)`, for messages."""
        label = line.label if len(line.label) <= 40 else f"{line.label[:37]}..."
        return self.grid.line_name(line.at) + (f" ({label})" if label else "")
