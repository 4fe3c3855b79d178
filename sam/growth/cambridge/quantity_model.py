"""Stages 1, 3 and 4: from final demands to the outputs, investment and imports that they require.

Foreign money is one more commodity, after the others. Imports that are tied to use claim it, and exports
earn it. Under a balance of trade, a net claim on it cuts competitive imports, and so calls for home output
(IV.27).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sam.accounts.alignment import joined
from sam.analysis.hawkins_simon import require_productive, solving
from sam.growth.cambridge.base_year import Base
from sam.growth.cambridge.baskets import IMPORTS, Basket
from sam.growth.cambridge.calibration import phases
from sam.growth.cambridge.final_demand import Stream
from sam.growth.cambridge.technology import Abroad, Technique
from sam.growth.steady_state import require_below, rises_ahead
from sam.labels import show
from sam.numerics.accelerator import Accelerator
from sam.numerics.arrays import Floats
from sam.numerics.linear_system import System

_NOUNS = {"social": "social capital", "stocks": "stock-building"}


@dataclass(frozen=True)
class Quantities:
    """A year's volumes, at the base year's prices. `final` is by basket, without the industries' investment.

    `extensions` and `replacements` are asset by industry; `stored` is the rise in working stocks, by
    commodity.
    """

    final: dict[str, Floats]
    output: Floats
    g: Floats
    imports: Floats
    extensions: Floats
    replacements: Floats
    stored: Floats
    # The rise in each industry's output, in each year ahead for which capital is being built.
    ahead: Floats

    @property
    def bought(self) -> dict[str, Floats]:
        """Every basket's volumes."""
        invested = (self.extensions + self.replacements).sum(axis=1)
        return self.final | {"assets": invested, "stocks": self.final["stocks"] + np.append(self.stored, 0)}


def claims(basket: Basket, abroad: Abroad, *, exported: bool = False) -> Floats:
    """What a unit of each member takes of home output, and of foreign money."""
    shares = abroad.re_exports if exported else abroad.shares
    money = (shares * abroad.prices) @ basket.goods + abroad.direct * basket.direct[IMPORTS]
    return np.vstack([(1 - shares)[:, None] * basket.goods, money])


class Supply:
    """The equations of one technique, factorised once for all the rounds of the price circuit."""

    def __init__(self, base: Base, technique: Technique) -> None:
        self._base, self._technique, abroad = base, technique, technique.abroad
        self.claims = {
            name: claims(basket, abroad, exported=name == "exports")
            for name, basket in technique.final.items()
        }
        assets, K = self.claims["assets"], technique.capital
        self._D = np.pad(base.D, ((0, 0), (0, 1)))
        self.inputs = claims(technique.industry, abroad)
        A = (self.inputs + assets @ (technique.depreciation[:, None] * K)) @ self._D
        if abroad.balance:
            A[:-1, -1] = abroad.balance.slopes
        # Money is put in the base year's unit, so that the scale of prices does not sway the tests of size.
        self._unit = np.append(np.ones(len(A) - 1), abroad.level)[:, None]
        system = System(A / self._unit * self._unit.T)
        require_productive(system, joined(base.commodities, ["foreign money"]))
        self._phases = phases(technique.gestation)
        built = np.array([assets @ (share[:, None] * K) for share in self._phases])
        built[0] += self.claims["stocks"][:, :-1] @ technique.working
        rows = np.flatnonzero(built.any(axis=(0, 2)))
        self.model = Accelerator(system, np.ones(len(A)), rows, (built / self._unit)[:, rows] @ self._D)

    def convert(self, streams: dict[str, Stream], earnings: dict[str, Floats], growth: float) -> Stream:
        """Stage 1. `earnings` is the foreign money that a unit of a basket's members brings in."""
        parts, rates = [], []
        for name, stream in streams.items():
            parts.append(self.claims[name] @ stream.parts)
            parts[-1][-1] -= earnings[name] @ stream.parts if name in earnings else 0.0
            rates.append(stream.rates)
        if balance := self._technique.abroad.balance:
            parts.append(
                np.column_stack(
                    [np.append(-balance.intercepts, 0), np.append(0 * balance.slopes, balance.target)]
                )
            )
            rates.append(np.array([0.0, growth]))
        return Stream(np.hstack(parts), np.concatenate(rates))

    def require_room(self, streams: dict[str, Stream]) -> None:
        names, rates = zip(("", -1.0), *self._rates(streams), strict=True)
        with solving():
            require_below(self.model.ceiling[0], list(names), np.array(rates))

    def _rates(self, streams: dict[str, Stream]) -> Iterator[tuple[str, float]]:
        for name, stream in streams.items():
            labels, noun = self._technique.final[name].labels, _NOUNS.get(name, name)
            for part, rate in zip(stream.parts.T, stream.rates.tolist(), strict=True):
                if (part * self.claims[name].any(axis=0)).any():
                    only = f" of {show(labels[part != 0][0])}" * bool(
                        np.count_nonzero(part) == 1 < len(labels)
                    )
                    yield noun + only, rate

    def solve(self, streams: dict[str, Stream], demand: Stream, *, linear: bool) -> tuple[Quantities, Floats]:
        """Stages 3 and 4. Also returns the next year's outputs."""
        technique, model, parts = self._technique, self.model, demand.parts / self._unit
        with solving():
            rises, next_v = rises_ahead(model, parts, demand.rates * parts.any(axis=0), linear=linear)
            v = np.einsum("kij,jk->i", model.K, rises)
            levels = np.column_stack([parts.sum(axis=1), parts @ (1 + demand.rates)])
            q, q_next = (model.output(levels, np.column_stack([v, next_v])) * self._unit).T
        g, ahead = self._D @ q, self._D @ rises
        extensions = technique.capital * (self._phases.T @ ahead.T)
        final = {name: stream.volumes for name, stream in streams.items()}
        replacements = technique.depreciation[:, None] * technique.capital * g
        found = Quantities(
            final, q[:-1], g, 0 * g, extensions, replacements, technique.working @ ahead[:, 0], ahead
        )
        return with_imports(found, technique, -q[-1]), q_next[:-1]


def uses(found: Quantities, technique: Technique) -> tuple[Floats, Floats]:
    """Each commodity's use at home, and its exports."""
    bought = {name: technique.final[name].goods @ volumes for name, volumes in found.bought.items()}
    exports = bought.pop("exports")
    return technique.industry.goods @ found.g + sum(bought.values()), exports


def with_imports(found: Quantities, technique: Technique, money_left: float) -> Quantities:
    (home, exports), abroad = uses(found, technique), technique.abroad
    m = abroad.shares * home + abroad.re_exports * exports
    return replace(
        found,
        imports=m + (abroad.balance.intercepts + abroad.balance.slopes * money_left if abroad.balance else 0),
    )
