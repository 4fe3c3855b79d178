"""The sheets Assumptions and Scenarios, in which a line replaces, multiplies or adds to an assumption."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from sam.errors import ReadError
from sam.files.lists.entry_sheet import Cell
from sam.files.lists.headed_list import Form, ListLine
from sam.files.lists.variable_lines import VariableList, key_of
from sam.growth.cambridge.assumption_catalogue import ITEMS
from sam.growth.cambridge.assumptions import DEFAULT, Assumed, Statement, one_value
from sam.labels import loose_key

_AXES = {name: item.axes for name, item in ITEMS.items()}
_RESERVED = ("central", "baseyear")
_ASSUMPTIONS = Form("Assumptions", ("What", "For", "In", "Change", "Value"), ("What", "Value"))
_SCENARIOS = Form("Scenarios", ("Scenario", *_ASSUMPTIONS.headings), ("Scenario", "What", "Change", "Value"))


@dataclass(frozen=True)
class AssumptionList(VariableList):
    """`table` reads a sheet that a line names as the value of a whole table."""

    table: Callable[[str, str, str], Statement | None]
    catalogue = _AXES
    unknown = "is nothing that can be assumed{}. The manual's page on growth lists them."

    def assumptions(self) -> tuple[Statement, ...]:
        """A line with no value says nothing. Its labels are checked, in case the value is among them."""
        found = []
        for line in self._lines(_ASSUMPTIONS):
            if line.text("Value"):
                found.append(self._statement(line))
            elif line.text("What") and (strays := self._numbers_beside(line)):
                raise self.page.fault(
                    strays[0], "a number stands here, and none under Value. Move it there, or delete it."
                )
            elif line.has("For", "In"):
                self._chosen(self._name(line), line)
        return _ordered(found)

    def scenarios(self) -> dict[str, tuple[Statement, ...]]:
        """A line with no name goes on with the scenario above it."""
        found: dict[str, list[Statement]] = {}
        spellings, name = dict[str, str](), ""
        for line in self._lines(_SCENARIOS):
            name = line.text("Scenario") or name
            if not name or key_of(name) in _RESERVED:
                raise line.fault("Scenario", "give the scenario a name, other than central or base year.")
            line.require("Change", "Value")
            found.setdefault(spellings.setdefault(loose_key(name), name), []).append(self._statement(line))
        return {name: _ordered(statements) for name, statements in found.items()}

    def _numbers_beside(self, line: ListLine) -> list[Cell]:
        cells = ((line.row, k) for k in self.page.filled(line.row))
        return [at for at in cells if at not in line.cells.values() and self.page.is_number(at)]

    def _statement(self, line: ListLine) -> Statement:
        page, name = self.page, self._name(line)
        change, at = self._change(line), line.cells["Value"]
        chosen, kind, place = self._chosen(name, line), ITEMS[name].kind, page.place(at)
        if kind.words or key_of(page.text(at)) == DEFAULT:
            return one_value(name, change, chosen, key_of(page.text(at)), place)
        if chosen.ndim == 2 and not page.is_number(at) and (whole := self.table(name, change, page.text(at))):
            return replace(whole, chosen=chosen)
        statement = one_value(name, change, chosen, self._number(at, change, kind), place)
        if change == "replace":
            Assumed(self.axes, (statement,)).values(name)
        return statement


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
