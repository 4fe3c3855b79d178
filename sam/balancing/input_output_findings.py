"""What a check finds in input-output tables, beside their gaps."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sam.accounts.economy import Economy, blocks_of, nouns_of, outputs_of
from sam.accounts.one_square import sorted_square
from sam.accounts.proof import printed_totals
from sam.accounts.source import Source, name_cell
from sam.balancing.findings import Finding
from sam.labels import show
from sam.numerics.arrays import Flags
from sam.wording import count, figure, listing


def other_findings(table: Economy) -> Iterator[Finding]:
    for axis, (noun, output) in enumerate(zip(nouns_of(table).lines, outputs_of(table), strict=True)):
        if len(idle := table.use.axes[axis][output == 0]) and (axis or noun == "commodity"):
            message = f"No output: {noun} {listing(map(show, idle))}."
            yield Finding("no-output", message, tuple(f"{noun} {show(x)}" for x in idle))
    yield from _printed(table)
    for block, source in blocks_of(table):
        yield from _cells("unknown", "unknown cell", block, block.isna().to_numpy(), source)
        if block is table.import_matrix:
            yield from _cells("negative-import", "negative import", block, block.to_numpy() < 0, source)
    if note := sorted_square(table)[1]:
        yield Finding("one-square", note)


def _printed(table: Economy) -> Iterator[Finding]:
    """Worst first."""
    off = [
        (abs(x.printed[k] - x.parts[k]), x, k)
        for x in printed_totals(table)
        for k in np.flatnonzero(np.abs(x.printed - x.parts) > x.rounding).tolist()
    ]
    for _, total, k in sorted(off, key=lambda found: -found[0]):
        place = total.addresses[k] + f" of {total.where}" * (len(table.sources) > 1)
        message = (
            f"The printed total in {place}, in {total.name}, is {figure(total.printed[k])}, but its parts "
            f"add up to {figure(total.parts[k])}."
        )
        yield Finding("printed-total", message)


def _cells(
    kind: str, noun: str, block: pd.DataFrame, chosen: Flags, source: Source | None
) -> Iterator[Finding]:
    if not chosen.any():
        return
    values = block.to_numpy()[chosen]
    order = np.argsort(values, kind="stable")
    cells = tuple((block.index[i], block.columns[j]) for i, j in np.argwhere(chosen)[order].tolist())
    shown = (
        name_cell(source, *cell) + f" {figure(x)}" * (not np.isnan(x))
        for cell, x in zip(cells[:4], values[order], strict=False)
    )
    yield Finding(
        kind,
        f"{count(len(cells), noun)}: {listing(shown, total=len(cells), joiner='; ')}.",
        cells=cells,
        addresses=tuple(source.address(*cell) if source else None for cell in cells),
    )
