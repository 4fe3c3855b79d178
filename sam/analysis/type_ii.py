"""Households as a sector that sells labour and buys commodities, for type II multipliers."""

import warnings
from typing import Any

import numpy as np

from sam.accounts.economy import has_role
from sam.accounts.operands import as_number
from sam.accounts.roles import declare
from sam.accounts.units import require_one_unit
from sam.analysis.direct_requirements import DirectRequirements
from sam.errors import SamError, SamWarning
from sam.numerics.arrays import Floats
from sam.wording import figure, percent


class Households:
    """`spending` and `direct` are commodities and primary inputs bought per unit of income."""

    def __init__(self, requirements: DirectRequirements, income: Any) -> None:
        table = requirements.table
        require_one_unit(table.units, "Induced effects")
        labour = has_role(table, requirements.inputs, "labour")
        columns = has_role(table, table.final_demand.columns, "households")
        for role, found, words in (("labour", labour, "row of wages"), ("households", columns, "column")):
            if not found.any():
                raise SamError(
                    f"Induced effects need the households' {words}. Declare it with {declare(role)}."
                )
        bought, direct = (
            x.to_numpy()[:, columns].sum(axis=1) for x in (table.final_demand, table.direct_inputs)
        )
        wages = table.primary_inputs.to_numpy()[labour].sum() + table.direct_inputs.to_numpy()[labour].sum()
        spent = bought.sum() + direct.sum()
        if income is None:
            # Households have other income than wages, and can't be taken to spend more than they get.
            income = max(wages, spent)
            origin = f"the larger of labour income ({figure(wages)}) and their spending ({figure(spent)})"
        else:
            income, origin = as_number(income, "The household income"), "as given"
        if income <= 0:
            raise SamError(
                f"The household income is {figure(income)}. Give their total, in the table's unit."
            )
        if spent > 1.001 * income:
            warnings.warn(
                f"Households spend {figure(spent)}, more than the income given, {figure(income)}, so the "
                "induced effects are overstated. Give their income from all sources, in the table's unit.",
                SamWarning,
                stacklevel=4,
            )
        self.spending, self.direct = bought / income, direct / income
        self.income, self.columns = income, columns
        self._earnings = np.append(
            requirements.by_commodity(requirements.W[labour]).sum(axis=0), self.direct[labour].sum()
        )
        self.note = (
            f"Household income is {figure(income)}, {origin}, so households spend {percent(spent / income)} "
            "of any extra labour income."
        )

    def border(self, A: Floats) -> Floats:
        return np.vstack([np.column_stack([A, self.spending]), self._earnings])
