"""Results as text for a terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from sam.accounts.matrix import SAM
from sam.balancing.balance import Balanced
from sam.balancing.causes import KINDS
from sam.balancing.check import Check
from sam.labels import show
from sam.reports.figures import decimals_for
from sam.wording import count, figure

_MOST_GAPS = 20
_MOST_MINOR = 5
_MOST_CHANGES = 8
_STATUS = {"gap": "no", "rounding": "yes", "balanced": "", "unknown": ""}


def _console() -> Console:
    # Labels are the user's text: brackets and colons in them are never markup.
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 1000
    return console


def _say(text: str = "", style: str = "") -> None:
    _console().print(text, style=style, soft_wrap=True)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]], *, labels: int) -> None:
    """The first `labels` columns hold text and the others figures. No figure is ever cut short."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for k, heading in enumerate(headings):
        table.add_column(heading, justify="left" if k < labels else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    _console().print(table)


def _fixed(value: float, decimals: int) -> str:
    """For a column of figures. What would show as zero, and is not, keeps its own digits."""
    return f"{value:z,.{decimals}f}" if value == 0 or abs(value) >= 10.0**-decimals / 2 else figure(value)


def show_source(table: SAM) -> None:
    source = table.source
    assert source is not None
    total = figure(table.flows.to_numpy().sum())
    _say(f"Read {source}: {count(len(table.accounts), 'account')}, grand total {total}.")
    kept = {
        "descriptions": table.descriptions,
        "groups": table.groups,
        "row totals": table.printed_receipts,
        "column totals": table.printed_outlays,
    }
    facts = {
        "Title": source.title,
        "Unit": table.unit,
        "Accounts": f"{show(table.accounts[0])} to {show(table.accounts[-1])}",
        "Kept": ", ".join(name for name, data in kept.items() if data is not None),
        "Set aside": "; ".join(source.set_aside),
    }
    for line in (*(f"{name}: {text}" for name, text in facts.items() if text), *source.notes):
        _say(f"  {line}")
    _say()


def show_check(result: Check, *, everything: bool) -> None:
    _say(result.summary, "bold")
    accounts = result.accounts if everything else result.accounts[result.accounts["status"] != "balanced"]
    serious = int(accounts["status"].isin(["gap", "unknown"]).sum())
    shown = accounts if everything else accounts.head(min(_MOST_GAPS, serious + _MOST_MINOR))
    if len(shown):
        figures = shown[["receipts", "outlays", "gap"]].to_numpy(copy=True)
        figures[shown["status"].to_numpy() == "balanced", 2] = 0
        decimals = decimals_for(figures[:, :2])
        rows = (
            [show(label), *(_fixed(x, decimals) for x in values), _STATUS[status]]
            for label, values, status in zip(shown.index, figures, shown["status"], strict=True)
        )
        _say()
        _table(["Account", "Receipts", "Outlays", "Gap", "Within rounding"], rows, labels=1)
    if len(shown) < len(accounts):
        _say(f"and {len(accounts) - len(shown):,} more; --all lists them.")
    totals = [f.message for f in result.findings if f.kind == "printed-total"]
    if len(totals) > _MOST_MINOR and not everything:
        totals[_MOST_MINOR:] = [f"and {len(totals) - _MOST_MINOR:,} more; --all lists them."]
    others = [
        f.message for f in result.findings if f.kind not in ("gap", "rounding", "printed-total", *KINDS)
    ]
    causes = [f.message for f in result.findings if f.kind in KINDS]
    for heading, lines in (("Printed totals", totals), ("Also found", others), ("Likely causes", causes)):
        if lines:
            _say(f"\n{heading}", "bold")
        for line in lines:
            _say(f"  {line}")


def show_balance(result: Balanced) -> None:
    _say(result.summary, "bold")
    changes = result.changes.head(_MOST_CHANGES)
    if changes.empty:
        return
    source = result.prior.source
    figures = changes[["before", "after", "change"]].to_numpy()
    decimals = max(decimals_for(figures), 2)
    rows = (
        [
            (source.address(row, column) if source else None) or "",
            show(row),
            show(column),
            *(_fixed(x, decimals) for x in values),
            f"{share:+,.2%}",
        ]
        for row, column, values, share in zip(
            changes["row"], changes["column"], figures, changes["relative_change"], strict=True
        )
    )
    _say("\nLargest changes", "bold")
    _table(["Cell", "Row", "Column", "Before", "After", "Change", "%"], rows, labels=3)
    _say()
