"""Multipliers for any kind of table."""

from __future__ import annotations

from typing import overload

import numpy as np

from sam.accounts.economy import Economy
from sam.accounts.one_square import unfolded
from sam.accounts.operands import numbers_by_account
from sam.accounts.sam_table import SamLike, as_sam
from sam.analysis.account_multipliers import AccountMultipliers, usual_exogenous
from sam.analysis.sector_multipliers import SectorMultipliers
from sam.errors import SamError
from sam.type_aliases import CellValues, Selection, VectorLike


@overload
def multipliers(
    table: Economy,
    *,
    constrained: Selection = None,
    domestic: bool = True,
    induced: bool = False,
    household_income: float | None = None,
    employment: VectorLike | None = None,
) -> SectorMultipliers: ...
@overload
def multipliers(
    table: SamLike,
    *,
    exogenous: Selection = None,
    constrained: Selection = None,
    marginal: CellValues | None = None,
) -> AccountMultipliers: ...
def multipliers(
    table: SamLike | Economy,
    *,
    exogenous: Selection = None,
    constrained: Selection = None,
    marginal: CellValues | None = None,
    domestic: bool = True,
    induced: bool = False,
    household_income: float | None = None,
    employment: VectorLike | None = None,
) -> AccountMultipliers | SectorMultipliers:
    """The multiplier model of a SAM, or of input-output tables.

        M = (I - A)^-1

    In a SAM, `A` holds the endogenous accounts' payments to each other, as shares of their outlays. In
    input-output tables it holds the inputs per unit of output.

    Parameters
    ----------
    table : SAM, InputOutput or SupplyUse
        Or anything that `SAM` accepts. A SAM must balance to within its rounding.
    exogenous : label or list, optional
        For a SAM: accounts or groups, named as in `Constraint`. By default those that are recognised as
        government, taxes, saving and investment, and the rest of the world.
    constrained : label or list, optional
        Accounts or commodities whose supply demand can't move. A shock to one is a change in supply.
    marginal : dict or table, optional
        For a SAM: marginal propensities, as `{(row, column): share}` or a table with NaN for the rest, which
        keep their average ones. Each column's unstated leakages are scaled so that it adds up to 1.
    domestic : bool
        For input-output tables: take out the imports that the table declares, so that effects are those on
        the home economy.
    induced : bool
        For input-output tables: type II multipliers, in which labour income is spent. Needs the roles labour
        and households.
    household_income : float, optional
        With `induced`, what the households' column is divided by. By default, the larger of its own sum and
        labour income.
    employment : Series, DataArray, dict or array, optional
        For input-output tables: jobs or hours in each industry, and any that a category of final demand
        employs itself.

    Returns
    -------
    AccountMultipliers or SectorMultipliers
        The first for a SAM, the second for input-output tables. Both have `matrix`, `impact` and `cost_push`.

    Examples
    --------
    >>> tables = sam.read_supply_use("island.xlsx", "island.xlsx")
    >>> model = sam.multipliers(tables)
    >>> model.effects["output"].round(2).to_dict()
    {'crops': 1.47, 'goods': 1.65, 'buildings': 1.65, 'services': 1.45}
    >>> round(float(model.impact({"exports": 100}).totals["value_added"]), 1)
    73.8

    >>> table = sam.read_sam("island-sam.csv")
    >>> round(float(sam.multipliers(table).matrix.loc["households", "crops"]), 2)
    1.21
    """
    if not all(isinstance(flag, bool | np.bool_) for flag in (domestic, induced)):
        raise SamError("Arguments domestic and induced take True or False.")
    if not isinstance(table, Economy):
        if induced or not domestic or household_income is not None or employment is not None:
            raise SamError(
                "Arguments domestic, induced, household_income and employment are for input-output tables. "
                "In a SAM, the choice of exogenous accounts decides what leaks and what is spent again."
            )
        table = as_sam(table)
        return AccountMultipliers(
            table,
            exogenous=usual_exogenous(table)[0] if exogenous is None else exogenous,
            marginal=marginal,
            constrained=constrained,
        )
    if exogenous is not None or marginal is not None:
        raise SamError(
            "Arguments exogenous and marginal are for a SAM. In an input-output table final demand is "
            "exogenous; for households' spending, add induced=True."
        )
    if household_income is not None and not induced:
        raise SamError("Household income matters only for type II multipliers. Add --induced (induced=True).")
    sectors, table = table.use.columns, unfolded(table)
    if employment is not None and len(table.use.columns) < len(sectors) == len(employment):
        employment = numbers_by_account(employment, sectors, "employment figures", "sectors")[
            table.use.columns
        ]
    return SectorMultipliers(
        table,
        domestic=bool(domestic),
        induced=bool(induced),
        household_income=household_income,
        employment=employment,
        constrained=constrained,
    )
