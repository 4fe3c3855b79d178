"""Take the unknown cells out of a program, by solving its equations for them."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sam.numerics.arrays import Flags, Floats
from sam.numerics.program import Program, unit_columns

_NOTHING = 1e-11


class Undetermined(Exception):
    """The equations leave the unknowns marked in `cells` free. It would take `lacking` more to fix them."""

    def __init__(self, cells: Flags, lacking: int) -> None:
        super().__init__()
        self.cells, self.lacking = cells, lacking


@dataclass(frozen=True)
class Reduced:
    """Hard constraints `G y = c`, with their `sense`, on the known cells followed by the soft rows' misses.

    Their prior is `y0`. The unknown cells are `offset - B y`. `mix` takes the original rows to these; rows
    for the unknown cells' bounds follow them. `floor` is the gross size of what went into a mixed row.
    """

    y0: Floats
    variance: Floats
    G: sparse.csr_array
    c: Floats
    sense: Floats
    floor: Floats
    mix: sparse.csr_array
    B: sparse.csr_array
    offset: Floats

    def unknowns(self, y: Floats) -> Floats:
        values = self.offset - self.B @ y
        return np.where(np.abs(values) > 1e-14 * (abs(self.B) @ np.abs(y)), values, 0.0)


def reduce(program: Program) -> Reduced:
    unknown, soft, rows = program.unknown, program.noise > 0, len(program.c)
    known = program.G[:, ~unknown] if unknown.any() else program.G
    G = sparse.hstack([known, -unit_columns(soft)], format="csr") if soft.any() else known
    y0 = np.append(program.x0[~unknown], np.zeros(soft.sum()))
    variance = np.append(program.variance[~unknown], program.noise[soft])
    if not unknown.any():
        same, none = sparse.eye_array(rows, format="csr"), sparse.csr_array((0, len(y0)))
        return Reduced(y0, variance, G, program.c, program.sense, np.zeros(rows), same, none, np.zeros(0))

    sizes = program.sizes(program.x0)
    mix, solver, kept = _eliminate(program.G[:, unknown], program.sense == 0, sizes)
    B, offset = _product(solver, G), solver @ program.c
    blocks = [(_product(mix, G), mix @ program.c, program.sense[kept], abs(mix) @ sizes - sizes[kept])]
    for limits, sense in ((program.lower[unknown], 1.0), (program.upper[unknown], -1.0)):
        at = np.flatnonzero(np.isfinite(limits))
        blocks.append((-B[at], limits[at] - offset[at], np.full(len(at), sense), abs(solver)[at] @ sizes))
    matrices, *vectors = zip(*blocks, strict=True)
    c, senses, floor = map(np.concatenate, vectors)
    return Reduced(y0, variance, sparse.vstack(matrices, format="csr"), c, senses, floor, mix, B, offset)


def _eliminate(
    columns: sparse.csr_array, equations: Flags, sizes: Floats
) -> tuple[sparse.csr_array, sparse.csr_array, Flags]:
    """Gauss-Jordan on the rows that hold an unknown.

    Returns the combinations of rows that are free of unknowns, those that give one unknown each, and which
    rows were not used up as pivots.
    """
    touched = np.flatnonzero(abs(columns).sum(axis=1))
    width = columns.shape[1]
    work = np.hstack([columns[touched].toarray(), np.eye(len(touched))])
    unused, pivots = equations[touched], np.full(width, -1)
    for k in range(width):
        entries = np.abs(work[:, k]) * unused
        if not entries.any():
            continue
        # The smallest account gives the unknown with the least rounding error.
        fit = np.flatnonzero(entries >= entries.max() / 10)
        pivots[k] = pivot = fit[np.argmin(sizes[touched[fit]])]
        unused[pivot] = False
        work[pivot] /= work[pivot, k]
        others = np.setdiff1d(np.flatnonzero(work[:, k]), [pivot])
        taken = np.outer(work[others, k], work[pivot])
        left = work[others] - taken
        work[others] = np.where(np.abs(left) > _NOTHING * np.abs(taken), left, 0.0)
    free = pivots < 0
    if free.any():
        loose = free.copy()
        loose[~free] = work[pivots[~free], :width][:, free].any(axis=1)
        raise Undetermined(loose, int(free.sum()))
    inside = np.isin(np.arange(len(sizes)), touched)
    spread = unit_columns(inside)
    whole = spread @ sparse.csr_array(work[:, width:]) @ spread.T + sparse.diags_array(1.0 - inside)
    kept = ~np.isin(np.arange(len(sizes)), touched[pivots])
    return whole.tocsr()[kept], whole.tocsr()[touched[pivots]], kept


def _product(left: sparse.csr_array, right: sparse.csr_array) -> sparse.csr_array:
    """`left @ right`, without the rounding errors that are left where terms cancel."""
    product = left @ right
    real = abs(product) > _NOTHING * (abs(left) @ abs(right))
    cleaned = sparse.csr_array(product.multiply(real))
    cleaned.eliminate_zeros()
    return cleaned
