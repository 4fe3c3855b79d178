"""A grid of a table that has labels but no addresses."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sam.addresses import sheet_of
from sam.files.formats.grid import Grid, as_label, build_grid
from sam.files.formats.limits import require_cells
from sam.files.formats.numbers import CellKind

# What messages call a row or a column that holds labels or captions.
LABELS = "of labels"
_MOST_LEVELS = 8


def labelled_grid(
    cells: NDArray[Any],
    rows: Sequence[Sequence[str]],
    columns: Sequence[Sequence[str]],
    file: str,
    sheet: str | None,
    captions: Sequence[str] = (),
) -> Grid:
    """`rows` and `columns` hold each level of the labels. Messages name a line by the first.

    `cells` are floats, with NaN for a blank, or else numbers and texts.
    """
    rows, columns = ([level for level in levels if any(level)] for levels in (rows, columns))
    captions = [text for text in captions if text]
    top, left = len(captions) + len(columns), len(rows)
    height, width = top + len(cells), left + cells.shape[1]
    require_cells(height, width, sheet_of(file, sheet))
    # Floats need no interpreting, so they are put in afterwards.
    floats = cells.dtype != object
    whole = np.full((height, width), "", dtype=object)
    whole[: len(captions), 0] = captions
    whole[len(captions) : top, left:], whole[top:, :left] = columns, np.array(rows, dtype=object).T
    whole[top:, left:] = 0.0 if floats else cells
    grid = build_grid(list(whole), range(height), range(width), file, sheet)
    if floats:
        known = np.isfinite(cells)
        grid.kinds[top:, left:] = np.where(np.isnan(cells), CellKind.BLANK, CellKind.UNKNOWN_MARK)
        grid.kinds[top:, left:][known] = CellKind.NUMBER
        grid.point[top:, left:] = grid.comma[top:, left:] = np.where(np.isnan(cells), 0.0, np.nan)
        grid.point[top:, left:][known] = grid.comma[top:, left:][known] = cells[known]
    names = ([*[LABELS] * before, *levels[0]] for before, levels in ((top, rows), (left, columns)))
    return replace(grid, names=(next(names), next(names)))


def grid_of_frame(
    frame: pd.DataFrame,
    file: str,
    sheet: str | None,
    captions: Sequence[str],
    descriptions: Sequence[str] | None,
) -> Grid:
    """As the frame would lie on a sheet, with the names of its rows' levels over them."""
    rows, columns = (
        [[as_label(x) for x in labels.get_level_values(k)] for k in range(labels.nlevels)]
        for labels in frame.axes
    )
    grid = labelled_grid(
        frame.to_numpy(dtype=float),
        [*rows, list(map(as_label, descriptions or ()))],
        columns,
        file,
        sheet,
        captions,
    )
    assert grid.names is not None
    top, texts = len(grid.rows) - len(frame), list(grid.texts)
    for k, name in enumerate(frame.index.names if frame.index.nlevels > 1 else ()):
        if isinstance(name, str) and any(rows[k]):
            grid.kinds[top - 1, k], grid.text_ids[top - 1, k] = CellKind.TEXT, len(texts)
            grid.point[top - 1, k] = grid.comma[top - 1, k] = np.nan
            texts.append(name)
    names = (
        [*own[: len(own) - len(levels[0])], *map(".".join, zip(*levels, strict=True))]
        for own, levels in zip(grid.names, (rows, columns), strict=True)
    )
    return replace(grid, texts=texts, names=(next(names), next(names)))


def transposed(grid: Grid) -> Grid:
    """The sheet as if it had been laid out the other way round. Its cells then go by their labels."""
    turned = grid.T

    def names(own: Grid) -> list[str]:
        found = [""] * (own.rows[-1] + 1)
        for at, kinds in enumerate(own.kinds):
            words = np.flatnonzero(kinds[:_MOST_LEVELS] == CellKind.TEXT)
            found[own.rows[at]] = (
                own.label(at, words[0] if len(words) else kinds.nonzero()[0][0]) if kinds.any() else ""
            )
        return found

    return replace(
        turned,
        turned=False,
        names=(names(turned), names(grid)),
        widths=None,
        unsure=frozenset((j, i) for i, j in grid.unsure),
        skipped=grid.skipped[::-1],
    )
