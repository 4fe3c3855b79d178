"""One plan: the least squares of the weighted deviations, over the years that are still open."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy

from sam.dynamics.policy.loss import Loss, PolicyAxes, require_figures
from sam.dynamics.policy.model_adapters import Adapter, LinearAdapter
from sam.errors import ConvergenceError, SamError
from sam.labels import show
from sam.numerics.arrays import Floats, ratio
from sam.numerics.parallel import parallel_map
from sam.wording import listing, percent

# A perturbed run should move the targets by about this share: well above a solver's noise, yet nearly linear.
_RESPONSE = 1e-6
# The share of the loss that one more step may still promise to remove.
_TOLERANCE = 1e-8
_MOST_STEPS = 100


@dataclass(frozen=True)
class OpenLoopPolicy:
    """`outcomes` is draw by year by target."""

    instruments: Floats
    outcomes: Floats
    iterations: int
    residual: float


def _outcomes(trials: list[Floats], adapter: Adapter) -> Floats:
    return np.array(list(adapter.outcomes(trials)))


class OpenLoopProblem:
    """`x` holds the instruments to the end of the plan. Those of its `first` year and after are open."""

    def __init__(
        self,
        adapters: list[Adapter],
        axes: PolicyAxes,
        loss: Loss,
        x: Floats,
        first: int,
        executor: Executor | None,
    ) -> None:
        self.adapters, self.axes, self.loss, self.executor = adapters, axes, loss, executor
        n, self.linear = len(x), all(isinstance(adapter, LinearAdapter) for adapter in adapters)
        self.x, counted = np.clip(x, loss.low[:n], loss.high[:n]), np.arange(n)[:, None] >= first
        self.free, self.aimed = counted & (loss.low < loss.high)[:n], counted & (loss.on_targets[:n] > 0)
        self.low, self.high = loss.low[:n][self.free], loss.high[:n][self.free]
        self.weights = loss.on_targets[:n][self.aimed] / np.sqrt(len(adapters))
        # The instruments' own terms are `P x - p`.
        m, eye = x.shape[1], np.eye(x.size)
        weights = np.append(loss.on_instruments[:n] * counted, loss.on_changes[:n] * counted)
        P = weights[:, None] * np.vstack([eye, eye - np.eye(x.size, k=-m)])
        p = weights * np.concatenate([loss.instruments[:n].ravel(), loss.previous, np.zeros(x.size - m)])
        self.P, self.p, self.steps = P[weights > 0], p[weights > 0], np.zeros(0)
        self._slopes: tuple[bytes, Floats] | None = None

    def _full(self, free: Floats) -> Floats:
        x = self.x.copy()
        x[self.free] = free
        return x

    def _run(self, trials: list[Floats]) -> Floats:
        """Trial by draw by year by target. The executor takes the draws, or else the trials."""
        full, executor = [self._full(x) for x in trials], None if self.linear else self.executor
        if len(self.adapters) == 1 and executor is not None:
            return np.array(
                parallel_map(partial(_outcomes, adapter=self.adapters[0]), [[x] for x in full], executor)
            )
        return np.array(parallel_map(partial(_outcomes, full), self.adapters, executor)).swapaxes(0, 1)

    def _misses(self, free: Floats, outcomes: Floats) -> Floats:
        missed = (outcomes - self.loss.targets[: len(self.x)])[:, self.aimed] * self.weights
        return np.append(missed, self.P @ self._full(free).ravel() - self.p)

    def _tried(self, free: Floats) -> Floats:
        """A trial that the model can't bear has no loss, so that a shorter step follows."""
        try:
            return self._misses(free, self._run([free])[0])
        except SamError:
            return np.full(len(self.adapters) * len(self.weights) + len(self.p), np.inf)

    def _jacobian(self, free: Floats) -> Floats:
        if self._slopes is None or not (self.linear or self._slopes[0] == free.tobytes()):
            R = self._multipliers(free) * np.tile(self.weights, len(self.adapters))[:, None]
            self._slopes = free.tobytes(), np.vstack([R, self.P[:, self.free.ravel()]])
        return self._slopes[1]

    def _multipliers(self, free: Floats) -> Floats:
        """Holbrook's perturbed runs. The first time, each step is sized by the response that it brings."""
        if self.linear:
            at = np.ix_(np.flatnonzero(self.aimed), np.flatnonzero(self.free))
            return np.vstack(
                [adapter.R[at] for adapter in self.adapters if isinstance(adapter, LinearAdapter)]
            )
        sized, room = len(self.steps) > 0, np.maximum(self.high - free, free - self.low)
        self.steps = self.steps if sized else np.minimum(_RESPONSE * np.maximum(np.abs(free), 1), room)
        R, again = np.zeros((len(self.adapters) * len(self.weights), len(free))), np.arange(len(free))
        for attempt in range(4):
            steps = np.minimum(self.steps, room)
            steps = np.where(free + steps <= self.high, steps, -steps)
            here, *moved = self._run([free, *(free + steps * (np.arange(len(free)) == k) for k in again)])
            changes = (np.array(moved) - here)[:, :, self.aimed]
            R[:, again] = changes.reshape(len(again), -1).T / steps[again]
            sizes = np.abs(np.where(self.aimed, here, 0)) + np.abs(self.loss.targets[: len(self.x)])
            sizes = np.broadcast_to(sizes.max(axis=(0, 1)), self.aimed.shape)[self.aimed]
            response = ratio(np.abs(changes), sizes).max(axis=(1, 2), initial=0.0) / _RESPONSE
            off = np.where(response == 0, attempt == 0, (response < 0.02) | (response > 50))
            if sized or attempt == 3 or not off.any():
                break
            again = again[off]
            self.steps[again] /= np.clip(response[off], 1e-4, 1e4)
        if not np.isfinite(R).all():
            raise ConvergenceError(
                "The model gives no number for a small move in the instruments. Give them bounds."
            )
        return R

    def _step(self, free: Floats, misses: Floats) -> tuple[Floats, float]:
        """The best point if the model were linear, and the loss that it would save."""
        J = self._jacobian(free)
        scale = (np.linalg.norm(misses) or 1.0) / np.where(J.any(axis=0), np.linalg.norm(J, axis=0), 1.0)
        size = np.linalg.norm(misses) or 1.0
        bounds = ((self.low - free) / scale, (self.high - free) / scale)
        found = scipy.optimize.lsq_linear(J * scale / size, -misses / size, bounds, method="bvls", tol=1e-14)
        new = np.where(
            found.active_mask == 0,
            free + found.x * scale,
            np.where(found.active_mask < 0, self.low, self.high),
        )
        left = misses + J @ (new - free)
        return np.clip(new, self.low, self.high), float(misses @ misses - left @ left)

    def _require_one_best(self, free: Floats) -> None:
        J = self._jacobian(free)
        J = ratio(J, np.linalg.norm(J, axis=0))
        J = ratio(J, np.linalg.norm(J, axis=1, keepdims=True))
        _, sizes, directions = np.linalg.svd(
            np.vstack([J, np.zeros((max(len(free) - len(J), 0), len(free)))]), full_matrices=False
        )
        loose = np.abs(directions[sizes <= (1e-11 if self.linear else 1e-6)]).max(axis=0, initial=0.0) > 0.01
        if loose.any():
            names = (
                f"{show(self.axes.instruments[k])} in {self.axes.years[t]}"
                for t, k in np.argwhere(self.free)[loose]
            )
            raise SamError(
                f"Many policies are equally good, since the targets don't settle {listing(names, 6)}. Give "
                "the instruments weights, or weights on their changes."
            )

    def solve(self) -> OpenLoopPolicy:
        free = self.x[self.free]
        outcomes = self._run([free])[0]
        wrong = self.aimed & ~np.isfinite(outcomes).all(axis=0)
        require_figures(
            wrong,
            self.axes,
            self.axes.targets,
            "The model gives no figure for",
            "It needs one in every year that has a target.",
        )
        if not len(free):
            return OpenLoopPolicy(self.x, outcomes, 0, 0.0)
        misses = self._misses(free, outcomes)
        self._require_one_best(free)
        # A loss this small is the rounding of the targets themselves.
        noise = float(np.sum((1e-10 * outcomes[:, self.aimed] * self.weights) ** 2) + 1e-16 * misses @ misses)
        free, iterations = (self._step(free, misses)[0], 1) if self.linear else self._descend(free, misses)
        misses = self._tried(free)
        nearer, saving = self._step(free, misses)
        residual = max(saving - noise, 0.0) / (float(misses @ misses) or 1.0)
        if not residual <= _TOLERANCE:
            raise ConvergenceError(
                f"The search stopped after {iterations} steps, where the multipliers still promise "
                f"{percent(residual)} less loss. The model may have a kink or a limit there, or be solved "
                "too roughly. Give the instruments bounds, or more weight."
            )
        # This last step lands on the bounds, which the search only nears.
        after = self._tried(nearer)
        free = nearer if after @ after <= misses @ misses * (1 + _TOLERANCE) + noise else free
        return OpenLoopPolicy(self._full(free), self._run([free])[0], iterations, residual)

    def _descend(self, start: Floats, misses: Floats) -> tuple[Floats, int]:
        """Gauss-Newton, in units in which the first region of trust allows a full step."""
        if not (size := float(np.linalg.norm(misses))):
            return start, 0
        scale = size / np.linalg.norm(self._jacobian(start), axis=0)

        def at(u: Floats) -> Floats:
            return np.asarray(np.clip(start + (u - 1) * scale, self.low, self.high))

        found = scipy.optimize.least_squares(
            lambda u: self._tried(at(u)) / size,
            np.ones(len(start)),
            lambda u: self._jacobian(at(u)) * scale / size,
            (1 + (self.low - start) / scale, 1 + (self.high - start) / scale),
            ftol=1e-11,
            xtol=1e-10,
            gtol=1e-12,
            max_nfev=_MOST_STEPS,
        )
        return at(found.x), int(found.njev)
