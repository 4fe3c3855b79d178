"""JSON-stat: datasets and collections of version 2, and bundles of version 1."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from sam.errors import ReadError
from sam.files.formats.archive import Chooser
from sam.files.formats.cell_list import WITHHELD, CellList, Dimension
from sam.files.formats.grid import as_label
from sam.files.formats.limits import MOST_LIST_COLUMNS, require_fields

_CONFIDENTIAL = {"c", "x", "q", "(d)"}


def read_json_stat(text: str, file: str, choose: Chooser) -> Iterator[CellList]:
    """Where there are several datasets, they are chosen as sheets are."""
    try:
        whole = json.loads(text)
    except RecursionError:
        raise ReadError(f"{file} is nested far more deeply than JSON-stat is. Get a fresh copy.") from None
    except ValueError as error:
        raise ReadError(f"{file} is damaged or incomplete JSON ({error}). Download it again.") from None
    try:
        if not (datasets := _datasets(whole)):
            raise ReadError(
                f"{file} is JSON, but not JSON-stat: it has no dimensions and values. Download the table as "
                "JSON-stat, SDMX-CSV or CSV."
            )
        for name in choose(list(datasets)):
            yield _cells(datasets[name], file, name if len(datasets) > 1 else None)
    except (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
        fault = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:120]
        raise ReadError(f"{file} is not sound JSON-stat: {fault}. Download it again.") from None


def _datasets(whole: Any) -> dict[str, Any]:
    def is_dataset(part: Any) -> bool:
        return isinstance(part, dict) and {"dimension", "value"} <= part.keys()

    if is_dataset(whole):
        return {"dataset": whole}
    if not isinstance(whole, dict):
        return {}
    if whole.get("class") == "collection":
        whole = {str(k): item for k, item in enumerate(whole["link"]["item"], start=1)}
    return {name: part for name, part in whole.items() if is_dataset(part)}


def _cells(dataset: Any, file: str, sheet: str | None) -> CellList:
    described = dataset["dimension"]
    frame = dataset if "id" in dataset and "size" in dataset else described
    names, sizes = frame["id"], [int(size) for size in frame["size"]]
    categories = [_categories(described[name]["category"]) for name in names]
    for name, size, (codes, _) in zip(names, sizes, categories, strict=True):
        if size != len(codes):
            raise ValueError(f"{name!r} declares {size:,} categories, and lists {len(codes):,}")
    if not 0 < len(names) <= MOST_LIST_COLUMNS or (most := math.prod(sizes)) >= 2**62:
        raise ValueError("its dimensions make no cells, or more than can be counted")
    values, status = dataset["value"], dataset.get("status")
    if isinstance(values, list) and len(values) != most:
        raise ValueError(f"its dimensions make {most:,} cells, and it has {len(values):,} values")
    require_fields(len(values) * (len(names) + 1), file)
    cells = {k: x for k, x in _by_place(values) if x is not None}
    for k, flag in _by_place(status):
        if str(flag).lower() in _CONFIDENTIAL:
            cells.setdefault(k, WITHHELD)
    places = np.array(sorted(cells), dtype=np.int64)
    if len(places) and not 0 <= places[0] <= places[-1] < most:
        raise ValueError(f"a value lies outside its {most:,} cells")
    dimensions, rest = [], places
    for name, (codes, labels) in reversed(list(zip(names, categories, strict=True))):
        rest, at = np.divmod(rest, len(codes) or 1)
        title = as_label(described[name].get("label"))
        dimensions.append(Dimension(as_label(name), codes, labels, at.astype(np.int32), title))
    figures = np.array([_scalar(cells[k]) for k in places.tolist()], dtype=object)
    captions = (as_label(dataset.get("label")), *_sole_unit(described, names))
    return CellList(file, sheet, dimensions[::-1], [figures], captions=captions)


def _scalar(value: Any) -> float | str:
    return float(value) if type(value) in (int, float) else str(value)


def _by_place(entries: Any) -> Iterator[tuple[int, Any]]:
    if isinstance(entries, dict):
        return ((int(k), x) for k, x in entries.items())
    # A single status stands for every cell, and so marks none out.
    return enumerate(entries if isinstance(entries, list) and len(entries) > 1 else ())


def _categories(category: Any) -> tuple[list[str], list[str]]:
    labels = category.get("label") or {}
    index = category.get("index", list(labels))
    if isinstance(index, dict):
        if sorted(map(int, index.values())) != list(range(len(index))):
            raise ValueError("the places of a dimension's categories do not run from 0 up")
        index = sorted(index, key=lambda code: int(index[code]))
    return [as_label(code) for code in index], [as_label(labels.get(code)) for code in index]


def _sole_unit(described: Any, names: list[str]) -> list[str]:
    """The unit of the measures, if they all have the same."""
    units = (unit for name in names for unit in (described[name]["category"].get("unit") or {}).values())
    stated = {as_label(unit.get("label") or unit.get("base")) for unit in units if isinstance(unit, dict)}
    return list(stated) if len(stated) == 1 else []
