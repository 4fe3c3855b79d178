"""Read a growth model from one workbook of plainly named sheets."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.economy import rebuilt
from sam.accounts.roles import AUTO, require_mapping
from sam.accounts.selection import Picker
from sam.accounts.source import Source
from sam.accounts.supply_use import SupplyUse
from sam.balancing.balance import balance as balanced
from sam.dynamics.multisector.ready_model import Sheets
from sam.errors import ReadError, SamError, SamWarning
from sam.files.detect.decimal_mark import require_mark
from sam.files.formats import sheet_names
from sam.files.lists.assumption_lines import AssumptionList
from sam.files.lists.control_lines import ControlList
from sam.files.lists.entry_sheet import EntrySheet, entry_sheets
from sam.files.lists.figure_lists import read_employment
from sam.files.read.input_output_tables import read_supply_use
from sam.files.read.model.model_tables import AxisLabels, read_block, read_capital, side_of
from sam.files.read.model.saved import is_ours, plain_table, saved_tables
from sam.growth.cambridge.assumption_catalogue import ITEMS
from sam.growth.cambridge.assumptions import Assumed, Statement, one_value, stated
from sam.growth.cambridge.base_year import Base, calibrate
from sam.growth.cambridge.growth_model import GrowthModel, assembled
from sam.growth.demand_system import DemandSystem
from sam.labels import loose_key, suggest
from sam.type_aliases import DecimalMark, FilePath, RoleChoice
from sam.wording import listing

_NEEDED = ("Use", "Make", "Assumptions")
_SHEETS = (
    *(*_NEEDED, "Capital", "Supply", "Roles", "Scenarios", "Consumption", "Demand system", "Working stocks"),
    *("Employment", "Skills", "Coefficients", "Controls", "History", "Accounts", "About"),
)
_RATES = {"growth", "gdp_growth"}
_TASTES = ("shares", "committed", "shares trend", "committed trend")


def read_model(
    path: FilePath, *, roles: RoleChoice = None, balance: bool = False, decimal: DecimalMark | None = None
) -> GrowthModel:
    """Read a growth model from its workbook.

    It needs the sheets Use, Make (or Supply) and Assumptions. It may have Roles, Capital, Scenarios,
    Consumption, Demand system, Working stocks, Employment, Skills, Coefficients, Controls and History.
    Without a sheet Capital, the stocks are estimated, and roles that are not given are recognised.

    Parameters
    ----------
    path : str or path
        The workbook. `sam example growth` writes one to start from.
    roles : "auto" or dict, optional
        As for `SupplyUse`, beside or in place of those on the sheet Roles.
    balance : bool, default False
        Whether to balance the make and use tables first, by cross-entropy.
    decimal : {".", ","}, optional
        The decimal mark of numbers stored as text.

    Returns
    -------
    GrowthModel
        For `grow`, `transition` and `multisector_model`.

    Examples
    --------
    >>> model = sam.read_model("growth.xlsx")
    >>> list(model.scenarios)
    ['faster', 'dear imports', 'more capital']
    """
    return read_workbook(Path(path), roles, balance, decimal, {})


def is_model(path: Path) -> bool:
    """Whether the file is meant for a model's workbook, even if it lacks a sheet."""
    names = {loose_key(name) for name in sheet_names(path)}
    return (
        len(names & {"use", "make", "supply"}) > 0
        and len(names & {"assumptions", "capital", "scenarios"}) > 0
    )


