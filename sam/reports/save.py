"""Save one table."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from sam import __version__
from sam.accounts.operands import as_frame
from sam.accounts.sam_table import SAM
from sam.errors import SamError
from sam.files.formats.writing import check_output
from sam.files.lists.side_sheets import MADE_BY
from sam.labels import require_unique
from sam.reports.writers.workbook import SUFFIXES, Facts, save_sam, save_table

_MOST_FILLED_IN = 10**9


def write_table(table: Any, path: str | os.PathLike[str]) -> None:
    """Save a SAM or any labelled table, so that `read_sam` or `read_table` gives back every digit.

    path: ends in .xlsx, .csv, .parquet or .nc (netCDF). The last two hold tables of any size, and keep the
        levels of the labels; a sheet joins them with dots. All but CSV keep a SAM's descriptions and groups.
    """
    if not isinstance(path, str | os.PathLike):
        raise SamError("Give the table first and then the file's name, as in write_table(table, 'out.xlsx').")
    target, facts = Path(path), Facts([(MADE_BY, f"sam {__version__}")])
    check_output(target, suffixes=SUFFIXES, sources=())
    if isinstance(table, SAM):
        save_sam("SAM", table, target, facts)
        return
    if hasattr(table, "nnz") and np.prod(table.shape, dtype=float) > _MOST_FILLED_IN:
        raise SamError(
            "These files hold every cell, zeros too. Save so large a sparse matrix with scipy's save_npz."
        )
    frame = as_frame(table, "table to write", copy=False)
    if frame.empty:
        raise SamError("The table to write is empty. It needs at least one row and one column.")
    for labels, noun in zip(frame.axes, ("rows", "columns"), strict=True):
        require_unique(labels, noun)
    unit = getattr(table, "attrs", {}).get("unit")
    save_table("Table", frame, unit, target, facts, add_sheets=lambda *_: [])
