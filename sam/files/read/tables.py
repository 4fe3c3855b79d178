"""Read a table from a file as its author saved it."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from sam.accounts.sam_table import SAM
from sam.addresses import Range, parse_range
from sam.errors import ReadError, SamWarning
from sam.files.detect.cell_checks import inspect_cells
from sam.files.detect.decimal_mark import likely_marks, misfit, require_mark, settle_mark
from sam.files.detect.provenance import frame_of, source_of
from sam.files.detect.table.found import Found, Rank
from sam.files.detect.table.search import choose, find_tables
from sam.files.formats import as_path, read_grids
from sam.files.formats.grid import Grid
from sam.files.formats.parquet_netcdf import kind_of
from sam.files.formats.writing import note_read
from sam.files.lists.side_sheets import ACCOUNTS, beside_result, is_side_sheet, marks_a_result, restore_texts
from sam.files.read.large_tables import as_text, large_sam, large_table
from sam.labels import loose_key
from sam.numerics.arrays import Floats


def read_sam(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    cells: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> SAM:
    """Find and read the SAM in a workbook (xlsx, xlsm, xlsb, xls, ods), or in CSV, TSV, Parquet or netCDF.

    The options are needed only where an error asks for them.

    sheet: the sheet's name, or a netCDF variable's.
    cells: the range of the numbers, such as "C6:AI38". The labels are found left of it and above it.
    decimal: "." or ",", the decimal mark of numbers stored as text.
    encoding: a text file's encoding, such as "cp1251".

    The result's `source` says what was read and what was set aside. A cell that holds no number is NaN.
    """
    if (large := _large(path, sheet=sheet, cells=cells, decimal=decimal, encoding=encoding)) is not None:
        return large_sam(large)
    found = _read(Path(path), sheet, cells, decimal, encoding, square=True)
    source, unit = source_of(found)
    receipts, outlays = (_series(totals, found.rows) for totals in found.totals(found.grid.values))
    return SAM(
        frame_of(found),
        descriptions=found.descriptions,
        groups=found.groups,
        unit=unit,
        printed_receipts=receipts,
        printed_outlays=outlays,
        source=source,
    )


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    cells: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Find and read a labelled table of any shape. The arguments are those of `read_sam`.

    The frame's `attrs` hold `source`, `unit`, and dicts by label: `descriptions`, `column_descriptions`,
    `groups`, `row_totals` and `column_totals`. A dict is empty where the file has nothing for it.
    """
    if (large := _large(path, sheet=sheet, cells=cells, decimal=decimal, encoding=encoding)) is not None:
        return large
    return _table(_read(Path(path), sheet, cells, decimal, encoding, square=False))


def _large(path: str | os.PathLike[str], **options: str | None) -> pd.DataFrame | None:
    kind = kind_of(as_path(path))
    note_read(Path(path))
    return None if kind is None else large_table(Path(path), kind, options)


def read_table_among(
    path: Path, options: Mapping[str, str | None], other_uses: Sequence[str]
) -> tuple[pd.DataFrame, Found | None]:
    """`read_table`, passing over sheets that are known to hold something else; and where the table lies."""
    if (large := _large(path, **options)) is not None:
        return as_text(large), None
    found = _read(path, **options, square=False, other_uses=other_uses)
    return _table(found), found


def _table(found: Found) -> pd.DataFrame:
    frame = frame_of(found)
    frame.attrs["source"], frame.attrs["unit"] = source_of(found)
    for name, labels, texts in (
        ("descriptions", found.rows, found.descriptions),
        ("column_descriptions", found.columns, found.column_descriptions),
        ("groups", found.rows, found.groups),
    ):
        frame.attrs[name] = dict(zip(labels, texts, strict=True)) if texts else {}
    for name, labels, totals in zip(
        ("row_totals", "column_totals"),
        (found.rows, found.columns),
        found.totals(found.grid.values),
        strict=True,
    ):
        frame.attrs[name] = pd.Series(totals, index=labels).dropna().to_dict()
    return frame


def _read(
    path: Path,
    sheet: str | None,
    cells: str | None,
    decimal: str | None,
    encoding: str | None,
    *,
    square: bool,
    other_uses: Sequence[str] = (),
) -> Found:
    require_mark(decimal)
    block = None if cells is None else parse_range(cells)
    tables: list[Found] = []
    misses: list[ReadError] = []

    def search(grid: Grid) -> None:
        try:
            tables.extend(_search(grid, [decimal] if decimal else likely_marks(grid), block, square))
        except ReadError as error:
            # A range given without a sheet need only fit one of the sheets.
            if block is None:
                raise
            misses.append(error)

    side_sheets, names, ours, accounts = [], [], False, None
    for grid in read_grids(path, None if sheet is None else str(sheet), encoding):
        names.append(grid.sheet)
        accounts = grid if grid.sheet == ACCOUNTS else accounts
        ours = ours or (sheet is None and marks_a_result(grid))
        if sheet is None and (
            is_side_sheet(grid.sheet) or loose_key(grid.sheet or "") in map(loose_key, other_uses)
        ):
            side_sheets.append(grid)
        else:
            search(grid if sheet is None else replace(grid, hidden=False))
    if ours:
        tables[:] = [table for table in tables if table.grid.sheet not in beside_result(names)]
    for grid in [] if tables else side_sheets:
        search(grid)
    if misses and not tables:
        raise misses[0]
    found = choose(tables, path.name, square=square)
    mark, note = settle_mark(found, decimal, square)
    if mark != found.grid.decimal:
        # The search goes by arithmetic, so it has to be made again with the right numbers.
        again = [
            table for table in _search(found.grid, [mark], block, square) if table.block.overlaps(found.block)
        ]
        found = choose(again, path.name, square=square)
    if ours and accounts:
        restore_texts(found, accounts)
    found.notes += [note] if note else []
    inspect_cells(found, given=block is not None)
    found.doubts = [*found.grid.doubts, *(doubt[0].upper() + doubt[1:] for doubt in found.doubts)]
    for doubt in found.doubts:
        warnings.warn(doubt, SamWarning, stacklevel=3)
    return found


def _search(grid: Grid, marks: list[str], block: Range | None, square: bool) -> list[Found]:
    """The sheet's tables, under whichever of the decimal marks makes most sense of it."""
    searches = [find_tables(replace(grid, decimal=mark), square=square, cells=block) for mark in marks]
    if len(searches) == 1:
        return searches[0]

    def sense(tables: list[Found]) -> tuple[Rank, bool, float]:
        scores = (
            (t.rank, not (t.row_totals or t.column_totals), misfit(t, t.grid.decimal, square)) for t in tables
        )
        return min(scores, default=(Rank.UNFIT, True, np.inf))

    return min(searches, key=sense)


def _series(totals: Floats, labels: list[str]) -> pd.Series | None:
    return None if np.isnan(totals).all() else pd.Series(totals, index=labels)
