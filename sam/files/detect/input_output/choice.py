"""The choice among the input-output tables that were found in a file."""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from sam.errors import ReadError
from sam.files.detect.input_output.blocks import Blocks
from sam.files.detect.input_output.hypotheses import Reading
from sam.files.detect.input_output.symmetric_faults import AS_A_SAM
from sam.files.detect.table.found import Rank
from sam.wording import listing, quoted

R = TypeVar("R", bound=Reading)
_MOST_SHOWN = 30
# A table that misses by more than this is not worth a mention.
_FAR = 0.2


def distinct(wholes: Iterable[R | None], panels: Iterable[R | None]) -> list[R]:
    """The tables of whole sheets, and any others that their panels hold."""
    tables = list(filter(None, wholes))
    alone = not tables
    for table in filter(None, panels):
        same = [k for k, known in enumerate(tables) if all(map(_overlap, known.sheets, table.sheets))]
        if not same and (alone or (not table.fault and table.misfit < _FAR and table.error < _FAR / 10)):
            tables.append(table)
        elif same and not table.fault and _improves(table, tables[same[0]]):
            tables[same[0]] = table
    return tables


def _improves(panel: Reading, whole: Reading) -> bool:
    """A panel that has fewer sectors than the whole sheet may hold only a page of the table."""
    complete = len(panel.blocks.rows.core) >= len(whole.blocks.rows.core) or panel.proved
    return complete and (bool(whole.fault) or panel.error < whole.error)


def _overlap(one: Blocks, other: Blocks) -> bool:
    return one.rows.grid.where == other.rows.grid.where and all(
        np.intersect1d(a.grid.rows[a.core], b.grid.rows[b.core]).size
        for a, b in ((one.rows, other.rows), (one.columns, other.columns))
    )


def _cells(blocks: Blocks) -> str:
    return blocks.span(blocks.rows.core, blocks.columns.core)


def choose(tables: list[R], missing: str) -> R:
    """The one table of the best rank. Its fault, if it has one, is raised."""
    if not tables:
        raise ReadError(missing, holds="nothing")
    best = min(table.rank for table in tables)
    rivals = [table for table in tables if table.rank == best]
    chosen, grid = rivals[0], rivals[0].blocks.rows.grid
    if len(rivals) > 1 and not all(table.fault for table in rivals):
        options = "".join(f"\n  {_flags(table, tables)}" for table in rivals[:_MOST_SHOWN])
        more = f"\n  and {len(rivals) - _MOST_SHOWN} more" * (len(rivals) > _MOST_SHOWN)
        raise ReadError(
            f"{grid.file} holds {len(rivals)} tables that fit. Pick one (in Python, with sheet=, cells= "
            f"and make_sheet=):{options}{more}"
        )
    if chosen.fault:
        raise ReadError(f"{grid.where}: {chosen.fault}", holds="sam" if AS_A_SAM in chosen.fault else None)
    others = [x.blocks for x in tables if x.rank == Rank.SECONDARY and x.misfit < _FAR and x is not chosen]
    if sheets := {x.rows.grid.sheet: None for x in others if x.rows.grid.sheet != grid.sheet}:
        chosen.blocks.aside.append(f"tables that add up less well, on sheet {listing(map(repr, sheets))}")
    beside = {_cells(x.blocks): None for x in tables if x.blocks.rows.grid.where == grid.where}
    if cells := [x for x in beside if x != _cells(chosen.blocks)]:
        chosen.blocks.notes.append(
            f"The sheet has other tables, which do not add up as this one does: {listing(cells, 4)}. To read "
            "one, give its range with --cells."
        )
    return chosen


def _flags(table: Reading, tables: list[R]) -> str:
    """Those that pick it. A range is needed only where a sheet holds several."""
    sheet = table.blocks.rows.grid.sheet
    flags = [f"--sheet {quoted(sheet)}"] if sheet else []
    if (make := table.sheets[-1].rows.grid).sheet not in (None, sheet):
        flags.append(f"--make {quoted(f'{make.path}!{make.sheet}')}")
    for k, (own, flag) in enumerate(zip(table.sheets, ("--cells", "--make-cells"), strict=False)):
        places = {_cells(x.sheets[k]) for x in tables if x.sheets[k].rows.grid.where == own.rows.grid.where}
        flags += [f"{flag} {_cells(own)}"] * (len(places) > 1 and not own.rows.grid.names)
    return " ".join(flags)
