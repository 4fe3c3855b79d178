"""Stage 6: a year's quantities and prices as a SAM, in Stone's fifteen classes of accounts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sam.accounts.sam_table import SAM
from sam.errors import ConvergenceError
from sam.growth.cambridge.baskets import DEPRECIATION, IMPORTS, OTHER, PAY, PROFIT, TAXES, Basket
from sam.growth.cambridge.model_state import ModelState
from sam.growth.cambridge.price_model import PriceVectors
from sam.growth.cambridge.quantity_model import Quantities
from sam.labels import show
from sam.numerics.arrays import Floats, ratio

TOLERANCE = 1e-9
CLASSES = (
    *("commodities", "industries", "consumption", "government", "taxes", "income", "stocks"),
    *(
        "ind-replace",
        "ind-extend",
        "con-replace",
        "con-extend",
        "gov-replace",
        "gov-extend",
        "saving",
        "world",
    ),
)
INVESTED = tuple(name for name in CLASSES if name == "stocks" or "-" in name)
_PREFIXES = {"commodities": "com", "industries": "ind", "consumption": "con", "government": "gov"}
_RECEIVERS = {PAY: "income", PROFIT: "income", IMPORTS: "world", TAXES: "taxes", OTHER: "saving"}


class Ledger:
    """A square table that is filled and read by classes of accounts."""

    def __init__(self, members: dict[str, pd.Index]) -> None:
        self.groups, self.labels, self._at = list[str](), list[str](), dict[str, slice]()
        self.members = members
        for name in CLASSES:
            own = [f"{_PREFIXES.get(name, name)}.{show(x)}" for x in members.get(name, ())] or [name]
            self._at[name] = slice(len(self.labels), len(self.labels) + len(own))
            self.labels += own
            self.groups += [name] * len(own)
        self.cells = np.zeros((len(self.labels),) * 2)

    def block(self, receiver: str, payer: str) -> Floats:
        return self.cells[self._at[receiver], self._at[payer]]

    def total(self, receiver: str, payer: str) -> float:
        return float(self.block(receiver, payer).sum())

    def pay(self, receiver: str, payer: str, amounts: Floats | float) -> None:
        if np.size(amounts):
            block = self.block(receiver, payer)
            block += np.reshape(amounts, block.shape)

    def buy(self, payer: str, bill: tuple[Floats, Floats], *, depreciates: bool = False) -> Floats:
        """Enter a bill.

        Its depreciation is returned, and entered as income unless the payer `depreciates`.
        """
        goods, direct = bill if payer in self.members else (part.sum(axis=1) for part in bill)
        self.pay("commodities", payer, goods)
        for kind, receiver in (_RECEIVERS | ({} if depreciates else {DEPRECIATION: "income"})).items():
            self.pay(receiver, payer, direct[kind])
        return np.asarray(direct[DEPRECIATION])

    def outlays(self, name: str) -> Floats:
        outlays: Floats = self.cells[:, self._at[name]].sum(axis=0)
        return outlays

    def receipts(self, name: str) -> Floats:
        receipts: Floats = self.cells[self._at[name]].sum(axis=1)
        return receipts

    def shortfall(self, name: str) -> Floats:
        return self.outlays(name) - self.receipts(name)

    @property
    def residual(self) -> float:
        return imbalance(self.cells)


def imbalance(cells: Floats) -> float:
    """The largest gap, as a share of its account's gross flows."""
    gross = np.abs(cells).sum(axis=0) + np.abs(cells).sum(axis=1)
    return float(
        (np.abs(cells.sum(axis=0) - cells.sum(axis=1)) / np.maximum(gross, 1e-6 * gross.max())).max()
    )


@dataclass(frozen=True)
class Accounts:
    """With the totals that no block of the table shows.

    By industry: `pay`, and `profits` before depreciation.
    """

    ledger: Ledger
    pay: Floats
    profits: Floats
    gdp: float
    exports: float
    imports: float

    def table(self, model: ModelState) -> SAM:
        ledger, texts = self.ledger, model.base.descriptions
        named = [texts.get(label.partition(".")[2]) for label in ledger.labels]
        return SAM(
            pd.DataFrame(ledger.cells + 0.0, ledger.labels, ledger.labels),
            groups=ledger.groups,
            descriptions=named if any(named) else None,
            unit=model.base.tables.unit,
        )


