"""The one reader of lists under headings.

A `Form` describes a kind of list, and `read_lines` reads it from a sheet. What a line means is left to the
module for that kind of list.
"""

import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sam.accounts.selection import Written
from sam.errors import ReadError, SamWarning
from sam.files.detect.total_words import says_only_total
from sam.files.formats.numbers import CellKind
from sam.files.lists.entry_sheet import Cell, EntrySheet
from sam.labels import loose_key, suggest
from sam.wording import listing

# What every heading of a column of remarks stands for.
NOTE = "Note"
_REMARK = re.compile(r"#.*|(note|remark|comment|source|description|meaning)s?:?")


@dataclass(frozen=True, eq=False)
class Form:
    """A kind of list. It needs its `required` headings, and may have the other `headings`, in any order.

    The columns of `figures` share one decimal mark. If it is `dated`, years are headings of figures too.
    If it is `strict`, a line has nothing under any other heading, remarks apart. A heading stands once,
    unless it is in `repeats`, which gives the index of the column to take: a code and a name may share a
    heading.
    """

    name: str
    headings: tuple[str, ...]
    required: tuple[str, ...]
    figures: tuple[str, ...] = ("Value",)
    dated: bool = False
    strict: bool = True
    repeats: Mapping[str, int] = field(default_factory=dict)

    def heading_of(self, text: str) -> str | None:
        """The heading that this text spells, or `NOTE`, or None."""
        key = loose_key(text)
        if self.dated and key.isdecimal():
            return key
        return self._by_key.get(key, NOTE if _REMARK.fullmatch(key) else None)

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {loose_key(heading): heading for heading in self.headings}


@dataclass(frozen=True)
class ListLine:
    """The cell under each heading. A heading that the sheet lacks counts as an empty cell."""

    page: EntrySheet
    cells: dict[str, Cell]
    # The line's other filled cells, apart from those in columns of remarks.
    strays: tuple[Cell, ...] = ()

    @property
    def row(self) -> int:
        return min(self.cells.values())[0]

    @property
    def filled(self) -> list[str]:
        """The headings that have something under them."""
        return [heading for heading, at in self.cells.items() if self.page.grid.label(*at)]

    def text(self, heading: str) -> str:
        return self.page.text(self.cells[heading]) if heading in self.cells else ""

    def has(self, *headings: str) -> bool:
        return any(map(self.text, headings))

    def name(self, heading: str) -> Written:
        return self.page.name(self.cells[heading])

    def place(self, heading: str) -> str:
        """The heading's cell, or failing that the line's first."""
        return self.page.place(self.cells.get(heading, min(self.cells.values())))

    def fault(self, heading: str, message: str) -> ReadError:
        return ReadError(f"{self.place(heading)}: {message}")

    def require(self, *headings: str) -> None:
        for heading in (x for x in headings if not self.text(x)):
            raise self.fault(heading, f"the {heading.lower()} is missing. Enter it, or delete the line.")


def find_header(page: EntrySheet, form: Form, within: int | None = None) -> int | None:
    """The first row that has all the required headings, if need be `within` so many rows of the top."""
    rows = range(len(page.grid.rows))[:within]
    return next((row for row in rows if {*_headings(page, row, form).values()} >= {*form.required}), None)


def read_lines(
    page: EntrySheet, form: Form, is_entry: Callable[[ListLine], bool], header: int | None = None
) -> list[ListLine]:
    """The lines below the headings. `is_entry` tells them from titles, remarks and empty rows."""
    grid = page.grid
    if not grid.kinds.size:
        return []
    if header is None and (header := find_header(page, form)) is None:
        raise ReadError(
            f"{grid.where} needs a row with the headings {listing(form.required)}. Add it, or rename the "
            "sheet."
        )
    headings = _headings(page, header, form)
    columns = _columns(page, header, form, headings)
    lines: list[ListLine] = []
    for row in range(header + 1, len(grid.rows)):
        strays = tuple((row, k) for k in page.filled(row) if headings.get(k) is None)
        line = ListLine(page, {heading: (row, k) for heading, k in columns.items()}, strays)
        if row == header + 1 and _holds_units(line, form):
            continue
        if is_entry(line) and not (row == len(grid.rows) - 1 and _is_total(line, lines, form)):
            page.require_width(row, header)
            lines.append(line)
    _check_strays(page, header, form, [at for line in lines for at in line.strays])
    page.settle_mark(
        at for line in lines for x, at in line.cells.items() if x in form.figures or x.isdecimal()
    )
    return lines


