"""Find a use table on one sheet by the labels that it shares with a make table, or an import matrix."""

from dataclasses import dataclass

import numpy as np

from sam.addresses import Range
from sam.files.detect.input_output.blocks import Blocks, Sheet, best_endings, cross, misfit
from sam.files.detect.input_output.edges import Edge, Ending
from sam.files.detect.input_output.flow_pairing import Match
from sam.files.detect.input_output.label_columns import best_pairs
from sam.files.detect.table.found import Rank
from sam.wording import listing


@dataclass(eq=False)
class MakeAndUse:
    """The second sheet has commodities down its rows if `as_supply`. `spare` are rows below the output."""

    use: Blocks
    make: Blocks
    as_supply: bool
    spare: list[int]
    rank: Rank
    misfit: float
    fault: str | None


def _matches(use: Sheet, other: Sheet, *, as_supply: bool) -> tuple[Match, Match] | None:
    """The commodities and the industries on both sheets."""
    theirs = other.label_columns if as_supply else other.label_columns[::-1]
    best = [
        best_pairs(own, label_columns, most=1)
        for own, label_columns in zip(use.label_columns, theirs, strict=True)
    ]
    if not all(best):
        return None
    (stub, sold), (header, makers) = best[0][0], best[1][0]
    rows, columns = use.edges(stub, header)
    down, across = other.edges(*((sold, makers) if as_supply else (makers, sold)))
    commodities = Match(rows, down if as_supply else across)
    industries = Match(columns, across if as_supply else down, supply=True)
    for step in (Match.drop_walls, Match.settle):
        cross(rows, columns, commodities.lines(rows), industries.lines(columns))
        sides = (commodities.second, industries.second)
        cross(*sides, commodities.lines(sides[0]), industries.lines(sides[1]))
        if not all(edge.cross for edge in (rows, columns, *sides)) or False in (
            step(commodities),
            step(industries),
        ):
            return None
    cross(rows, columns, rows.core, columns.core)
    cross(*sides, sides[0].core, sides[1].core)
    return commodities, industries


def find_pair(use: Sheet, make: Sheet) -> MakeAndUse | None:
    """Labels tell a make table from a supply table; where both ways fit them, the identities do."""
    options = [pair for way in (False, True) if (pair := _paired(use, make, as_supply=way))]
    most = max((_size(pair) for pair in options), default=0)
    options = [pair for pair in options if _size(pair) == most]
    chosen = min(options, key=lambda pair: (bool(pair.fault), max(pair.misfit, 1e-9)), default=None)
    if chosen and len(options) == 2 and not any(pair.fault for pair in options):
        other = options[chosen is options[0]]
        V = chosen.make.rows.values(chosen.make.rows.core)
        if other.misfit < 2 * chosen.misfit + 1e-9 and not np.array_equal(V, V.T):
            chosen.use.warnings.append(
                f"Neither labels nor totals show which way round {make.grid.where} is. Its rows were taken "
                f"to be the {'commodities' if chosen.as_supply else 'industries'}; if they are not, label "
                "industries and commodities differently."
            )
    return chosen


def _size(pair: MakeAndUse) -> int:
    return len(pair.use.rows.core) + len(pair.use.columns.core)


def _paired(use: Sheet, make: Sheet, *, as_supply: bool) -> MakeAndUse | None:
    if (matches := _matches(use, make, as_supply=as_supply)) is None:
        return None
    commodities, industries = matches
    rows, columns, sold, makers = commodities.first, industries.first, commodities.second, industries.second
    made = Ending([], None, sold.values(sold.core).sum(axis=0))
    down, _ = best_endings((use, rows), made)
    across, supply = best_endings((use, columns), (make, makers))
    tested = [misfit(a, b) for a, b in ((down, made), (across, supply)) if a.parts or a.total is not None]
    blocks = Blocks(rows, columns, down.parts, across.parts, (down.total, across.total))
    blocks.captions = ("Use table", "Primary inputs", "Final demand")
    blocks.notes = commodities.notes + industries.notes
    blocks.warnings = commodities.warnings + industries.warnings
    if as_supply:
        other = Blocks(
            sold, makers, [], supply.parts, (None, supply.total), ("Supply table", "", "Other supply")
        )
    else:
        other = Blocks(
            makers, sold, supply.parts, [], (supply.total, None), ("Make table", "Other supply", "")
        )
    fit = float(np.mean(tested)) if tested else 1.0
    own_share, used_share = (_concentration(edge) for edge in (sold, rows))
    rank = Rank.FITS if fit < 0.01 and down.parts else Rank.SECONDARY if own_share > 0.5 else Rank.LIST
    spare = [at for at in rows.lines("parts") if at not in down.parts]
    fault = commodities.fault or industries.fault or _stray(sold) or _twins(blocks, makers, supply.parts)
    V, U = sold.values(sold.core), rows.values(rows.core)
    if rank != Rank.FITS and ((used_share > own_share and used_share > 0.8) or np.array_equal(V, U)):
        rank = Rank.UNFIT
        fault = (
            f"this was given as the use table, and {make.grid.where} as the make table, but they don't look "
            "it: industries make mostly one commodity each, and use many. Check which is which."
        )
    return MakeAndUse(blocks, other, as_supply, spare, rank, fit, fault)


