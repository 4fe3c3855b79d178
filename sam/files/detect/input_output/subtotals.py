"""Tell the lines that add up others from those that hold flows, by arithmetic helped by their labels."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from sam.files.detect.input_output.line_words import (
    INTERMEDIATE,
    names_output,
    names_production,
    never_subtracted,
)
from sam.files.detect.total_words import mentions_total, says_only_total
from sam.numerics.arrays import Flags, Floats, Ints
from sam.numerics.printed_precision import allowance, printed_step

_SAMPLE = 24
# How far back a total is searched for lines that it subtracts or passes over.
_REACH = 12
OF_WHICH = re.compile(
    r"\b(?:of which|dont|darunter|de l[oa]s cuales|del cual|di cui|waarvan)\b", re.IGNORECASE
)


@dataclass
class Sums:
    """Lines are numbered from 1, after the flows, whose sum is line 0.

    `parts` hold figures of their own, and `deducted` are those that a total subtracts. `running` are the
    totals that start from the flows. `outputs` are lines that only their labels show to be totals.
    `details` repeat a part of another line. `runs` holds the lines that each subtotal adds up.
    """

    parts: list[int]
    subtotals: list[int] = field(default_factory=list)
    running: list[int] = field(default_factory=list)
    deducted: list[int] = field(default_factory=list)
    outputs: list[int] = field(default_factory=list)
    details: list[int] = field(default_factory=list)
    runs: dict[int, list[int]] = field(default_factory=dict)

    def take(self, line: int, run: list[int]) -> None:
        self.parts.remove(line)
        (self.running if 0 in run else self.subtotals).append(line)
        self.runs[line] = run
        # Sums that were found earlier may have counted this line, which now stands for its run.
        for other, own in self.runs.items():
            if line in own:
                self.runs[other] = [*(k for k in own if k != line), *run]
                if 0 in run and other in self.subtotals:
                    self.subtotals.remove(other)
                    self.running.append(other)

    def confirmed(self, line: int) -> bool:
        """Whether a total of the whole table counts this line, which is then no sum, whatever it equals."""
        return any(line in self.runs[total] and len(self.runs[total]) > 2 for total in self.running)


class SubtotalFinder:
    """`flows` has a row for each line of the flows, and `lines` one for each line after them.

    The `protected` line is never taken for a sum.
    """

    def __init__(self, flows: Floats, lines: Floats, labels: list[str], protected: int | None = None) -> None:
        self.values = np.vstack([flows.sum(axis=0), lines])
        self._labels, self._terms, self._protected = ["", *labels], len(flows), protected
        self._hinted = [mentions_total(label) or names_output(label) for label in self._labels]
        self._own_steps: dict[int, float] = {}
        self._step = printed_step(np.vstack([flows, lines]))

    def sort(self) -> Sums:
        lines = range(1, len(self.values))
        details = [k for k in lines[1:] if OF_WHICH.search(self._labels[k])]
        sums = Sums([k for k in lines if k not in details], details=details)
        while (
            self._take_sum(sums, after=True, loose=False)
            or self._take_sum(sums, after=False, loose=False)
            or self._take_uneven_sum(sums)
            or self._take_sum(sums, after=True, loose=True)
            or self._take_sum(sums, after=False, loose=True)
        ):
            pass
        for line in [k for k in sums.parts if names_output(self._labels[k])]:
            before = self.values[[0, *(k for k in sums.parts if k < line)]]
            least = (
                0.5 * before.max(axis=0) if names_production(self._labels[line]) else 0.9 * before.sum(axis=0)
            )
            if np.mean(~(self.values[line] < least)) >= 0.75:
                sums.take(line, [0])
                sums.outputs.append(line)
        sums.running.sort()
        return sums

    def _take_sum(self, sums: Sums, *, after: bool, loose: bool) -> bool:
        """Take out the first line that adds up a run of its neighbours, standing `after` them or before."""
        order = [0, *sums.parts]
        for at, line in enumerate(order[1:], start=1):
            near = order[at - 1 :: -1] if after else order[at + 1 :]
            if not self._kept(sums, line) and (self.hinted(line) or not loose):
                for size in self._likely(line, near):
                    if self.adds_up(line, near[:size], loose=loose):
                        sums.take(line, near[:size])
                        return True
        return False

    def _take_uneven_sum(self, sums: Sums) -> bool:
        """A sum that subtracts lines printed without a minus sign, or passes over details of other lines."""
        order = [0, *sums.parts]
        for at, line in enumerate(order[1:], start=1):
            sample = self._sample(line)
            near_end = at >= len(order) - 2 * _REACH
            if (
                self._kept(sums, line)
                or not (near_end or self.hinted(line))
                or len(sample) < 3 - self.hinted(line)
            ):
                continue
            near = order[at - 1 :: -1]
            over = np.cumsum(self.values[near][:, sample], axis=0) - self.values[line, sample]
            oddities, cells = list(_oddities(near[: min(at - 1, _REACH)])), self.values[:, sample]
            excesses = np.array([times * cells[odd].sum(axis=0) for odd, times in oddities])
            excesses = excesses.reshape(-1, 1, len(sample))
            fits = (np.abs(over - excesses) <= 0.1 * np.abs(excesses)).mean(axis=2) >= 0.5
            for k, last in np.argwhere(fits).tolist():
                odd, times = oddities[k]
                if last > near.index(odd[-1]) and self._accept(sums, line, near[: last + 1], odd, times):
                    return True
        return False

    def _accept(self, sums: Sums, line: int, run: list[int], odd: list[int], times: int) -> bool:
        """The odd lines are counted `times` too often: once if they are details, twice if subtracted."""
        if times == 1:
            run = [k for k in run if k not in odd]
            # A detail follows the line that it is part of.
            wholes = (self.values[max(k for k in run if k < detail)] for detail in odd)
            within = all(
                (np.abs(self.values[k]) <= np.abs(x)).mean() >= 0.75 for k, x in zip(odd, wholes, strict=True)
            )
            if not (within and len(run) > 1 and self.adds_up(line, run, loose=False)):
                return False
            sums.parts = [k for k in sums.parts if k not in odd]
            sums.details += odd
        else:
            if not (self.values[odd].sum(axis=1) > 0).all():
                return False
            self.values[odd] *= -1
            adds_up = self.adds_up(line, run, loose=False)
            if not adds_up or any(never_subtracted(self._labels[k]) for k in odd):
                self.values[odd] *= -1
                # With the odd lines, it may divide the run another way: exports by currency area, say.
                again = [*odd, line] if adds_up and 0 not in run and not self.hinted(line) else []
                sums.parts = [k for k in sums.parts if k not in again]
                sums.details += again
                return bool(again)
            sums.deducted += odd
        sums.take(line, run)
        return True

    def _kept(self, sums: Sums, line: int) -> bool:
        return line == self._protected or (sums.confirmed(line) and not self.hinted(line))

    def hinted(self, line: int) -> bool:
        return self._hinted[line]

    def _sample(self, line: int) -> Ints:
        filled = np.flatnonzero(np.nan_to_num(self.values[line]))
        return filled[:: len(filled) // _SAMPLE + 1]

    def _likely(self, line: int, near: list[int]) -> list[int]:
        """The lengths of the runs that come near the line, on a sample of its cells."""
        sample = self._sample(line)
        if not near or not len(sample):
            return []
        own, runs = self.values[line, sample], np.cumsum(self.values[near][:, sample], axis=0)
        far: Flags = np.abs(runs - own) > 0.25 * np.abs(own)
        return list((np.flatnonzero(far.mean(axis=1) <= 0.5) + 1).tolist())

    def adds_up(self, line: int, run: list[int], *, loose: bool) -> bool:
        """`loose` is for a line named as a total, which may be a target or have gone stale."""
        own, cells, label = self.values[line], self.values[run], self._labels[line]
        total = cells.sum(axis=0)
        telling = ((own != 0) | (total != 0)) & np.isfinite(own + total)
        if not telling.any():
            return False
        terms = np.float64(len(run) + (self._terms if 0 in run else 1))
        if line not in self._own_steps:
            self._own_steps[line] = printed_step(own)
        steps = self._step * terms + max(self._own_steps[line] - self._step, 0)
        rounding = max(
            float(allowance(np.array(steps), np.array(self._step**2 * terms))), self._own_steps[line] / 2
        )
        own, misses = own[telling], np.abs(own - total)[telling]
        close = misses <= rounding + 1e-5 * np.abs(own)
        if 0 not in run and cells.any(axis=1).sum() < 2:
            return bool(close.all()) and (self.hinted(line) or not label)
        if loose:
            named = run != [0] or says_only_total(label) or INTERMEDIATE.search(label)
            return bool(close.mean() >= 0.5 or (named and misses.sum() <= 0.1 * np.abs(own).sum()))
        sharp = close & (misses <= 0.02 * np.abs(own))
        return bool(close.mean() >= 0.8 and sharp.sum() >= max(min(2, len(total)), len(own) / 2))


def _oddities(near: list[int]) -> Iterator[tuple[list[int], int]]:
    """Lines that a sum may subtract (2), then lines that it may pass over (1). `near` runs backwards."""
    yield from (([k], 2) for k in near)
    yield from ((near[:size], 2) for size in range(2, min(len(near), 5) + 1))
    yield from ((list(odd), 1) for size in (1, 2) for odd in combinations(near, size))
