"""Pictures of multipliers, linkages and shocks."""

from typing import Any

import numpy as np
import pandas as pd

from sam.analysis.account_multipliers import AccountMultipliers
from sam.analysis.importance import classified
from sam.analysis.outcomes import AccountImpact, Impact, Prices
from sam.analysis.sector_multipliers import SectorMultipliers
from sam.labels import show
from sam.reports.charts.chart import Chart, Setting, amount
from sam.reports.charts.planes import quadrants
from sam.reports.charts.strokes import bars, left_out
from sam.wording import listing

_LONGEST_NAME = 28
Model = AccountMultipliers | SectorMultipliers


def effects(model: Model, setting: Setting) -> Chart:
    if isinstance(model, AccountMultipliers):
        values, title = model.matrix.sum(), "Multipliers by account"
        cause, effect = "A unit injected", "the endogenous accounts' totals"
        caption = "Money counts at each account that it passes, so these are not effects on GDP."
    else:
        values, title = model.effects["output"], f"Output multipliers, type {'II' if model.induced else 'I'}"
        cause, effect = (
            "A unit of final demand",
            "output" + ", with what households then spend," * model.induced,
        )
        caption = "Beyond the line at 1 are the indirect effects."
    frame = values.dropna().to_frame("multiplier")
    shown, cut = setting.ends(frame)
    finding = (
        f"{cause} raises {effect} by between {values.min():.2f}, for {setting.name(values.idxmin())}, and "
        f"{values.max():.2f}, for {setting.name(values.idxmax())}."
    )
    drawing = bars(shown, setting.names(shown.index), "Total effect per unit", text="{:.2f}".format, origin=1)
    return Chart(title, finding, drawing, caption + cut, frame)


def linkages(model: Model, setting: Setting) -> Chart:
    if isinstance(model, AccountMultipliers):
        matrix, noun = model.matrix, "account"
        found = classified(matrix.sum().to_numpy(), matrix.sum(axis=1).to_numpy(), matrix.index)
        basis = "They are the column and row sums of the multipliers."
    else:
        found, noun = model.linkages(), "sector"
        basis = "They come from Leontief's inverse and from Ghosh's."
    frame = found[["backward_index", "forward_index", "kind"]].dropna()
    keys = frame.loc[frame["kind"] == "key"].iloc[:, :2].sum(axis=1).sort_values(ascending=False).index
    finding = (
        f"Above average both as buyers and as suppliers: {listing(map(setting.name, keys), 4, joiner='; ')}."
        if len(keys)
        else f"No {noun} is above average both as a buyer and as a supplier."
    )
    caption = (
        f"Backward linkages pull on suppliers, and forward ones feed users. A key {noun} is strong both "
        f"ways. {basis}"
    )
    names = [setting.description(x) or show(x) for x in frame.index]
    if np.median([len(x) for x in names]) > _LONGEST_NAME:
        names = list(map(show, frame.index))
    return Chart("Linkages", finding, quadrants(frame, names), caption, frame.iloc[:, :2])


def _cases(values: Any) -> pd.DataFrame:
    frame = pd.DataFrame(values.to_pandas() if hasattr(values, "to_pandas") else values)
    return frame.set_axis(["change"], axis=1) if np.ndim(values) == 1 else frame


def impact(result: Impact | AccountImpact, setting: Setting) -> Chart:
    by_account = isinstance(result, AccountImpact)
    frame = _cases(result.output if isinstance(result, Impact) else result.totals)
    what = "the accounts' totals" if by_account else "output"
    shown, cut = setting.largest(frame)
    first = shown.iloc[:, 0]
    shock = f"The shock {show(frame.columns[0])!r}" if frame.shape[1] > 1 else "The shock"
    # A sum over accounts would count the same money at each that it passes.
    extent = "" if by_account else f" by {amount(frame.iloc[:, 0].sum(), '+')} in all, and"
    where = f"{setting.name(first.index[0])}: {amount(first.iloc[0], '+')}"
    finding = f"{shock} changes {what}{extent} most in {where}."
    drawing = bars(shown, setting.names(shown.index), setting.in_unit(f"Change in {what}"))
    caption = f"The shock itself is included.{cut}{left_out(frame.shape[1])}"
    return Chart("The effects of the shock", finding, drawing, caption, frame)


def prices(result: Prices, setting: Setting) -> Chart:
    frame = (result.prices - 1).dropna().to_frame("rise")
    shown, cut = setting.largest(frame)
    finding = (
        f"The price that moves most is that of {setting.name(shown.index[0])}: {shown['rise'].iloc[0]:+z.2%}."
    )
    drawing = bars(shown, setting.names(shown.index), "Change in price", text="{:+z.2%}".format, percent=True)
    return Chart(
        "Prices", finding, drawing, f"All costs are passed on.{cut}", result.prices.to_frame("index")
    )
