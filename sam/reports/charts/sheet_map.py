"""A map of each sheet that a table was read from, with its blocks coloured and named."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import cycle, pairwise
from typing import TYPE_CHECKING

import numpy as np

from sam.accounts.economy import Economy
from sam.accounts.sam_table import SAM
from sam.accounts.source import Region, regions_of, square_regions
from sam.addresses import Range, column_letters
from sam.numerics.arrays import Floats, Ints
from sam.reports.charts.bars_and_lines import GREY, INK, SIZE
from sam.reports.charts.chart import WIDTH, Chart, Drawing, literal, shortened
from sam.wording import listing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Light enough to write on. Further blocks of one kind take the next shade.
_COLOURS = {
    "flows": ("#9CCBEA", "#C9E3F4"),
    "below": ("#8FD6BE", "#C5EBDD", "#5FBF9F"),
    "beside": ("#F5C46B", "#FAE0B0", "#EDA35C"),
    "total": ("#E3B1CE",),
    "aside": ("#D6D6D6",),
}
# In inches: the map, a line of its key, and the least that a named block and any other stretch get.
_WIDE, _HIGH, _KEY, _NAMED, _THIN = WIDTH - 0.7, 4.2, 0.22, 0.22, 0.07
_LETTER = 0.068
_MOST_RANGES = 3


def _runs(lines: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each stretch of adjacent lines."""
    ordered = np.unique(np.fromiter(lines, int))
    pieces = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return [(int(x[0]), int(x[-1])) for x in pieces]


def _pieces(region: Region) -> list[Range]:
    return [
        Range(top, left, bottom, right)
        for top, bottom in _runs(region.rows)
        for left, right in _runs(region.columns)
    ]


def _ranges(region: Region) -> str:
    down, across = _runs(region.rows), _runs(region.columns)
    if len(down) * len(across) <= _MOST_RANGES:
        return ", ".join(map(str, _pieces(region)))
    whole = Range(down[0][0], across[0][0], down[-1][1], across[-1][1])
    return f"{len(down) * len(across):,} pieces of {whole}"


@dataclass(frozen=True)
class _Scale:
    """Where each stretch of lines starts, on the sheet and in inches. The last entries are the end."""

    lines: Ints
    inches: Floats

    @classmethod
    def of(cls, blocks: Sequence[tuple[int, ...]], length: float) -> "_Scale":
        """Stretches go by the square root of their lengths, so one line among thousands still shows."""
        runs = [_runs(lines) for lines in blocks]
        cuts = np.unique([0, *(x for own in runs for first, last in own for x in (first, last + 1))])
        sizes = np.diff(cuts)
        least = np.full(len(sizes), min(_THIN, 0.3 * length / len(sizes)))
        least[0] = _NAMED
        for own in runs:
            first, last = max(own, key=lambda run: run[1] - run[0])
            inside = np.flatnonzero((cuts[:-1] >= first) & (cuts[:-1] <= last))
            least[inside[sizes[inside].argmax()]] = _NAMED
        least *= min(1, 0.8 * length / least.sum())
        covered = np.isin(cuts[:-1], np.concatenate(blocks))
        weights = (np.sqrt(sizes) - 0.9) * np.where(covered, 1, 0.1)
        widths = least + (length - least.sum()) * weights / weights.sum()
        return cls(cuts, np.append(0, np.cumsum(widths)))

    def span(self, first: int, last: int) -> tuple[float, float]:
        start, end = np.interp([first, last + 1], self.lines, self.inches)
        return float(start), float(end - start)

    def ticks(self, room: float) -> list[tuple[float, int]]:
        """The first and last line of each stretch, as far as there is `room` for their names."""
        found: list[tuple[float, int]] = []
        for (first, start), (after, end) in pairwise(zip(self.lines.tolist(), self.inches, strict=True)):
            if after - first == 1:
                own = [((start + end) / 2, first)]
            else:
                edge = min(room, end - start) / 2
                own = [(start + edge, first), (end - edge, after - 1)]
            for at, line in own:
                if not found or at - found[-1][0] >= 0.95 * room:
                    found.append((at, line))
        return found


