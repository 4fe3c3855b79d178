"""One run of a model. A year's variables are worked out when they are first asked for."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from sam.dynamics.block_solver import solve_block
from sam.dynamics.controls import Control, Schedule, Setting, applied
from sam.dynamics.equations import LAST, is_hidden
from sam.dynamics.specification import Specification
from sam.dynamics.variable_labels import YEAR, layout_of
from sam.errors import LabelError, SamError
from sam.labels import suggest
from sam.numerics.arrays import Floats
from sam.numerics.simultaneous import Solved

Observed = Mapping[str, Mapping[int, Floats]]


class Run:
    """`observed` figures override the model's, except where they are NaN. Solving starts from a `guess`."""

    def __init__(
        self,
        model: Specification,
        first: int,
        *,
        observed: Observed | None = None,
        guess: "Run | None" = None,
    ) -> None:
        self.model, self.first, self.observed = model, first, observed or {}
        self.layouts, self.axes = dict(model.layouts), dict(model.axes)
        self.home = {name: block for block in model.blocks for name in block.names}
        self.years: dict[int, Year] = {}
        self.guesses: Mapping[int, Mapping[str, Any]] = guess.years if guess else {}
        self.solved, self.used, self.lagged = list[tuple[int, Solved]](), set[Control](), dict[str, None]()
        self._schedules, self._controls = dict[Control, Schedule](), dict[str, list[Control]]()
        for control in model.controls:
            self._controls.setdefault(control.name, []).append(control)
        self._past = None
        if model.earlier:
            self._past = Run(model.earlier[1], first, observed=observed, guess=guess)
            self._past.solved, self._past.used = self.solved, self.used

    def past(self, year: int) -> "Run | None":
        """The run of another model, if that held in this year."""
        return self._past if self.model.earlier and year < self.model.earlier[0] else None

    def __getitem__(self, year: int) -> "Year":
        if year not in self.years:
            self.years[year] = Year(self, year)
        return self.years[year]

    def through(self, last: int, names: Iterable[str]) -> "Run":
        """Work out these variables in every year, and any that have been asked for with a lag."""
        wanted = list(names)
        for year in range(self.first, last + 1):
            for name in (*wanted, *self.lagged):
                self[year][name]
        return self

    def settings_for(self, name: str, year: int) -> list[tuple[Control, Setting]]:
        found = []
        for control in self._controls.get(name, ()) if name in self.layouts else ():
            if control not in self._schedules:
                self._schedules[control] = control.scheduled(self.layouts[name])
            if (setting := self._schedules[control](year)) is not None:
                self.used.add(control)
                found.append((control, setting))
        return found


