"""Read a table from a file as its author saved it."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.sam_table import SAM
from sam.addresses import Range, parse_range
from sam.errors import ReadError, SamWarning
from sam.files.detect.cell_checks import inspect_cells
from sam.files.detect.decimal_mark import likely_marks, misfit, require_mark, settle_mark
from sam.files.detect.provenance import frame_of, source_of
from sam.files.detect.table.found import FoundTable, Rank
from sam.files.detect.table.search import choose, find_tables
from sam.files.formats import as_path, read_grids
from sam.files.formats.grid import Grid
from sam.files.formats.parquet_netcdf import kind_of
from sam.files.formats.writing import note_read
from sam.files.lists.side_sheets import ACCOUNTS, beside_result, is_side_sheet, marks_a_result, restore_texts
from sam.files.read.large_tables import as_text, large_sam, large_table
from sam.labels import loose_key
from sam.numerics.arrays import Floats
from sam.type_aliases import DecimalMark, FilePath


def read_sam(
    path: FilePath,
    *,
    sheet: str | None = None,
    cells: str | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
) -> SAM:
    """Find and read the social accounting matrix in a file.

    The options are needed only where an error asks for them.

    Parameters
    ----------
    path : str or path
        A workbook (xlsx, xlsm, xlsb, xls, ods), or a CSV, TSV, Parquet or netCDF file.
    sheet : str, optional
        The sheet's name, or a netCDF variable's. By default, every sheet is searched.
    cells : str, optional
        The range of the numbers, such as `"C6:AI38"`. The labels are found left of it and above it.
    decimal : {".", ","}, optional
        The decimal mark of numbers stored as text.
    encoding : str, optional
        A text file's encoding, such as `"cp1251"`.

    Returns
    -------
    SAM
        Its `source` says what was read and what was set aside. An empty cell is zero, and any other cell that
        holds no number is NaN.

    Examples
    --------
    >>> table = sam.read_sam("britain-1962.csv")
    >>> print(table.source)
    britain-1962.csv, cells D3:R17
    >>> float(table.receipts["consumption"])
    18363.0
    """
    if (large := _large(path, sheet=sheet, cells=cells, decimal=decimal, encoding=encoding)) is not None:
        return large_sam(large)
    found = _read(Path(path), sheet, cells, decimal, encoding, square=True)
    source, unit = source_of(found)
    receipts, outlays = (_series(totals, found.rows) for totals in found.totals(found.grid.values))
    row_targets, column_targets = (_series(totals, found.rows) for totals in found.targets())
    return SAM(
        frame_of(found),
        descriptions=found.descriptions,
        groups=found.groups,
        unit=unit,
        printed_receipts=receipts,
        printed_outlays=outlays,
        target_receipts=row_targets,
        target_outlays=column_targets,
        source=source,
    )


def read_table(
    path: FilePath,
    *,
    sheet: str | None = None,
    cells: str | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Find and read a labelled table of any shape.

    The options are needed only where an error asks for them.

    Parameters
    ----------
    path : str or path
        A workbook (xlsx, xlsm, xlsb, xls, ods), or a CSV, TSV, Parquet or netCDF file.
    sheet : str, optional
        The sheet's name, or a netCDF variable's. By default, every sheet is searched.
    cells : str, optional
        The range of the numbers, such as `"C6:AI38"`. The labels are found left of it and above it.
    decimal : {".", ","}, optional
        The decimal mark of numbers stored as text.
    encoding : str, optional
        A text file's encoding, such as `"cp1251"`.

    Returns
    -------
    DataFrame
        The numbers, without their totals. Its `attrs` hold `source`, `unit`, and dicts by label:
        `descriptions`, `column_descriptions`, `groups`, `row_totals` and `column_totals`. A dict is empty
        where the file has nothing for it.

    Examples
    --------
    >>> make = sam.read_table("island.xlsx", sheet="Make")
    >>> make.shape
    (4, 5)
    >>> float(make.loc["farming", "crops"])
    180.0
    """
    if (large := _large(path, sheet=sheet, cells=cells, decimal=decimal, encoding=encoding)) is not None:
        return large
    return _table(_read(Path(path), sheet, cells, decimal, encoding, square=False))


def _large(path: FilePath, **options: str | None) -> pd.DataFrame | None:
    kind = kind_of(as_path(path))
    note_read(Path(path))
    return None if kind is None else large_table(Path(path), kind, options)


def read_table_among(
    path: Path, options: Mapping[str, Any], other_uses: Sequence[str]
) -> tuple[pd.DataFrame, FoundTable | None]:
    """`read_table`, passing over sheets that are known to hold something else; and where the table lies."""
    if (large := _large(path, **options)) is not None:
        return as_text(large), None
    found = _read(path, **options, square=False, other_uses=other_uses)
    return _table(found), found


def _table(found: FoundTable) -> pd.DataFrame:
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
    decimal: DecimalMark | None,
    encoding: str | None,
    *,
    square: bool,
    other_uses: Sequence[str] = (),
) -> FoundTable:
    require_mark(decimal)
    block = None if cells is None else parse_range(cells)
    tables: list[FoundTable] = []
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
    found.warnings = [*found.grid.warnings, *(message[0].upper() + message[1:] for message in found.warnings)]
    for message in found.warnings:
        warnings.warn(message, SamWarning, stacklevel=3)
    return found


def _search(grid: Grid, marks: list[str], block: Range | None, square: bool) -> list[FoundTable]:
    """The sheet's tables, under whichever of the decimal marks makes most sense of it."""
    searches = [find_tables(replace(grid, decimal=mark), square=square, cells=block) for mark in marks]
    if len(searches) == 1:
        return searches[0]

    def sense(tables: list[FoundTable]) -> tuple[Rank, bool, float]:
        scores = (
            (t.rank, not (t.row_totals or t.column_totals), misfit(t, t.grid.decimal, square)) for t in tables
        )
        return min(scores, default=(Rank.UNFIT, True, np.inf))

    return min(searches, key=sense)


def _series(totals: Floats, labels: list[str]) -> pd.Series | None:
    return None if np.isnan(totals).all() else pd.Series(totals, index=labels)
