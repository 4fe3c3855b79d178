"""Find the growth of demand that brings GDP to its target."""

from functools import cache

import numpy as np
import scipy

from sam.errors import ConvergenceError, InfeasibleError, NotProductiveError, SamError
from sam.growth.cambridge.assumptions import Statement, one_value
from sam.growth.cambridge.final_demand import horizon
from sam.growth.cambridge.model_state import ModelState
from sam.growth.cambridge.stages import solve
from sam.growth.cambridge.variables import volumes_of
from sam.wording import percent

# The search steps out by this much a year, within these rates.
_STEP, _SLOWEST, _FASTEST = 0.02, -0.3, 0.9


def at_target(
    model: ModelState, base_gdp: float, relaxation: float | None = None, iterations: int = 200
) -> ModelState:
    """The model with its `gdp_growth` turned into a `growth`. Later changes to growth apply on top."""
    assumed = model.assumed
    if "gdp_growth" not in assumed:
        return model
    statements, place = assumed.statements, assumed.place("gdp_growth")
    last = max(k for k, x in enumerate(statements) if x.name == "gdp_growth")
    cut = next((k for k, x in enumerate(statements) if k > last and x.name == "growth"), len(statements))
    head = tuple(x for x in statements[:cut] if x.name != "gdp_growth")

    def growing(rate: float, *later: Statement) -> ModelState:
        found = one_value("growth", "replace", np.array(True), rate, place)
        return model.assuming(statements=(*head, found, *later))

    target, years = assumed.number("gdp_growth"), horizon(growing(0.0))
    if cut < len(statements) and statements[cut].change == "replace":
        return growing(target, *statements[cut:])
    if not years:
        raise SamError(
            f"{place}: a target for GDP needs a target year after the base year. Give year and base_year."
        )

    @cache
    def excess(rate: float) -> float:
        """The growth of GDP beyond its target."""
        solution = solve(growing(rate), relaxation=relaxation, iterations=iterations, base_gdp=base_gdp)
        gdp = volumes_of(solution.model, solution.last.industry, solution.last.found, solution.technique)[
            "gdp"
        ]
        return float(max(gdp / base_gdp, 0) ** (1 / years) - 1 - target)

    def sign(rate: float) -> float:
        """Beyond the ceiling on growth there is no solution."""
        try:
            return float(np.sign(excess(rate)))
        except (NotProductiveError, InfeasibleError, ConvergenceError):
            return np.inf

    low = high = target
    while sign(low) > 0 and low > _SLOWEST:
        low, high = low - _STEP, low
    while sign(high) < 0 and high < _FASTEST:
        low, high = high, high + _STEP
    while sign(high) == np.inf and high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if sign(middle) < 0 else (low, middle)
    if not excess(low) <= 0 <= excess(high):
        raise InfeasibleError(
            f"{place}: no growth of demand from {percent(_SLOWEST)} to {percent(_FASTEST)} a year makes GDP "
            f"grow by {percent(target)}. Other assumptions fix too much of demand: leave some out, or give "
            "growth."
        )
    rate = low if low == high else scipy.optimize.brentq(excess, low, high, xtol=1e-14)
    return growing(rate, *statements[cut:])
