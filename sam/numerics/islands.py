"""The connected parts of a table of flags. SciPy finds them too, but takes a quarter of a second to load."""

import numpy as np

from sam.numerics.arrays import Flags, Ints


def islands(filled: Flags) -> Ints:
    """The top, left, bottom and right of each part, in reading order. Cells join at their corners too."""
    width = filled.shape[1] + 2
    # Runs of filled cells along the rows, which are laid end to end with blanks between.
    edges = np.flatnonzero(np.diff(np.pad(filled, ((0, 0), (1, 1))).ravel()))
    starts, stops = edges[::2], edges[1::2]
    # Each run touches some consecutive runs of the row above.
    first, beyond = np.searchsorted(stops, starts - width), np.searchsorted(starts, stops - width, "right")
    touched, roots = beyond - first, np.arange(len(starts))
    lower = np.repeat(roots, touched)
    upper = np.arange(len(lower)) + np.repeat(first - (np.cumsum(touched) - touched), touched)
    while (apart := roots[lower] != roots[upper]).any():
        lower, upper = roots[lower[apart]], roots[upper[apart]]
        np.minimum.at(roots, np.maximum(lower, upper), np.minimum(lower, upper))
        while (roots != (further := roots[roots])).any():
            roots = further
    rows, left = np.divmod(starts, width)
    bounds = np.array([rows, left, rows, left + stops - starts - 1])
    for bound, outermost in zip(bounds[1:], (np.minimum, np.maximum, np.maximum), strict=True):
        outermost.at(bound, roots, bound.copy())
    return np.asarray(bounds.T[roots == np.arange(len(roots))])
