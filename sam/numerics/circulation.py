"""Balance a square table by sweeps over its factors, with some of its totals given, or all, or none.

The least cross-entropy is at `x[i,j] = r[i] x0[i,j] s[j]`, where `r[i] s[i] = 1` if account i's total is
free. A negative cell counts as a payment the other way, so it is divided by its factors.
"""

from typing import Any

import numpy as np

from sam.numerics.arrays import Flags, Floats
from sam.numerics.out_of_core import along_memory, places, times
from sam.numerics.products import both_ways
from sam.numerics.program import TOLERANCE, relative
from sam.numerics.scaling import Factors, Sweep, line_factor, sweep

# Newton's method finishes what the sweeps have brought so near, if it can in so many steps.
_NEAR, _MOST_STEPS = 0.01, 8


def circulate(P: Floats, N: Any, u: Floats, v: Floats, free: Flags) -> Factors:
    """`P` holds the positive cells, and `N` the sizes of the negative ones, or is None.

    Rows are to come to `u` and columns to `v`; for a `free` account, only the difference is to. Such an
    account must pay itself nothing.
    """
    across, down = both_ways(P)
    none, turned = np.zeros(len(P)), None if N is None else N.T
    own, own_negative = P.diagonal(), none if N is None else N.diagonal()

    def one(logs: Floats) -> Sweep:
        s = np.exp(logs)
        row, row_negative = across(s), none if N is None else times(N, 1 / s)
        r = np.where(free, 1 / s, line_factor(row, row_negative, u))
        column, column_negative = down(r), none if N is None else times(turned, 1 / r)
        # What adds to each account's outlays less its receipts, and what takes away from that.
        out, back = column * s + row_negative / r, row * r + column_negative / s
        sizes = out + back - 2 * (own * r * s + own_negative / (r * s))
        misses = relative(out - back - (v - u), np.maximum(sizes, 1e-3 * (out + back)))
        swept = np.log(
            np.where(free, s * line_factor(out, back, v - u), line_factor(column, column_negative, v))
        )
        sound = np.isfinite(swept).all() and np.isfinite(np.log(r)).all()
        return Sweep(r, s, swept, float(misses.max()) if sound else np.inf)

    swept = sweep(one, len(P), len(P))
    return swept if swept.converged else _by_newton(P, N, u, v, free, swept)


def _by_newton(P: Floats, N: Any, u: Floats, v: Floats, free: Flags, swept: Factors) -> Factors:
    """Sweeps crawl along chains of accounts, and between parts that are barely linked."""
    from sam.numerics.laplacian import Laplacian, Network

    Z, r, s = P if N is None else P - N.toarray(), swept.rows, swept.columns
    rows, columns = places(Z != 0)
    network, nodes = Network.of_accounts(rows, columns, free)
    x0, supply, best = Z[rows, columns], np.append(np.where(free, u - v, u), -v[~free]), np.inf
    with np.errstate(all="ignore"):
        for step in range(_MOST_STEPS):
            both = r[rows] * s[columns]
            x = np.where(x0 > 0, x0 * both, x0 / both)
            net, sizes = network.flows(x)
            if (worst := relative(supply - net, sizes).max()) <= TOLERANCE / 2:
                return Factors(r, s, swept.sweeps + step, converged=True)
            if not worst < min(_NEAR, 100 * best):
                break
            best, m = min(best, worst), Laplacian(network, np.abs(x)).solve(supply - net, sizes)[0]
            m /= max(1.0, np.abs(m[network.tails] - m[network.heads]).max())
            r, s = r * np.exp(m[: len(r)]), s / np.exp(m[nodes])
    return swept


def on_circuits(Z: Floats, N: Any) -> bool:
    """Whether every payment can find its way back, as it must in a balanced table that keeps its signs."""
    cells, turned = along_memory(Z)
    arcs = cells > 0
    if N is not None:
        rows, columns = N.nonzero()
        arcs[(rows, columns) if turned else (columns, rows)] = True
    np.fill_diagonal(arcs, val=False)
    left = np.asarray(arcs.any(axis=0) | arcs.any(axis=1))
    while left.any():
        start = int(left.argmax())
        reached = _reached(arcs, start, left)
        if not np.array_equal(reached, _reached(arcs.T, start, left)):
            return False
        left &= ~reached
    return True


def _reached(arcs: Flags, start: int, among: Flags) -> Flags:
    reached: Flags = np.arange(len(arcs)) == start
    latest = reached
    while latest.any() and (among & ~reached).any():
        latest = arcs[latest].any(axis=0) & ~reached
        reached = reached | latest
    return reached
