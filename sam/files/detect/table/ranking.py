"""Tell a table from what people keep beside it: forms, coefficients, ledgers and workings."""

import re
from collections import Counter

import numpy as np

from sam.files.detect.table.found import FoundTable, Rank
from sam.files.detect.table.sides import Side
from sam.files.formats.numbers import CellKind
from sam.numerics.arrays import Floats

_MEASUREMENT = re.compile(r"-?[0-9]+\.[0-9]{6,}")
# The typical account's gap, as a share of its gross flows: in what is hardly even a draft.
_FAR = 0.1


def figures_for_labels(rows: Side, columns: Side, square: bool) -> bool:
    """Whether the supposed labels are a row and a column of the table itself, which share some figures.

    True codes label nearly every line, or else run in order.
    """
    codes, spans, rising, worded = [], [], False, []
    for side in (rows, columns):
        if side.primary is None or not side.core:
            return False
        at = np.array([line.at for line in side.core])
        kinds = side.grid.kinds[at, side.primary]
        worded.append(
            2 * np.isin(kinds, (CellKind.TEXT, CellKind.UNKNOWN_MARK)).sum() > np.count_nonzero(kinds)
        )
        named = at[(kinds != CellKind.BLANK) & (kinds != CellKind.ZERO_MARK)]
        codes.append(Counter(side.grid.key(k, side.primary) for k in named))
        passed = [x for x, reason in side.aside if not reason and x.valued and at[0] < x.at < at[-1]]
        spans.append(len(at) + len(passed))
        steps = np.diff(side.grid.values[named, side.primary])
        rising = rising or (len(steps) > 0 and np.mean(steps < 0) <= 0.2)
    if all(worded):
        return False
    del codes[0]["0"]
    shared = (codes[0] & codes[1]).total()
    return shared < (0.5 * min(spans) if rising or not square else 0.8 * max(spans))


def rank_matrix(table: FoundTable, square: bool, *, by_chance: bool) -> None:
    """`by_chance`: its labels are figures that happen to recur."""
    if table.rank == Rank.UNFIT and not by_chance:
        return
    kinds = table.take(table.grid.kinds)
    if by_chance or any(_MEASUREMENT.fullmatch(label) for label in table.rows + table.columns):
        _reject(table, "has figures for labels", Rank.NO_TABLE)
    elif not ((kinds == CellKind.NUMBER).any() or (kinds == CellKind.ERROR).any()) or np.count_nonzero(
        kinds == CellKind.TEXT
    ) > 2 * np.count_nonzero(kinds == CellKind.NUMBER):
        _reject(table, "has hardly any numbers", Rank.UNFIT)
    elif square and not table.fault and not (kinds == CellKind.ERROR).any():
        if not (values := known_values(table)).any():
            table.rank = max(table.rank, Rank.LIST)
        elif _are_shares(values) or _are_shares(values.T) or _is_inverse(values):
            table.rank = Rank.SECONDARY
    if table.grid.hidden:
        table.rank = max(table.rank, Rank.SECONDARY)


def rank_list(table: FoundTable) -> None:
    """A ledger looks like a SAM in long form. But no money goes round in it, and each item comes once."""
    given = table.at_rows >= 0
    once = max(given.sum(axis=0).max(), given.sum(axis=1).max()) <= 1
    np.fill_diagonal(given, False)
    circulating = np.mean(given.any(axis=0) & given.any(axis=1))
    if once and circulating < 1:
        _reject(table, "is a list of receipts and payments, in which no account comes twice", Rank.UNFIT)
    elif once or circulating < 0.5 or table.grid.hidden:
        table.rank = max(table.rank, Rank.SECONDARY)


def _reject(table: FoundTable, reason: str, rank: Rank) -> None:
    table.rank = rank
    table.fault = f"the block in {table.cells} {reason}. Give the table's range with --cells."


def known_values(table: FoundTable) -> Floats:
    values: Floats = table.take(table.grid.values)
    return np.nan_to_num(values) if np.isnan(values).any() else values


def _are_shares(values: Floats) -> bool:
    sums = values.sum(axis=0)
    return bool((np.abs(sums) <= 1.02).all() or np.allclose(sums[sums != 0], 100, atol=1))


def _is_inverse(values: Floats) -> bool:
    """No injection adds more to an account than one into the account itself."""
    diagonal, largest = values.diagonal(), np.maximum(values.max(axis=1), -values.min(axis=1))
    usual = 0.5 <= np.median(diagonal) <= 3 and largest.max() < 20 and (diagonal > 0).all()
    return bool(usual or ((diagonal >= 0.99 * np.maximum(largest, 1)).all() and largest.max() < 1000))


def _imbalance(values: Floats) -> float:
    """The typical account's gap as a share of its gross flows; 1 for an empty table."""
    gross = np.abs(values).sum(axis=0) + np.abs(values).sum(axis=1)
    gaps = np.abs(values.sum(axis=0) - values.sum(axis=1))
    return float(np.median(gaps[gross > 0] / gross[gross > 0])) if gross.any() else 1.0


def is_better_alone(alone: FoundTable, table: FoundTable | None) -> bool:
    """Whether a SAM reads better without the labelled blocks near it. They may be its own further pages."""
    if alone.fault or alone.rank >= Rank.UNFIT:
        return False
    if table is None or table.rank >= Rank.UNFIT or alone.cells == table.cells:
        return True
    if table.fault:
        return alone.rank > Rank.FITS or _imbalance(known_values(alone)) <= _FAR
    own, whole = _imbalance(known_values(alone)), _imbalance(known_values(table))
    return len(alone.rows) >= len(table.rows) or (bool(table.warnings) and own < whole / 3)


def is_workings(table: FoundTable, main: FoundTable) -> bool:
    """Whether a square table is plainly no rival of a SAM that is at least as large.

    It is a piece of that SAM, or far from balancing where the SAM is near. A table with the same accounts and
    flows of the same size is a draft, however bad, and so is one with a fault.
    """
    if len(table.rows) > len(main.rows) or main.fault or table is main:
        return False
    own, whole = known_values(table), known_values(main)
    places = {label: k for k, label in enumerate(main.rows)}
    at = [places[label] for label in table.rows if label in places]
    # A piece may be labelled from another of the SAM's levels.
    piece = whole[np.ix_(at, at)] if len(at) == len(own) else whole[: len(own), : len(own)]
    if len(own) < len(whole) and np.allclose(own, piece, rtol=1e-3):
        return _imbalance(own) > _FAR / 10 or _imbalance(whole) <= _FAR
    if len(at) >= 0.8 * len(whole):
        unsure = table.fault or np.isnan(table.take(table.grid.values)).any()
        if unsure or 0.2 * np.abs(whole).sum() <= np.abs(own).sum():
            return False
    return _imbalance(whole) <= _FAR and _imbalance(own) > max(_FAR, 3 * _imbalance(whole))