class Year(dict[str, Any]):
    """The values found so far."""

    def __init__(self, run: Run, year: int) -> None:
        super().__init__()
        self.run, self.year = run, year

    def __missing__(self, name: str) -> Any:
        run = self.run
        if (past := run.past(self.year)) and (name in past.home or name in past.layouts):
            self[name] = past.through(self.year, [name])[self.year][name]
            if name in past.layouts:
                run.layouts.setdefault(name, past.layouts[name])
                run.axes = past.axes | run.axes
        elif self.year < run.first:
            self[name] = self._before(name)
        elif name in run.home:
            if found := solve_block(self, run.home[name], run.model.settings):
                run.solved.append((self.year, found))
        else:
            self[name] = self.value(name)
        return self[name]

    def _before(self, name: str) -> Floats:
        values, seen = self.run.model.given(name, self.year), self.run.observed.get(name, {}).get(self.year)
        if seen is not None:
            values = np.where(np.isnan(seen), np.nan if values is None else values, seen)
        if values is None or np.isnan(values).any():
            raise SamError(
                f"{name} has no value for {self.year}, before the first year solved. Give it one, under "
                "values or series."
            )
        return values

    def element(self, name: str, at: int) -> str:
        return self.run.layouts[name].name(name, at)

    def start(self, name: str) -> Floats:
        """Where the search for a simultaneous variable begins."""
        run = self.run
        earlier = (run.guesses.get(self.year, {}).get(name), run[self.year - 1].get(name))
        given = (run.model.given(name, self.year - 1), run.model.given(name, self.year))
        for values in (*earlier, *given, run.observed.get(name, {}).get(self.year)):
            if values is not None and not np.isnan(values).any():
                return np.asarray(values)
        raise SamError(f"{name} needs a value to start from in {self.year}. Give it one, under values.")

    def value(self, name: str) -> Any:
        """From the values that its equation's arguments now have."""
        seen = self.run.observed.get(name, {}).get(self.year)
        if seen is None:
            return self.modelled(name)
        return np.where(np.isnan(seen), self.modelled(name), seen) if np.isnan(seen).any() else seen

    def modelled(self, name: str) -> Any:
        run = self.run
        if is_hidden(name) and name in run.home:
            return self._call(name)
        settings = run.settings_for(name, self.year)
        if any(control.change == "replace" and chosen.all() for control, (chosen, _) in settings):
            values = np.full(run.layouts[name].shape, np.nan)
        elif name in run.home:
            values, settings = self._equation(name), run.settings_for(name, self.year)
        elif (given := run.model.given(name, self.year)) is None or np.isnan(given).any():
            raise SamError(f"{name} has no value for {self.year}. Extend its series, or solve fewer years.")
        else:
            values = given
        before = values
        for control, setting in settings:
            values = applied(values, control.change, setting)
        if settings and (name not in run.home or all(x.change == "replace" for x, _ in settings)):
            # On its way to a solution, an equation's own result may be anything.
            own = np.any([chosen for _, (chosen, _) in settings], axis=0)
            run.model.guard.check(
                settings[-1][0], self.year, run.layouts[name], before, np.where(own, values, np.nan)
            )
        return values

    def _equation(self, name: str) -> Floats:
        run, result = self.run, self._call(name)
        if run.model.equations[name].plain:
            return np.asarray(result)
        if name not in run.layouts:
            run.layouts[name] = layout_of(name, result, run.axes)
        if np.iscomplexobj(result):
            return np.full(run.layouts[name].shape, np.nan)
        layout, what = run.layouts[name], f"In {self.year}, the result of the equation for {name}"
        if layout.dims and np.isscalar(result):
            raise LabelError(f"{what} is one number, but {name} has labels. Give a figure for each.")
        return layout.take(result, what)

    def _call(self, name: str) -> Any:
        run, equation = self.run, self.run.model.equations[name]
        arguments: dict[str, Any] = {}
        for x in equation.arguments:
            if x in run.home or x in run.layouts:
                arguments[x] = self.read(x, plain=equation.plain)
            elif x in (YEAR, LAST):
                arguments[x] = self.year if x == YEAR else Past(self, 1, equation.plain)
        try:
            return equation.function(**arguments)
        except SamError:
            raise
        except Exception as error:
            raise SamError(
                f"In {self.year}, the equation for {name} raised {type(error).__name__}: {error}"
            ) from error

    def read(self, name: str, *, plain: bool) -> Any:
        values = self[name]
        if plain or name not in self.run.layouts:
            return values
        # An equation can't change another's value.
        return self.run.layouts[name].wrap(np.broadcast_to(values, np.shape(values)))


class Past:
    """`last.income` is last year's income, and `last[2].income` that of the year before."""

    def __init__(self, now: Year, lag: int, plain: bool) -> None:
        self.__now, self.__lag, self.__plain = now, lag, plain

    def __getitem__(self, lag: int) -> "Past":
        if not isinstance(lag, int | np.integer) or lag < 1:
            raise SamError(f"last[{lag!r}]: give a number of years back, from 1, as in last[2].income.")
        return Past(self.__now, int(lag), self.__plain)

    def __getattr__(self, name: str) -> Any:
        run = self.__now.run
        if name not in run.home and name not in run.layouts:
            raise LabelError(f"last.{name}: the model has no such variable{suggest(name, run.model.names)}.")
        run.lagged[name] = None
        return run[self.__now.year - self.__lag].read(name, plain=self.__plain)
