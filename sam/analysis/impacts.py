"""What a shock to demand, or to costs, brings about."""

from dataclasses import dataclass
from typing import Generic

import pandas as pd

from sam.accounts.operands import for_display
from sam.display import as_html, plain_text
from sam.type_aliases import VectorT


@dataclass(frozen=True, eq=False, repr=False)
class Impact(Generic[VectorT]):
    """The changes that a shock to final demand brings about, for one case or for many, in the shock's kind.

    Attributes
    ----------
    demand, commodity_output : vector or table
        By commodity.
    output : vector or table
        By industry.
    value_added, income, employment : vector, table or None
        By industry; None where the roles don't tell.
    primary_inputs, totals : vector or table
        By input, and by measure. These also count what final demand buys directly.
    displaced : vector or table
        The change in the other final demand for each constrained commodity.
    """

    demand: VectorT
    commodity_output: VectorT
    output: VectorT
    value_added: VectorT | None
    income: VectorT | None
    employment: VectorT | None
    primary_inputs: VectorT
    displaced: VectorT
    totals: VectorT

    @plain_text
    def __repr__(self) -> str:
        return f"Impact, in all:\n{self.totals}"

    def _repr_html_(self) -> str:
        return as_html("Impact, in all", for_display(self.totals)) + as_html(
            "Change in output", for_display(self.output)
        )


@dataclass(frozen=True, eq=False, repr=False)
class AccountImpact(Generic[VectorT]):
    """The changes that injections into a SAM bring about, for one case or for many, in the shock's kind.

    Attributes
    ----------
    totals : vector or table
        The change in each endogenous account's total.
    leakages : vector or table
        The change in what each exogenous account receives.
    displaced : vector or table
        The change in the exogenous demand for each constrained account.
    """

    totals: VectorT
    leakages: VectorT
    displaced: VectorT

    @plain_text
    def __repr__(self) -> str:
        return f"Change in totals:\n{self.totals}\nLeakages:\n{self.leakages}"

    def _repr_html_(self) -> str:
        return as_html("Change in totals", for_display(self.totals)) + as_html(
            "Leakages", for_display(self.leakages)
        )


@dataclass(frozen=True, eq=False, repr=False)
class Prices:
    """Price indexes after a rise in costs. They are 1 in the base year.

    Attributes
    ----------
    prices : Series
        By commodity, or by endogenous account.
    unit_costs : Series or None
        By industry, for input-output tables.
    deflators : Series or None
        By category of final demand, for input-output tables.
    """

    prices: pd.Series
    unit_costs: pd.Series | None = None
    deflators: pd.Series | None = None

    @plain_text
    def __repr__(self) -> str:
        deflators = "" if self.deflators is None else f"\nDeflators:\n{self.deflators}"
        return f"Prices:\n{self.prices}{deflators}"

    def _repr_html_(self) -> str:
        return as_html("Prices", self.prices) + (
            "" if self.deflators is None else as_html("Deflators", self.deflators)
        )
