"""Solve one block of a year's equations, or say why it can't be."""

from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from sam.dynamics.equations import Block, is_hidden
from sam.dynamics.specification import Settings
from sam.errors import ConvergenceError, SamError
from sam.numerics.arrays import Floats
from sam.numerics.simultaneous import Simultaneous, Solved
from sam.wording import count, figure, listing

# An element is measured against its own size, but no less than this share of its variable's largest.
_LEAST = 1e-3
_NUDGE = 1e-8


class YearValues(Protocol):
    """A year's variables by name. One that is not yet known is worked out when it is asked for."""

    year: int

    def __getitem__(self, name: str, /) -> Any: ...
    def __setitem__(self, name: str, values: Any, /) -> None: ...
    def update(self, values: dict[str, Any], /) -> None: ...
    def start(self, name: str) -> Floats: ...
    def value(self, name: str) -> Any: ...
    def element(self, name: str, at: int) -> str: ...


def solve_block(state: YearValues, block: Block, settings: Settings) -> Solved | None:
    """Put the block's values in `state`. If it is simultaneous, say how it was solved."""
    found = None
    for name in block.inputs:
        state[name]
    with np.errstate(all="ignore"):
        if block.feedback:
            found = _Loop(state, block, settings).solve()
        else:
            state[block.others[0]] = state.value(block.others[0])
    _require_finite(state, block.names)
    return found


def _require_finite(state: YearValues, names: tuple[str, ...]) -> None:
    for name in (x for x in names if not is_hidden(x)):
        if not (finite := np.isfinite(state[name])).all():
            raise ConvergenceError(
                f"In {state.year}, the equation for "
                f"{state.element(name, int(finite.argmin()))} gives no finite number. Look "
                "for a division by zero, a root or logarithm of a negative number, labels that differ, or "
                "a path that explodes."
            )


class _Loop:
    """The unknowns are the feedback variables, end to end."""

    def __init__(self, state: YearValues, block: Block, settings: Settings) -> None:
        self.state, self.block, self.settings = state, block, settings
        starts = [state.start(name) for name in block.feedback]
        self.start, ends = np.concatenate([x.ravel() for x in starts]), np.cumsum([x.size for x in starts])
        self.parts = {
            name: (slice(end - x.size, end), x.shape)
            for name, x, end in zip(block.feedback, starts, ends, strict=True)
        }

    def _evaluate(self, x: Floats, relaxation: float | None = None, nudges: Floats | None = None) -> Floats:
        """With a `relaxation`, each new value is used at once. `nudges` multiply the other variables."""
        state, new = self.state, np.empty(len(x))
        state.update({name: x[at].reshape(shape) for name, (at, shape) in self.parts.items()})
        for k, name in enumerate(self.block.others):
            state[name] = state.value(name)
            if nudges is not None and not is_hidden(name):
                state[name] = state[name] * nudges[k]
        for name, (at, shape) in self.parts.items():
            new[at] = state.value(name).ravel()
            if relaxation is not None:
                new[at] = x[at] + relaxation * (new[at] - x[at])
                state[name] = new[at].reshape(shape)
        return new

    def _tried(self, x: Floats, relaxation: float | None = None) -> Floats:
        """A trial may stray where an equation has no value."""
        try:
            return self._evaluate(x, relaxation)
        except SamError as error:
            if not isinstance(error.__cause__, ArithmeticError | ValueError):
                raise
            return np.full(len(x), np.nan)

    def _size(self, x: Floats) -> Floats:
        size = np.abs(x)
        for at, _ in self.parts.values():
            size[at] = np.maximum(size[at], _LEAST * size[at].max(initial=0.0))
        return size

    def solve(self) -> Solved:
        state, settings = self.state, self.settings
        system = Simultaneous(self._tried, self._tried, self._size, self.start, settings.tolerance)
        found = system.solve(settings.relaxation, settings.iterations)
        if not np.isfinite(found.gaps).all():
            state.update(self._at_start())
            _require_finite(state, self.block.names)
        if found.residual > settings.tolerance:
            found = self._against_terms(found)
        if not found.residual <= settings.tolerance:
            raise self._failure(found)
        self._evaluate(found.point)
        return found

    def _at_start(self) -> dict[str, Floats]:
        new = self._evaluate(self.start)
        return {name: new[at].reshape(shape) for name, (at, shape) in self.parts.items()}

    def _against_terms(self, found: Solved) -> Solved:
        """A small difference of large terms is only as exact as they are. A nudge shows their size."""
        nudges = 1 + _NUDGE * np.random.default_rng(0).uniform(0.5, 1, len(self.block.others))
        terms = np.abs(self._evaluate(found.point, nudges=nudges) - found.point - found.gaps) / _NUDGE
        return replace(found, errors=np.fmin(found.errors, np.abs(found.gaps) / terms))

    def _failure(self, found: Solved) -> ConvergenceError:
        state, worst = self.state, []
        for k in np.argsort(-found.errors, kind="stable")[:5].tolist():
            name, at = next((name, at) for name, (at, _) in self.parts.items() if k < at.stop)
            if found.errors[k] > self.settings.tolerance:
                element = state.element(name, k - int(at.start))
                worst.append(f"{element} {figure(found.gaps[k])} at {figure(found.point[k])}")
        names = listing((x for x in self.block.names if not is_hidden(x)), 12)
        return ConvergenceError(
            f"In {state.year}, neither Gauss-Seidel, in {count(found.sweeps, 'sweep')}, nor Newton's method "
            f"solved the block of {names}. The largest residuals are {listing(worst)}. The equations may "
            "have no solution: look at those, and at any shock in that year, or give a nearer starting "
            "value."
        )
