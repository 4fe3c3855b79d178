"""A sheet of lines under headings, each of which names a variable and some of its labels."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sam.accounts.selection import Picker
from sam.errors import ReadError
from sam.files.lists.entry_sheet import Cell, EntrySheet
from sam.growth.cambridge.assumption_catalogue import Kind
from sam.growth.cambridge.assumptions import CHANGES, Axes, shape_along
from sam.labels import loose_key, suggest
from sam.numerics.arrays import Flags
from sam.wording import listing

_REMARKS = ("note", "notes", "comment", "comments", "source", "meaning", "description")


def key_of(text: str) -> str:
    return loose_key(text.replace("_", " ").replace("-", " ")).replace("labor", "labour")


@dataclass(frozen=True)
class Lines:
    """The `catalogue` gives the axes of each name. `unknown` is said of any other."""

    page: EntrySheet
    axes: Axes
    aliases: dict[str, str]
    catalogue: ClassVar[Mapping[str, tuple[str, ...]]]
    headings: ClassVar[tuple[str, ...]]
    unknown: ClassVar[str]

    def _text(self, cells: dict[str, Cell], heading: str) -> str:
        return self.page.text(cells[heading]) if heading in cells else ""

    def _lines(
        self, needed: tuple[str, ...], headings: tuple[str, ...] = (), *, dated: bool = False
    ) -> Iterator[dict[str, Cell]]:
        """In a `dated` sheet, years are headings too."""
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
        allowed = {loose_key(x): x for x in headings or self.headings}
        years = {x: x for k in page.filled(header) if dated and (x := grid.key(header, k)).isdecimal()}
        allowed |= years
        columns: dict[str, int] = {}
        for k in page.filled(header):
            if (heading := allowed.get(grid.key(header, k))) and columns.setdefault(heading, k) != k:
                raise page.fault((header, k), f"the heading {heading} stands twice. Keep one.")
        rows = [row for row in range(header + 1, len(grid.rows)) if self._is_entry(row, columns)]
        page.settle_mark((row, columns[x]) for row in rows for x in (years if dated else ["Value"]))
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
        return (
            filled[0] == columns.get("Value")
            or self.page.is_number((row, filled[0]))
            or self._find(text) is not None
        )

    def _name(self, cells: dict[str, Cell]) -> str:
        page, text = self.page, self._text(cells, "What")
        if (name := self._find(text)) is None:
            hint = suggest(text, [name.replace("_", " ") for name in self.catalogue])
            raise page.fault(cells["What"], f"{text!r} {self.unknown.format(hint)}")
        return name

    def _find(self, text: str) -> str | None:
        return next((name for name in self.catalogue if key_of(name) == key_of(text)), None)

    def _require(self, cells: dict[str, Cell], *headings: str) -> None:
        for heading in (x for x in headings if not self._text(cells, x)):
            raise self.page.fault(
                cells[heading], f"the {heading.lower()} is missing. Enter it, or delete the line."
            )

    def _change(self, cells: dict[str, Cell]) -> str:
        if (change := key_of(self._text(cells, "Change")) or "replace") not in CHANGES:
            raise self.page.fault(
                cells["Change"], f"{self._text(cells, 'Change')!r} is no change. Use {listing(CHANGES)}."
            )
        return change

    def _number(self, at: Cell, change: str, kind: Kind) -> float:
        if change == "multiply":
            return self.page.amount(at, "Enter the factor: 1.1 for a tenth more.")
        remedy = "For a share more, multiply: 1.05 for 5%." if change == "add" else kind.remedy
        return self.page.figure(at)[0] if kind.share else self.page.amount(at, remedy)

    def _chosen(self, name: str, cells: dict[str, Cell]) -> Flags:
        own, picked = self.catalogue[name], []
        shape = shape_along(name, own, self.axes, self.page.place(cells["What"]))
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
