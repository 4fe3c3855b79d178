"""Marks such as a dot, where the printed totals leave nothing for them to stand for."""

from dataclasses import replace

import numpy as np

from sam.files.detect.table.found import FoundTable
from sam.files.formats.numbers import UNKNOWN, CellKind
from sam.numerics.arrays import Flags, Floats
from sam.numerics.printed_precision import allowance, printed_step


def prove_nil(found: FoundTable, *, square: bool) -> None:
    """Read as zero each mark whose every cell lies in a line that adds up without it.

    A spreadsheet's own sums pass over any text, so in a SAM the accounts must balance too. Balance alone
    proves nothing: it leaves free the diagonal, and any round of payments that returns to its start.
    """
    grid = found.grid
    marked = found.take(grid.kinds) == CellKind.UNKNOWN_MARK
    if not marked.any() or not (found.row_totals or found.column_totals):
        return
    ids, values = np.where(marked, found.take(grid.text_ids), -1), found.take(grid.values)
    texts = np.array([*(text.strip() for text in grid.texts), ""], dtype=object)
    for mark in dict.fromkeys(texts[ids[marked]]):
        # A question mark asks for an estimate.
        if mark.startswith(UNKNOWN):
            continue
        trial = replace(found, grid=found.grid.with_zeros([mark]))
        own, cells = marked & (texts[ids] == mark), trial.take(trial.grid.values)
        # Letters stand for figures that are withheld, which rounding must not hide.
        step = 0.0 if any(map(str.isalpha, mark)) else printed_step(values)
        lines = [
            _adds_up(x, sums, step)
            for x, sums in zip((cells, cells.T), trial.totals(trial.grid.values), strict=True)
        ]
        covered = lines[0][0][:, None] | lines[1][0]
        refuted = lines[0][1][:, None] | lines[1][1]
        if square:
            unbalanced = _adds_up(cells, cells.sum(axis=0), step)[1]
            refuted = refuted | (unbalanced[:, None] & unbalanced)
        if covered[own].all() and not refuted[own].any():
            found.grid = trial.grid
            found.notes.append(f"The printed totals leave nothing for the cells marked {mark!r}.")


def _adds_up(cells: Floats, totals: Floats, step: float) -> tuple[Flags, Flags]:
    """The rows that meet their totals, and those that miss them. With an unknown, a row does neither."""
    terms = (cells != 0).sum(axis=1) + 1.0
    off = np.abs(cells.sum(axis=1) - totals)
    room = allowance(terms * step, terms * step**2).clip(max=0.002 * np.abs(totals)) + 1e-9 * np.abs(totals)
    return off <= room, off > room
