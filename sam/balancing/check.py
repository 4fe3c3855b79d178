"""Say what is wrong with a SAM, or with input-output tables."""

from __future__ import annotations

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.economy import Economy, nouns_of, summed_axis
from sam.accounts.identities import describe, failures, identities
from sam.accounts.sam_table import SAM, SamLike, as_sam, cell_address, cell_name
from sam.accounts.source import total_address
from sam.balancing.findings import Finding
from sam.balancing.gaps import Gaps, measure
from sam.balancing.likely_causes import likely_causes
from sam.display import as_html, plain_text
from sam.errors import SamError
from sam.labels import show
from sam.numerics.arrays import Flags
from sam.wording import count, figure, listing

_IDENTITY = ["statement", "status", "gap", "share", "where", "message"]


@dataclass(frozen=True, eq=False, repr=False)
class Check:
    """What `sam.check` returns.

    Attributes
    ----------
    balanced : bool
        Every gap is within 1e-10 of its account's gross flows, or 1e-13 of the largest account's.
    within_rounding : bool
        No gap is larger than the table's printed rounding explains.
    accounts : DataFrame
        Receipts, outlays, gap, rounding (the most that it explains) and status, worst gap first.
    findings : tuple of Finding
        The gaps, their likely causes, and anything else of note.
    identities : DataFrame or None
        For input-output tables, a line for each of "rows", "columns", "make-use" (for a pair), "totals" and
        "gdp". It has the statement; its status, which is "holds", "rounding", "fails" or "untested"; the
        largest gap, and where that is; the gaps' share of output; and a message. An identity that holds by
        construction is untested.
    """

    balanced: bool
    within_rounding: bool
    accounts: pd.DataFrame
    findings: tuple[Finding, ...]
    _table: SAM | Economy
    identities: pd.DataFrame | None = None

    @property
    def summary(self) -> str:
        """The conclusion in one sentence."""
        status = self.accounts["status"]
        if self.identities is not None:
            return _conclusion(self.identities["status"], status)
        if self.balanced:
            return "Balanced: every account's receipts equal its outlays."
        if self.within_rounding:
            largest = figure(self.accounts["gap"].abs().max())
            return f"The gaps are no more than rounding explains; the largest is {largest}."
        if not (status == "gap").any():
            unknown = count(int((status == "unknown").sum()), "account")
            return f"Unknown cells leave the balance of {unknown} open."
        return f"Out of balance in {int((status == 'gap').sum()):,} of {count(len(status), 'account')}."

    @plain_text
    def __repr__(self) -> str:
        lines = [f"- {finding}" for finding in self.findings]
        gaps = [f"- {finding}" for finding in self.findings if finding.kind == "gap"]
        if len(gaps) > 10:
            lines = [*gaps[:10], f"- and {len(gaps) - 10:,} smaller gaps", *lines[len(gaps) :]]
        return "\n".join([self.summary, *identity_messages(self), *lines])

    def _repr_html_(self) -> str:
        return as_html(
            self.summary, self.accounts, notes=[*identity_messages(self), *map(str, self.findings)]
        )


def _conclusion(tests: pd.Series, lines: pd.Series) -> str:
    if failed := int((lines == "gap").sum()):
        return f"Out of balance in {failed:,} of {len(lines):,} rows and columns."
    if unknown := int((lines == "unknown").sum()):
        return f"Unknown cells leave the balance of {unknown:,} of {len(lines):,} rows and columns open."
    if (tests[["rows", "columns"]] == "untested").all():
        return "Nothing shows whether the table balances: neither its rows nor its columns could be tested."
    verdict = "Balanced" if (lines == "balanced").all() else "Balanced within rounding"
    if (tests == "fails").any():
        return f"{verdict} in its rows and columns, but not every identity holds."
    return f"{verdict}: every identity that could be tested holds."


def identity_messages(result: Check) -> list[str]:
    return [] if result.identities is None else list(result.identities["message"])


