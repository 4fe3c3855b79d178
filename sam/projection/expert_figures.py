"""What an expert states about the years to come, as figures for one of them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from sam.accounts.operands import oriented, some_totals
from sam.accounts.selection import Picker
from sam.balancing.active_cells import Located
from sam.balancing.arguments import values_stated
from sam.errors import InfeasibleError, SamError
from sam.labels import show
from sam.numerics.arrays import Floats
from sam.projection.history import History, TableForm, by_year, is_year
from sam.projection.time_paths import TimePath
from sam.wording import figure, listing

_LARGEST = 1.5
_WORDS = {
    "known": "known coefficients",
    "lower": "lower bounds",
    "upper": "upper bounds",
    "value_added": "shares of value added",
    "row_totals": "row totals",
    "column_totals": "column totals",
    "output": "outputs",
}


@dataclass(frozen=True)
class YearAssumptions:
    """NaN where nothing is stated. Totals are flows, at the `output`. See `TimePath.at` for `firmness`."""

    known: Floats
    firmness: Floats
    lower: Floats
    upper: Floats
    row_totals: Floats
    column_totals: Floats
    output: Floats

    @property
    def has_totals(self) -> bool:
        return not np.isnan(np.append(self.row_totals, self.column_totals)).all()


def cells_stated(data: Any, frame: TableForm, name: str) -> Floats:
    """A dict by cell or block, a table, or for a bound one number. A block's bound fills no empty cell."""
    A = frame.given.values
    values = np.full(A.shape, np.nan)
    if sparse.issparse(data):
        stored = sparse.coo_array(data)
        data = np.full(stored.shape, np.nan)
        data[stored.coords] = stored.data
    pickers = [
        Picker(labels, noun=noun) for labels, noun in zip(frame.labels, ("row", "column"), strict=True)
    ]
    entries = values_stated(oriented(data, frame.given.given, name), frame.labels, name)
    # The smaller block holds where two overlap.
    for block in sorted((Located.of(entry, *pickers) for entry in entries), key=lambda block: -block.size):
        rows, columns, stated = block.named_cells()
        values[rows, columns] = np.where(np.isinf(stated), np.nan, stated)
        if block.size > 1 and isinstance(value := block.entry.value, float):
            if name == "known" and value:
                raise SamError(
                    f"Argument known gives one coefficient for {block.size} cells. Name each by itself."
                )
            place = np.ix_(block.rows, block.columns)
            filled = (A[place].toarray() if sparse.issparse(A) else A[place]) != 0
            values[place] = np.where(
                filled | (value <= 0 if name == "lower" else value >= 0), value, values[place]
            )
    for i, j in np.argwhere(np.abs(values) > _LARGEST)[:1]:
        raise SamError(
            f"The {_WORDS[name]} include {figure(values[i, j])} for {frame.given.name(i, j)}. Give a "
            "coefficient: the flow divided by its column's output."
        )
    return values


def is_by_year(data: Any, *, vector: bool) -> bool:
    """A vector's labels may be numbers too, so there the values decide."""
    if isinstance(data, Mapping) and not hasattr(data, "data_vars"):
        nested = (not vector or isinstance(x, Mapping) or np.ndim(x) > 0 for x in data.values())
        return bool(data) and all(map(is_year, data)) and all(nested)
    return "year" in getattr(data, "dims", ()) or (vector and isinstance(data, pd.DataFrame))