def compile_accounts(
    model: ModelState,
    industry: Basket,
    found: Quantities,
    prices: PriceVectors,
    base_gdp: float | None,
    *,
    tolerance: float = TOLERANCE,
) -> Accounts:
    """Profits are what is left of sales, and saving what is left of income. That it pays for investment is a
    check.

    Incomes to and from abroad keep their share of GDP, which was `base_gdp`; None in the base year itself.
    """
    base, assumed, abroad = model.base, model.assumed, prices.technique.abroad
    axes, social = base.axes, {"con": ~base.public, "gov": base.public}
    members = {
        "commodities": axes["commodity"],
        "consumption": axes["category"],
        "government": axes["purpose"],
    }
    members |= dict.fromkeys(("industries", "ind-replace", "ind-extend"), axes["industry"])
    members |= {
        f"{who}-{what}": axes["project"][own] for who, own in social.items() for what in ("replace", "extend")
    }
    ledger = Ledger(members)

    ledger.pay("industries", "commodities", base.D * found.output * prices.home)
    ledger.pay("world", "commodities", found.imports * abroad.prices)
    ledger.pay("taxes", "commodities", found.imports * (abroad.landed - abroad.prices))
    pay, profits = _production(model, ledger, industry, found, prices)
    renewed = assumed.values("replacement_shares", 0.0)
    for (who, own), name in zip(social.items(), ("consumption", "government"), strict=True):
        for what, share in (("replace", renewed), ("extend", 1 - renewed)):
            goods, direct = prices.bill("social", found.final["social"] * share)
            ledger.buy(f"{who}-{what}", (goods[:, own], direct[:, own]))
        charged = ledger.buy(name, prices.bill(name, found.final[name]), depreciates=True)
        _depreciate(ledger, who, name, charged)
    ledger.buy("stocks", prices.bill("stocks", found.bought["stocks"]))
    ledger.buy("world", prices.bill("exports", found.final["exports"]))

    ledger.pay("consumption", "world", assumed.number("visitors", 0.0) * ledger.outlays("consumption"))
    exports, imports = float(ledger.outlays("world")[0]), float(ledger.receipts("world")[0])
    # Imports that go straight to export count in both totals, and are no payment between accounts.
    ledger.block("world", "world")[:] = 0
    gdp = sum(ledger.outlays(name).sum() for name in ("consumption", "government", *INVESTED))
    gdp += exports - ledger.total("consumption", "world") - imports
    scale = gdp / (base_gdp or gdp)
    ledger.pay("income", "world", scale * assumed.number("income_from_abroad", 0.0))
    ledger.pay("world", "income", scale * assumed.number("income_paid_abroad", 0.0))
    for name in ("consumption", "government"):
        ledger.pay(name, "income", ledger.shortfall(name))
    ledger.pay("income", "taxes", ledger.receipts("taxes"))
    for name in (*INVESTED, "world"):
        ledger.pay(name, "saving", ledger.shortfall(name))
    ledger.pay("saving", "income", -ledger.shortfall("income"))
    if not ledger.residual <= tolerance:
        raise ConvergenceError(
            f"The accounts are out by {ledger.residual:.1e} of their flows. Look for a growth rate at the "
            "very ceiling, or for an assumption of a wildly wrong size."
        )
    return Accounts(ledger, pay, profits, float(gdp), exports, imports)


def _production(
    model: ModelState, ledger: Ledger, industry: Basket, found: Quantities, prices: PriceVectors
) -> tuple[Floats, Floats]:
    base, index = model.base, prices.capital("industry")
    goods, direct = industry.bill(found.g, prices.user, index)
    direct[PROFIT] = 0
    charged = ledger.buy("industries", (goods, direct), depreciates=True)
    per_unit = prices.bill("assets", np.ones(len(base.stock)))
    for name, volumes in (("ind-replace", found.replacements), ("ind-extend", found.extensions)):
        ledger.buy(name, (per_unit[0] @ volumes, per_unit[1] @ volumes))
    profits, replaced = -ledger.shortfall("industries"), ledger.outlays("ind-replace")
    if not base.industry.direct[DEPRECIATION].any():
        charged = replaced
    covered = np.minimum(charged, replaced)
    ledger.pay("ind-replace", "industries", np.diag(covered))
    ledger.pay("ind-extend", "industries", np.diag(charged - covered))
    ledger.pay("income", "industries", profits - charged)
    return direct[PAY], profits


def _depreciate(ledger: Ledger, who: str, payer: str, charged: Floats) -> None:
    """Depreciation pays for replacement first, and then for extensions. Accounts share it in proportion."""
    due = max(float(ledger.outlays(f"{who}-replace").sum()), 0.0)
    first = min(1.0, due / charged.sum()) if charged.sum() > 0 else 0.0
    for name, part in ((f"{who}-replace", first), (f"{who}-extend", 1 - first)):
        weights = np.abs(ledger.outlays(name))
        weights = ratio(weights, weights.sum()) if weights.any() else np.full(len(weights), 1 / len(weights))
        ledger.pay(name, payer, np.outer(weights, part * charged))
