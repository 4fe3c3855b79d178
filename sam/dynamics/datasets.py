"""Runs as xarray Datasets: simulations, and the check of each equation against observed figures."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from sam.dynamics.controls import Throughout, applied
from sam.dynamics.equations import LAST, is_hidden
from sam.dynamics.run import Run
from sam.dynamics.specification import Specification
from sam.dynamics.variable_labels import YEAR, by_year, flat, layout_of, variables_in
from sam.errors import SamError
from sam.numerics.arrays import Floats
from sam.wording import listing

if TYPE_CHECKING:
    import xarray as xr


def first_year(model: Specification, years: list[int]) -> int:
    if model.first is not None and years[0] < model.first - 1:
        raise SamError(f"The model starts from {model.first - 1}. Ask for no year before that.")
    return years[0] if model.first is None else model.first


def simulated(model: Specification, years: list[int]) -> tuple[xr.Dataset, list[str]]:
    """The results, and what is doubtful in them."""
    run = Run(model, first_year(model, years))
    run.through(years[-1], (name for block in model.blocks for name in block.names))

    names = [x for x in model.names if x in run.layouts]
    results = as_dataset(run, {name: [_value(run, name, year) for year in years] for name in names}, years)
    newton = sorted({year for year, found in run.solved if found.method == "Newton"})
    results.attrs = {
        "method": "Gauss-Seidel" + f"; Newton in {listing(newton, 50)}" * bool(newton),
        "iterations": sum(found.sweeps for _, found in run.solved),
        "residual": max((found.residual for _, found in run.solved), default=0.0),
        **model.attrs,
    }
    diverged = [year for year, found in run.solved if found.diverged]
    return results, [*_unused(run, years[-1]), *model.guard.diagnostics(results, diverged)]


def _value(run: Run, name: str, year: int) -> Floats:
    if (past := run.past(year)) and name in past.layouts:
        return _value(past, name, year)
    if year >= run.first and (name in run.home or run.settings_for(name, year) or name in run[year]):
        return np.asarray(run[year][name])
    given = run.model.given(name, year)
    return np.full(run.layouts[name].shape, np.nan) if given is None else given


def _unused(run: Run, last: int) -> Iterator[str]:
    """What the modeller gave, to no effect."""
    model, before = run.model, run.first - 1
    for x in model.controls if last >= run.first else ():
        if x not in run.used:
            yield f"{x.place} holds in none of the years solved, {run.first} to {last}, so it has no effect."
        elif x.schedule is None or x.data is not None:
            schedule, given = x.scheduled(run.layouts[x.name]), run[before].get(x.name)
            setting = None if isinstance(schedule, Throughout) or given is None else schedule(before)
            if setting and not np.allclose(applied(np.asarray(given), x.change, setting), np.asarray(given)):
                yield (
                    f"{x.place} has a value for {before}, which is before the first year solved, so no lag "
                    "takes it. Give earlier years under series."
                )
    taken = {x for equation in model.equations.values() for x in equation.arguments} | set(run.lagged)
    spellings = {x.casefold(): x for x in (*taken, *model.equations)}
    for name in model.names:
        if name not in taken and name not in model.equations and name.casefold() in spellings:
            yield f"No equation takes {name}. If it is meant for {spellings[name.casefold()]}, spell it so."


def as_dataset(run: Run, paths: dict[str, list[Floats]], years: list[Any], along: str = YEAR) -> xr.Dataset:
    import xarray

    def stacked(path: list[Floats]) -> Floats:
        """A large table that never changes is not copied for every year."""
        if path[0].size > 1e5 and all(x is path[0] for x in path):
            return np.broadcast_to(path[0], (len(path), *path[0].shape))
        return np.stack(path)

    used = {dim: dim + "_label" * (dim in paths) for name in paths for dim in run.layouts[name].dims}
    variables = {
        name: ((along, *(used[dim] for dim in run.layouts[name].dims)), stacked(path))
        for name, path in paths.items()
    }
    return xarray.Dataset(variables, {along: years} | {new: flat(run.axes[dim]) for dim, new in used.items()})


def checked(
    model: Specification, observed: Any, years: list[int] | None
) -> tuple[Run, list[int], dict[str, list[Floats]]]:
    """Observed less modelled, for each observed variable that has an equation."""
    layouts, axes, seen = dict(model.layouts), dict(model.axes), dict[str, dict[int, Floats]]()
    for name, data in variables_in(observed, "the observed figures").items():
        model.require(name, "In the observed figures")
        path = by_year(data, f"The observed {name}")
        layout = layouts.setdefault(
            name, layouts.get(name) or layout_of(name, next(iter(path.values())), axes)
        )
        seen[name] = {
            year: np.where(*layout.take_some(x, f"The observed {name} in {year}"), np.nan)
            for year, x in path.items()
        }
    if not (names := [name for name in seen if name in model.equations and not is_hidden(name)]):
        raise SamError("None of the observed variables has an equation to check. Give some that do.")
    if years is None:
        years = sorted({year for name in names for year in seen[name]})
        if model.first is None and any(LAST in x.arguments for x in model.equations.values()):
            years = years[1:]
        if not years:
            raise SamError(
                "The first observed year only gives the lags. Give more years, or name it in years=."
            )
    first = years[0] if model.first is None else min(years[0], model.first)
    run = Run(replace(model, layouts=layouts, axes=axes), first, observed=seen).through(years[-1], names)
    with np.errstate(all="ignore"):
        gaps = {name: [seen[name].get(x, np.nan) - run[x].modelled(name) for x in years] for name in names}
    return run, years, gaps
