"""How the cells of one table differ from those of another."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from sam.labels import show
from sam.numerics.arrays import Floats
from sam.reports.charts.chart import Chart, Setting, amount, shortened
from sam.reports.charts.heatmaps import heat_map
from sam.reports.formatting import moved
from sam.wording import percent

MOST_LINES = 40


def cell_names(rows: Iterable[Any], columns: Iterable[Any], setting: Setting) -> list[str]:
    sides = (shortened(setting.names(labels), 22) for labels in (rows, columns))
    return [f"{row} | {column}" for row, column in zip(*sides, strict=True)]


def changes(prior: pd.DataFrame, table: pd.DataFrame, setting: Setting, noun: str, since: str = "") -> Chart:
    """`noun` is what a cell is called, and `since` may say what the prior is."""
    before, after, title = prior.to_numpy(), table.to_numpy(), f"Where the {noun}s changed"
    if not (changed := moved(before, after)).any():
        return Chart(title, f"No {noun} changed{since}.")
    change = np.where(changed, after - np.nan_to_num(before), 0.0)
    rows, columns = (
        np.sort(np.argsort(-np.abs(change).sum(axis=axis), kind="stable")[: setting.room(MOST_LINES)])
        for axis in (1, 0)
    )
    part = np.ix_(rows, columns)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.where(np.isnan(before[part]), np.inf, change[part] / np.abs(before[part]))
    caption = "Blue is a rise and orange a fall, in percent. White cells are zero."
    caption += " A cross marks one that was zero or unknown." * bool(np.isinf(shares).any())
    if shares.size < before.size:
        caption += (
            f" These are the {len(rows)} rows and {len(columns)} columns that changed most. They hold "
            f"{percent(np.abs(change[part]).sum() / (np.abs(change).sum() or 1))} of all the change."
        )
    elif max(shares.shape) > MOST_LINES:
        caption += " This is the whole table, with room for only some of its labels."
    names = setting.names(prior.index[rows]), [show(x) for x in prior.columns[columns]]
    drawing = heat_map(shares, *names, f"Change in each {noun}{since}")
    return Chart(title, _largest(prior, after, setting, since), drawing, caption)


def _largest(prior: pd.DataFrame, after: Floats, setting: Setting, since: str) -> str:
    before = prior.to_numpy()
    sizes = np.nan_to_num(np.abs(after - before)) * moved(before, after)
    if not sizes.any():
        return "Only the unknown cells changed."
    i, j = divmod(int(sizes.argmax()), sizes.shape[1])
    share = f" ({100 * (after[i, j] - before[i, j]) / abs(before[i, j]):+,.3g}%)" if before[i, j] else ""
    return (
        f"The largest change{since} is in row {setting.name(prior.index[i])}, column "
        f"{setting.name(prior.columns[j])}: {amount(after[i, j] - before[i, j], '+')}{share}, from "
        f"{amount(before[i, j])}."
    )
