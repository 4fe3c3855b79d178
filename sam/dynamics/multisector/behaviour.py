"""What consumers, firms and traders do. Each method is an equation on plain arrays.

All are written around the base year, so that other values of their parameters leave that year as it is.
"""

from typing import Any

import numpy as np

from sam.dynamics.multisector.accounting_identities import Calibrated
from sam.growth.cambridge.calibration import phases
from sam.growth.cambridge.employment import employed
from sam.growth.cambridge.final_demand import consumers_in
from sam.growth.cambridge.price_model import PriceVectors
from sam.numerics.arrays import Floats, ratio


class Behaviour:
    """`propensity` is the base year's consumption over its disposable income."""

    def __init__(self, known: Calibrated, propensity: float) -> None:
        base, calibration = known.model.base, known.model.calibration
        self.propensity, self.residents = propensity, 1 - known.fact("visitors")
        self.substitutes = consumers_in(known.model, 0).committed is not None
        self.D, self.made, self.idle, self.re_exports = base.D, base.made, base.g == 0, calibration.re_exports
        self.heads, self.working = ratio(employed(base), base.g), ratio(base.working, base.g)
        # Where building takes years, a growing economy also adds to its work in progress.
        shares = phases(calibration.gestation)
        self.lead = ((1 + calibration.growth) ** np.arange(len(shares)) @ shares)[:, None]

    def disposable_income(self, income: Floats, income_tax: Floats, transfers: Floats) -> Floats:
        return income * (1 - income_tax) + transfers

    def planned_consumption(
        self,
        disposable_income: Floats,
        consumer_price_index: Floats,
        normal_consumption: Floats,
        income_elasticity: Floats,
        habit: Floats,
        expected_growth: Floats,
        last: Any,
    ) -> Floats:
        """Linear in real income, and in last year's consumption (Barker's 13 and 15)."""
        afforded = self.propensity * disposable_income / consumer_price_index
        wanted = normal_consumption + income_elasticity * (afforded - normal_consumption)
        return np.asarray(wanted + habit * (last.total_consumption * (1 + expected_growth) - wanted))

    def consumption(
        self,
        planned_consumption: Floats,
        consumer_prices: Floats,
        committed_consumption: Floats,
        marginal_shares: Floats,
    ) -> Floats:
        """The linear expenditure system (17), at the spending that buys the planned volume."""
        slopes = marginal_shares / consumer_prices if self.substitutes else marginal_shares
        free = planned_consumption / self.residents - committed_consumption.sum()
        return np.asarray(committed_consumption + slopes / slopes.sum() * free)

    def stock(self, last: Any) -> Floats:
        return np.asarray(last.stock + last.extensions / self.lead)

    def replacements(self, stock: Floats, depreciation: Floats) -> Floats:
        return depreciation[:, None] * stock

    def _expected_output(self, last: Any) -> Floats:
        return np.asarray(last.industry_output * (1 + last.expected_growth))

    def extensions(
        self,
        stock: Floats,
        capital_coefficients: Floats,
        _expected_output: Floats,
        expected_growth: Floats,
        accelerator: Floats,
        replacements: Floats,
    ) -> Floats:
        """The flexible accelerator. Plant can be left to wear out, but not sold."""
        rise = expected_growth * stock + accelerator * (capital_coefficients * _expected_output - stock)
        return np.where(
            (stock >= 0) & (replacements >= 0), np.maximum(self.lead * rise, -replacements), self.lead * rise
        )

    def working_stocks(self, last: Any) -> Floats:
        return np.asarray(last.working_stocks + last.inventory_investment)

    def inventory_investment(
        self, working_stocks: Floats, _expected_output: Floats, expected_growth: Floats, accelerator: Floats
    ) -> Floats:
        return expected_growth * working_stocks + accelerator * (
            self.working @ _expected_output - working_stocks
        )

    def exports(
        self, export_demand: Floats, prices: Floats, foreign_prices: Floats, export_elasticities: Floats
    ) -> Floats:
        return np.asarray(export_demand * (prices / foreign_prices) ** -export_elasticities)

    def import_shares(
        self, normal_import_shares: Floats, prices: Floats, _landed: Floats, import_elasticities: Floats
    ) -> Floats:
        """The ratio of imports to home goods has a constant elasticity to their relative price."""
        normal = normal_import_shares
        odds = normal * (prices / _landed) ** import_elasticities
        return np.where(
            self.made, np.where((normal > 0) & (normal < 1), odds / (odds + 1 - normal), normal), 1.0
        )

    def output(self, home_use: Floats, _exported: Floats, import_shares: Floats) -> Floats:
        return (1 - import_shares) * home_use + (1 - self.re_exports) * _exported

    def employment(self, industry_output: Floats, productivity: Floats) -> Floats:
        return self.heads * industry_output / productivity

    def unit_costs(self, _user: PriceVectors) -> Floats:
        return np.where(self.idle, 1.0, _user.technique.industry.price(_user.user, _user.capital("industry")))

    def prices(self, unit_costs: Floats, _landed: Floats) -> Floats:
        return np.where(self.made, unit_costs @ self.D, _landed)

    def value_added(self, _added: Floats) -> Floats:
        """The input-output estimate, to which an adjustment equation can add."""
        return _added
