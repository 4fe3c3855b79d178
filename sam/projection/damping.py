"""Choose the damping by trying each on the history itself."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sam.numerics.arrays import Floats
from sam.projection.error_measures import weighted_error
from sam.projection.history import History
from sam.projection.trend import extrapolate, start_of
from sam.wording import count, percent

# With two tables nothing can be tried. On US tables this much costs under 1%, and 0.25 about 3%.
CAUTIOUS = 0.1
_DAMPINGS = np.arange(21) / 20
_MOST_TRIALS = 12
# A smaller gain on no change is within what chance gives when many dampings are tried.
_LEAST_GAIN = 0.02
# With few back-tests, chance gives more: this much in one.
_LUCKY_GAIN = 0.15


@dataclass(frozen=True)
class DampingChoice:
    """`errors` is the mean weighted error at each damping tried, or None."""

    damping: float
    reason: str
    errors: pd.Series | None = None


def trials(history: History, ahead: float, first: int) -> list[tuple[int, int]]:
    """Past origins from the `first` on, each with the later table that is nearest to so many years ahead."""
    years = np.array(history.years)
    pairs = [
        (k, k + 1 + int(np.argmin(np.abs(years[k + 1 :] - years[k] - ahead))))
        for k in range(first, len(years) - 1)
    ]
    reach = min(ahead, max((years[m] - years[k] for k, m in pairs), default=0))
    return [(k, m) for k, m in pairs if years[m] - years[k] >= reach / 2][-_MOST_TRIALS:]


def attempt(history: History, origin: int, target: int, damping: float, span: float | None) -> Floats:
    """A past projection, from the tables up to its origin alone."""
    known, year = history.part(0, origin + 1), history.years[target]
    return extrapolate(known, year, damping, start_of(known, year, span)) if origin else known.tables[0].A


def choose_damping(history: History, year: float, span: float | None) -> DampingChoice:
    """The smallest damping whose mean error is within one standard error of the best."""
    pairs = trials(history, year - history.years[-1], 1)
    if not pairs:
        return DampingChoice(CAUTIOUS, "a cautious value, since two tables leave nothing to test it on")
    errors = np.array(
        [
            [weighted_error(attempt(history, k, m, d, span), history.tables[m]) for d in _DAMPINGS]
            for k, m in pairs
        ]
    )
    means = errors.mean(axis=0)
    excess = errors - errors[:, [int(means.argmin())]]
    noise = excess.std(axis=0, ddof=1) / np.sqrt(len(pairs)) if len(pairs) > 1 else 0.0
    chosen = int(np.argmax(excess.mean(axis=0) <= noise))
    curve, tests = pd.Series(means, pd.Index(_DAMPINGS, name="damping")), count(len(pairs), "back-test")
    if means[chosen] >= (1 - max(_LEAST_GAIN, _LUCKY_GAIN / len(pairs))) * means[0]:
        return DampingChoice(0.0, f"since no trend clearly beat no change in {tests}", curve)
    gain = percent(1 - means[chosen] / means[0])
    return DampingChoice(
        float(_DAMPINGS[chosen]), f"which cut the error of no change by {gain} in {tests}", curve
    )
