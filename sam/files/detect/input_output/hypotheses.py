"""A reading is a hypothesis. The plainest is tried first, and others only while the identities fail."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import TypeVar

from sam.files.detect.input_output.agreement import Agreement, Side, best_endings, tested
from sam.files.detect.input_output.any_order import endings_in_any_order
from sam.files.detect.input_output.blocks import Blocks, Sheet
from sam.files.detect.input_output.flow_pairing import Match
from sam.files.detect.input_output.sector_lines import Doubt
from sam.files.detect.table.found import Rank

# A later hypothesis must leave no more than this share of the gaps.
_BETTER = 0.3
NEARLY = 0.005


@dataclass(eq=False, kw_only=True)
class Reading:
    """`error` is as in `Agreement`, or 1 if nothing was tested. `spare` are rows below the output."""

    blocks: Blocks
    spare: list[int]
    rank: Rank
    misfit: float
    error: float
    fault: str | None
    # The sheets that it was read from.
    given: tuple[Sheet, ...] = ()

    @property
    def sheets(self) -> list[Blocks]:
        return [self.blocks]

    @property
    def proved(self) -> bool:
        return not self.fault and self.error == 0

    @property
    def named(self) -> bool:
        """Whether words vouch for each line that stands among the sectors, or their order means nothing."""
        return all(
            edge.grid.pivoted or at > max(edge.core) or edge.role(at)
            for blocks in self.sheets
            for edge, lines in ((blocks.rows, blocks.below), (blocks.columns, blocks.beside))
            for at in lines
        )


R = TypeVar("R", bound=Reading)


@dataclass
class Hypothesis:
    """With no `doubt`, lines are read in their order. `tried` holds the sectors of earlier hypotheses."""

    doubt: Doubt | None = None
    tried: set[Hashable] = field(default_factory=set)

    def is_new(self, *matches: Match) -> bool:
        if self.doubt is None:
            return True
        key = tuple((*match.first.core, match.fault) for match in matches)
        new = key not in self.tried
        self.tried.add(key)
        return new and not all(match.fault for match in matches)

    def agreement(self, first: Side, second: Side) -> Agreement:
        ends = None if self.doubt is None else endings_in_any_order(first, second)
        return tested(first, second, ends or best_endings(first, second))


def best_reading(read: Callable[[Hypothesis], R | None], *sheets: Sheet) -> R | None:
    best = read(hypothesis := Hypothesis())
    for doubt in Doubt:
        if best and best.proved:
            break
        if (other := read(Hypothesis(doubt, hypothesis.tried))) is None or other.fault:
            continue
        if best is None or best.fault:
            best = other if other.error < NEARLY or (other.named and _disordered(other)) else best
        elif other.error < _BETTER * best.error:
            best = other
    return best and replace(best, given=sheets)


def _disordered(reading: Reading) -> bool:
    """Whether some line stands before the last sector, which would explain why order led nowhere."""
    edges = (edge for blocks in reading.sheets for edge in (blocks.rows, blocks.columns))
    return any(at < max(edge.core) for edge in edges for at in edge.beyond)
