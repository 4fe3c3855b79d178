"""The cells of a table that was found, and the record of where they came from."""

import numpy as np
import pandas as pd

from sam.accounts.source import Source
from sam.errors import ReadError
from sam.files.detect.table.found import FoundTable
from sam.files.detect.table.surroundings import other_cells, title_and_unit, years_stated
from sam.files.formats.numbers import CellKind


def frame_of(found: FoundTable) -> pd.DataFrame:
    # Adding zero turns -0.0 into 0.0.
    return pd.DataFrame(
        np.add(found.take(found.grid.values), 0.0, order="F"), found.rows, found.columns, copy=False
    )


def source_of(found: FoundTable) -> tuple[Source, str | None]:
    grid, placed = found.grid, found.grid.names is None
    if grid.undecided:
        raise ReadError(grid.undecided, holds="choice")
    title, unit = title_and_unit(found)
    shape = (len(found.rows), len(found.columns))
    totals = {
        (label, line): grid.address(*at)
        for line, places in (("row", found.row_totals), ("column", found.column_totals))
        for label, at in places.items()
        if placed
    }
    empty = found.take(grid.values) == 0
    zeros = empty & (found.take(grid.kinds) == CellKind.NUMBER)
    source = Source(
        file=grid.file,
        sheet=grid.sheet,
        cells=str(found.cells) if placed else None,
        form="long" if grid.pivoted else found.form,
        title=title,
        set_aside=(*found.aside, *other_cells(found)),
        notes=tuple(found.notes),
        _column_headings=found.headings,
        _places=(
            {label: i for i, label in enumerate(found.rows)},
            {label: j for j, label in enumerate(found.columns)},
        ),
        _sheet_rows=np.broadcast_to(
            np.where((found.at_rows < 0) | (not placed), -1, grid.rows[found.at_rows]), shape
        ),
        _sheet_columns=np.broadcast_to(
            np.where(found.at_columns < 0, -1, grid.columns[found.at_columns]), shape
        ),
        _total_addresses=totals,
        _written_zeros=zeros & (2 * np.count_nonzero(zeros) <= np.count_nonzero(empty)),
        _years=years_stated(found),
    )
    return source, unit