def read_workbook(
    path: Path, roles: Any, balance: bool, decimal: DecimalMark | None, flags: Mapping[str, tuple[float, str]]
) -> GrowthModel:
    """`flags` has assumptions that override the workbook's, each with its flag."""
    require_mark(decimal)
    book = _Workbook(path, decimal)
    if book.ours or not book.sheet("Capital"):
        roles = {**require_mapping(roles), AUTO: True}
    use, make = book.sheet("Use") or "", book.sheet("Make") or book.sheet("Supply") or ""
    tables: Any = (book.ours and saved_tables(path, use, make, roles)) or read_supply_use(
        path, path, sheet=use, make_sheet=make, roles=roles, decimal=decimal
    )
    notes = []
    if balance:
        result = balanced(tables)
        tables, notes = result.table, [result.summary]
    given = book.blocks(tables)
    try:
        base = calibrate(tables, **given)
    except SamError as error:
        raise type(error)(f"{book.path.name}: {error}") from None
    statements = book.entries("Assumptions", base).assumptions()
    replaced = {*flags, *(_RATES if _RATES & flags.keys() else ())}
    statements = (*(x for x in statements if x.name not in replaced), *flagged(flags))
    if not any(x.name in _RATES and x.change == "replace" for x in statements):
        raise ReadError(
            f"{book.path.name}, sheet {book.sheet('Assumptions')!r} gives no growth. Add a line for it, "
            "such as 3%."
        )
    scenarios = book.entries("Scenarios", base).scenarios() if book.sheet("Scenarios") else {}
    if "Coefficients" not in book.used and (
        whole := book.table(base, "coefficients", "replace", "Coefficients")
    ):
        statements = (whole, *statements)
    system = book.demand_system(base, Assumed(base.axes, statements))
    dynamics = book.dynamics(base, Assumed(base.axes, statements), list(scenarios))
    notes += book.unread()
    tables = rebuilt(base.tables, sources=(*tables.sources, *book.sources))
    return assembled(
        replace(base, tables=tables, notes=(*notes, *base.notes)), statements, system, scenarios, dynamics
    )


def flagged(flags: Mapping[str, tuple[float, str]]) -> tuple[Statement, ...]:
    return tuple(one_value(name, "replace", np.array(True), *given) for name, given in flags.items())


def _near(name: str, sheets: list[str]) -> str:
    holding = (f" (did you mean {x!r}?)" for x in sheets if loose_key(name) in loose_key(x))
    return suggest(name, sheets) or next(holding, "")


