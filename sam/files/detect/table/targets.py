"""Lines of target totals: what a SAM's accounts are meant to add up to, beside what they do."""

import numpy as np

from sam.files.detect.table.sides import Side
from sam.files.detect.total_words import mentions_check, says_only_target
from sam.wording import listing


def separate_targets(rows: Side, columns: Side) -> None:
    """Set aside each side's line that is named as targets, and holds figures of the size of its sums."""
    for side, other in ((rows, columns), (columns, rows)):
        if not any(says_only_target(x.label) for x in side.lines):
            continue
        own, across = ([x.at for x in lines.core if not mentions_check(x.label)] for lines in (side, other))
        sums = np.nansum(side.grid.values[np.ix_(own, across)], axis=0) if own and across else np.zeros(0)
        for line in [x for x in side.lines if says_only_target(x.label) and sums.any()]:
            # A line of gaps may be called "Control" too. Subtotals among the accounts swell the sums.
            values = np.nan_to_num(side.grid.values[line.at, across])
            given = (values != 0) & (sums != 0)
            ratios = values[given] / sums[given]
            adjoins = not any(x.gap for x in side.lines if own[-1] < x.at < line.at and x.optional)
            if adjoins and len(ratios) > 1 and np.mean((ratios > 1 / 3) & (ratios < 3)) > 0.6:
                side.set_aside([line], "targets")
                side.target = line
                break


def offer_targets(rows: Side, columns: Side) -> list[str]:
    names = [side.name(side.target) for side in (rows, columns) if side.target]
    offer = "To balance to them, give sam balance --totals targets (in Python, totals='targets')."
    return [f"Target totals stand in {listing(names)}. {offer}"] if names else []
