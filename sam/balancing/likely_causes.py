"""Likely typing errors, put into words."""

from sam.accounts.sam_table import SAM, cell_address, cell_name
from sam.balancing.findings import Finding
from sam.balancing.gaps import Gaps
from sam.balancing.typing_errors import TypingError, find_typing_errors
from sam.labels import show
from sam.wording import figure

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
    findings = []
    for typo in find_typing_errors(table.flows.to_numpy(), gaps):
        cells = [(typo.row, typo.column)]
        if typo.kind in ("wrong-side", "sign-or-side", "opposite-gaps"):
            cells.append((typo.column, typo.row))
        findings.append(
            Finding(
                typo.kind,
                _sentence(table, typo),
                accounts=tuple(table.accounts[k] for k in dict.fromkeys(cells[0])),
                cells=tuple((table.accounts[i], table.accounts[j]) for i, j in cells),
                addresses=tuple(cell_address(table, i, j) for i, j in cells),
            )
        )
    return findings


def _sentence(table: SAM, typo: TypingError) -> str:
    i, j = typo.row, typo.column
    cell, opposite = cell_name(table, i, j), cell_name(table, j, i)
    if typo.kind == "opposite-gaps":
        other = table.flows.to_numpy()[j, i]
        large, small = (
            f"{cell}, now {figure(typo.value)}, is too large",
            f"{opposite}, now {figure(other)}, is too small",
        )
        # Mending a cell to below zero is the less likely reading.
        first, second = (small, large) if 0 <= typo.value < typo.excess else (large, small)
        return (
            f"{show(table.accounts[i])} and {show(table.accounts[j])} have equal and opposite gaps, which "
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
    effects = []
    if i != j:
        effects.append("close the gaps of both accounts" if typo.closes else "explain much of the gaps")
    if typo.confirmed:
        effects.append("fit the printed totals")
    return f"{cell} holds {figure(typo.value)} and looks like {cause}. {mend} would {' and '.join(effects)}."
