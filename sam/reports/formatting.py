"""Figures and our own names, as tables show them."""

import numpy as np

from sam.numerics.arrays import Flags, Floats
from sam.wording import figure

_NOISE = 1e-9


def moved(before: Floats, after: Floats) -> Flags:
    """By more than a solver's last digits, or from unknown."""
    return ~(np.abs(after - before) <= _NOISE * np.abs(before))


def decimals_for(values: Floats) -> int:
    """None for whole numbers; otherwise two, or enough to give a typical value three digits."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if (sizes == np.round(sizes)).all():
        return 0
    return int(np.clip(2 - np.floor(np.log10(np.median(sizes))), 2, 12))


def fixed(value: float, decimals: int) -> str:
    """For a column of figures. What would show as zero, and is not, keeps its own digits."""
    return f"{value:z,.{decimals}f}" if value == 0 or abs(value) >= 10.0**-decimals / 2 else figure(value)


def heading(key: object) -> str:
    """A result's own name for a column, as people read it."""
    return (
        str(key)
        .replace("_", " ")
        .capitalize()
        .replace(" type ii", ", type II")
        .replace("Theil u", "Theil's U")
        .replace("Gdp", "GDP")
        .replace(" gdp", " GDP")
    )
