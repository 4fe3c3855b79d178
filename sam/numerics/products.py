"""Repeated products of a large table with positive vectors that are settling down.

Their cost is that of reading the table, which single precision halves. While the vectors move by much, that
is accurate enough. Later it is applied only to their small distance from a vector whose product is exact.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from sam.numerics.arrays import Floats
from sam.numerics.out_of_core import along_memory, times

Product = Callable[[Floats], Floats]
_SMALLEST = 10**6
_ROUGH_ENOUGH = 1e-4
# A product is out by up to a millionth of the distance from its base. Once the moves are small, the base is
# kept so near that this is a tenth of the solvers' tolerance.
_SETTLED, _NEAR, _FAR = 1e-6, 1e-5, 1e-2


def both_ways(P: Any, room: Floats | None = None) -> tuple[Product, Product]:
    """`P @ x` and `P' @ x`, for a table with no negative cell. `room` is an array like it, to work in."""
    if not isinstance(P, np.ndarray) or P.size < _SMALLEST:
        return partial(times, P), partial(times, P.T)
    with np.errstate(all="ignore"):
        cells, turned = along_memory(P)
        spare = np.empty(P.size, np.float32) if room is None else room.ravel("K").view(np.float32)[: P.size]
        np.copyto(single := spare.reshape(cells.shape), cells, casting="same_kind")
    single = single.T if turned else single
    return _Mixed(P, single), _Mixed(P.T, single.T)


class _Mixed:
    def __init__(self, P: Floats, single: Any) -> None:
        self._P, self._single, self._last = P, single, np.full(P.shape[1], np.inf)
        self._base: tuple[Floats, Floats] | None = None

    def __call__(self, x: Floats) -> Floats:
        move, self._last = np.abs(self._last / x - 1).max(), x
        found = None
        if move > _ROUGH_ENOUGH:
            found = times(self._single, x.astype(np.float32)).astype(float)
        elif self._base and np.abs(self._base[0] / x - 1).max() < (_NEAR if move < _SETTLED else _FAR):
            found = self._base[1] + times(self._single, (x - self._base[0]).astype(np.float32))
        if found is None or not (_in_range(x) and _in_range(found[found != 0])):
            self._base = x, times(self._P, x)
            return self._base[1]
        return found


def _in_range(values: Floats) -> bool:
    """Whether single precision holds these with room to spare."""
    return bool(values.min(initial=1.0) > 1e-15 and values.max(initial=1.0) < 1e20)
