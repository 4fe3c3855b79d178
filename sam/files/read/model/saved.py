"""The tables of a model's workbook that we wrote. Their layout is known, so nothing is searched for."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.source import Source
from sam.accounts.supply_use import SupplyUse
from sam.addresses import Range
from sam.files.formats import has_sheet, read_grids
from sam.files.formats.numbers import CellKind
from sam.files.lists.role_sheet import read_roles
from sam.files.lists.side_sheets import ABOUT, marks_a_result
from sam.files.read.opening import Opener
from sam.files.read.workbooks import Workbooks
from sam.labels import among


def is_ours(path: Path) -> bool:
    return has_sheet(path, ABOUT) and marks_a_result(next(read_grids(path, ABOUT, None)))


def plain_table(path: Path, sheet: str) -> tuple[pd.DataFrame, Source, str | None] | None:
    """With its source and unit; or None unless the sheet is still a row and a column of labels around
    numbers.
    """
    grid = next(read_grids(path, sheet, None))
    kinds, (height, width) = grid.kinds, grid.kinds.shape
    if min(height, width) < 2 or not np.isin(kinds[1:, 1:], (CellKind.NUMBER, CellKind.BLANK)).all():
        return None
    rows, columns = [grid.label(i, 0) for i in range(1, height)], [grid.label(0, j) for j in range(1, width)]
    if not all(all(own) and len(set(own)) == len(own) for own in (rows, columns)):
        return None
    cells = pd.DataFrame(np.nan_to_num(grid.values[1:, 1:]), rows, columns)
    source = Source(
        grid.file,
        grid.sheet,
        str(grid.on_sheet(Range(1, 1, height - 1, width - 1))),
        "matrix",
        None,
        (),
        (),
        _column_headings={},
        _places=({x: i for i, x in enumerate(rows)}, {x: j for j, x in enumerate(columns)}),
        _sheet_rows=np.broadcast_to(grid.rows[1:, None], cells.shape),
        _sheet_columns=np.broadcast_to(grid.columns[1:], cells.shape),
        _total_addresses={},
        _written_zeros=np.zeros(cells.shape, dtype=bool),
    )
    return cells, source, grid.label(0, 0) or None


def saved_tables(path: Path, use_sheet: str, make_sheet: str, roles: Any) -> SupplyUse | None:
    """None if the user has changed the layout, or has added lines that the sheet Roles does not list."""
    use, make, books = (
        plain_table(path, use_sheet),
        plain_table(path, make_sheet),
        Workbooks(None, Opener(None, None, None)),
    )
    if use is None or make is None or (listed := books.roles(path)) is None:
        return None
    (whole, source, unit), (V, origin, _) = use, make
    sold, makes = among(whole.index, V.columns), among(whole.columns, V.index)
    outer = {*whole.index[~sold], *whole.columns[~makes]}
    if (makes.sum(), sold.sum()) != V.shape or outer - {listed.label(i, 0) for i in range(len(listed.rows))}:
        return None
    texts = books.descriptions(path)
    return SupplyUse(
        V,
        whole.loc[sold, makes],
        whole.loc[sold, ~makes],
        primary_inputs=whole.loc[~sold, makes],
        direct_inputs=whole.loc[~sold, ~makes],
        roles=read_roles(listed, roles),
        descriptions={x: texts[x] for x in whole.index if x in texts},
        column_descriptions={x: texts[x] for x in whole.columns if x in texts},
        unit=unit,
        sources=(source, origin),
    )
