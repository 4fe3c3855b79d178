"""Find the lines that the identities count, wherever they stand among totals, details and workings.

Lines are numbered as in `Sums`: from 1, after the flows, whose sum is line 0.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

import numpy as np

from sam.files.detect.input_output.agreement import Side
from sam.files.detect.input_output.edges import Edge, Ending
from sam.files.detect.input_output.line_words import (
    OF_SUPPLY,
    names_output,
    names_production,
    names_running_total,
)
from sam.files.detect.input_output.subtotals import Sums
from sam.numerics.arrays import Flags, Floats
from sam.numerics.subset_sums import agree, signed_subset

_MOST_LINES = 250
# The sign with which each line counts.
Terms = dict[int, float]


@dataclass(frozen=True, eq=False)
class _Option:
    """One way to total a side. Without `terms`, the total is known in some other way than by adding up."""

    values: Floats
    terms: Terms | None
    total: int | None = None


class _Lines:
    """An edge's lines, and those of them that add others to the flows."""

    def __init__(self, edge: Edge) -> None:
        self.edge, self.tolerance = edge, edge.tolerance
        self.values = np.vstack([edge.values(edge.core).sum(axis=0), edge.values(edge.beyond)])
        self.words = ["", *map(edge.glossed, edge.beyond)]
        self.roles = [None, *map(edge.role, edge.beyond)]
        self.totals: dict[int, Terms] = {}
        sizes = np.nansum(self.values, axis=1)
        self.free = list(range(1, len(sizes)))
        for k in sorted(self.free, key=lambda k: sizes[k]):
            if sizes[k] > 0.9 * sizes[0] > 0 and (terms := self._added_to_flows(k, self.free)) is not None:
                self.totals[k] = terms
                self.free.remove(k)

    def same(self, one: Floats, other: Floats) -> bool:
        telling = np.isfinite(one + other) & ((one != 0) | (other != 0))
        return bool(telling.any()) and agree(one - other, self.tolerance, telling)

    def _added_to_flows(self, line: int, among: list[int]) -> Terms | None:
        if self.same(self.values[line], self.values[0]):
            return {}
        return self._terms(line, self.values[line] - self.values[0], among)

    def _terms(self, line: int, target: Floats, among: list[int]) -> Terms | None:
        among = self._usable(k for k in among if k != line)
        named = bool(self.roles[line]) or names_output(self.words[line])
        signs = signed_subset(
            self.values[among], target, self.tolerance, self.negatable(among), margin=2 if named else 6
        )
        return None if signs is None else {k: sign for k, sign in zip(among, signs, strict=True) if sign}

    def negatable(self, lines: list[int]) -> Flags:
        """Imports, taxes and subsidies are often printed without the minus sign that a total gives them."""
        return np.array([self.roles[k] in (*OF_SUPPLY, "taxes") for k in lines], dtype=bool)

    def options(self) -> list[_Option]:
        found = [_Option(self.values[k], terms, k) for k, terms in self.totals.items() if terms]
        if self.edge.makes:
            return [*found, _Option(self.values[0], {})]
        return found + [_Option(self.values[k], None, k) for k in self._named_outputs()]

    def starts(self) -> list[tuple[_Option, list[int]]]:
        """Sums to which more lines might be added, each with those lines. Long sums leave fewer to search."""
        long = sorted(
            (k for k, terms in self.totals.items() if len(terms) > 3), key=lambda k: len(self.totals[k])
        )
        sums = [{}, *(self.totals[k] for k in long[:1])]
        if len(imports := [k for k in self.free if self.roles[k] == "imports"]) > 3:
            sums.append(dict.fromkeys(imports, 1.0))
        return [
            (
                _Option(self.values[0] + sum(x * self.values[k] for k, x in terms.items()), terms),
                self._usable(set(self.free) - set(terms)),
            )
            for terms in sums
        ]

    def _usable(self, lines: Iterable[int]) -> list[int]:
        """Those that a sum may count. A total of the flows is none, though it was not proved one."""
        return sorted(
            k
            for k in lines
            if self.edge.beyond[k - 1] not in self.edge.shared_totals
            and (self.roles[k] not in (None, "consumption") or not names_running_total(self.words[k]))
        )

    def _named_outputs(self) -> list[int]:
        """Lines that only their labels and their size show to be totals."""
        named = [k for k in self.free if names_output(self.words[k]) and not self.roles[k]] * (
            not self.edge.makes
        )
        return [
            k for k in named if np.mean(~(self.values[k] < self.values[0])) >= 0.75 and self.values[k].any()
        ]

    def _untested(self) -> Terms:
        """Where no sum tells, the lines count that would if they were in order. Their gaps then show."""
        edge = self.edge
        kept = {at for end in edge.endings() for at in end.parts}
        lines = (
            k
            for k in self._usable(self.free)
            if k not in self._named_outputs() and self.roles[k] != "employment"
        )
        return {k: 1.0 for k in lines if edge.beyond[k - 1] in kept or (self.roles[k] and not kept)}

    def settle(self, option: _Option) -> Ending:
        """Take each counted line apart as far as the sheet allows, and say what all the others are."""
        sums = Sums([])
        signs = self._untested() if option.terms is None else dict(option.terms)
        spare = [k for k in self.free if k not in signs and k != option.total]

        def leaves(line: int) -> list[int]:
            terms = self._terms(line, self.values[line], spare)
            if terms is None or len(terms) < 2 or signs[line] < 0:
                return [line]
            signs.update(terms)
            spare[:] = [k for k in spare if k not in terms]
            sums.subtotals.append(line)
            sums.runs[line] = [leaf for k in terms for leaf in leaves(k)]
            return sums.runs[line]

        counted = sorted(leaf for k in list(signs) for leaf in leaves(k))
        sums.deducted = [k for k in counted if signs[k] < 0]
        for k, terms in self.totals.items():
            own = self._added_to_flows(k, counted) if terms else None
            sums.runs[k] = [0, *(x for term in own or terms for x in sums.runs.get(term, [term]))]
            sums.running.append(k)
            sums.deducted += [x for x, sign in terms.items() if sign < 0 and x not in counted]
        for k in spare:
            if counted and (parts := self._terms(k, self.values[k], counted)):
                sums.subtotals.append(k)
                sums.runs[k] = list(parts)
        sums.parts = sorted([*counted, *(k for k in spare if k not in sums.runs)])
        whole = [k for k in sums.running if set(sums.runs[k]) == {0, *counted}]
        total = max(whole, key=lambda k: (names_production(self.words[k]), k), default=option.total)
        # An output that the cells don't add up to is still what the sheet states.
        stated = (k for k in self._named_outputs() if k in spare and k not in sums.runs and counted)
        if (total := total or next(stated, None)) and total not in sums.runs:
            sums.parts, sums.runs[total] = [k for k in sums.parts if k != total], [0, *counted]
            sums.running.append(total)
            sums.outputs += [total] * (not counted)
        return self.edge.adopt(sums, counted, total)


