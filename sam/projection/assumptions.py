"""What an expert states about the years to come, as figures for one of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd

from sam.accounts.operands import oriented, some_totals
from sam.accounts.selection import Picker
from sam.balancing.arguments import values_stated
from sam.balancing.cells import Located
from sam.errors import InfeasibleError, SamError
from sam.labels import show
from sam.numerics.arrays import Floats
from sam.projection.history import Frame, History, by_year, is_year
from sam.wording import figure, listing

Stated = dict[float | None, Floats]


@dataclass(frozen=True)
class Assumed:
    """NaN where nothing is stated. Totals are flows, at the `output`."""

    known: Floats
    lower: Floats
    upper: Floats
    row_totals: Floats
    column_totals: Floats
    output: Floats


def cells_stated(data: Any, frame: Frame, name: str) -> Floats:
    """A dict by cell or block, a table, or for a bound one number. A block's bound leaves its zeros alone."""
    A = frame.given.values
    values = np.full(A.shape, np.nan)
    pickers = [
        Picker(labels, noun=noun) for labels, noun in zip(frame.labels, ("row", "column"), strict=True)
    ]
    entries = values_stated(oriented(data, frame.given.given, name), frame.labels, name)
    # The smaller block holds where two overlap.
    for block in sorted((Located.of(entry, *pickers) for entry in entries), key=lambda block: -block.size):
        rows, columns, stated = block.named_cells()
        values[rows, columns] = np.where(np.isinf(stated), np.nan, stated)
        if block.size > 1 and not isinstance(block.entry.value, np.ndarray):
            if name == "known" and block.entry.value:
                raise SamError(
                    f"Argument known gives one coefficient for {block.size} cells. Name each by itself."
                )
            place = np.ix_(block.rows, block.columns)
            filled = name == "known" or (A[place] != 0)
            values[place] = np.where(_dense(filled), cast(float, block.entry.value), values[place])
    if name == "known" and (large := np.abs(values) > 1.5).any():
        i, j = np.argwhere(large)[0]
        raise SamError(
            f"Argument known gives {figure(values[i, j])} for {frame.given.name(i, j)}. Give a coefficient: "
            "the flow divided by its column's output."
        )
    return values


def _dense(cells: Any) -> Any:
    return cells.toarray() if hasattr(cells, "toarray") else cells


def _is_by_year(data: Any, *, vector: bool) -> bool:
    if isinstance(data, Mapping) and not hasattr(data, "data_vars"):
        nested = (isinstance(x, Mapping) or np.ndim(x) > 0 for x in data.values())
        return bool(data) and all(map(is_year, data)) and all(nested)
    return "year" in getattr(data, "dims", ()) or (vector and isinstance(data, pd.DataFrame))


def _stated(data: Any, name: str, read: Callable[[Any], Floats], *, vector: bool) -> Stated:
    """By year; under None if it holds in every year asked for."""
    if data is None:
        return {}
    if not _is_by_year(data, vector=vector):
        return {None: read(data)}
    return {year: read(value) for year, value in sorted(by_year(data, name).items())}


def _path(
    stated: Stated, year: float, past: dict[float, Floats], shape: tuple[int, ...], *, holds: bool
) -> Floats:
    """Each figure runs straight between the years stated for it, from the last table before the first.

    After its last year it `holds`, or else is free. With no `past`, it begins in its first year.
    """
    values = stated.get(None, np.full(shape, np.nan)).copy()
    dated = {when: figures for when, figures in stated.items() if when is not None}
    if not dated:
        return values
    years, cube = np.array(list(dated)), np.array(list(dated.values()))
    for place in map(tuple, np.argwhere(~np.isnan(cube).all(axis=0))):
        own = cube[(slice(None), *place)]
        xs, ys = years[~np.isnan(own)], own[~np.isnan(own)]
        if (start := max((when for when in past if when < xs[0]), default=None)) is not None and year > start:
            xs, ys = np.append(start, xs), np.append(past[start][place], ys)
        values[place] = np.interp(year, xs, ys, left=np.nan, right=ys[-1] if holds else np.nan)
    return values


