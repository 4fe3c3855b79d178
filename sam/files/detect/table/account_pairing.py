"""Pair rows with columns to make a SAM's accounts."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from sam.files.detect.table.fit import fit
from sam.files.detect.table.sides import Side, TableLine
from sam.files.detect.total_words import mentions_check
from sam.labels import pair_spellings
from sam.numerics.arrays import Floats
from sam.numerics.printed_precision import printed_step

Pair = tuple[TableLine | None, TableLine | None]


@dataclass
class Pairing:
    """Accounts whose row and column share a label, are paired by position, or are not both there."""

    shared: list[Pair]
    renamed: list[Pair] = field(default_factory=list)
    lone: list[Pair] = field(default_factory=list)
    # Whether some pair by position has no support from the arithmetic.
    unproven: bool = False
    # Rows, and columns, that adjoin the table and have numbers but were left out.
    strays: tuple[list[TableLine], list[TableLine]] = field(default_factory=lambda: ([], []))

    @property
    def accounts(self) -> list[Pair]:
        return self.shared + self.renamed + self.lone


def pair_lines(rows: Side, columns: Side, names: dict[TableLine, str], given: bool) -> Pairing:
    """Pair by label, then what is left by position. A line at an edge joins only if the sums want it.

    `given`: the user named the range, so nothing in it is scratch work.
    """
    down, across = (
        [
            line
            for line in side.lines
            if (not line.optional and (line.matched or line.valued)) or _touches(side, line)
        ]
        for side in (rows, columns)
    )
    pairs = pair_spellings([names[line] for line in down], [names[line] for line in across])
    pairing = Pairing([(down[i], across[j]) for i, j in sorted(pairs.items())])
    _release_check(rows, columns, pairing)
    for axis, side in enumerate(() if given else (rows, columns)):
        _release_scraps(side, [line for pair in pairing.shared if (line := pair[axis])])
    edges = _Edges(rows, columns, pairing)
    for left_down, left_across in _leftovers(rows, columns, pairing.shared):
        left_down, left_across = edges.candidates(rows, left_down), edges.candidates(columns, left_across)
        if len(left_down) != len(left_across) or (
            pairing.shared and not _any_valued(left_down + left_across)
        ):
            left_down, left_across = (
                [line for line in lines if line.valued] for lines in (left_down, left_across)
            )
        firm = [sum(not line.optional for line in lines) for lines in (left_down, left_across)]
        common = min(len(left_down), len(left_across))
        if max(firm) > common:
            common = 0
        edges.admit(list(zip(left_down[:common], left_across[:common], strict=True)), pairing.renamed)
        edges.admit([(line, None) for line in left_down[common:]], pairing.lone)
        edges.admit([(None, line) for line in left_across[common:]], pairing.lone)
    kept = {line for pair in pairing.accounts for line in pair}
    for side, strays in zip((rows, columns), pairing.strays, strict=True):
        left = [line for line in side.lines if line not in kept]
        side.set_aside([line for line in left if not line.optional], "headings")
        side.set_aside([line for line in left if line.optional and line in edges.checks], "checks")
        strays += [line for line in left if line not in edges.checks and _touches(side, line)]
        side.set_aside([line for line in left if line.optional and line not in edges.checks], "")
    return pairing


def _release_scraps(side: Side, paired: list[TableLine]) -> None:
    """Scratch work past a blank line may seem to belong, if it shares a word with the other side's."""
    last = max((line.at for line in paired), default=np.inf)
    last = max(last, side.total.at) if side.total else last
    apart = False
    for line in sorted([*side.lines, *(line for line, _ in side.aside)], key=lambda line: line.at):
        apart = line.at > last and (apart or line.gap > 0)
        line.optional = line.optional or apart


def _any_valued(lines: list[TableLine]) -> bool:
    return any(line.valued for line in lines)


def _touches(side: Side, line: TableLine) -> bool:
    """Whether an optional line has numbers, and only such lines between it and the core."""
    if not (line.optional and line.valued and (core := side.core)):
        return False
    if line.at > core[-1].at:
        between = [other for other in side.lines if core[-1].at < other.at <= line.at]
    else:
        between = [other for other in side.lines if line.at < other.at <= core[0].at]
    return all(not other.gap and (other.valued or not other.optional) for other in between)


