"""Pictures of steady growth, and of paths through time."""

from typing import Any

import numpy as np
import pandas as pd

from sam.errors import SamError
from sam.growth.cambridge.grow import BASE, CENTRAL, Growth, solution_of
from sam.growth.cambridge.model_state import ROUGH, is_estimated
from sam.growth.cambridge.variables import yearly
from sam.growth.transition.best_path import Transition
from sam.labels import show
from sam.reports.charts.bars_and_lines import MOST_SERIES, bars, left_out, lines
from sam.reports.charts.chart import Chart, Setting, amount
from sam.reports.formatting import heading
from sam.wording import listing, percent


def _rates(result: Growth, onward: bool) -> pd.Series:
    now, base = result.dataset["industry_output"].to_series(), result.base or result
    if onward:
        rates: pd.Series = result.dataset["next_industry_output"].to_series() / now.replace(0, np.nan) - 1
        return rates
    index = now / base.dataset["industry_output"].to_series().replace(0, np.nan)
    return pd.Series(yearly(index.to_numpy(), solution_of(result).years), now.index)


def against_central(values: pd.Series, what: str) -> str:
    """How far each later case lies from the first."""
    if len(values) < 2 or not (first := values.iloc[0]) > 0:
        return ""
    others = (f"{show(name)} {x / first - 1:+z.1%}" for name, x in values.iloc[1:].items())
    return f"{what} in each scenario, against the central case: {listing(others, 8)}."


def growth(result: Growth, setting: Setting) -> Chart:
    """Up to the target year; or on from it, if it is the base year."""
    onward, title = not solution_of(result).years, "Growth by industry"
    cases = {CENTRAL: result} | result.scenarios
    frame = pd.DataFrame({name: _rates(case, onward) for name, case in cases.items()})
    lost = frame.index[frame[CENTRAL].isna()]
    if (frame := frame.drop(index=lost)).empty:
        return Chart(title, "No industry has a rate of growth.")
    (shown, cut), own = setting.ends(frame), frame[CENTRAL]
    when = "In steady growth" if onward else "Up to the target year"
    finding = (
        f"{when}, every industry's output grows by {own.max():z.1%} a year."
        if own.max() - own.min() < 5e-4
        else f"{when}, output grows by between {own.min():z.1%} a year, in {setting.at(own, own.min())}, and "
        f"{own.max():z.1%}, in {setting.at(own, own.max())}."
    )
    drawing = bars(
        shown.iloc[:, :MOST_SERIES],
        setting.names(shown.index),
        "Growth of output a year",
        text="{:z.1%}".format,
        percent=True,
    )
    caption = f"At base-year prices.{cut}"
    caption += f" Left out, for want of a positive output: {len(lost)}." * bool(len(lost))
    return Chart(
        title, finding, drawing, caption, (100 * frame).add_suffix(", %"), left_out(len(cases), MOST_SERIES)
    )


def investment(result: Growth, setting: Setting) -> Chart:
    every: Any = result.comparison["industry_investment"].to_pandas().T
    # After the scenarios, so that each keeps its mark from the picture of growth.
    cases = [CENTRAL, *result.scenarios]
    cases[MOST_SERIES:MOST_SERIES] = [BASE] * (BASE in every)
    frame = every[cases]
    shown, cut = setting.largest(frame)
    before = f", against {amount(frame[BASE].sum())} in the base year's tables" if BASE in frame else ""
    when = "in the target year" if solution_of(result).years else "a year to grow steadily"
    finding = (
        f"The industries must invest {amount(frame[CENTRAL].sum())} {when}{before}. "
        f"The most, {amount(shown[CENTRAL].iloc[0])}, falls to {setting.name(shown.index[0])}."
    ) + f" {ROUGH}" * (rough := is_estimated(solution_of(result).model))
    drawing = bars(shown, setting.names(shown.index), setting.in_unit("Gross fixed investment"))
    caption = f"Extensions and replacements in the target year, at base-year prices.{cut}"
    return Chart(
        "Investment by industry" + ", from estimated capital: rough" * rough,
        finding,
        drawing,
        caption,
        frame,
        left_out(1 + len(result.scenarios), MOST_SERIES),
    )


def path(result: Transition, setting: Setting) -> Chart:
    found: Any = result.dataset
    invested = (
        found["total_investment"] if "total_investment" in found else found["investment"].sum("commodity")
    )
    frame = pd.DataFrame(
        {"consumption": found["total_consumption"].to_pandas(), "investment": invested.to_pandas()}
    )
    peak = frame["investment"].idxmax()
    finding = f"Investment is highest in {peak}, at {amount(frame['investment'].max())}."
    if "gdp" in found:
        frame.insert(0, "GDP", found["gdp"].to_pandas())
    drawing = lines(frame, setting.in_unit("A year"), from_zero=True)
    return Chart("The path", finding, drawing, "At base-year prices, up to the year before the target.")


def stocks(result: Transition, setting: Setting) -> Chart:
    found: Any = result.dataset
    title = "Capital on the way to its target"
    target, held = found["target"].to_pandas(), found["stock"].to_pandas()
    held.loc[held.index[-1] + 1] = found["closing_stock"].to_pandas().iloc[-1]
    if (target := target[target > 0].sort_values(ascending=False)).empty:
        return Chart(title, "No stock has a target.")
    shares = held[target.index] / target
    most = min(setting.room(), MOST_SERIES)
    start = held[target.index].iloc[0].sum() / target.sum()
    finding = f"At the start, the stock of capital is {percent(start)} of its target."
    cut = f"The largest {most} of {len(target)} assets are drawn." * (len(target) > most)
    drawing = lines(shares.iloc[:, :most], "Share of the target", percent=True)
    return Chart(title, finding, drawing, "Each stock at the start of the year.", undrawn=cut)


def series(name: str, runs: Any, setting: Setting) -> Chart:
    """A variable of a simulation: a line for each case, or for each of its elements."""
    values = runs[name]
    values = values.squeeze(
        [dim for dim in values.dims if dim != "year" and values.sizes[dim] == 1], drop=True
    )
    if others := [dim for dim in values.dims if dim != "year"][:-1]:
        raise SamError(
            f"Variable {name!r} has too many dimensions to draw. Choose one {others[0]} with .sel()."
        )
    frame = pd.DataFrame(values.transpose("year", ...).to_pandas())
    most, ranked = min(setting.room(), MOST_SERIES), "case" not in values.dims and frame.shape[1] > 1
    frame = frame.iloc[:, np.argsort(-frame.abs().mean().to_numpy(), kind="stable")] if ranked else frame
    cut = f"The {'largest' if ranked else 'first'} {most} of {frame.shape[1]} are drawn." * (
        frame.shape[1] > most
    )
    own, title = frame.iloc[:, 0].dropna(), heading(name)
    if own.empty:
        return Chart(title, f"{title} has no figures.")
    case = f" ({show(frame.columns[0])})" * (frame.shape[1] > 1)
    first, last = (f"{x:.3f}" if 0.5 < abs(x) < 2 else amount(x) for x in own.iloc[[0, -1]])
    finding = f"{title}{case} goes from {first} in {own.index[0]} to {last} in {own.index[-1]}."
    measure = setting.in_unit(title) if name in ("gdp", "trade_balance") else title
    return Chart(title, finding, lines(frame.iloc[:, :most], measure), undrawn=cut)
