"""A model that is solved year by year, and what a modeller does with it."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from sam.display import as_html, plain_text
from sam.dynamics import adjustment
from sam.dynamics.controls import Control
from sam.dynamics.datasets import as_dataset, checked, simulated
from sam.dynamics.equations import Equation, is_hidden, named, require_name
from sam.dynamics.specification import Settings, Specification
from sam.dynamics.variable_labels import YEAR, as_years, by_year, layout_of, variables_in
from sam.errors import SamError, SamWarning
from sam.numerics.parallel import parallel_map
from sam.type_aliases import Figures, FiguresByYear
from sam.wording import count, listing

if TYPE_CHECKING:
    import xarray as xr

CENTRAL = "central"
Equations: TypeAlias = Iterable[Callable[..., object]] | Mapping[str, Callable[..., object]]
Values: TypeAlias = "Mapping[str, Figures] | xr.Dataset | pd.DataFrame"
PathsByName: TypeAlias = "Mapping[str, FiguresByYear] | xr.Dataset | pd.DataFrame"
Years: TypeAlias = int | Iterable[int]


class DynamicModel:
    """Equations that are solved together in each year, one year after another.

    Simultaneous equations are found and solved in blocks, by Gauss-Seidel and then by Newton's method. No
    method changes the model, or anything that it was given.

    Parameters
    ----------
    equations : list or dict of functions
        Each is named for the variable that it gives, and its arguments for those that it takes. It may also
        take `year`, and `last`: `last.income`, or `last[2].income`.
    values : dict, optional
        Numbers, Series, DataFrames or DataArrays, by name. For a variable with an equation, this is its value
        before the first year. Each loop of simultaneous equations needs one, to start from.
    series : dict, Dataset or DataFrame, optional
        Paths by year, by name. They come before `values` in the years that they cover.
    relaxation : float, optional
        The share of each Gauss-Seidel step that is taken. By default 1, and then a half.
    iterations : int
        How many Gauss-Seidel sweeps come before Newton's method.
    tolerance : float
        The largest residual allowed, as a share of its variable.

    Attributes
    ----------
    blocks : list of tuple of str
        The equations in the order of solving.
    scenarios : dict of DynamicModel
        Those that the model's workbook lists, by name.
    adjustments : xarray.Dataset or None
        The terms that `adjust` fitted.

    Examples
    --------
    >>> def income(consumption, spending):
    ...     return consumption + spending
    >>> def consumption(income, last):
    ...     return 0.5 * income + 0.25 * last.income
    >>> model = sam.DynamicModel([income, consumption], {"income": 400, "spending": 100})
    >>> model.add(spending=10).simulate(range(2025, 2028))["income"].round(1).values.tolist()
    [420.0, 430.0, 435.0]

    References
    ----------
    Ronald G. Bodkin, with Stephen M. Tanny, *A Short Description of Candide Model 1.0*.
    """

    def __init__(
        self,
        equations: Equations,
        values: Values | None = None,
        *,
        series: PathsByName | None = None,
        relaxation: float | None = None,
        iterations: int = 500,
        tolerance: float = 1e-12,
    ) -> None:
        settings = Settings(relaxation, iterations, tolerance)
        self._model = _extended(Specification(settings=settings), equations, values, series)
        self._scenarios: dict[str, Specification] = {}
        self._adjustments: xr.Dataset | None = None

    def extend(
        self, equations: Equations = (), values: Values | None = None, *, series: PathsByName | None = None
    ) -> DynamicModel:
        """Add variables to the model.

        Parameters
        ----------
        equations : list or dict of functions
            As for `DynamicModel`. An equation for a variable that exists takes the place of what it had.
        values, series : dict, optional
            As for `DynamicModel`, for the new variables.

        Returns
        -------
        DynamicModel
            A new model. This one is left as it is.
        """
        return respecified(self, _extended(self._model, equations, values, series))

    def replace(self, *, years: Years | None = None, **values: FiguresByYear) -> DynamicModel:
        """Give these variables their values. One that has an equation becomes exogenous.

        Parameters
        ----------
        years : int or iterable of int, optional
            The years in which the change holds. By default, all.
        **values : float, dict, Series or table
            By variable. A number serves for all labels, and a dict for those that it names. Either may be
            given by year.

        Returns
        -------
        DynamicModel
            A new model. This one is left as it is.
        """
        return self._controlled("replace", years, values)

    def multiply(self, *, years: Years | None = None, **factors: FiguresByYear) -> DynamicModel:
        """Multiply these variables, or the results of their equations.

        Parameters
        ----------
        years : int or iterable of int, optional
            The years in which the change holds. By default, all.
        **factors : float, dict, Series or table
            By variable, in the forms that `replace` takes.

        Returns
        -------
        DynamicModel
            A new model. This one is left as it is.
        """
        return self._controlled("multiply", years, factors)

    def add(self, *, years: Years | None = None, **amounts: FiguresByYear) -> DynamicModel:
        """Add to these variables. On an equation, that is a constant adjustment, or add factor.

        Parameters
        ----------
        years : int or iterable of int, optional
            The years in which the change holds. By default, all.
        **amounts : float, dict, Series or table
            By variable, in the forms that `replace` takes.

        Returns
        -------
        DynamicModel
            A new model. This one is left as it is.
        """
        return self._controlled("add", years, amounts)

    def _controlled(self, change: str, years: Any, given: dict[str, Any]) -> DynamicModel:
        span = None if years is None else tuple(as_years(years, "The years"))
        if isinstance(years, tuple) and span and len(span) == 2 and span[1] - span[0] > 1:
            raise SamError(
                f"Argument years is {years}. For the years between too, give range({span[0]}, "
                f"{span[1] + 1}); "
                "for these two alone, a list."
            )
        controls = (
            Control(x, change, f"Argument {x}", copy.deepcopy(data), span) for x, data in given.items()
        )
        return respecified(self, controlled(self._model, controls))

    def simulate(
        self,
        years: Years,
        *,
        scenarios: Mapping[str, DynamicModel] | None = None,
        executor: Executor | None = None,
    ) -> xr.Dataset:
        """Solve the model year by year.

        Parameters
        ----------
        years : int or iterable of int
            The years to report, such as `range(2025, 2031)`.
        scenarios : dict of DynamicModel, optional
            Other models by name. They follow the central case along a dimension "case".
        executor : concurrent.futures.Executor, optional
            Runs the cases side by side.

        Returns
        -------
        xarray.Dataset
            Every variable by year. The attributes `method`, `iterations` and `residual` say how it was
            solved. A model from `multisector_model` adds its `notes`, one a line, and its `unit`.
        """
        import xarray

        span, others = as_years(years, "The years"), dict(scenarios) if isinstance(scenarios, Mapping) else {}
        if scenarios and (
            not others or CENTRAL in others or not all(isinstance(x, DynamicModel) for x in others.values())
        ):
            raise SamError("Give the scenarios as a dict of models, by names other than 'central'.")
        (central, said), *rest = parallel_map(partial(_case, span), [(None, self), *others.items()], executor)
        for name, (results, cautions) in zip(others, rest, strict=True):
            if set(results) != set(central) or not results.coords.to_dataset().equals(
                central.coords.to_dataset()
            ):
                raise SamError(f"Scenario {name!r} must have the central model's variables and labels.")
            said += [f"In scenario {name!r}: {text}" for text in cautions if text not in said]
            said += [f"Scenario {name!r} gives the same results as the central case."] * results.equals(
                central
            )
        for text in said:
            warnings.warn(text, SamWarning, stacklevel=2)
        if scenarios is None:
            return central
        runs, cases = (
            [central, *(x for x, _ in rest)],
            pd.Index([CENTRAL, *others], name="case", dtype=object),
        )
        every = xarray.concat(runs, cases, data_vars="all", join="exact")
        return every.assign_attrs(
            method=max((x.method for x in runs), key=len),
            iterations=sum(x.attrs["iterations"] for x in runs),
            residual=max(x.attrs["residual"] for x in runs),
        )

    def multipliers(self, scenario: DynamicModel, years: Years, *, per: str | None = None) -> xr.Dataset:
        """Work out dynamic multipliers: a scenario's results less this model's.

        Parameters
        ----------
        scenario : DynamicModel
            This model with a change, such as `model.add(spending=10)`.
        years : int or iterable of int
            The years to report.
        per : str, optional
            Divide by the change in this variable, summed over its labels, in the first year that it changes.

        Returns
        -------
        xarray.Dataset
            The difference in every variable, by year.
        """
        both = self.simulate(years, scenarios={"changed": scenario})
        change = both.isel(case=1, drop=True) - both.isel(case=0, drop=True)
        if per is None:
            return change
        self._model.require(per, "Argument per")
        moves, sizes = (x.to_numpy().reshape(both.sizes[YEAR], -1) for x in (change[per], both[per][0]))
        for move, size in zip(moves.sum(axis=1), np.abs(sizes).sum(axis=1), strict=True):
            if abs(move) > 1e-9 * size:
                return change / float(move)
        raise SamError(
            f"The total of {per} is the same in both runs. Name the variable that the scenario moves."
        )

    def residuals(self, observed: PathsByName, *, years: Years | None = None) -> xr.Dataset:
        """Check each equation against observed figures.

        Parameters
        ----------
        observed : dict, Dataset or DataFrame
            Paths by year, by name; NaN where a figure is missing. The model supplies all else.
        years : int or iterable of int, optional
            By default those observed, but for the first, if it is needed for lags.

        Returns
        -------
        xarray.Dataset
            Each observed variable, less what its equation gives from the observed figures, by year.
        """
        span = None if years is None else as_years(years, "The years")
        run, span, gaps = checked(self._model, observed, span)
        return as_dataset(run, gaps, span)

    def adjust(
        self, observed: PathsByName, variables: str | Iterable[str], *, years: Years | None = None
    ) -> DynamicModel:
        """Give some variables adjustment equations, as in the CANDIDE model.

        Their `residuals` are fitted to a constant, a trend and their own lag, and carried forward:

        ```
        residual[t] = constant + trend * t + lag * residual[t-1]
        ```

        Parameters
        ----------
        observed : dict, Dataset or DataFrame
            Paths by year, by name; NaN where a figure is missing. The model supplies all else.
        variables : str or list of str
            Those to adjust. Each needs an equation and observed figures.
        years : int or iterable of int, optional
            By default those observed, but for the first, if it is needed for lags.

        Returns
        -------
        DynamicModel
            A new model, with the fitted terms in `adjustments`.
        """
        names = [variables] if isinstance(variables, str) else list(variables)
        span = None if years is None else as_years(years, "The years")
        run, span, gaps = checked(self._model, observed, span)
        fits = {}
        for name in names:
            self._model.require(name, "In the variables to adjust")
            if name not in gaps:
                raise SamError(f"{name} can't be adjusted unless it has an equation and observed figures.")
            sizes = np.nan_to_num(np.abs(list(run.observed[name].values()))).max(axis=0)
            fits[name] = adjustment.fit(
                name, run.layouts[name], span, np.array(gaps[name]), np.asarray(sizes)
            )
        controls = (Control(x, "add", f"The adjustment of {x}", schedule=fit) for x, fit in fits.items())
        twin = respecified(self, controlled(self._model, controls))
        terms = {name: list(np.where(fit.chosen, fit.terms, np.nan)) for name, fit in fits.items()}
        found = as_dataset(run, terms, list(adjustment.TERMS), "term")
        twin._adjustments = found if self._adjustments is None else self._adjustments.assign(found)  # noqa: SLF001
        return twin

    @property
    def adjustments(self) -> xr.Dataset | None:
        """The terms that `adjust` fitted, as a Dataset, or None. The trend is 0 in the last year observed."""
        return None if self._adjustments is None else self._adjustments.copy(deep=True)

    @property
    def scenarios(self) -> dict[str, DynamicModel]:
        """Those that the model's workbook lists."""
        return {name: respecified(self, model) for name, model in self._scenarios.items()}

    @property
    def blocks(self) -> list[tuple[str, ...]]:
        """The equations in the order of solving. Those that share a tuple are simultaneous."""
        shown = (tuple(x for x in block.names if not is_hidden(x)) for block in self._model.blocks)
        return [names for names in shown if names]

    def _outline(self) -> list[str]:
        model = self._model
        given = [x for x in model.names if x not in model.equations]
        lines = [f"Dynamic model of {count(len(model.names) - len(given), 'equation')}"]
        lines += [f"Simultaneous: {listing(names, 20)}" for names in self.blocks if len(names) > 1]
        return [*lines, f"Exogenous: {listing(given, 50)}", *model.notes]

    @plain_text
    def __repr__(self) -> str:
        return "\n".join(self._outline())

    def _repr_html_(self) -> str:
        headline, *notes = self._outline()
        blocks = {name: k for k, names in enumerate(self.blocks, 1) for name in names}
        return as_html(headline, pd.Series(blocks, name="block"), notes=notes)


