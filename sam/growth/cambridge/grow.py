"""Solve the growth model, for the base year, the central case and any scenarios."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sam.accounts.gdp import explain_roles
from sam.accounts.operands import as_number
from sam.accounts.sam_table import SAM
from sam.display import as_html, plain_text
from sam.errors import ConvergenceError, SamError, SamWarning
from sam.growth.cambridge.assumption_checks import assumption_checks
from sam.growth.cambridge.diagnostics import diagnostics, notes
from sam.growth.cambridge.employment import employed, productivity
from sam.growth.cambridge.gdp_target import at_target
from sam.growth.cambridge.growth_model import GrowthModel, state_of
from sam.growth.cambridge.headline import headline
from sam.growth.cambridge.model_state import ModelState, in_base_year
from sam.growth.cambridge.social_accounts import INVESTED
from sam.growth.cambridge.stages import Solution, solve
from sam.growth.cambridge.variables import Variables, as_dataset, of_year, yearly
from sam.growth.labour import Labour
from sam.numerics.arrays import ratio
from sam.numerics.parallel import parallel_map
from sam.wording import figure

if TYPE_CHECKING:
    import xarray as xr


BASE, CENTRAL = "base year", "central"
_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Growth:
    """The economy in the target year, as `grow` finds it.

    Attributes
    ----------
    dataset : xarray.Dataset
        Volumes, prices and totals. The manual lists the variables.
    sam : SAM
        The year's accounts. Its groups are Stone's classes of account.
    summary : str
        The answer, in a sentence.
    findings : tuple of str
        The rest of the answer, in a few more.
    iterations : int
        The rounds between quantities and prices that it took for prices to settle.
    residual : float
        The largest gap in an account, as a share of its flows.
    notes : tuple of str
        What was assumed or inferred. Those that matter most come first.
    warnings : tuple of str
        What is doubtful in the assumptions or the results.
    base : Growth or None
        The same for the base year.
    scenarios : dict of Growth
        The same for each scenario, by name.
    comparison : xarray.Dataset
        The datasets of all these cases, side by side.
    """

    dataset: xr.Dataset
    sam: SAM
    summary: str
    iterations: int
    residual: float
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _solution: Solution
    base: Growth | None = None
    scenarios: dict[str, Growth] = field(default_factory=dict)
    findings: tuple[str, ...] = ()

    @property
    def comparison(self) -> xr.Dataset:
        """The datasets of the base year, the central case and the scenarios, along a dimension "case"."""
        import xarray

        cases = ({BASE: self.base} if self.base else {}) | {CENTRAL: self} | self.scenarios
        datasets = [result.dataset for result in cases.values()]
        return xarray.concat(
            datasets, pd.Index(list(cases), name="case", dtype=object), data_vars="all", join="exact"
        )

    def _totals(self) -> pd.DataFrame:
        every = self.comparison
        totals = every[[name for name, x in every.items() if x.dims == ("case",)]].to_dataframe().T
        shown = [[_shown(str(name), x) for x in row] for name, row in totals.iterrows()]
        return pd.DataFrame(shown, totals.index, totals.columns)

    @plain_text
    def __repr__(self) -> str:
        said = (f"Warning: {text}" for text in self.warnings)
        table = self._totals().to_string()
        return "\n".join([self.summary, *self.findings, table, *self._remarks(), *said])

    def _repr_html_(self) -> str:
        notes = (*self.findings, *self._remarks())
        return as_html(self.summary, self._totals(), notes=notes, warnings=self.warnings)

    def _remarks(self) -> tuple[str, ...]:
        return (*self.notes, *explain_roles(self._solution.model.base.given))


def _shown(name: str, x: float) -> str:
    if not np.isfinite(x):
        return ""
    if name == "year" or name.endswith(("growth", "share", "ceiling")):
        return f"{x:.0f}" if name == "year" else f"{x:z.2%}"
    return figure(round(x, 4 if abs(x) < 100 else 1))


def solution_of(result: Growth) -> Solution:
    return result._solution  # noqa: SLF001


def grow(
    model: GrowthModel,
    *,
    scenarios: Mapping[str, GrowthModel] | None = None,
    relaxation: float | None = None,
    iterations: int = 200,
    executor: Executor | None = None,
) -> Growth:
    """Find what each industry must produce, invest and employ in the target year, with prices and a SAM.

    Output `q` meets inputs, investment `v` and other final demand `e`, less imports `m`. Investment replaces
    worn capital, at the rates `d`, and builds what next year's output needs:

    ```
    q = A q + v + e - m
    v = K (q_next - q) + d K q
    ```

    Unit costs then give prices, to which consumers respond, and the two are solved in turn until
    prices settle.

    Parameters
    ----------
    model : GrowthModel
        The base year and the assumptions.
    scenarios : dict of GrowthModel, optional
        Other models by name, such as `model.scenarios` or `{"fast": model.add(growth=0.01)}`.
    relaxation : float, optional
        The share of each move in prices that is taken. By default the moves are accelerated.
    iterations : int
        The most rounds between quantities and prices.
    executor : concurrent.futures.Executor, optional
        Runs the scenarios side by side.

    Returns
    -------
    Growth
        With the target year's `dataset` and `sam`, a `summary`, and the same for the `base` year and the
        `scenarios`.

    Examples
    --------
    >>> model = sam.read_model("growth.xlsx")
    >>> result = sam.grow(model, scenarios={"higher": model.multiply(consumption=1.02)})
    >>> round(float(result.dataset["gdp"]))
    36294
    >>> round(float(result.scenarios["higher"].dataset["gdp"]))
    36821

    References
    ----------
    Richard Stone (1963), *The Analysis of Economic Systems*, chapter IV.
    """
    _require_call(model, scenarios, relaxation, iterations)
    state, states = state_of(model), {name: state_of(x) for name, x in (scenarios or {}).items()}
    central = solved(state, relaxation, iterations)
    cases = [(name, x, central.base if x.base is state.base else None) for name, x in states.items()]
    others = dict(
        zip(
            scenarios or {},
            parallel_map(partial(_scenario, relaxation, iterations), cases, executor),
            strict=True,
        )
    )
    said = list(central.warnings)
    for name, result in others.items():
        said += [f"In scenario {name!r}: {text}" for text in result.warnings if text not in central.warnings]
        if result.dataset.equals(central.dataset):
            said.append(
                f"Scenario {name!r} gives the same results as the central case. It changes nothing, or other "
                "assumptions override it."
            )
    for text in said:
        warnings.warn(text, SamWarning, stacklevel=2)
    return replace(central, scenarios=others, warnings=tuple(said))


def _scenario(
    relaxation: float | None, iterations: int, case: tuple[str, ModelState, Growth | None]
) -> Growth:
    name, model, base = case
    try:
        return solved(model, relaxation, iterations, base)
    except SamError as error:
        raise type(error)(f"In scenario {name!r}: {error}") from None


def solved(
    model: ModelState, relaxation: float | None = None, iterations: int = 200, base: Growth | None = None
) -> Growth:
    """One case. Its warnings are recorded, but not given."""
    base = base or base_year(model)
    gdp = solution_of(base).accounts.gdp
    model = at_target(model, gdp, relaxation, iterations)
    return _result(solve(model, relaxation=relaxation, iterations=iterations, base_gdp=gdp), base)


def _require_call(model: Any, scenarios: Any, relaxation: Any, iterations: Any) -> None:
    if not isinstance(scenarios, Mapping | None) or not all(
        isinstance(x, GrowthModel) for x in (scenarios or {}).values()
    ):
        raise SamError(
            "Give the scenarios as a dict of names and models, such as {'fast': model.add(growth=0.01)}."
        )
    for name, case in (scenarios or {}).items():
        if name in (BASE, CENTRAL) or not all(
            x.equals(state_of(model).base.axes[k]) for k, x in case.labels.items()
        ):
            raise SamError(f"Scenario {name!r} must have a name of its own, and the central model's labels.")
    if relaxation is not None and not 0 < as_number(relaxation, "The relaxation") <= 1:
        raise SamError(f"The relaxation is {relaxation!r}. Give a share above 0 and up to 1, such as 0.5.")
    if not isinstance(iterations, int | np.integer) or iterations < 1:
        raise SamError(f"The number of iterations is {iterations!r}. Give a whole number, such as 200.")


def base_year(model: ModelState) -> Growth:
    """Solved like any other year, and held to the tables."""
    solution, base = solve(in_base_year(model), relaxation=None, iterations=20, base_gdp=None), model.base
    found, prices = solution.last.found, solution.last.prices
    misses = np.abs(found.output - base.output) + np.abs(found.imports - base.imports)
    if not max(misses.max() / base.output.max(), np.abs(prices.home - 1).max()) <= _TOLERANCE:
        raise ConvergenceError(
            "The model does not give back the base year, least of all for "
            f"{base.commodities[int(misses.argmax())]!r}. Look at that commodity's output, imports and "
            "exports in the tables."
        )
    return _result(solution, None)


def _result(solution: Solution, base: Growth | None) -> Growth:
    model, last, accounts = solution.model, solution.last, solution.accounts
    variables = of_year(model, last.industry, last.found, last.prices, accounts) | _steady(solution)
    dataset = as_dataset(model, variables | _ratios(solution, variables, base))
    summary, *findings = headline(model, dataset, base.dataset if base else dataset)
    iterations, residual = len(solution.rounds.steps), accounts.ledger.residual
    said = tuple(notes(solution)), (*diagnostics(solution), *assumption_checks(solution))
    return Growth(
        dataset,
        accounts.table(model),
        summary,
        iterations,
        residual,
        *said,
        solution,
        base,
        {},
        tuple(findings),
    )


def _ratios(solution: Solution, variables: Variables, base: Growth | None) -> Variables:
    """Growth since the base year, and shares of GDP. Saving is gross, and at the case's own prices."""
    found, years, ledger = (
        {name: x for name, (_, x) in variables.items()},
        solution.years,
        solution.accounts.ledger,
    )
    fixed = found["total_extensions"] + found["total_replacements"] + found["total_social_capital"]
    invested = sum(ledger.outlays(name).sum() for name in INVESTED) / found["money_gdp"]
    foreign = -found["lending_abroad"] / found["money_gdp"]
    before = float(base.dataset["gdp"]) if base else np.nan
    return {
        "demand_growth": ((), solution.final_demand.growth),
        "gdp_growth": ((), yearly(np.array(found["gdp"] / before), years)),
        "fixed_investment_share": ((), fixed / found["gdp"]),
        "home_finance_share": ((), invested - foreign),
        "foreign_finance_share": ((), foreign),
        "output_growth": (
            ("industry",),
            yearly(ratio(found["industry_output"], solution.model.base.g), years),
        ),
    }


