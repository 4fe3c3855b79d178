"""Error bands from how far past projections missed."""

import warnings

import numpy as np

from sam.errors import SamWarning
from sam.numerics.arrays import Floats
from sam.projection.damping import attempt, trials
from sam.projection.history import History

_MOST_CLASSES = 10
_LEAST_IN_CLASS = 100


def band(
    history: History, A: Floats, ahead: float, damping: float, span: float | None, level: float
) -> tuple[Floats, Floats]:
    """Quantiles of true over projected cells, by class of size, since small coefficients are less stable.

    Where a back-test looks less far ahead, its ratios are widened as a random walk's would be.
    """
    sizes, ratios = [], []
    for k, m in trials(history, ahead, 0):
        past = attempt(history, k, m, damping, span)
        widening = np.sqrt(ahead / (history.years[m] - history.years[k]))
        sizes.append(np.abs(past[past != 0]))
        ratios.append(np.maximum(history.tables[m].A[past != 0] / past[past != 0], 0) ** widening)
    size, ratio = np.concatenate(sizes), np.concatenate(ratios)
    if len(size) * (1 - level) < 4:
        message = (
            f"Only {len(size)} past errors stand behind these bands, too few to trust them. Give more years."
        )
        warnings.warn(message, SamWarning, stacklevel=4)
    if not len(size):
        return A.copy(), A.copy()
    classes = int(np.clip(len(size) // _LEAST_IN_CLASS, 1, _MOST_CLASSES))
    edges = np.unique(np.quantile(size, np.arange(1, classes) / classes, method="lower"))
    edges = edges[edges < size.max()]
    own, tail = np.searchsorted(edges, size), (1 - level) / 2
    limits = np.array([np.quantile(ratio[own == k], [tail, 1 - tail]) for k in range(len(edges) + 1)])
    low, high = (A * limits[np.searchsorted(edges, np.abs(A)), end] for end in (0, 1))
    return np.minimum.reduce([low, high, A]), np.maximum.reduce([low, high, A])