class Assumptions:
    """Each argument holds for every year asked for, or is a dict of such by year."""

    def __init__(self, history: History, **given: Any) -> None:
        self._history, frame = history, history.frame
        tables = dict(zip(history.years, history.tables, strict=True))
        outputs = {when: table.output for when, table in tables.items() if table.output is not None}
        rows, columns = shape = history.tables[-1].A.shape

        def path(name: str, past: dict[float, Floats], size: tuple[int, ...], holds: bool) -> TimePath:
            data = given[name]
            dated = by_year(data, name).items() if is_by_year(data, vector=len(size) == 1) else [(None, data)]
            stated = {when: self._read(name, x) for when, x in dated if x is not None}
            return TimePath(
                {when: x for when, x in stated.items() if not np.isnan(x).all()}, past, size, holds
            )

        self._paths = {
            "known": path("known", {when: x.A for when, x in tables.items()}, shape, True),
            "lower": path("lower", {}, shape, True),
            "upper": path("upper", {}, shape, True),
            "value_added": path(
                "value_added", {when: 1 - x.A.sum(axis=0) for when, x in tables.items()}, (columns,), True
            ),
            "row_totals": path(
                "row_totals", {when: tables[when].A @ x for when, x in outputs.items()}, (rows,), False
            ),
            "column_totals": path(
                "column_totals",
                {when: tables[when].A.sum(axis=0) * x for when, x in outputs.items()},
                (columns,),
                False,
            ),
            "output": path("output", outputs, (columns,), False),
        }
        for shares in self._paths["value_added"].stated.values():
            if (wild := np.abs(shares) > 1).any():
                raise SamError(
                    f"The value added of {listing(map(show, frame.labels[1][wild]))} is not a share of "
                    "output. Give 0.4 for 40%."
                )

    def _read(self, name: str, data: Any) -> Floats:
        frame, axis = self._history.frame, int(name != "row_totals")
        if name in ("known", "lower", "upper"):
            return cells_stated(data, frame, name)
        if name == "output":
            return frame.output(data, "outputs")
        return some_totals(data, frame.labels[axis], _WORDS[name], ("rows", "columns")[axis])

    def in_year(self, year: float) -> YearAssumptions:
        history, labels = self._history, self._history.frame.labels
        known, firmness = self._paths["known"].at(year)
        lower, upper, shares, rows, columns = (self._paths[name].at(year)[0] for name in list(_WORDS)[1:-1])
        for name in ("row_totals", "column_totals"):
            own = self._paths[name]
            if not own.tables and own.dated and history.years[-1] < year < min(own.dated):
                raise SamError(
                    f"For {year}, the {_WORDS[name]} run from those of {history.years[-1]}, which need that "
                    "year's outputs. Add them to the outputs."
                )
        output = np.where(history.tables[-1].weights > 0, history.tables[-1].weights, 1.0)
        if not np.isnan(np.append(rows, columns)).all():
            output = self._paths["output"].at(year)[0]
            if np.isnan(output).any():
                output = self._paths["output"].tables.get(year, output)
            if np.isnan(output).any():
                raise SamError(
                    f"Totals for {year} need that year's outputs. Give them as output={{{year}: ...}}."
                )
        if (twice := ~np.isnan(shares) & (~np.isnan(columns) | (output == 0))).any():
            raise SamError(
                f"For {year}, {listing(map(show, labels[1][twice]))} has a share of value added, and also a "
                "column total or no output. Keep one."
            )
        for i, j in np.argwhere((lower > upper) | (known < lower) | (known > upper))[:1]:
            limits = {"exactly": known[i, j], "at least": lower[i, j], "at most": upper[i, j]}
            said = " and ".join(f"{word} {figure(x)}" for word, x in limits.items() if not np.isnan(x))
            raise InfeasibleError(
                f"For {year}, {history.frame.given.name(i, j)} can't be {said}. Change one."
            )
        columns = np.where(np.isnan(shares), columns, (1 - shares) * output)
        return YearAssumptions(known, firmness, lower, upper, rows, columns, output)

    def idle(self) -> Iterator[tuple[str, bool]]:
        """What has counted for nothing in the years asked for so far, and whether that is all of its kind."""
        for name, path in self._paths.items():
            if (years := path.idle()) and name == "output":
                yield (
                    f"The outputs stated for {listing(years)} were not needed, since they serve only totals.",
                    False,
                )
            elif years:
                which = f"Some {_WORDS[name]}" if path.used else f"The {_WORDS[name]}"
                yield (
                    f"{which} stated for {listing(years)} bear on no year asked for, and changed nothing.",
                    not path.used,
                )
