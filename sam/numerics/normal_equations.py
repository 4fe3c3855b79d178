"""The linear system of a Newton step."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, cg

from sam.numerics.arrays import Floats, Ints

_FACTORISE_UP_TO = 500
_FACTORISE_AT_MOST = 12_000
# Redundant constraints make the system singular. A ridge picks one of the equivalent steps.
_RIDGES = (1e-14, 1e-12, 1e-10, 1e-7)


def unit_scale(diagonal: Floats) -> Floats:
    """The scaling that gives a symmetric matrix a unit diagonal; 0 for an empty row."""
    scale: Floats = np.divide(1.0, np.sqrt(diagonal), out=np.zeros_like(diagonal), where=diagonal > 1e-290)
    return scale


def gram(G: sparse.csr_array, weights: Floats, scale: Floats) -> Floats:
    """`G W G'`, scaled on both sides."""
    matrix: Floats = (G @ sparse.diags_array(weights) @ G.T).toarray()
    matrix *= scale
    matrix *= scale[:, None]
    return matrix


def pivoted_cholesky(matrix: Floats, tolerance: float) -> tuple[Floats, Ints, int]:
    """The upper factor, the order of its rows, and the rank. The matrix may be written over."""
    if not matrix.any():
        return matrix, np.arange(len(matrix)), 0
    factor, order, rank, _ = linalg.lapack.dpstrf(matrix, tol=tolerance, overwrite_a=True)
    return factor, order - 1, rank


def solve_normal(
    G: sparse.csr_array, weights: Floats, damping: Floats, right: Floats, diagonal: Floats
) -> Floats:
    """Solve `(G W G' + damping^) d = right`, given the `diagonal` of `G W G'`.

    The system is scaled to a unit diagonal, so that small accounts count too.
    """
    scale = unit_scale(diagonal + damping)
    right, order = scale * right, len(right)
    if order > _FACTORISE_UP_TO:
        extra = damping * scale**2 + _RIDGES[1]

        def product(v: Floats) -> Floats:
            result: Floats = scale * (G @ (weights * (G.T @ (scale * v)))) + extra * v
            return result

        operator = LinearOperator((order, order), matvec=product, dtype=float)
        can_factorise = order <= _FACTORISE_AT_MOST
        with np.errstate(all="ignore"):
            solved, failed = cg(operator, right, rtol=1e-8, atol=0.0, maxiter=100 if can_factorise else 2000)
        if not failed or not can_factorise:
            return np.asarray(scale * solved)
    hessian = gram(G, weights, scale)
    for ridge in _RIDGES:
        np.fill_diagonal(hessian, 1 + ridge)
        try:
            return np.asarray(scale * linalg.cho_solve(linalg.cho_factor(hessian), right))
        except linalg.LinAlgError:
            continue
    return np.asarray(scale * right)
