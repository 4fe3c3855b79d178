"""What a check found."""

from collections.abc import Iterator
from typing import Any

from sam.accounts.economy import Economy
from sam.accounts.identities import can_balance, remedy_for_gaps
from sam.accounts.sam_table import SAM
from sam.balancing.check import Check, checked_table, identity_messages, line_gaps
from sam.balancing.findings import Finding
from sam.balancing.likely_causes import KINDS
from sam.files.lists.side_sheets import ACCOUNTS, IDENTITIES
from sam.labels import show
from sam.reports.formatting import decimals_for, fixed
from sam.reports.report import Excerpt, Report
from sam.reports.results.of_tables import by_account, grand_total

_MOST_GAPS, _MOST_MINOR, _MOST_CAUSES = 20, 5, 3
_STATUS = {"gap": "no", "rounding": "yes", "balanced": "", "unknown": ""}


def add_check(report: Report, result: Check, *, everything: bool = True) -> None:
    """Unless `everything` is wanted, the accounts that balance are left out, and long lists are cut."""
    table = checked_table(result)
    report.describe(table)
    report.conclude(
        "Check of a SAM" if isinstance(table, SAM) else "Check of input-output tables", result.summary
    )
    report.pictured.append(result)
    totals, causes, others = (
        [x.message for x in result.findings if wanted(x.kind)]
        for wanted in (
            lambda kind: kind == "printed-total",
            lambda kind: kind in KINDS,
            lambda kind: kind not in ("gap", "rounding", "printed-total", *KINDS),
        )
    )
    if len(totals) > _MOST_MINOR and not everything:
        totals[_MOST_MINOR:] = [f"and {len(totals) - _MOST_MINOR:,} more; --all lists them."]
    report.lists = {"Printed totals": totals, "Also found": others, "Likely causes": causes}
    report.highlights = causes[:_MOST_CAUSES]
    if not isinstance(table, SAM):
        _add_identities(report, result, table)
    elif causes:
        report.advice = (
            "Mend any typing errors in your file first, since balancing would spread them over the table."
        )
    elif not result.within_rounding:
        report.advice = "No single cell stands out as the cause. To balance the table, run sam balance."
    elif not result.balanced:
        report.advice = "For receipts that equal outlays exactly, run sam balance."
    accounts = by_account(result.accounts)
    caption = "Each account's gap, and the most that rounding explains"
    report.add("accounts", caption, accounts, sheet=ACCOUNTS, records=True, money=True)
    if result.identities is not None:
        tests = result.identities.reset_index()
        report.add("identities", "Each identity, and whether it holds", tests, sheet=IDENTITIES, records=True)
    report.excerpts = lambda _: (_gaps if isinstance(table, SAM) else _lines)(result, everything)
    report.record = lambda: {
        "balanced": result.balanced,
        "within_rounding": result.within_rounding,
        "grand_total": grand_total(table.flows)
        if isinstance(table, SAM)
        else None
        if table.units
        else grand_total(table.to_frame()),
        "findings": [_finding(finding) for finding in result.findings],
    }


def _add_identities(report: Report, result: Check, table: Economy) -> None:
    report.findings += identity_messages(result)
    report.notes += table.notes
    report.explain(table)
    if (result.accounts["status"] == "gap").any():
        advice = "To remove the gaps, run sam balance with the same flags." * can_balance(table)
        report.findings.append(f"{remedy_for_gaps(table)} {advice}".strip())


def _lines(result: Check, everything: bool) -> Iterator[Excerpt]:
    lines = line_gaps(result)
    lines = lines if everything else lines[lines["status"].isin(["gap", "unknown"])]
    if len(shown := lines if everything else lines.head(_MOST_GAPS)):
        decimals = min(decimals_for(shown[["total", "cells"]].to_numpy()), 4)
        rows = [
            [
                str(name),
                *(fixed(x, decimals) for x in (total, cells, gap * (status != "balanced"))),
                f"{gap / abs(total):+z.2%}" if total and status in ("gap", "rounding") else "",
                _STATUS[status],
            ]
            for name, total, cells, gap, status in shown.itertuples()
        ]
        more = f"and {len(lines) - len(shown):,} more; --all lists them." * (len(shown) < len(lines))
        yield Excerpt(
            "", ["Line", "Output or supply", "Sum of cells", "Gap", "%", "Within rounding"], rows, 1, more
        )


def _finding(finding: Finding) -> dict[str, Any]:
    cells = zip(finding.cells, finding.addresses, strict=True)
    return {
        "kind": finding.kind,
        "message": finding.message,
        "accounts": finding.accounts,
        "cells": [{"row": row, "column": column, "address": address} for (row, column), address in cells],
    }


def _gaps(result: Check, everything: bool) -> Iterator[Excerpt]:
    accounts = result.accounts if everything else result.accounts[result.accounts["status"] != "balanced"]
    serious = int(accounts["status"].isin(["gap", "unknown"]).sum())
    shown = accounts if everything else accounts.head(min(_MOST_GAPS, serious + _MOST_MINOR))
    if len(shown):
        figures = shown[["receipts", "outlays", "gap"]].to_numpy(copy=True)
        figures[shown["status"].to_numpy() == "balanced", 2] = 0
        decimals = decimals_for(figures[:, :2])
        rows = [
            [show(label), *(fixed(x, decimals) for x in values), _STATUS[status]]
            for label, values, status in zip(shown.index, figures, shown["status"], strict=True)
        ]
        more = f"and {len(accounts) - len(shown):,} more; --all lists them." * (len(shown) < len(accounts))
        yield Excerpt("", ["Account", "Receipts", "Outlays", "Gap", "Within rounding"], rows, 1, more)
