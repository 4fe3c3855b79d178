"""Keep the lines of a list that were asked for, and find what still tells its tables apart."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sam.files.detect.choice import Choice, Chosen, names_imports
from sam.files.detect.long.axes import Axes, find_axes, orientation_of
from sam.files.detect.long.headings import is_time, kind_of_name
from sam.files.formats.cell_list import CellList, Dimension, combinations_of
from sam.files.formats.grid import as_label
from sam.files.formats.numbers import CellKind, interpret
from sam.numerics.arrays import Flags
from sam.wording import listing

_MOST_BLOCKS = 8
_FLAGGED = re.compile(r"\s*(:|[-+−]?[\d.,][\d.,\s]*(?:[eE][-+]?\d+)?)(?:(?<=:)|\s)\s*[a-zA-Z@|]{1,6}\s*")


@dataclass(frozen=True)
class Listed:
    """The lines of a list that a choice leaves. `figures` marks those that hold a number."""

    cells: CellList
    figures: Flags
    axes: Axes
    keys: list[Dimension]
    chosen: Chosen
    notes: tuple[str, ...] = ()


def narrow(cells: CellList, choice: Choice, *, goods: bool) -> Listed | None:
    """None if the list holds no table. `goods` says that an input-output table is wanted."""
    chosen = choice.of([*cells.dimensions, *([cells.across] if cells.across else [])], cells.where)
    kept = [places[x.at] for x, places in chosen.places.items() if x is not cells.across]
    whole, cells = cells, cells.take(np.flatnonzero(np.all(kept, axis=0))) if kept else cells
    if (across := whole.across) is not None:
        cells = cells.melted(np.flatnonzero(chosen.places.get(across, np.ones(len(across.codes)))[across.at]))
    figures = has_figures(cells.values[0])
    if not figures.any():
        if chosen.places:
            raise chosen.without_figures(*_all_figures(whole))
        return None
    # Several columns of figures are most often a matrix.
    doubtful = across is not None and not cells.declared and not is_time(across)
    axes = find_axes(cells.dimensions[: -1 if doubtful else None], goods=goods)
    if axes is None:
        return None
    if doubtful:
        crossed = combinations_of([*axes.rows, *axes.columns], len(figures)) > len(axes.rows[-1].used)
        if not (axes.sure and crossed):
            return None
        axes = replace(axes, others=[*axes.others, cells.dimensions[-1]])
    listed = Listed(cells, figures, axes, _keys(axes, len(figures)), chosen)
    joined = (_as_one_table(listed, key) for key in listed.keys if goods and len(key.used) <= _MOST_BLOCKS)
    return next(filter(None, joined), listed)


def _as_one_table(listed: Listed, key: Dimension) -> Listed | None:
    """If the key's values are blocks of one table, such as domestic flows, imports and primary inputs.

    The imports may repeat the rows of the flows. The other blocks, two at least, must share no cell.
    """
    imported = np.array([names_imports(*texts) for texts in zip(key.codes, key.labels, strict=True)])
    if imported[key.used].sum() != 1 or len(key.used) < 3:
        return None
    turned = orientation_of(listed.axes)[0] < 0
    axes = listed.axes.turned if turned else listed.axes
    row, size = axes.rows[-1], len(axes.rows[-1].codes)
    codes, labels = [*row.codes, *(f"IMP_{x}" for x in row.codes)], [*row.labels] * 2
    at = row.at + size * imported[key.at]
    # The flows are the largest block, and their imports follow them.
    largest = np.bincount(key.at[~imported[key.at]]).argmax()
    ranks = np.full(2 * size, 2)
    ranks[at[key.at == largest]], ranks[size:] = 0, 1
    order = np.argsort(ranks, kind="stable")
    row = replace(
        row, codes=[codes[k] for k in order], labels=[labels[k] for k in order], at=order.argsort()[at]
    )
    axes = replace(axes, rows=[*axes.rows[:-1], row])
    if key in (keys := _keys(axes, len(at))):
        return None
    note = (
        f"Read as the blocks of one table: {key.name} {listing(map(key.describe, key.used))}. The rows of "
        "imports have IMP_ before their labels."
    )
    return replace(listed, axes=axes.turned if turned else axes, keys=keys, notes=(note,))


def _all_figures(cells: CellList) -> tuple[list[Dimension], Flags]:
    cells = cells.melted(np.arange(len(cells.values)))
    return list(cells.dimensions), has_figures(cells.values[0])


def has_figures(values: NDArray[Any]) -> Flags:
    if values.dtype != object:
        return np.asarray(np.isfinite(values))
    at, distinct = pd.factorize(values)
    numbers = np.isfinite(pd.to_numeric(distinct, errors="coerce").astype(float))
    numbers[~numbers] = [interpret(unflagged(x))[0] == CellKind.NUMBER for x in distinct[~numbers]]
    figures: Flags = np.append(numbers, False)[at]
    return figures


def unflagged(value: Any) -> str:
    text = as_label(value)
    return found[1] if (found := _FLAGGED.fullmatch(text)) else text


def _keys(axes: Axes, size: int) -> list[Dimension]:
    """Time, place, and the other dimensions without which some cell would be given twice."""
    cells, others = (
        [*axes.rows, *axes.columns],
        [x for x in axes.others if not x.attribute and len(x.used) > 1],
    )
    # A column that numbers the lines tells everything apart, and chooses nothing.
    keys = [x for x in others if len(x.used) <= size / 3]
    most = combinations_of([*cells, *keys], size)
    for key in sorted(keys, key=lambda x: (bool(kind_of_name(x.name)), -keys.index(x))):
        fewer = [x for x in keys if x is not key]
        if (
            kind_of_name(key.name) not in ("time", "place")
            and combinations_of([*cells, *fewer], size) == most
        ):
            keys = fewer
    return keys
