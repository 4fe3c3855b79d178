"""The results of balancing and scaling, as text for a terminal or a page."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from sam.accounts.source import Source
from sam.balancing.balanced import Balanced, changes_between
from sam.balancing.scaled import Scaled
from sam.labels import show
from sam.reports.decimals import decimals_for
from sam.reports.results.frames import with_addresses
from sam.reports.writers.console import Excerpt, fixed, say, show_excerpt

_MOST_CHANGES = 8
_MOST_UNKNOWNS = 20
_MOST_SUSPECTS = 5


def show_balance(result: Balanced) -> None:
    say(result.summary, "bold")
    for note in filter(None, (*result.notes, result.verdict)):
        say(note)
    for excerpt in excerpts(result):
        show_excerpt(excerpt)
    say()


def excerpts(result: Balanced, most: int = _MOST_CHANGES) -> Iterator[Excerpt]:
    source, changes = result.prior.source, result.changes
    yield from _unknowns(changes[changes["before"].isna()], source)
    yield from _changes(changes[changes["before"].notna()].head(most), source)
    yield from _constraints(result.constraints, most)
    if result.verdict and result.suspects is not None:
        yield _suspects(result.suspects, source)


def show_ras(result: Scaled, prior: pd.DataFrame) -> None:
    say(result.summary, "bold")
    for excerpt in _changes(changes_between(prior, result.table).head(_MOST_CHANGES), prior.attrs["source"]):
        show_excerpt(excerpt)
    say()


def _cell(line: Any) -> list[str]:
    return [line.address if isinstance(line.address, str) else "", show(line.row), show(line.column)]


def _more(listed: pd.DataFrame, most: int) -> str:
    return f"and {len(listed) - most:,} more; the workbook lists them." * (len(listed) > most)


def _unknowns(unknowns: pd.DataFrame, source: Source | None) -> Iterator[Excerpt]:
    if len(unknowns):
        decimals = decimals_for(unknowns["after"].to_numpy())
        lines: Iterable[Any] = with_addresses(unknowns.head(_MOST_UNKNOWNS), source).itertuples()
        rows = [[*_cell(x), fixed(x.after, decimals)] for x in lines]
        yield Excerpt(
            "Unknown cells", ["Cell", "Row", "Column", "Value"], rows, 3, _more(unknowns, _MOST_UNKNOWNS)
        )


def _changes(changes: pd.DataFrame, source: Source | None) -> Iterator[Excerpt]:
    if changes.empty:
        return
    shown = with_addresses(changes, source)
    decimals = max(decimals_for(shown[["before", "after", "change"]].to_numpy()), 2)
    lines: Iterable[Any] = shown.itertuples()
    rows = [
        [
            *_cell(line),
            *(fixed(x, decimals) for x in (line.before, line.after, line.change)),
            "" if pd.isna(line.relative_change) else f"{line.relative_change:+,.2%}",
        ]
        for line in lines
    ]
    yield Excerpt("Largest changes", ["Cell", "Row", "Column", "Before", "After", "Change", "%"], rows, 3)


def _constraints(constraints: pd.DataFrame, most: int) -> Iterator[Excerpt]:
    """Those that gave way most come first. Totals that a rule set are left to the workbook."""
    stated = constraints[constraints["place"].notna()]
    if stated.empty:
        return
    ordered = stated.sort_values("gave_way_in_std", key=lambda z: -z.abs(), kind="stable")
    lines: Iterable[Any] = ordered.head(most).itertuples()
    rows = [
        [
            line.name,
            f"{line.relation} {_short(line.target)}",
            _short(line.before),
            _short(line.after),
            *(("", "") if pd.isna(line.std) else (_short(line.gave_way), f"{line.gave_way_in_std:+z.2f}")),
        ]
        for line in lines
    ]
    headings = ["Name", "Target", "Before", "After", "Gave way", "In errors"]
    yield Excerpt("Constraints", headings, rows, 1, _more(ordered, most))


def _suspects(suspects: pd.DataFrame, source: Source | None) -> Excerpt:
    lines: Iterable[Any] = with_addresses(suspects.head(_MOST_SUSPECTS), source).itertuples()
    rows = [
        [
            line.name if line.kind == "constraint" else "{} ({}, {})".format(*_cell(line)).strip(),
            line.kind,
            _short(line.stated),
            _short(line.after),
            f"{line.score:+z.2f}",
        ]
        for line in lines
    ]
    caption = "Most suspect. A score beyond 3 or -3 deserves a second look"
    return Excerpt(caption, ["Figure", "Kind", "Stated", "After", "Score"], rows, 2)


def _short(value: float) -> str:
    """For a column that mixes amounts and shares."""
    return fixed(value, 2 if abs(value) >= 10 else 4)
