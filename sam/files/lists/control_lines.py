"""The sheets Controls and History, which only the year-by-year model uses."""

from dataclasses import dataclass

import numpy as np

from sam.dynamics.controls import Control, Throughout
from sam.dynamics.multisector.model_variables import VARIABLES
from sam.errors import ReadError
from sam.files.lists.entry_sheet import Cell
from sam.files.lists.headed_list import Form, ListLine
from sam.files.lists.variable_lines import VariableList, key_of
from sam.labels import loose_key
from sam.numerics.arrays import Floats

_CENTRAL = "central"
_AXES = {name: x.axes for name, x in VARIABLES.items() if name != "sam"}
_UNKNOWN = ("", "na", "n/a", "..", "...", "?")
_CONTROLS = Form(
    "Controls",
    ("Scenario", "What", "For", "In", "From", "To", "Change", "Value"),
    ("What", "Change", "Value"),
)
_HISTORY = Form("History", ("What", "For", "In"), ("What",), dated=True)


@dataclass(frozen=True)
class ControlList(VariableList):
    """`first` is the first year that is simulated."""

    first: int
    catalogue = _AXES
    unknown = "is no variable of the model{}. The manual's page on simulation lists them."

    def controls(self, others: list[str]) -> tuple[tuple[Control, ...], dict[str, tuple[Control, ...]]]:
        """Those for every case, and those of each scenario, which may be one of the `others`.

        A line with no name goes on with the scenario above it.
        """
        found: dict[str, list[Control]] = {_CENTRAL: []}
        spellings, name = {loose_key(x): x for x in (*others, _CENTRAL)}, _CENTRAL
        seen: dict[tuple[object, ...], Cell] = {}
        for line in self._lines(_CONTROLS):
            name = line.text("Scenario") or name
            if key_of(name) == "baseyear":
                raise line.fault("Scenario", "no scenario changes the base year. Give it another name.")
            name = spellings.setdefault(loose_key(name), name)
            control, span = self._control(line)
            key = (name, control.name, control.change, span.setting[0].tobytes(), span.first, span.last)
            if (twin := seen.setdefault(key, line.cells["Value"])) != line.cells["Value"]:
                raise line.fault(
                    "Value", f"{self.page.grid.address(*twin)} makes the same change. Keep one of them."
                )
            found.setdefault(name, []).append(control)
        ordered = {name: tuple(sorted(x, key=_precedence)) for name, x in found.items()}
        return ordered.pop(_CENTRAL), ordered

    def _control(self, line: ListLine) -> tuple[Control, Throughout]:
        line.require("Change", "Value")
        name, change, at = self._name(line), self._change(line), line.cells["Value"]
        chosen, variable = self._chosen(name, line), VARIABLES[name]
        value = self._number(at, change, variable.kind)
        if variable.is_amount and change != "multiply" and value and chosen.sum() > 1:
            raise self.page.fault(
                at,
                "one amount is given for several labels. Give each its own line, or multiply them all by a "
                "factor.",
            )
        first, last = (
            self._year(line.cells[x]) if line.text(x) else rest
            for x, rest in (("From", -np.inf), ("To", np.inf))
        )
        if last < max(first, self.first) or -np.inf < first < self.first:
            raise line.fault(
                "To" if last < max(first, self.first) else "From",
                f"give years from {self.first}, the first after the base year, with From no later than To.",
            )
        span = Throughout((chosen, np.full(chosen.shape, value)), first, last)
        return Control(name, change, self.page.place(at), schedule=span), span

    def _year(self, at: Cell) -> int:
        year = self.page.amount(at, "Enter a year.")
        if year != round(year) or not 0 <= year <= 9999:
            raise self.page.fault(at, f"{self.page.text(at)!r} is no year. Enter one, such as 2030.")
        return round(year)

    def history(self) -> dict[str, dict[int, Floats]]:
        """A line for each series, and a column for each year. An empty cell is a figure that is missing."""
        page, found = self.page, dict[str, dict[int, Floats]]()
        lines, seen = self._lines(_HISTORY), dict[tuple[str, int], int]()
        for line in lines:
            name, row = self._name(line), line.row
            chosen = self._chosen(name, line)
            if chosen.sum() != 1:
                raise line.fault(
                    "What", f"name one {' and one '.join(_AXES[name])} on each line, under For and In."
                )
            if (twin := seen.setdefault((name, int(chosen.argmax())), row)) != row:
                raise line.fault("What", f"row {page.grid.rows[twin] + 1} has the same series. Keep one.")
            for year, at in line.cells.items():
                if year.isdecimal() and loose_key(page.text(at)) not in _UNKNOWN:
                    path = found.setdefault(name, {})
                    values = path.setdefault(int(year), np.full(chosen.shape, np.nan))
                    values[chosen] = self._number(at, "replace", VARIABLES[name].kind)
        if lines and not found:
            raise ReadError(
                f"{page.grid.where} has no figures under any year. Enter them, or delete the sheet."
            )
        return found


def _precedence(control: Control) -> tuple[float, ...]:
    """Values are replaced first, so that a narrower line overrides a wider one wherever it stands."""
    span = control.schedule
    assert isinstance(span, Throughout)
    return (0, -span.setting[0].sum(), span.first, -span.last) if control.change == "replace" else (1,)
