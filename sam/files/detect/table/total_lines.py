"""Take totals and subtotals out of a table's rows and columns."""

from array import array
from bisect import bisect_left, bisect_right
from functools import cached_property

import numpy as np

from sam.files.detect.table.fit import Fit, fit
from sam.files.detect.table.sides import Side, TableLine
from sam.files.detect.total_words import mentions_check, mentions_total, says_only_total
from sam.files.formats.grid import block_of
from sam.numerics.arrays import Floats
from sam.numerics.printed_precision import printed_step
from sam.wording import listing

# Totals are sought among this many last lines of the core, and past it.
_TAIL = 8


def separate_sums(rows: Side, columns: Side, *, square: bool, given: bool) -> list[str]:
    """Move each side's totals, subtotals and whatever follows its totals aside. Returns any warnings.

    `square`: a label on both sides names one account, so its row and its column stand or fall together.
    `given`: the user named the range, so a line with an account's name stays whatever it adds up to.
    """
    down, across = _Sums(rows, columns, square), _Sums(columns, rows, square)
    if square:
        _agree_on_subtotals(down, across)
    totals = [down.grand_total(), across.grand_total()]
    if square:
        _agree_on_totals((down, across), totals)
    warnings = []
    for sums, total in zip((down, across), totals, strict=True):
        if total and total.label and not mentions_total(total.label) and not total.optional:
            if given:
                warnings.append(
                    f"{sums.side.name(total)} equals the sum of the others. It was kept, being in the range "
                    "given."
                )
                total = None
            elif sums.fits[total].entries < 3:
                warnings.append(
                    f"{sums.side.name(total)} equals the sum of the others and was taken for a total. If it "
                    "is not, give the range with --cells."
                )
        if given and total and (missed := sums.left_out(total)):
            warnings.append(
                f"{sums.side.name(total)} also adds up {listing(map(sums.side.name, missed), 5)}, outside "
                "the range given, so its totals were not kept. If the range is too short, widen it."
            )
            total = None
        if given:
            sums.subtotals = {k: run for k, run in sums.subtotals.items() if _hinted(sums.lines[k])}
        sums.apply(total, given)
    for side in (rows, columns):
        for line in side.core:
            if says_only_total(line.label) and line.valued and len(side.core) > 1:
                warnings.append(
                    f"{side.name(line)} is not the sum of the others, so it was kept. If it is a total, "
                    "leave it out with --cells."
                )
    return warnings


def _hinted(line: TableLine) -> bool:
    return mentions_total(line.label) or not line.label


