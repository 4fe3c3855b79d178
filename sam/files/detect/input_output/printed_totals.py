"""The totals that a sheet prints, beside what their parts come to."""

from collections.abc import Iterator

import numpy as np

from sam.accounts.source import PrintedTotal
from sam.files.detect.input_output.edges import Edge
from sam.numerics.printed_precision import NEGLIGIBLE, allowance, cell_steps, printed_step


def printed_totals(edge: Edge) -> Iterator[PrintedTotal]:
    """Each line beyond the flows that adds up others. A blank cell in it states nothing."""
    grid, step = edge.grid, printed_step(edge.values([*edge.core, *edge.beyond]))
    deducted = edge.lines("deducted")
    for at, lines in sorted(edge.totals().items()):
        printed = edge.printed(at)
        cells = edge.values(lines) * np.where(np.isin(lines, deducted), -1, 1)[:, None]
        steps, terms = np.maximum(step, cell_steps(printed)), len(lines) + 1
        yield PrintedTotal(
            name=edge.describe(at),
            where=grid.where,
            is_row=not grid.turned,
            addresses=tuple(grid.address(at, k) for k in edge.cross),
            printed=printed,
            # A line that only its label shows to be a total has parts that the sheet may not hold.
            parts=cells.sum(axis=0) * (np.nan if at in edge.lines("outputs") else 1),
            rounding=np.maximum(
                allowance(terms * steps, terms * steps**2), NEGLIGIBLE * np.abs(cells).sum(axis=0)
            ),
        )