def _concentration(commodities: Edge) -> float:
    """The share of a table that lies in each industry's largest cell."""
    sizes = np.abs(np.nan_to_num(commodities.values(commodities.core)))
    return float(sizes.max(axis=0).sum() / (sizes.sum() or 1))


def _stray(sold: Edge) -> str | None:
    """Something that industries make, before the total of what they make, and that the use table lacks."""
    end = min(sold.lines("running"), default=len(sold.grid.rows))
    strays = [at for at in sold.lines("parts") if at < end and sold.values([at]).any()]
    if not strays or sold.given:
        return None
    return (
        f"{listing(map(sold.describe, strays), 5)} of {sold.grid.where}: made, but not among the use table's "
        "rows. Label each commodity alike in both, or give the ranges with --cells and --make-cells."
    )


def _twins(use: Blocks, makers: Edge, supply: list[int]) -> str | None:
    """A last industry with two names would pass for final demand in one table, and imports in the other."""
    if use.columns.given or not (supply and use.beside and use.below):
        return None
    column, maker, values = use.beside[0], supply[0], np.nan_to_num(use.rows.grid.values)
    made, paid = np.nansum(makers.values([maker])), values[use.below, column].sum()
    inputs = values[use.rows.core, column].sum() + paid
    adjoin = (column, maker) == (use.columns.beyond[0], makers.beyond[0])
    if not (adjoin and paid > 0.15 * inputs and abs(made - inputs) <= 0.25 * made):
        return None
    return (
        f"{use.columns.describe(column)}, and {makers.describe(maker)} of {makers.grid.where}, may be one "
        "industry under two names. If so, label them alike; if not, give the range of the flows with --cells."
    )


def find_imports(blocks: Blocks, imports: Sheet) -> tuple[Blocks, list[str]] | str:
    """The import matrix, and the use table's names for its columns; or why there is none on this sheet."""
    grid, down, across = blocks.rows.grid, blocks.rows.core, blocks.columns.core
    flows = grid.on_sheet(Range(min(down), min(across), max(down), max(across)))
    matches = _matches(Sheet(grid, str(flows)), imports, as_supply=True)
    if matches is None:
        return "its labels are not those of the use table. Label the import matrix as the use table."
    commodities, industries = matches
    if fault := commodities.fault or industries.fault:
        return fault
    rows, columns = commodities.second, industries.second
    for edge, match in ((blocks.rows, commodities), (blocks.columns, industries)):
        if lacking := [at for at in edge.core if at not in match.pairs]:
            return f"it has nothing for the use table's {listing(map(edge.describe, lacking), 5)}. Add zeros."
    rows.core, rows.names = [commodities.pairs[at] for at in blocks.rows.core], blocks.rows.names
    columns.core, columns.names = [industries.pairs[at] for at in blocks.columns.core], blocks.columns.names
    cross(rows, columns, rows.core, columns.core)
    beside = columns.lines("parts")
    names = [_category(blocks, columns, at) for at in beside]
    if strays := [
        at for at, name in zip(beside, names, strict=True) if not name and columns.values([at]).any()
    ]:
        return f"{listing(map(columns.describe, strays), 5)} is not in the use table. Label the two alike."
    beside = [at for at, name in zip(beside, names, strict=True) if name]
    found = Blocks(rows, columns, [], beside, captions=("Imports by industry", "", "By final demand"))
    found.warnings = commodities.warnings + industries.warnings
    return found, [*columns.names, *filter(None, names)]


def _category(use: Blocks, edge: Edge, at: int) -> str:
    """The one final-demand column that shares a label with this line, on any level."""
    for level in edge.levels:
        key = edge.grid.key(at, level)
        alike = [
            name
            for name, own in zip(use.outer[1][0], use.beside, strict=True)
            if key and key in {use.columns.grid.key(own, k) for k in use.columns.levels}
        ]
        if len(alike) == 1:
            return alike[0]
    return ""
