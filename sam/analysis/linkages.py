"""How much each sector matters to the others: linkages and hypothetical extraction."""

import numpy as np
import pandas as pd

from sam.errors import SamError
from sam.numerics.arrays import Floats
from sam.numerics.linear_system import System


def linkages(system: System, x: Floats, sectors: pd.Index) -> pd.DataFrame:
    """Column sums of the Leontief inverse, and row sums of Ghosh's, which are `L x / x`."""
    active = x != 0
    if not active.any():
        raise SamError("Every output is zero. Give the base year's outputs.")
    backward = np.where(active, system.solve(np.ones((len(x), 1)), transposed=True)[:, 0], np.nan)
    forward = system.solve(x[:, None])[:, 0] / np.where(active, x, np.nan)
    return classified(backward, forward, sectors)


def classified(backward: Floats, forward: Floats, sectors: pd.Index) -> pd.DataFrame:
    """Linkages, which are NaN for a sector with no output; each over its mean; and each sector's kind."""
    pull, push = backward / np.nanmean(backward), forward / np.nanmean(forward)
    buys, sells = pull > 1 + 1e-12, push > 1 + 1e-12
    kind = np.select(
        [np.isnan(backward), buys & sells, buys, sells], ["no output", "key", "backward", "forward"], "weak"
    )
    columns = {"backward": backward, "forward": forward, "backward_index": pull, "forward_index": push}
    return pd.DataFrame({**columns, "kind": kind}, index=sectors)


def extraction(L: Floats, x: Floats, weights: Floats, sectors: pd.Index) -> pd.DataFrame:
    """Taking out a sector changes `A` by one column or row, so each loss follows from the one inverse."""
    own, effects = L.diagonal(), weights @ L
    losses = {
        "total": effects * x / own,
        "backward": (effects - weights) * x / own,
        "forward": np.where(x == 0, 0.0, L @ (weights * x) - weights * x) / own,
    }
    return pd.DataFrame({**losses, "share": losses["total"] / (weights @ x or np.nan)}, index=sectors)