def specification_of(model: DynamicModel) -> Specification:
    return model._model  # noqa: SLF001


def respecified(
    model: DynamicModel | None,
    specification: Specification,
    scenarios: dict[str, Specification] | None = None,
) -> DynamicModel:
    """A model of this specification and these scenarios. It keeps any adjustments that `model` fitted."""
    twin = object.__new__(DynamicModel)
    twin._model, twin._scenarios = specification, scenarios or {}
    twin._adjustments = None if model is None else model._adjustments  # noqa: SLF001
    return twin


def unadjusted(model: DynamicModel) -> DynamicModel:
    """Without its adjustment equations."""
    own = specification_of(model)
    kept = (x for x in own.controls if not isinstance(x.schedule, adjustment.Adjustment))
    return respecified(model, replace(own, controls=tuple(kept)))


def _case(years: list[int], case: tuple[str | None, DynamicModel]) -> tuple[xr.Dataset, list[str]]:
    name, model = case
    try:
        return simulated(specification_of(model), years)
    except SamError as error:
        if name is None:
            raise
        raise type(error)(f"In scenario {name!r}: {error}") from error.__cause__


def controlled(model: Specification, controls: Iterable[Control]) -> Specification:
    added, equations, controls = [], dict[str, Equation](), list(controls)
    if model.earlier:
        year, past = model.earlier
        model = replace(
            model, earlier=(year, controlled(past, (x for x in controls if x.name in past.names)))
        )
    for control in controls:
        model.require(control.name, control.place)
        if callable(control.data):
            raise SamError(f"{control.place} is a function. To give a variable a new equation, use extend.")
        layout = model.layouts.get(control.name)
        equations |= model.guard.admit(control, layout)
        added.append(control if layout is None else replace(control, schedule=control.scheduled(layout)))
    twin = replace(model, controls=(*model.controls, *added), equations=model.equations | equations)
    if not equations:
        twin.__dict__["blocks"] = model.blocks
    return twin


