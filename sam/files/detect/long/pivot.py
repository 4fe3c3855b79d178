"""Lay one table of a list out as a grid."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sam.errors import ReadError
from sam.files.detect.choice import year_of
from sam.files.detect.long.axes import Axes, orientation_of
from sam.files.detect.long.headings import kind_of_name
from sam.files.detect.long.narrowing import Listed, unflagged
from sam.files.detect.table.long_form import spellings
from sam.files.detect.total_words import mentions_total
from sam.files.formats.cell_list import WITHHELD, CellList, Dimension, combined
from sam.files.formats.grid import Grid, as_label
from sam.files.formats.labelled_grid import labelled_grid
from sam.files.formats.limits import require_cells
from sam.numerics.arrays import Flags, Ints
from sam.wording import count, listing

_PLAIN = re.compile(r"-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?")
_SCALES = {"3": "thousands", "6": "millions", "9": "billions"}
_CONFIDENTIAL = {"c", "x", "q", "confidential"}


def pivot(listed: Listed, *, goods: bool, square: bool) -> Grid:
    """If a choice is left open, the grid is `undecided`, and holds one of the tables on offer."""
    lines, notes, undecided = listed.chosen.settle(listed.keys, listed.figures)
    cells, figures, axes = listed.cells.take(lines), listed.figures[lines], listed.axes.take(lines)
    axes, reason, warnings = _upright(axes) if goods else (axes, "", [])
    roles = ("receiving accounts", "paying accounts") if square else ("rows", "columns")
    names = [listing((repr(x.name) for x in side), joiner=" and ") for side in (axes.rows, axes.columns)]
    notes.insert(0, f"Long form: {roles[0]} under {names[0]}, {roles[1]} under {names[1]}{reason}.")
    notes += listed.notes
    for scale in (x for x in axes.others if kind_of_name(x.name) == "scale" and len(x.used) > 1):
        warnings.append(f"{scale.name} varies in {cells.where}, and the figures were taken as written.")

    (down, across), texts = _labels(axes, square, notes)
    _require_labels(cells, figures, down, across)
    rows, columns = _with_figures((down, across), texts, figures, square, notes)
    if goods and len(axes.rows) > 1:
        # Every region's sectors come before any region's final demand.
        both = set(rows) & set(columns)
        rows, columns = (sorted(side, key=lambda x: x not in both) for side in (rows, columns))
    require_cells(len(rows), len(columns), cells.where)
    i, j = pd.Index(rows).get_indexer(pd.Index(down)), pd.Index(columns).get_indexer(pd.Index(across))
    inside, values = np.flatnonzero((i >= 0) & (j >= 0)), _values(cells, goods)
    if not undecided:
        _require_once(cells.take(inside), down[inside], across[inside])
    table = np.full((len(rows), len(columns)), np.nan if values.dtype != object else "", values.dtype)
    table[i[inside], j[inside]] = values[inside]
    stub, header = (
        [side, [own.get(x, "") for x in side]] for side, own in zip((rows, columns), texts, strict=True)
    )
    return replace(
        labelled_grid(table, stub, header, cells.file, cells.sheet, _captions(cells, axes.others)),
        pivoted=True,
        notes=tuple(notes),
        year=year_of(axes.others),
        undecided=undecided,
        separator=cells.separator,
        warnings=(*cells.warnings, *warnings),
    )


def _labels(axes: Axes, square: bool, notes: list[str]) -> tuple[list[NDArray[Any]], list[dict[str, str]]]:
    """Each line's row and column, in one spelling; and the descriptions of the rows and of the columns."""
    (down, rows), (across, columns) = _lines(axes.rows), _lines(axes.columns)
    # In a use table, 1.1 and 1.10 may be two products.
    same = {
        a: b for a, b in spellings(list(rows), list(columns), True).items() if square or not a[0].isdigit()
    }
    if same:
        spelt = (f"{a!r} / {b!r}" for b, a in same.items())
        notes.append(f"Spelt in two ways and taken for one: {listing(spelt, 5)}.")
    labels = [
        np.array([same.get(x, x) for x in side], object)[at] for at, side in ((down, rows), (across, columns))
    ]
    rows, columns = ({same.get(x, x): text for x, text in side.items()} for side in (rows, columns))
    return labels, [rows | columns | rows] * 2 if square else [rows, columns]


def _with_figures(
    labels: Sequence[NDArray[Any]],
    order: list[dict[str, str]],
    figures: Flags,
    square: bool,
    notes: list[str],
) -> list[list[str]]:
    """The rows and the columns under which there is any figure, in the list's order."""
    sides = [[x for x in side if x] for side in order]
    figured = [set(side[figures]) for side in labels]
    if square:
        figured = [figured[0] | figured[1]] * 2
    if idle := {x: None for side, own in zip(sides, figured, strict=True) for x in side if x not in own}:
        notes.append(f"Left out, as they have no figures: {listing(idle, 4)}.")
    return [[x for x in side if x in own] for side, own in zip(sides, figured, strict=True)]


