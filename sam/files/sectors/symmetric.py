"""Find a symmetric table on a sheet."""

from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np

from sam.files.layout.found import Rank
from sam.files.sectors.edges import Edge, Ending
from sam.files.sectors.pairing import Match
from sam.files.sectors.sheets import Blocks, Sheet, best_endings, cross, misfit
from sam.files.sectors.strips import best_pairs, merit
from sam.files.sectors.sums import names_supply
from sam.labels import loose_key
from sam.numerics.arrays import Floats

_AS_A_SAM = "For a SAM, name its exogenous accounts with --exogenous (in Python, call sam.read_sam)."


@dataclass(eq=False)
class Symmetric:
    """`supply` are rows, below the output, that add imports and the like to it; `spare`, those after that."""

    blocks: Blocks
    output: Floats | None
    supply: list[int]
    spare: list[int]
    rank: Rank
    misfit: float
    fault: str | None


def find_symmetric(sheet: Sheet) -> Symmetric | None:
    if (match := _match(sheet)) is None:
        return None
    rows, columns = match.first, match.second
    options = sheet.endings(rows), sheet.endings(columns)
    known = [
        any(end.parts or end.total in e.lines("outputs") for end in x)
        for e, x in zip((rows, columns), options, strict=True)
    ]
    down, across = best_endings(*options) if all(known) else map(_alone, options)
    fit, supply = misfit(down, across) if all(known) else 1.0, []
    earlier = [end for end in options[0] if 0 < len(end.parts) < len(down.parts)]
    if earlier and down.total is not None and names_supply(rows.words(down.total)):
        down, supply = earlier[-1], down.parts[len(earlier[-1].parts) :]
    blocks = Blocks(rows, columns, down.parts, across.parts, (down.total, across.total))
    blocks.notes, blocks.doubts = match.notes, match.doubts
    output = None
    if down.total is not None and known[0]:
        output = np.where(rows.grid.kinds[down.total, rows.cross] == 0, np.nan, down.values)
        output = np.where(np.isnan(output), rows.values([*rows.core, *down.parts]).sum(axis=0), output)
        blocks.notes.append(f"Output is in {rows.describe(down.total)}.")
    elif across.total is not None and known[1] and not across.parts:
        output = across.values
        blocks.notes.append(f"Output is in {columns.describe(across.total)}.")
    elif any(known) and not all(known) and across.total is None:
        lacking, lines = ("final demand", "column") if known[0] else ("primary inputs", "row")
        blocks.doubts.append(
            f"The sheet has no {lacking} and no outputs, so each sector's output is the sum of its {lines}, "
            "and nothing confirms it."
        )
    fault = f"{match.fault} {_AS_A_SAM}" if match.fault else _fault(blocks, output, any(known))
    shares = output is not None and bool(np.isin(output.round(2), (0, 1, 100, 1000)).all())
    rank = Rank.FITS if fit < 0.01 and down.parts and across.parts else Rank.SECONDARY
    rank = Rank.UNFIT if not any(known) else Rank.LIST if shares or sheet.grid.hidden else rank
    spare = [at for at in rows.lines("parts") if at not in (*down.parts, *supply)]
    return Symmetric(blocks, output, supply, spare, rank, fit, fault)


def _alone(endings: list[Ending]) -> Ending:
    """With nothing on the other side to compare with, a side ends at its last total that has parts."""
    return next((end for end in reversed(endings) if end.total is not None and end.parts), endings[-1])


def _match(sheet: Sheet) -> Match | None:
    """The rows and columns whose labels agree best. With a range given, position serves if none do."""
    candidates = best_pairs(*sheet.strips)
    matches = [Match(*sheet.edges(*pair)) for pair in candidates]
    matches.sort(key=lambda m: merit(m.first.strip, m.second.strip, len(m.pairs)), reverse=True)
    if sheet.cells and all(sheet.strips):
        nearest = (
            max((s for s in side if s.plain), key=lambda s: (len(s.keys), s.level)) for side in sheet.strips
        )
        matches.append(Match(*sheet.edges(*nearest)))
    for match in matches:
        rows, columns = match.first, match.second
        for step in (match.drop_walls, match.settle):
            cross(rows, columns, match.lines(rows), match.lines(columns))
            if not (rows.cross and columns.cross) or step() is False:
                break
        else:
            cross(rows, columns, rows.core, columns.core)
            if np.nan_to_num(rows.values(rows.core)).any():
                return match
    return None


def _fault(blocks: Blocks, output: Floats | None, complete: bool) -> str | None:
    rows, columns = blocks.rows, blocks.columns
    flows, cells = np.nan_to_num(rows.values(rows.core)), blocks.span(rows.core, columns.core)
    # In a SAM, the square holds the whole of each account's total.
    around = (
        np.abs(np.nan_to_num(x)).sum() for x in (rows.values(blocks.below), columns.values(blocks.beside))
    )
    outside = max(around) if output is None else np.nansum(output) - flows.sum()
    if not complete or abs(outside) < 0.02 * np.abs(flows).sum():
        return (
            f"the square table in {cells} has next to no final demand or primary inputs around it. "
            f"{_AS_A_SAM} For coefficients, call sam.Leontief(sam.read_table(path))."
        )
    if rows.given or not (blocks.below and blocks.beside):
        return None
    if all(_repeats(edge, lines) for edge, lines in ((rows, blocks.below), (columns, blocks.beside))):
        return (
            f"the labels of the flows in {cells} recur both below them and beside them. If these are "
            "regions, put each line's region before its label; or give the range of the flows with --cells."
        )
    row, column = blocks.below[0], blocks.beside[0]
    if (row, column) != (rows.beyond[0], columns.beyond[0]) or min(len(blocks.below), len(blocks.beside)) < 2:
        return None
    values = np.nan_to_num(rows.grid.values)
    sells, buys = (
        values[row, columns.core + blocks.beside].sum(),
        values[rows.core + blocks.below, column].sum(),
    )
    alike = SequenceMatcher(None, loose_key(rows.label(row)), loose_key(columns.label(column))).ratio() >= 0.8
    if (alike and rows.label(row)) or (sells and abs(sells - buys) <= 2e-3 * abs(sells)):
        return (
            f"{rows.describe(row)} and {columns.describe(column)} may be one sector under two names. If so, "
            f"label them alike, or give --cells {blocks.span([*rows.core, row], [*columns.core, column])}; "
            f"if not, give --cells {cells}. {_AS_A_SAM}"
        )
    return None


def _repeats(edge: Edge, lines: list[int]) -> bool:
    own = {loose_key(edge.label(at)) for at in edge.core}
    return 2 * sum(loose_key(edge.label(at)) in own for at in lines) > len(own)
