"""Tell a list of cells from a matrix, and its dimensions from its values."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sam.addresses import column_letters
from sam.files.detect.long.headings import kind_of_name, side_named, stem, year_in
from sam.files.formats.cell_list import CellList, Dimension, Records, combinations_of, dimension_of
from sam.files.formats.grid import Grid, as_label
from sam.files.formats.limits import MOST_LIST_COLUMNS
from sam.files.formats.numbers import CellKind, interpret
from sam.labels import loose_key

_MOST_HEAD, _SAMPLE, _MOST_MEASURES, _MOST_UNHEADED = 30, 300, 6, 20
_CODE_AND_LABEL = re.compile(r"([^\s:]+): ?(\S.*)")
# Eurostat heads its bulk files with all the dimensions in one cell: `unit,geo\TIME_PERIOD`.
_BULK = re.compile(r"[\w, ]*\w\\\w[\w ]*")


def records_of(grid: Grid) -> Records | None:
    """The sheet as columns under one row of headings, or under none."""
    if not 2 <= len(grid.columns) <= MOST_LIST_COLUMNS or len(grid.rows) < 3:
        return None
    header, start = _header(grid)
    if start >= len(grid.rows) - 1:
        return None
    across = range(len(grid.columns))
    headings = ["" if header is None else grid.label(header, c) for c in across]
    lines = np.arange(start, len(grid.rows))
    if header is not None:
        # Files that were joined end to end repeat their headings.
        lines = lines[(grid.text_ids[lines] != grid.text_ids[header]).any(axis=1)]
        worded = grid.text_ids[header][grid.kinds[header] == CellKind.TEXT]
        # Headings that recur as labels are those of a matrix.
        if len(lines) < 2 or np.isin(worded, grid.text_ids[lines]).sum() > 2:
            return None
    texts, ids, blank = np.array([*grid.texts, ""], object), grid.text_ids[lines], grid.kinds[lines] == 0
    cells = np.where((ids >= 0) | blank, texts[ids], grid.point[lines].astype(object))
    kept = [c for c in across if headings[c] or blank[:, c].mean() < 0.5]
    above = np.argwhere(grid.kinds[: start if header is None else header] == CellKind.TEXT)
    return Records(
        grid.file,
        grid.sheet,
        [headings[c] or column_letters(int(grid.columns[c])) for c in kept],
        [cells[:, c] for c in kept],
        grid.rows[lines],
        tuple(grid.label(*at) for at in above),
        grid.separator,
        grid.warnings,
    )


def _header(grid: Grid) -> tuple[int | None, int]:
    """The row of headings, and the first row of the list. No heading recurs in its own column."""
    kinds, ids = grid.kinds, grid.text_ids
    filled, header = (kinds != CellKind.BLANK).sum(axis=1), None
    for row in range(min(_MOST_HEAD, len(kinds))):
        if filled[row] >= 2 and any(_BULK.fullmatch(grid.label(row, c)) for c in range(kinds.shape[1])):
            return row, row + 1
        if filled[row] < 3:
            continue
        numbers = np.flatnonzero(kinds[row] == CellKind.NUMBER).tolist()
        below = ids[row + 1 : row + 5000]
        words = (ids[row] >= 0) & (kinds[row] != CellKind.NUMBER)
        known = (below[(below != ids[row]).any(axis=1)] == ids[row])[:, words].any(axis=0).sum()
        # The rest of the world is often called "row".
        first = header is None or filled[row] > filled[header]
        recurs = known > (first and not numbers and grid.kinds[row, -1] != CellKind.UNKNOWN_MARK)
        if not recurs and all(year_in(grid.label(row, c)) for c in numbers):
            wider = header is None or (filled[row], -len(numbers)) >= (filled[header], 0)
            header = row if wider else header
        elif header is not None or recurs or filled[row] >= np.median(filled):
            return header, row if header is None else header + 1
    return None, len(kinds)


def value_headings(headings: Sequence[str]) -> list[int]:
    """The columns that their headings declare to hold the values: one so named, or one for each year."""
    bulk = [k for k, text in enumerate(headings) if _BULK.fullmatch(text)]
    if bulk:
        packed = "," in headings[bulk[0]]
        return [
            k
            for k in range(len(headings))
            if k > bulk[0] or (k < bulk[0] and (packed or year_in(headings[k])))
        ]
    named = [k for k, text in enumerate(headings) if kind_of_name(text.partition(":")[0]) == "value"]
    coded = [k for k in named if _is_sdmx([headings[k]])]
    return coded[:1] or named or [k for k, text in enumerate(headings) if year_in(text)]


def _is_sdmx(headings: Sequence[str]) -> bool:
    return any(text.upper().startswith("OBS_VALUE") for text in headings)


def cell_list_of(records: Records) -> CellList | None:
    """None if no column holds values, or if fewer than two hold labels."""
    if not records.columns or len(records.columns[0]) < 2:
        return None
    records = _unpacked(records)
    headings, columns = list(records.headings), records.columns
    sdmx, bulk = _is_sdmx(headings), next(filter(_BULK.fullmatch, headings), None)
    values, named = value_headings(headings), True
    if not values and len(headings) > _MOST_UNHEADED:
        return None
    if not (sdmx or bulk):
        values, named = _value_columns(records, values)
    if not values or len(headings) - len(values) < 2:
        return None
    # SDMX has its dimensions before the values and its attributes after, unless the columns were moved.
    times = [k for k, text in enumerate(headings) if kind_of_name(text.partition(":")[0]) == "time"]
    last = values[0] if sdmx and values[0] > max([1, *times]) else len(headings)
    dimensions = []
    for k in (k for k in range(len(headings)) if k not in values):
        name, title = headings[k].partition("\\")[0] if bulk else headings[k], ""
        if sdmx and (both := _CODE_AND_LABEL.fullmatch(name)):
            name, title = both.groups()
        attribute = kind_of_name(name) in ("flag", "message") or k > last
        # With a column of labels for each of codes, that of the values is empty.
        if not (sdmx and kind_of_name(name) == "value"):
            dimension = _split_codes(dimension_of(name, columns[k]), sdmx)
            dimensions.append(replace(_filled_down(dimension, attribute), title=title, attribute=attribute))
    titles, across = [headings[k] for k in values], None
    yearly = all(map(year_in, titles))
    # Several columns of figures under no headings, or under mere letters, are a matrix.
    if len(values) > 1 and any(len(title) < 2 for title in titles):
        return None
    if bulk or yearly or len(values) > 1:
        name = bulk.partition("\\")[2] if bulk else "Year" if yearly else "measure"
        across = dimension_of(name, np.array(titles, dtype=object))
    labels = {loose_key(code) for x in dimensions if len(x.codes) < 10_000 for code in x.codes}
    if (
        not (named or yearly)
        and sum(loose_key(title) in labels for title in headings if len(title) > 1 or title in titles) > 1
    ):
        return None
    return CellList(
        records.file,
        records.sheet,
        _with_labels(dimensions, sdmx),
        [_as_values(columns[k]) for k in values],
        across,
        records.lines,
        (*records.captions, *(() if across or named else titles)),
        sdmx or bool(bulk),
        records.separator,
        records.warnings,
        named or yearly or kind_of_name(re.split(r"[\W_]", titles[0])[0]) == "value",
    )


def _as_values(column: Any) -> NDArray[Any]:
    values = np.asarray(column)
    return values.astype(float if values.dtype.kind in "iuf" else object, copy=False)


def _unpacked(records: Records) -> Records:
    """With a column for each of the dimensions that a bulk file puts in its first."""
    packed = [k for k, text in enumerate(records.headings) if _BULK.fullmatch(text) and "," in text]
    if not packed:
        return records
    k, names = packed[0], records.headings[packed[0]].split(",")
    parts = pd.Series(records.columns[k], dtype=object).map(as_label).str.split(",", n=len(names) - 1)
    split = pd.DataFrame(parts.tolist()).reindex(columns=range(len(names)))
    return replace(
        records,
        headings=[*records.headings[:k], *names, *records.headings[k + 1 :]],
        columns=[*records.columns[:k], *(split[c] for c in split), *records.columns[k + 1 :]],
    )


def _value_columns(records: Records, declared: list[int]) -> tuple[list[int], bool]:
    """And whether the one column of values is named as such."""
    figures: list[int] = []
    codes: list[int] = []
    size = len(records.columns[0])
    for k, (heading, column) in enumerate(zip(records.headings, records.columns, strict=True)):
        sample = [as_label(x) for x in np.asarray(column[:: size // _SAMPLE + 1], dtype=object)]
        kinds = Counter(interpret(text)[0] for text in sample)
        if kinds[CellKind.NUMBER] < kinds[CellKind.TEXT] or not (kinds[CellKind.NUMBER] or k in declared):
            continue
        # Codes may be numbers, with words for the lines beyond the sectors.
        worded = kinds[CellKind.TEXT] >= max(2, len(sample) / 50) and len(set(sample)) <= len(sample) / 3
        sided = side_named(heading, goods=True) and len(set(sample)) <= 0.8 * len(sample)
        if k not in declared and (worded or sided or kind_of_name(heading)):
            continue
        distinct = pd.unique(column) if k not in declared else ()
        counted = len(distinct) == size and all(text.isdecimal() for text in sample)
        if counted and (k == 0 or (np.diff(list(map(int, sample))) == size // _SAMPLE + 1).all()):
            # Line numbers; but the codes beside a matrix are just as distinct.
            if k == 0 and not declared and len(records.columns) > 4:
                return [], False
            continue
        short = all(re.fullmatch(r"\d*(\.\d{1,2})?", text) for text in sample)
        (codes if k not in declared and short and len(distinct) <= size / 2 else figures).append(k)
    own = [k for k in declared if k in figures]
    if own and len(figures) - len(own) <= 2:
        return own, not year_in(records.headings[own[0]])
    if len(figures) > _MOST_MEASURES or (codes and len(figures) + len(codes) > 4):
        return [], False
    # A stub of labels that never repeat marks a matrix.
    stub = 0 not in figures and not as_label(records.columns[0][0]).isdecimal()
    if stub and len(pd.unique(records.columns[0])) == size:
        return [], False
    return figures or codes[-1:], False


def _split_codes(dimension: Dimension, sdmx: bool) -> Dimension:
    """`NL:Netherlands` as a code and a label, if every value is so written; or in SDMX, most."""
    if kind_of_name(dimension.name) == "time":
        # A spreadsheet may have grouped the digits of a year.
        years = [re.sub(r"^([12])[,. '](\d{3})$", r"\1\2", code) for code in dimension.codes]
        dimension = replace(dimension, codes=years) if len(set(years)) == len(years) else dimension
    found = {code: _CODE_AND_LABEL.fullmatch(code) for code in dimension.codes}
    if sum(not both for code, both in found.items() if code) > sdmx * len(found) / 3:
        return dimension
    codes = [both[1] if both else code for code, both in found.items()]
    labels = [both[2] if both else "" for both in found.values()]
    return replace(dimension, codes=codes, labels=labels) if len(set(codes)) == len(codes) else dimension


def _filled_down(dimension: Dimension, attribute: bool) -> Dimension:
    """Labels that are written once, and left blank below."""
    if attribute or "" not in dimension.codes[1:]:
        return dimension
    written = dimension.at != dimension.codes.index("")
    if written.mean() > 0.5:
        return dimension
    last = np.maximum.accumulate(np.where(written, np.arange(len(written)), 0))
    return replace(dimension, at=dimension.at[last])


def _with_labels(dimensions: list[Dimension], sdmx: bool) -> list[Dimension]:
    """A column of codes and one of their labels make one dimension."""
    paired = sdmx and any(x.name.upper() == "STRUCTURE_NAME" for x in dimensions)
    merged: list[Dimension] = []
    rest = dimensions[::-1] if paired and kind_of_name(dimensions[-1].name) == "message" else list(dimensions)
    while rest:
        own = rest.pop(0)
        twins = [x for x in rest if stem(own.name) and stem(x.name) == stem(own.name)]
        kind = kind_of_name(own.name)
        if rest and (not rest[0].name.isupper() if paired else kind and kind == kind_of_name(rest[0].name)):
            twins = rest[:1]
        for twin in twins[:1] if kind != "message" else ():
            code, label = (own, twin) if paired else sorted((own, twin), key=mean_length)
            if (labels := labels_from(code, label)) is not None:
                own = replace(code, labels=labels, title=label.name)
                rest.remove(twin)
        merged.append(own)
    return merged


def mean_length(dimension: Dimension) -> float:
    """Codes are shorter than labels, but a column that is empty has neither."""
    return float(np.mean([len(code) for code in dimension.codes[:1000]])) or np.inf


def labels_from(codes: Dimension, labels: Dimension) -> list[str] | None:
    """The value of `labels` that goes with each code; None if some code has several."""
    if combinations_of([codes, labels], len(codes.at)) != len(codes.used):
        return None
    places = np.full(len(codes.codes), len(labels.codes))
    places[codes.at] = labels.at
    return list(np.array([*labels.codes, ""], dtype=object)[places])
