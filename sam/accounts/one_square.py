"""Know make and use tables that are set in one square, with commodities and industries both as sectors."""

import warnings

import numpy as np
import pandas as pd

from sam.accounts.alignment import stacked
from sam.accounts.construction import recognised
from sam.accounts.economy import Economy, has_role, rebuilt, recast, rounding_of
from sam.accounts.identities import sides
from sam.accounts.input_output import InputOutput
from sam.accounts.roles import with_role
from sam.accounts.supply_use import SupplyUse
from sam.errors import SamWarning
from sam.labels import show
from sam.numerics.arrays import Flags
from sam.wording import listing, percent, plural

_SUPPLY = ("imports", "product-taxes")
# The least share of output that commodities have in such a square, in which it is about a half.
_RESOLD = 0.3
# The most that commodities pay each other as margins, as a share of what they pay the industries.
_MARGINS = 0.3


def unfolded(table: Economy) -> Economy:
    """The make and use tables that a square holds; any other table as it is."""
    pair, note = sorted_square(table)
    if note and pair is None:
        warnings.warn(note, SamWarning, stacklevel=3)
    return pair or table


def sorted_square(table: Economy) -> tuple[SupplyUse | None, str]:
    """The pair, and a note on it; or no pair, and a doubt if the table is like one all the same.

    A commodity adds no value, and is bought by final demand and by industries. An industry sells only to
    commodities. So output counts twice, if the square is taken for a symmetric table.
    """
    if not isinstance(table, InputOutput):
        return None, ""
    Z, output = table.use.to_numpy(), table.output.to_numpy()
    # A commodity buys nothing of itself but margins, which rules out most symmetric tables at once.
    if not np.isfinite(output).all() or output[Z.diagonal() == 0].sum() < 0.7 * output.sum():
        return None, ""
    if np.isnan(Z).any() or np.count_nonzero(Z) > 0.75 * Z.size:
        return None, ""
    known, (sold, bought) = recognised(table), sides(table)
    supplying = has_role(known, known.primary_inputs.index, *_SUPPLY)
    if len(table.primary_inputs):
        adds = np.asarray(known.primary_inputs.to_numpy()[~supplying].any(axis=0))
    else:
        adds = np.abs(bought[0] - bought[1]) > rounding_of(table)[1]
    if table.final_demand.shape[1]:
        final = np.asarray(np.hstack([table.final_demand, table.other_supply]).any(axis=1))
    else:
        final = np.abs(sold[0] - sold[1]) > rounding_of(table)[0]
    # A sector that adds no value is an industry only if it buys from commodities alone, and sells to them.
    makers = adds | (~final & Z[:, final].any(axis=1) & ~Z[:, adds].any(axis=1) & ~Z[adds].any(axis=0))
    sellers = ~final & Z.any(axis=1)
    # Commodities may pay a row, such as imports, whose role is not known.
    unknown = (
        (adds & final).any()
        and not Z[np.ix_(sellers, sellers)].any()
        and np.abs(Z[np.ix_(final, final)]).sum() < _MARGINS * output[sellers].sum()
        and not (
            table.primary_inputs.loc[:, final].any(axis=1) & table.primary_inputs.loc[:, sellers].any(axis=1)
        ).any()
        and output[sellers].sum() > _RESOLD * output.sum()
    )
    makers = sellers if unknown else makers
    goods = ~makers
    made, margins = Z[np.ix_(makers, goods)].sum(), np.abs(Z[np.ix_(goods, goods)]).sum()
    if not (made > 0.5 * output[makers].sum() > 0 and output[goods].sum() > _RESOLD * output.sum()):
        return None, ""
    apart = not (Z[np.ix_(makers, makers)].any() or final[makers].any()) and margins < _MARGINS * made
    if apart and not unknown and table.import_matrix is None and Z[np.ix_(goods, makers)].any():
        pair = _pair(table, known, goods)
        return pair, pair.notes[-1]
    return None, (
        f"{listing(map(show, table.sectors[goods]), 4)} look like commodities, which the other sectors "
        f"make, and have {percent(output[goods].sum() / output.sum())} of all output. If so, this square "
        "holds make and use tables, and output multipliers count output twice. Give any row of imports or of "
        "taxes on products its role; or give the two tables apart, with --make (in Python, sam.SupplyUse)."
    )


def _pair(table: InputOutput, known: InputOutput, goods: Flags) -> SupplyUse:
    """What commodities pay for imports, in taxes and to each other becomes other supply."""
    makers, Z, inputs, roles = ~goods, table.use, table.primary_inputs, table.roles
    paid = np.asarray(inputs.to_numpy()[:, goods].any(axis=1))
    supply = stacked(table.other_supply.loc[goods], inputs.loc[paid, goods].T, axis=1)
    for role in _SUPPLY:
        own = inputs.index[paid & has_role(known, inputs.index, role)]
        roles = {name: tuple(x for x in labels if x not in own) for name, labels in roles.items()}
        roles = with_role(roles, role, *own)
    if (among := Z.loc[goods, goods].to_numpy()).any():
        supply = stacked(supply, pd.DataFrame({"margins": among.sum(axis=0) - among.sum(axis=1)}), axis=1)
        roles = with_role(roles, "margins", "margins")
    kept = ~paid | inputs.to_numpy()[:, makers].any(axis=1) | table.direct_inputs.to_numpy().any(axis=1)
    sizes = (
        plural(int(goods.sum()), "commodity", "commodities"),
        plural(int(makers.sum()), "industry", "industries"),
    )
    note = (
        f"The square holds make and use tables, and was taken apart into {sizes[0]} "
        f"({listing(map(show, table.sectors[goods]), 3)}) and {sizes[1]} "
        f"({listing(map(show, table.sectors[makers]), 3)}), so that output counts once."
    )
    rounding = np.add(*rounding_of(table))
    pair = recast(
        table,
        SupplyUse,
        make=Z.loc[makers, goods],
        use=Z.loc[goods, makers],
        final_demand=table.final_demand.loc[goods],
        primary_inputs=inputs.loc[kept, makers],
        direct_inputs=table.direct_inputs.loc[kept],
        other_supply=supply,
        employment=None if table.employment is None else table.employment[makers],
        rounding=(rounding[goods], rounding[makers]),
    )
    return rebuilt(pair, roles={role: x for role, x in roles.items() if x}, notes=(*table.notes, note))
