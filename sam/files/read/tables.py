"""Read a table from a file as its author saved it."""

import warnings
from collections.abc import Callable, Mapping, Sequence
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
from sam.files.detect.table.long_form import pivoted_table
from sam.files.detect.table.nil_marks import prove_nil
from sam.files.detect.table.search import choose, find_tables
from sam.files.formats import as_path
from sam.files.formats.grid import Grid
from sam.files.formats.parquet_netcdf import kind_of
from sam.files.formats.writing import note_read
from sam.files.lists.side_sheets import ACCOUNTS, beside_result, is_side_sheet, marks_a_result, restore_texts
from sam.files.read.large_tables import as_text, large_sam, large_table
from sam.files.read.opened_sheet import Opened
from sam.files.read.opening import Opener
from sam.labels import loose_key
from sam.numerics.arrays import Floats
from sam.type_aliases import DecimalMark, FilePath, Marks, Where


def read_sam(
    path: FilePath,
    *,
    sheet: str | None = None,
    cells: str | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    where: Where | None = None,
    zero: Marks | None = None,
) -> SAM:
    """Find and read the social accounting matrix in a file.

    The options are needed only where an error asks for them.

    Parameters
    ----------
    path : str or path
        A workbook (xlsx, xlsm, xlsb, xls, ods), or a CSV, TSV, JSON-stat, Parquet or netCDF file.
    sheet : str, optional
        The sheet's name, or a netCDF variable's. By default, every sheet is searched.
    cells : str, optional
        The range of the numbers, such as `"C6:AI38"`. The labels are found left of it and above it.
    decimal : {".", ","}, optional
        The decimal mark of numbers stored as text.
    encoding : str, optional
        A text file's encoding, such as `"cp1251"`.
    where : dict, optional
        Which table to read from a file that lists or stacks several, such as `{"Year": 2014}`.
    zero : str or list of str, optional
        Marks that stand for zero, such as `"."`. A mark that the totals prove to be nil needs no mention.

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
    found = _find(as_path(path), sheet, cells, decimal, encoding, where, zero, square=True)
    if isinstance(found, pd.DataFrame):
        return large_sam(found)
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
    where: Where | None = None,
    zero: Marks | None = None,
) -> pd.DataFrame:
    """Find and read a labelled table of any shape.

    The options are needed only where an error asks for them.

    Parameters
    ----------
    path : str or path
        A workbook (xlsx, xlsm, xlsb, xls, ods), or a CSV, TSV, JSON-stat, Parquet or netCDF file.
    sheet : str, optional
        The sheet's name, or a netCDF variable's. By default, every sheet is searched.
    cells : str, optional
        The range of the numbers, such as `"C6:AI38"`. The labels are found left of it and above it.
    decimal : {".", ","}, optional
        The decimal mark of numbers stored as text.
    encoding : str, optional
        A text file's encoding, such as `"cp1251"`.
    where : dict, optional
        Which table to read from a file that lists or stacks several, such as `{"Year": 2014}`.
    zero : str or list of str, optional
        Marks that stand for zero, such as `"."`. A mark that the totals prove to be nil needs no mention.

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
    found = _find(as_path(path), sheet, cells, decimal, encoding, where, zero, square=False)
    return found if isinstance(found, pd.DataFrame) else _table(found)


def read_table_among(
    path: Path, options: Mapping[str, Any], other_uses: Sequence[str]
) -> tuple[pd.DataFrame, FoundTable | None]:
    """`read_table`, passing over sheets that are known to hold something else; and where the table lies."""
    found = _find(path, **options, square=False, other_uses=other_uses)
    return (as_text(found), None) if isinstance(found, pd.DataFrame) else (_table(found), found)


