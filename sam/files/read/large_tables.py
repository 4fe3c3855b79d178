"""A Parquet or netCDF file as the table that `read_table` gives."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.sam_table import SAM
from sam.accounts.source import Source, stored_labels
from sam.errors import LabelError, ReadError, SamWarning
from sam.files.detect.long.axes import orientation
from sam.files.detect.long.headings import side_named
from sam.files.detect.total_words import says_only_total
from sam.files.formats.parquet_netcdf import PARQUET, Facts, read_stored
from sam.labels import pair_spellings, show
from sam.numerics.out_of_core import sums
from sam.wording import count, listing


def upright(
    path: Path, kind: str, variable: str | None, *, goods: bool
) -> tuple[pd.DataFrame, Facts, str | None, tuple[str, ...]]:
    """As `read_stored`, with a note if the order of a netCDF variable's dimensions is not rows, columns."""
    frame, facts, variable = read_stored(path, kind, variable)
    if "format" in facts or not (names := facts.get("dimensions")):
        return frame, facts, variable, ()
    way, reason = side_named(names[0], goods=False) - side_named(names[1], goods=False), ""
    if goods:
        rows, columns = ([[show(x)] for x in labels] for labels in frame.axes)
        way, reason = orientation((names[:1], names[1:]), (rows, columns))
    if way >= 0:
        return frame, facts, variable, ()
    note = f"The rows are the dimension {names[1]!r}, and the columns {names[0]!r}{reason and ', '}{reason}."
    return frame.T, facts, variable, (note,)


def large_table(path: Path, kind: str, options: Mapping[str, str | None]) -> pd.DataFrame:
    """Such a file has no layout to search. A line named just "Total" is kept aside, as on a sheet."""
    if idle := [
        name for name, x in options.items() if x is not None and (name != "sheet" or kind == PARQUET)
    ]:
        raise ReadError(
            f"{path.name} is a {kind} file, which has no use for {listing(idle)}. Leave that out."
        )
    frame, facts, variable, notes = upright(path, kind, options.get("sheet"), goods=False)
    texts = {
        name: dict(zip(frame.index, facts[name], strict=True))
        if len(facts.get(name) or ()) == len(frame)
        else {}
        for name in ("descriptions", "groups")
    }
    # What sam wrote has no totals, whatever its accounts are called.
    rows, columns = (
        np.array(["format" not in facts and says_only_total(show(x)) for x in labels])
        for labels in frame.axes
    )
    aside = [
        f"{noun} {show(x)!r} (totals)"
        for noun, at in (("row", frame.index[rows]), ("column", frame.columns[columns]))
        for x in at
    ]
    totals = {
        "row_totals": frame.loc[~rows, columns].iloc[:, -1].dropna().to_dict() if columns.any() else {},
        "column_totals": frame.loc[rows, ~columns].iloc[-1].dropna().to_dict() if rows.any() else {},
    }
    frame = frame.loc[~rows, ~columns] if aside else frame
    if np.isnan(sums(frame.to_numpy(), 0)).any():
        warnings.warn(
            f"{count(int(frame.isna().to_numpy().sum()), 'missing cell')} in {path.name} read as unknown, "
            "not "
            "as zero.",
            SamWarning,
            stacklevel=3,
        )
    none = np.zeros((1, 1), dtype=np.intp)
    source = Source(
        path.name,
        variable,
        None,
        "matrix",
        None,
        tuple(aside),
        notes,
        {},
        ({}, {}),
        none,
        none,
        {},
        none > 0,
        tuple(frame.axes),
    )
    attrs: dict[Any, Any] = {"source": source, "unit": facts.get("unit"), "column_descriptions": {}}
    frame.attrs = attrs | texts | totals
    return frame


def large_sam(frame: pd.DataFrame) -> SAM:
    facts, frame.attrs = frame.attrs, {}
    rows, columns = ([show(x) for x in labels] for labels in frame.axes)
    if frame.index.nlevels == 1 and set(frame.index) != set(frame.columns):
        pairs = pair_spellings(rows, columns)
        frame = frame.rename(columns={frame.columns[j]: frame.index[i] for i, j in pairs.items()})
        if spelt := [f"{rows[i]!r} / {columns[j]!r}" for i, j in pairs.items() if rows[i] != columns[j]]:
            note = f"Spelt differently as row and as column, and taken for one account: {listing(spelt, 5)}."
            facts["source"] = replace(facts["source"], notes=(*facts["source"].notes, note))

    def by_account(name: str) -> pd.Series | None:
        return (
            pd.Series([facts[name].get(x, np.nan) for x in frame.index], frame.index) if facts[name] else None
        )

    try:
        return SAM(
            frame,
            descriptions=by_account("descriptions"),
            groups=by_account("groups"),
            unit=facts["unit"],
            printed_receipts=by_account("row_totals"),
            printed_outlays=by_account("column_totals"),
            source=facts["source"],
        )
    except LabelError as error:
        raise ReadError(f"{facts['source']} holds no SAM. {error}") from None


def as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """With the levels of its labels joined by dots."""
    flat = frame.copy(deep=False)
    flat.index, flat.columns = (pd.Index(list(map(show, labels))) for labels in frame.axes)
    flat.attrs = {
        name: {show(k): y for k, y in x.items()} if isinstance(x, dict) else x
        for name, x in frame.attrs.items()
    }
    return flat


def sam_as_text(table: SAM) -> SAM:
    if table.source is None or not stored_labels(table.source) or table.accounts.inferred_type == "string":
        return table
    parts: dict[str, Any] = {
        name: x.to_numpy() if isinstance(x, pd.Series) else x for name, x in vars(table).items()
    }
    parts["flows"] = as_text(table.flows)
    return SAM(**parts)


def as_read(frame: pd.DataFrame, source: Source | None) -> pd.DataFrame:
    """The reverse of `as_text`, on each axis whose labels are all from that source."""
    frame = frame.copy(deep=False)
    for name, labels in zip(("index", "columns"), stored_labels(source) if source else (), strict=False):
        places = {show(label): k for k, label in enumerate(labels)}
        if all(label in places for label in getattr(frame, name)):
            setattr(frame, name, labels[[places[label] for label in getattr(frame, name)]])
    return frame