def _drawing(regions: Sequence[Region]) -> Drawing:
    high = min(_HIGH, 1.2 + 0.15 * len({row for x in regions for row in x.rows}))
    down, across = _Scale.of([x.rows for x in regions], high), _Scale.of([x.columns for x in regions], _WIDE)
    shades = {kind: cycle(colours) for kind, colours in _COLOURS.items()}
    named: dict[str, list[Region]] = {}
    for region in regions:
        named.setdefault(region.name, []).append(region)
    colours = {name: next(shades[own[0].kind]) for name, own in named.items()}
    whole = high + _KEY * (len(named) + 1)

    def draw(ax: "Axes") -> None:
        from matplotlib.collections import PatchCollection
        from matplotlib.patches import Rectangle

        # What was set aside is drawn first, since it may surround a block.
        for region in sorted(regions, key=lambda x: x.kind != "aside"):
            boxes = [(*across.span(x.left, x.right), *down.span(x.top, x.bottom)) for x in _pieces(region)]
            shapes = [Rectangle((x, y), wide, tall) for x, wide, y, tall in boxes]
            ax.add_collection(PatchCollection(shapes, fc=colours[region.name], ec="white", linewidth=0.6))
            _name(ax, region.name, *max(boxes, key=lambda box: box[1] * box[3]))
        ax.add_patch(Rectangle((0, 0), _WIDE, high, fill=False, ec=GREY, linewidth=0.8, clip_on=False))
        for k, (name, own) in enumerate(named.items(), start=1):
            y = high + _KEY * k
            ax.add_patch(Rectangle((0, y - 0.07), 0.25, 0.14, fc=colours[name]))
            text = shortened([f"{name}: {listing(map(_ranges, own), 4, joiner='; ')}"], 105)[0]
            ax.text(0.33, y, literal(text), size=SIZE, color=INK, va="center")
        ax.set(xlim=(0, _WIDE), ylim=(whole, 0))
        columns, rows = across.ticks(0.07 + _LETTER * len(column_letters(across.lines[-1]))), down.ticks(0.13)
        ax.set_xticks([at for at, _ in columns], [column_letters(k) for _, k in columns])
        ax.set_yticks([at for at, _ in rows], [str(k + 1) for _, k in rows])
        ax.xaxis.tick_top()
        ax.tick_params(labelsize=7.5, length=0, colors="#555555")
        ax.spines[:].set_visible(False)

    return Drawing(draw, whole + 0.3)


def _name(ax: "Axes", name: str, x: float, wide: float, y: float, tall: float) -> None:
    """Across the block or along it, if it fits. The key names it anyway."""
    for length, depth, turn in ((wide, tall, 0), (tall, wide, 90)):
        if length >= _LETTER * len(name) and depth >= 0.14:
            centre = (x + wide / 2, y + tall / 2)
            ax.text(
                *centre, literal(name), size=SIZE - 0.5, color=INK, rotation=turn, ha="center", va="center"
            )
            return


def _corner(table: Economy) -> list[Region]:
    """Where primary inputs cross final demand, if anything stands there."""
    own = regions_of(table.sources[0]) if table.sources and table.direct_inputs.any(axis=None) else ()
    below, beside = ([x for x in own if x.kind == kind][:1] for kind in ("below", "beside"))
    return [
        Region("Direct inputs", "below", rows.where, rows.rows, columns.columns)
        for rows, columns in zip(below, beside, strict=False)
        if rows.where == columns.where
    ]


def sheet_maps(table: SAM | Economy) -> list[Chart]:
    """One for each sheet. A table that was pivoted from a list has none."""
    sheets: dict[str, list[Region]] = {}
    if isinstance(table, SAM):
        regions = square_regions(table.source) if table.source else ()
    else:
        regions = (*(x for source in table.sources for x in regions_of(source)), *_corner(table))
    for region in (x for x in regions if x.rows and x.columns):
        sheets.setdefault(region.where, []).append(region)
    caption = (
        "Not to scale: thin blocks are widened. Grey cells were set aside. White cells hold labels, notes or "
        "nothing that is counted."
    )
    return [Chart(f"Map of {where}", "", _drawing(own), caption) for where, own in sheets.items()]
