"""Find the lines that the identities count, wherever they stand among totals, details and workings.

Lines are numbered as in `Sums`: from 1, after the flows, whose sum is line 0.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from sam.files.detect.input_output.agreement import Side
from sam.files.detect.input_output.edges import Edge, Ending
from sam.files.detect.input_output.line_words import OF_SUPPLY, names_output, names_production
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
        among = [k for k in among if k != line]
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

    def _named_outputs(self) -> list[int]:
        """Lines that only their labels and their size show to be totals."""
        named = [k for k in self.free if names_output(self.words[k]) and not self.roles[k]] * (
            not self.edge.makes
        )
        return [k for k in named if np.nansum(self.values[k]) > np.nansum(self.values[0])]

    def _untested(self, total: int | None) -> Terms:
        """Where no sum tells, the lines count that would if they were in order. Their gaps then show."""
        edge = self.edge
        ends = [end for end in edge.endings() if total and end.total == edge.beyond[total - 1]]
        kept = {at for end in ends or edge.endings() for at in end.parts}
        return {k: 1.0 for k in self.free if edge.beyond[k - 1] in kept and k != total}

    def settle(self, option: _Option) -> Ending:
        """Take each counted line apart as far as the sheet allows, and say what all the others are."""
        sums = Sums([])
        signs = self._untested(option.total) if option.terms is None else dict(option.terms)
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
    for fixed in product(
        *([None] * isinstance(x, _Lines) + own for x, own in zip(lines, options, strict=True))
    ):
        open_ = [(k, x) for k, x in enumerate(lines) if isinstance(x, _Lines) and fixed[k] is None]
        if not open_:
            continue
        bases = [x.values if x else side.values[0] for x, side in zip(fixed, lines, strict=True)]
        signs = signed_subset(
            np.vstack([(1 - 2 * k) * x.values[x.free] for k, x in open_]),
            bases[1] - bases[0],
            tolerance,
            np.concatenate([x.negatable(x.free) for _, x in open_]),
        )
        if signs is not None:
            found = list(fixed)
            for (k, x), own in zip(open_, np.split(signs, [len(open_[0][1].free)]), strict=False):
                terms = {line: sign for line, sign in zip(x.free, own, strict=True) if sign}
                found[k] = _Option(bases[k] + own @ x.values[x.free], terms)
            return tuple(filter(None, found))
    return None
