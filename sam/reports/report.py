"""What there is to say of a result, whatever it is written as."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.economy import Economy
from sam.accounts.gdp import explain_roles, roles_as_text, roles_of
from sam.accounts.sam_table import SAM
from sam.accounts.source import Source
from sam.files.lists.side_sheets import REPORT_SHEETS
from sam.numerics.arrays import Floats
from sam.reports.formatting import decimals_for, heading

PERCENT, INDEX, WHOLE = "0.00%", "0.0000", "0"
# Topics, and what is said of each.
Facts = list[tuple[str, str | None]]
_RATIO_DECIMALS = 4
_Maker = Callable[[], pd.DataFrame | Iterator[pd.DataFrame]]


@dataclass(frozen=True)
class Excerpt:
    """A short table of text, for a terminal or a page. Its first `labels` columns are not figures."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int
    note: str = ""


@dataclass(frozen=True)
class Table:
    """One table of a report. `data` may be a function, which is called only if the table is written.

    It may yield a long list of records in parts, so that the whole need never be held.
    """

    # Its name in JSON, or "" to leave it out.
    key: str
    caption: str
    data: pd.DataFrame | _Maker
    # Its sheet, if `REPORT_SHEETS` does not name it; or "" to leave it out of the workbook.
    sheet: str | None = None
    # By default both sides are the user's labels. Or its columns are `listed` measures, such as output and
    # employment; or its rows are `measures`; or its rows are `records` of text and figures.
    listed: bool = False
    measures: bool = False
    records: bool = False
    # The column by which a terminal ranks its rows; "" keeps their order, and None leaves the table out.
    shown: str | None = None
    most: int = 20
    width: int = 10
    # Whether it holds amounts, which set the decimals unless these are given; and number formats by measure.
    money: bool = False
    decimals: int | None = None
    forms: Mapping[str, str] = field(default_factory=dict)
    # The SAM whose file sets the order and headings of its columns, and the table that it is shaded against.
    like: SAM | None = None
    prior: pd.DataFrame | None = None
    # What live formulas check: that these accounts balance, or that rows and columns meet these totals.
    balances: pd.Index | None = None
    targets: Sequence[Floats] = ()

    @cached_property
    def frame(self) -> pd.DataFrame:
        first, *others = self.parts()
        return pd.concat([first, *others], ignore_index=True) if others else first

    def parts(self) -> Iterator[pd.DataFrame]:
        made = self.data if isinstance(self.data, pd.DataFrame) else self.data()
        return iter([made]) if isinstance(made, pd.DataFrame) else made

    @property
    def places(self) -> int:
        if self.decimals is not None or not self.money:
            return _RATIO_DECIMALS if self.decimals is None else max(self.decimals, 0)
        amounts = self.frame.drop(index=list(self.forms), columns=list(self.forms), errors="ignore")
        values = amounts.select_dtypes("number").to_numpy(dtype=float)
        # A shock's effects run down to specks, which should not set the number of decimals.
        return decimals_for(values[np.abs(values) >= 0.01 * np.nanmax(np.abs(values), initial=0.0)])

    @property
    def sheet_name(self) -> str:
        return REPORT_SHEETS.get(self.key, heading(self.key)) if self.sheet is None else self.sheet


@dataclass
class Report:
    """Each module of `results` fills one in, and each module of `writers` writes one out."""

    title: str = ""
    # The answer; what goes on from it; and what a page's conclusion adds to those, and ends with.
    summary: str = ""
    findings: list[str] = field(default_factory=list)
    highlights: list[str] = field(default_factory=list)
    advice: str = ""
    # What was assumed. A terminal shows the `leading` ones as caveats, and the others after the tables.
    notes: list[str] = field(default_factory=list)
    leading: int | None = None
    warnings: list[str] = field(default_factory=list)
    # Where the figures come from, and what was recognised in them.
    sources: Sequence[Source] = ()
    unit: str | None = None
    descriptions: Mapping[Any, Any] = field(default_factory=dict)
    recognition: list[str] = field(default_factory=list)
    roles: Mapping[str, Sequence[Hashable]] = field(default_factory=dict)
    # The first is the main table. `accounts` is the SAM that it shows, if it is one.
    tables: list[Table] = field(default_factory=list)
    accounts: SAM | None = None
    # Short tables of its own making, given how many rows there is room for; and further lists under headings.
    excerpts: Callable[[int], Iterable[Excerpt]] = lambda _: ()
    lists: dict[str, list[str]] = field(default_factory=dict)
    # How it was made; further keys for JSON; and the results whose pictures a page draws.
    facts: Facts = field(default_factory=list)
    record: Callable[[], dict[str, Any]] = dict
    pictured: list[Any] = field(default_factory=list)

    def add(self, key: str, caption: str, data: pd.DataFrame | _Maker | None, **how: Any) -> None:
        """A table, unless there is nothing in it. `how` has the other fields of `Table`."""
        if data is not None and not (
            isinstance(data, pd.DataFrame) and data.empty and not how.get("records")
        ):
            self.tables.append(Table(key, caption, data, **how))

    def conclude(
        self, title: str, summary: str, notes: Iterable[str] = (), warnings: Iterable[str] = ()
    ) -> None:
        """Several results may share a report, which has the title of the first."""
        self.title, self.summary = self.title or title, f"{self.summary} {summary}".strip()
        self.notes = list(dict.fromkeys([*self.notes, *notes]))
        self.warnings = list(dict.fromkeys([*self.warnings, *warnings]))

    def describe(self, table: object, *others: object) -> None:
        """Take the unit and descriptions of the table that a result came from, and its and any others'
        sources.

        Once these are known, they stay.
        """
        if self.sources:
            return
        if isinstance(table, SAM):
            self.sources, self.unit = [table.source] if table.source else [], table.unit
            self.descriptions = {} if table.descriptions is None else table.descriptions.to_dict()
        elif isinstance(table, Economy):
            self.sources, self.unit = table.sources, table.unit
            self.descriptions = table.column_descriptions | table.descriptions
        elif isinstance(table, pd.DataFrame):
            self.sources = [table.attrs["source"]] if table.attrs.get("source") else []
            self.unit, self.descriptions = table.attrs.get("unit"), table.attrs.get("descriptions", {})
        for other in others:
            (more := Report()).describe(other)
            self.sources = [*self.sources, *more.sources]

    def explain(self, table: Economy) -> None:
        """Say what roles the table has, and how it came by them."""
        self.recognition, self.roles = list(explain_roles(table)), roles_as_text(roles_of(table))
