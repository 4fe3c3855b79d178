"""Empty a sector that holds only dust, where that dust would stop a model from running.

Publishers put a speck in an empty sector so that their own programs never divide by zero, or leave one from
balancing. Its coefficients are ratios of specks, and may be anything.
"""

import warnings

import numpy as np
import pandas as pd

from sam.accounts.alignment import per_unit, stacked
from sam.accounts.economy import E, Economy, outputs_of, rebuilt
from sam.accounts.supply_use import SupplyUse
from sam.analysis.hawkins_simon import require_productive
from sam.analysis.valuation import restated
from sam.errors import SamError, SamWarning
from sam.labels import show
from sam.numerics.arrays import Flags
from sam.numerics.linear_system import System
from sam.numerics.printed_precision import dust_limit
from sam.wording import listing


def without_dust(table: E, *, domestic: bool) -> E:
    """The table as it is, unless it is productive only once its dust is swept out."""
    q, g = outputs_of(table)
    limit = dust_limit(table.use.to_numpy(), g)
    if not (np.abs(np.append(q, g)) <= limit).any():
        return table
    U = np.abs(table.use.to_numpy())
    bought = np.abs(g) + U.sum(axis=0) + np.abs(table.primary_inputs.to_numpy()).sum(axis=0)
    sold = np.abs(q) + U.sum(axis=1) + np.abs(np.hstack([table.final_demand, table.other_supply])).sum(axis=1)
    rows, columns = ((size > 0) & (size <= limit) for size in (sold, bought))
    if not (rows.any() or columns.any()) or _runs(table, domestic):
        return table
    names = dict.fromkeys(map(show, (*table.use.columns[columns], *table.use.index[rows])))
    note = (
        f"Taken as empty, since each holds only dust, figures too small to mean anything: {listing(names)}."
    )
    return rebuilt(_swept(table, rows, columns), notes=(*table.notes, note))


def _runs(table: Economy, domestic: bool) -> bool:
    with warnings.catch_warnings(action="ignore", category=SamWarning):
        try:
            plain = restated(table, domestic=domestic)
            inputs = per_unit(stacked(plain.use, plain.primary_inputs), outputs_of(plain)[1], "sector")
            A = inputs.to_numpy()[: len(plain.use)]
            A = A @ plain.market_shares.to_numpy() if isinstance(plain, SupplyUse) else A
            require_productive(System(A), plain.use.index)
        except SamError:
            return False
    return True


def _swept(table: E, rows: Flags, columns: Flags) -> E:
    def cleared(block: pd.DataFrame, down: Flags | None, across: Flags | None) -> pd.DataFrame:
        block = block if down is None else block.mul(~down, axis=0)
        return (block if across is None else block.mul(~across, axis=1)) + 0.0

    fields: dict[str, object] = {
        "use": cleared(table.use, rows, columns),
        "primary_inputs": cleared(table.primary_inputs, None, columns),
        "final_demand": cleared(table.final_demand, rows, None),
        "other_supply": cleared(table.other_supply, rows, None),
    }
    if (matrix := table.import_matrix) is not None:
        fields["import_matrix"] = cleared(matrix, rows, matrix.columns.isin(table.use.columns[columns]))
    if table.employment is not None:
        fields["employment"] = table.employment * ~columns
    if isinstance(table, SupplyUse):
        return rebuilt(table, **fields, make=cleared(table.make, columns, rows))
    output = outputs_of(table)[1] * ~(rows | columns) + 0.0
    return rebuilt(table, **fields, output=pd.Series(output, table.use.index, name="output"))
