"""Find a symmetric table on a sheet."""

import re
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import product, takewhile

import numpy as np

from sam.accounts.recognition.vocabulary import meaning
from sam.files.detect.input_output.agreement import misfit, tested, worst
from sam.files.detect.input_output.blocks import Blocks, Sheet, cross
from sam.files.detect.input_output.edges import Edge, Ending
from sam.files.detect.input_output.flow_pairing import Match
from sam.files.detect.input_output.hypotheses import Hypothesis, Reading, best_reading
from sam.files.detect.input_output.label_columns import best_pairs, merit
from sam.files.detect.input_output.line_words import OF_SUPPLY, names_production, names_supply
from sam.files.detect.input_output.sector_lines import Doubt
from sam.files.detect.table.found import Rank
from sam.files.formats.numbers import CellKind
from sam.labels import loose_key
from sam.numerics.arrays import Floats
from sam.wording import listing

AS_A_SAM = "For a SAM, name its exogenous accounts with --exogenous (in Python, call sam.read_sam)."
NEEDS_MAKE = "A use table needs its make or supply table: add --make (in Python, call sam.read_supply_use)."
_COMPETING = re.compile(r"simil|equivalent|(?<!non)(?<!non-)compet|gleichartig", re.IGNORECASE)
_UNLIKE = 0.005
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
    down, supply = _output_row(rows, down, match.warnings)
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
    fault = f"{match.fault} {AS_A_SAM}" if match.fault else _fault(blocks, output, any(known))
    fault = fault or _use_table(blocks, fit if all(known) else None, test.error)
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


def _use_table(blocks: Blocks, fit: float | None, error: float | None) -> str | None:
    """A use table may have the same labels on both sides, but its rows and columns have different totals."""
    rows, grid = blocks.rows, blocks.rows.grid
    if fit is not None and not error:
        return None
    corner = np.argwhere(grid.kinds[: min(rows.core), : min(rows.cross) + 1] == CellKind.TEXT).tolist()
    captions = [grid.sheet or "", *(grid.label(*at) for at in corner)]
    sums = [text for at, lines in rows.totals().items() if lines == rows.core for text in rows.texts(at)]
    priced = meaning(captions + sums, ["purchasers-prices"])
    if not priced and not meaning(captions, ["use-table"]):
        return None
    why = (
        "nothing shows that each sector's row adds up to its output"
        if fit is None
        else f"its rows and columns differ by {2 * fit:.1%} of output"
    )
    kind = "a use table at purchasers' prices" if priced else "a use table"
    doubt = f"this looks like {kind}, of products by industries, and {why}. {NEEDS_MAKE}"
    if not rows.given and (bool(priced) if fit is None else fit > _UNLIKE):
        cells = (
            "" if grid.names else f" If it is symmetric, give --cells {blocks.span(rows.core, rows.cross)}."
        )
        return doubt + cells
    blocks.warnings.append(f"{grid.where} was read as a symmetric table, but {doubt}")
    return None


def _span(rows: Edge, columns: Edge, size: int) -> str:
    return Blocks(rows, columns, [], []).span(rows.core[:size], columns.core[:size])


def _output_row(rows: Edge, last: Ending, warnings: list[str]) -> tuple[Ending, list[int]]:
    """Where the table ends in total supply, the earlier total that is output, and the rows between."""
    ends = (end for end in rows.endings(last.protected) if end.parts and set(end.parts) < set(last.parts))
    earlier = [(end, end.total) for end in ends if end.total is not None]
    words = "" if last.total is None else rows.glossed(last.total)
    if not earlier and not names_production(words) and (supply := _last_imports(rows, last, words)):
        return replace(last, parts=[at for at in last.parts if at not in supply], total=None), supply
    if not earlier or names_production(words):
        return last, []
    named = [(end, total) for end, total in earlier if names_production(rows.glossed(total))]
    end, total = (named or earlier)[-1]
    between = [at for at in last.parts if at not in end.parts]
    roles = {rows.role(at) for at in between}
    if last.total is None:
        # With no total after them, only what the rows are called tells supply from workings.
        return (end, between) if named and roles <= {*OF_SUPPLY, "world"} else (last, [])
    if named or (names_supply(words) and _adds_value(rows, end)):
        return end, between
    if roles == {"imports"}:
        warnings.append(
            f"Output was taken to be {rows.describe(last.total)}, with imports as an input. If it is "
            f"{rows.describe(total)}, and the imports add to supply, label that row Output."
        )
    return last, []


