"""Multipliers for any kind of table."""

from typing import Any, overload

import numpy as np

from sam.accounts.economy import Economy
from sam.accounts.sam_table import as_sam
from sam.analysis.account_multipliers import AccountMultipliers, usual_exogenous
from sam.analysis.sector_multipliers import SectorMultipliers
from sam.errors import SamError


@overload
def multipliers(
    table: Economy,
    *,
    constrained: Any = None,
    domestic: bool = True,
    induced: bool = False,
    household_income: float | None = None,
    employment: Any = None,
) -> SectorMultipliers: ...
@overload
def multipliers(
    table: Any, *, exogenous: Any = None, constrained: Any = None, marginal: Any = None
) -> AccountMultipliers: ...
def multipliers(
    table: Any,
    *,
    exogenous: Any = None,
    constrained: Any = None,
    marginal: Any = None,
    domestic: bool = True,
    induced: bool = False,
    household_income: float | None = None,
    employment: Any = None,
) -> AccountMultipliers | SectorMultipliers:
    """The multiplier model of a SAM, an `InputOutput` or a `SupplyUse`.

    constrained: accounts or commodities whose supply demand can't move. A shock to one is a change in supply.

    For a SAM, which must balance to within its rounding:

    exogenous: accounts or groups, named as in `Constraint`. By default those that are recognised as
        government, taxes, saving and investment, and the rest of the world.
    marginal: marginal propensities, as `{(row, column): share}` or a table with NaN for the rest, which keep
        their average ones. Each column's unstated leakages are scaled so that it adds up to 1.

    For input-output tables:

    domestic: take out the imports that the table declares, so that effects are those on the home economy.
    induced: type II multipliers, in which labour income is spent. Needs the roles labour and households.
    household_income: what the households' column is divided by. By default, the larger of its own sum and
        labour income.
    employment: jobs or hours in each industry.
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
    return SectorMultipliers(
        table,
        domestic=bool(domestic),
        induced=bool(induced),
        household_income=household_income,
        employment=employment,
        constrained=constrained,
    )
