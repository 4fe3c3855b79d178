"""Refuse coefficients under which no output can meet a demand, and say which columns are to blame."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from sam.errors import ConvergenceError, NotProductiveError
from sam.labels import show
from sam.numerics.linear_system import System, Unsolved
from sam.numerics.out_of_core import gross_sums, is_lazy, negatives
from sam.numerics.spectrum import MARGIN, dominant, is_productive
from sam.wording import figure, listing


def require_productive(system: System, labels: pd.Index, remedy: str = "") -> None:
    """The radius is the mean of the column sums, weighted by the eigenvector; so those to blame stand out."""
    with solving():
        if is_productive(system):
            return
        radius, weights = dominant(system.A)
    sums = gross_sums(system.A, 0, negatives(system.A))
    guilty = np.flatnonzero((sums >= 1 - MARGIN) & (weights > 1e-9))
    guilty = guilty[np.argsort(-(weights * (sums - 1 + 1e-6))[guilty], kind="stable")]
    columns = (f"{show(labels[k])} ({figure(round(sums[k], 4))})" for k in guilty[:8].tolist())
    if not remedy:
        remedy = "Check those columns' inputs and outputs."
        if not is_lazy(system.A) and np.median(system.A.diagonal()) >= 1 and np.median(sums) < 5:
            remedy = "This looks like a Leontief inverse. Give the direct coefficients."
        elif np.median(sums) > 1.5:
            remedy = "These look like flows or percentages. Divide each column by its sector's output."
    raise NotProductiveError(
        f"The coefficients are not productive: their spectral radius is {figure(round(radius, 6))}, and must "
        "be under 1. These columns use up at least as much as they yield, with the sum of each in brackets: "
        f"{listing(columns, total=len(guilty))}. {remedy}"
    )


@contextmanager
def solving() -> Iterator[None]:
    try:
        yield
    except Unsolved:
        raise ConvergenceError(
            "The equations are singular, or too nearly so to be solved accurately. Look for coefficients "
            "of a wildly wrong size or sign."
        ) from None
