"""Barker's identities 1 to 12: supplies and demands, in constant and in current prices.

Each method is an equation on plain arrays. Those whose names start with `_` give what others share.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sam.growth.cambridge.baskets import DEPRECIATION, IMPORTS, PAY, TAXES, Basket
from sam.growth.cambridge.employment import at_cost, capital_intensity, directly_employed, employed
from sam.growth.cambridge.model_state import ModelState
from sam.growth.cambridge.price_model import PriceVectors
from sam.growth.cambridge.quantity_model import Quantities
from sam.growth.cambridge.social_accounts import Accounts, compile_accounts
from sam.growth.cambridge.technology import Abroad, Technique, taxed
from sam.growth.cambridge.variables import of_year
from sam.numerics.arrays import Floats, ratio

Volumes = dict[str, Floats]
# For each basket, and for "industry": what a unit of each member pays for all commodities, and for each
# direct input.
Bills = dict[str, tuple[Floats, Floats]]


@dataclass(frozen=True)
class Calibrated:
    """`gdp` is the base year's, in money."""

    model: ModelState
    gdp: float

    def fact(self, name: str) -> Any:
        return self.model.assumed.values(name, 0.0)


class Identities:
    def __init__(self, known: Calibrated) -> None:
        model = self.model = known.model
        self.base, self.gdp, self.re_exports = model.base, known.gdp, model.calibration.re_exports
        self.D, self.g0, self.made = self.base.D, self.base.g, self.base.made
        self.residents, self.duties = 1 - known.fact("visitors"), known.fact("base_duties")
        self.from_abroad = (known.fact("income_from_abroad") - known.fact("income_paid_abroad")) / known.gdp
        self.l0, self.pay0 = employed(self.base), self.base.industry.direct[PAY] * self.g0
        self.consumed = self.base.volumes["consumption"].sum() * self.residents

    def _landed(self, foreign_prices: Floats, import_prices: Floats, duties: Floats) -> Floats:
        return np.asarray(foreign_prices * import_prices * (1 + duties) / (1 + self.duties))

    def _technique(
        self,
        coefficients: Floats,
        import_coefficients: Floats,
        capital_coefficients: Floats,
        depreciation: Floats,
        industry_taxes: Floats,
        consumption_taxes: Floats,
        productivity: Floats,
        relative_wages: Floats,
        profit_rates: Floats,
        foreign_prices: Floats,
        complementary_prices: Floats,
        duties: Floats,
        _landed: Floats,
    ) -> Technique:
        """Its industries pay for the labour that they normally need, and capital keeps its rate of return."""
        base, level = self.base, float(foreign_prices)
        abroad = Abroad(
            0 * duties,
            self.re_exports,
            None,
            level,
            _landed / (1 + duties),
            _landed,
            level * float(complementary_prices),
        )
        final = base.final | {"consumption": taxed(base.final["consumption"], consumption_taxes)}
        working, gestation = ratio(base.working, self.g0), self.model.calibration.gestation
        technique = Technique(
            base.industry, final, capital_coefficients, working, depreciation, gestation, abroad
        )
        industry = at_cost(
            base.industry, relative_wages / productivity, capital_intensity(base, technique), profit_rates
        )
        industry.direct[IMPORTS] = import_coefficients
        return replace(technique, industry=taxed(replace(industry, goods=coefficients), industry_taxes))

    def user_prices(self, prices: Floats, _landed: Floats, import_shares: Floats) -> Floats:
        return prices + import_shares * (_landed - prices)

    def rationed_user_prices(
        self,
        prices: Floats,
        _landed: Floats,
        import_shares: Floats,
        home_use: Floats,
        imports: Floats,
        _exported: Floats,
    ) -> Floats:
        """Once output is set, imports make up the rest, and their share is no longer the one planned."""
        shares = ratio(imports - self.re_exports * _exported, home_use)
        return self.user_prices(prices, _landed, np.where(home_use == 0, import_shares, shares))

    def _user(self, _technique: Technique, user_prices: Floats, wage: Floats) -> PriceVectors:
        return PriceVectors(
            self.base, _technique, np.append(user_prices, [wage, _technique.abroad.direct]), user_prices
        )

    def _prices(self, _user: PriceVectors, prices: Floats) -> PriceVectors:
        return replace(_user, home=prices)

    def consumer_prices(self, _user: PriceVectors) -> Floats:
        return np.where(self.base.final["consumption"].size == 0, 1.0, _user.of("consumption"))

    def _bills(self, _prices: PriceVectors) -> Bills:
        technique = _prices.technique
        bills = {name: _prices.bill(name, np.ones(len(x.labels))) for name, x in technique.final.items()}
        bills["industry"] = technique.industry.bill(
            np.ones(len(self.g0)), _prices.user, _prices.capital("industry")
        )
        return {name: (goods.sum(axis=0), direct) for name, (goods, direct) in bills.items()}

    def _exported(self, exports: Floats) -> Floats:
        return self.base.final["exports"].goods @ exports

    def _planned(
        self,
        government: Floats,
        social_capital: Floats,
        extensions: Floats,
        replacements: Floats,
        inventory_investment: Floats,
        other_stock_building: Floats,
        normal_consumption: Floats,
    ) -> Volumes:
        """The demands at home that this year's income does not sway. The tables' rounding grows with the
        trend.
        """
        stocks = np.append(inventory_investment + other_stock_building, normal_consumption / self.consumed)
        assets = (extensions + replacements).sum(axis=1)
        return {"government": government, "social": social_capital, "assets": assets, "stocks": stocks}

    def _planned_use(self, _planned: Volumes) -> Floats:
        return np.asarray(sum(self.base.final[name].goods @ volumes for name, volumes in _planned.items()))

    def _bought(self, _planned: Volumes, consumption: Floats, exports: Floats) -> Volumes:
        return _planned | {"consumption": consumption, "exports": exports}

    def home_use(
        self, coefficients: Floats, industry_output: Floats, consumption: Floats, _planned_use: Floats
    ) -> Floats:
        return (
            coefficients @ industry_output + self.base.final["consumption"].goods @ consumption + _planned_use
        )

    def imports(self, home_use: Floats, _exported: Floats, output: Floats) -> Floats:
        return home_use + _exported - output

    def industry_output(self, output: Floats) -> Floats:
        return self.D @ output

    def pay(
        self,
        employment: Floats,
        industry_output: Floats,
        wage: Floats,
        relative_wages: Floats,
        productivity: Floats,
    ) -> Floats:
        heads = np.where(
            self.l0 > 0, ratio(employment, self.l0), ratio(industry_output, self.g0) / productivity
        )
        return np.asarray(wage * relative_wages * self.pay0 * heads)

    def profits(
        self,
        output: Floats,
        prices: Floats,
        industry_output: Floats,
        pay: Floats,
        _bills: Bills,
        _technique: Technique,
    ) -> Floats:
        """What sales leave, before depreciation."""
        goods, direct = _bills["industry"]
        costs = (goods + direct[PAY] + direct[IMPORTS:].sum(axis=0)) * industry_output
        beyond = (pay - direct[PAY] * industry_output) * (1 + _technique.industry.rates.sum(axis=0))
        return np.asarray(self.D @ (output * prices) - costs - beyond)

    def income(
        self,
        pay: Floats,
        profits: Floats,
        _bought: Volumes,
        _bills: Bills,
        industry_output: Floats,
        imports: Floats,
        _technique: Technique,
    ) -> Floats:
        """Pay and gross profits, and net income from abroad, before tax. Government's depreciation is its
        own.
        """
        direct = np.asarray(sum(_bills[name][1] @ volumes for name, volumes in _bought.items()))
        earned, own = pay.sum() + profits.sum() + direct[:IMPORTS].sum(), _bills["industry"][1]
        if self.from_abroad:
            levies = own[TAXES:].sum(axis=0) @ industry_output + direct[TAXES:].sum()
            levies += _technique.industry.rates.sum(axis=0) @ (pay - own[PAY] * industry_output)
            duties = imports @ (_technique.abroad.landed - _technique.abroad.prices)
            earned += self.from_abroad * (earned + levies + duties)
        return np.asarray(earned - _bills["government"][1][DEPRECIATION] @ _bought["government"])

    def total_consumption(self, consumption: Floats) -> Floats:
        return np.asarray(consumption.sum() * self.residents)

    def consumer_price_index(self, consumption: Floats, consumer_prices: Floats) -> Floats:
        return np.asarray(consumer_prices @ consumption / consumption.sum())

    def total_employment(self, employment: Floats, _bought: Volumes) -> Floats:
        return np.asarray(employment.sum() + directly_employed(self.base, _bought))

    def unemployment(self, labour_supply: Floats, total_employment: Floats) -> Floats:
        return labour_supply - total_employment

    def _added(self, industry_output: Floats, coefficients: Floats, import_coefficients: Floats) -> Floats:
        """Double deflation: output less inputs, both at the base year's prices."""
        return np.asarray(industry_output * (1 - coefficients.sum(axis=0) - import_coefficients))

    def statistical_discrepancy(self, value_added: Floats, _added: Floats) -> Floats:
        return np.asarray((value_added - _added).sum())

    def _found(
        self,
        _bought: Volumes,
        output: Floats,
        industry_output: Floats,
        imports: Floats,
        extensions: Floats,
        replacements: Floats,
    ) -> Quantities:
        final, none = {name: x for name, x in _bought.items() if name != "assets"}, np.zeros(len(output))
        return Quantities(final, output, industry_output, imports, extensions, replacements, none, none)

    def _industry(self, _technique: Technique, pay: Floats, industry_output: Floats, wage: Floats) -> Basket:
        """With the labour that is in fact employed."""
        direct = _technique.industry.direct.copy()
        direct[PAY] = ratio(pay, industry_output * wage)
        return replace(_technique.industry, direct=direct)

    def _accounts(self, _industry: Basket, _found: Quantities, _prices: PriceVectors) -> Accounts:
        return compile_accounts(self.model, _industry, _found, _prices, self.gdp, tolerance=np.inf)

    def _report(
        self, _industry: Basket, _found: Quantities, _prices: PriceVectors, _accounts: Accounts
    ) -> Any:
        return of_year(self.model, _industry, _found, _prices, _accounts)

    def sam(self, _accounts: Accounts) -> Floats:
        return _accounts.ledger.cells + 0.0

    def budget_balance(self, _accounts: Accounts, income: Floats, disposable_income: Floats) -> Floats:
        """Taxes, less transfers and all that government buys."""
        ledger, capital = _accounts.ledger, ("gov-replace", "gov-extend")
        spent = sum(ledger.outlays(name).sum() for name in ("government", *capital))
        spent -= sum(ledger.total(name, "government") for name in capital)
        return np.asarray(ledger.receipts("taxes").sum() + income - disposable_income - spent)