def line_gaps(result: Check) -> pd.DataFrame:
    """For input-output tables: each line's total, its cells' sum, the sum's excess, and its status.

    Lines that add up by construction are left out.
    """
    table, accounts = checked_table(result), result.accounts
    assert isinstance(table, Economy)
    nouns = [f"{noun} " for noun in nouns_of(table).lines]
    is_row = accounts.index.str.startswith(nouns[0])
    total, cells = (
        accounts[own].where(is_row, accounts[other])
        for own, other in (("outlays", "receipts"), ("receipts", "outlays"))
    )
    lines = pd.DataFrame({"total": total, "cells": cells, "gap": cells - total, "status": accounts["status"]})
    return lines if (axis := summed_axis(table)) is None else lines[is_row == bool(axis)]


def checked_table(result: Check) -> SAM | Economy:
    """The table as it was when it was checked."""
    return result._table  # noqa: SLF001


def largest_gaps(result: Check) -> str:
    """A sentence to follow the summary, if any gap is beyond rounding."""
    gaps = result.accounts.loc[result.accounts["status"] == "gap", "gap"]
    worst = listing((f"{show(label)} by {figure(gap)}" for label, gap in gaps.items()), 5)
    return f" Worst are {worst}." if worst else ""


def check(table: SamLike | Economy) -> Check:
    """Compare each account's receipts with its outlays, and look for the causes of any gaps.

        gap[i] = sum_j flows[i, j] - sum_j flows[j, i]

    Parameters
    ----------
    table : SAM, InputOutput or SupplyUse
        Or anything that `SAM` accepts. The accounts of input-output tables are their identities: a row
        receives its use and pays its supply; a column receives its output and pays its inputs.

    Returns
    -------
    Check
        Whether the table balances, each account's gap, the findings and, for input-output tables, the result
        of each identity. Print it to read them.

    Examples
    --------
    >>> result = sam.check(sam.read_sam("britain-1962-draft.xlsx"))
    >>> result.summary
    'Out of balance in 14 of 15 accounts.'
    >>> result.findings[0].message
    'commodities receives 47,347 and pays 46,364: a gap of 983.'
    """
    if isinstance(table, Economy):
        return _check_identities(table)
    table = as_sam(table)
    gaps = measure(table)
    accounts = _accounts(table.accounts, table.receipts, table.outlays, gaps.accounts.rounding, gaps.noise)
    return _verdict(
        table,
        accounts,
        *_gap_findings(accounts),
        *_printed_totals(table, gaps),
        *_structure(table),
        *likely_causes(table, gaps),
    )


def _accounts(labels: pd.Index, receipts: Any, outlays: Any, rounding: Any, noise: Any) -> pd.DataFrame:
    receipts, outlays, rounding, noise = map(np.asarray, (receipts, outlays, rounding, noise))
    gap = receipts - outlays
    exact, real = np.abs(gap) <= noise, np.abs(gap) > rounding
    status = np.select([np.isnan(gap), exact, real], ["unknown", "balanced", "gap"], "rounding")
    columns = {"receipts": receipts, "outlays": outlays, "gap": gap, "rounding": rounding, "status": status}
    return pd.DataFrame(columns, index=labels).iloc[
        np.lexsort((-np.abs(gap) * ~exact, status != "unknown", ~real))
    ]


def _verdict(table: SAM | Economy, accounts: pd.DataFrame, *findings: Finding) -> Check:
    status = accounts["status"]
    balanced, nearly = (status == "balanced").all(), status.isin(["balanced", "rounding"]).all()
    tested = not accounts.empty
    return Check(bool(balanced) and tested, bool(nearly) and tested, accounts, findings, deepcopy(table))


