"""One side of a table on its sheet: the lines of the flows, and those beyond them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np

from sam.files.detect.input_output.label_columns import LabelColumn, split_code
from sam.files.detect.input_output.line_words import gloss, role_meant
from sam.files.detect.input_output.subtotals import SubtotalFinder, Sums
from sam.files.formats.grid import Grid
from sam.files.formats.numbers import CellKind
from sam.numerics.arrays import Flags, Floats
from sam.numerics.printed_precision import NEGLIGIBLE, allowance, printed_step
from sam.wording import listing

_MOST_DOUBTFUL = 6
# The key of the reading that takes no account of the lines' order.
_ANY_ORDER = -1


@dataclass(frozen=True)
class Ending:
    """Where a side may end: its `parts` beyond the flows, the `total` after them, and what that comes to.

    `protected` is a line that was kept as a part, though it equals a sum of its neighbours.
    """

    parts: list[int]
    total: int | None
    values: Floats
    protected: int | None = None


@dataclass(eq=False)
class Edge:
    """Rows of the grid; or columns, if it is a transpose. `cross` are the flows' lines on the other side.

    `core` are the lines of the flows, with their `names`. `given` are those in a range that the user gave,
    and `chosen` those that the user gave as lying beyond them. `makes` marks the makers in a make or supply
    table, whose sum needs nothing added to be output. `balanced` says which of `cross` meet their identity.
    """

    label_column: LabelColumn
    header: int
    given: range | None = None
    chosen: "Callable[[Edge], list[int]] | None" = None
    makes: bool = False
    balanced: Flags | None = None
    cross: list[int] = field(default_factory=list)
    core: list[int] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    aside: dict[int, str] = field(default_factory=dict)
    # Lines before the flows that belong with those after them, and the reading of all those that holds.
    leading: list[int] = field(default_factory=list)
    protected: int | None = None
    in_order: bool = True
    # Lines that both edges list, and that were taken for totals. No sum may count them.
    shared_totals: set[int] = field(default_factory=set)
    _kinds: tuple[list[int], Flags, Flags] | None = None
    _readings: dict[int | None, tuple[Sums, SubtotalFinder]] = field(default_factory=dict)

    @property
    def grid(self) -> Grid:
        return self.label_column.grid

    def label(self, at: int) -> str:
        return self.grid.label(at, self.label_column.level)

    @cached_property
    def levels(self) -> list[int]:
        """The columns that may hold labels, the one that was matched first and then the nearest."""
        own = self.label_column.level
        near = [
            k
            for k in range(max(own - 2, 0), min(self.cross))
            # Out of order, totals and margins may stand between the labels and the flows.
            if self.in_order or k < own or (self.grid.kinds[self.header + 1 :, k] == CellKind.TEXT).any()
        ]
        return sorted({own, *near}, key=lambda level: (abs(level - own), level < own))

    def words(self, at: int) -> str:
        """All that a line is called."""
        return " ".join(
            dict.fromkeys(
                self.grid.label(at, k) for k in self.levels if self.grid.kinds[at, k] == CellKind.TEXT
            )
        )

    def texts(self, at: int) -> list[str]:
        """Its labels one by one, with a code apart from the description that follows it."""
        labels = [self.grid.label(at, k) for k in self.levels if self.grid.kinds[at, k] == CellKind.TEXT]
        return list(dict.fromkeys(part for label in labels for part in split_code(label) if part))

    def glossed(self, at: int) -> str:
        """Its words, and what its code means if that is a total's."""
        return f"{self.words(at)} {gloss(self.texts(at))}".strip()

    def role(self, at: int) -> str | None:
        return role_meant(self.texts(at))

    def describe(self, at: int) -> str:
        label = self.label(at) or self.words(at)
        if self.grid.names:
            return self.grid.line_name(at)
        label = label if len(label) <= 40 else f"{label[:37]}..."
        return self.grid.line_name(at) + (f" ({label})" if label else "")

    def values(self, lines: list[int]) -> Floats:
        return self.grid.values[np.ix_(lines, self.cross)]

    def printed(self, at: int) -> Floats:
        """A line of totals, in which a blank states nothing."""
        return np.where(self.grid.kinds[at, self.cross] == CellKind.BLANK, np.nan, self.values([at])[0])

    def tolerance_of(self, lines: list[int]) -> Floats:
        """The gap that rounding explains where these lines are added up, for each line across."""
        cells, terms = np.abs(np.nan_to_num(self.values(lines))), len(lines) + 1
        step = np.array(printed_step(cells))
        gross = np.maximum(cells.sum(axis=0), 1e-3 * cells.max(initial=0))
        allowed: Floats = np.maximum(allowance(terms * step, terms * step**2), NEGLIGIBLE * gross)
        return allowed

    @cached_property
    def tolerance(self) -> Floats:
        return self.tolerance_of(self.core + self.beyond)

    def _kinds_of_line(self) -> tuple[list[int], Flags, Flags]:
        """Which lines are walls, and which have figures, across the present `cross`."""
        if self._kinds is None or self._kinds[0] != self.cross:
            kinds, grid = self.grid.kinds[:, self.cross], self.grid
            words = (kinds == CellKind.TEXT).sum(axis=1)
            figures = (kinds != CellKind.BLANK).sum(axis=1) - words
            walls = words > figures
            for at in np.flatnonzero(~walls & (words + figures == len(self.cross))).tolist():
                walls[at] = all(grid.key(at, k) == grid.key(self.header, k) != "" for k in self.cross)
            self._kinds = list(self.cross), walls, (figures > 0) & ~walls
        return self._kinds

    def is_wall(self, at: int) -> bool:
        """Whether words stand where figures would: a heading, a note, or the header of another table."""
        return bool(self._kinds_of_line()[1][at])

    def has_figures(self, at: int) -> bool:
        return bool(self._kinds_of_line()[2][at])

    def is_sum(self, at: int, lines: list[int]) -> bool:
        """Whether a line adds up these lines of the flows."""
        finder = SubtotalFinder(self.values(lines), self.printed(at)[None], [self.words(at)])
        return len(lines) > 1 and finder.adds_up(1, [0], loose=False)

    @cached_property
    def beyond(self) -> list[int]:
        """The lines with figures after the flows, up to another table's header.

        One without a label counts only if it adjoins the last, since it is otherwise scratch work.
        """
        if not self.in_order:
            return self.others(self.core)
        return self._after(max(self.core)) + self.leading[::-1]

    def _after(self, last: int) -> list[int]:
        lines, sheet = [last], self.grid.rows
        for at in range(last + 1, len(sheet)):
            walled = self.is_wall(at) and 2 * self.grid.kinds[at, self.cross].astype(bool).sum() > len(
                self.cross
            )
            if walled and (self.in_order or not self.goes_on(at)):
                break
            adjoins = sheet[at] == sheet[lines[-1]] + 1 and self.values([at]).round(6).any()
            if self.has_figures(at) and (self.is_named(at) or adjoins):
                lines.append(at)
        return lines[1:]

    def goes_on(self, wall: int) -> bool:
        """Whether a wall only repeats the headings at a page break, so that new lines follow it."""
        grid, first = self.grid, self.header + 1
        heads = range(max(self.header - 2, 0), min(self.header + 3, wall))
        if not any(all(grid.key(wall, k) == grid.key(at, k) for k in self.cross) for at in heads):
            return False
        after = (at for at in range(wall, len(grid.rows)) if self.has_figures(at) and self.is_named(at))
        return (at := next(after, None)) is not None and self.words(at) not in map(
            self.words, range(first, wall)
        )

    @property
    def cut_short(self) -> bool:
        """Whether going by order stopped at a page break."""
        walls = (
            at for at in range(max(self.core + self.beyond) + 1, len(self.grid.rows)) if self.is_wall(at)
        )
        return self.in_order and any(map(self.goes_on, islice(walls, 3)))

    def _heads(self, at: int, lines: list[int]) -> bool:
        """Whether a line before the flows only numbers those across it, as codes do."""
        codes = self.values([at])[0]
        steps = np.diff(codes[np.isfinite(codes)])
        return (
            at < min(lines)
            and len(steps) > 1
            and bool((steps == 1).all() or (len(steps) > 9 and (steps > 0).mean() > 0.9))
        )

    def others(self, lines: list[int]) -> list[int]:
        """The table's other named lines that have figures: before these, among them and after."""
        taken = {*lines, *self.aside}
        among = (at for at in range(self.header + 1, max(lines)) if at not in taken)
        named = [
            at for at in among if self.has_figures(at) and self.is_named(at) and not self._heads(at, lines)
        ]
        return named + [at for at in self._after(max(lines)) if at not in taken]

    def is_named(self, at: int) -> bool:
        return bool(self.label(at) or self.words(at))

    def _sorted(self, protected: int | None) -> tuple[Sums, SubtotalFinder]:
        if protected not in self._readings:
            finder = self._finder(protected)
            self._readings[protected] = finder.sort(), finder
        return self._readings[protected]

    def _finder(self, protected: int | None) -> SubtotalFinder:
        labels = list(map(self.glossed, self.beyond))
        return SubtotalFinder(self.values(self.core), self.values(self.beyond), labels, protected)

    def adopt(self, sums: Sums, counted: list[int], total: int | None) -> Ending:
        """Take sums that were found without regard to order, and end with the `counted` lines."""
        finder = self._finder(None)
        finder.values[sorted(set(sums.deducted))] *= -1
        self._readings[_ANY_ORDER] = sums, finder
        return self._ending(counted, total, _ANY_ORDER)

    def _ending(self, parts: list[int], total: int | None, protected: int | None) -> Ending:
        values = self._sorted(protected)[1].values
        own = values[[0, *parts]].sum(axis=0) if total is None else values[total]
        at = None if total is None else self.beyond[total - 1]
        return Ending([self.beyond[k - 1] for k in parts], at, own, protected)

    def lines(self, kind: str) -> list[int]:
        """The lines beyond the flows that are of a kind: a field of `Sums`."""
        return [self.beyond[k - 1] for k in getattr(self._sorted(self.protected)[0], kind)]

    def summands(self) -> dict[int, list[int]]:
        """Each subtotal, and the lines that it adds up."""
        sums = self._sorted(self.protected)[0]
        return {self.beyond[k - 1]: [self.beyond[x - 1] for x in sums.runs[k]] for k in sums.subtotals}

    def totals(self) -> dict[int, list[int]]:
        """As `summands`, with the totals that count the flows too."""
        return {
            self.beyond[k - 1]: [at for x in run for at in ([self.beyond[x - 1]] if x else self.core)]
            for k, run in self._sorted(self.protected)[0].runs.items()
        }

    def follows_flows(self, at: int) -> bool:
        """Whether a line comes next after the flows, with not even their total between."""
        between = (k for k in self.beyond if max(self.core) < k < at)
        return at > max(self.core) and not any(self.in_order or self.values([k]).any() for k in between)

    def endings(self, protected: int | None = None) -> list[Ending]:
        """Each total that starts from the flows, and the very end."""
        if self.chosen:
            chosen = self.chosen(self)
            return [Ending(chosen, None, self.values([*self.core, *chosen]).sum(axis=0))]
        sums = self._sorted(protected)[0]
        if protected == _ANY_ORDER:
            totals = sorted(sums.running, key=lambda k: len(sums.runs[k]))
            return [self._ending(sorted(sums.runs[k])[1:], k, protected) for k in totals]
        found: list[Ending] = []
        for total in (*sums.running, None):
            parts = [k for k in sums.parts if total is None or k < total]
            if total is None and found and len(found[-1].parts) == len(parts):
                break
            # The sum of the flows alone is the end only if nothing follows.
            if parts or not sums.parts or total in sums.outputs:
                found.append(self._ending(parts, total, protected))
        return found

    def other_endings(self) -> list[Ending]:
        """Those that there would be if one line, not named as a total, equalled a sum only by chance."""
        if self.chosen:
            return []
        sums, finder = self._sorted(None)
        doubtful = [k for k in sums.runs if not finder.hinted(k) and self.is_named(self.beyond[k - 1])]
        return [
            end
            for k in doubtful[:_MOST_DOUBTFUL]
            for end in self.endings(k)
            if self.beyond[k - 1] in end.parts
        ]

    def cell_sums(self, ending: Ending) -> Floats:
        """What the flows and an ending's parts add up to, whatever its total says."""
        if ending.total is None:
            return ending.values
        finder = self._sorted(ending.protected)[1]
        sums: Floats = finder.values[[0, *(self.beyond.index(at) + 1 for at in ending.parts)]].sum(axis=0)
        return sums

    def name(self, lines: list[int], taken: list[str]) -> tuple[list[str], dict[str, str]]:
        """Names and descriptions for lines beyond the flows, from one level of labels if one serves."""
        levels = [[self.grid.label(at, level) for at in lines] for level in self.levels]
        whole = [own for own in levels if all(own) and len(set(own)) == len(own)]
        labels = whole[0] if whole else [next(filter(None, line), "") for line in zip(*levels, strict=True)]
        others = max((own for own in whole if own is not labels), key=lambda x: len("".join(x)), default=None)
        names: list[str] = []
        texts = {}
        for k, (at, label) in enumerate(zip(lines, labels, strict=True)):
            name, text = split_code(label) if self.label_column.coded else (label, "")
            if not name or name in taken or name in names or labels.count(label) > 1:
                name = f"{name} ({self.grid.line_name(at)})" if name else self.grid.line_name(at)
            names.append(name)
            texts[name] = text or (others[k] if others else "")
        return names, {name: text for name, text in texts.items() if text}

    def descriptions(self) -> dict[str, str]:
        """For the flows: what follows the code in a label, or else the longest other level of words."""
        if self.label_column.coded:
            texts = [split_code(self.label(at))[1] for at in self.core]
        else:
            worded = (
                k for k in self.levels[1:] if (self.grid.kinds[self.core, k] == CellKind.TEXT).mean() > 0.75
            )
            levels = ([self.grid.label(at, level) for at in self.core] for level in worded)
            distinct = (own for own in levels if len(set(own)) > 0.75 * len(own))
            texts = max(distinct, key=lambda own: len("".join(own)), default=[])
        return {name: text for name, text in zip(self.names, texts, strict=False) if text}

    def set_aside(self, kept: list[int]) -> list[str]:
        def aside(reason: str) -> list[int]:
            return [at for at, why in self.aside.items() if why == reason]

        reasons = {
            "totals": self.lines("running"),
            "subtotals": [*self.lines("subtotals"), *aside("subtotals")],
            "details of other lines": [*self.lines("details"), *aside("details")],
            "lines without any figure": aside("empty"),
            "other figures": [*self.lines("parts"), *aside("before")],
        }
        left = {reason: sorted(set(lines) - set(kept)) for reason, lines in reasons.items()}
        return [
            f"{reason} in {listing(map(self.describe, lines), 6)}" for reason, lines in left.items() if lines
        ]