def _upright(axes: Axes) -> tuple[Axes, str, list[str]]:
    """The axes of an input-output table; the reason, if it is not their names; and any warning."""
    way, reason = orientation_of(axes)
    warning = (
        f"Nothing says whether {axes.rows[-1].name!r} or {axes.columns[-1].name!r} holds the rows, which "
        "supply the goods. The first was taken. To settle it, head the two row and column."
    )
    return axes.turned if way < 0 else axes, reason and f", {reason}", [warning] * (not way)


def _lines(levels: list[Dimension]) -> tuple[Ints, dict[str, str]]:
    """Each line's place among one side's labels, and those with their descriptions. Levels are joined."""
    at = combined(levels, len(levels[0].at))
    first, inner = np.unique(at, return_index=True)[1], levels[-1]
    order = np.lexsort([x.at[first] for x in levels[::-1]])
    first, at = first[order], np.argsort(order)[at]
    labels = [".".join(filter(None, (x.codes[x.at[k]] for x in levels))) for k in first]
    texts = [inner.labels[place] for place in inner.at[first]]
    if len(levels) > 1:
        texts = [text or inner.codes[place] for text, place in zip(texts, inner.at[first], strict=True)]
    places, _ = pd.factorize(np.array(labels, dtype=object))
    return places[at], dict(zip(labels, texts, strict=True))


def _values(cells: CellList, goods: bool) -> NDArray[Any]:
    """Without their flags. A figure that is withheld is unknown, even where its cell is empty."""
    values = cells.values[0]
    withheld = np.zeros(len(values), dtype=bool)
    for flags in (x for x in cells.dimensions if kind_of_name(x.name) == "flag"):
        withheld |= np.array([code.lower() in _CONFIDENTIAL for code in flags.codes])[flags.at]
    withheld |= cells.null_is_unknown and not goods
    if values.dtype != object and not (withheld & np.isnan(values)).any():
        return values
    at, distinct = pd.factorize(values, use_na_sentinel=False)
    plain = [x if isinstance(x, float) and np.isfinite(x) else unflagged(x) for x in distinct]
    # These formats have a decimal point, unless a spreadsheet program has saved them again.
    commas = cells.separator == ";" or any(isinstance(x, str) and "," in x for x in plain)
    if cells.declared and not commas:
        plain = [float(x) if isinstance(x, str) and _PLAIN.fullmatch(x) else x for x in plain]
    values = np.array(plain, dtype=object)[at]
    if withheld.any():
        values[withheld & np.array([str(x).lower() in ("", "nan") for x in plain])[at]] = WITHHELD
    return values


def _place(cells: CellList, lines: Sequence[int]) -> str:
    rows = "" if cells.lines is None else listing(cells.lines[list(lines)] + 1, joiner=" and ")
    return cells.where + (f", row{'s' * (len(lines) > 1)} {rows}" if rows else "")


def _require_labels(cells: CellList, figures: Flags, down: NDArray[Any], across: NDArray[Any]) -> None:
    for k in np.flatnonzero(figures & ((down == "") | (across == ""))):
        if not any(mentions_total(x.codes[x.at[k]]) for x in cells.dimensions):
            raise ReadError(
                f"{_place(cells, [int(k)])}: the value {as_label(cells.values[0][k])} lacks a label. "
                "Every line needs both its row and its column."
            )


def _require_once(cells: CellList, down: NDArray[Any], across: NDArray[Any]) -> None:
    pairs = pd.MultiIndex.from_arrays([down, across])
    if len(twice := np.flatnonzero(pairs.duplicated())):
        k = twice[0]
        first = np.flatnonzero((down == down[k]) & (across == across[k]))[0]
        more = f" So are {count(len(twice) - 1, 'other')}." * (len(twice) > 1)
        raise ReadError(
            f"{_place(cells, [first, k])}: the cell in row {down[k]!r}, column {across[k]!r} is given twice."
            f"{more} Delete one, or add the two together. If two codes share a label, download the codes."
        )


def _captions(cells: CellList, others: list[Dimension]) -> list[str]:
    """The title, the unit, and whatever else holds for the whole table."""
    fixed = [(x, x.labels[x.at[0]] or x.codes[x.at[0]]) for x in others if len(x.used) == 1]
    said = {kind_of_name(x.name): text for x, text in reversed(fixed) if text != "_Z"}
    scale = _SCALES.get(said.get("scale", ""), said.get("scale", "").lower())
    scale = scale if scale in _SCALES.values() else ""
    unit = " of ".join(filter(None, (scale, said.get("currency") or said.get("unit", "").replace("_", " "))))
    titles = [
        text for x, text in fixed if kind_of_name(x.name) == "message" and re.search(r"[a-z] [a-z]", text)
    ]
    rest = [text for x, text in fixed if not x.attribute and kind_of_name(x.name) is None and " " in text]
    return [*cells.captions, *titles, unit, *rest]
