"""A balanced SAM or input-output tables, and a table that was scaled to its totals."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.relabelling import told_apart
from sam.accounts.sam_layout import SamLayout
from sam.accounts.sam_table import SAM
from sam.accounts.source import Source, addresses_of
from sam.balancing.balanced import Balanced, changed_cells, changes_between, flows_of
from sam.balancing.methods import METHODS
from sam.balancing.scaled import Scaled, scaling_inputs
from sam.files.formats.digits import row_blocks
from sam.files.lists.side_sheets import ACCOUNTS, CHANGES, FACTORS, MET, POSTERIOR, SUSPECTS
from sam.labels import show
from sam.reports.formatting import decimals_for, fixed
from sam.reports.report import PERCENT, Excerpt, Report
from sam.reports.results.of_tables import add_blocks, add_cells, by_account, grand_total
from sam.wording import count

# What knows the address of a cell.
_Located = Source | SamLayout | None
_MOST_UNKNOWNS, _MOST_SUSPECTS = 20, 5
_MOST_SAVED_CHANGES, _MOST_SAVED_SUSPECTS = 100_000, 1000
_FIGURE = "#,##0.00##"
_TOTALS = {
    "free": "free: only receipts equal to outlays was required",
    "file": "file: fixed at the totals printed beside the table",
    "targets": "targets: fixed at the target totals beside the table",
    "mean": "mean: fixed at the average of each account's receipts and outlays",
    "given": "given: fixed where a total was stated, and free elsewhere",
}


def add_balance(report: Report, result: Balanced, used: Sequence[str] = ()) -> None:
    """`used` describes the knowledge that went into it."""
    (before, after), suspects, is_sam = flows_of(result), result.suspects, isinstance(result.prior, SAM)
    source: _Located = result.prior.source if is_sam else SamLayout(result.prior)
    report.describe(result.prior)
    report.conclude(
        "Balanced SAM" if is_sam else "Balanced tables", result.summary, result.notes, result.warnings
    )
    report.findings += filter(None, [result.verdict])
    report.pictured.append(result)
    if is_sam:
        report.accounts = like = result.prior
        caption = "The row receives and the column pays. Cells hold more decimals than they show"
        places = add_cells(report, "Balanced", after, caption, like=like, prior=before, balances=after.index)
    else:
        like, places = None, add_blocks(report, told_apart(result.table), told_apart(result.prior))
    if result.std is not None:
        caption = (
            "Each balanced cell's standard error. 95% of true cells lie within 1.96 of them, if the stated "
            "errors are right"
        )
        errors = decimals_for(result.std.to_numpy())
        report.add("std", caption, result.std, sheet=POSTERIOR, like=like, money=True, decimals=errors)
    _add_changes(report, before, after, source, places)
    if is_sam:
        _add_accounts(report, result.prior, result.table, places)
    caption = (
        "Each total and constraint, before and after, and how far it gave way. A share is shown as a fraction"
    )
    forms = dict.fromkeys(("target", "std", "before", "after", "gave_way"), _FIGURE) | {
        "gave_way_in_std": "0.00"
    }
    sheet = MET * bool(len(result.constraints))
    report.add("constraints", caption, result.constraints, sheet=sheet, records=True, forms=forms)
    if suspects is not None:
        caption = (
            "The score is the distance from a figure to what all the others imply for it, in standard "
            "errors. Look again at figures beyond 3 or -3"
        )
        report.add("suspects", "", lambda: _with_addresses(suspects, source), sheet="", records=True)
        first = _with_addresses(suspects.head(_MOST_SAVED_SUSPECTS), source)
        forms = dict.fromkeys(first.columns, _FIGURE) | {"score": "0.00"}
        report.add("", caption, first, sheet=SUSPECTS * bool(len(first)), records=True, forms=forms)
    report.facts += [
        ("Method", f"{result.method}: {METHODS[result.method]}"),
        ("Totals", _TOTALS[result.totals]),
        *(("Knowledge", text) for text in used),
        ("Solver", count(result.iterations, "step")),
        ("Largest gap left", f"{result.residual:.1e} of an account's or a constraint's gross flows"),
    ]
    names = ("totals", "chi_square", "degrees_of_freedom", "p_value")
    more = {name: getattr(result, name) for name in names} | {"std": None, "suspects": None}
    # Input-output tables have the grand total of their main sheet, as they do in every other result.
    whole = (before, after) if is_sam else (result.prior.to_frame(), result.table.to_frame())
    more |= {} if is_sam else {"sectors": list(result.table.use.index)}
    report.record = lambda: _record(result, whole[0], whole[1], used) | more

    def excerpts(most: int) -> Iterator[Excerpt]:
        unknown = int(np.isnan(before.to_numpy()).sum())
        changes = _largest_changes(before, after, unknown + most)
        yield from _unknowns(changes.iloc[:unknown], source)
        yield from _changes(changes.iloc[unknown:], source)
        yield from _constraints(result.constraints, most)
        if result.verdict and suspects is not None:
            yield _suspects(suspects, source)

    report.excerpts = excerpts


def _add_accounts(report: Report, prior: SAM, table: SAM, places: int) -> None:
    columns = {
        "description": prior.descriptions,
        "group": prior.groups,
        **{
            f"{name}_before": x
            for name, x in (("receipts", prior.receipts), ("outlays", prior.outlays), ("gap", prior.gaps))
        },
        **{"receipts": table.receipts, "outlays": table.outlays, "gap": table.gaps},
    }
    accounts = by_account(pd.DataFrame(columns, index=prior.accounts))
    caption = "Each account's receipts, outlays and gap, before and after"
    report.add(
        "accounts", caption, accounts, sheet=ACCOUNTS, records=True, decimals=places, forms={"gap": "0.00"}
    )


def add_ras(report: Report, result: Scaled, prior: pd.DataFrame, used: Sequence[str] = ()) -> None:
    cells, source = getattr(result.table, "flows", result.table), prior.attrs.get("source")
    table = pd.DataFrame(np.asarray(cells, dtype=float), prior.index, prior.columns)
    report.describe(prior)
    report.conclude("Scaled table", result.summary, (), result.warnings)
    targets = inputs[1:] if (inputs := scaling_inputs(result)) else ()
    places = add_cells(report, "Scaled", table, prior=prior, targets=targets)
    _add_changes(report, prior, table, source, places)
    sides = [
        {
            "side": side,
            "label": prior.axes[axis].to_flat_index(),
            "total_before": prior.to_numpy().sum(axis=1 - axis),
            "total": table.to_numpy().sum(axis=1 - axis),
            # A line of negative cells that was emptied has no finite factor.
            "factor": np.nan_to_num(np.asarray(result.factors[axis], dtype=float), nan=np.nan, posinf=np.nan),
        }
        for axis, side in enumerate(("row", "column"))
    ]
    caption = "A positive cell is multiplied by its row's and column's factors, and a negative one divided"
    factors = pd.concat(map(pd.DataFrame, sides), ignore_index=True)
    report.add(
        "factors",
        caption,
        factors,
        sheet=FACTORS,
        records=True,
        decimals=places,
        forms={"factor": "0.000000"},
    )
    report.facts += [("Used", text) for text in used]
    report.record = lambda: _record(result, prior, table, used)
    report.excerpts = lambda most: _changes(_largest_changes(prior, table, most), source)


def _record(
    result: Balanced | Scaled, prior: pd.DataFrame, table: pd.DataFrame, used: Sequence[str]
) -> dict[str, Any]:
    totals = {"grand_total": grand_total(table), "grand_total_before": grand_total(prior)}
    return (
        totals
        | {name: getattr(result, name) for name in ("method", "iterations", "residual")}
        | {"used": used}
    )


def _largest_changes(prior: pd.DataFrame, table: pd.DataFrame, most: int) -> pd.DataFrame:
    return changes_between(prior, table, changed_cells(prior, table, most))


def _add_changes(
    report: Report, prior: pd.DataFrame, table: pd.DataFrame, source: _Located, places: int
) -> None:
    def parts(most: int | None) -> Iterator[pd.DataFrame]:
        cells = changed_cells(prior, table, most)
        for block in row_blocks(len(cells), 2) or [slice(0)]:
            yield _with_addresses(changes_between(prior, table, cells[block]), source)

    caption = f"Up to {_MOST_SAVED_CHANGES:,} cells that moved, largest first, with their input addresses"
    report.add("changes", "", partial(parts, None), sheet="", records=True)
    report.add(
        "",
        caption,
        partial(parts, _MOST_SAVED_CHANGES),
        sheet=CHANGES,
        records=True,
        decimals=places,
        forms={"relative_change": PERCENT},
    )


def _with_addresses(cells: pd.DataFrame, source: _Located) -> pd.DataFrame:
    """A list of cells, with each one's address in the file after its row and column."""
    rows, columns = cells["row"].tolist(), cells["column"].tolist()
    addresses = np.full(len(cells), None)
    if isinstance(source, Source):
        addresses[:] = addresses_of(source, rows, columns)
    elif source:
        addresses[:] = source.addresses(rows, columns)
    addresses[cells["row"].isna().to_numpy()] = None
    listed = cells.copy()
    listed.insert(list(cells).index("column") + 1, "address", addresses)
    return listed


def _cell(line: Any) -> list[str]:
    return [line.address if isinstance(line.address, str) else "", show(line.row), show(line.column)]


def _more(listed: pd.DataFrame, most: int) -> str:
    return f"and {len(listed) - most:,} more; the workbook lists them." * (len(listed) > most)


def _unknowns(unknowns: pd.DataFrame, source: _Located) -> Iterator[Excerpt]:
    if len(unknowns):
        decimals = decimals_for(unknowns["after"].to_numpy())
        lines: Iterable[Any] = _with_addresses(unknowns.head(_MOST_UNKNOWNS), source).itertuples()
        rows = [[*_cell(x), fixed(x.after, decimals)] for x in lines]
        yield Excerpt(
            "Unknown cells", ["Cell", "Row", "Column", "Value"], rows, 3, _more(unknowns, _MOST_UNKNOWNS)
        )


def _changes(changes: pd.DataFrame, source: _Located) -> Iterator[Excerpt]:
    if changes.empty:
        return
    shown = _with_addresses(changes, source)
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


def _suspects(suspects: pd.DataFrame, source: _Located) -> Excerpt:
    lines: Iterable[Any] = _with_addresses(suspects.head(_MOST_SUSPECTS), source).itertuples()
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
