"""The workbook's tables, with their labels matched to the model's."""

import re
from collections.abc import Collection, Hashable
from pathlib import Path

import numpy as np
import pandas as pd

from sam.accounts.alignment import joined
from sam.accounts.economy import Economy, aliases, has_role
from sam.accounts.recognition.vocabulary import words_of
from sam.accounts.selection import Picker
from sam.accounts.source import Source
from sam.errors import ReadError
from sam.files.read.tables import read_table
from sam.labels import among, show, suggest
from sam.type_aliases import DecimalMark
from sam.wording import listing

# An axis's labels, or None if the sheet may bring its own; what one is called; and whether all must be there.
AxisLabels = tuple[Picker | None, str, bool]


def side_of(tables: Economy, noun: str, *labels: Collection[Hashable], whole: bool = False) -> AxisLabels:
    return Picker(joined(*labels), aliases=aliases(tables), noun=noun), noun, whole


def read_capital(
    path: Path, sheet: str | None, decimal: DecimalMark | None, tables: Economy
) -> tuple[pd.DataFrame, Source]:
    """Stocks by asset and industry. An asset may be named by words from one column of investment."""
    goods, demand = tables.use.index, tables.final_demand.columns
    industries = side_of(tables, "industry", tables.use.columns, whole=True)
    invested = demand[has_role(tables, demand, "investment")]
    capital, source = read_block(path, sheet, decimal, (None, "asset", False), industries)
    labels, texts, noun = (
        joined(invested, goods[~among(goods, invested)]),
        aliases(tables),
        "column of investment, or commodity,",
    )
    words = {show(x): set(words_of(f"{show(x)} {texts.get(show(x), '')}")) for x in invested}
    for asset in capital.index:
        if len(fits := [x for x, own in words.items() if own >= set(words_of(asset))]) == 1:
            texts[fits[0]] = asset
    names = Picker(labels, aliases=texts, noun=noun)
    if len(capital) > 1 and len(invested):
        return read_block(path, sheet, decimal, (names, noun, False), industries)
    capital.index = pd.Index([x if (k := names.find(x)) is None else names.labels[k] for x in capital.index])
    return capital, source


def read_block(
    path: Path, sheet: str | None, decimal: DecimalMark | None, rows: AxisLabels, columns: AxisLabels
) -> tuple[pd.DataFrame, Source]:
    """The sheet may have the two sides either way round."""
    frame = read_table(path, sheet=sheet, decimal=decimal)
    source: Source = frame.attrs["source"]
    for i, j in np.argwhere(frame.isna().to_numpy())[:1]:
        at = source.address(frame.index[i], frame.columns[j])
        raise ReadError(f"{source.where}, {at}: the figure is unknown. Enter a number, which may be 0.")

    def fit(sides: tuple[AxisLabels, AxisLabels]) -> int:
        pairs = zip(sides, frame.axes, strict=True)
        return sum(names.find(x) is not None for (names, *_), own in pairs if names for x in own)

    turned = fit((columns, rows)) > fit((rows, columns))
    sides = (columns, rows) if turned else (rows, columns)
    labels = [_matched(frame, axis, side, source) for axis, side in enumerate(sides)]
    table = pd.DataFrame(frame.to_numpy(), labels[0], labels[1])
    return table.T if turned else table, source


def _matched(frame: pd.DataFrame, axis: int, side: AxisLabels, source: Source) -> pd.Index:
    (names, noun, whole), own = side, frame.axes[axis]
    if names is None:
        return own

    def line(label: str) -> str:
        cell = source.address(*((frame.index[0], label) if axis else (label, frame.columns[0]))) or ""
        return f"column {re.sub('[0-9]', '', cell)}" if axis else f"row {re.sub('[A-Z]', '', cell)}"

    found: dict[int, str] = {}
    for label in own:
        if (k := names.find(label)) is None:
            raise ReadError(
                f"{source.where}, {line(label)}: the model has no {noun} "
                f"{label!r}{suggest(label, names.labels)}. Use the labels of the use table."
            )
        if found.setdefault(k, label) != label:
            raise ReadError(
                f"{source.where}, {line(label)}: {line(found[k])} is for {label!r} too. Keep one."
            )
    if whole and (missing := [show(x) for k, x in enumerate(names.labels) if k not in found]):
        raise ReadError(
            f"{source}: there is no {('row', 'column')[axis]} for {noun} {listing(missing)}. Add it, with "
            "zeros if need be."
        )
    return names.labels[list(found)]
