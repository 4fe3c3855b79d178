"""The sheet of live formulas on which a user verifies a table's totals, and the cells to shade in it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sam.addresses import address
from sam.files.lists.side_sheets import CHECK
from sam.labels import show
from sam.numerics.arrays import Floats, largest_first
from sam.numerics.program import above_dust
from sam.reports.formatting import decimals_for, moved
from sam.reports.writers.book import FELL, ROSE, WORKED_OUT, Book
from sam.reports.writers.sheet_xml import Formula

# Ten times the solvers' tolerance, since a spreadsheet program keeps only 15 digits.
_TOLERANCE = 1e-9
_FIRST_ROW = 4
_FEWEST_SHADED, _MOST_SHADED = 6, 100
YES, NO, TEXT = "yes", "no", "text in a cell"
ABOUT_CHECK = (
    f"Sheet {CHECK}",
    "Live totals and gaps, which follow your edits. No allowance is made for rounding.",
)


@dataclass(frozen=True)
class Cells:
    """A row or a column of a sheet that `Book.add_matrix` wrote."""

    reference: str
    values: Floats

    @cached_property
    def total(self) -> float:
        return float(np.nansum(self.values))


@dataclass(frozen=True)
class Line:
    """Cells whose sum should equal that of others, or a target."""

    label: str
    cells: Cells
    against: Cells | float

    @property
    def ranges(self) -> list[Cells]:
        return [x for x in (self.cells, self.against) if isinstance(x, Cells)]

    @cached_property
    def gross(self) -> float:
        return float(sum(np.nansum(np.abs(x.values)) for x in self.ranges))


def _cells(sheet: str, table: pd.DataFrame, axis: int) -> Iterator[Cells]:
    name, last = "'{}'".format(sheet.replace("'", "''")), table.shape[1 - axis]
    for k, values in enumerate(table.to_numpy().T if axis else table.to_numpy(), start=1):
        first, end = (address(j, k) if axis else address(k, j) for j in (1, last))
        yield Cells(f"{name}!{first}:{end}", values)


def accounts_of(
    sheet: str, table: pd.DataFrame, accounts: pd.Index | None = None, columns: Sequence[object] = ()
) -> list[Line]:
    """Each account's row against its column. `columns` says whose they are, where their headings don't."""
    # Sectors come first, and a later line may repeat a label.
    down, across = (
        dict(list(zip(labels, _cells(sheet, table, axis), strict=True))[::-1])
        for axis, labels in enumerate((table.index, columns or table.columns))
    )
    return [Line(show(x), down[x], across[x]) for x in (table.index if accounts is None else accounts)]


def margins_of(sheet: str, table: pd.DataFrame, targets: Sequence[Floats]) -> list[Line]:
    """Each row and column that has a target."""
    return [
        Line(f"{noun} {show(label)}", cells, float(target))
        for axis, noun in enumerate(("Row", "Column"))
        for label, cells, target in zip(
            table.axes[axis], _cells(sheet, table, axis), targets[axis], strict=True
        )
        if not np.isnan(target)
    ]


def _formulas(line: Line, row: int, places: int, gross: float) -> list[Formula | float]:
    """`gross` is the size that the gap is judged against: for a tiny account, more than its own."""
    ranges = line.ranges
    sums = [Formula(f"SUM({x.reference})", x.total) for x in ranges]
    other = line.against if isinstance(line.against, float) else float(sums[1].value)
    gap = float(sums[0].value) - other
    both = ",".join(x.reference for x in ranges)
    size = "+".join(f"SUMPRODUCT(ABS({x.reference}))" for x in ranges)
    size = f"MAX({size},{gross:.3E})" if gross > line.gross else size
    # SUM passes over text, so a ? or a number typed as text would count as zero.
    verdict = Formula(
        f'IF(COUNTA({both})>COUNT({both}),"{TEXT}",'
        f'IF(ABS(B{row}-C{row})<={_TOLERANCE:.0E}*({size}),"{YES}","{NO}"))',
        TEXT
        if any(np.isnan(x.values).any() for x in ranges)
        else YES
        if abs(gap) <= _TOLERANCE * gross
        else NO,
    )
    second = sums[1] if len(sums) > 1 else other
    return [sums[0], second, Formula(f"ROUND(B{row}-C{row},{places})", round(gap, places) + 0.0), verdict]


def add_check(book: Book, lines: Sequence[Line], note: str = "") -> None:
    paired = isinstance(lines[0].against, Cells)
    headings = ("Account", "Receipts", "Outlays") if paired else ("Line", "Total", "Target")
    good, bad = (
        ("Every account balances.", "Accounts that do not balance: ")
        if paired
        else ("Every total is met.", "Totals that are not met: ")
    )
    decimals = max(2, decimals_for(np.array([line.cells.total for line in lines])))
    sizes = np.array([line.gross for line in lines])
    sizes = above_dust(sizes) if paired else sizes
    rows = [_formulas(line, _FIRST_ROW + k, decimals + 2, sizes[k]) for k, line in enumerate(lines)]
    failed = sum(row[-1].value != YES for row in rows if isinstance(row[-1], Formula))
    verdicts = f"E{_FIRST_ROW}:E{_FIRST_ROW + len(rows) - 1}"
    count = f'ROWS({verdicts})-COUNTIF({verdicts},"{YES}")'
    book.add_formulas(
        CHECK,
        Formula(f'IF({count}=0,"{good}","{bad}"&({count}))', f"{bad}{failed}" if failed else good),
        note or ABOUT_CHECK[1],
        [*headings, "Gap", "Balances" if paired else "Met"],
        [(line.label, row) for line, row in zip(lines, rows, strict=True)],
        decimals,
        passes=YES,
    )


def shading(prior: pd.DataFrame, table: pd.DataFrame) -> tuple[Mapping[tuple[int, int], str], str]:
    """The colours of the cells that moved most, a tenth of those that moved; and what the colours mean."""
    before, after = prior.to_numpy(), table.to_numpy()
    places = np.flatnonzero(moved(before, after) & ~np.isnan(before))
    sizes = np.nan_to_num(np.abs(after - before).ravel()[places], copy=False)
    first = places[largest_first(sizes, min(max(len(places) // 10, _FEWEST_SHADED), _MOST_SHADED))]
    most = [divmod(place, before.shape[1]) for place in first.tolist()]
    unknown = [(i, j) for i, j in np.argwhere(np.isnan(before)).tolist()]
    shades = {(i, j): ROSE if after[i, j] > before[i, j] else FELL for i, j in most}
    largest = "largest change is" if len(most) == 1 else f"{len(most)} largest changes are"
    meaning = f"The {largest} shaded: blue for a rise, orange for a fall. " * bool(most)
    meaning += "Grey cells were unknown. " * bool(unknown)
    return shades | dict.fromkeys(unknown, WORKED_OUT), meaning.strip()
