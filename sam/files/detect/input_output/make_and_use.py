"""Find a use table on one sheet by the labels that it shares with a make table."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from sam.files.detect.input_output.agreement import misfit, worst
from sam.files.detect.input_output.blocks import Blocks
from sam.files.detect.input_output.edges import Edge, Ending
from sam.files.detect.input_output.flow_pairing import Match
from sam.files.detect.input_output.hypotheses import Hypothesis, Reading, best_reading
from sam.files.detect.input_output.label_columns import best_pairs
from sam.files.detect.input_output.line_words import OF_SUPPLY
from sam.files.detect.input_output.sector_lines import Doubt
from sam.files.detect.input_output.sheet import Sheet, cross
from sam.files.detect.table.found import Rank
from sam.wording import listing


@dataclass(eq=False, kw_only=True)
class MakeAndUse(Reading):
    """`blocks` are the use table's. The second sheet has commodities down its rows if `as_supply`."""

    make: Blocks
    as_supply: bool

    @property
    def sheets(self) -> list[Blocks]:
        return [self.blocks, self.make]


def matches_of(
    use: Sheet, other: Sheet, doubt: Doubt | None, *, as_supply: bool
) -> tuple[Match, Match] | None:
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
    commodities = Match(rows, down if as_supply else across, doubt)
    industries = Match(columns, across if as_supply else down, doubt)
    industries.second.makes = True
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
    return best_reading(lambda hypothesis: _either_way(use, make, hypothesis), use, make)


def _either_way(use: Sheet, make: Sheet, hypothesis: Hypothesis) -> MakeAndUse | None:
    """Labels tell a make table from a supply table; where both ways fit them, the identities do."""
    ways = {
        way: found
        for way in (False, True)
        if (found := matches_of(use, make, hypothesis.doubt, as_supply=way))
    }
    sizes = {way: sum(len(match.pairs) for match in matches) for way, matches in ways.items()}
    if not hypothesis.is_new(*(match for matches in ways.values() for match in matches)):
        return None
    most = max(sizes.values(), default=0)
    read = {way: _paired(*ways[way], hypothesis, as_supply=way) for way in ways if sizes[way] >= 0.8 * most}
    # Numbered lines may match by chance, so the way that matches fewer is taken if it alone is proved.
    options = [pair for way, pair in read.items() if sizes[way] == most]
    if not any(pair.proved for pair in options):
        options = [pair for pair in read.values() if pair.proved] or options
    chosen = min(options, key=lambda pair: (bool(pair.fault), max(pair.misfit, 1e-9)), default=None)
    if chosen and len(options) == 2 and not any(pair.fault for pair in options):
        other = options[chosen is options[0]]
        V = chosen.make.rows.values(chosen.make.rows.core)
        if other.misfit < 2 * chosen.misfit + 1e-9 and not np.array_equal(V, V.T):
            chosen.blocks.warnings.append(
                f"Neither labels nor totals show which way round {make.grid.where} is. Its rows were taken "
                f"to be the {'commodities' if chosen.as_supply else 'industries'}; if they are not, label "
                "industries and commodities differently."
            )
    return chosen


def _paired(commodities: Match, industries: Match, hypothesis: Hypothesis, *, as_supply: bool) -> MakeAndUse:
    rows, columns, sold, makers = commodities.first, industries.first, commodities.second, industries.second
    made = Ending([], None, sold.values(sold.core).sum(axis=0))
    costs, sales = hypothesis.agreement(rows, made), hypothesis.agreement(columns, makers)
    down, across, supply = costs.first, sales.first, sales.second
    sold.balanced = rows.balanced
    if sales.error is None or not across.parts:
        supply = _left_by_use(rows, down, makers, supply)
    tested = [misfit(a, b) for a, b in ((down, made), (across, supply)) if a.parts or a.total is not None]
    blocks = Blocks(rows, columns, down.parts, across.parts, (down.total, across.total))
    blocks.captions = ("Use table", "Primary inputs", "Final demand")
    blocks.notes = commodities.notes + industries.notes
    blocks.warnings = commodities.warnings + industries.warnings
    if not rows.in_order:
        blocks.take_adjustments()
    blocks.notes += _valuation(makers, supply)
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
    fault = (
        commodities.fault
        or industries.fault
        or _stray(sold, confirmed=costs.error == 0)
        or _twins(blocks, makers, supply.parts)
    )
    V, U = sold.values(sold.core), rows.values(rows.core)
    if rank != Rank.FITS and ((used_share > own_share and used_share > 0.8) or np.array_equal(V, U)):
        rank = Rank.UNFIT
        fault = (
            f"this was given as the use table, and {sold.grid.where} as the make table, but they don't look "
            "it: industries make mostly one commodity each, and use many. Check which is which."
        )
    return MakeAndUse(
        blocks=blocks,
        make=other,
        as_supply=as_supply,
        spare=spare,
        rank=rank,
        misfit=fit,
        error=worst(costs.error, sales.error),
        fault=fault,
        doubtful=commodities.doubtful
        or industries.doubtful
        or blocks.in_doubt
        or bool(industries.sectors_left(across.parts, supply.parts)),
    )


