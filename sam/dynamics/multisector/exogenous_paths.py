"""The exogenous variables in any year, from the growth model's assumptions."""

from typing import Any

import numpy as np

from sam.dynamics.multisector.model_variables import BEHAVIOUR, VARIABLES
from sam.growth.cambridge.assumptions import DEFAULT
from sam.growth.cambridge.baskets import IMPORTS, PAY
from sam.growth.cambridge.employment import directly_employed, employed
from sam.growth.cambridge.final_demand import consumers_in, project_demand
from sam.growth.cambridge.interpolation import interpolate
from sam.growth.cambridge.model_state import ModelState
from sam.growth.cambridge.technology import project_technique
from sam.numerics.arrays import Floats, ratio

# A dynamic model finds these for itself, or has no place for them.
UNUSED = (
    "consumption",
    "trade_balance",
    "import_slopes",
    "labour_rule",
    "returns",
    "substitution",
    "skill_supply",
)
_INDEXES = ("foreign_prices", "import_prices", "complementary_prices", "relative_wages", "profit_rates")


class ExogenousPaths:
    """Volumes move at steady rates to the target year, and at their trends after it. Coefficients move in a
    straight line, and then stay. Before the base year, all amounts grew at the base rate.

    `solved` holds the base year's endogenous variables, and its income tax.
    """

    def __init__(self, model: ModelState, solved: dict[str, Floats]) -> None:
        self.model, self.solved = model.replace(trade_balance=DEFAULT), solved
        self.base_year, self.final_demand = int(model.assumed.number("base_year", 0)), project_demand(model)
        self._years: dict[int, dict[str, Floats]] = {}

    def value(self, name: str, year: int) -> Floats | None:
        t = year - self.base_year
        if max(t, 0) not in self._years:
            self._years[max(t, 0)] = self._in(max(t, 0))
        if t > 0:
            return self._years[t].get(name)
        found = self.solved.get(name, self._years[0].get(name))
        grows = found is not None and VARIABLES[name].is_amount
        return (
            np.asarray(found * (1 + self.model.calibration.growth) ** t)
            if found is not None and grows
            else found
        )

    def _along(self, first: Any, target: Any, rates: Any, t: int) -> Floats:
        years = self.final_demand.years
        if t < years or not t:
            return interpolate(np.asarray(first, dtype=float), np.asarray(target), t / (years or 1))
        linear = self.model.assumed.word("growth_form") == "linear"
        return np.asarray(target * (1 + rates * (t - years) if linear else (1 + rates) ** (t - years)))

    def _in(self, t: int) -> dict[str, Floats]:
        found = self._demand(t) | self._technique(t) | self._labour(t) | BEHAVIOUR
        found |= {"income_tax": self.solved.get("income_tax", 0.0), "transfers": 0.0}
        axes = self.model.base.axes
        return {
            name: np.full([len(axes[x]) for x in VARIABLES[name].axes], values, dtype=float)
            for name, values in found.items()
        }

    def _demand(self, t: int) -> dict[str, Any]:
        base, assumed, calibration, final_demand = (
            self.model.base,
            self.model.assumed,
            self.model.calibration,
            self.final_demand,
        )
        found: dict[str, Any] = {}
        for key, name in (
            ("government", "government"),
            ("social", "social_capital"),
            ("exports", "export_demand"),
        ):
            stream = final_demand.streams[key]
            rates = ratio(stream.parts @ stream.rates, stream.volumes)
            found[name] = self._along(base.volumes[key], stream.volumes, rates, t)
        spent, rate = (
            base.volumes["consumption"].sum() * (1 - assumed.number("visitors", 0.0)),
            final_demand.consumers.growth,
        )
        consumers = consumers_in(self.model, t)
        return found | {
            "other_stock_building": self._along(
                calibration.stock_building,
                final_demand.streams["stocks"].volumes[:-1],
                final_demand.growth,
                t,
            ),
            "normal_consumption": self._along(spent, spent * (1 + rate) ** final_demand.years, rate, t),
            "expected_growth": final_demand.growth if t else calibration.growth,
            "committed_consumption": 0.0 if consumers.committed is None else consumers.committed,
            "marginal_shares": consumers.shares,
        }

    def _technique(self, t: int) -> dict[str, Any]:
        model = self.model.assuming(share=min(t / (self.final_demand.years or 1), 1))
        assumed, technique = model.assumed, project_technique(model)
        return {name: assumed.values(name, 1.0) for name in _INDEXES} | {
            "coefficients": technique.industry.goods,
            "import_coefficients": technique.industry.direct[IMPORTS],
            "capital_coefficients": technique.capital,
            "depreciation": technique.depreciation,
            "normal_import_shares": technique.abroad.shares,
            "duties": assumed.values("duties", assumed.values("base_duties", 0.0)),
            "industry_taxes": technique.industry.rates[0],
            "consumption_taxes": technique.final["consumption"].rates[0],
        }

    def _labour(self, t: int) -> dict[str, Any]:
        """By default the wage rises with mean productivity."""
        base, assumed, years = self.model.base, self.model.assumed, self.final_demand.years
        gain, pay = 1 + assumed.values("productivity_growth", 0.0), base.industry.direct[PAY] * base.g
        wage, then = (pay.sum() / (pay @ gain ** -float(x)) for x in (t, years))
        found = {
            "productivity": gain**t,
            "wage": wage * self._along(1.0, assumed.number("wage", then) / then, 0.0, t),
        }
        if "labour_supply" in assumed:
            first, target = (
                employed(base).sum() + directly_employed(base, base.volumes),
                assumed.number("labour_supply"),
            )
            found["labour_supply"] = self._along(first, target, assumed.number("population_growth", 0.0), t)
        return found
