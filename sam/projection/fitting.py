"""Bring coefficients to known cells, bounds and totals, and say if the result makes no economic sense."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from sam.balancing.ras import ras
from sam.balancing.ras_program import Margins
from sam.errors import ConvergenceError, InfeasibleError
from sam.labels import show
from sam.numerics.arrays import Floats
from sam.numerics.feasibility import solve
from sam.numerics.linear_system import System
from sam.numerics.program import TOLERANCE
from sam.numerics.spectrum import dominant, is_productive
from sam.projection.expert_figures import YearAssumptions
from sam.wording import figure, listing

_LEAP = 0.35


def fit(A: Floats, assumed: YearAssumptions, labels: tuple[pd.Index, pd.Index]) -> Floats:
    """The coefficients nearest to `A`, by cross-entropy on their flows, that meet all that is assumed."""
    known, g = assumed.known, assumed.output
    lower, upper = np.nan_to_num(assumed.lower, nan=-np.inf), np.nan_to_num(assumed.upper, nan=np.inf)
    plain: Floats = np.where(np.isnan(known), np.clip(A, lower, upper), known)
    if not assumed.has_totals:
        return plain
    pins = pd.DataFrame(known * g, *labels)
    flows = ras(
        pd.DataFrame(np.where(np.sign(plain) == np.sign(A), A, plain) * g, *labels),
        assumed.row_totals,
        assumed.column_totals,
        fixed=pins,
    ).table
    # A sector with no output keeps the coefficients that it would have.
    fitted = np.where(g > 0, flows.to_numpy() / np.where(g > 0, g, 1), plain)
    fitted = np.where(np.isnan(known), fitted, known)
    return (
        fitted
        if ((lower <= fitted) & (fitted <= upper)).all()
        else _bounded(A, plain, assumed, (lower, upper), labels)
    )


def _bounded(
    A: Floats,
    plain: Floats,
    assumed: YearAssumptions,
    bounds: tuple[Floats, Floats],
    labels: tuple[pd.Index, pd.Index],
) -> Floats:
    g, pinned = assumed.output, ~np.isnan(assumed.known)
    # A cell that a bound takes to zero, or across it, starts from there, since scaling keeps signs.
    prior = np.where(pinned | (np.sign(plain) != np.sign(A)), plain, A)
    cells = np.nonzero(prior * g)
    margins = Margins(
        labels, cells[0], cells[1], (prior * g)[cells], assumed.row_totals, assumed.column_totals
    )
    program, (lower, upper) = margins.program(), (bound[cells] * g[cells[1]] for bound in bounds)
    program = replace(program, lower=np.maximum(program.lower, lower), upper=np.minimum(program.upper, upper))
    program = program.holding(pinned[cells], program.x0)
    outcome = solve(program)
    if outcome.conflict:
        lines = margins.named(margins.by_line(outcome.conflict.weights) != 0)
        raise InfeasibleError(
            f"The bounds leave no way to meet the totals of {lines}. The shortfall is "
            f"{figure(outcome.conflict.shortfall)} in flows. Widen the bounds there, or change the totals."
        )
    if not outcome.solution.converged or program.misses(outcome.solution.x).max() > TOLERANCE:
        raise ConvergenceError("The totals could not be met within the bounds. Look for one of a wrong size.")
    fitted = plain.copy()
    fitted[cells] = outcome.solution.x / g[cells[1]]
    within: Floats = np.where(pinned, plain, np.clip(fitted, *bounds))
    return within


def faults(A: Floats, D: Floats | None, columns: pd.Index, unscaled: Floats | None) -> Iterator[str]:
    """`unscaled` are the coefficients before totals were met. A leap from them points at a wrong unit."""
    sums = A.sum(axis=0)
    if unscaled is not None:
        before = unscaled.sum(axis=0)
        leaps = (
            A.any(axis=0)
            & (sums <= 1)
            & ((np.abs(sums - before) > _LEAP) | (np.abs(sums) < np.abs(before) / 10))
        )
        moves = (
            f"{show(columns[k])} ({figure(round(before[k], 4))} to {figure(round(sums[k], 4))})"
            for k in np.flatnonzero(leaps).tolist()
        )
        if leaps.any():
            yield f"the totals move column sums a long way in {listing(moves, 5)}, as a wrong unit would"
    if (over := sums > 1 + 1e-9).any():
        worst = np.flatnonzero(over)[np.argsort(-sums[over], kind="stable")].tolist()
        found = (f"{show(columns[k])} ({figure(round(sums[k], 4))})" for k in worst)
        yield f"value added is negative in {listing(found)}, whose coefficients add up to more than 1"
    if D is not None and not is_productive(System(D @ A)):
        radius = figure(round(dominant(D @ A)[0], 4))
        yield f"the coefficients are not productive: their spectral radius is {radius}"