def _extended(model: Specification, equations: Any, values: Any, series: Any) -> Specification:
    layouts, axes, new = dict(model.layouts), dict(model.axes), named(equations)
    constants, paths = dict(model.values), dict(model.series)

    def taken(name: str, data: Any, when: str = "") -> Any:
        if name not in layouts:
            require_name(name)
            layouts[name] = layout_of(name, data, axes)
        return layouts[name].take(data, f"The value of {name}{when}")

    for name, data in ({} if values is None else variables_in(values, "the values")).items():
        if name in model.layouts:
            raise SamError(f"The model has a variable {name} already. To change its value, use replace.")
        constants[name] = taken(name, data)
        if not (finite := np.isfinite(constants[name])).all():
            raise SamError(
                f"The value of {layouts[name].name(name, int(finite.argmin()))} is missing. Give a number."
            )
    for name, data in ({} if series is None else variables_in(series, "the series")).items():
        if name in model.layouts:
            raise SamError(f"The model has a variable {name} already. To change its path, use replace.")
        path = {
            year: taken(name, x, f" in {year}") for year, x in by_year(data, f"The series {name}").items()
        }
        paths[name] = path.get
    # Controls apply in order, so a new equation ends those that its variable had.
    model = replace(model, controls=tuple(x for x in model.controls if x.name not in new))
    if model.earlier:
        model = replace(
            model, earlier=(model.earlier[0], _extended(model.earlier[1], equations, values, series))
        )
    for name in new:
        new = dict(model.guard.admit(Control(name, "replace", f"The equation for {name}"), None)) | new
    found = replace(
        model, equations=model.equations | new, values=constants, series=paths, layouts=layouts, axes=axes
    )
    if not found.blocks:
        raise SamError("The model has no equations. Give a function for each variable that it works out.")
    return found