def _last_imports(rows: Edge, last: Ending, total: str) -> list[int]:
    """Imports after value added, where their name or the total's says that they add to supply."""
    ending = list(takewhile(lambda at: rows.role(at) in OF_SUPPLY, last.parts[::-1]))[::-1]
    imports = [at for at in ending if rows.role(at) == "imports"]
    if not imports or len(ending) == len(last.parts):
        return []
    said = names_supply(total) or any(_COMPETING.search(rows.words(at)) for at in imports)
    return [at for at in ending if at >= imports[0]] * said


def _adds_value(rows: Edge, end: Ending) -> bool:
    """Whether a total may be output. One that adds only imports and taxes to the flows is not."""
    return any(rows.role(at) not in OF_SUPPLY for at in end.parts)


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
            both = at in shared or edge.grid.key(at, edge.label_column.level) in labels[0] & labels[1]
            sizes[both] += np.nansum(np.abs(edge.values([at])))
    return sizes[True] > sizes[False]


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
    if twins := _twins(blocks):
        row, column = twins
        down, across = _with_twins(blocks)
        return (
            f"{rows.describe(row)} and {columns.describe(column)} may be one sector under two names. If so, "
            f"label them alike, or give --cells {blocks.span(down, across)}; "
            f"if not, give --cells {cells}. {AS_A_SAM}"
        )
    return None


def _with_twins(blocks: Blocks) -> tuple[list[int], list[int]]:
    """The flows' rows and columns with the first twins, and any after them that balance as sectors."""
    rows, columns, values = blocks.rows, blocks.columns, np.nan_to_num(blocks.rows.grid.values)
    row, column = _twins(blocks) or (rows.core[-1], columns.core[-1])
    while row + 1 in blocks.below and column + 1 in blocks.beside:
        sells = values[row + 1, columns.core + blocks.beside].sum()
        if abs(sells - values[rows.core + blocks.below, column + 1].sum()) > 2e-3 * abs(sells):
            break
        row, column = row + 1, column + 1
    return [*rows.core, row], [*columns.core, column]


def _twins(blocks: Blocks) -> tuple[int, int] | None:
    """A primary input and a column of final demand that look like the row and the column of one sector."""
    rows, columns, values = blocks.rows, blocks.columns, np.nan_to_num(blocks.rows.grid.values)
    if min(len(blocks.below), len(blocks.beside)) < 2:
        return None
    next_to_flows = tuple(
        next((at for at in lines if edge.follows_flows(at)), None)
        for edge, lines in ((rows, blocks.below), (columns, blocks.beside))
    )
    sales = values[np.ix_(blocks.below, columns.core + blocks.beside)].sum(axis=1)
    purchases = values[np.ix_(rows.core + blocks.below, blocks.beside)].sum(axis=0)
    for (row, sells), (column, buys) in product(
        zip(blocks.below, sales, strict=True), zip(blocks.beside, purchases, strict=True)
    ):
        first = next_to_flows == (row, column)
        roles = rows.role(row), columns.role(column)
        names = loose_key(rows.label(row)), loose_key(columns.label(column))
        if not first and (abs(sells - buys) > 2e-3 * abs(sells) or (any(roles) and names[0] != names[1])):
            continue
        finals = values[row, blocks.beside].sum() - values[row, column]
        primaries = values[blocks.below, column].sum() - values[row, column]
        if names[0].isdigit() and roles[0] in ("labour", "surplus", "value-added", *OF_SUPPLY):
            continue
        alike = (
            first
            and names[0]
            and not (names[0].isdigit() and any(roles))
            and SequenceMatcher(None, *names).ratio() >= 0.8
        )
        # A sector pays primary inputs and sells to final demand, and its totals are close, even in a draft.
        balances = abs(sells - buys) <= (0.25 if primaries > 0.15 * buys else 2e-3) * abs(sells)
        if alike or (balances and ((primaries or finals) if first else (primaries and finals))):
            return row, column
    return None


def _repeats(edge: Edge, lines: list[int]) -> bool:
    own = {loose_key(edge.label(at)) for at in edge.core}
    return 2 * sum(loose_key(edge.label(at)) in own for at in lines) > len(own)
