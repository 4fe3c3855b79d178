"""Functions as equations, and their order: recursive ones singly, and simultaneous ones in blocks."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from sam.dynamics.variable_labels import YEAR
from sam.errors import SamError
from sam.wording import listing

LAST = "last"
RESERVED = (YEAR, LAST, "years", "case")


@dataclass(frozen=True)
class Equation:
    """A `plain` one takes and gives bare arrays. It need not be given its `optional` arguments."""

    function: Callable[..., Any]
    arguments: tuple[str, ...]
    optional: tuple[str, ...] = ()
    plain: bool = False

    @classmethod
    def of(cls, name: str, function: Any, *, plain: bool = False) -> "Equation":
        if not callable(function):
            raise SamError(f"The equation for {name} is {function!r:.40}. Give a function.")
        parameters = inspect.signature(function).parameters.values()
        if any(x.kind not in (x.POSITIONAL_OR_KEYWORD, x.KEYWORD_ONLY) for x in parameters):
            raise SamError(f"The equation for {name} must name each variable that it takes, with no * or /.")
        optional = tuple(x.name for x in parameters if x.default is not x.empty)
        return cls(function, tuple(x.name for x in parameters), optional, plain)


def is_hidden(name: str) -> bool:
    """Such an equation may return any object, for others to use. It is left out of the results."""
    return name.startswith("_")


def named(equations: Any) -> dict[str, Equation]:
    if isinstance(equations, Mapping):
        pairs = list(equations.items())
    elif np.iterable(equations) and not isinstance(equations, str):
        pairs = [(getattr(x, "__name__", repr(x)), x) for x in equations]
    else:
        raise SamError("Give the equations as a list of functions, or as a dict of names and functions.")
    found: dict[str, Equation] = {}
    for name, function in pairs:
        require_name(name)
        if name in found:
            raise SamError(f"There are two equations for {name}. Keep one.")
        found[name] = Equation.of(name, function)
    return found


def require_name(name: Any) -> None:
    if not isinstance(name, str) or not name.isidentifier() or name in RESERVED:
        raise SamError(
            f"{name!r} can't name a variable. Use a Python name other than {listing(RESERVED)}; name a "
            "lambda by its key in a dict."
        )


@dataclass(frozen=True)
class Block:
    """Given the `feedback` variables, the `others` follow one by one. A recursive block has no feedback."""

    others: tuple[str, ...]
    feedback: tuple[str, ...]
    inputs: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.others, *self.feedback)


def ordered(equations: Mapping[str, Equation], started: Collection[str]) -> tuple[Block, ...]:
    """The strongly connected components, in order. Only `started` variables serve as feedback."""
    needs = {name: [x for x in eq.arguments if x in equations] for name, eq in equations.items()}
    groups = _components(needs)
    home = {name: k for k, group in enumerate(groups) for name in group}
    before = {k: {home[x] for name in group for x in needs[name]} - {k} for k, group in enumerate(groups)}
    blocks = []
    for k in TopologicalSorter(before).static_order():
        inputs = dict.fromkeys(x for name in groups[k] for x in needs[name] if home[x] != k)
        blocks.append(Block(*_cut(_within(needs, groups[k]), started), tuple(inputs)))
    return tuple(blocks)


def _within(needs: Mapping[str, list[str]], names: list[str]) -> dict[str, list[str]]:
    kept = set(names)
    return {name: [x for x in needs[name] if x in kept] for name in names}


def _components(needs: Mapping[str, list[str]]) -> list[list[str]]:
    if len(needs) < 2:
        return [list(needs)] * len(needs)
    place = {name: k for k, name in enumerate(needs)}
    edges = np.array(
        [(place[name], place[x]) for name in needs for x in needs[name]], dtype=np.int32
    ).reshape(-1, 2)
    graph = csr_array((np.ones(len(edges)), tuple(edges.T)), shape=(len(needs),) * 2)
    groups: dict[int, list[str]] = {}
    for name, k in zip(needs, csgraph.connected_components(graph, connection="strong")[1], strict=True):
        groups.setdefault(k, []).append(name)
    return list(groups.values())


def _cut(needs: dict[str, list[str]], started: Collection[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Break each loop at its best connected variable, until none is left."""
    feedback: list[str] = []
    while loops := [x for x in _components(needs) if len(x) > 1 or x[0] in needs[x[0]]]:
        for loop in loops:
            inner = _within(needs, loop)
            links = {x: len(inner[x]) * sum(x in y for y in inner.values()) for x in loop if x in started}
            if not links:
                shown = [x for x in loop if not is_hidden(x)] or loop
                raise SamError(
                    f"The equations for {listing(shown)} need their own results within the year. Give one "
                    f"of them a starting value; or, if last year's value is meant, write last.{shown[0]}."
                )
            feedback.append(max(links, key=lambda x: links[x]))
        needs = _within(needs, [x for x in needs if x not in feedback])
    return tuple(TopologicalSorter(needs).static_order()), tuple(feedback)