def _left_by_use(rows: Edge, down: Ending, makers: Edge, supply: Ending) -> Ending:
    """With no final demand to test by, a row of imports or of taxes shows that the flows are net of them."""
    roles = {rows.role(at) for at in down.parts if np.nansum(rows.values([at])) > 0}
    gone = {"imports"} & roles | (
        set(OF_SUPPLY) - {"imports", "cif-fob"} if "product-taxes" in roles else set()
    )
    kept = [at for at in supply.parts if makers.role(at) not in gone]
    return supply if kept == supply.parts else replace(supply, parts=kept, total=None)


def _valuation(makers: Edge, supply: Ending) -> Iterator[str]:
    """What the use table holds, by the lines of supply that its rows add up to."""
    counted, listed = ({makers.role(at) for at in lines} for lines in (supply.parts, makers.beyond))
    if "imports" in listed - counted:
        yield "The use table is domestic: it leaves out the supply table's imports."
    if "margins" in counted:
        yield "The use table is at purchasers' prices: it includes the supply table's margins."
    elif "margins" in listed:
        yield "The use table is at basic prices: it leaves out the supply table's margins."


def _concentration(commodities: Edge) -> float:
    """The share of a table that lies in each industry's largest cell."""
    sizes = np.abs(np.nan_to_num(commodities.values(commodities.core)))
    return float(sizes.max(axis=0).sum() / (sizes.sum() or 1))


def _stray(sold: Edge, *, confirmed: bool) -> str | None:
    """Something that industries make, before the total of what they make, and that the use table lacks."""
    end = min(sold.lines("running"), default=len(sold.grid.rows))
    strays = [at for at in sold.lines("parts") if (at < end or not sold.in_order) and sold.values([at]).any()]
    if not sold.in_order:
        confirmed = confirmed or any(sold.is_sum(at, sold.core) for at in sold.beyond)
    if not strays or sold.given or (confirmed and not sold.in_order):
        return None
    return (
        f"{listing(map(sold.describe, strays), 5)} of {sold.grid.where}: made, but not among the use table's "
        "rows. Label each commodity alike in both, or give the ranges with --cells and --make-cells."
    )


def _twins(use: Blocks, makers: Edge, supply: list[int]) -> str | None:
    """A last industry with two names would pass for final demand in one table, and imports in the other."""
    if use.columns.given or not (supply and use.beside and use.below):
        return None
    values = np.nan_to_num(use.rows.grid.values)
    for column, maker in product(dict.fromkeys(use.beside + use.columns.lines("parts")), supply):
        adjoin = use.columns.follows_flows(column) and makers.follows_flows(maker)
        made, paid = np.nansum(makers.values([maker])), values[use.below, column].sum()
        inputs = values[use.rows.core, column].sum() + paid
        alike = paid > 0.15 * inputs and abs(made - inputs) <= (0.25 if adjoin else 2e-3) * made
        if alike and (adjoin or makers.role(maker) not in OF_SUPPLY):
            return (
                f"{use.columns.describe(column)}, and {makers.describe(maker)} of {makers.grid.where}, may "
                "be one industry under two names. If so, label them alike; if not, give the range of the "
                "flows with --cells."
            )
    return None
