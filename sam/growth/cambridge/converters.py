"""Columns of final demand, recut into the consumers' categories and the industries' assets."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import is_table, joined
from sam.accounts.converter import cancels
from sam.accounts.economy import Economy, outputs_of
from sam.accounts.operands import as_frame, is_labelled, oriented
from sam.accounts.roles import declare
from sam.errors import LabelError, SamError
from sam.growth.growth_arguments import amounts, matrix, vector
from sam.labels import among, places_of, require_unique, show, suggest
from sam.numerics.arrays import Flags, Floats, ratio
from sam.wording import figure, listing, percent

# The share by which categories may miss a commodity's figure in the use table.
# A small figure counts as 1% of all consumption.
_AGREE = 0.02


@dataclass(frozen=True)
class Columns:
    """What each buys of the commodities, and of the table's primary inputs."""

    labels: pd.Index
    goods: Floats
    direct: Floats

    @property
    def cells(self) -> Floats:
        return np.vstack([self.goods, self.direct])

    @property
    def totals(self) -> Floats:
        totals: Floats = self.cells.sum(axis=0)
        return totals

    def part(self, chosen: Flags) -> "Columns":
        return Columns(self.labels[chosen], self.goods[:, chosen], self.direct[:, chosen])

    def per_unit(self) -> "Columns":
        if (wild := cancels(self.cells) & self.cells.any(axis=0)).any():
            raise SamError(
                f"The entries of {listing(map(show, self.labels[wild]))} add up to zero, so it has no "
                f"make-up. If it holds changes in stocks or a discrepancy, say {declare('stocks')}."
            )
        return Columns(self.labels, ratio(self.goods, self.totals), ratio(self.direct, self.totals))


def category_columns(table: Economy, spent: Columns, flows: Any) -> Columns:
    """Consumption by the categories of `flows`. Rows that they leave out are shared in proportion."""
    if flows is None:
        return spent
    frame, n = as_frame(flows, "consumption flows"), len(table.use)
    require_unique(frame.columns, "categories of consumption")
    rows = joined(table.use.index, table.primary_inputs.index)
    cells = matrix(
        flows, rows if is_labelled(flows) else rows[:n], frame.columns, "consumption flows", some_rows=True
    )
    cells, totals = np.pad(cells, ((0, len(rows) - len(cells)), (0, 0))), spent.cells.sum(axis=1)
    missed, listed = totals - cells.sum(axis=1), np.asarray(cells.any(axis=1))
    allowed = _AGREE * np.maximum(np.abs(totals), 0.01 * np.abs(totals).sum())
    if (off := (np.abs(missed) > allowed) & (listed | (np.arange(len(rows)) < n))).any():
        worst = np.flatnonzero(off)[np.argsort(-np.abs(missed[off]))]
        found = (
            f"{show(rows[k])} {figure(cells[k].sum())} against {figure(totals[k])}" for k in worst.tolist()
        )
        raise SamError(
            f"Consumption by category does not add up to the households' columns of the use table: "
            f"{listing(found, 4)}. Give amounts of money for the same year, valued in the same way."
        )
    weights = np.where(listed[:, None], np.abs(cells), np.abs(cells).sum(axis=0))
    cells = cells + missed[:, None] * ratio(weights, weights.sum(axis=1, keepdims=True))
    return Columns(frame.columns, cells[:n], cells[n:])


def asset_columns(
    table: Economy, bought: Columns, capital: Any, notes: list[str]
) -> tuple[Columns, Floats, Floats]:
    """What a unit of each asset is made of, the base year's investment in each, and the stocks by
    industry.
    """
    commodities, industries = table.use.axes
    if not is_table(capital):
        amounts(capital, industries, "capital stocks", "industries")
        capital = pd.DataFrame(
            [vector(capital, industries, "capital stocks", "industries")], ["capital"], industries
        )
    capital = oriented(capital, table.use, "capital stocks")
    assets = as_frame(capital, "capital stocks").index if is_labelled(capital) else commodities
    stock = matrix(capital, assets, industries, "capital stocks")
    if (negative := stock.sum(axis=0) < 0).any() or not stock.any():
        raise SamError(
            "The capital stock is not above zero in "
            f"{listing(map(show, industries[negative])) or 'any industry'}. Give the amounts of money that "
            "each holds."
        )
    if stock.sum() < 0.01 * outputs_of(table)[1].sum():
        raise SamError(
            f"The capital stocks add up to {figure(stock.sum())}, under 1% of a year's output. Give amounts "
            "of money in the unit of the tables, not coefficients."
        )
    if among(assets, bought.labels).all():
        if unheld := [show(x) for x in bought.labels[~among(bought.labels, assets)]]:
            raise LabelError(
                f"The capital stocks have no row for {listing(unheld)}, which has the role investment. Add "
                "one. For dwellings or public works, give it the role consumer-capital or "
                "government-capital."
            )
        order = places_of(assets, bought.labels)
        own = Columns(assets, bought.goods[:, order], bought.direct[:, order])
    elif among(assets, commodities).all():
        held = np.asarray(stock.any(axis=1))
        return (*_by_commodity(commodities, assets[held], bought, notes), stock[held])
    elif len(assets) == 1 and len(bought.labels) and not suggest(assets[0], commodities):
        own = Columns(assets, *(x.sum(axis=1, keepdims=True) for x in (bought.goods, bought.direct)))
    elif not len(bought.labels):
        raise LabelError(
            f"What the capital stocks {listing(map(show, assets), 4)} are made of is unknown, since no "
            f"column of final demand has the role investment. Say {declare('investment')}, or give the "
            "stocks by commodity."
        )
    else:
        known = joined(bought.labels, commodities)
        strange = (f"{x!r}{suggest(x, known)}" for x in assets[~among(assets, known)])
        raise LabelError(
            "The rows of the capital stocks must all be commodities, or all be columns with the role "
            f"investment ({listing(map(show, bought.labels)) or 'there are none'}). These are neither: "
            f"{listing(strange) or 'none, but the two are mixed'}."
        )
    if (empty := own.totals <= 0).any():
        raise SamError(
            f"The base year has no investment in {listing(map(show, assets[empty]))}, so its make-up is "
            "unknown. Give the capital stocks by commodity."
        )
    return own.per_unit(), own.totals, stock


def _by_commodity(
    commodities: pd.Index, assets: pd.Index, bought: Columns, notes: list[str]
) -> tuple[Columns, Floats]:
    """Whatever else investment buys, such as margins and taxes, comes with each asset in proportion."""
    places, n = places_of(assets, commodities), len(commodities)
    extra = bought.cells.sum(axis=1)
    invested, extra[places] = extra[places], 0.0
    if np.abs(extra).sum() > max(invested.sum(), 0):
        raise SamError(
            f"Of the base year's investment, {figure(invested.sum())} is in the commodities that the capital "
            f"stocks list, and {figure(extra.sum())} is not. Give stocks of the others too."
        )
    if extra.any():
        notes.append(
            "Investment in things that have no row of capital, such as margins and taxes, adds "
            f"{percent(extra.sum() / invested.sum())} to the cost of each asset."
        )
    cells = np.outer(ratio(extra, invested.sum()), np.ones(len(assets)))
    cells[places, np.arange(len(assets))] = 1
    return Columns(assets, cells[:n], cells[n:]), invested