def endings_in_any_order(first: Side, second: Side) -> tuple[Ending, Ending] | None:
    """Those that agree; failing that, the nearest that printed totals prove; failing that, None."""
    sides = (first, second)
    if any(isinstance(side, Edge) and len(side.beyond) > _MOST_LINES for side in sides):
        return None
    known = [side.endings()[0] if isinstance(side, Edge) and side.chosen else side for side in sides]
    lines = [_Lines(side) if isinstance(side, Edge) else side for side in known]
    options = [x.options() if isinstance(x, _Lines) else [_Option(x.values, None)] for x in lines]
    if not (searched := [x for x in lines if isinstance(x, _Lines)]):
        return None
    tolerance = np.sum([side.tolerance for side in sides if isinstance(side, Edge)], axis=0)

    def gap(pair: tuple[_Option, ...]) -> tuple[float, int]:
        beyond = np.nansum(np.maximum(np.abs(pair[0].values - pair[1].values) - tolerance, 0))
        return float(beyond), sum(x.terms is None for x in pair)

    best = min(product(*options), key=gap, default=None)
    unexplained = best and any(
        x.terms is None and isinstance(side, _Lines) for x, side in zip(best, lines, strict=True)
    )
    if best is None or unexplained or not searched[0].same(best[0].values, best[1].values):
        best = _together(lines, options, tolerance) or best
    # One side may have no total, or nothing but the flows.
    chosen = best or [max(own, key=lambda x: len(x.terms or ()), default=None) for own in options]
    if not any(x and (x.terms or x.total) for x in chosen):
        return None
    ends = [
        side if isinstance(side, Ending) else side.settle(option or _Option(side.values[0], None))
        for side, option in zip(lines, chosen, strict=True)
    ]
    return ends[0], ends[1]


def _together(
    lines: list[_Lines | Ending], options: list[list[_Option]], tolerance: Floats
) -> tuple[_Option, ...] | None:
    """Lines that make the two sides equal, though no total is printed for them on one side, or on either."""
    starts: list[list[tuple[_Option, list[int]]]] = [
        [*(x.starts() if isinstance(x, _Lines) else ()), *((option, []) for option in own)]
        for x, own in zip(lines, options, strict=True)
    ]
    for pair in product(*starts):
        open_ = [
            (k, x, more)
            for k, (x, (_, more)) in enumerate(zip(lines, pair, strict=True))
            if more and isinstance(x, _Lines)
        ]
        if not open_:
            continue
        found = [option for option, _ in pair]
        signs = signed_subset(
            np.vstack([(1 - 2 * k) * x.values[more] for k, x, more in open_]),
            found[1].values - found[0].values,
            tolerance,
            np.concatenate([x.negatable(more) for _, x, more in open_]),
        )
        if signs is not None:
            for (k, x, more), own in zip(open_, np.split(signs, [len(open_[0][2])]), strict=False):
                terms = {line: sign for line, sign in zip(more, own, strict=True) if sign}
                found[k] = _Option(found[k].values + own @ x.values[more], (found[k].terms or {}) | terms)
            return tuple(found)
    return None
