"""Tell the lines that add up others from those that hold flows, by arithmetic helped by their labels."""

import re
from dataclasses import dataclass, field

import numpy as np

from sam.files.layout.words import mentions_total, says_only_total
from sam.numerics.arrays import Flags, Floats
from sam.numerics.rounding import allowance, printed_step

_SAMPLE = 24
_OUTPUT = re.compile(r"\boutputs?\b|\bprodu(?:ction|cci[oó]n|ção|zione|ktionswert)\b", re.IGNORECASE)
_WHOLE = re.compile(r"\b(?:inputs?|outlays?|uses?|supply|demand|sales)\b", re.IGNORECASE)
_PART = re.compile(r"final|primar|added|tax|impuesto|imp[oô]t|surplus|import|intermed|subsid", re.IGNORECASE)
_INTERMEDIATE = re.compile(r"interm[eé]d|inter-?industr|vorleist", re.IGNORECASE)
_SUPPLY = re.compile(r"\b(?:supply|ress?ources|oferta|aufkommen|risorse)\b", re.IGNORECASE)


def names_output(label: str) -> bool:
    """`Output` or `Total use`, but not `Total final use` or `Taxes on production`."""
    whole = _OUTPUT.search(label) or (mentions_total(label) and _WHOLE.search(label))
    return says_only_total(label) or (bool(whole) and not _PART.search(label))


def names_supply(label: str) -> bool:
    return bool(_SUPPLY.search(label))


@dataclass
class Sums:
    """Lines are numbered from 1, after the flows, whose sum is line 0.

    `parts` hold figures of their own, and `deducted` are those that a total subtracts. `running` are the
    totals that start from the flows. `outputs` are lines that only their labels show to be totals.
    """

    parts: list[int]
    subtotals: list[int] = field(default_factory=list)
    running: list[int] = field(default_factory=list)
    deducted: list[int] = field(default_factory=list)
    outputs: list[int] = field(default_factory=list)


class Adder:
    """`flows` has a row for each line of the flows, and `lines` one for each line after them."""

    def __init__(self, flows: Floats, lines: Floats, labels: list[str]) -> None:
        self.values = np.vstack([flows.sum(axis=0), lines])
        self._labels, self._terms = ["", *labels], len(flows)
        self._step = printed_step(np.vstack([flows, lines]))

    def sort(self) -> Sums:
        sums = Sums(list(range(1, len(self.values))))
        while (
            self._take_sum(sums, after=True, loose=False)
            or self._take_sum(sums, after=False, loose=False)
            or self._take_difference(sums)
            or self._take_sum(sums, after=True, loose=True)
            or self._take_sum(sums, after=False, loose=True)
        ):
            pass
        for line in list(sums.parts):
            if names_output(self._labels[line]):
                before = self.values[[0, *(k for k in sums.parts if k < line)]].sum(axis=0)
                if np.mean(~(self.values[line] < 0.9 * before)) >= 0.75:
                    sums.parts.remove(line)
                    sums.running.append(line)
                    sums.outputs.append(line)
        sums.running.sort()
        return sums

    def _take_sum(self, sums: Sums, *, after: bool, loose: bool) -> bool:
        """Take out the first line that adds up a run of its neighbours, standing `after` them or before."""
        order = [0, *sums.parts]
        for at, line in enumerate(order[1:], start=1):
            hinted, near = self._hinted(line), order[at - 1 :: -1] if after else order[at + 1 :]
            for size in self._likely(line, near) if hinted or not loose else ():
                run = near[:size]
                # The only line after the flows may equal their sum by chance.
                lone = len(self.values) == 2 and self._labels[line] and not hinted
                if not lone and self.adds_up(line, run, loose=loose):
                    sums.parts.remove(line)
                    (sums.running if 0 in run else sums.subtotals).append(line)
                    return True
        return False

    def _take_difference(self, sums: Sums) -> bool:
        """A total of all before it, in which imports or subsidies are printed without their minus sign."""
        for at, line in enumerate(sums.parts):
            before = sums.parts[:at]
            if not self._hinted(line) and line != len(self.values) - 1:
                continue
            for less in (*([k] for k in before[::-1]), *(before[k:] for k in range(max(at - 5, 0), at - 1))):
                self.values[less] *= -1
                if self.values[less].any() and self.adds_up(line, [0, *before], loose=False):
                    sums.parts.remove(line)
                    sums.running.append(line)
                    sums.deducted += less
                    return True
                self.values[less] *= -1
        return False

    def _hinted(self, line: int) -> bool:
        return mentions_total(self._labels[line]) or names_output(self._labels[line])

    def _likely(self, line: int, near: list[int]) -> list[int]:
        """The lengths of the runs that come near the line, on a sample of its cells."""
        filled = np.flatnonzero(np.nan_to_num(self.values[line]))
        sample = filled[:: len(filled) // _SAMPLE + 1]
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
        steps = self._step * terms + max(printed_step(own) - self._step, 0)
        rounding = max(
            float(allowance(np.array(steps), np.array(self._step**2 * terms))), printed_step(own) / 2
        )
        own, misses = own[telling], np.abs(own - total)[telling]
        close = misses <= rounding + 1e-5 * np.abs(own)
        if 0 not in run and cells.any(axis=1).sum() < 2:
            return bool(close.all()) and (self._hinted(line) or not label)
        if loose:
            named = run != [0] or says_only_total(label) or _INTERMEDIATE.search(label)
            return bool(close.mean() >= 0.5 or (named and misses.sum() <= 0.1 * np.abs(own).sum()))
        sharp = close & (misses <= 0.02 * np.abs(own))
        return bool(close.mean() >= 0.8 and sharp.sum() >= max(min(2, len(total)), len(own) / 2))