def _holds_units(line: ListLine, form: Form) -> bool:
    """Whether it names nothing, and has only dashes, or words over the columns of figures."""
    kinds = {x: line.page.grid.kinds[line.cells[x]] for x in line.filled}
    return not line.strays and all(
        kind == CellKind.ZERO_MARK
        or (x in form.figures and kind == CellKind.TEXT and not line.page.is_number(line.cells[x]))
        for x, kind in kinds.items()
    )


def _is_total(line: ListLine, above: list[ListLine], form: Form) -> bool:
    """Whether its one word is Total, and one of its figures is the sum of those above."""
    grid = line.page.grid
    words = [line.text(x) for x in line.filled if not line.page.is_number(line.cells[x])]
    if len(above) < 2 or len(words) != 1 or not says_only_total(words[0]):
        return False
    return any(
        np.isclose(values[line.cells[x]], np.nansum([values[other.cells[x]] for other in above]))
        for values in (grid.point, grid.comma)
        for x in line.filled
        if x in form.figures
    )


def _headings(page: EntrySheet, row: int, form: Form) -> dict[int, str | None]:
    """An error such as #REF! is no heading, though it starts like that of a remark."""
    grid = page.grid
    return {
        k: None if grid.kinds[row, k] == CellKind.ERROR else form.heading_of(grid.label(row, k))
        for k in page.filled(row)
    }


def _columns(page: EntrySheet, header: int, form: Form, headings: dict[int, str | None]) -> dict[str, int]:
    """The column under each of the form's headings."""
    columns = {}
    for heading in dict.fromkeys(x for x in headings.values() if x and x != NOTE):
        own = [k for k, x in headings.items() if x == heading]
        columns[heading] = own[form.repeats.get(heading, 0)]
        if len(own) > 1:
            twice = f"{page.place((header, own[1]))}: the heading {heading} stands twice."
            if heading not in form.repeats:
                raise ReadError(f"{twice} Keep one.")
            message = f"{twice} Only {page.grid.T.line_name(columns[heading])} was read. Keep one."
            warnings.warn(message, SamWarning, stacklevel=4)
    if missing := [x for x in form.required if x not in columns]:
        for k in (k for k, x in headings.items() if x is None):
            raise _unknown_heading(page, (header, k), form)
        raise ReadError(
            f"{page.grid.where}, {page.grid.line_name(header)}: a list of {form.name.lower()} needs a "
            f"column headed {' and '.join(map(repr, missing))}. Add it."
        )
    return columns


def _check_strays(page: EntrySheet, header: int, form: Form, strays: list[Cell]) -> None:
    """Where the form is not strict, only a number in a column with no heading is worth a warning."""
    for at in strays:
        headed = page.grid.label(header, at[1])
        if form.strict and headed:
            raise _unknown_heading(page, (header, at[1]), form)
        if form.strict or (not headed and page.is_number(at)):
            message = (
                f"{page.place(at)}: {page.grid.label(*at)!r} stands under none of the headings "
                f"{listing(form.headings, 12)}{', and was not read' * (not form.strict)}. Move it, or if it "
                "is a remark, head its column Note."
            )
            if form.strict:
                raise ReadError(message)
            warnings.warn(message, SamWarning, stacklevel=4)
            return


def _unknown_heading(page: EntrySheet, at: Cell, form: Form) -> ReadError:
    text = page.text(at)
    return page.fault(
        at,
        f"{text!r} is not a heading for {form.name.lower()}{suggest(text, form.headings)}. Use "
        f"{listing([*form.headings, *['years'] * form.dated], 12)}, or Note for a column of your own.",
    )
