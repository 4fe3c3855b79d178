"""Why a square of flows may be no symmetric table: a SAM, coefficients, a use table, or short of a sector."""

from difflib import SequenceMatcher
from itertools import product

import numpy as np

from sam.accounts.recognition.vocabulary import meaning
from sam.files.detect.input_output.blocks import Blocks
from sam.files.detect.input_output.edges import Edge
from sam.files.detect.input_output.line_words import OF_SUPPLY
from sam.files.formats.numbers import CellKind
from sam.labels import loose_key
from sam.numerics.arrays import Floats

AS_A_SAM = "For a SAM, name its exogenous accounts with --exogenous (in Python, call sam.read_sam)."
_NEEDS_MAKE = "A use table needs its make or supply table: add --make (in Python, call sam.read_supply_use)."
_UNLIKE = 0.005


def as_use_table(blocks: Blocks, fit: float | None, error: float | None) -> str | None:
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
    doubt = f"this looks like {kind}, of products by industries, and {why}. {_NEEDS_MAKE}"
    if not rows.given and (bool(priced) if fit is None else fit > _UNLIKE):
        cells = (
            "" if grid.names else f" If it is symmetric, give --cells {blocks.span(rows.core, rows.cross)}."
        )
        return doubt + cells
    blocks.warnings.append(f"{grid.where} was read as a symmetric table, but {doubt}")
    return None


def fault_of(blocks: Blocks, output: Floats | None, complete: bool) -> str | None:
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
