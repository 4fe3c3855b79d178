"""A reading is a hypothesis. The plainest is tried first, and others only while the identities fail."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import TypeVar

from sam.files.detect.input_output.agreement import Agreement, Side, best_endings, tested
from sam.files.detect.input_output.any_order import endings_in_any_order
from sam.files.detect.input_output.blocks import Blocks
from sam.files.detect.input_output.flow_pairing import Match
from sam.files.detect.input_output.sector_lines import Doubt
from sam.files.detect.input_output.sheet import Sheet
from sam.files.detect.table.found import Rank
from sam.wording import listing

# A later hypothesis must leave no more than this share of the gaps.
_BETTER = 0.3
NEARLY = 0.005
# Past this, gaps are likelier to come of a misreading than of a draft.
_FAR = 0.05


@dataclass(eq=False, kw_only=True)
class Reading:
    """`error` is as in `Agreement`, or 1 if nothing was tested. `spare` are rows below the output."""

    blocks: Blocks
    spare: list[int]
    rank: Rank
    misfit: float
    error: float
    fault: str | None
    # As in `Match`.
    doubtful: bool
    # The sheets that it was read from.
    given: tuple[Sheet, ...] = ()

    @property
    def sheets(self) -> list[Blocks]:
        return [self.blocks]

    @property
    def proved(self) -> bool:
        return not self.fault and self.error == 0 and not self.doubtful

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
        if doubt >= Doubt.LAST and not other.proved:
            continue
        if best is None or best.fault:
            if other.error < NEARLY or (other.named and _disordered(other)):
                best = other if other.error < _FAR else _refused(other, best)
        elif other.error < min(_BETTER * best.error, _FAR) or (
            best.doubtful > other.doubtful and other.error <= best.error
        ):
            best = other
    return best and replace(best, given=sheets)


def _refused(nearest: R, best: R | None) -> R:
    rows, columns = nearest.blocks.outer
    fault = (
        f"no reading of it meets the identities. The nearest has {len(nearest.blocks.rows.core):,} rows of "
        f"flows, the primary inputs {listing(rows[0], 8) or 'missing'}, and the final demand "
        f"{listing(columns[0], 8) or 'missing'}; "
        + ("nothing can test it." if nearest.error == 1 else f"its totals miss by {2 * nearest.error:.0%}.")
        + " Check that no line is missing, and remove any that repeat others."
    )
    return best if best and best.error < nearest.error else replace(nearest, fault=fault)


def _disordered(reading: Reading) -> bool:
    """Whether some line stands before the last sector, which would explain why order led nowhere."""
    edges = (edge for blocks in reading.sheets for edge in (blocks.rows, blocks.columns))
    return any(at < max(edge.core) for edge in edges for at in edge.beyond)
