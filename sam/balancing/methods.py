"""The balancing methods, which differ only in what it costs to move each cell."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from sam.balancing.active_cells import ActiveCells
from sam.balancing.constraints import ConstraintMatrix
from sam.errors import InfeasibleError, SamError
from sam.numerics.arrays import Floats
from sam.numerics.network import membership
from sam.numerics.program import TOLERANCE, Program, sign_limits
from sam.wording import count, figure, percent

METHODS = {
    "entropy": "minimum cross-entropy",
    "coefficients": "minimum cross-entropy on column coefficients",
    "least-squares": "least squares",
}
# A cell's standard error, as a share of the cell, where one is needed and none is stated.
USUAL_ERROR = 0.1
# A column whose cells cancel to less than this share of their size has no meaningful coefficients.
_CANCELS = 0.1


def formulate(
    cells: ActiveCells, constraints: ConstraintMatrix, method: str, keep_signs: bool
) -> tuple[Program, list[str]]:
    """The program, and what had to be assumed. For "coefficients" it is the first of two; see `reweigh`."""
    entropy, x0 = method != "least-squares", cells.x0
    G, c, sense, noise = constraints.rows()
    variance, notes = variances(cells, entropy=entropy, soft=bool(noise.any()))
    # An empty cell that may move counts as positive.
    least, most = sign_limits(np.where(x0 == 0, ~cells.unknown, x0) * (entropy or keep_signs))
    least, most = np.where(variance == 0, x0, least), np.where(variance == 0, x0, most)
    _require_room(cells, least, most)
    lower, upper = np.maximum(cells.lower, least), np.minimum(cells.upper, most)
    return Program(x0, variance, lower, upper, G, c, sense, noise, entropy), notes


def variances(cells: ActiveCells, *, entropy: bool, soft: bool) -> tuple[Floats, list[str]]:
    """How freely each cell may move, and what had to be assumed. `soft`: some constraint may give way."""
    x0, notes = cells.x0, []
    stated = np.isfinite(cells.std) & (cells.std > 0)
    if entropy and (idle := stated & (x0 == 0)).any():
        notes.append(
            f"Entropy keeps zeros, so the standard errors of {count(int(idle.sum()), 'empty cell')} were "
            "not used."
        )
        stated &= ~idle
    sizes = np.concatenate([np.abs(x0[x0 != 0]), cells.std[stated]])
    if len(wild := sizes[(sizes < 1e-100) | (sizes > 1e100)]):
        raise SamError(
            f"A cell or a standard error is {wild[0]:g}, too extreme to compute with. Use 0 or mark it "
            "unknown."
        )
    unstated = np.isnan(cells.std) & (x0 != 0)
    if entropy and not stated.any():
        variance = _calibrated(np.abs(x0) * unstated, x0)
        if soft and unstated.any():
            typical = np.sum(x0[unstated] ** 2) / np.abs(x0[unstated]).sum()
            notes.append(
                f"No cell has a standard error. To weigh them against the soft constraints, a cell of "
                f"{figure(float(f'{typical:.3g}'))} was given one of {percent(USUAL_ERROR)}, and other cells "
                "one in proportion to the square root of their size."
            )
    else:
        variance = np.where(stated, cells.std, USUAL_ERROR * x0) ** 2
        if unstated.any():
            notes.append(
                f"A standard error of {percent(USUAL_ERROR)} was assumed for the "
                f"{count(int(unstated.sum()), 'cell')} with none stated."
            )
    variance[cells.fixed | ((x0 == 0) & entropy)] = 0.0
    variance[cells.unknown] = np.inf
    return variance, notes


def _calibrated(shape: Floats, x0: Floats) -> Floats:
    """Variances in proportion to `shape`, whose sum is what the usual error would give.

    Their level matters only against soft constraints. Setting it so keeps the result free of the unit.
    """
    level = USUAL_ERROR**2 * np.sum(x0[shape > 0] ** 2) / (shape.sum() or 1.0)
    variance: Floats = level * shape
    return variance


def _require_room(cells: ActiveCells, least: Floats, most: Floats) -> None:
    for sign, crossed in ((1, cells.lower > most), (-1, cells.upper < least)):
        for k in np.flatnonzero(crossed)[:1]:
            kept = f"{figure(cells.x0[k])} and keeps its sign" if cells.x0[k] else "empty"
            raise InfeasibleError(
                f"{cells.name(k)} is {kept}, so it can't be {cells.limit(k, sign)}. Enter another estimate "
                "in the table, or change the bound."
            )


def reweigh(cells: ActiveCells, constraints: ConstraintMatrix, first: Program, x: Floats) -> Program:
    """Cross-entropy on column coefficients, to the totals of `x`, which solves the first program.

    Column j's prior is scaled to its total `y[j]`, and its terms are weighted by `1 / y[j]`.
    """
    by_column, x0 = membership(cells.columns, constraints.accounts), cells.x0
    before, after = by_column @ x0, by_column @ x
    gross, complete = by_column @ np.abs(x0), by_column @ cells.unknown == 0
    stands = np.abs(after) > TOLERANCE * (by_column @ np.abs(x))
    scalable = stands & complete & (before * np.sign(after) > _CANCELS * gross)
    growth = np.divide(after, before, out=np.ones(len(after)), where=scalable)
    prior = np.where(first.movable, x0 * growth[cells.columns], x0)
    sizes = np.where(scalable, np.abs(after), np.maximum(gross, np.abs(after)))
    shape = np.abs(prior) * sizes[cells.columns] * first.movable
    # A stated error makes a cell that much firmer or looser than one with the usual error.
    stated = first.movable & ~np.isnan(cells.std)
    looseness = np.divide(cells.std, USUAL_ERROR * x0, out=np.ones(len(x0)), where=stated) ** 2
    free = np.isnan(constraints.hard_totals())
    return replace(
        first,
        x0=prior,
        variance=np.where(first.movable, _calibrated(shape, prior) * looseness, first.variance),
        G=sparse.vstack([first.G, by_column[free]], format="csr"),
        c=np.append(first.c, after[free]),
        sense=np.append(first.sense, np.zeros(free.sum())),
        noise=np.append(first.noise, np.zeros(free.sum())),
    )
