"""A sheet that may hold an input-output table, with the ranges that the user gave."""

from dataclasses import dataclass
from functools import cached_property, partial

from sam.addresses import parse_range
from sam.errors import ReadError
from sam.files.detect.input_output.edges import Edge
from sam.files.detect.input_output.label_columns import LabelColumn, label_columns_of
from sam.files.formats.grid import Grid
from sam.files.formats.numbers import CellKind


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


def cross(rows: Edge, columns: Edge, down: list[int], across: list[int]) -> None:
    rows.cross, columns.cross = across, down
