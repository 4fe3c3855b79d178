"""What least squares says about its own precision, and about the data.

With `H = G V G'`, the posterior covariance is `V - V G' H^+ G V`. Only its diagonal is formed, from `H^+`,
which has one row a constraint. Bounds and inequalities are left out of account.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, sparse

from sam.numerics.arrays import Floats
from sam.numerics.elimination import reduce
from sam.numerics.normal_equations import gram, pivoted_cholesky, unit_scale
from sam.numerics.program import Program

_BATCH, _COLUMNS = 4_000_000, 500


@dataclass(frozen=True)
class Posterior:
    """`std` holds each cell's standard error.

    A score is the distance from a figure to what all the other figures imply for it, in standard errors of
    that distance. It is NaN if they imply nothing, or if an exact figure has an exact twin.

    These are not `accurate` if the variances are too far apart for double precision.
    """

    std: Floats
    chi_square: float
    degrees: int
    cell_scores: Floats
    row_scores: Floats
    accurate: bool


def posterior(program: Program) -> Posterior:
    equations, unknown = program.sense == 0, program.unknown
    unlimited = np.full(len(unknown), np.inf)
    rows = {name: getattr(program, name)[equations] for name in ("G", "c", "sense", "noise")}
    reduced = reduce(replace(program, lower=-unlimited, upper=unlimited, **rows))
    G, V = reduced.G, reduced.variance
    inverse, degrees, null, accurate = _pseudo_inverse(G, V)
    discrepancy = reduced.c - G @ reduced.y0
    multipliers = inverse @ discrepancy

    def scores(directions: sparse.csr_array) -> tuple[Floats, Floats]:
        leverage = _quadratic_forms(directions, inverse)
        testable = np.abs(directions @ null) <= 1e-7 * (abs(directions) @ np.abs(null))
        testable &= leverage > 0
        spread = np.sqrt(np.where(testable, leverage, np.nan))
        return leverage, directions @ multipliers / spread

    leverage, own_scores = scores(G.T.tocsr())
    variance = V - V * (V * leverage)
    # Where nearly all the variance is explained, the subtraction above leaves only rounding error.
    delicate = np.flatnonzero(variance < 1e-4 * V)
    picks = sparse.eye_array(len(V), format="csr")[delicate]
    variance[delicate] = _variances(picks, G, V, inverse)

    known = int((~unknown).sum())
    std, cell_scores = np.empty(len(unknown)), np.full(len(unknown), np.nan)
    std[~unknown], std[unknown] = np.sqrt(variance[:known]), np.sqrt(_variances(reduced.B, G, V, inverse))
    cell_scores[~unknown] = own_scores[:known]
    row_scores = np.full(len(equations), np.nan)
    row_scores[equations] = -scores(reduced.mix.T.tocsr())[1]
    return Posterior(
        std, max(float(discrepancy @ multipliers), 0.0), degrees, cell_scores, row_scores, accurate
    )


def _pseudo_inverse(G: sparse.csr_array, V: Floats) -> tuple[Floats, int, Floats, bool]:
    """A generalised inverse of `G V G'`, its rank, a random null vector, and whether its digits held."""
    # The rank depends only on which cells may move. Variances of very different sizes would blur it.
    squares, moves = G.power(2), (V > 0).astype(float)
    scale = unit_scale(squares @ moves)
    factor, order, rank = pivoted_cholesky(gram(G, moves, scale), 1e-11)
    null = np.random.default_rng(0).uniform(1, 2, len(order))
    null[order[:rank]] = -linalg.solve_triangular(
        factor[:rank, :rank], factor[:rank, rank:] @ null[order[rank:]]
    )
    null = np.where(np.abs(null) > 1e-9, null, 0.0) * np.where(scale > 0, scale, 1.0)

    scale = unit_scale(squares @ V)
    factor, order, found = pivoted_cholesky(gram(G, V, scale), 1e-16)
    kept = order[: min(rank, found)]
    inverse = np.zeros((len(order), len(order)))
    factor = np.asfortranarray(factor[: len(kept), : len(kept)])
    # In parts, between which progress can be shown and Ctrl-C heard.
    for start in range(0, len(kept), _COLUMNS):
        part = kept[start : start + _COLUMNS]
        units = np.eye(len(kept), len(part), -start)
        inverse[np.ix_(kept, part)] = linalg.cho_solve((factor, False), units, check_finite=False)
    inverse *= scale
    inverse *= scale[:, None]
    return inverse, rank, null, bool(found >= rank and (factor.diagonal()[:rank] ** 2 > 1e-13).all())


def _quadratic_forms(rows: sparse.csr_array, matrix: Floats) -> Floats:
    """`a' matrix a` for each row `a`. A cell is in few constraints, so only those entries are looked up."""
    lengths, forms = np.diff(rows.indptr), np.zeros(rows.shape[0])
    for length in np.unique(lengths[lengths > 0]).tolist():
        alike = np.flatnonzero(lengths == length)
        for batch in np.array_split(alike, min(len(alike), 1 + len(alike) * length**2 // _BATCH)):
            at = rows.indptr[batch, None] + np.arange(length)
            where, entries = rows.indices[at], rows.data[at]
            block = matrix[where[:, :, None], where[:, None, :]]
            forms[batch] = np.einsum("ki,kij,kj->k", entries, block, entries)
    return forms


def _variances(sums: sparse.csr_array, G: sparse.csr_array, V: Floats, inverse: Floats) -> Floats:
    """The posterior variance of each weighted sum of cells, as a sum of squares, in which nothing cancels."""
    variances, size = np.zeros(sums.shape[0]), 1 + _BATCH // (len(V) + 1)
    for start in range(0, len(variances), size):
        weights = sums[start : start + size].toarray().T
        gain = inverse @ (G @ (V[:, None] * weights))
        # One round of refinement makes up for the digits that the inverse lost.
        gain += inverse @ (G @ (V[:, None] * (weights - G.T @ gain)))
        left = weights - G.T @ gain
        left[np.abs(left) < 1e-12 * np.abs(weights).max(axis=0, initial=0.0)] = 0.0
        variances[start : start + size] = V @ left**2
    return variances
