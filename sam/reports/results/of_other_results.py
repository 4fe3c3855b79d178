"""Results that no command gives: each table, list and figure that they hold, under its own name."""

import dataclasses
import re
from typing import Any

import numpy as np
import pandas as pd

from sam.errors import SamError
from sam.reports.formatting import heading
from sam.reports.report import Report

_LONGEST_SHEET_NAME = 31


def _parts(result: Any) -> dict[str, Any]:
    if hasattr(result, "data_vars"):
        return dict(result.items())
    if hasattr(result, "dims") or isinstance(result, pd.Series):
        return {str(result.name or "values"): result}
    if type(result).__module__.startswith("sam."):
        own = (
            [x.name for x in dataclasses.fields(result)] if dataclasses.is_dataclass(result) else vars(result)
        )
        return {name: getattr(result, name) for name in own if not name.startswith("_")}
    return {}


def _labelled(value: Any) -> Any:
    """An array of more than two axes has its last across the top."""
    if hasattr(value, "dims"):
        return (
            value.item()
            if not value.ndim
            else value.to_pandas()
            if value.ndim < 3
            else value.to_series().unstack()
        )
    if isinstance(value, np.ndarray) and 0 < value.ndim < 3:
        return pd.DataFrame(value) if value.ndim == 2 else pd.Series(value)
    return value


def add_other(report: Report, result: Any) -> None:
    parts = {name: _labelled(value) for name, value in _parts(result).items()}
    lists: dict[tuple[Any, ...], dict[str, pd.Series]] = {}
    for name, value in parts.items():
        if isinstance(value, pd.Series) and value.dtype.kind in "fiu":
            lists.setdefault(tuple(value.index), {})[name] = value
    tables = {next(iter(own)): (pd.DataFrame(own), True) for own in lists.values()}
    tables |= {
        name: (x.select_dtypes("number"), False) for name, x in parts.items() if isinstance(x, pd.DataFrame)
    }
    figures = pd.Series({name: x for name, x in parts.items() if isinstance(x, float | int)}, dtype=float)
    if not tables and figures.empty:
        raise SamError(
            f"A {type(result).__name__} is nothing that can be saved. Give a table, or the result of a call "
            "such as sam.balance or sam.grow."
        )
    title = heading(re.sub("(?<=[a-z])(?=[A-Z])", " ", type(result).__name__))
    report.conclude(
        title, getattr(result, "summary", ""), getattr(result, "notes", ()), getattr(result, "warnings", ())
    )
    for name, (frame, listed) in tables.items():
        sheet = re.sub(r"[][:*?/\\]", " ", heading(name))[:_LONGEST_SHEET_NAME]
        report.add(
            name,
            ", ".join(map(heading, frame)) if listed else sheet,
            frame.astype(float),
            sheet=sheet,
            listed=listed,
            shown="",
            money=True,
        )
    report.add(
        "figures",
        "Single figures",
        figures.to_frame("value"),
        sheet="Figures",
        measures=True,
        shown="",
        decimals=6,
    )