class _Workbook:
    def __init__(self, path: Path, decimal: DecimalMark | None) -> None:
        self.path, self._decimal, self.sources, self.used = path, decimal, list[Source](), set[str]()
        self._names = {loose_key(name): name for name in sheet_names(path)}
        self.ours = is_ours(path)
        others = [x for x in self._names.values() if loose_key(x) not in map(loose_key, _SHEETS)]
        for name in (x for x in _NEEDED if not self.sheet(x) and not (x == "Make" and self.sheet("Supply"))):
            raise ReadError(
                f"{path.name} has no sheet {name!r}{suggest(name, others)}. A growth model is a workbook "
                f"with the sheets {listing(_NEEDED)}. For one to start from, run: sam example growth"
            )

        # Capital is estimated if it is left out, but not if its sheet is misnamed.
        if not self.sheet("Capital") and (near := _near("Capital", others)):
            raise ReadError(
                f"{path.name} has no sheet 'Capital'{near}. Give the stocks' sheet that "
                "name; or to have them estimated, give the sheet a name that is not like it."
            )

    def sheet(self, name: str) -> str | None:
        return self._names.get(loose_key(name))

    def _block(self, name: str, rows: AxisLabels, columns: AxisLabels) -> pd.DataFrame | None:
        if (sheet := self.sheet(name)) is None:
            return None
        table, source = read_block(self.path, sheet, self._decimal, rows, columns)
        self.sources.append(source)
        return table

    def blocks(self, tables: SupplyUse) -> dict[str, Any]:
        side, goods, capital = partial(side_of, tables), tables.commodities, None
        industries = side("industry", tables.industries, whole=True)
        if sheet := self.sheet("Capital"):
            plain = plain_table(self.path, sheet) if self.ours else None
            if (
                plain
                and plain[0].columns.equals(tables.industries)
                and set(plain[0].index) <= {*goods, *tables.final_demand, "capital"}
            ):
                capital, source, _ = plain
            else:
                capital, source = read_capital(self.path, sheet, self._decimal, tables)
            self.sources.append(source)
        jobs = self.sheet("Employment")
        return {
            "capital": capital,
            "consumption_flows": self._block(
                "Consumption",
                side("commodity or primary input", goods, tables.primary_inputs.index),
                (None, "category", False),
            ),
            "working_stocks": self._block("Working stocks", side("commodity", goods), industries),
            "employment": read_employment(self.path, jobs, industries[0], self._decimal, None)
            if jobs and industries[0]
            else None,
            "skills": self._block("Skills", (None, "skill", False), industries),
        }

    def _page(self, name: str) -> EntrySheet:
        return entry_sheets(self.path, self.sheet(name), self._decimal, None)[0]

    def entries(self, name: str, base: Base) -> AssumptionList:
        return AssumptionList(
            self._page(name), base.axes, base.descriptions, lambda *line: self.table(base, *line)
        )

    def dynamics(self, base: Base, assumed: Assumed, scenarios: list[str]) -> Sheets:
        def lines(name: str) -> ControlList:
            return ControlList(
                self._page(name), base.axes, base.descriptions, int(assumed.number("base_year", 0)) + 1
            )

        controls = lines("Controls").controls(scenarios) if self.sheet("Controls") else ((), {})
        return Sheets(*controls, lines("History").history() if self.sheet("History") else {})

    def table(self, base: Base, name: str, change: str, sheet: str) -> Statement | None:
        """A whole table of coefficients, if there is such a sheet."""
        rows, columns = ((Picker(base.axes[x], aliases=base.descriptions), x, True) for x in ITEMS[name].axes)
        if (table := self._block(sheet, rows, columns)) is None:
            return None
        self.used |= {x for x in (*self._names.values(), *_SHEETS) if loose_key(x) == loose_key(sheet)}
        return replace(stated(name, change, table, base.axes), place=str(self.sources[-1]))

    def demand_system(self, base: Base, assumed: Assumed) -> DemandSystem | None:
        rows: AxisLabels = Picker(base.axes["category"]), "category", True
        names = Picker(pd.Index(_TASTES), aliases={x: x.replace(" ", "_") for x in _TASTES})
        if (table := self._block("Demand system", rows, (names, "parameter", False))) is None:
            return None
        where, year = self.sources[-1].where, assumed.number("base_year", 0.0)
        if not set(_TASTES[:2]) <= set(table.columns):
            raise ReadError(f"{where} needs the columns shares and committed. Their trends are optional.")
        table = table.reindex(columns=_TASTES, fill_value=0.0)
        b, c, db, dc = (table[name] for name in _TASTES)
        # Printed shares miss their sums by a little.
        if abs(b.sum() - 1) < 0.005 and abs(db.sum()) < 0.02 * db.abs().sum() + 1e-12:
            b, db = b / b.sum(), db - db.sum() * db.abs() / (db.abs().sum() or 1)
        try:
            return DemandSystem(b, c, shares_trend=db, committed_trend=dc, year=year)
        except SamError as error:
            raise ReadError(f"{where}: {error}") from None

    def unread(self) -> list[str]:
        known = {loose_key(x) for x in (*_SHEETS, *self.used)}
        others = [name for key, name in self._names.items() if key not in known]
        absent = [x for x in _SHEETS if not self.sheet(x)]
        for name in others:
            near = suggest(name, absent) or next(
                (f" (did you mean {x!r}?)" for x in absent if loose_key(x) in loose_key(name)), ""
            )
            if near:
                warnings.warn(
                    f"Sheet {name!r} was not read{near}. Rename it if it belongs to the model.",
                    SamWarning,
                    stacklevel=3,
                )
        return [f"These sheets were not read: {listing(map(repr, others))}."] * bool(others)
