"""What was read, and what a check found in it, as text for a terminal."""

from collections.abc import Sequence

import pandas as pd

from sam.accounts.sam_table import SAM
from sam.accounts.source import Source
from sam.balancing.check import Check
from sam.balancing.likely_causes import KINDS
from sam.labels import show
from sam.reports.decimals import decimals_for
from sam.reports.writers.console import fixed, say, tabulate
from sam.wording import count, figure

CAUSES = "Likely causes"
_MOST_GAPS = 20
_MOST_MINOR = 5
_MOST_COLUMNS = 8
_STATUS = {"gap": "no", "rounding": "yes", "balanced": "", "unknown": ""}


def show_source(table: SAM) -> None:
    kept = {
        "descriptions": table.descriptions,
        "groups": table.groups,
        "row totals": table.printed_receipts,
        "column totals": table.printed_outlays,
    }
    facts = {
        "Unit": table.unit,
        "Accounts": f"{show(table.accounts[0])} to {show(table.accounts[-1])}",
        "Kept": ", ".join(name for name, data in kept.items() if data is not None),
    }
    _show_read(table.source, count(len(table.accounts), "account"), table.flows, facts)


def show_rectangle(table: pd.DataFrame) -> None:
    ends = (f"{show(labels[0])} to {show(labels[-1])}" for labels in table.axes)
    facts = {"Unit": table.attrs["unit"], **dict(zip(("Rows", "Columns"), ends, strict=True))}
    shape = f"{count(table.shape[0], 'row')} and {count(table.shape[1], 'column')}"
    _show_read(table.attrs["source"], shape, table, facts)


def _show_read(source: Source | None, size: str, table: pd.DataFrame, facts: dict[str, str | None]) -> None:
    assert source is not None
    say(f"Read {source}: {size}, grand total {figure(table.to_numpy().sum())}.")
    facts = {"Title": source.title, **facts, "Set aside": "; ".join(source.set_aside)}
    for line in (*(f"{name}: {text}" for name, text in facts.items() if text), *source.notes):
        say(f"  {line}")
    say()


def show_used(used: Sequence[str]) -> None:
    if used:
        say("\n  ".join(["Using", *used]) + "\n")


def show_table(summary: str, table: pd.DataFrame, decimals: int | None) -> None:
    """The table itself only if it is small enough to read on a screen."""
    say(summary, "bold")
    if table.shape[1] <= _MOST_COLUMNS:
        places = decimals_for(table.to_numpy()) if decimals is None else max(decimals, 0)
        lines = zip(table.index, table.to_numpy(), strict=True)
        say()
        rows = ([show(label), *(fixed(x, places) for x in line)] for label, line in lines)
        tabulate(["", *map(show, table.columns)], rows, labels=1)
        say()


def show_check(result: Check, *, everything: bool) -> None:
    say(result.summary, "bold")
    accounts = result.accounts if everything else result.accounts[result.accounts["status"] != "balanced"]
    serious = int(accounts["status"].isin(["gap", "unknown"]).sum())
    shown = accounts if everything else accounts.head(min(_MOST_GAPS, serious + _MOST_MINOR))
    if len(shown):
        figures = shown[["receipts", "outlays", "gap"]].to_numpy(copy=True)
        figures[shown["status"].to_numpy() == "balanced", 2] = 0
        decimals = decimals_for(figures[:, :2])
        rows = (
            [show(label), *(fixed(x, decimals) for x in values), _STATUS[status]]
            for label, values, status in zip(shown.index, figures, shown["status"], strict=True)
        )
        say()
        tabulate(["Account", "Receipts", "Outlays", "Gap", "Within rounding"], rows, labels=1)
    if len(shown) < len(accounts):
        say(f"and {len(accounts) - len(shown):,} more; --all lists them.")
    for heading, lines in findings_by_heading(result, everything=everything).items():
        if lines:
            say(f"\n{heading}", "bold")
        for line in lines:
            say(f"  {line}")


def findings_by_heading(result: Check, *, everything: bool) -> dict[str, list[str]]:
    """All but the gaps."""
    totals = [f.message for f in result.findings if f.kind == "printed-total"]
    if len(totals) > _MOST_MINOR and not everything:
        totals[_MOST_MINOR:] = [f"and {len(totals) - _MOST_MINOR:,} more; --all lists them."]
    others = [
        f.message for f in result.findings if f.kind not in ("gap", "rounding", "printed-total", *KINDS)
    ]
    causes = [f.message for f in result.findings if f.kind in KINDS]
    return {"Printed totals": totals, "Also found": others, CAUSES: causes}
