"""Cells that must vanish: when to go ahead, and what to say."""

from collections.abc import Callable

import numpy as np

from sam.errors import InfeasibleError
from sam.numerics.arrays import Flags, Floats
from sam.wording import count, figure, listing, percent

NEGLIGIBLE = 1e-4


def largest(chosen: Flags, sizes: Floats, describe: Callable[[int], str]) -> str:
    """The largest few of the chosen cells, and how many more there are."""
    order = np.flatnonzero(chosen)[np.argsort(-np.abs(sizes[chosen]), kind="stable")]
    return listing(map(describe, order[:6].tolist()), total=len(order), joiner="; ")


def describe_zeroing(
    x0: Floats, lost: Flags, name: Callable[[int], str], *, table: str, remedy: str, allowed: bool
) -> str:
    """The warning for cells that no such `table` can keep. Raises if they matter and that is not allowed."""
    size = float(np.abs(x0[lost]).sum())
    share = size / float(np.abs(x0).sum())
    summary = (
        f"{count(int(lost.sum()), 'cell')} that no {table} can keep, {figure(size)} in all or "
        f"{percent(share)} of the table: {largest(lost, x0, lambda k: f'{name(k)} {figure(x0[k])}')}."
    )
    if allowed or share < NEGLIGIBLE:
        return f"Set to zero {summary}"
    raise InfeasibleError(
        f"Found {summary}\n{remedy}, or set these cells to zero and go ahead with --allow-zeroing "
        "(in Python, allow_zeroing=True)."
    )
