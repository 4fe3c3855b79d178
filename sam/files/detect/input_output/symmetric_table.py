"""Find a symmetric table on a sheet."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np

from sam.files.detect.input_output.blocks import Blocks, Sheet, best_endings, cross, misfit
from sam.files.detect.input_output.edges import Edge, Ending
from sam.files.detect.input_output.flow_pairing import Match
from sam.files.detect.input_output.label_columns import best_pairs, merit
from sam.files.detect.input_output.subtotals import names_production, names_supply
from sam.files.detect.table.found import Rank
from sam.labels import loose_key
from sam.numerics.arrays import Floats

AS_A_SAM = "For a SAM, name its exogenous accounts with --exogenous (in Python, call sam.read_sam)."
_HOUSEHOLDS = re.compile(r"households?|hogares|m[ée]nages|haushalte|fam[ií]lias|labou?r", re.IGNORECASE)


@dataclass(eq=False)
class SymmetricTable:
    """`supply` are rows, below the output, that add imports and the like to it; `spare`, those after that."""

    blocks: Blocks
    output: Floats | None
    supply: list[int]
    spare: list[int]
    rank: Rank
    misfit: float
    fault: str | None


def find_symmetric(sheet: Sheet) -> SymmetricTable | None:
    if (match := _match(sheet)) is None:
        return None
    rows, columns = match.first, match.second
    edges = (rows, columns)
    # Whether each side tells the outputs. A line that only seems to be the flows' sum may do so.
    known = [
        any(end.parts or end.total in edge.lines("outputs") for end in sheet.endings(edge)) for edge in edges
    ]
    hopeful = [k or bool(sheet.other_endings(edge)) for k, edge in zip(known, edges, strict=True)]
    if all(hopeful):
        down, across = best_endings((sheet, rows), (sheet, columns))
        known = [k or bool(end.parts) for k, end in zip(known, (down, across), strict=True)]
    if not all(known):
        down, across = (_alone(sheet.endings(edge)) for edge in edges)
    fit = misfit(down, across) if all(known) else 1.0
    down, supply = _output_row(sheet, rows, down, match.warnings)
    if not sheet.cells and _HOUSEHOLDS.fullmatch(rows.names[-1]):
        match.warnings.append(
            f"{rows.names[-1]!r} is both a row and a column, so it was read as a sector, and the multipliers "
            f"include its spending. To leave it out, give --cells {_span(rows, columns, len(rows.core) - 1)}."
        )
    blocks = Blocks(rows, columns, down.parts, across.parts, (down.total, across.total))
    blocks.notes, blocks.warnings = match.notes, match.warnings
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
        blocks.warnings.append(
            f"The sheet has no {lacking} and no outputs, so each sector's output is the sum of its {lines}, "
            "and nothing confirms it."
        )
    fault = f"{match.fault} {AS_A_SAM}" if match.fault else _fault(blocks, output, any(known))
    shares = output is not None and bool(np.isin(output.round(2), (0, 1, 100, 1000)).all())
    rank = Rank.FITS if fit < 0.01 and down.parts and across.parts else Rank.SECONDARY
    rank = Rank.UNFIT if not any(known) else Rank.LIST if shares or sheet.grid.hidden else rank
    spare = [at for at in rows.lines("parts") if at not in (*down.parts, *supply)]
    return SymmetricTable(blocks, output, supply, spare, rank, fit, fault)


def _span(rows: Edge, columns: Edge, size: int) -> str:
    return Blocks(rows, columns, [], []).span(rows.core[:size], columns.core[:size])


def _output_row(sheet: Sheet, rows: Edge, last: Ending, warnings: list[str]) -> tuple[Ending, list[int]]:
    """Where the table ends in total supply, the earlier total that is output, and the rows between."""
    ends = rows.endings(last.protected) if last.total is not None and not sheet.outer[0] else []
    earlier = [
        (end, end.total) for end in ends if 0 < len(end.parts) < len(last.parts) and end.total is not None
    ]
    if not earlier or last.total is None or names_production(rows.words(last.total)):
        return last, []
    named = [(end, total) for end, total in earlier if names_production(rows.words(total))]
    end, total = (named or earlier)[-1]
    between = last.parts[len(end.parts) :]
    if named or names_supply(rows.words(last.total)):
        return end, between
    if all("import" in rows.words(at).lower() for at in between):
        warnings.append(
            f"Output was taken to be {rows.describe(last.total)}, with imports as an input. If it is "
            f"{rows.describe(total)}, and the imports add to supply, label that row Output."
        )
    return last, []


def _alone(endings: list[Ending]) -> Ending:
    """With nothing on the other side to compare with, a side ends at its last total that has parts."""
    return next((end for end in reversed(endings) if end.total is not None and end.parts), endings[-1])


def _match(sheet: Sheet) -> Match | None:
    """The rows and columns whose labels agree best. With a range given, position serves if none do."""
    candidates = best_pairs(*sheet.label_columns)
    matches = [Match(*sheet.edges(*pair)) for pair in candidates]
    matches.sort(key=lambda m: merit(m.first.label_column, m.second.label_column, len(m.pairs)), reverse=True)
    # Round numbers in the body of a small table can pass for labels.
    matches = [match for match in matches if not any(_encloses(other, match) for other in matches)]
    if sheet.cells and all(sheet.label_columns):
        nearest = (
            max((s for s in side if s.plain), key=lambda s: (len(s.keys), s.level))
            for side in sheet.label_columns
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


def _encloses(outer: Match, inner: Match) -> bool:
    """Whether one match's labels stand among the numbers that another's head."""
    stub, header = inner.first.label_column.level, inner.second.label_column.level
    numbers = all(edge.label_column.is_numeric(inner.lines(edge)) for edge in (inner.first, inner.second))
    return numbers and len(outer.pairs) > 1 and (header in outer.pairs or stub in outer.pairs.values())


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
            f"{AS_A_SAM} For coefficients, call sam.Leontief(sam.read_table(path))."
        )
    if np.abs(flows).max() <= 1 and flows.sum() < 0.01 * outside:
        return (
            f"the flows in {cells} look like coefficients, beside amounts of money. Multiply each column by "
            "its output; or, in Python, pass them to sam.Leontief."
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
    finals, primaries = values[row, blocks.beside[1:]].sum(), values[blocks.below[1:], column].sum()
    sells, buys = (
        values[row, [*columns.core, column]].sum() + finals,
        values[[*rows.core, row], column].sum() + primaries,
    )
    alike = SequenceMatcher(None, loose_key(rows.label(row)), loose_key(columns.label(column))).ratio() >= 0.8
    # A sector pays primary inputs and sells to final demand, and its two totals are close, even in a draft.
    balances = abs(sells - buys) <= (0.25 if primaries > 0.15 * buys else 2e-3) * abs(sells)
    if (alike and rows.label(row)) or (balances and (primaries or finals)):
        return (
            f"{rows.describe(row)} and {columns.describe(column)} may be one sector under two names. If so, "
            f"label them alike, or give --cells {blocks.span([*rows.core, row], [*columns.core, column])}; "
            f"if not, give --cells {cells}. {AS_A_SAM}"
        )
    return None


def _repeats(edge: Edge, lines: list[int]) -> bool:
    own = {loose_key(edge.label(at)) for at in edge.core}
    return 2 * sum(loose_key(edge.label(at)) in own for at in lines) > len(own)
