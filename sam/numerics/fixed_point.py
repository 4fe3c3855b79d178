"""Solve `x = f(x)` by going round, with relaxation or with Anderson's acceleration."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sam.numerics.arrays import Floats

_MEMORY = 8
_MANY = 1000


def anderson_step(history: list[tuple[Floats, Floats]]) -> Floats:
    """Anderson's method: the mixture of the last rounds' results whose mixed steps are smallest."""
    results, steps = (np.array(part) for part in zip(*history, strict=True))
    if len(history) == 1:
        return history[0][0]
    changes = np.diff(steps, axis=0)
    if changes.shape[1] < _MANY:
        mixture = np.linalg.lstsq(changes.T, steps[-1], rcond=1e-10)[0]
    else:
        # The normal equations are rougher, but a tenth of the work, and wake no threads of NumPy's.
        gram, right = np.einsum("ik,jk->ij", changes, changes), np.einsum("ik,k->i", changes, steps[-1])
        unit = 1 / np.sqrt(np.maximum(gram.diagonal(), 1e-300))
        mixture = unit * np.linalg.lstsq(gram * unit * unit[:, None], unit * right, rcond=1e-13)[0]
    point: Floats = results[-1] - np.einsum("i,ik->k", mixture, np.diff(results, axis=0))
    return point


@dataclass(frozen=True)
class Rounds:
    """The last point tried, and the `steps`, `f(x) - x`, of every round."""

    point: Floats
    steps: Floats
    converged: bool


def fixed_point(
    f: Callable[[Floats], Floats], x: Floats, *, relaxation: float | None, most: int, tolerance: float
) -> Rounds:
    """With `relaxation`, take that share of each step. Without, accelerate; after a setback, start afresh."""
    steps: list[Floats] = []
    history: list[tuple[Floats, Floats]] = []
    best, share = np.inf, 1.0
    for _ in range(most):
        step = f(x) - x
        steps.append(step)
        if (size := float(np.abs(step).max())) <= tolerance or not np.isfinite(size):
            break
        if relaxation is not None:
            x = x + relaxation * step
            continue
        if size > 2 * best:
            history, share = [], max(share / 2, 0.05)
        best = size if not history else min(best, size)
        history = [*history[-_MEMORY:], (x + share * step, step)]
        # A mixture of nearly equal steps can point far beyond where any of them leads.
        x = x + np.clip(anderson_step(history) - x, -10 * size, 10 * size)
    return Rounds(x, np.array(steps), bool(np.abs(steps[-1]).max() <= tolerance))
