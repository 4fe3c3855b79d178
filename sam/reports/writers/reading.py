"""What a command says before its result: what was read, what proves it, and what is in doubt."""

from collections.abc import Iterator, Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd

from sam.accounts.economy import Economy, recognition_of
from sam.accounts.sam_table import SAM
from sam.accounts.source import Source
from sam.balancing.gaps import measure
from sam.labels import show
from sam.wording import count, figure, listing, percent, printable

Read: TypeAlias = SAM | Economy | pd.DataFrame | Mapping[int, Economy | pd.DataFrame]
# Of all that is set aside, only another table is a choice that no identity can confirm.
_RIVALS = ("tables", "another table")


def as_text(table: Read, *, full: bool = False) -> str:
    """Only the `full` account lists what was set aside."""
    return "".join(
        "\n  ".join(printable(x, keep="") for x in lines) + "\n" for lines in _reading(table, full)
    )


def _reading(table: Read, full: bool) -> Iterator[list[str]]:
    """Each item is a line, and those to set in under it."""
    if isinstance(table, Mapping):
        yield [f"Found {count(len(table), 'table')}: {listing(table, 30)}. The last one:"]
        yield from _reading(table[max(table)], full)
    elif isinstance(table, Economy):
        yield from _of_tables(table, full)
    elif isinstance(table, SAM):
        yield _of_sam(table, full)
    else:
        facts = {"Unit": table.attrs["unit"], "Rows": _ends(table.index), "Columns": _ends(table.columns)}
        shape = f"{count(table.shape[0], 'row')} and {count(table.shape[1], 'column')}"
        # No identity tests a lone table, and no other command shows how it was read.
        yield _in_full(_cells(table, table.attrs["source"], shape), table.attrs["source"], facts)


def _of_tables(table: Economy, full: bool) -> Iterator[list[str]]:
    from sam.accounts.proof import in_brief, prove

    for source in table.sources:
        if full:
            yield _in_full(f"Read {source.where}.", source, {})
        else:
            yield [" ".join([f"Read {source.where}.", *source.notes]), *_rivals(source)]
    headline, *blocks = repr(table).splitlines()
    if full:
        yield [headline, *(x.strip() for x in blocks if x not in table.notes and not recognition_of(table))]
    else:
        yield [headline, *in_brief(prove(table))]


def _of_sam(table: SAM, full: bool) -> list[str]:
    assert table.source is not None
    first = _cells(table.flows, table.source, count(len(table.accounts), "account"))
    if not full:
        facts = [f"Accounts: {_ends(table.accounts)}.", *[f"Unit: {table.unit}."] * bool(table.unit)]
        return [first, " ".join([*facts, *table.source.notes]), *_rivals(table.source), *_balance(table)]
    kept = {
        "descriptions": table.descriptions,
        "groups": table.groups,
        "row totals": table.printed_receipts,
        "column totals": table.printed_outlays,
    }
    names = ", ".join(name for name, data in kept.items() if data is not None)
    return _in_full(
        first, table.source, {"Unit": table.unit, "Accounts": _ends(table.accounts), "Kept": names}
    )


def _balance(table: SAM) -> Iterator[str]:
    gaps = measure(table)
    sizes, real, tested = np.abs(gaps.accounts.size), gaps.accounts.real, np.isfinite(gaps.accounts.size)
    printed = (gaps.rows, gaps.columns)
    stale = sum(int(x.real.sum()) for x in printed)
    held, failed = [], []
    if real.any():
        share = percent(sizes[real].sum() / (np.nansum(np.abs(table.flows.to_numpy())) or 1))
        failed.append(f"receipts equal outlays (in {real.sum():,} of {len(real):,}, by {share} of the table)")
    elif tested.any():
        held.append("receipts equal outlays" + " (where every cell is known)" * (not tested.all()))
    if stale:
        failed.append(f"printed totals equal their parts (in {count(stale, 'cell')})")
    elif any(np.isfinite(x.size).any() for x in printed):
        held.append("printed totals equal their parts")
    rounded = not (real.any() or gaps.exact[tested].all())
    if held:
        yield f"Holds{', within rounding' * rounded}: {'; '.join(held)}."
    if failed:
        yield f"Does not hold: {'; '.join(failed)}."


def _ends(labels: pd.Index) -> str:
    return f"{show(labels[0])} to {show(labels[-1])}"


def _cells(cells: pd.DataFrame, source: Source, size: str) -> str:
    return f"Read {source}: {size}, grand total {figure(cells.to_numpy().sum())}."


def _rivals(source: Source) -> list[str]:
    return [f"Set aside: {text}." for text in source.set_aside if text.startswith(_RIVALS)]


def _in_full(first: str, source: Source, facts: Mapping[str, str | None]) -> list[str]:
    every = {"Title": source.title, **facts, "Set aside": "; ".join(source.set_aside)}
    return [first, *(f"{name}: {text}" for name, text in every.items() if text), *source.notes]
