"""Search for single typing errors that would explain the gaps.

A cell (i, j) that is too large by e opens a gap of +e in account i and of -e in account j. So the search
takes accounts with opposite gaps and asks which typo in a cell between them has that size.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from sam.balancing.gaps import Gaps
from sam.numerics.arrays import Flags, Floats, Ints
from sam.numerics.out_of_core import square_sums

_MOST_TYPOS = 20
_MOST_ACCOUNTS = 40
# Where the typical cell is out by more than this share, no one cell stands out.
_MOST_NOISE = 0.15
_POWERS = (1, -1, 2, -2, 3, -3, 6, -6)


@dataclass(frozen=True)
class TypingError:
    """The cell (row, column) holds `value` and should hold `mended`.

    `opposite` is the right value of (column, row) where the typo touched that cell too. `confirmed`: a
    printed total is out by just this typo.
    """

    kind: str
    row: int
    column: int
    value: float
    mended: float
    opposite: float | None = None
    confirmed: bool = False

    @property
    def changes(self) -> list[tuple[int, int, float]]:
        """The cells that the mend sets, and their new values."""
        across = [] if self.opposite is None else [(self.column, self.row, self.opposite)]
        return [(self.row, self.column, self.mended), *across]

    @property
    def excess(self) -> float:
        """What the typo adds to the gap of the row's account."""
        return (self.value - self.mended) * (1 if self.opposite is None else 2)


def find_typing_errors(flows: Floats, gaps: Gaps) -> list[TypingError]:
    """The likely typos. Each is mended in a working copy, so that it hides no other."""
    search = _Search(flows, gaps)
    typos: list[TypingError] = []
    while len(typos) < _MOST_TYPOS and (typo := search.next_typo()):
        typos.append(typo)
        search.mend(typo)
    return typos


def _common_typos(flows: Floats, i: int, j: int, step: float) -> Iterator[TypingError]:
    """Every common way in which the cell could have been mistyped."""
    value, opposite = float(flows[i, j]), float(flows[j, i])
    if value == 0:
        return
    yield TypingError("lost-sign", i, j, value, -value)
    if i != j and abs(value) > abs(opposite):
        yield TypingError("wrong-side", i, j, value, opposite, opposite=value)
    for power in _POWERS:
        yield TypingError("decimal-point", i, j, value, value * 10.0**power)
    if step and abs(value) < 1e12 * step:
        digits = str(round(abs(value) / step))
        for k in range(len(digits) - 1):
            swapped = digits[:k] + digits[k + 1] + digits[k] + digits[k + 2 :]
            if swapped != digits and swapped[0] != "0":
                yield TypingError("swapped-digits", i, j, value, float(np.sign(value)) * int(swapped) * step)