class _Sums:
    """The arithmetic of one side's lines, over the core of the other side."""

    def __init__(self, side: Side, other: Side, square: bool) -> None:
        self.side, self.lines, self.square = side, side.lines, square
        across = [line for line in other.core if line.label] or other.core
        self.values = block_of(
            side.grid.values, [line.at for line in self.lines], [line.at for line in across]
        )
        self.step = printed_step(self.values)
        entries = (self.values != 0).sum(axis=1, dtype=np.int32)
        self.filled = entries > 0
        self.corner = {line.key: k for k, line in enumerate(across)}
        self.sum_like = np.array([mentions_total(line.label) for line in across])
        self.fits: dict[TableLine, Fit] = {}
        # Each subtotal's position, and the positions of the lines that it adds up.
        self.subtotals: dict[int, list[int]] = {}
        core = [k for k, line in enumerate(self.lines) if not line.optional]
        self.start, self.end = core[0], core[-1] + 1
        self.spacing = min(line.gap for line in self.lines[self.start + 1 : self.end] or self.lines)
        # One weighted sum of each line rules out nearly every run at little cost.
        weights = np.random.default_rng(0).uniform(1, 2, len(across))
        with np.errstate(all="ignore"):
            # einsum, unlike @, leaves the threads of BLAS asleep.
            digests, known = np.einsum("ij,j->i", self.values, weights), self.values
            if np.isnan(digests).any():
                known = np.where(np.isnan(known), 0.0, known)
                digests, entries = np.einsum("ij,j->i", known, weights), (known != 0).sum(axis=1)
        self._digests: list[float] = digests.tolist()
        self._entries: list[int] = entries.tolist()
        self._core = block_of(known, core, range(len(across)))
        self._summed: tuple[list[int], Floats, Floats] = [], np.zeros(len(across)), np.zeros(len(across))
        self._scan(list(range(min(self.end + _TAIL, len(self.lines)))))
        self._scan([k for k in range(self.end)[::-1] if k not in self.subtotals], backwards=True)

    @cached_property
    def largest(self) -> float:
        """In the core: scratch work beyond it may be of any size."""
        return float(max(self._core.max(), -self._core.min()))

    def _fit(self, k: int, sums: Floats, terms: Floats | float) -> Fit:
        line = self.values[k].copy()
        # Where two totals cross, people put anything or nothing.
        line[self.sum_like & (line == 0)] = np.nan
        if self.square and self.lines[k].key in self.corner:
            line[self.corner[self.lines[k].key]] = np.nan
        return fit(line, sums, terms, self.step)

    def _scan(self, order: list[int], backwards: bool = False) -> None:
        """Find lines that add up a run of the lines just before them in this order."""
        kept: list[int] = []
        running, rising = array("d", [0.0]), True
        for k in order:
            hinted = _hinted(self.lines[k])
            for start in self._starts(k, running, rising, hinted):
                run = kept[start:]
                if self._adds_up(k, run, hinted, backwards):
                    self.subtotals[k] = run
                    break
            else:
                kept.append(k)
                running.append(running[-1] + self._digests[k])
                rising = rising and self._digests[k] >= 0

    def _starts(self, k: int, running: "array[float]", rising: bool, hinted: bool) -> list[int]:
        """Where the runs start whose digests come nearest to this line's. `running` adds those up so far."""
        digest, entries, n = self._digests[k], self._entries[k], len(running) - 1
        if entries < (1 if hinted else 3):
            return []
        slack, first, last = (0.5 if hinted else 1e-3) * abs(digest), 0, n
        if rising:
            aim, most = running[n] - digest, slack + 4 * self.step * (entries * n) ** 0.5 + 1e-12 * running[n]
            first, last = bisect_left(running, aim - most, 0, n), bisect_right(running, aim + most, 0, n)
        if first >= last:
            return []
        off = np.abs(running[n] - np.array(running[first:last]) - digest)
        near = np.flatnonzero(off <= slack + 4 * self.step * np.sqrt(entries * (n - np.arange(first, last))))
        starts: list[int] = (first + near[off[near].argsort(kind="stable")][: 20 if hinted else 2]).tolist()
        return starts

    def _adds_up(self, k: int, run: list[int], hinted: bool, backwards: bool) -> bool:
        members = int(self.filled[run].sum())
        if members < (1 if mentions_total(self.lines[k].label) and not backwards else 2):
            return False
        # A quick look at a few columns spares most of the full sums.
        few = np.flatnonzero(np.nan_to_num(self.values[k]))[:8]
        if not hinted and not self._fit_of(k, run, few).mostly(0.7, 0):
            return False
        cells = self.values[run]
        result = self._fit(k, cells.sum(axis=0), (cells != 0).sum(axis=0))
        # Two rows of a rectangular table add up to a third more easily than an account's row and column.
        agrees = result.mostly(0.65, 1) if hinted else result.mostly(0.95, 3 if self.square else 5)
        if agrees:
            self.fits[self.lines[k]] = result
        return agrees

    def _fit_of(self, k: int, run: list[int], columns: np.ndarray) -> Fit:
        return fit(
            self.values[k, columns],
            self.values[np.ix_(np.array(run), columns)].sum(axis=0),
            len(run),
            self.step,
        )

    def _sums(self, base: list[int]) -> tuple[Floats, Floats]:
        """Of these lines, and the terms in each. They are mostly those last asked about, and one more."""
        done, sums, terms = self._summed
        if base[: len(done)] != done:
            done, sums, terms = [], np.zeros(len(sums)), np.zeros(len(sums))
        cells = block_of(self.values, base[len(done) :], range(len(sums)))
        self._summed = base, sums + cells.sum(axis=0), terms + (cells != 0).sum(axis=0, dtype=np.int32)
        return self._summed[1:]

    def _is_total_of(self, k: int, base: list[int]) -> bool:
        line, result = self.lines[k], self._fit(k, *self._sums(base))
        members, n = int(self.filled[base].sum()), result.entries
        blank = not np.nan_to_num(self.values[k]).any()
        stray = k >= self.end and line.gap > self.spacing and 0 < np.count_nonzero(self.values[k]) < n / 2
        if stray or self.is_detached(k):
            agrees = result.near >= max(2, 0.8 * n) and (_hinted(line) or result.mostly(0.8, 2))
        elif says_only_total(line.label):
            # It may be out of date, or be formulas with no stored results. At the end, it may hold targets.
            last = members > 1 and not any(map(self._is_account, range(k + 1, self.end)))
            agrees = bool(base) and (blank or last or result.loose >= 0.5 * n)
        elif members < 2 or not n:
            agrees = False
        elif _hinted(line):
            agrees = result.mostly(0.5, 1) or result.loose >= max(3, 0.8 * n)
        else:
            exact = result.mostly(0.6 if n > 3 else 1, 2 if members < 3 else 1)
            agrees = exact or (self.square and result.near >= max(5, 0.8 * n))
        if agrees:
            self.fits[line] = result
        return agrees

    def is_detached(self, k: int) -> bool:
        """Whether a line lies in other work, past a blank line. Its name is then not evidence enough."""
        past = self.lines[self.end : k + 1]
        return any(x.gap > self.spacing for x in past[:-1]) or any(x.gap > self.spacing + 2 for x in past)

    def _base(self, k: int, first: int) -> list[int]:
        return [i for i in range(first, k) if i not in self.subtotals or max(self.subtotals[i]) >= k]

    def grand_total(self) -> TableLine | None:
        """The line that adds up all the others, and after which come only checks."""
        chosen: int | None = None
        wide = [
            k
            for k, run in self.subtotals.items()
            if run[0] < k and not self.filled[self.start : run[0]].any()
        ]
        for k in sorted(
            {*wide, *range(max(1, self.end - _TAIL), min(self.end + 2 * _TAIL, len(self.lines)))}
        ):
            if not any(self._is_total_of(k, self._base(k, first)) for first in {0, self.start}):
                continue
            if chosen is None or not self._ends_table(chosen) or self._outreaches(k, chosen):
                chosen = k
        if chosen is not None and self._ends_table(chosen):
            return self.lines[chosen]
        # Failing that, totals may be printed above the table.
        for k in range(min(self.start + 1, len(self.lines) - 2)):
            rest = [i for i in range(k + 1, self.end) if i not in self.subtotals]
            if (
                (_hinted(self.lines[k]) or k in self.subtotals)
                and self.filled[k]
                and self._is_total_of(k, rest)
            ):
                return self.lines[k]
        return None

    def _outreaches(self, k: int, earlier: int) -> bool:
        """Whether a later total takes in accounts that an earlier one leaves out."""
        return self.fits[self.lines[k]].mostly(0.9, 1) and any(map(self._is_account, range(earlier + 1, k)))

    def _is_account(self, k: int) -> bool:
        line = self.lines[k]
        sizeable = np.abs(np.nan_to_num(self.values[k])).max() > 1e-9 * self.largest
        return bool(line.label and sizeable and k not in self.subtotals and not mentions_check(line.label))

    def _ends_table(self, k: int) -> bool:
        after = [i for i in range(k + 1, self.end) if self._is_account(i)]
        if not after:
            return True
        if any(line.matched for line in self.lines):
            return (
                says_only_total(self.lines[k].label) and len(after) <= 2 and k - self.start > 2 * len(after)
            )
        return says_only_total(self.lines[k].label) and any(
            line.gap for line in self.lines[k + 1 : after[0] + 1]
        )

    def corner_fits(self, total: TableLine) -> bool:
        """Whether the cell where a total crosses its namesake holds the grand total."""
        k, own = self.lines.index(total), self.corner.get(total.key)
        return own is None or bool(np.isclose(self.values[k, own], self.values[:k, own].sum(), rtol=0.02))

    def left_out(self, total: TableLine) -> list[TableLine]:
        """The lines past the core that a total takes in, if it fits better with them than without."""
        k = self.lines.index(total)
        past = [i for i in range(self.end, k) if self.filled[i] and i not in self.subtotals]
        without, whole = (
            self.values[base].sum(axis=0) for base in (self._base(min(k, self.end), 0), self._base(k, 0))
        )
        misses = [np.nansum(np.abs(self.values[k] - sums)) for sums in (without, whole)]
        return [self.lines[i] for i in past] if misses[1] < misses[0] else []

    def apply(self, total: TableLine | None, given: bool) -> None:
        side = self.side
        k = self.lines.index(total) if total else len(self.lines)
        leading = k <= self.start
        if total and not leading:
            side.set_aside(self.lines[k + 1 :], "beyond the totals")
            self.subtotals = {i: run for i, run in self.subtotals.items() if i < k}
            covers_all = self._is_total_of(k, self._base(k, 0))
            for line in () if given else self.lines[0 if covers_all else self.start : k]:
                line.optional = line.optional and not (self.fits.get(total) and self.fits[total].tight)
        side.set_aside(
            [
                self.lines[i]
                for i in sorted(self.subtotals)
                if i != k and i < self.end and not self.lines[i].optional
            ],
            "subtotals",
        )
        if total:
            side.set_aside([total], "totals")
            side.total = total


