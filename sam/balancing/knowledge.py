"""What the compiler of a SAM knows beyond its cells, whether it comes from Python or from a sheet."""

import math
import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, TypeAlias

from sam.accounts.operands import as_number, is_real, snapshot
from sam.display import as_html, plain_text
from sam.errors import SamError
from sam.labels import suggest
from sam.numerics.arrays import Floats
from sam.type_aliases import Selection
from sam.wording import count, figure, listing

# Words for a standard error, as shares of the figure.
GRADES = {"exact": 0.0, "good": 0.02, "fair": 0.1, "poor": 0.3, "guess": 1.0}
UNKNOWN = ("unknown", "?")


@dataclass(frozen=True)
class StandardError:
    """A standard error: an amount or, if `relative`, a share of the figure. It is infinite for an unknown."""

    size: float
    relative: bool = False
    # Given as one of `GRADES`.
    graded: bool = False

    @classmethod
    def of(cls, given: Any, what: str) -> "StandardError":
        """From a number, a text such as "5%", or a word of reliability."""
        word = given.strip().casefold() if isinstance(given, str) else ""
        if isinstance(given, StandardError):
            error = given
        elif word in GRADES:
            error = cls(GRADES[word], relative=True, graded=True)
        elif word in UNKNOWN:
            error = cls(math.inf)
        elif share := re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*%", word):
            error = cls(float(share[1]) / 100, relative=True)
        elif is_real(given) and not getattr(given, "ndim", 0) and not math.isnan(given):
            error = cls(float(given))
        else:
            raise SamError(
                f"{what}: {given!r} is not a standard error{suggest(word, [*GRADES, *UNKNOWN])}. Give an "
                f"amount, a percentage such as 5%, or one of these words: {listing([*GRADES, UNKNOWN[0]])}."
            )
        if error.size < 0:
            raise SamError(f"{what}: a standard error can't be negative. Take away the minus sign.")
        return error

    def amount(self, value: Any) -> Any:
        return self.size * abs(value) if self.relative else self.size


@dataclass(frozen=True, eq=False)
class Entry:
    """A `value` for each cell of a block, stated at `place`. In a table of values, NaN states nothing."""

    rows: Any
    columns: Any
    value: float | StandardError | Floats | None
    place: str


@dataclass(frozen=True)
class Total:
    account: Any
    value: float
    std: StandardError | None = None
    place: str | None = None


# A block (rows, columns), a list of blocks, or blocks and their weights.
Blocks: TypeAlias = tuple[Selection, Selection] | list[tuple[Any, Any]] | Mapping[tuple[Any, Any], float]


