"""How large a file may be. The limits keep a damaged or runaway file from exhausting memory."""

from pathlib import Path

from sam.errors import ReadError, SamError

MOST_BYTES = 2**30
MOST_CELLS = 30_000_000
# A list of cells has a few columns of labels, and perhaps one of values for each year.
MOST_LIST_COLUMNS = 120
MOST_LIST_FIELDS = 10 * MOST_CELLS
# Real workbooks inflate 5 to 100 times. Small files may inflate as they like.
MOST_INFLATION = 300
SMALL_BYTES = 2**25


def require_cells(rows: int, columns: int, where: str) -> None:
    if rows * columns > MOST_CELLS:
        raise ReadError(
            f"{where} has entries in {rows:,} rows and {columns:,} columns, past the limit of {MOST_CELLS:,} "
            "cells (a SAM of about 5,400 accounts). Copy the table alone to a new file, or save it as "
            "Parquet or netCDF."
        )


def require_fields(fields: int, where: str) -> None:
    if fields > MOST_LIST_FIELDS:
        raise ReadError(
            f"{where} has {fields:,} entries, past the limit of {MOST_LIST_FIELDS:,} for a list. Download "
            "fewer countries or years."
        )


def require_room(path: Path | None, rows: int, columns: int) -> None:
    """A sheet must fit Excel, and be one that can be read back."""
    if (
        path
        and path.suffix.lower() == ".xlsx"
        and (rows * columns > MOST_CELLS or rows > 2**20 or columns > 2**14)
    ):
        raise SamError(
            f"A sheet of {rows:,} rows and {columns:,} columns is too large for {path.name}. Give a name "
            "that "
            "ends in .parquet (Parquet) or .nc (netCDF)."
        )
