"""Pictures of multipliers, linkages and shocks."""

import re
from typing import Any

import numpy as np
import pandas as pd

from sam.analysis.account_multipliers import AccountMultipliers
from sam.analysis.impacts import AccountImpact, Impact, Prices
from sam.analysis.linkages import classified
from sam.analysis.sector_multipliers import SectorMultipliers, produced
from sam.errors import SamError
from sam.labels import show
from sam.reports.charts.bars_and_lines import bars, left_out
from sam.reports.charts.chart import Chart, Setting, amount, shortened
from sam.reports.charts.heatmaps import quadrants
from sam.wording import listing

_LONGEST_NAME = 28
_MOST_SAID = 4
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
    free = frame["multiplier"].drop(index=model.constrained, errors="ignore")
    if isinstance(model, SectorMultipliers):
        free = free[free.index.isin(produced(model))]
    low, high = free.min(), free.max()
    finding = (
        f"{cause} raises {effect} by {high:.2f}, wherever it falls."
        if high - low < 0.005
        else f"{cause} raises {effect} by between {low:.2f}, for {setting.at(free, low)}, and {high:.2f}, "
        f"for {setting.at(free, high)}."
        if len(free)
        else ""
    )
    if held := listing(map(setting.name, model.constrained), 4):
        finding = f"The supply of {held} is held fixed. {finding}".strip()
        caption += " Where supply is held fixed, the bar is for a unit more of supply."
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
    if len(model.constrained):
        basis += (
            " Constrained supply is held fixed."
            if noun == "account"
            else " They ignore the constraints on supply."
        )
        finding = ""
    caption = (
        f"Backward linkages pull on suppliers, and forward ones feed users. A key {noun} is strong both "
        f"ways. {basis}"
    )
    names = [setting.description(x) or show(x) for x in frame.index]
    labels = list(map(show, frame.index))
    if np.median([len(x) for x in names]) > _LONGEST_NAME or setting.names(frame.index) == shortened(labels):
        names = labels
    return Chart("Linkages", finding, quadrants(frame, names), caption, frame.iloc[:, :2])


def _cases(values: Any) -> pd.DataFrame:
    if np.ndim(values) > 2:
        raise SamError("These shocks have too many dimensions to draw. Give them as one list of cases.")
    frame = pd.DataFrame(values.to_pandas() if hasattr(values, "to_pandas") else values)
    return frame.set_axis(["change"], axis=1) if np.ndim(values) == 1 else frame


def impact(result: Impact | AccountImpact, setting: Setting) -> Chart:
    by_account = isinstance(result, AccountImpact)
    frame = _cases(result.output if isinstance(result, Impact) else result.totals)
    what = "the accounts' totals" if by_account else "output"
    shown, cut = setting.largest(frame)
    said = []
    for name, changes in list(frame.items())[:_MOST_SAID]:
        case = re.sub(r"^shock(, |$)", "", show(name)) if frame.shape[1] > 1 else ""
        most = changes.iloc[changes.abs().argmax()]
        # A sum over accounts would count the same money at each that it passes.
        extent = "" if by_account else f" by {amount(changes.sum(), '+')} in all, and"
        effect = f"changes {what}{extent} most in {setting.at(changes, most)}: {amount(most, '+')}"
        said.append(f"The shock{f' ({case})' * bool(case)} {effect if most else 'changes nothing'}.")
    finding = " ".join(said) + f" There are {frame.shape[1]} cases in all." * (frame.shape[1] > _MOST_SAID)
    drawing = bars(shown, setting.names(shown.index), setting.in_unit(f"Change in {what}"))
    caption = f"The shock itself is included.{cut}"
    return Chart("The effects of the shock", finding, drawing, caption, frame, left_out(frame.shape[1]))


def prices(result: Prices, setting: Setting) -> Chart:
    frame = (result.prices - 1).dropna().to_frame("rise")
    (shown, cut), rises = setting.largest(frame), frame["rise"]
    most = shown["rise"].iloc[0]
    finding = (
        f"Every price moves by {most:+z.2%}."
        if rises.max() - rises.min() < 1e-9
        else f"The largest move in a price is {most:+z.2%}, for {setting.at(rises, most)}."
    )
    drawing = bars(shown, setting.names(shown.index), "Change in price", text="{:+z.2%}".format, percent=True)
    return Chart(
        "Prices", finding, drawing, f"All costs are passed on.{cut}", result.prices.to_frame("index")
    )
