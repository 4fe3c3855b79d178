"""A report as JSON. An unknown figure is null."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.source import Source
from sam.files.formats.writing import replacing
from sam.reports.report import Report, Table


def _source(source: Source, unit: str | None) -> dict[str, Any]:
    names = ("file", "sheet", "cells", "form", "title", "set_aside", "notes")
    return {name: getattr(source, name) for name in names} | {"unit": unit}


def _table(table: Table) -> Any:
    frame = table.frame.replace([np.inf, -np.inf], np.nan)
    if table.records:
        return frame.astype(object).where(frame.notna(), None).to_dict("records")
    cells = np.where(pd.isna(frame.to_numpy()), np.array(None), frame.to_numpy())
    return {"rows": list(frame.index), "columns": list(frame.columns), "values": cells.tolist()}


def as_json(report: Report, written: Mapping[str, Path | None]) -> str:
    """`written` has the files that a command wrote beside it."""
    sources = [_source(source, report.unit) for source in report.sources]
    main = report.tables[0] if report.tables and not report.tables[0].records else None
    record = {
        "source": next(iter(sources), None),
        "sources": sources,
        **{name: getattr(report, name) for name in ("summary", "findings", "notes", "recognition", "roles")},
        **{name: path and str(path) for name, path in written.items()},
        **report.record(),
        **{"table" if x is main else x.key: _table(x) for x in report.tables if x.key},
        "warnings": report.warnings,
    }
    # Labels from Python may be numpy's own numbers, or dates.
    return json.dumps(
        record, allow_nan=False, default=lambda x: x.item() if isinstance(x, np.generic) else str(x)
    )


def write_json(report: Report, path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_text(as_json(report, {}) + "\n", encoding="utf-8")
