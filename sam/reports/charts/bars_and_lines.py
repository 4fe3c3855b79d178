"""Bars, intervals and lines. No meaning rests on a colour alone, and those used are Okabe and Ito's."""

import math
from collections.abc import Callable, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sam.labels import show
from sam.reports.charts.chart import Drawing, amounts, literal, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE, RED, SKY, GREY, INK = "#0072B2", "#D55E00", "#9CCBEA", "#B8B8B8", "#222222"
COLOURS = (INK, RED, "#009E73", "#CC79A7", "#E69F00", BLUE, "#666666")
MARKERS = "oD^sXvP"
MOST_SERIES = len(COLOURS)
SIZE = 9
_DASHES = ("-", "--", "-.", ":")
_LINE = 0.235


def frame_axes(ax: "Axes", along: str, measure: str, *, percent: bool = False) -> None:
    """Light rules, and figures with thousands marks, along the axis "x" or "y"."""
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    axis = ax.xaxis if along == "x" else ax.yaxis
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(labelsize=SIZE, length=0)
    ax.set_axisbelow(True)
    axis.grid(color="#E6E6E6", linewidth=0.8)
    axis.set_label_text(literal(measure), fontsize=SIZE)
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x * 100:z,.8g}%" if percent else f"{x:z,.10g}"))


def add_legend(ax: "Axes", marks: Sequence[Any], names: Sequence[object]) -> None:
    """Above the axes and flush with their right edge, so that a wide one runs on over the labels."""
    texts = shortened(map(show, names), 30)
    across = len(texts) if sum(7 + len(x) for x in texts) <= 95 else 95 // (7 + max(map(len, texts)))
    columns = math.ceil(len(texts) / math.ceil(len(texts) / across))
    ax.legend(
        marks,
        list(map(literal, texts)),
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=columns,
        frameon=False,
        fontsize=SIZE,
        borderaxespad=0.2,
        columnspacing=1.2,
        handletextpad=0.4,
    )


def _rows(ax: "Axes", names: Sequence[str], texts: Sequence[str], origin: float | None) -> None:
    """Names down the left, and any figures down the right."""
    ax.set_yticks(range(len(names)), list(map(literal, names)))
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.spines["left"].set_visible(False)
    if origin is not None:
        ax.axvline(origin, color=INK, linewidth=0.8)
    for k, text in enumerate(texts):
        ax.annotate(
            text,
            (1, k),
            (8 + 5.8 * max(map(len, texts)), 0),
            ha="right",
            xycoords=ax.get_yaxis_transform(),
            textcoords="offset points",
            va="center",
            fontsize=SIZE,
        )


def _height(lines: int, series: int) -> float:
    return 0.7 + _LINE * max(lines, 2) + 0.25 * ((series + 1) // 3)


def bars(
    frame: pd.DataFrame,
    names: Sequence[str],
    measure: str,
    *,
    text: Callable[[float], str] | None = None,
    sign: str = "",
    percent: bool = False,
    faint: Any = False,
    origin: float = 0.0,
) -> Drawing:
    """The first column as bars, with its figures beside them, and any others as marks."""
    values = frame.to_numpy(dtype=float)[:, : MOST_SERIES + 1]

    def draw(ax: "Axes") -> None:
        first, y = values[:, 0], np.arange(len(values))
        colours = SKY if values.shape[1] > 1 else np.where(faint, GREY, np.where(first < 0, RED, BLUE))
        marks: list[Any] = [ax.barh(y, first, 0.7, color=colours)]
        for other, colour, marker in zip(values.T[1:], COLOURS, MARKERS, strict=False):
            marks += ax.plot(other, y, marker, color=colour, markersize=5, fillstyle="none", clip_on=False)
        if len(marks) > 1:
            add_legend(ax, marks, list(frame.columns[: len(marks)]))
        frame_axes(ax, "x", measure, percent=percent)
        _rows(
            ax,
            names,
            ["" if np.isnan(x) else text(x) for x in first] if text else amounts(first, sign),
            origin,
        )

    return Drawing(draw, _height(*values.shape))


def left_out(series: int, most: int = MOST_SERIES + 1) -> str:
    return f"Only the first {most} of {series} cases are drawn." * (series > most)


def intervals(
    frame: pd.DataFrame, names: Sequence[str], measure: str, texts: Sequence[str], keys: Sequence[str]
) -> Drawing:
    """The columns are a start, an end, and the lower and upper limits of the end. `keys` names the three."""
    start, end, lower, upper = frame.to_numpy(dtype=float).T

    def draw(ax: "Axes") -> None:
        y, ranged = np.arange(len(end)), bool(np.isfinite(lower).any())
        marks: list[Any] = [
            *ax.plot(start, y, "o", color=INK, markersize=7, fillstyle="none", zorder=3),
            *ax.plot(end, y, "o", color=BLUE, markersize=4.5, zorder=4),
        ]
        if ranged:
            marks.append(ax.hlines(y, lower, upper, color=SKY, linewidth=6))
        else:
            ax.hlines(y, start, end, color=GREY, linewidth=1)
        add_legend(ax, marks, keys[: len(marks)])
        frame_axes(ax, "x", measure)
        _rows(ax, names, texts, None)

    return Drawing(draw, _height(len(frame), 3))


def lines(frame: pd.DataFrame, measure: str, *, percent: bool = False, from_zero: bool = False) -> Drawing:
    """A line for each column, over the years of the index."""

    def draw(ax: "Axes") -> None:
        from matplotlib.ticker import MaxNLocator, StrMethodFormatter

        marks = []
        styles = zip(frame.items(), COLOURS, MARKERS, cycle(_DASHES), strict=False)
        for (_, values), colour, marker, dashes in styles:
            marks += ax.plot(
                frame.index.to_numpy(),
                values.to_numpy(),
                color=colour,
                linestyle=dashes,
                linewidth=1.5,
                marker=marker,
                markersize=4,
                markevery=1 + len(frame) // 25,
            )
        if len(marks) > 1:
            add_legend(ax, marks, list(frame.columns[: len(marks)]))
        low, high = ax.dataLim.intervaly
        if from_zero and low > 0:
            ax.set_ylim(0, 1.06 * high)
        elif high - low <= 1e-7 * (abs(high) or 1):
            # Otherwise the solver's last digits would fill the picture.
            ax.set_ylim(low - 0.05 * (abs(low) or 1), high + 0.05 * (abs(high) or 1))
        if len(frame) == 1:
            ax.set_xlim(frame.index[0] - 1, frame.index[0] + 1)
        frame_axes(ax, "y", measure, percent=percent)
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))

    return Drawing(draw, 3.3)
