"""Least squares for the linear expenditure system."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from sam.numerics.arrays import Floats

_SWEEPS = 20
# The starts, as shares of the first year's quantities that are taken to be committed.
_STARTS = (0.0, 0.5, 0.9)


@dataclass(frozen=True)
class Expenditure:
    """Spending `w` and prices `p` by year and category. `Z` has a column of ones, and for trends one of time.

    The parameters are `b` and `c`, each with a row for each column of `Z`.
    """

    w: Floats
    p: Floats
    Z: Floats

    def _split(self, theta: Floats) -> tuple[Floats, Floats]:
        b, c = theta.reshape(2, self.Z.shape[1], -1)
        return b, c

    def _left(self, c: Floats) -> Floats:
        left: Floats = (self.w - self.p * (self.Z @ c)).sum(axis=1)
        return left

    def residuals(self, theta: Floats) -> Floats:
        b, c = self._split(theta)
        return (self.p * (self.Z @ c) + (self.Z @ b) * self._left(c)[:, None] - self.w).ravel()

    def jacobian(self, theta: Floats) -> Floats:
        (b, c), unit = self._split(theta), np.eye(self.w.shape[1])
        by_b = self._left(c)[:, None, None] * unit
        by_c = (unit - (self.Z @ b)[:, :, None]) * self.p[:, None, :]
        slopes: Floats = np.einsum("ptij,tk->tipkj", np.array([by_b, by_c]), self.Z)
        return slopes.reshape(self.w.size, -1)

    def _shares(self, c: Floats) -> Floats:
        """The best `b` for this `c`. They add up to 1 of themselves."""
        return np.asarray(
            np.linalg.lstsq(self.Z * self._left(c)[:, None], self.w - self.p * (self.Z @ c))[0], float
        )

    def _alternate(self, c: Floats) -> Floats:
        """Stone's two regressions in turn. They soon slow to a crawl, so they only give a start."""
        for _ in range(_SWEEPS):
            theta = np.append(self._shares(c), c)
            c = c - np.linalg.lstsq(self.jacobian(theta)[:, c.size :], self.residuals(theta))[0].reshape(
                c.shape
            )
        return np.append(self._shares(c), c)

    def fit(self) -> tuple[Floats, Floats, int, bool]:
        """`b`, `c`, the steps taken, and whether they converged.

        There are local minima, so there are several starts.
        """
        first = np.zeros((self.Z.shape[1], self.w.shape[1]))
        first[0] = (self.w / self.p).min(axis=0)
        fits = (
            optimize.least_squares(
                self.residuals,
                self._alternate(share * first),
                self.jacobian,
                method="lm",
                x_scale="jac",
                xtol=1e-14,
                ftol=1e-14,
                gtol=1e-14,
                max_nfev=2000,
            )
            for share in _STARTS
        )
        best = min(fits, key=lambda result: result.cost)
        c = self._split(best.x)[1]
        return self._shares(c), c, int(best.nfev), bool(best.status > 0)

    def errors(self, b: Floats, c: Floats) -> Floats | None:
        """Standard errors, for residuals that are correlated across categories but not years.

        None if undetermined.
        """
        theta, (years, n) = np.append(b, c), self.w.shape
        J, e = self.jacobian(theta), self.residuals(theta).reshape(years, n)
        sizes = np.linalg.norm(J, axis=0)
        singular = np.linalg.svd(J / np.where(sizes > 0, sizes, 1), compute_uv=False)
        if singular[-1] < 1e-9 * singular[0]:
            return None
        influence = (np.linalg.pinv(J / sizes) / sizes[:, None]).reshape(len(theta), years, n)
        spread = e.T @ e / (years - (len(theta) - len(b)) / (n - 1))
        errors: Floats = np.sqrt(np.maximum(((influence @ spread) * influence).sum(axis=(1, 2)), 0))
        return errors.reshape(2, *b.shape)
