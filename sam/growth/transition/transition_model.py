"""The growth model's transition as a problem, and a path through it in the model's own terms."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sam.accounts.alignment import joined
from sam.growth.cambridge.baskets import IMPORTS
from sam.growth.cambridge.calibration import phases
from sam.growth.cambridge.employment import directly_employed, employed
from sam.growth.cambridge.interpolation import Interpolation, interpolate
from sam.growth.cambridge.quantity_model import Quantities, claims, uses, with_imports
from sam.growth.cambridge.technology import Technique
from sam.growth.cambridge.variables import Variables, volumes_of
from sam.growth.transition.problem import Period, Problem, Trajectory, least_spending
from sam.labels import show
from sam.numerics.arrays import Floats, ratio


@dataclass(frozen=True)
class _Year:
    """Consumption by category is `fixed + slopes mu`, where `mu` is the residents' total."""

    technique: Technique
    volumes: dict[str, Floats]
    fixed: Floats
    slopes: Floats
    committed: float
    labour: Floats


class TransitionModel:
    """The assets are the model's, and then the working stocks of each commodity that is held."""

    def __init__(self, span: Interpolation) -> None:
        self.span, self.model = span, span.last.model
        self._base, self._visitors = self.model.base, self.model.assumed.number("visitors", 0.0)
        self._held = np.asarray(self._base.working.any(axis=1))
        first, count = int(self.model.assumed.number("base_year")), int(span.last.years)
        self.years = pd.Index(range(first, first + count))
        self._years = [self._year(t) for t in range(count)]

    def _year(self, t: int) -> _Year:
        span, base, residents = self.span, self._base, 1 - self._visitors
        consumers = span.consumers(t)
        fixed, slopes = consumers.line(np.maximum(span.prices("consumption", t), 1e-300))
        committed = 0.0 if consumers.committed is None else float(consumers.committed.sum()) * residents
        labour = span.labour(t) * ratio(employed(base), base.g)
        return _Year(span.technique(t), span.volumes(t), fixed, slopes / residents, committed, labour)

    def _capital(self, technique: Technique) -> Floats:
        return np.vstack([technique.capital, technique.working[self._held]])

    def _period(self, t: int, year: _Year, supply: float) -> Period:
        base, technique, abroad = self._base, year.technique, year.technique.abroad
        taken = {
            name: claims(basket, abroad, exported=name == "exports")
            for name, basket in technique.final.items()
        }
        taken["exports"][-1] -= self.span.prices("exports", t)
        taken["consumption"][-1] -= self._visitors * self.span.prices("consumption", t)
        D, given = np.pad(base.D, ((0, 0), (0, 1))), year.volumes | {"consumption": year.fixed}
        A, fixed, imports = (
            claims(technique.industry, abroad) @ D,
            sum(taken[x] @ z for x, z in given.items()),
            None,
        )
        if balance := abroad.balance:
            A[:-1, -1] = balance.slopes
            fixed = fixed + np.append(-balance.intercepts, balance.target)
            imports = np.column_stack([balance.intercepts, -balance.slopes])
        held = int(self._held.sum())
        on_assets = [directly_employed(base, {"assets": unit}) for unit in np.eye(len(base.stock))]
        direct = (directly_employed(base, bought) for bought in ({"consumption": year.slopes}, given))
        return Period(
            A,
            np.hstack([taken["assets"], taken["stocks"][:, :-1][:, self._held]]),
            np.asarray(fixed),
            taken["consumption"] @ year.slopes,
            self._capital(technique) @ D,
            np.append(technique.depreciation, np.zeros(held)),
            np.concatenate([year.labour @ D, on_assets, np.zeros(held), list(direct)]),
            supply,
            year.committed,
            least_spending(year.fixed, year.slopes, year.committed),
            (1 + self.model.assumed.number("population_growth", 0.0)) ** t,
            imports,
        )

    def problem(self, floor: Floats, supply: float, *, never_falls: bool) -> Problem:
        """`supply` is that of labour in the target year."""
        base, (first, last), growth = (
            self._base,
            (self.span.first, self.span.last),
            self.model.calibration.growth,
        )
        held, count = int(self._held.sum()), len(self.years)
        start = np.array(first.last.labour.employment.sum() + first.last.labour.direct)
        supplies = (
            float(interpolate(start, np.array(supply), t / count)) if np.isfinite(supply) else supply
            for t in range(count)
        )
        stock, K = self._capital(first.technique) @ base.g, self._capital(last.technique)
        target, sold = K @ last.last.found.g, (base.final["assets"].goods < 0).any(axis=1)
        return Problem(
            self.years,
            base.commodities,
            joined(base.axes["asset"], [f"{show(x)} (working)" for x in base.commodities[self._held]]),
            [self._period(t, *pair) for t, pair in enumerate(zip(self._years, supplies, strict=True))],
            stock,
            target,
            phases=phases(np.append(last.technique.gestation, np.ones(held))),
            under_way=np.outer(growth * (1 + growth) ** np.arange(count), stock),
            beyond=(K @ last.last.found.ahead).T[:-1],
            reversible=np.arange(len(stock)) >= len(base.stock),
            tied=(stock < 0) & (K <= 0).all(axis=1),
            # Investment yields some commodities, such as scrap, which must not limit it.
            bounded=np.append(base.made & ~sold, False),
            floor=floor,
            never_falls=never_falls,
            before=float(base.volumes["consumption"].sum()) * (1 - self._visitors),
        )

    def variables(self, path: Trajectory) -> Variables:
        lines = [self._line(t, year, path) for t, year in enumerate(self._years)]
        axes = {"category_consumption": "category", "industry_output": "industry", "employment": "industry"}
        return {
            name: (
                ("year", axes.get(name, "commodity"))[: 1 + np.ndim(x)],
                np.array([line[name] for line in lines]),
            )
            for name, x in lines[0].items()
        }

    def _line(self, t: int, year: _Year, path: Trajectory) -> dict[str, Floats]:
        base, technique, a = self._base, year.technique, len(self._base.stock)
        spent, stored, q = year.fixed + year.slopes * path.mu[t], np.zeros(len(self._held)), path.q[t, :-1]
        stored[self._held], invested, g = path.v[t, a:], path.v[t, :a, None], base.D @ q
        found = Quantities(
            year.volumes | {"consumption": spent}, q, g, 0 * q, invested, 0 * invested, stored, 0 * g
        )
        found = with_imports(found, technique, -path.q[t, -1])
        final, abroad, totals = (
            technique.final,
            technique.abroad,
            volumes_of(self.model, technique.industry, found, technique),
        )
        direct = technique.industry.direct[IMPORTS] @ g + sum(
            final[x].direct[IMPORTS] @ z for x, z in found.bought.items()
        )
        earned = self.span.prices("exports", t) @ year.volumes["exports"]
        earned += self._visitors * self.span.prices("consumption", t) @ spent
        return {
            "gdp": np.array(totals["gdp"]),
            "total_investment": np.array(totals["total_extensions"]),
            "trade_balance": earned - abroad.prices @ found.imports - abroad.direct * direct,
            "consumption": final["consumption"].goods @ spent,
            "investment": final["assets"].goods @ path.v[t, :a],
            "imports": found.imports,
            "exports": uses(found, technique)[1],
            "category_consumption": spent,
            "industry_output": g,
            "employment": year.labour * g,
        }
