"""Turn input-output tables into a SAM that balances."""

import numpy as np
import pandas as pd

from sam.accounts.alignment import unused
from sam.accounts.economy import Economy, has_role, require_known
from sam.accounts.identities import completed, list_failures
from sam.accounts.sam_layout import WORLD, SamLayout
from sam.accounts.sam_table import SAM
from sam.balancing.balance import balance
from sam.balancing.check import check
from sam.errors import InfeasibleError, SamError
from sam.numerics.arrays import Floats


def to_sam(tables: Economy) -> SAM:
    """Make and use tables, or a symmetric table, as a SAM.

    Commodities and industries are named "com.LABEL" and "ind.LABEL". Each primary input, column of supply and
    category of final demand is an account. One account, "institutions", pools all income and pays for all
    final demand. If exports are declared, "rest of the world" pays for them out of its imports, and settles
    the balance of trade with the institutions.

    Parameters
    ----------
    tables : SupplyUse or InputOutput
        Gaps that rounding explains are balanced away. Larger ones are refused.

    Returns
    -------
    SAM
        A table that balances.

    Examples
    --------
    >>> tables = sam.read_supply_use("island.xlsx", "island.xlsx")
    >>> float(sam.to_sam(tables).flows.loc["com.crops", "ind.factories"])
    100.0
    """
    if not isinstance(tables, Economy):
        raise SamError(f"This takes a SupplyUse or an InputOutput, not a {type(tables).__name__}.")
    require_known(tables)
    if failed := list_failures(tables):
        raise InfeasibleError(
            f"The tables are out of balance by more than rounding explains: {failed}. Balance them first, "
            "with sam.balance."
        )
    tables = completed(tables)
    layout = SamLayout(tables)
    flows = _closed(layout, tables)
    if not check(flows).balanced:
        flows = _closed(layout, balance(tables).table)
    table = layout.as_sam(flows)
    exports = layout.demand[has_role(tables, tables.final_demand.columns, "exports")]
    if not len(exports):
        return table
    imports = np.append(
        layout.inputs[has_role(tables, tables.primary_inputs.index, "imports")],
        layout.supply[has_role(tables, tables.other_supply.columns, "imports")],
    )
    pool, world, flows = layout.pool, len(flows), np.pad(flows, (0, 1))
    flows[world, imports], flows[exports, world] = flows[pool, imports], flows[exports, pool]
    flows[pool, imports] = flows[exports, pool] = 0
    deficit = flows[world].sum() - flows[:, world].sum()
    flows[pool, world], flows[world, pool] = max(deficit, 0), max(-deficit, 0)
    labels = [*layout.labels, unused(WORLD, layout.labels)]
    return SAM(
        pd.DataFrame(flows, labels, labels),
        descriptions=None if table.descriptions is None else [*table.descriptions, ""],
        groups=[*layout.groups, WORLD],
        unit=tables.unit,
    )


def _closed(layout: SamLayout, tables: Economy) -> Floats:
    flows, pool = layout.cells(tables), layout.pool
    receipts, outlays = flows.sum(axis=1), flows.sum(axis=0)
    flows[pool], flows[:, pool] = receipts * layout.closing[pool], outlays * layout.closing[:, pool]
    return flows
