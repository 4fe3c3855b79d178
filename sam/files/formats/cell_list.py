"""Figures that are listed one by one, each under a value of every dimension."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sam.addresses import sheet_of
from sam.files.formats.grid import as_label
from sam.numerics.arrays import Flags, Ints

# How statistical offices write a figure that they have, but do not give.
WITHHELD = ":"


@dataclass(frozen=True, eq=False)
class Dimension:
    """`at` gives each line's place in `codes`, and in `labels`, which are empty where the file has none.

    An `attribute`, such as a flag, says something of a figure and never tells two figures apart.
    """

    name: str
    codes: Sequence[str]
    labels: Sequence[str]
    at: NDArray[np.integer]
    title: str = ""
    attribute: bool = False

    def take(self, lines: Ints | Flags) -> "Dimension":
        return replace(self, at=self.at[lines])

    @cached_property
    def used(self) -> Ints:
        """The places of the codes that some line has."""
        return np.flatnonzero(np.bincount(self.at, minlength=len(self.codes)))

    def describe(self, place: int) -> str:
        code, label = self.codes[place], self.labels[place]
        return f"{code} ({label})" if label and label != code else code or "blank"


def dimension_of(name: str, cells: Any) -> Dimension:
    """From a column of labels, of any type. Its codes are in the order in which they first appear."""
    at, distinct = pd.factorize(cells, use_na_sentinel=False)
    places, codes = pd.factorize(np.array([as_label(x) for x in distinct], dtype=object))
    return Dimension(name, list(codes), [""] * len(codes), places.astype(np.int32)[at])


def combined(dimensions: Sequence[Dimension], size: int) -> Ints:
    """Each line's place among the distinct combinations of these dimensions' values."""
    return pd.factorize(_numbered(dimensions, size)[0])[0]


def combinations_of(dimensions: Sequence[Dimension], size: int) -> int:
    """How many distinct combinations of their values the lines have."""
    places, most = _numbered(dimensions, size)
    if most > 32 * size:
        return len(pd.unique(places))
    seen = np.zeros(most, dtype=bool)
    seen[places] = True
    return int(np.count_nonzero(seen))


def _numbered(dimensions: Sequence[Dimension], size: int) -> tuple[Ints, int]:
    places, most = np.zeros(size, dtype=np.intp), 1
    for dimension in (x for x in dimensions if len(x.codes) > 1):
        if most * len(dimension.codes) > 2**62:
            places, most = pd.factorize(places)[0], size
        places *= len(dimension.codes)
        places += dimension.at
        most *= len(dimension.codes)
    return places, most


@dataclass(frozen=True, eq=False)
class CellList:
    """`values` has a column of numbers or texts for each code of `across`, or just one.

    `lines` are the rows of the file, if it has rows. A list is `declared` if its format or its headings
    leave no doubt that it is one, and `headed` if a heading at least says where its values are.
    """

    file: str
    sheet: str | None
    dimensions: Sequence[Dimension]
    values: Sequence[NDArray[Any]]
    across: Dimension | None = None
    lines: Ints | None = None
    captions: tuple[str, ...] = ()
    declared: bool = True
    separator: str | None = None
    warnings: tuple[str, ...] = ()
    headed: bool = True
    null_is_unknown: bool = False

    @property
    def where(self) -> str:
        return sheet_of(self.file, self.sheet)

    def take(self, lines: Ints | Flags) -> "CellList":
        return replace(
            self,
            dimensions=[dimension.take(lines) for dimension in self.dimensions],
            values=[column[lines] for column in self.values],
            lines=None if self.lines is None else self.lines[lines],
        )

    def melted(self, columns: Ints) -> "CellList":
        """These columns of values as one, under one more dimension."""
        if self.across is None:
            return self
        size, times = len(self.values[0]), len(columns)
        return replace(
            self,
            dimensions=[
                *(replace(x, at=np.tile(x.at, times)) for x in self.dimensions),
                replace(self.across, at=np.repeat(self.across.at[columns], size)),
            ],
            values=[np.concatenate([self.values[k] for k in columns])],
            across=None,
            lines=None if self.lines is None else np.tile(self.lines, times),
        )


@dataclass(frozen=True, eq=False)
class Records:
    """Columns under headings, of which it is not yet known whether they list cells."""

    file: str
    sheet: str | None
    headings: Sequence[str]
    columns: Sequence[Any]
    lines: Ints | None = None
    captions: tuple[str, ...] = ()
    separator: str | None = None
    warnings: tuple[str, ...] = ()
