"""The three kinds of model, each as a map from instruments to targets, both year by name."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.operands import as_frame, is_labelled
from sam.dynamics.controls import Control
from sam.dynamics.datasets import first_year
from sam.dynamics.dynamic_model import DynamicModel, controlled, respecified, specification_of
from sam.dynamics.policy.loss import PolicyAxes, by_name, columns, path
from sam.dynamics.run import Run
from sam.dynamics.variable_labels import YEAR
from sam.errors import LabelError, SamError
from sam.labels import positions, require_unique, show, some_positions, suggest
from sam.numerics.arrays import Floats


def split(name: Hashable) -> tuple[Any, Any]:
    """A name is a variable, or a tuple of a variable and its labels."""
    if not isinstance(name, tuple):
        return name, None
    return name[0], name[1] if len(name) == 2 else name[1:]


@dataclass(frozen=True)
class LinearAdapter:
    """`y = R x + z`, with the years stacked."""

    R: Floats
    z: Floats

    def outcomes(self, trials: list[Floats]) -> Iterator[Floats]:
        return (
            (self.R[:, : x.size] @ x.ravel()).reshape(self.z.shape)[: len(x)] + self.z[: len(x)]
            for x in trials
        )


@dataclass(frozen=True)
class FunctionAdapter:
    function: Callable[[pd.DataFrame], Any]
    axes: PolicyAxes

    def outcomes(self, trials: list[Floats]) -> Iterator[Floats]:
        for x in trials:
            result = self.function(self.axes.table(x, self.axes.instruments))
            yield np.column_stack([self._path(result, name, len(x)) for name in self.axes.targets])

    def _path(self, result: Any, name: Hashable, years: int) -> Floats:
        if not isinstance(result, Mapping | pd.DataFrame):
            raise SamError("The function must return the targets by name: a table, a Dataset or a dict.")
        variable, label = (name, None) if name in result else split(name)
        if variable not in result:
            raise LabelError(f"The function's results have no {variable!r}{suggest(variable, list(result))}.")
        found = result[variable]
        if label is not None:
            try:
                dims = [dim for dim in found.dims if dim != YEAR]
                found = found.sel(dict(zip(dims, label if len(dims) > 1 else [label], strict=True)))
            except (AttributeError, KeyError, ValueError):
                raise LabelError(f"In the function's results, {variable} has no label {label!r}.") from None
        return path(found, self.axes.years[:years], f"In the function's results, {show(name)}")


@dataclass(frozen=True)
class DynamicAdapter:
    model: DynamicModel
    axes: PolicyAxes

    def steered(self, x: Floats) -> DynamicModel:
        controls = []
        for name, values in zip(self.axes.instruments, x.T.tolist(), strict=True):
            variable, label = split(name)
            data = {
                t: v if label is None else {label: v} for t, v in zip(self.axes.years, values, strict=False)
            }
            controls.append(Control(variable, "replace", f"The instrument {show(name)}", data))
        return respecified(self.model, controlled(specification_of(self.model), controls))

    def _run(self, model: DynamicModel, guess: Run | None = None) -> Run:
        first = first_year(specification_of(model), self.axes.years)
        if first > self.axes.years[0]:
            raise SamError(
                f"{first - 1} is the model's base year, which no policy changes. Start in {first}."
            )
        return Run(specification_of(model), first, guess=guess)

    def _read(self, run: Run, names: list[Hashable], years: list[int]) -> Floats:
        for name in names:
            specification_of(self.model).require(split(name)[0], "In the targets and instruments")
        run.through(years[-1], (split(name)[0] for name in names))
        found = []
        for variable, label in map(split, names):
            values, layout = np.array([run[year][variable] for year in years]), run.layouts[variable]
            if label is None and layout.dims:
                example = (variable, *(x[0] for x in layout.labels))
                raise LabelError(f"{variable} has labels. Name one element of it, such as {example!r}.")
            found.append(
                values if label is None else np.moveaxis(values, 0, -1)[layout.place(label, variable)]
            )
        return np.column_stack(found)

    def own(self, names: list[Hashable], years: list[int]) -> Floats:
        """What these are with no policy."""
        return self._read(self._run(self.model), names, years)

    def overridden(self, original: DynamicModel) -> list[Hashable]:
        """The instruments on which this model has controls that the original lacks."""
        run, found = self._run(self.model), []
        for name in self.axes.instruments:
            variable, label = split(name)
            at = (
                ()
                if label is None or variable not in run.layouts
                else run.layouts[variable].place(label, variable)
            )
            settings = (x for year in self.axes.years for x in run.settings_for(variable, year))
            if any(
                np.any(chosen[at]) and x not in specification_of(original).controls
                for x, (chosen, _) in settings
            ):
                found.append(name)
        return found

    def outcomes(self, trials: list[Floats]) -> Iterator[Floats]:
        guess = None
        for x in trials:
            run = self._run(self.steered(x), guess)
            yield self._read(run, self.axes.targets, self.axes.years[: len(x)])
            guess = guess or run


Adapter = LinearAdapter | FunctionAdapter | DynamicAdapter


def following(before: Any, year: int, model: Any) -> Any:
    """The model from this year on, with the past, and so the lags, that the one `before` it gave."""
    if not (isinstance(before, DynamicModel) and isinstance(model, DynamicModel)):
        return model
    return respecified(model, replace(specification_of(model), earlier=(year, specification_of(before))))


def adapter_for(model: Any, axes: PolicyAxes) -> Adapter:
    if isinstance(model, DynamicModel):
        return DynamicAdapter(model, axes)
    if callable(model):
        return FunctionAdapter(model, axes)
    if not isinstance(model, tuple) or len(model) != 2:
        raise SamError(
            "Give the model as a sam.DynamicModel, a function of the instruments, or a pair (multipliers, "
            "baseline)."
        )
    baseline = by_name(model[1], "baseline")
    some_positions(
        axes.targets, pd.Index(list(baseline), tupleize_cols=False), what="targets", against="baseline's"
    )
    return LinearAdapter(_stacked(model[0], axes), columns(baseline, axes.targets, axes.years, "baseline"))


def _stacked(multipliers: Any, axes: PolicyAxes) -> Floats:
    years, targets, instruments = axes.years, axes.targets, axes.instruments
    if (
        isinstance(multipliers, pd.DataFrame)
        and multipliers.index.nlevels == 2
        and multipliers.index[0][0] in years
    ):
        rows, across = ([(year, x) for year in years for x in names] for names in (targets, instruments))
        return _table(multipliers, rows, across, "multipliers")
    lags = multipliers if isinstance(multipliers, list) or np.ndim(multipliers) == 3 else [multipliers]
    R = np.zeros((len(years) * len(targets), len(years) * len(instruments)))
    for lag, table in enumerate(lags):
        R += np.kron(
            np.eye(len(years), k=-lag), _table(table, targets, instruments, f"multipliers at lag {lag}")
        )
    return R


def _table(data: Any, rows: list[Any], across: list[Any], what: str) -> Floats:
    """It may have more targets than are wanted."""
    table = as_frame(data, what)
    values = table.to_numpy()
    if is_labelled(data):
        require_unique(table.index, f"rows of the {what}")
        down = some_positions(rows, table.index, what="targets", against=f"rows of the {what}")
        wanted = pd.Index(across, tupleize_cols=False)
        values = values[
            np.ix_(
                down, positions(table.columns, wanted, what=f"columns of the {what}", against="instruments")
            )
        ]
    if values.shape != (len(rows), len(across)) or np.isnan(values).any():
        raise LabelError(f"The {what} need a figure for each target, down the rows, and each instrument.")
    return values
