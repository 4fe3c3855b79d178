"""The strongest elementary paths between two accounts (Defourny and Thorbecke, 1984)."""

import heapq
from typing import NamedTuple

import numpy as np

from sam.numerics.arrays import Floats

_MOST_BRANCHES = 50_000


class StructuralPath(NamedTuple):
    """`direct` is the product of the coefficients on the way; `multiplier`, what circuits add to it."""

    nodes: tuple[int, ...]
    direct: float
    multiplier: float


def strongest(A: Floats, M: Floats, origin: int, end: int, most: int) -> tuple[list[StructuralPath], bool]:
    """The paths of greatest total influence, and whether the search ran its course. `M` is `(I - A)^-1`.

    A path's multiplier is the determinant of `M` over its nodes. The influence of all paths that begin in a
    given way is known in the same manner, so the search always extends the beginning that carries most.
    """
    found: list[StructuralPath] = []
    queue: list[tuple[float, tuple[int, ...], float]] = [(-abs(M[end, origin]), (origin,), 1.0)]
    for _ in range(_MOST_BRANCHES):
        if not queue or len(found) == most:
            return found, True
        _, nodes, direct = heapq.heappop(queue)
        on = list(nodes)
        inner = M[np.ix_(on, on)]
        multiplier = float(np.linalg.det(inner))
        if nodes[-1] == end:
            found.append(StructuralPath(nodes, direct, multiplier))
            continue
        # The influence of each account on the end, once the accounts passed are taken out of the system.
        onward = M[end] - np.linalg.lstsq(inner.T, M[end, on])[0] @ M[on]
        step = A[:, nodes[-1]].copy()
        step[on] = 0
        step[np.abs(onward) <= 1e-13 * np.abs(M[end]).max()] = 0
        for k in np.flatnonzero(step).tolist():
            carried = abs(direct * step[k] * multiplier * onward[k])
            heapq.heappush(queue, (-carried, (*nodes, k), direct * step[k]))
    return found, False
