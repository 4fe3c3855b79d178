"""Stone's computing sequence (his table 2), repeated until prices settle: his price circuit."""

from dataclasses import dataclass

import numpy as np

from sam.errors import ConvergenceError
from sam.growth.cambridge.baskets import Basket
from sam.growth.cambridge.employment import Employment, employ, unit_costs
from sam.growth.cambridge.final_demand import FinalDemand, Stream, project_demand
from sam.growth.cambridge.model_state import ModelState
from sam.growth.cambridge.price_model import PriceVectors, cost_prices, import_shares
from sam.growth.cambridge.quantity_model import Quantities, Supply
from sam.growth.cambridge.social_accounts import Accounts, compile_accounts
from sam.growth.cambridge.technology import Technique, project_technique
from sam.labels import show
from sam.numerics.arrays import Floats
from sam.numerics.fixed_point import Rounds, fixed_point
from sam.wording import count, listing

_TOLERANCE = 1e-12


@dataclass(frozen=True)
class PriceRound:
    """Once through the quantities, and the prices that its costs then give."""

    streams: dict[str, Stream]
    found: Quantities
    next_output: Floats
    labour: Employment
    industry: Basket
    prices: PriceVectors


@dataclass(frozen=True)
class Solution:
    model: ModelState
    final_demand: FinalDemand
    technique: Technique
    supply: Supply
    last: PriceRound
    accounts: Accounts
    rounds: Rounds

    @property
    def years(self) -> float:
        """From the base year to the target."""
        return self.final_demand.years


def solve(
    model: ModelState, *, relaxation: float | None, iterations: int, base_gdp: float | None
) -> Solution:
    base, assumed = model.base, model.assumed
    linear, visitors = assumed.word("growth_form") == "linear", assumed.number("visitors", 0.0)
    final_demand = project_demand(model)  # Stage 0: final demands and their trends.
    technique = project_technique(model)  # Stage 2: the coefficients, which do not answer to prices.
    supply = Supply(base, technique)

    def once(prices: PriceVectors) -> PriceRound:
        # Stage 0 again: what consumers buy at these prices.
        streams = final_demand.streams | {
            "consumption": final_demand.consumers.stream(prices.of("consumption"))
        }
        if not linear:
            supply.require_room(streams)
        # Stage 1: demands for commodities and for foreign money.
        earnings = {"exports": prices.of("exports"), "consumption": visitors * prices.of("consumption")}
        demand = supply.convert(streams, earnings, final_demand.growth)
        # Stages 3 and 4: outputs, with investment and trade; and production by industry.
        found, next_output = supply.solve(streams, demand, linear=linear)
        # Stage 5: labour and capital. Their costs give the next prices.
        labour = employ(model, technique, found, final_demand.years)
        industry = unit_costs(model, technique, labour)
        costs = cost_prices(base, technique, industry, import_shares(found, technique), labour.wage)
        return PriceRound(streams, found, next_output, labour, industry, costs)

    def prices_at(logs: Floats) -> PriceVectors:
        return PriceVectors(base, technique, *np.split(np.exp(logs), [len(base.commodities) + 2]))

    def logs_of(prices: PriceVectors) -> Floats:
        return np.log(np.append(prices.user, prices.home))

    first = cost_prices(base, technique, base.industry, model.calibration.shares, technique.abroad.level)
    rounds = fixed_point(
        lambda logs: logs_of(once(prices_at(logs)).prices),
        logs_of(first),
        relaxation=relaxation,
        most=iterations,
        tolerance=_TOLERANCE,
    )
    if not rounds.converged:
        raise _unsettled(model, rounds, relaxation)
    last = once(prices_at(rounds.point))
    # Stage 6: the SAM.
    accounts = compile_accounts(model, last.industry, last.found, last.prices, base_gdp)
    return Solution(model, final_demand, technique, supply, last, accounts, rounds)


def _unsettled(model: ModelState, rounds: Rounds, relaxation: float | None) -> ConvergenceError:
    goods = [show(x) for x in model.base.commodities]
    names, steps = [*goods, "the wage", "direct imports", *goods], rounds.steps
    sizes, worst = np.abs(steps).max(axis=1), np.argsort(-np.abs(steps[-1]), kind="stable")
    moving = {names[k]: steps[-1, k] for k in worst[::-1].tolist()}
    found = (f"{name} {moving[name]:+.1e}" for name in dict.fromkeys(names[k] for k in worst[:8].tolist()))
    if len(steps) > 1 and steps[-1] @ steps[-2] < 0 and sizes[-1] > 0.5 * sizes[-2]:
        advice = f"They swing up and down: give a relaxation of {(relaxation or 1) / 2:g} or less."
    elif len(steps) == 1 or sizes[-1] < sizes[len(sizes) // 2 - 1]:
        advice = (
            "They are settling, but slowly: allow more iterations"
            + ", or leave the relaxation out" * bool(relaxation)
            + "."
        )
    else:
        advice = (
            "They drift away, so no prices may suit these assumptions. Look at the balance of trade, the "
            "wage against foreign prices, and the labour rule."
        )
    return ConvergenceError(
        f"Prices did not settle in {count(len(steps), 'round')}. The largest move was "
        f"{sizes[0]:.1e} of a price in the first, and in the last these moved most: {listing(found, 4)}. "
        f"{advice}"
    )