class _Search:
    def __init__(self, flows: Floats, gaps: Gaps) -> None:
        self.flows = np.nan_to_num(flows) if np.isnan(gaps.accounts.size).any() else flows.copy(order="K")
        self.steps = gaps.steps
        self.gap, self.rounding = gaps.accounts.size.copy(), gaps.accounts.rounding.copy()
        # Where all the other accounts balance to the last digit, a typo must fit to the last digit too.
        sound = ~gaps.accounts.real & ~np.isnan(self.gap) & (self.rounding > 0)
        if sound.sum() >= 2 and gaps.exact[sound].all():
            self.rounding = gaps.noise.copy()
        self.rows = replace(gaps.rows, size=gaps.rows.size.copy())
        self.columns = replace(gaps.columns, size=gaps.columns.size.copy())
        self.noise = gaps.noise
        self.seen: set[frozenset[int]] = set()

    def next_typo(self) -> TypingError | None:
        if not (self._open().any() or self.rows.real.any()):
            return None
        return self._closing_two() or self._at_crossing() or self._closing_one() or self._above_noise()

    def mend(self, typo: TypingError) -> None:
        i, j = typo.row, typo.column
        self.seen.add(frozenset((i, j)))
        for row, column, value in typo.changes:
            change = value - self.flows[row, column]
            self.flows[row, column] = value
            self.gap[row] += change
            self.gap[column] -= change
            if typo.confirmed:
                self.rows.size[row] += change
                self.columns.size[column] += change
        self.rounding[[i, j]] += self._blur(typo)

    def _open(self) -> Flags:
        return np.abs(self.gap) > self.rounding

    def _few_are_open(self) -> bool:
        """Among many gaps, some are equal by chance."""
        return int(self._open().sum()) <= max(4, len(self.gap) // 4)

    def _is_no_accident(self, left: Floats, accounts: list[int]) -> bool:
        """Whether a fit that leaves these gaps is evidence. A near miss is, only where most accounts balance.

        Otherwise nothing shows that the table was rounded, and the allowance for it lets chance fits through.
        """
        exact = (np.abs(left) <= self.noise[accounts]).all()
        return self._few_are_open() and bool(exact or self._open().sum() <= max(2, len(self.gap) // 2))

    def _largest(self, sizes: Floats, among: Flags) -> list[int]:
        chosen = np.flatnonzero(among)
        return [int(k) for k in chosen[np.argsort(-np.abs(sizes[chosen]), kind="stable")][:_MOST_ACCOUNTS]]

    def _opposed(self, fit: Callable[[Ints, Ints], Flags]) -> list[tuple[int, int]]:
        """Pairs of accounts that `fit`, the first with too much coming in and the second going out."""
        over, under = (self._largest(self.gap, self._open() & (sign * self.gap > 0)) for sign in (1, -1))
        i, j = (ends.ravel() for ends in np.meshgrid(over, under, indexing="ij"))
        pairs = np.column_stack([i, j])[fit(i, j)].tolist() if over and under else []
        return [(i, j) for i, j in pairs if frozenset((i, j)) not in self.seen]

    def _between(self, i: int, j: int) -> list[TypingError]:
        cells = {(i, j), (j, i)}
        return [s for r, c in sorted(cells) for s in _common_typos(self.flows, r, c, self.steps[r, c])]

    def _blur(self, typo: TypingError) -> float:
        """A cell that was rounded after its point slipped has lost digits for good."""
        if typo.kind != "decimal-point" or abs(typo.mended) < abs(typo.value):
            return 0.0
        return float(
            min(self.steps[typo.row, typo.column] * typo.mended / typo.value / 2, 0.005 * abs(typo.mended))
        )

    def _left(self, typo: TypingError) -> Floats:
        """The gaps of the row's and the column's account after the mend."""
        return np.abs([self.gap[typo.row] - typo.excess, self.gap[typo.column] + typo.excess])

    def _closed(self, typo: TypingError) -> Flags:
        return self._left(typo) <= self.rounding[[typo.row, typo.column]] + self._blur(typo)

    def _confirmed(self, typo: TypingError) -> bool:
        """Whether a printed total is out by just this typo, and so was struck before it."""
        change = typo.value - typo.mended
        signs = [(self.rows, typo.row), (self.columns, typo.column)]
        fits = any(
            d.real[k] and abs(d.size[k] - change) <= d.rounding[k] + self._blur(typo) for d, k in signs
        )
        return bool(fits)

    def _likeliest(self, typos: list[TypingError]) -> TypingError:
        confirmed = [replace(typo, confirmed=True) for typo in typos if self._confirmed(typo)]
        # Digits can be swapped in so many ways that one often fits by chance.
        typos = sorted(confirmed or typos, key=lambda s: (s.kind == "swapped-digits", self._left(s).sum()))
        # A lost sign and a cell on the wrong side of the diagonal leave the very same gaps.
        twins = {
            s.kind
            for s in typos
            if (s.row, s.column, s.excess) == (typos[0].row, typos[0].column, typos[0].excess)
        }
        return replace(typos[0], kind="sign-or-side") if twins >= {"lost-sign", "wrong-side"} else typos[0]

    def _closing_two(self) -> TypingError | None:
        """Equal and opposite gaps."""
        gap, rounding = self.gap, self.rounding

        def equal(i: Ints, j: Ints) -> Flags:
            # Nearly any typo fits a gap that is hardly more than rounding.
            clear = gap[i] > 3 * np.maximum(rounding[i], rounding[j])
            return clear & (np.abs(gap[i] + gap[j]) <= rounding[i] + rounding[j])

        pairs = self._opposed(equal)
        for i, j in pairs:
            # Finely measured gaps would hardly be equal by chance, however many there are.
            sharp = self.gap[i] > 30 * (self.rounding[i] + self.rounding[j])
            fitting = [
                typo
                for typo in self._between(i, j)
                if self._closed(typo).all()
                and (sharp or self._is_no_accident(self._left(typo), [typo.row, typo.column]))
            ]
            if fitting:
                return self._likeliest(fitting)
        for i, j in pairs:
            alone = sum(i in pair or j in pair for pair in pairs) == 1
            # The account with fewer cells gives the better measure of the error.
            size = float(self.gap[i] if self.rounding[i] <= self.rounding[j] else -self.gap[j])
            over, under = float(self.flows[i, j]), float(self.flows[j, i])
            either = [
                TypingError("one-cell", i, j, over, over - size),
                TypingError("one-cell", j, i, under, under + size),
            ]
            confirmed = [typo for typo in either if self._confirmed(typo)]
            if confirmed and self._few_are_open():
                return replace(confirmed[0], confirmed=True)
            if alone and self._is_no_accident(self._left(either[0]), [i, j]):
                return replace(either[0], kind="opposite-gaps")
        return None

    def _at_crossing(self) -> TypingError | None:
        """A row and a column that miss their printed totals by the same amount."""
        rows, columns = self.rows, self.columns
        if max(rows.real.sum(), columns.real.sum()) > max(4, len(self.gap) // 4):
            return None
        for i in self._largest(rows.size, rows.real):
            near = np.abs(columns.size - rows.size[i]) <= columns.rounding + rows.rounding[i]
            crossing = np.flatnonzero(columns.real & near)
            if len(crossing) != 1 or frozenset((i, j := int(crossing[0]))) in self.seen:
                continue
            value = float(self.flows[i, j])
            known = [s for s in _common_typos(self.flows, i, j, self.steps[i, j]) if self._confirmed(s)]
            typo = known[0] if known else TypingError("one-cell", i, j, value, value - float(rows.size[i]))
            # Otherwise it is the totals that are wrong: the cells balance as they stand.
            if (i == j and known) or (i != j and self._left(typo).sum() < np.abs(self.gap[[i, j]]).sum()):
                return replace(typo, confirmed=True)
        return None

    def _closing_one(self) -> TypingError | None:
        """A typo that closes one gap very exactly, where a second error keeps the other account open."""
        if not self._few_are_open():
            return None
        accounts = self._largest(self.gap, self._open())
        fitting = []
        for k, i in enumerate(accounts):
            for j in accounts[:k]:
                if frozenset((i, j)) not in self.seen:
                    fitting += [s for s in self._between(i, j) if self._closes_sharply(s, len(accounts))]
        return self._likeliest(fitting) if fitting else None

    def _closes_sharply(self, typo: TypingError, rivals: int) -> bool:
        sharp = 20 * rivals * self.rounding[[typo.row, typo.column]] < abs(typo.excess)
        return typo.kind != "swapped-digits" and bool((self._closed(typo) & sharp).any())

    def _above_noise(self) -> TypingError | None:
        """In a draft where every cell is a little out, a typo that towers over that noise."""
        if self._few_are_open() or self._open().sum() < 8:
            return None
        own = self.flows.diagonal().copy()
        np.fill_diagonal(self.flows, 0)
        spread = np.sqrt(square_sums(self.flows, 0) + square_sums(self.flows, 1))
        np.fill_diagonal(self.flows, own)
        usable = np.isfinite(self.gap) & (spread > 0)
        level = 1.5 * float(np.median(np.abs(self.gap[usable]) / spread[usable]))

        def may_tower(i: Ints, j: Ints) -> Flags:
            """No typo towers where the other cells alone make too much noise."""
            ends, alike = np.array([i, j]), -self.gap[i] / self.gap[j]
            largest = np.maximum(np.abs(self.flows[i, j]), np.abs(self.flows[j, i]))
            noise = 5 * level * np.sqrt(np.maximum(spread[ends] ** 2 - largest**2, 0))
            return np.asarray((alike > 0.5) & (alike < 2) & ~(noise > np.abs(self.gap[ends])).any(axis=0))

        for i, j in self._opposed(may_tower) if level < _MOST_NOISE else ():
            fitting = []
            for typo in self._between(i, j):
                ends = [typo.row, typo.column]
                others = np.sqrt(np.maximum(1 - (typo.value / spread[ends]) ** 2, 0)) * spread[ends]
                noise = level * np.hypot(others, typo.mended) + self.rounding[ends]
                towers = (np.abs(self.gap[ends]) > 5 * noise).all()
                if typo.kind != "swapped-digits" and towers and (self._left(typo) <= 3 * noise).all():
                    fitting.append(typo)
            if fitting:
                # Noise hides how far a decimal point slipped, and the shortest typo is the commonest.
                farther = [typo for typo in fitting if typo.kind == "decimal-point"][1:]
                return self._likeliest([s for s in fitting if s not in farther])
        return None
