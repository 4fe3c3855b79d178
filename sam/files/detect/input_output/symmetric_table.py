"""Find a symmetric table on a sheet."""

import re
from dataclasses import dataclass

import numpy as np

from sam.files.detect.input_output.agreement import misfit, tested, worst
from sam.files.detect.input_output.blocks import Blocks
from sam.files.detect.input_output.edges import Edge, Ending
from sam.files.detect.input_output.flow_pairing import Match
from sam.files.detect.input_output.hypotheses import Hypothesis, Reading, best_reading
from sam.files.detect.input_output.label_columns import best_pairs, merit
from sam.files.detect.input_output.output_row import output_row
from sam.files.detect.input_output.sector_lines import Doubt
from sam.files.detect.input_output.sheet import Sheet, cross
from sam.files.detect.input_output.symmetric_faults import AS_A_SAM, as_use_table, fault_of
from sam.files.detect.table.found import Rank
from sam.files.formats.numbers import CellKind
from sam.numerics.arrays import Floats
from sam.wording import listing

_HOUSEHOLDS = re.compile(r"households?|hogares|m[ée]nages|haushalte|fam[ií]lias|labou?r", re.IGNORECASE)


@dataclass(eq=False, kw_only=True)
class SymmetricTable(Reading):
    """`supply` are rows, below the output, that add imports and the like to it."""

    output: Floats | None
    supply: list[int]


def find_symmetric(sheet: Sheet) -> SymmetricTable | None:
    return best_reading(lambda hypothesis: _read(sheet, hypothesis), sheet)


def _read(sheet: Sheet, hypothesis: Hypothesis) -> SymmetricTable | None:
    if (match := _match(sheet, hypothesis.doubt)) is None or not hypothesis.is_new(match):
        return None
    rows, columns = edges = match.first, match.second
    # Whether each side tells the outputs. A line that only seems to be the flows' sum may do so.
    known = [any(end.parts or end.total in edge.lines("outputs") for end in edge.endings()) for edge in edges]
    hopeful = [k or bool(edge.other_endings()) for k, edge in zip(known, edges, strict=True)]
    if all(hopeful) or not rows.in_order:
        test = hypothesis.agreement(rows, columns)
        known = [
            bool(end.parts) or (k if edge.in_order else end.total in edge.lines("outputs"))
            for k, edge, end in zip(known, edges, (test.first, test.second), strict=True)
        ]
    if not all(known) and rows.in_order:
        test = tested(rows, columns, (_alone(rows.endings()), _alone(columns.endings())))
    down, across = test.first, test.second
    if hypothesis.doubt and _mostly_accounts(match, down, across):
        return None
    fit = misfit(down, across) if all(known) else 1.0
    down, supply = output_row(rows, down, match.warnings)
    if not sheet.cells and _HOUSEHOLDS.fullmatch(rows.names[-1]):
        match.warnings.append(
            f"{rows.names[-1]!r} is both a row and a column, so it was read as a sector, and the multipliers "
            f"include its spending. To leave it out, give --cells {_span(rows, columns, len(rows.core) - 1)}."
        )
    blocks = Blocks(rows, columns, down.parts, across.parts, (down.total, across.total))
    blocks.notes, blocks.warnings = match.notes, match.warnings
    if not rows.in_order:
        blocks.take_adjustments()
    if left := match.sectors_left(down.parts, across.parts):
        blocks.warnings.append(
            f"{listing(map(rows.describe, left), 4)}: read as primary inputs, and the columns of the same "
            "labels as final demand. If they are sectors, move them beside the others, or give the flows "
            "with --cells."
        )
    unknown = [at for at in down.parts if not rows.role(at)]
    if (
        not across.parts
        and 0 < len(unknown) < len(down.parts)
        and not sheet.cells
        and _has_more(sheet, blocks)
    ):
        blocks.warnings.append(
            "No final demand was found, and the sheet has more figures. If "
            f"{listing(map(rows.describe, unknown), 3)} are sectors and no primary inputs, the table goes on "
            "elsewhere: put it in one piece."
        )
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
    fault = f"{match.fault} {AS_A_SAM}" if match.fault else fault_of(blocks, output, any(known))
    fault = fault or as_use_table(blocks, fit if all(known) else None, test.error)
    shares = output is not None and bool(np.isin(output.round(2), (0, 1, 100, 1000)).all())
    rank = Rank.FITS if fit < 0.01 and down.parts and across.parts else Rank.SECONDARY
    rank = Rank.UNFIT if not any(known) else Rank.LIST if shares or sheet.grid.hidden else rank
    spare = [at for at in rows.lines("parts") if at not in (*down.parts, *supply)]
    return SymmetricTable(
        blocks=blocks,
        output=output,
        supply=supply,
        spare=spare,
        rank=rank,
        misfit=fit,
        error=worst(test.error),
        fault=fault,
        doubtful=match.doubtful or bool(left) or blocks.in_doubt,
    )