class Assumptions:
    """Each argument holds for every year asked for, or is a dict of such by year."""

    def __init__(self, history: History, **given: Any) -> None:
        self._history, frame = history, history.frame
        self._stated: dict[str, Stated] = {}
        self._used = {"output"}
        for name in ("known", "lower", "upper"):
            self._stated[name] = _stated(given[name], name, _reader(cells_stated, frame, name), vector=False)
        for name, axis in (("value_added", 1), ("row_totals", 0), ("column_totals", 1)):
            read = _reader(some_totals, frame.labels[axis], name.replace("_", " "), ("rows", "columns")[axis])
            self._stated[name] = _stated(given[name], name, read, vector=True)
        self._stated["output"] = _stated(
            given["output"], "output", _reader(frame.output, "outputs"), vector=True
        )
        for shares in self._stated["value_added"].values():
            if (wild := np.abs(shares) > 1).any():
                raise SamError(
                    f"The value added of {listing(map(show, frame.labels[1][wild]))} is not a share of "
                    "output. Give 0.4 for 40%."
                )

    def unused(self) -> list[str]:
        """The arguments that said nothing of any year asked for so far."""
        return [name for name, stated in self._stated.items() if stated and name not in self._used]

    def in_year(self, year: float) -> Assumed:
        tables = dict(zip(self._history.years, self._history.tables, strict=True))
        shape, labels = self._history.tables[-1].A.shape, self._history.frame.labels
        outputs = {when: x.output for when, x in tables.items() if x.output is not None}

        def path(name: str, past: dict[float, Floats], size: tuple[int, ...], holds: bool) -> Floats:
            values = _path(self._stated[name], year, past, size, holds=holds)
            self._used |= set() if np.isnan(values).all() else {name}
            return values

        known = path("known", {when: x.A for when, x in tables.items()}, shape, True)
        lower, upper = (path(name, {}, shape, True) for name in ("lower", "upper"))
        shares = path(
            "value_added", {when: 1 - x.A.sum(axis=0) for when, x in tables.items()}, shape[1:], True
        )
        rows, columns = (
            path(
                name,
                {when: (tables[when].A * x).sum(axis=1 - axis) for when, x in outputs.items()},
                (size,),
                False,
            )
            for axis, (name, size) in enumerate(zip(("row_totals", "column_totals"), shape, strict=True))
        )
        later = self._stated["output"]
        dated = {**outputs, **{when: x for when, x in later.items() if when is not None}}
        output = (
            later[None]
            if None in later
            else _path({when: dated[when] for when in sorted(dated)}, year, {}, shape[1:], holds=False)
        )
        if np.isnan(output).any():
            if not np.isnan(np.append(rows, columns)).all():
                raise SamError(
                    f"Totals for {year} need that year's outputs. Give them as output={{{year}: ...}}."
                )
            output = np.where(self._history.tables[-1].weights > 0, self._history.tables[-1].weights, 1.0)
        if (twice := ~np.isnan(shares + columns)).any():
            raise SamError(
                f"For {year}, {listing(map(show, labels[1][twice]))} has both a share of value added and a "
                "column total. Keep one: each sets the other."
            )
        for i, j in np.argwhere((lower > upper) | (known < lower) | (known > upper))[:1]:
            said = (
                f"{word} {figure(x[i, j])}"
                for word, x in (("exactly", known), ("at least", lower), ("at most", upper))
                if not np.isnan(x[i, j])
            )
            raise InfeasibleError(
                f"For {year}, {self._history.frame.given.name(i, j)} can't be {' and '.join(said)}. Change "
                "one."
            )
        return Assumed(
            known, lower, upper, rows, np.where(np.isnan(shares), columns, (1 - shares) * output), output
        )


def _reader(read: Callable[..., Floats], *arguments: Any) -> Callable[[Any], Floats]:
    return lambda data: read(data, *arguments)