def _steady(solution: Solution) -> Variables:
    """The variables that a steady state has, beyond those of any year."""
    model, technique, last, years = solution.model, solution.technique, solution.last, solution.years
    base, found, labour, assumed = model.base, last.found, last.labour, model.assumed
    ceiling, mix = solution.supply.model.ceiling
    spent, l0 = last.streams["consumption"], employed(base)
    index = np.where(l0 > 0, ratio(np.ones(len(l0)), labour.intensity), 0.0)
    overall = np.array(productivity(base, found, labour))
    variables: Variables = {
        "year": ((), assumed.number("base_year") + years),
        "total_employment": ((), labour.employment.sum() + labour.direct),
        "mean_productivity_growth": ((), yearly(overall, years)),
        "labour_factor": ((), labour.factor),
        "growth_ceiling": ((), ceiling),
        "next_output": (("commodity",), last.next_output),
        "balanced_mix": (("commodity",), mix[:-1] / mix[:-1].sum()),
        "next_industry_output": (("industry",), base.D @ last.next_output),
        "employment": (("industry",), labour.employment),
        "productivity_growth": (("industry",), yearly(index, years)),
        "depreciation": (("asset",), technique.depreciation),
        "consumption_growth": (("category",), ratio(spent.parts @ spent.rates, spent.volumes)),
        "stock": (("asset", "industry"), technique.capital * found.g),
        "capital_coefficients": (("asset", "industry"), technique.capital),
        "coefficients": (("commodity", "industry"), technique.industry.goods),
        "working_stocks": (("commodity", "industry"), technique.working * found.g),
    }
    if base.skills is not None:
        employment, supply = pd.Series(labour.employment, base.industries), assumed.values("skill_supply")
        given = pd.Series(supply, base.skills.index)
        if not np.isnan(supply).any():
            # The industries' total is a result, so a full list can only give proportions.
            given *= employment.sum() / given.sum()
        skills = Labour(employment, employment * np.nan, 1.0).skills(base.skills, given)
        variables["skills"] = (("skill", "industry"), skills.to_numpy())
    return variables
