"""What a shock to demand, or to costs, brings about."""

from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Impact:
    """Changes, for one case or for many, in the kind that the shock had.

    `demand` and `commodity_output` are by commodity; `output`, `value_added`, `income` and `employment` by
    industry, and None where the roles don't tell. `primary_inputs` and `totals` also count what final demand
    buys directly. `displaced` is the change in the other final demand for each constrained commodity.
    """

    demand: Any
    commodity_output: Any
    output: Any
    value_added: Any
    income: Any
    employment: Any
    primary_inputs: Any
    displaced: Any
    totals: Any

    def __repr__(self) -> str:
        return f"Impact, in all:\n{self.totals}"


@dataclass(frozen=True, eq=False, repr=False)
class AccountImpact:
    """Changes in each endogenous account's total, and in what each exogenous account receives.

    `displaced` is the change in the exogenous demand for each constrained account.
    """

    totals: Any
    leakages: Any
    displaced: Any

    def __repr__(self) -> str:
        return f"Change in totals:\n{self.totals}\nLeakages:\n{self.leakages}"


@dataclass(frozen=True, eq=False, repr=False)
class Prices:
    """Indexes that are 1 in the base year.

    `prices` are by commodity, or by endogenous account. For input-output tables there are also the
    industries' `unit_costs`, and the `deflators` of the categories of final demand.
    """

    prices: pd.Series
    unit_costs: pd.Series | None = None
    deflators: pd.Series | None = None

    def __repr__(self) -> str:
        deflators = "" if self.deflators is None else f"\nDeflators:\n{self.deflators}"
        return f"Prices:\n{self.prices}{deflators}"
