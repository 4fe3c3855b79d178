"""Hand prepared worksheets to calamine.

Calamine is fast, but it returns an error cell as blank, and allocates the whole rectangle around a sheet's
cells. So the xlsx and xlsb readers first turn errors into text, and pack a sprawling sheet's cells together.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from python_calamine import CalamineWorkbook

from sam.addresses import Range
from sam.files.formats.grid import Grid, build_grid
from sam.files.formats.package import Package


@dataclass(frozen=True)
class Prepared:
    """A worksheet's part, and the true row and column of each row and column in it."""

    data: bytes
    rows: Sequence[int]
    columns: Sequence[int]
    merges: tuple[Range, ...]
    percents: frozenset[tuple[int, int]]
    unsure: frozenset[tuple[int, int]] = frozenset()


@dataclass(frozen=True)
class Tab:
    name: str
    link: str
    hidden: bool


def load(package: Package, sheets: dict[Tab, Prepared], strings: bytes) -> Iterator[Grid]:
    if not sheets:
        return
    parts = {tab.link: prepared.data for tab, prepared in sheets.items()}
    with CalamineWorkbook.from_filelike(package.rebuilt(parts, strings)) as book:
        for tab, prepared in sheets.items():
            sheet = book.get_sheet_by_name(tab.name)
            cells, (top, left) = sheet.to_python(skip_empty_area=True), sheet.start or (0, 0)
            rows = prepared.rows[top : top + len(cells)]
            columns = prepared.columns[left : left + (len(cells[0]) if cells else 0)]
            grid = build_grid(cells, rows, columns, package.file, tab.name)
            yield replace(
                grid,
                merges=prepared.merges,
                hidden=tab.hidden,
                percents=prepared.percents,
                unsure=prepared.unsure,
            )
