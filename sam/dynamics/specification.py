"""All that a model consists of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from sam.dynamics.controls import Control
from sam.dynamics.equations import RESERVED, Block, Equation, is_hidden, ordered
from sam.dynamics.variable_labels import Layout
from sam.errors import LabelError, SamError
from sam.labels import suggest
from sam.numerics.arrays import Floats


class Guard:
    """What a ready model knows of its own variables. This one allows anything."""

    def admit(self, control: Control, layout: Layout | None) -> Mapping[str, Equation]:
        """Refuse a control that makes no sense, or give the equations that it calls for."""
        return {}

    def check(self, control: Control, year: int, layout: Layout, before: Floats, after: Floats) -> None:
        """Refuse the value to which controls have brought a variable."""

    def diagnostics(self, results: Any, diverged: list[int]) -> list[str]:
        return []


@dataclass(frozen=True)
class Settings:
    relaxation: float | None = None
    iterations: int = 500
    tolerance: float = 1e-12

    def __post_init__(self) -> None:
        for name, high, kind in (
            ("relaxation", 2, float),
            ("iterations", 1e9, int),
            ("tolerance", 1e-3, float),
        ):
            value = getattr(self, name)
            if (value is not None or name != "relaxation") and not (
                isinstance(value, int | kind) and 0 < value < high
            ):
                raise SamError(f"Argument {name} is {value!r}. Give a number above 0 and under {high:g}.")


@dataclass(frozen=True, eq=False)
class Specification:
    """`series` give a variable's value in a year, or None; `values` serve where they don't.

    A model with a `first` year is always solved from then, and knows all its variables in the years before.
    `earlier` is a year, and the model that held until then. `notes` are shown with the model, and `attrs` go
    on its results.
    """

    equations: dict[str, Equation] = field(default_factory=dict)
    values: dict[str, Floats] = field(default_factory=dict)
    series: dict[str, Callable[[int], Floats | None]] = field(default_factory=dict)
    layouts: dict[str, Layout] = field(default_factory=dict)
    axes: dict[str, pd.Index] = field(default_factory=dict)
    controls: tuple[Control, ...] = ()
    first: int | None = None
    guard: Guard = field(default_factory=Guard)
    earlier: "tuple[int, Specification] | None" = None
    settings: Settings = field(default_factory=Settings)
    notes: tuple[str, ...] = ()
    attrs: dict[str, str] = field(default_factory=dict)

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        for name, equation in self.equations.items():
            for x in equation.arguments:
                if (
                    x not in self.equations
                    and x not in self.layouts
                    and x not in (*RESERVED[:2], *equation.optional)
                ):
                    raise LabelError(
                        f"The equation for {name} takes {x!r}{suggest(x, self.names)}, which has no "
                        "equation, value or series. Give it one."
                    )
        return ordered(self.equations, self.layouts)

    @property
    def names(self) -> list[str]:
        return [x for x in dict.fromkeys((*self.equations, *self.layouts)) if not is_hidden(x)]

    def require(self, name: Any, where: str) -> None:
        if name not in self.names:
            raise LabelError(f"{where}: the model has no variable {name!r}{suggest(name, self.names)}.")

    def given(self, name: str, year: int) -> Floats | None:
        found = self.series[name](year) if name in self.series else None
        return self.values.get(name) if found is None else found