@dataclass(frozen=True, eq=False)
class Constraint:
    """A sum of cells that equals a value, or lies between two limits, for `balance`.

        sum(weight * cell) = equals
        lower <= sum(weight * cell) <= upper

    Parameters
    ----------
    name : str
        What messages and reports call it.
    cells : tuple, list or dict
        A block `(rows, columns)`, a list of blocks, or a dict of blocks and their weights. Rows and columns
        are each an account, a group, a list or tuple of those, a range "first:last", or a pattern such as
        `"hhd*"`; `"*"` is every account.
    equals : float, optional
        The value of the sum.
    lower, upper : float, optional
        Limits on the sum, instead of a value.
    of : tuple, list or dict, optional
        Other cells, given in the same way. The values are then shares of their sum.
    std : float or str, optional
        Makes the constraint soft. An amount, a percentage of the value such as "2%", or a word of
        reliability. For a share, 0.01 and "1%" both mean one percentage point.
    place : str, optional
        Where this was stated, to be quoted in messages.

    Attributes
    ----------
    name, cells, equals, lower, upper, of, std, place
        As given.

    Examples
    --------
    >>> table = sam.read_sam("island-sam.csv")
    >>> world = "rest of the world"
    >>> stated = [
    ...     sam.Constraint("Incomes", (["wages", "profits"], "farming:offices"), 1300, std="0.5%"),
    ...     sam.Constraint("Tax rate", ("income tax", "households"), 0.15, of=("*", "households")),
    ...     sam.Constraint("Deficit", {(world, "goods"): 1, ("goods", world): -1}, upper=100),
    ... ]
    >>> sam.balance(table, constraints=stated).constraints["after"].round(2).tolist()
    [1298.96, 0.15, 100.0]
    """

    name: str
    cells: Blocks
    equals: float | None = None
    _: KW_ONLY
    lower: float | None = None
    upper: float | None = None
    of: Blocks | None = None
    std: float | str | StandardError | None = None
    place: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise SamError(
                "A constraint's first argument is its name, as in Constraint('GDP', cells, value)."
            )
        for name in ("cells", "of"):
            object.__setattr__(self, name, snapshot(getattr(self, name)))
        for name in ("equals", "lower", "upper"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, as_number(value, f"{title_of(self)}: {name}"))
        if (self.equals is None) == (self.lower is None and self.upper is None):
            raise SamError(
                f"{title_of(self)} needs either a value that it equals or one or two limits, and not both."
            )
        if self.lower is not None and self.upper is not None and self.lower > self.upper:
            raise SamError(
                f"{title_of(self)} has a lower limit of {figure(self.lower)}, above its upper limit of "
                f"{figure(self.upper)}. Exchange them."
            )
        if self.std is not None:
            StandardError.of(self.std, title_of(self))

    def _repr_html_(self) -> str:
        given = {f.name: x for f in fields(self)[1:-1] if (x := getattr(self, f.name)) is not None}
        return as_html(title_of(self), notes=(f"{name}: {value}" for name, value in given.items()))


def title_of(constraint: Constraint) -> str:
    return f"Constraint {constraint.name!r}" + (f" ({constraint.place})" if constraint.place else "")


def terms_of(cells: Any, what: str) -> list[tuple[Any, Any, float]]:
    """The rows, columns and weight of each block in a constraint's sum."""
    blocks = cells if isinstance(cells, Mapping | list) else [cells]
    if not blocks:
        raise SamError(f"{what} names no cells. Give a block such as ('labour', 'activities').")
    return [
        (
            *as_block(block, what),
            as_number(blocks[block], f"{what}: a weight") if isinstance(blocks, Mapping) else 1.0,
        )
        for block in blocks
    ]


def as_block(block: Any, what: str) -> tuple[Any, Any]:
    if not isinstance(block, tuple) or len(block) != 2:
        raise SamError(f"{what}: {block!r} is not a cell or a block. Give a tuple (rows, columns).")
    return block


@dataclass(frozen=True, eq=False, repr=False)
class Knowledge:
    """Statements for `balance`, as `read_knowledge` finds them. Add two together to use both.

    `sources` names the sheets that they came from.
    """

    fixed: tuple[Entry, ...] = ()
    totals: tuple[Total, ...] = ()
    errors: tuple[Entry, ...] = ()
    lower: tuple[Entry, ...] = ()
    upper: tuple[Entry, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    groups: tuple[tuple[Any, str], ...] = ()
    sources: tuple[str, ...] = ()

    def __add__(self, other: "Knowledge") -> "Knowledge":
        return Knowledge(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))

    @property
    def summary(self) -> str:
        counts = {
            "fixed cell or block": len(self.fixed),
            "total": len(self.totals),
            "standard error": len({entry.place for entry in self.errors}),
            "bound": len(self.lower) + len(self.upper),
            "constraint": len(self.constraints),
            "group": len({group for _, group in self.groups}),
        }
        stated = (
            count(n, noun).replace("cell or blocks", "cells or blocks") for noun, n in counts.items() if n
        )
        return listing(stated) or "nothing"

    @plain_text
    def __repr__(self) -> str:
        return f"Knowledge: {self.summary}"

    def _repr_html_(self) -> str:
        return as_html(repr(self), notes=self.sources)
