"""How large a file may be. The limits keep a damaged or runaway file from exhausting memory."""

from sam.errors import ReadError

MOST_BYTES = 2**30
MOST_CELLS = 30_000_000
# Real workbooks inflate 5 to 100 times. Small files may inflate as they like.
MOST_INFLATION = 300
SMALL_BYTES = 2**25


def require_cells(rows: int, columns: int, where: str) -> None:
    if rows * columns > MOST_CELLS:
        raise ReadError(
            f"{where} has entries in {rows:,} rows and {columns:,} columns, past the limit of {MOST_CELLS:,} "
            "cells (a SAM of about 5,400 accounts). Copy the table alone to a new file, or aggregate it."
        )
