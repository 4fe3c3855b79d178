"""A sheet with lines added from other sheets, which keep their own addresses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from sam.files.formats.grid import Grid
from sam.files.formats.numbers import CellKind


@dataclass(frozen=True, eq=False)
class Loan:
    """A row of another grid. `across` gives its column for each of the borrower's, and `labels` its text."""

    grid: Grid
    row: int
    across: Mapping[int, int]
    labels: Mapping[int, str]


@dataclass(frozen=True, eq=False)
class JoinedGrid(Grid):
    """`loans` has the added rows, and the added columns, by their places in the grid."""

    loans: tuple[Mapping[int, Loan], Mapping[int, Loan]] = field(default_factory=lambda: ({}, {}))

    def address(self, row: int, column: int) -> str:
        for loan, k in ((lent(self, row), column), (lent(self.T, column), row)):
            if loan and k in loan.across:
                return f"{loan.grid.address(loan.row, loan.across[k])} of {loan.grid.where}"
        return super().address(row, column)

    def line_name(self, row: int) -> str:
        loan = lent(self, row)
        if loan is None:
            return super().line_name(row)
        return f"{loan.grid.line_name(loan.row)} of {lender(self, loan.grid)}"


def lent(grid: Grid, row: int) -> Loan | None:
    return grid.loans[grid.turned].get(row) if isinstance(grid, JoinedGrid) else None


def lender(grid: Grid, other: Grid) -> str:
    """The other sheet, without its file if that is the same."""
    return f"sheet {other.sheet!r}" if other.file == grid.file and other.sheet else other.where


def joined(grid: Grid, loans: Sequence[Loan]) -> Grid:
    """The grid with these rows after its last."""
    if not loans:
        return grid
    n, shape, texts = len(grid.rows), (len(loans), len(grid.columns)), list(grid.texts)
    kinds, values, ids = np.zeros(shape, np.int8), np.zeros(shape), np.full(shape, -1, np.int32)
    for k, loan in enumerate(loans):
        own, theirs = list(loan.across), list(loan.across.values())
        kinds[k, own], values[k, own] = loan.grid.kinds[loan.row, theirs], loan.grid.values[loan.row, theirs]
        marks = {
            a: loan.grid.label(loan.row, b) for a, b in loan.across.items() if kinds[k, a] > CellKind.NUMBER
        }
        for column, text in (marks | dict(loan.labels)).items():
            ids[k, column] = len(texts)
            texts.append(text)
        kinds[k, list(loan.labels)], values[k, list(loan.labels)] = CellKind.TEXT, np.nan
    whole = (
        grid
        if isinstance(grid, JoinedGrid)
        else JoinedGrid(**{x.name: getattr(grid, x.name) for x in fields(grid)})
    )
    added = dict(enumerate(loans, start=n))
    point = np.vstack([grid.point, values])
    return replace(
        whole,
        rows=np.append(grid.rows, grid.rows[-1] + 1 + np.arange(len(loans))),
        kinds=np.vstack([grid.kinds, kinds]),
        point=point,
        comma=point if grid.comma is grid.point else np.vstack([grid.comma, values]),
        text_ids=np.vstack([grid.text_ids, ids]),
        texts=texts,
        widths=None,
        loans=(whole.loans[0], added) if grid.turned else (added, whole.loans[1]),
    )
