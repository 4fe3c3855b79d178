"""Find the best path, check it, and label it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sam.display import as_html, plain_text
from sam.errors import ConvergenceError, SamError
from sam.growth.cambridge.grow import Growth
from sam.growth.cambridge.variables import Variables
from sam.growth.growth_arguments import discount_rate, vector
from sam.growth.transition.problem import Problem, Trajectory, follow, slacks
from sam.growth.transition.reachability import entries, out_of_reach
from sam.growth.transition.sparse_constraints import Unknowns, constraints, programme_of
from sam.numerics.arrays import Floats
from sam.numerics.optimisers import NoSolution
from sam.wording import figure

if TYPE_CHECKING:
    import xarray as xr


OBJECTIVES = ("utility", "consumption")
_TOLERANCE = 1e-7
_BINDS = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Transition:
    """The best path from one capital stock to another.

    Attributes
    ----------
    dataset : xarray.Dataset
        The path, by year. The manual lists the variables.
    binding : DataFrame
        The constraints that bind, each with its label, year and shadow price. A shadow price is what one more
        unit is worth, in the first year's consumption.
    summary : str
        The answer, in a sentence or two.
    residual : float
        The most by which the path breaks any constraint, as a share of its size.
    notes : tuple of str
        What was assumed, and how the path meets its two ends.
    warnings : tuple of str
        What is doubtful in the assumptions or the results.
    steady : Growth or None
        The steady state that the path joins. `transition_path` has none.
    """

    dataset: xr.Dataset
    binding: pd.DataFrame
    summary: str
    residual: float
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    steady: Growth | None = None

    def _totals(self) -> pd.DataFrame:
        found = self.dataset
        return found[[name for name, x in found.items() if x.dims == ("year",)]].to_dataframe()

    @plain_text
    def __repr__(self) -> str:
        said = (f"Warning: {text}" for text in self.warnings)
        return "\n".join([self.summary, repr(self._totals()), *self.notes, *said])

    def _repr_html_(self) -> str:
        return as_html(self.summary, self._totals(), notes=self.notes, warnings=self.warnings)


@dataclass(frozen=True)
class Welfare:
    objective: str
    discount: float

    def __post_init__(self) -> None:
        if self.objective not in OBJECTIVES:
            raise SamError(f"The objective is {self.objective!r}. Choose utility or consumption.")
        discount_rate(self.discount)


@dataclass(frozen=True)
class OptimalPath:
    problem: Problem
    aim: Welfare
    path: Trajectory
    prices: dict[str, Floats]
    slack: dict[str, Floats]
    residual: float


def best_path(problem: Problem, aim: Welfare) -> OptimalPath:
    """The linear programme comes first in any case, since it is the surer judge of what is feasible."""
    x, T = Unknowns(problem), len(problem.years)
    programme, weights = (
        programme_of(problem, constraints(problem, x)),
        (1 + aim.discount) ** -np.arange(T, dtype=float),
    )
    try:
        found, first = programme.maximise(weights @ x.mu), 1.0
        if aim.objective == "utility":
            heads, committed = problem.each("population"), problem.each("committed")
            found = programme.maximise_logs(x.spending, committed, weights * heads / heads[0], found.x)
            first = 1 / (found.x[x.spending[0]] - committed[0])
    except NoSolution as failure:
        raise _explained(problem, str(failure)) from None
    path = follow(problem, found.x[x.spending] + 0.0, (x.s(0, T + 1) @ found.x).reshape(T + 1, -1))
    slack = slacks(problem, path)
    misses = {name: -np.nanmin(values, initial=0.0) for name, values in slack.items()}
    if not (residual := max(misses.values())) <= _TOLERANCE:
        raise _explained(
            problem, f"its path breaks {max(misses, key=lambda name: misses[name])} by {residual:.1e}"
        )
    prices = {name: values / first for name, values in found.prices.items()}
    prices |= {name: np.where(values <= _BINDS, prices[name], 0.0) for name, values in slack.items()}
    return OptimalPath(problem, aim, path, prices, slack, residual + 0.0)


def _explained(problem: Problem, status: str) -> SamError:
    if status == "infeasible":
        return out_of_reach(problem)
    if status == "unbounded":
        return SamError(
            "Nothing limits consumption: what consumers buy takes no capital, and no labour that is "
            "scarce. Give the industries that make it some capital, or give a labour supply."
        )
    return ConvergenceError(
        f"The solver stopped short ({status}). If the target or the floor is at the very edge of what can be "
        "reached, lower it a little. If output can grow many thousandfold on the path, give a labour supply "
        "or fewer years. Or try the other objective."
    )


def binding(best: OptimalPath) -> pd.DataFrame:
    tight = {name: values <= _BINDS for name, values in best.slack.items()}
    lines = [
        (name, label, year, best.prices[name][at]) for name, label, year, at in entries(best.problem, tight)
    ]
    return pd.DataFrame(lines, columns=["constraint", "label", "year", "shadow_price"])


def variables_of(best: OptimalPath) -> Variables:
    problem, path, prices, n = best.problem, best.path, best.prices, len(best.problem.commodities)
    by_asset, supply = ("year", "asset"), problem.each("supply")
    spare = path.s[:-1] - np.einsum("tan,tn->ta", problem.each("K"), path.q)
    return {
        "total_consumption": (("year",), path.mu),
        "total_employment": (("year",), path.employment),
        "labour_supply": (("year",), np.where(np.isfinite(supply), supply, np.nan)),
        "labour_price": (("year",), prices["labour"]),
        "output": (("year", "commodity"), path.q[:, :n]),
        "shadow_prices": (("year", "commodity"), prices["balance"][:, :n]),
        "asset_investment": (by_asset, path.v),
        "stock": (by_asset, path.s[:-1]),
        "closing_stock": (by_asset, path.s[1:]),
        "spare_capacity": (by_asset, np.where(np.abs(best.slack["capacity"]) <= _TOLERANCE, 0.0, spare)),
        "capacity_prices": (by_asset, prices["capacity"]),
        "target": (("asset",), problem.target),
        "target_prices": (("asset",), prices["target"]),
    }


def summary_of(best: OptimalPath, consumption: Floats) -> str:
    years, aim = best.problem.years, best.aim
    ends = (
        f"{figure(round(x, 4 if x < 1000 else 1))} in {t}"
        for x, t in zip(consumption[[0, -1]], years[[0, -1]], strict=True)
    )
    return (
        f"The target stock can be built by the start of {years[-1] + 1}. On the path of most {aim.objective}"
        f"{f', discounted at {100 * aim.discount:g}%' * bool(aim.discount)}, consumption is "
        f"{' and '.join(dict.fromkeys(ends))}."
    )


def floors(floor: Any, years: pd.Index) -> Floats:
    """One for all years, or a dict or a Series for some of them."""
    if floor is None:
        return np.full(len(years), -np.inf)
    given = floor.to_dict() if isinstance(floor, pd.Series) else floor
    return vector(given, years, "floors on consumption", "years of the path", rest=-np.inf)
