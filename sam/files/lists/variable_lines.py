"""A sheet of lines under headings, each of which names a variable and some of its labels."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sam.accounts.selection import Picker
from sam.files.lists.entry_sheet import Cell, EntrySheet
from sam.files.lists.headed_list import Form, ListLine, read_lines
from sam.growth.cambridge.assumption_catalogue import Domain
from sam.growth.cambridge.assumptions import CHANGES, Axes, shape_along
from sam.labels import loose_key, suggest
from sam.numerics.arrays import Flags
from sam.wording import listing


def key_of(text: str) -> str:
    return loose_key(text.replace("_", " ").replace("-", " ")).replace("labor", "labour").rstrip(".")


@dataclass(frozen=True)
class VariableList:
    """The `catalogue` gives the axes of each name. `unknown` is said of any other."""

    page: EntrySheet
    axes: Axes
    aliases: dict[str, str]
    catalogue: ClassVar[Mapping[str, tuple[str, ...]]]
    unknown: ClassVar[str]

    def _lines(self, form: Form) -> list[ListLine]:
        return read_lines(self.page, form, self._is_entry)

    def _is_entry(self, line: ListLine) -> bool:
        """A line with one text alone is a title or a remark, unless it starts a scenario or is half done."""
        page, row, filled = self.page, line.row, line.filled
        if len(filled) != 1:
            return bool(filled) or any(page.is_number((row, k)) for k in page.filled(row))
        text, at = line.text(filled[0]), line.cells[filled[0]]
        if filled == ["Scenario"]:
            below = row + 1 < len(page.grid.rows) and not page.text((row + 1, at[1]))
            return below and bool(page.text((row + 1, line.cells["What"][1])))
        return filled == ["Value"] or page.is_number(at) or self._find(text) is not None

    def _name(self, line: ListLine) -> str:
        text = line.text("What")
        if (name := self._find(text)) is None:
            hint = suggest(text, [name.replace("_", " ") for name in self.catalogue])
            raise line.fault("What", f"{text!r} {self.unknown.format(hint)}")
        return name

    def _find(self, text: str) -> str | None:
        return next((name for name in self.catalogue if key_of(name) == key_of(text)), None)

    def _change(self, line: ListLine) -> str:
        if (change := key_of(line.text("Change")) or "replace") not in CHANGES:
            raise line.fault("Change", f"{line.text('Change')!r} is no change. Use {listing(CHANGES)}.")
        return change

    def _number(self, at: Cell, change: str, kind: Domain) -> float:
        if change == "multiply":
            return self.page.amount(at, "Enter the factor: 1.1 for a tenth more.")
        remedy = "For a share more, multiply: 1.05 for 5%." if change == "add" else kind.remedy
        return self.page.figure(at)[0] if kind.share else self.page.amount(at, remedy)

    def _chosen(self, name: str, line: ListLine) -> Flags:
        own, picked = self.catalogue[name], []
        shape = shape_along(name, own, self.axes, line.place("What"))
        for k, heading in enumerate(("For", "In")):
            if k >= len(own) and line.text(heading):
                takes = (
                    f"one label, a {own[0]}, under For" if own else "no label: it is for the whole economy"
                )
                raise line.fault(heading, f"{name.replace('_', ' ')} takes {takes}. Empty this cell.")
            if k < len(own):
                names, text = Picker(self.axes[own[k]], aliases=self.aliases, noun=own[k]), line.text(heading)
                if (
                    len(own) == 2
                    and names.find(text) is None
                    and Picker(self.axes[own[1 - k]]).find(text) is not None
                ):
                    raise line.fault(heading, f"put the {own[0]} under For, and the {own[1]} under In.")
                picked.append(names.pick(line.name(heading) if line.text(heading) else ..., ""))
        chosen = np.zeros(shape, dtype=bool)
        chosen[np.ix_(*picked)] = True
        return chosen