def _has_more(sheet: Sheet, blocks: Blocks) -> bool:
    """Whether enough numbers lie outside the table to fill two more columns."""
    numbers, rows, columns = sheet.grid.kinds == CellKind.NUMBER, blocks.rows, blocks.columns
    inside = numbers[: max(rows.core + rows.beyond) + 1, : max(columns.core + columns.beyond) + 1]
    return bool(numbers.sum() - inside.sum() >= 2 * len(rows.core))


def _span(rows: Edge, columns: Edge, size: int) -> str:
    return Blocks(rows, columns, [], []).span(rows.core[:size], columns.core[:size])


def _alone(endings: list[Ending]) -> Ending:
    """With nothing on the other side to compare with, a side ends at its last total that has parts."""
    return next((end for end in reversed(endings) if end.total is not None and end.parts), endings[-1])


def _match(sheet: Sheet, doubt: Doubt | None) -> Match | None:
    """The rows and columns whose labels agree best. With a range given, position serves if none do."""
    candidates = best_pairs(*sheet.label_columns)
    matches = [Match(*sheet.edges(*pair), doubt) for pair in candidates]
    matches.sort(key=lambda m: merit(m.first.label_column, m.second.label_column, len(m.pairs)), reverse=True)
    # Round numbers in the body of a small table can pass for labels.
    matches = [match for match in matches if not any(_encloses(other, match) for other in matches)]
    if sheet.cells and all(sheet.label_columns):
        nearest = (
            max((s for s in side if s.plain), key=lambda s: (len(s.keys), s.level))
            for side in sheet.label_columns
        )
        matches.append(Match(*sheet.edges(*nearest), doubt))
    for match in matches:
        rows, columns = match.first, match.second
        if doubt and not _has_outer_lines(match):
            return None
        for step in (match.drop_walls, match.settle):
            cross(rows, columns, match.lines(rows), match.lines(columns))
            if not (rows.cross and columns.cross) or step() is False:
                break
        else:
            cross(rows, columns, rows.core, columns.core)
            if np.nan_to_num(rows.values(rows.core)).any():
                return match
    return None


def _has_outer_lines(match: Match) -> bool:
    """Whether some line has no partner. Otherwise, this is a SAM, and no account may be left out."""
    rows, columns = match.first, match.second
    cross(rows, columns, *(lines := [sorted(match.pairs), sorted(match.pairs.values())]))
    return not match.pairs or any(edge.others(own) for edge, own in zip((rows, columns), lines, strict=True))


def _mostly_accounts(match: Match, down: Ending, across: Ending) -> bool:
    """Whether the lines around the flows are in the main both rows and columns, as a SAM's accounts are."""
    edges = (match.first, match.second)
    labels = [
        {edge.grid.key(at, edge.label_column.level) for at in end.parts}
        for edge, end in zip(edges, (down, across), strict=True)
    ]
    sizes = [0.0, 0.0]
    for edge, end, shared in zip(edges, (down, across), (match.shared, match.shared.values()), strict=True):
        for at in end.parts:
            both = at in shared or edge.grid.key(at, edge.label_column.level) in labels[0] & labels[1] - {""}
            sizes[both] += np.nansum(np.abs(edge.values([at])))
    return sizes[True] > sizes[False]


def _encloses(outer: Match, inner: Match) -> bool:
    """Whether one match's labels stand among the numbers that another's head."""
    stub, header = inner.first.label_column.level, inner.second.label_column.level
    numbers = all(edge.label_column.is_numeric(inner.lines(edge)) for edge in (inner.first, inner.second))
    return numbers and len(outer.pairs) > 1 and (header in outer.pairs or stub in outer.pairs.values())
