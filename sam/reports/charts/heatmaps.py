"""Heat maps and scatter plots."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sam.numerics.arrays import Floats
from sam.reports.charts.bars_and_lines import BLUE, GREY, INK, RED, SIZE, add_legend, frame_axes
from sam.reports.charts.chart import Drawing, literal, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICKS = 42
_MOST_WRITTEN = 16
_MOST_NAMED = 25
_QUADRANTS = {"key": (RED, "D"), "backward": (BLUE, ">"), "forward": ("#009E73", "^"), "weak": (GREY, "o")}


def heat_map(shares: Floats, rows: Sequence[str], columns: Sequence[str], measure: str) -> Drawing:
    """`shares` is NaN for an empty cell, and infinite for one that had no figure to change from."""
    finite = np.isfinite(shares)
    sizes = np.abs(shares[finite & (shares != 0)])
    # A few wild cells would otherwise bleach all the others.
    limit = float(np.quantile(sizes, 0.95)) if len(sizes) else 0.01
    across = shortened(columns, 22)

    def draw(ax: "Axes") -> None:
        from matplotlib.colors import LinearSegmentedColormap
        from matplotlib.ticker import FuncFormatter

        scale = LinearSegmentedColormap.from_list(
            "change", ["#9E4400", "#F2A65E", "#E4E4E4", "#74B3DC", "#004F80"]
        )
        image = ax.imshow(
            np.where(finite, shares, np.nan),
            scale,
            vmin=-limit,
            vmax=limit,
            aspect="auto",
            interpolation="nearest",
        )
        ax.plot(
            *np.nonzero(np.isinf(shares))[::-1], "x", color=INK, markersize=min(6, 200 / max(shares.shape))
        )
        for i, j in np.argwhere(finite & (shares != 0)) if max(shares.shape) <= _MOST_WRITTEN else ():
            x = 100 * shares[i, j]
            colour = "white" if abs(x) > 70 * limit else INK
            ax.text(
                j,
                i,
                f"{x:+z.{int(abs(x) < 9.95) + int(limit < 0.01)}f}",
                color=colour,
                ha="center",
                va="center",
                size=7.5,
            )
        for axis, names in ((ax.yaxis, shortened(rows, 30)), (ax.xaxis, across)):
            step = -(-len(names) // _MOST_TICKS)
            axis.set_ticks(range(0, len(names), step), list(map(literal, names[::step])))
            if step == 1:
                axis.set_ticks(np.arange(1, len(names)) - 0.5, minor=True)
        ax.grid(which="minor", color="#F0F0F0", linewidth=0.5)
        ax.tick_params(which="minor", length=0)
        ax.xaxis.tick_top()
        ax.tick_params(labelsize=SIZE if max(shares.shape) <= 25 else 7.5, length=2, color=GREY)
        ax.tick_params("x", labelrotation=90 * (len(across) * max(map(len, across)) > 45))
        ax.spines[:].set_color(GREY)
        key = ax.figure.colorbar(
            image,
            ax=ax,
            location="bottom",
            extend="both",
            shrink=0.7,
            aspect=35,
            pad=0.02,
            format=FuncFormatter(lambda x, _: f"{100 * x:+z.4g}%" if x else "0"),
        )
        key.ax.locator_params(nbins=5)
        key.ax.tick_params(labelsize=SIZE)
        key.set_label(measure, size=SIZE)

    return Drawing(draw, 1.0 + 0.065 * max(map(len, across)) + min(5.4, 0.3 * max(len(rows), 4)))


def quadrants(frame: pd.DataFrame, names: Sequence[str]) -> Drawing:
    """The columns are the backward index, the forward index and the kind."""
    x, y, kinds = (frame.iloc[:, k].to_numpy() for k in range(3))

    def draw(ax: "Axes") -> None:
        from matplotlib.ticker import LogLocator

        marks = {
            kind: ax.plot(x[at], y[at], marker, color=colour, markersize=6 if len(x) < 50 else 4)[0]
            for kind, (colour, marker) in _QUADRANTS.items()
            if (at := kinds == kind).any()
        }
        ax.axvline(1, color=INK, linewidth=0.8)
        ax.axhline(1, color=INK, linewidth=0.8)
        ax.margins(0.08)
        frame_axes(ax, "x", "Backward linkage, with the mean at 1")
        frame_axes(ax, "y", "Forward linkage, with the mean at 1")
        # One sector far out would flatten the rest to a line.
        if y.min() > 0 and y.max() > 6 * np.median(y):
            ax.set_yscale("log")
            ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            ax.yaxis.set_major_formatter("{x:g}")
            ax.minorticks_off()
            ax.set_ylabel(f"{ax.get_ylabel()}, on a ratio scale")
        add_legend(ax, list(marks.values()), list(marks))
        _name_points(ax, np.column_stack([x, y]), shortened(names, 24))

    return Drawing(draw, 5.0)


def _name_points(ax: "Axes", points: Floats, names: Sequence[str]) -> None:
    """Those furthest out first, wherever a name would cover no other name or point."""
    from matplotlib.transforms import Bbox

    ax.autoscale_view()
    at = ax.transData.transform(points)
    far = np.linalg.norm((at - np.median(at, axis=0)) / ax.bbox.size, axis=1)
    taken: list[Bbox] = []
    for k in np.argsort(-far)[:_MOST_NAMED]:
        for dx, dy in ((6, 0), (-6, 0), (3, 8), (-3, 8), (3, -9), (-3, -9)):
            text = ax.annotate(
                literal(names[k]),
                tuple(points[k]),
                (dx, dy),
                textcoords="offset points",
                size=8,
                va="center",
                ha="left" if dx > 0 else "right",
                in_layout=False,
            )
            box = text.get_window_extent().padded(1)
            inside = ax.bbox.x0 <= box.x0 and box.x1 <= ax.bbox.x1
            if (
                inside
                and not box.count_overlaps(taken)
                and not box.padded(2).count_contains(np.delete(at, k, 0))
            ):
                taken.append(box)
                break
            text.remove()
