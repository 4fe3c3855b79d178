"""What a modeller does to a variable: replace it, multiply it or add to it, for some labels and years."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from sam.dynamics.variable_labels import YEAR, Layout, by_year, is_year
from sam.errors import SamError
from sam.numerics.arrays import Flags, Floats

Setting = tuple[Flags, Floats]
Schedule = Callable[[int], Setting | None]


@dataclass(frozen=True)
class Throughout:
    """One setting for a span of years."""

    setting: Setting
    first: float = -np.inf
    last: float = np.inf

    def __call__(self, year: int) -> Setting | None:
        return self.setting if self.first <= year <= self.last else None


@dataclass(frozen=True, eq=False)
class Control:
    """Its `data` is matched with the variable's labels once they are known, unless it has a `schedule`.

    `place` starts any message about it.
    """

    name: str
    change: str
    place: str
    data: Any = None
    years: tuple[int, ...] | None = None
    schedule: Schedule | None = field(default=None, repr=False)

    def scheduled(self, layout: Layout) -> Schedule:
        if self.schedule is not None:
            return self.schedule
        if not is_path(self.data, layout):
            setting = self._setting(self.data, layout, self.place)
            return Throughout(setting) if self.years is None else dict.fromkeys(self.years, setting).get
        path = by_year(self.data, self.place)
        if missing := [year for year in self.years or () if year not in path]:
            raise SamError(f"{self.place} has nothing for {missing[0]}. Give it, or leave years= out.")
        return {x: self._setting(path[x], layout, f"{self.place}, in {x},") for x in self.years or path}.get

    def _setting(self, data: Any, layout: Layout, what: str) -> Setting:
        chosen, values = layout.take_some(data, what)
        if not np.isfinite(values).all():
            name = layout.name(self.name, int(np.argmin(np.isfinite(values))))
            raise SamError(f"{what} has no number for {name}. Give one; to leave labels out, use a dict.")
        return chosen, values


def is_path(data: Any, layout: Layout) -> bool:
    """Whether this is by year, rather than one year's value."""
    if hasattr(data, "dims"):
        return YEAR in data.dims
    if isinstance(data, pd.Series | pd.DataFrame):
        return data.ndim == len(layout.dims) + 1 or (_are_years(data.index, layout) and data.ndim == 1)
    return isinstance(data, Mapping) and _are_years(data, layout)


def _are_years(keys: Any, layout: Layout) -> bool:
    labels = set(layout.labels[0]) if len(layout.labels) == 1 else set()
    return len(keys) > 0 and all(is_year(key) and key not in labels for key in keys)


def applied(values: Floats, change: str, setting: Setting) -> Floats:
    chosen, given = setting
    new = given if change == "replace" else values * given if change == "multiply" else values + given
    return np.where(chosen, new, values)
