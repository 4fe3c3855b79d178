"""A report as JSON. An unknown figure is null."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.source import Source
from sam.files.formats.digits import digits, row_blocks
from sam.files.formats.writing import replacing
from sam.reports.report import Report, Table
from sam.reports.writers.progress import tracked


def _source(source: Source, unit: str | None) -> dict[str, Any]:
    names = ("file", "sheet", "cells", "form", "title", "set_aside", "notes")
    return {name: getattr(source, name) for name in names} | {"unit": unit}


def _plain(value: object) -> object:
    """Labels from Python may be numpy's own numbers, or dates."""
    return value.item() if isinstance(value, np.generic) else str(value)


_encode = json.JSONEncoder(allow_nan=False, default=_plain).encode


def _entries(values: Any) -> list[str]:
    """Each of a vector, as JSON."""
    if values.dtype.kind == "f":
        return digits(values)
    return [
        "null" if blank or (isinstance(x, float) and math.isinf(x)) else _encode(x)
        for x, blank in zip(values.tolist(), pd.isna(values).tolist(), strict=True)
    ]


def _records(frame: pd.DataFrame) -> Iterator[str]:
    pattern = "{" + ", ".join(_encode(str(name)).replace("%", "%%") + ": %s" for name in frame.columns) + "}"
    for block in row_blocks(*frame.shape):
        columns = (
            _entries(column.to_numpy(dtype=None if column.dtype == float else object))
            for _, column in frame.iloc[block].items()
        )
        yield ", ".join([pattern % line for line in zip(*columns, strict=True)])


def _listed(entries: Iterable[str]) -> Iterator[str]:
    yield "["
    for k, entry in enumerate(entries):
        yield ", " * bool(k) + entry
    yield "]"


def _table(table: Table) -> Iterator[str]:
    if table.records:
        yield from _listed(text for part in table.parts() for text in _records(part))
        return
    frame = table.frame
    yield f'{{"rows": {_encode(list(frame.index))}, "columns": {_encode(list(frame.columns))}, "values": '
    lines = tracked(frame.to_numpy(), len(frame), f"Writing {table.key}")
    yield from _listed(f"[{', '.join(_entries(line))}]" for line in lines)
    yield "}"


def _pieces(report: Report, written: Mapping[str, Path | None]) -> Iterator[str]:
    sources = [_source(source, report.unit) for source in report.sources]
    main = report.tables[0] if report.tables and not report.tables[0].records else None
    record = {
        "source": next(iter(sources), None),
        "sources": sources,
        **{name: getattr(report, name) for name in ("summary", "findings", "notes", "recognition", "roles")},
        **{name: path and str(path) for name, path in written.items()},
        **report.record(),
        **{"table" if x is main else x.key: x for x in report.tables if x.key},
        "warnings": report.warnings,
    }
    for k, (key, value) in enumerate(record.items()):
        yield f"{', ' if k else '{'}{_encode(key)}: "
        yield from _table(value) if isinstance(value, Table) else [_encode(value)]
    yield "}"


def as_json(report: Report, written: Mapping[str, Path | None]) -> str:
    """`written` has the files that a command wrote beside it."""
    return "".join(_pieces(report, written))


def write_json(report: Report, path: Path) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8") as file:
        file.writelines(_pieces(report, {}))
        file.write("\n")
