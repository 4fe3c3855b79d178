"""Why a target is out of reach, and how far it or the floor must give way."""

import contextlib
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from sam.errors import InfeasibleError
from sam.growth.transition.problem import Problem
from sam.growth.transition.sparse_constraints import Unknowns, constraints, programme_of
from sam.labels import show
from sam.numerics.arrays import Flags, Floats
from sam.numerics.optimisers import NoSolution, Optimum, Rows
from sam.wording import figure, in_full, listing

# Each kind of constraint in words, and what its columns run over.
LIMITS = {
    "capacity": ("the stock of {}", "assets"),
    "labour": ("labour", None),
    "investment": ("no disinvestment in {}", "assets"),
    "scrapping": ("no scrapping of {}", "assets"),
    "target": ("the target for {}", "assets"),
    "floor": ("the floor", None),
    "no fall": ("no fall in consumption", None),
    "subsistence": ("committed spending", None),
    "junction": ("the junction with the steady state", None),
    "output": ("no negative output of {}", "commodities"),
    "imports": ("no negative imports of {}", "commodities"),
}
_ASKED = ("floor", "no fall")


def entries(
    problem: Problem, groups: Mapping[str, Floats | Flags]
) -> Iterator[tuple[str, Hashable, int, tuple[int, ...]]]:
    """The constraint, label, year and position of each entry that is not zero."""
    for name, (_, axis) in LIMITS.items():
        for at in np.argwhere(groups.get(name, np.zeros(0))).tolist():
            last = int(problem.years[-1]) + (name == "target")
            year = last if name in ("target", "junction") else int(problem.years[at[0]])
            yield name, getattr(problem, axis)[at[-1]] if axis else None, year, tuple(at)


def in_words(problem: Problem, groups: Mapping[str, Floats | Flags]) -> str:
    """What the user asked for comes first, since the list may be cut short."""
    years: dict[str, list[int]] = {}
    for name, label, year, _ in sorted(entries(problem, groups), key=lambda x: x[0] not in _ASKED):
        years.setdefault(LIMITS[name][0].format(_named(label)), []).append(year)
    return listing((f"{what} in {_runs(own)}" for what, own in years.items()), 10, joiner="; ")


def _named(label: Hashable) -> str:
    return f"sector {label}" if isinstance(label, int | np.integer) else show(label)


def _just_within(most: float) -> float:
    """Rounded down to the digits that are printed, and off the very edge, so that it can be asked for."""
    if most <= 0:
        return 0.0
    step = 10.0 ** (np.floor(np.log10(most)) - 6)
    return float(np.floor(most * (1 - 1e-7) / step) * step)


def _runs(years: list[int]) -> str:
    runs = np.split(np.array(years), np.flatnonzero(np.diff(years) != 1) + 1)
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)


def _highest(problem: Problem, name: str, weights: Floats) -> Optimum | None:
    """The most that the spare variable can be, if it times `weights` is the bound of this group."""
    x = Unknowns(problem)
    groups = constraints(problem, x)
    own = groups[name]
    moved = own.matrix - sparse.csr_array(weights[:, None]) @ x.spare
    groups[name] = Rows(moved, np.zeros(len(weights)), weights != 0 if name == "floor" else own.kept)
    groups["spare"] = replace(groups["spare"], equal=False)
    with contextlib.suppress(NoSolution):
        return programme_of(problem, groups).maximise(x.spare.toarray()[0])
    return None


def out_of_reach(problem: Problem) -> InfeasibleError:
    given = np.isfinite(problem.floor)
    shape = np.where(given, problem.floor, 0) if (problem.floor > 0).any() else np.ones(len(given))
    first = shape[shape != 0][0]
    floor = _highest(replace(problem, before=-np.inf), "floor", shape / first)
    size = np.abs(problem.target).sum() or 1.0
    target = _highest(problem, "target", problem.target / size)
    parts = ["No path reaches the target stock within the constraints."]
    if best := target or floor:
        tight = {name: prices > 1e-9 for name, prices in best.prices.items()}
        parts.append(f"What binds: {in_words(problem, tight)}.")
    else:
        with contextlib.suppress(NoSolution):
            short = programme_of(problem, constraints(problem, Unknowns(problem))).shortfalls()
            parts.append(
                "Lowering the floor or the target alone does not help. These fall short: "
                f"{in_words(problem, short)}."
            )
    error = InfeasibleError()
    if floor:
        error.highest_floor = most = _just_within(floor.x[-1])
        by_year = " in its first year, and in proportion after" * bool(np.ptp(shape[shape != 0]))
        start = ", if the first year may fall to it" * bool(problem.never_falls and most < problem.before)
        what = "The highest feasible floor" if given.any() else "The most that can be consumed in every year"
        parts.append(f"{what} is {in_full(most)}{by_year}{start}.")
    if target:
        share = _just_within(target.x[-1] / size)
        error.highest_target = highest = pd.Series(problem.target * share, problem.assets)
        stocks = listing((f"{_named(x)} {figure(y)}" for x, y in highest.items()), 4)
        idle = problem.floor.max() <= 0 and not problem.never_falls
        parts.append(
            f"The highest feasible target is {100 * share:.4g}% of this one: {stocks}."
            + " That leaves nothing to spare for consumption." * bool(idle)
        )
    error.args = (" ".join([*parts, "Ask for less, or allow more years."]),)
    return error