def _agree_on_subtotals(down: _Sums, across: _Sums) -> None:
    """An account is a subtotal if its row and its column both are, or if one is and its name says so."""
    keys = [{sums.lines[k].key for k in sums.subtotals} for sums in (down, across)]
    named = set()
    for sums, others in zip((down, across), keys[::-1], strict=True):
        for k in list(sums.subtotals):
            line = sums.lines[k]
            if line.matched and line.key not in others:
                if (
                    mentions_total(line.label)
                    and sums.fits[line].tight >= 3
                    and sums.filled[sums.subtotals[k]].sum() > 1
                ):
                    named.add(line.key)
                else:
                    del sums.subtotals[k]
    for sums in (down, across):
        for k, line in enumerate(sums.lines):
            if line.key in named:
                sums.subtotals.setdefault(k, [k - 1])


def _agree_on_totals(both: tuple[_Sums, _Sums], totals: list[TableLine | None]) -> None:
    for this, that in ((0, 1), (1, 0)):
        sums, total, twin = both[this], totals[this], totals[that]
        if total is None or not total.matched:
            continue
        hinted = mentions_total(total.label)
        near = [line for k, line in enumerate(both[that].lines) if not both[that].is_detached(k)]
        namesake = next((line for line in near[::-1] if line.key == total.key), None)
        if twin is not None and (twin.key == total.key or hinted):
            # Three accounts that all pay each other the same look just like two accounts and their totals.
            if not hinted and sums.fits[total].entries < 3 and not sums.corner_fits(total):
                totals[this] = totals[that] = None
        elif twin is None and namesake and (says_only_total(total.label) or sums.fits[total].tight >= 4):
            totals[that] = namesake
            both[that].fits[namesake] = sums.fits[total]
        elif namesake:
            totals[this] = None