def _leftovers(
    rows: Side, columns: Side, shared: list[Pair]
) -> list[tuple[list[TableLine], list[TableLine]]]:
    """The unpaired rows and columns that follow each paired account."""
    account = {line: k for k, pair in enumerate(shared) for line in pair}
    groups: dict[int, tuple[list[TableLine], list[TableLine]]] = defaultdict(lambda: ([], []))
    for axis, side in enumerate((rows, columns)):
        after, passed = -1, 0
        for line in side.lines:
            if line in account:
                passed += 1
                # The ends are the same place on both sides, even if the accounts come in another order.
                after = len(shared) if passed == len(shared) else account[line]
            else:
                groups[after][axis].append(line)
    return [groups[after] for after in sorted(groups)]


def account_gaps(side: Side, accounts: list[Pair]) -> tuple[Floats, Floats]:
    """Each account's gap and gross flows."""
    down, across = (
        np.array([line.at if line else -1 for line in lines], dtype=int)
        for lines in zip(*accounts, strict=True)
    )
    flows = np.nan_to_num(side.grid.values[np.ix_(down, across)]) * (down >= 0)[:, None] * (across >= 0)
    return flows.sum(axis=1) - flows.sum(axis=0), np.abs(flows).sum(axis=1) + np.abs(flows).sum(axis=0)


def _is_check(side: Side, line: TableLine, accounts: list[Pair]) -> bool:
    """Whether a line holds the accounts' gaps or their totals."""
    full = [(row, column) for row, column in accounts if row and column]
    if not full:
        return False
    own, other = ([pair[k].at for pair in full] for k in ((1, 0) if side.grid.turned else (0, 1)))
    cells, values = np.nan_to_num(side.grid.values[np.ix_(own, other)]), side.grid.values[line.at, other]
    if not (np.abs(values) > 1e-9 * np.abs(cells).max()).any():
        return not line.label or mentions_check(line.label)
    sums, step = (cells.sum(axis=0), cells.sum(axis=1)), printed_step(cells)
    readings = (*sums, sums[0] - sums[1], sums[1] - sums[0], np.abs(sums[0] - sums[1]))
    return any(fit(values, reading, len(cells), step).mostly(0.9, 2) for reading in readings)


def _release_check(rows: Side, columns: Side, pairing: Pairing) -> None:
    """A last row and column that are both called `diff`, and are, make no account."""
    while len(pairing.shared) > 2:
        row, column = pairing.shared[-1]
        assert row and column
        rest = pairing.shared[:-1]
        if rows.total or not (mentions_check(row.label) and row.valued and column.valued):
            return
        if not (_is_check(rows, row, rest) and _is_check(columns, column, rest)):
            return
        rows.set_aside([row], "checks")
        columns.set_aside([column], "checks")
        pairing.shared = rest


class _Edges:
    """Decides which unpaired lines become accounts."""

    def __init__(self, rows: Side, columns: Side, pairing: Pairing) -> None:
        self.rows, self.columns, self.pairing = rows, columns, pairing
        self.checks: set[TableLine] = set()

    def candidates(self, side: Side, lines: list[TableLine]) -> list[TableLine]:
        """Without checks, unlabelled strays, and what lies away from the table."""
        used = {line.key for line in side.core}
        first, chosen = min((line.at for line in side.core), default=0), []
        for line in lines:
            if line.optional:
                if line.valued and (
                    _is_check(side, line, self.pairing.shared)
                    or (line.label and mentions_check(line.label) and not line.matched)
                ):
                    self.checks.add(line)
                    continue
                if line.at > first and (line.gap > 1 or line.key in used):
                    break
                if not line.label or not line.valued:
                    continue
            chosen.append(line)
        return chosen

    def admit(self, pairs: list[Pair], into: list[Pair]) -> None:
        firm = [pair for pair in pairs if any(line and not line.optional for line in pair)]
        into += firm
        doubtful = [pair for pair in pairs if pair not in firm]
        doubtful = [
            (row, column)
            for row, column in doubtful
            if (row and column)
            or (row and _touches(self.rows, row))
            or (column and _touches(self.columns, column))
        ]
        if not doubtful or not self.pairing.accounts:
            return
        before = self.pairing.accounts
        old = np.abs(account_gaps(self.rows, before)[0]).sum()
        for size in range(len(doubtful), 0, -1)[:12]:
            gaps, gross = account_gaps(self.rows, before + doubtful[:size])
            balances = (np.abs(gaps[len(before) :]) <= 0.25 * gross[len(before) :]).all()
            if balances or np.abs(gaps[: len(before)]).sum() < (0.9 if all(doubtful[0]) else 0.5) * old:
                into += doubtful[:size]
                return
        # A table may be too far out for its sums to tell. Leaving an account out would do more harm.
        for row, column in doubtful:
            if row and column and _touches(self.rows, row) and _touches(self.columns, column):
                into.append((row, column))
                self.pairing.unproven = True
