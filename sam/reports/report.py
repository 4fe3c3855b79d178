"""A result of many tables, as text for a terminal, as JSON, and as a workbook."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.economy import Economy
from sam.accounts.gdp import explain_roles, roles_as_text, roles_of
from sam.accounts.source import Source
from sam.files.lists.side_sheets import STUDY_SHEETS
from sam.labels import show
from sam.reports.decimals import decimals_for
from sam.reports.writers import check_sheet, json_record, workbook
from sam.reports.writers.book import PERCENT, Book, heading, number_format
from sam.reports.writers.console import Excerpt, say, show_excerpt

_MOST_ROWS = 20
_MOST_COLUMNS = 10
_LONGEST_TEXT = 32
_RATIO_DECIMALS = 4
_FORMS = {"share": PERCENT, "running_share": PERCENT, "cases": "0"}
INDEX, WHOLE = "0.0000", "0"


@dataclass(frozen=True)
class Part:
    """`key` names the table in JSON. It is `listed` if its columns are measures, not labels of the user's.

    `shown` is the column by which a terminal ranks its rows; "" keeps their order, and None leaves it out.
    """

    key: str
    caption: str
    frame: pd.DataFrame
    listed: bool = False
    shown: str | None = None
    money: bool = False
    decimals: int = _RATIO_DECIMALS
    most: int = _MOST_ROWS
    width: int = _MOST_COLUMNS
    # Whether its rows are measures, such as output and employment.
    measures: bool = False
    # The measures, among its rows or its listed columns, that are shown as a PERCENT, an INDEX or WHOLE.
    forms: Mapping[str, str] = field(default_factory=dict)

    @property
    def in_unit(self) -> bool:
        return self.money and not self.measures and self.key != "impact_employment"

    @property
    def sheet(self) -> str:
        kind, _, year = self.key.partition("_")
        return (
            {"year": year, "sam": f"SAM {year}"}[kind]
            if year.isdecimal() and kind in ("year", "sam")
            else STUDY_SHEETS[self.key]
        )


@dataclass
class Study:
    """The first of the `parts` is the main table. A page draws the pictures of the `results`.

    `findings` go on from the summary. `reading` says what roles were recognised. A terminal shows the first
    `leading` notes above the tables, and any others below.
    """

    summary: str
    notes: list[str]
    sources: Sequence[Source]
    unit: str | None
    descriptions: Mapping[Any, Any]
    parts: list[Part] = field(default_factory=list)
    results: list[Any] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    reading: list[str] = field(default_factory=list)
    roles: dict[str, list[str]] = field(default_factory=dict)
    leading: int | None = None

    def explain(self, table: Economy) -> None:
        """Say what roles the table has, and how it came by them."""
        self.reading, self.roles = list(explain_roles(table)), roles_as_text(roles_of(table))

    def add(self, key: str, caption: str, frame: pd.DataFrame | None, **how: Any) -> None:
        if frame is not None and not frame.empty:
            self.parts.append(Part(key, caption, frame, **how))


def _decimals(part: Part) -> int:
    if not part.money:
        return part.decimals
    amounts = part.frame.drop(index=list(part.forms), columns=list(part.forms), errors="ignore")
    values = amounts.select_dtypes("number").to_numpy()
    # A shock's effects run down to specks, which should not set the number of decimals.
    return decimals_for(values[np.abs(values) >= 0.01 * np.nanmax(np.abs(values))])


def _worded(part: Part) -> pd.DataFrame:
    """Rows that are measures have names of ours."""
    return part.frame.rename(index=heading) if part.measures else part.frame


def _figure(value: float, decimals: int, form: str | None) -> str:
    spec = {PERCENT: "z.2%", INDEX: "z.4f", WHOLE: ".0f", None: f"z,.{decimals}f"}[form]
    return "" if np.isnan(value) else format(value, spec)


def _show_list(title: str, lines: Sequence[str]) -> None:
    if lines:
        say("\n  ".join([f"\n{title}", *lines]))


def show_study(study: Study) -> None:
    first = study.notes[: study.leading]
    if study.leading is None:
        say("\n  ".join([study.summary, *study.notes]), "bold" if not study.notes else "")
    else:
        say("\n".join([study.summary, *study.findings]), "bold")
        _show_list("Caveats", first)
    _show_list(f"Recognised in {study.sources[0].where}", study.reading)
    for excerpt in excerpts(study):
        show_excerpt(excerpt)
    _show_list("Also assumed", study.notes[len(first) :])
    say()


def excerpts(study: Study, width: int = _MOST_COLUMNS, longest: int = _LONGEST_TEXT) -> Iterator[Excerpt]:
    for part in (part for part in study.parts if part.shown is not None):
        frame, decimals = _worded(part).iloc[:, : min(width, part.width)], _decimals(part)
        if len(frame) > part.most and part.shown:
            frame = frame.iloc[np.argsort(-part.frame[part.shown].abs().to_numpy(), kind="stable")]
        frame = frame.head(part.most)
        texts = [str(study.descriptions.get(label) or "") for label in frame.index]
        texts = [x if len(x) <= longest else f"{x[: longest - 3]}..." for x in texts] * any(texts)
        labels = list(map(show, frame.index))
        whole = (name == "cases" or column.abs().max() >= 1000 for name, column in frame.items())
        places = [0 if large and part.listed else decimals for large in whole]
        forms = {heading(name): form for name, form in part.forms.items()}
        down = [forms.get(heading(name)) if part.listed else None for name in frame.columns]
        rows = (
            [
                label,
                *texts[k : k + 1],
                *map(_figure, line, places, [x or forms.get(label) if part.measures else x for x in down]),
            ]
            for k, (label, line) in enumerate(zip(labels, frame.to_numpy(), strict=True))
        )
        headings = [heading(name) if part.listed else show(name) for name in frame.columns]
        cut = f"The {'largest' if part.shown else 'first'} {len(frame)} of {len(part.frame):,} rows. "
        note = f"{cut * (len(frame) < len(part.frame))}The workbook that -o writes has the whole table."
        left = 1 + bool(texts)
        yield Excerpt(
            part.caption, [""] * left + headings, list(rows), left, note * (frame.shape != part.frame.shape)
        )


def save_study(study: Study, path: Path, warnings: Sequence[str]) -> None:
    main, *others = study.parts
    name = main.key.capitalize()

    def add_sheets(book: Book, _: str) -> workbook.Facts:
        for part in others:
            form = number_format(_decimals(part))
            if part.listed:
                book.add_list(part.sheet, _described(part.frame, study), form, _FORMS | dict(part.forms))
            else:
                book.add_matrix(
                    part.sheet, _worded(part), (study.unit or "") * part.in_unit, form, _forms(part)
                )
        return [(f"Sheet {name if part is main else part.sheet}", f"{part.caption}.") for part in study.parts]

    def check() -> list[check_sheet.Line]:
        sams = [part for part in others if part.key.partition("_")[0] == "sam" and part.key != "sam_by_class"]
        return [
            replace(line, label=f"{part.sheet}: {line.label}")
            for part in sams
            for line in check_sheet.accounts_of(part.sheet, part.frame)
        ]

    facts = workbook.about_all(study.summary, study.sources, study.unit, warnings, study.notes)
    facts[1:1] = [("Result", text) for text in study.findings]
    facts += [("Recognised", text) for text in study.reading]
    table = main.frame.rename(columns=heading) if main.listed else _worded(main)
    workbook.save_table(
        name,
        table,
        None,
        path,
        facts,
        decimals=_decimals(main),
        forms=_forms(main),
        source=study.sources[0],
        check=check,
        add_sheets=add_sheets,
    )


def _forms(part: Part) -> dict[tuple[int, str], str] | None:
    if not (part.measures or part.listed):
        return None
    return {(int(part.listed), heading(name)): form for name, form in part.forms.items()}


def _described(frame: pd.DataFrame, study: Study) -> pd.DataFrame:
    texts = [study.descriptions.get(label) or None for label in frame.index]
    labels = pd.DataFrame({"label": list(frame.index), "description": texts}).dropna(axis=1, how="all")
    return pd.concat([labels, frame.reset_index(drop=True)], axis=1)


def of_study(study: Study, output: Path | None) -> dict[str, Any]:
    return {
        "source": json_record.of_source(study.sources[0], study.unit),
        "sources": [json_record.of_source(source, study.unit) for source in study.sources],
        "summary": study.summary,
        "findings": study.findings,
        "notes": study.notes,
        "recognition": study.reading,
        "roles": study.roles,
        "output": None if output is None else str(output),
        "table": json_record.of_matrix(study.parts[0].frame),
        **{part.key: json_record.of_matrix(part.frame) for part in study.parts[1:]},
    }