def _find(
    path: Path,
    sheet: str | None,
    cells: str | None,
    decimal: DecimalMark | None,
    encoding: str | None,
    where: Where | None,
    zero: Marks | None,
    *,
    square: bool,
    other_uses: Sequence[str] = (),
) -> FoundTable | pd.DataFrame:
    """A matrix in Parquet or netCDF needs no search, and comes as a frame."""
    opener, sheet = Opener(encoding, where, zero), None if sheet is None else str(sheet)
    note_read(path)
    with opener.explaining():
        if (kind := kind_of(path)) and not opener.must_select(path, kind, sheet, square=square):
            options = {"sheet": sheet, "cells": cells, "decimal": decimal, "encoding": encoding}
            return large_table(path, kind, options)
        return _read(path, sheet, cells, decimal, opener, square, other_uses)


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
    opener: Opener,
    square: bool,
    other_uses: Sequence[str],
) -> FoundTable:
    require_mark(decimal)
    block = None if cells is None else parse_range(cells)
    tables: list[FoundTable] = []
    misses: list[ReadError] = []

    sheets = opener.open(path, sheet)

    def in_grid(grid: Grid) -> list[FoundTable]:
        grid = replace(grid, hidden=grid.hidden and sheet is None).with_zeros(opener.zero)
        return _search(grid, [decimal] if decimal else likely_marks(grid), block, square)

    def search(one: Opened) -> None:
        try:
            tables.extend(_in_sheet(one, opener, in_grid, block, square, alone=len(sheets) == 1))
        except ReadError as error:
            # A range given without a sheet need only fit one of the sheets.
            if block is None:
                raise
            misses.append(error)

    side_sheets, names = [], [one.name for one in sheets]
    books = [one.grid for one in sheets if len(sheets) > 1 and one.grid]
    ours, accounts = any(map(marks_a_result, books)), next((x for x in books if x.sheet == ACCOUNTS), None)
    for one in sheets:
        if sheet is None and (
            is_side_sheet(one.name) or loose_key(one.name or "") in map(loose_key, other_uses)
        ):
            side_sheets.append(one)
        else:
            search(one)
    if ours:
        tables[:] = [table for table in tables if table.grid.sheet not in beside_result(names)]
    for one in [] if tables else side_sheets:
        search(one)
    if opener.choice.wanted:
        tables[:] = [table for table in tables if table.grid.notes] or tables
    opener.finish()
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
    if found.grid.undecided:
        raise ReadError(found.grid.undecided, holds="choice")
    found.notes = [*found.grid.notes, *found.notes, *([note] if note else [])]
    prove_nil(found, square=square)
    inspect_cells(found, given=block is not None)
    found.warnings = [*found.grid.warnings, *(message[0].upper() + message[1:] for message in found.warnings)]
    for message in found.warnings:
        warnings.warn(message, SamWarning, stacklevel=4)
    return found


def _in_sheet(
    one: Opened,
    opener: Opener,
    search: Callable[[Grid], list[FoundTable]],
    block: Range | None,
    square: bool,
    *,
    alone: bool,
) -> list[FoundTable]:
    """The sheet's tables as they lie, which keeps their addresses, unless one has to be chosen or pivoted."""
    tables = None
    if not opener.choice.wanted and not (one.cells and one.cells.declared and not block) and one.grid:
        tables = search(one.grid)
        sound = [table for table in tables if table.rank < Rank.UNFIT and not table.fault]
        if sound and ((block and not square) or all(map(one.is_whole, sound))):
            return tables
    try:
        chosen = opener.select(one, block, goods=False, square=square, alone=alone)
    except ReadError as error:
        if error.holds == "choice" or not tables:
            raise
        return tables
    # With nothing to choose, only a heading over its values makes a list of what the search turned down.
    if tables is not None:
        headed = one.cells is None or one.cells.headed
        if chosen is None or (chosen.pivoted and not headed and not chosen.undecided):
            return tables
    if chosen is None:
        return search(one.grid) if one.grid else []
    if chosen.names and block:
        raise ReadError(f"{chosen.where} is read by its labels, and has no use for cells. Leave that out.")
    return search(chosen)


def _search(grid: Grid, marks: list[str], block: Range | None, square: bool) -> list[FoundTable]:
    """The sheet's tables, under whichever of the decimal marks makes most sense of it."""
    searches = [
        [pivoted_table(own, square=square)] if grid.pivoted else find_tables(own, square=square, cells=block)
        for own in (replace(grid, decimal=mark) for mark in marks)
    ]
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
