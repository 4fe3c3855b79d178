"""Reroute a SAM's payments, so that its production accounts have the form of make and use tables."""

from collections.abc import Hashable, Iterator

import numpy as np

from sam.accounts.recognition.account_roles import FACTORS, GOODS, INVESTING, PRODUCERS, TAXES, AccountRoles
from sam.accounts.roles import declare
from sam.labels import show
from sam.numerics.arrays import Flags, Floats, ratio
from sam.wording import figure, listing


class Production:
    """A balanced SAM's cells, which are rerouted until every sale passes through a commodity.

    Every array runs over all the accounts. `T` is left with the purchases and transfers. `supply` has what
    commodities pay other than to their makers, and `inputs` what producers and final `buyers` pay other than
    for commodities.
    """

    def __init__(self, flows: Floats, found: AccountRoles) -> None:
        self.T, self.labels = flows.copy(), found.accounts
        self.has = found.has
        self.producers, self.goods, self.sectors = self.has(*PRODUCERS), self.has(*GOODS), self.has("sectors")
        self.commodities = self.has("commodities")
        self.make = np.zeros(flows.shape)
        self.margins: dict[Hashable, Floats] = {}
        self.notes = tuple(self._reroute())
        T, outside = self.T, ~(self.goods | self.producers)
        self.buyers: Flags = outside & T[self.goods].any(axis=0)
        self.buyers |= self.has("households", "government", *INVESTING) & T[self.has(*FACTORS)].any(axis=0)
        supplied = np.outer(outside, self.commodities) | np.outer(self._supplies(), self.sectors)
        self.supply: Floats = T * supplied
        self.inputs: Floats = T * (self._direct_inputs() | (np.outer(outside, self.producers) & ~supplied))

    def _reroute(self) -> Iterator[str]:
        T = self.T
        T[np.diag_indices(len(T))] *= self.producers
        yield from self._apportion()
        self._net_subsidies()
        self._take_make()
        yield from self._route_direct_sales()

    def choices(self) -> Iterator[str]:
        """Payments that SAMs record in more than one sense, and the sense in which they were taken."""
        T, has, world = self.T, self.has, self.has("world")
        home = self.buyers & has("households", "non-profits", "government")
        abroad, spent = (figure(round(x[np.ix_(world, home)].sum(), 2)) for x in (T, self.inputs))
        if T[np.ix_(world, self.sectors)].any():
            yield (
                "What each sector pays abroad is taken as imports of its own product"
                + f", and the {abroad} that households and government pay there as transfers"
                * (abroad != "0")
                + f". If these are imports for their own use, say {declare('activities', 'ACCOUNTS')}."
            )
        elif spent != "0":
            yield (
                f"Since activities buy abroad directly, the {spent} that households and government pay there "
                "is taken as imports too. Any transfers in it overstate consumption and imports alike."
            )
        direct = T[np.ix_(has("government"), self.buyers & has("households", *INVESTING))].sum()
        if direct > 0 and not (has("product-taxes").any() or self.supply[~world].any()):
            yield (
                f"The {figure(round(direct, 2))} that households and investment pay the government is taken "
                "as income taxes and transfers. Any taxes on their purchases in it are missing from GDP."
            )

    def _apportion(self) -> Iterator[str]:
        """Whoever pays a margin account or a composite buys what that account buys, in proportion."""
        T, goods = self.T, np.ix_(self.goods, self.goods)
        for k in np.append(
            np.flatnonzero(self.has("composites")), np.flatnonzero(self.has("margins"))
        ).tolist():
            T[k, k] = 0
            through = np.outer(ratio(T[:, k], T[:, k].sum()), T[k])
            if self.has("margins")[k]:
                margin = self.margins[self.labels[k]] = np.zeros(len(T))
                margin[self.goods] = through[goods].sum(axis=0) - through[goods].sum(axis=1)
                through[goods] = 0
            T += through
            T[k] = T[:, k] = 0
        if self.has("composites").any():
            yield (
                f"Purchases of {listing(map(show, self.labels[self.has('composites')]))} were shared among "
                "the commodities that each is made of."
            )
        # What one commodity pays another is a margin too.
        for k in np.flatnonzero(self.commodities & T[:, self.commodities].any(axis=1)).tolist():
            margin = self.margins[f"{show(self.labels[k])} (margins)"] = T[k] * self.commodities
            margin[k] -= margin.sum()
            T[k, self.commodities] = 0

    def _net_subsidies(self) -> None:
        """Subsidies are negative taxes, and sales out of stocks or by households are negative purchases."""
        T, public = self.T, self.has("government")
        minor = T[:, public].sum(axis=1) < 0.5 * T.sum(axis=1)
        sells = T[:, self.goods].any(axis=1)
        for receivers, payers in (
            (self.producers | self.goods, self.has(*TAXES)),
            (self.has("activities") & minor & sells, public),
            (self.has("households", "non-profits", "enterprises", *INVESTING), self.commodities),
        ):
            T[np.ix_(payers, receivers)] -= T[np.ix_(receivers, payers)].T
            T[np.ix_(receivers, payers)] = 0

    def _take_make(self) -> None:
        T = self.T
        cells = np.outer(self.producers, self.commodities)
        self.make[cells], T[cells] = T[cells], 0
        for k in np.flatnonzero(self.sectors):
            supplied = T[self._supplies(), k].sum()
            self.make[k, k] = T[:, k].sum() - supplied - self.make[k].sum()

    def _supplies(self) -> Flags:
        """The accounts whose receipts from a sector add to its supply, and are no cost of its output."""
        return self.has("world", "import-duties")

    def _route_direct_sales(self) -> Iterator[str]:
        """What an activity sells straight to a user is taken to be the commodities that it makes."""
        T, make = self.T, self.make
        direct = self.has("activities") & T.any(axis=1)
        if (mixed := direct & (make.sum(axis=1) > 0)).any():
            yield (
                f"Sales straight to users, {figure(round(T[mixed].sum(), 2))} in all, were shared among the "
                "commodities that each activity makes."
            )
        for k in np.flatnonzero(direct):
            mix = ratio(make[k], make[k].sum()) if mixed[k] else np.arange(len(T)) == k
            sales, T[k] = T[k].copy(), 0
            make[k] += mix * sales.sum()
            T += np.outer(mix, sales)
            self.goods[k] |= not mixed[k]

    def _direct_inputs(self) -> Flags:
        """Which payments of final buyers are spending, and not transfers or saving."""
        T, has, buyers = self.T, self.has, self.buyers
        world, activities = has("world"), has("activities")
        cells = np.outer(has(*FACTORS, "institutions"), buyers & ~world)
        cells |= np.outer(has("product-taxes", "import-duties"), buyers)
        saved = np.abs(T[:, ~has(*INVESTING, *PRODUCERS)]).sum(axis=1) * has(*INVESTING)
        saving = (saved == saved.max()) & (saved > 0)
        # Where activities buy abroad, so do others. But saving that goes abroad is lending, unless saving
        # also comes from there.
        if T[np.ix_(world, activities)].sum() > 0.01 * self.make[activities].sum():
            lends = saving & (T[:, world].sum(axis=1) <= 0)
            cells |= np.outer(world, buyers & ~lends & ~has("world", "enterprises", "transfers"))
        # Where producers pay their depreciation straight to the accounts that invest it, so do consumers.
        funds = has(*INVESTING) & ~saving
        if T[np.ix_(funds, self.producers)].sum() > 0.01 * self.make.sum():
            cells |= np.outer(funds, buyers & has("households", "non-profits", "government"))
        return cells

    def incomes_abroad(self) -> tuple[float, float]:
        """Current incomes and transfers from the rest of the world, and to it."""
        T, world = self.T - self.inputs - self.supply, self.has("world")
        residents = ~(world | self.goods | self.producers | self.has(*INVESTING, "finance"))
        return float(T[np.ix_(residents, world)].sum()), float(T[np.ix_(world, residents)].sum())
