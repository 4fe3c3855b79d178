"""Capital stocks for a table that comes without them.

On a steady past, an asset's stock is its gross investment over growth and depreciation: `K = I / (g + d)`.
"""

import numpy as np
import pandas as pd

from sam.accounts.alignment import stacked, unused
from sam.accounts.economy import E, Economy, has_role, outputs_of, rebuilt
from sam.accounts.recognition.table_roles import products_named
from sam.accounts.roles import VALUE_ADDED, declare
from sam.errors import SamError
from sam.labels import show
from sam.numerics.arrays import Flags, Floats, ratio
from sam.wording import figure, listing

BASE_GROWTH = 0.03
# Rates of depreciation. The last is for investment that can't be split.
_RATES = {"construction investment": 0.03, "other investment": 0.15}
_UNSPLIT = {"fixed investment": 0.08}
USUAL_RATES = _RATES | _UNSPLIT


def estimate_capital(table: E) -> tuple[E, pd.DataFrame, Floats, str]:
    """The table with a column of investment for each asset; the stocks by industry; their rates of
    depreciation; and how they were got.
    """
    invests = has_role(table, table.final_demand.columns, "investment")
    goods, direct = (x.to_numpy()[:, invests].sum(axis=1) for x in (table.final_demand, table.direct_inputs))
    if not invests.any() or goods.sum() + direct.sum() <= 0:
        raise _no_investment(table, float(goods.sum()) if invests.any() else None)
    built = _construction(table, goods)
    # Buildings are not imported. Taxes fall on both assets alike.
    shares = (
        goods[built].sum() / goods.sum() * ~has_role(table, table.primary_inputs.index, "imports")
        if built.any()
        else 0 * direct
    )
    cells = np.column_stack(
        [np.append(goods * built, direct * shares), np.append(goods * ~built, direct * (1 - shares))]
    )
    split = bool((cells.sum(axis=0) > 0).all())
    rates, cells = (_RATES, cells) if split else (_UNSPLIT, cells.sum(axis=1, keepdims=True))
    taken = (*table.to_frame().axes, table.use.index)
    assets = [unused(name, *taken) for name in rates]
    top, bottom = (pd.DataFrame(x, columns=assets) for x in np.vsplit(cells, [len(goods)]))
    weights, basis = _holders(table)
    wear = np.array(list(rates.values()))
    stock = np.outer(cells.sum(axis=0) / (BASE_GROWTH + wear), weights / weights.sum())
    recut = rebuilt(
        table,
        final_demand=stacked(table.final_demand.loc[:, ~invests], top, axis=1),
        direct_inputs=stacked(table.direct_inputs.loc[:, ~invests], bottom, axis=1),
        import_matrix=None,
        roles=table.roles | {"investment": tuple(assets)},
    )
    how = (
        f"Investment in {listing(map(show, table.use.index[built]), 4)} is construction, and the rest a "
        "second asset."
        if split
        else "Investment is one asset, since it could not be split into construction and the rest."
    )
    note = f"{how} A stock is its investment over growth plus depreciation. Industries share it by {basis}."
    return recut, pd.DataFrame(stock, assets, table.use.columns), wear, note


def _no_investment(table: Economy, total: float | None) -> SamError:
    if total is not None:
        return SamError(
            f"Fixed investment adds up to {figure(total)}, so the table implies no capital. Check its cells."
        )
    return SamError(
        "A growth plan needs the base year's fixed investment, and none was found in its final demand: "
        f"{listing(map(show, table.final_demand.columns), 12)}. If one of these is, say "
        f"{declare('investment')}. Otherwise add gross fixed capital formation to the table."
    )


def _construction(table: Economy, invested: Floats) -> Flags:
    """By name; or else a large part of investment that is hardly traded, and has few other uses."""
    if (named := products_named(table, "construction") & (invested > 0)).any():
        return np.asarray(named)
    demand = table.final_demand
    exports = demand.to_numpy()[:, has_role(table, demand.columns, "exports")].sum(axis=1)
    uses = table.use.to_numpy().sum(axis=1) + demand.to_numpy().sum(axis=1)
    traded = ratio(exports + np.abs(table.imports.to_numpy()), uses)
    likely = (invested > 0.25 * invested.sum()) & (traded < 0.1) & (ratio(invested, uses) > 0.4)
    return np.asarray(likely & (invested == (invested * likely).max()))


def _holders(table: Economy) -> tuple[Floats, str]:
    """What stands for each industry's share of the stock."""
    W, rows = table.primary_inputs.to_numpy(), table.primary_inputs.index
    surplus = ("surplus", "depreciation", *["value-added"] * ("labour" in table.roles))
    producing = outputs_of(table)[1] > 0
    for roles, basis in (
        (("depreciation",), "their consumption of fixed capital"),
        (surplus, "their gross operating surplus"),
        (VALUE_ADDED, "their value added"),
    ):
        if (weights := np.maximum(W[has_role(table, rows, *roles)].sum(axis=0), 0) * producing).any():
            return weights, basis
    return outputs_of(table)[1] * producing, "their output"
