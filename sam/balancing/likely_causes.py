"""Likely typing errors, put into words. What a mend is said to do is found by applying it."""

import numpy as np

from sam.accounts.sam_table import SAM, cell_address, cell_name
from sam.balancing.findings import Finding
from sam.balancing.gaps import Gaps
from sam.balancing.typing_errors import TypingError, find_typing_errors
from sam.labels import show
from sam.wording import figure, listing

KINDS = (
    "lost-sign",
    "wrong-side",
    "sign-or-side",
    "decimal-point",
    "swapped-digits",
    "one-cell",
    "opposite-gaps",
)


def likely_causes(table: SAM, gaps: Gaps) -> list[Finding]:
    findings, typos = [], find_typing_errors(table.flows.to_numpy(), gaps)
    for k, typo in enumerate(typos):
        earlier = [other for other in typos[:k] if {other.row, other.column} & {typo.row, typo.column}]
        cells = [(typo.row, typo.column)]
        if typo.kind in ("wrong-side", "sign-or-side", "opposite-gaps"):
            cells.append((typo.column, typo.row))
        findings.append(
            Finding(
                typo.kind,
                _sentence(table, gaps, typo, earlier),
                accounts=tuple(table.accounts[k] for k in dict.fromkeys(cells[0])),
                cells=tuple((table.accounts[i], table.accounts[j]) for i, j in cells),
                addresses=tuple(cell_address(table, i, j) for i, j in cells),
            )
        )
    return findings


def _mended(table: SAM, gaps: Gaps, typos: list[TypingError]) -> Gaps:
    """The gaps that are left once these typos are mended."""
    rows, columns = np.zeros((2, len(table.accounts)))
    for i, j, value in (change for typo in typos for change in typo.changes):
        change = value - table.flows.to_numpy()[i, j]
        rows[i] += change
        columns[j] += change
    return gaps.after(rows, columns)


def _on_gaps(table: SAM, before: Gaps, after: Gaps, accounts: list[int]) -> str:
    """What a mend does to the gaps of its two accounts."""
    old, new = before.accounts.size, after.accounts.size
    if (np.abs(new) <= after.accounts.rounding)[accounts].all():
        return "close the gaps of both accounts" + ", to within rounding," * (not after.exact[accounts].all())
    return " and ".join(
        f"close the gap of {show(table.accounts[k])}"
        if after.exact[k]
        else f"take the gap of {show(table.accounts[k])} from {figure(old[k])} to {figure(new[k])}"
        for k in accounts
        if not np.isnan(new[k])
    )


def _on_totals(after: Gaps, typo: TypingError) -> str:
    """The printed totals that the mended cell fits."""
    lines = {"row": (after.rows, typo.row), "column": (after.columns, typo.column)}
    fitted = [name for name, (off, k) in lines.items() if abs(off.size[k]) <= off.rounding[k]]
    if not (typo.confirmed and fitted):
        return ""
    return "fit the printed totals" if len(fitted) == 2 else f"fit the printed total of its {fitted[0]}"


def _sentence(table: SAM, gaps: Gaps, typo: TypingError, earlier: list[TypingError]) -> str:
    """`earlier` are the typos that touch one of the same accounts, and are taken to be mended first."""
    i, j = typo.row, typo.column
    before, after = _mended(table, gaps, earlier), _mended(table, gaps, [*earlier, typo])
    places = (cell_address(table, x.row, x.column) or cell_name(table, x.row, x.column) for x in earlier)
    proviso = f", with {listing(places)} mended too" if earlier else ""
    cell, opposite = cell_name(table, i, j), cell_name(table, j, i)
    if typo.kind == "opposite-gaps":
        other = table.flows.to_numpy()[j, i]
        large, small = (
            f"{cell}, now {figure(typo.value)}, is too large",
            f"{opposite}, now {figure(other)}, is too small",
        )
        # Mending a cell to below zero is the less likely reading.
        first, second = (small, large) if 0 <= typo.value < typo.excess else (large, small)
        nearly = "" if after.exact[[i, j]].all() else ", to within rounding"
        return (
            f"{show(table.accounts[i])} and {show(table.accounts[j])} have equal and opposite gaps{nearly}"
            f"{proviso}, which "
            f"points at one cell: either {first} by {figure(typo.excess)}, or {second} by as much."
        )
    sign = "a lost minus sign" if typo.value > 0 else "a minus sign that does not belong"
    side = "on the wrong side of the diagonal"
    mended = figure(typo.mended)
    cause, mend = {
        "lost-sign": (sign, mended),
        "wrong-side": (
            f"a cell {side}",
            f"{'Swapping it with' if typo.mended else 'Moving it to'} {opposite}",
        ),
        "sign-or-side": (
            f"{sign}, or a cell {side}",
            f"Making it {figure(-typo.value)}, or moving it to {opposite},",
        ),
        "decimal-point": ("a slipped decimal point", mended),
        "swapped-digits": ("two swapped digits", mended),
        "one-cell": ("a wrong entry", mended),
    }[typo.kind]
    if mend == mended:
        mend = f"Making it {mended}"
    effects = [_on_gaps(table, before, after, [i, j]) if i != j else "", _on_totals(after, typo)]
    effect = " and ".join(filter(None, effects)).rstrip(",") or "bring the printed totals nearer"
    return f"{cell} holds {figure(typo.value)} and looks like {cause}. {mend} would {effect}{proviso}."
