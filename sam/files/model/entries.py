"""The lists of assumptions and scenarios, in which each line replaces, multiplies or adds to one
assumption.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from sam.accounts.selection import Picker
from sam.errors import ReadError
from sam.files.page import Cell, Page
from sam.growth.cambridge.assumptions import CHANGES, DEFAULT, Assumed, Axes, Statement, one_value, shape_of
from sam.growth.cambridge.catalogue import ITEMS
from sam.labels import loose_key, suggest
from sam.numerics.arrays import Flags
from sam.wording import listing

_HEADINGS = ("Scenario", "What", "For", "In", "Change", "Value")
_REMARKS = ("note", "notes", "comment", "comments", "source", "meaning", "description")
_RESERVED = ("central", "baseyear")


def _key(text: str) -> str:
    return loose_key(text.replace("_", " ").replace("-", " ")).replace("labor", "labour")


_NAMES = {_key(name): name for name in ITEMS}


@dataclass(frozen=True)
class Entries:
    """`table` reads a sheet that a line names as the value of a whole table."""

    page: Page
    axes: Axes
    aliases: dict[str, str]
    table: Callable[[str, str, str], Statement | None]

    def assumptions(self) -> tuple[Statement, ...]:
        """A line with no value says nothing, but its labels are checked, in case the value stands
        among them.
        """
        found = []
        for cells in self._lines(("What", "Value")):
            if self._text(cells, "Value"):
                found.append(self._statement(cells))
            elif self._text(cells, "What") and (strays := self._numbers_beside(cells)):
                raise self.page.fault(
                    strays[0], "a number stands here, and none under Value. Move it there, or delete it."
                )
            elif self._text(cells, "For") or self._text(cells, "In"):
                self._chosen(self._name(cells), cells)
        return _ordered(found)

    def scenarios(self) -> dict[str, tuple[Statement, ...]]:
        """A line with no name goes on with the scenario above it."""
        found: dict[str, list[Statement]] = {}
        spellings, name = dict[str, str](), ""
        for cells in self._lines(("Scenario", "What", "Change", "Value")):
            name = self._text(cells, "Scenario") or name
            if not name or _key(name) in _RESERVED:
                raise self.page.fault(
                    cells["Scenario"], "give the scenario a name, other than central or base year."
                )
            for heading in (x for x in ("Change", "Value") if not self._text(cells, x)):
                raise self.page.fault(
                    cells[heading], f"the {heading.lower()} is missing. Enter it, or delete the line."
                )
            found.setdefault(spellings.setdefault(loose_key(name), name), []).append(self._statement(cells))
        return {name: _ordered(statements) for name, statements in found.items()}

    def _numbers_beside(self, cells: dict[str, Cell]) -> list[Cell]:
        row = cells["Value"][0]
        return [
            at
            for k in self.page.filled(row)
            if (at := (row, k)) not in cells.values() and self.page.is_number(at)
        ]

    def _text(self, cells: dict[str, Cell], heading: str) -> str:
        return self.page.text(cells[heading]) if heading in cells else ""

    def _lines(self, needed: tuple[str, ...]) -> Iterator[dict[str, Cell]]:
        page, grid = self.page, self.page.grid
        if not grid.kinds.size:
            return
        headed = (
            row
            for row in range(len(grid.rows))
            if {grid.key(row, k) for k in page.filled(row)} >= set(map(loose_key, needed))
        )
        if (header := next(headed, None)) is None:
            raise ReadError(
                f"{grid.where} needs the headings {listing(needed)}; For and In say which labels are meant."
            )
        allowed = {loose_key(x): x for x in _HEADINGS if x != "Scenario" or x in needed}
        columns: dict[str, int] = {}
        for k in page.filled(header):
            if (heading := allowed.get(grid.key(header, k))) and columns.setdefault(heading, k) != k:
                raise page.fault((header, k), f"the heading {heading} stands twice. Keep one.")
        rows = [row for row in range(header + 1, len(grid.rows)) if self._is_entry(row, columns)]
        page.settle_mark((row, columns["Value"]) for row in rows)
        for row in rows:
            for k in page.filled(row):
                if k not in columns.values() and grid.key(header, k) not in _REMARKS:
                    raise page.fault(
                        (row, k),
                        f"{grid.label(row, k)!r} stands under none of the headings "
                        f"{listing(allowed.values())}. Move it, or if it is a remark, head its column Note.",
                    )
            yield {heading: (row, k) for heading, k in columns.items()}

    def _is_entry(self, row: int, columns: dict[str, int]) -> bool:
        """A line with nothing but one text is a title or a remark, unless it starts a scenario or
        is a slip.
        """
        filled = [k for k in self.page.filled(row) if k in columns.values()]
        if len(filled) != 1:
            return bool(filled) or any(self.page.is_number((row, k)) for k in self.page.filled(row))
        text = self.page.text((row, filled[0]))
        if filled[0] == columns.get("Scenario"):
            below = row + 1 < len(self.page.grid.rows) and not self.page.text((row + 1, filled[0]))
            return below and bool(self.page.text((row + 1, columns["What"])))
        return filled[0] == columns["Value"] or _key(text) in _NAMES

    def _name(self, cells: dict[str, Cell]) -> str:
        page, text = self.page, self._text(cells, "What")
        if (name := _NAMES.get(_key(text))) is None:
            hint = suggest(text, [name.replace("_", " ") for name in ITEMS])
            raise page.fault(
                cells["What"],
                f"{text!r} is nothing that can be assumed{hint}. The manual's page on growth lists them.",
            )
        return name

    def _statement(self, cells: dict[str, Cell]) -> Statement:
        page, name = self.page, self._name(cells)
        change, at = _key(self._text(cells, "Change")) or "replace", cells["Value"]
        if change not in CHANGES:
            raise page.fault(
                cells["Change"], f"{self._text(cells, 'Change')!r} is no change. Use {listing(CHANGES)}."
            )
        chosen, kind, place = self._chosen(name, cells), ITEMS[name].kind, page.place(at)
        if kind.words or _key(page.text(at)) == DEFAULT:
            return one_value(name, change, chosen, _key(page.text(at)), place)
        if chosen.ndim == 2 and not page.is_number(at) and (whole := self.table(name, change, page.text(at))):
            return replace(whole, chosen=chosen)
        if change == "multiply":
            value = page.amount(at, "Enter the factor: 1.1 for a tenth more.")
        else:
            remedy = "For a share more, multiply: 1.05 for 5%." if change == "add" else kind.remedy
            value = page.figure(at)[0] if kind.share else page.amount(at, remedy)
        statement = one_value(name, change, chosen, value, place)
        if change == "replace":
            Assumed(self.axes, (statement,)).values(name)
        return statement

    def _chosen(self, name: str, cells: dict[str, Cell]) -> Flags:
        shape, own, picked = shape_of(name, self.axes, self.page.place(cells["What"])), ITEMS[name].axes, []
        for k, heading in enumerate(("For", "In")):
            if k >= len(own) and self._text(cells, heading):
                takes = (
                    f"one label, a {own[0]}, under For" if own else "no label: it is for the whole economy"
                )
                raise self.page.fault(
                    cells[heading], f"{name.replace('_', ' ')} takes {takes}. Empty this cell."
                )
            if k < len(own):
                names, text = (
                    Picker(self.axes[own[k]], aliases=self.aliases, noun=own[k]),
                    self._text(cells, heading),
                )
                if (
                    len(own) == 2
                    and names.find(text) is None
                    and Picker(self.axes[own[1 - k]]).find(text) is not None
                ):
                    raise self.page.fault(
                        cells[heading], f"put the {own[0]} under For, and the {own[1]} under In."
                    )
                picked.append(
                    names.pick(self.page.name(cells[heading]) if self._text(cells, heading) else ..., "")
                )
        chosen = np.zeros(shape, dtype=bool)
        chosen[np.ix_(*picked)] = True
        return chosen


def _ordered(statements: list[Statement]) -> tuple[Statement, ...]:
    """Values are replaced first, so that a narrower line overrides a wider one wherever it stands."""
    seen: dict[tuple[str, str, bytes], Statement] = {}
    for x in statements:
        if (first := seen.setdefault((x.name, x.change, x.chosen.tobytes()), x)) is not x:
            raise ReadError(
                f"{x.place}: {first.place.rpartition(', ')[2]} gives the same {x.name.replace('_', ' ')}. "
                "Keep one of them."
            )
    return tuple(
        sorted(statements, key=lambda x: (x.change != "replace", -x.chosen.sum() * (x.change == "replace")))
    )
