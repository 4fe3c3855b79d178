"""The results of balancing and scaling, as text for a terminal."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from sam.accounts.source import Source
from sam.balancing.result import Balanced, changes_between
from sam.balancing.scaled import Scaled
from sam.labels import show
from sam.reports.console import fixed, say, tabulate
from sam.reports.figures import decimals_for
from sam.reports.frames import with_addresses

_MOST_CHANGES = 8
_MOST_UNKNOWNS = 20
_MOST_SUSPECTS = 5


def show_balance(result: Balanced) -> None:
    source = result.prior.source
    say(result.summary, "bold")
    for note in result.notes:
        say(note)
    changes = result.changes
    _show_unknowns(changes[changes["before"].isna()], source)
    _show_changes(changes[changes["before"].notna()], source)
    _show_constraints(result.constraints)
    if result.verdict and result.suspects is not None:
        say(f"\n{result.verdict}", "bold")
        _show_suspects(result.suspects, source)
    say()


def show_ras(result: Scaled, prior: pd.DataFrame) -> None:
    say(result.summary, "bold")
    _show_changes(changes_between(prior, result.table), prior.attrs["source"])
    say()


def _cell(line: Any) -> list[str]:
    return [line.address if isinstance(line.address, str) else "", show(line.row), show(line.column)]


def _more(listed: pd.DataFrame, most: int) -> None:
    if len(listed) > most:
        say(f"and {len(listed) - most:,} more; the workbook lists them.")


def _show_unknowns(unknowns: pd.DataFrame, source: Source | None) -> None:
    if len(unknowns):
        decimals = decimals_for(unknowns["after"].to_numpy())
        lines: Iterable[Any] = with_addresses(unknowns.head(_MOST_UNKNOWNS), source).itertuples()
        say("\nUnknown cells", "bold")
        tabulate(
            ["Cell", "Row", "Column", "Value"],
            ([*_cell(x), fixed(x.after, decimals)] for x in lines),
            labels=3,
        )
        _more(unknowns, _MOST_UNKNOWNS)


def _show_changes(changes: pd.DataFrame, source: Source | None) -> None:
    if changes.empty:
        return
    shown = with_addresses(changes.head(_MOST_CHANGES), source)
    decimals = max(decimals_for(shown[["before", "after", "change"]].to_numpy()), 2)
    lines: Iterable[Any] = shown.itertuples()
    rows = (
        [
            *_cell(line),
            *(fixed(x, decimals) for x in (line.before, line.after, line.change)),
            "" if pd.isna(line.relative_change) else f"{line.relative_change:+,.2%}",
        ]
        for line in lines
    )
    say("\nLargest changes", "bold")
    tabulate(["Cell", "Row", "Column", "Before", "After", "Change", "%"], rows, labels=3)


def _show_constraints(constraints: pd.DataFrame) -> None:
    """Those that gave way most come first. Totals that a rule set are left to the workbook."""
    stated = constraints[constraints["place"].notna()]
    if stated.empty:
        return
    ordered = stated.sort_values("gave_way_in_std", key=lambda z: -z.abs(), kind="stable")
    lines: Iterable[Any] = ordered.head(_MOST_CHANGES).itertuples()
    rows = (
        [
            line.name,
            f"{line.relation} {_short(line.target)}",
            _short(line.before),
            _short(line.after),
            *(("", "") if pd.isna(line.std) else (_short(line.gave_way), f"{line.gave_way_in_std:+z.2f}")),
        ]
        for line in lines
    )
    say("\nConstraints", "bold")
    tabulate(["Name", "Target", "Before", "After", "Gave way", "In errors"], rows, labels=1)
    _more(ordered, _MOST_CHANGES)


def _show_suspects(suspects: pd.DataFrame, source: Source | None) -> None:
    lines: Iterable[Any] = with_addresses(suspects.head(_MOST_SUSPECTS), source).itertuples()
    rows = (
        [
            line.name if line.kind == "constraint" else "{} ({}, {})".format(*_cell(line)).strip(),
            line.kind,
            _short(line.stated),
            _short(line.after),
            f"{line.score:+z.2f}",
        ]
        for line in lines
    )
    say("\nMost suspect (a score beyond 3 or -3 deserves a second look)", "bold")
    tabulate(["Figure", "Kind", "Stated", "After", "Score"], rows, labels=2)


def _short(value: float) -> str:
    """For a column that mixes amounts and shares."""
    return fixed(value, 2 if abs(value) >= 10 else 4)