def _check_identities(table: Economy) -> Check:
    from sam.accounts.proof import prove
    from sam.balancing.input_output_findings import other_findings

    every, failed, found = identities(table), failures(table), prove(table)
    if every.empty and not table.sources:
        raise SamError("There is nothing to check. Give the table its final demand or its primary inputs.")

    def names(lines: pd.DataFrame) -> list[str]:
        return [
            f"{nouns_of(table).lines[axis]} {show(x)}"
            for axis, x in zip(lines["axis"], lines["label"], strict=True)
        ]

    sides = np.where(every["axis"] == 0, [every["use"], every["supply"]], [every["supply"], every["use"]])
    accounts = _accounts(
        pd.Index(names(every), dtype=str), sides[0], sides[1], every["rounding"], every["noise"]
    )
    findings = [
        Finding("gap", f"{text[0].upper()}{text[1:]}.", (name,))
        for name, text in zip(names(failed), describe(table, failed), strict=True)
    ]
    findings += [finding for finding in _gap_findings(accounts) if finding.kind == "rounding"]
    tests = pd.DataFrame(
        [[getattr(x, name) for name in _IDENTITY] for x in found],
        pd.Index([x.name for x in found], name="identity"),
        _IDENTITY,
    )
    return replace(_verdict(table, accounts, *findings, *other_findings(table)), identities=tests)


def _gap_findings(accounts: pd.DataFrame) -> Iterator[Finding]:
    real = accounts[accounts["status"] == "gap"]
    for label, receipts, outlays, gap in zip(
        real.index, real["receipts"], real["outlays"], real["gap"], strict=True
    ):
        message = (
            f"{show(label)} receives {figure(receipts)} and pays {figure(outlays)}: a gap of {figure(gap)}."
        )
        yield Finding("gap", message, (label,))
    small = accounts[accounts["status"] == "rounding"]
    if len(small):
        largest = figure(small["gap"].abs().max())
        message = f"Rounding explains the gaps of {count(len(small), 'account')}, up to {largest}."
        yield Finding("rounding", message, tuple(small.index))


def _printed_totals(table: SAM, gaps: Gaps) -> Iterator[Finding]:
    for line, printed, off in (
        ("row", table.printed_receipts, gaps.rows),
        ("column", table.printed_outlays, gaps.columns),
    ):
        if printed is None:
            continue
        for k in sorted(np.flatnonzero(off.real).tolist(), key=lambda k: -abs(off.size[k])):
            label, total = table.accounts[k], printed.iloc[k]
            place = total_address(table.source, label, line) if table.source else None
            message = (
                f"The printed total of {line} {show(label)}{f' in {place}' if place else ''} is "
                f"{figure(total)}, but its cells add up to {figure(total + off.size[k])}."
            )
            yield Finding("printed-total", message, (label,))


def _structure(table: SAM) -> Iterator[Finding]:
    flows = table.flows.to_numpy()
    filled = flows != 0
    empty = ~filled.any(axis=0) & ~filled.any(axis=1)
    np.fill_diagonal(filled, False)
    receives, pays = filled.any(axis=1), filled.any(axis=0)
    for kind, chosen, words in (
        ("empty-account", empty, "with no entries"),
        ("only-receives", receives & ~pays, "with receipts but no outlays"),
        ("only-pays", pays & ~receives, "with outlays but no receipts"),
    ):
        if chosen.any():
            labels = tuple(table.accounts[chosen])
            yield Finding(
                kind, f"{count(len(labels), 'account')} {words}: {listing(map(show, labels))}.", labels
            )
    yield from _cells(table, "unknown", np.isnan(flows))
    yield from _cells(table, "negative", flows < 0)


def _cells(table: SAM, kind: str, chosen: Flags) -> Iterator[Finding]:
    if not chosen.any():
        return
    flows, labels = table.flows.to_numpy(), list(table.accounts)
    places = np.argwhere(chosen)[np.argsort(flows[chosen], kind="stable")].tolist()
    shown = (
        cell_name(table, i, j) + (f" {figure(flows[i, j])}" if kind == "negative" else "")
        for i, j in places[:4]
    )
    yield Finding(
        kind,
        f"{count(len(places), f'{kind} cell')}: {listing(shown, total=len(places), joiner='; ')}.",
        cells=tuple((labels[i], labels[j]) for i, j in places),
        addresses=tuple(cell_address(table, i, j) for i, j in places),
    )
