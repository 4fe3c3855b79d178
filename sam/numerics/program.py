"""The one problem behind every balancing method."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from sam.numerics.arrays import Flags, Floats

TOLERANCE = 1e-10
_LEAST_SHARE = 1e-3


@dataclass(frozen=True)
class Program:
    """Stay close to the cells `x0` (n), subject to `G x = c` (m by n) and `lower <= x <= upper`.

    Closeness is `sum(((x - x0)^2 / 2) / variance)` or, if `entropy`, the cross-entropy with the same
    curvature at the prior: `sum(x0^2 (z ln z - z + 1) / variance)`, `z = x / x0`. A cell's variance is 0 if
    it is fixed, and infinite if it is unknown.

    A row's `sense` is 0 for `=`, 1 for `>=` and -1 for `<=`. A row with `noise` is soft: it may miss by `e`,
    at a cost of `(e^2 / 2) / noise`.
    """

    x0: Floats
    variance: Floats
    lower: Floats
    upper: Floats
    G: "scipy.sparse.csr_array"
    c: Floats
    sense: Floats
    noise: Floats
    entropy: bool

    @classmethod
    def scaling(cls, x0: Floats, G: "scipy.sparse.csr_array", c: Floats) -> "Program":
        """Plain cross-entropy under hard equalities. The solution is `x0 exp(sign(x0) G'm)`."""
        return cls(x0, np.abs(x0), *sign_limits(x0), G, c, np.zeros(len(c)), np.zeros(len(c)), entropy=True)

    @property
    def unknown(self) -> Flags:
        return np.isinf(self.variance)

    @property
    def movable(self) -> Flags:
        return (self.variance > 0) & ~self.unknown

    def holding(self, cells: Flags, values: Floats | float) -> "Program":
        """With these cells fixed at these values."""
        if not cells.any():
            return self
        x0, lower, upper = (np.where(cells, values, own) for own in (self.x0, self.lower, self.upper))
        return replace(self, x0=x0, variance=np.where(cells, 0.0, self.variance), lower=lower, upper=upper)

    def emptied(self, cells: Flags) -> "Program":
        return self.holding(cells, 0.0)

    def sizes(self, x: Floats) -> Floats:
        """The gross size of each row's terms."""
        gross: Floats = np.maximum(abs(self.G) @ np.abs(x), np.abs(self.c))
        return gross

    def misses(self, x: Floats) -> Floats:
        """How far each hard row is from holding, as a share of its gross size."""
        excess = self.G @ x - self.c
        off = np.where(self.sense == 0, np.abs(excess), np.maximum(-self.sense * excess, 0))
        return relative(np.where(self.noise > 0, 0.0, off), self.sizes(x))


def sign_limits(x0: Floats) -> tuple[Floats, Floats]:
    """The bounds that keep each cell's sign."""
    return np.where(x0 > 0, 0.0, -np.inf), np.where(x0 < 0, 0.0, np.inf)


def relative(misses: Floats, sizes: Floats) -> Floats:
    shares: Floats = np.abs(misses) / np.where(sizes > 0, sizes, 1.0)
    return shares


def above_dust(sizes: Floats) -> Floats:
    """The sizes that accounts' gaps are judged against: none under a thousandth of the largest.

    A small account's cells are often differences of large ones, and carry their errors in the last digits.
    """
    judged: Floats = np.maximum(sizes, _LEAST_SHARE * sizes.max(initial=0))
    return judged


def unit_columns(rows: Flags) -> "scipy.sparse.csr_array":
    """The columns of the identity matrix that belong to the chosen rows."""
    at = np.flatnonzero(rows)
    return scipy.sparse.csr_array((np.ones(len(at)), (at, np.arange(len(at)))), shape=(len(rows), len(at)))
