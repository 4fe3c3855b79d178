"""How often `check` finds a typing error, and how often it sees one that is not there.

Run `python -m tests.benchmarks.typing_errors`. The tables are Stone's and random ones of 10 to 100 accounts.
"""

from collections import Counter

import numpy as np

import sam
from sam.balancing.likely_causes import KINDS
from sam.files.read.bundled import bundled_tables
from tests.tables import balanced_flows

TRIALS = 200


def true_tables(rng):
    stone = sam.read_sam(bundled_tables()[0].path).flows.to_numpy()
    for trial in range(TRIALS):
        n = int(rng.integers(10, 101))
        yield stone if trial % 4 == 0 else balanced_flows(rng, n)


def mistype(flows, kind, rng):
    """Spoil one cell from the larger half, and return its place."""
    large = np.abs(flows) > np.median(np.abs(flows[flows != 0]))
    i, j = rng.choice(np.argwhere(large & (flows.T == 0)))
    if kind == "wrong side":
        flows[j, i], flows[i, j] = flows[i, j], 0
    else:
        flows[i, j] *= {"lost sign": -1, "decimal point": rng.choice([0.1, 10]), "any other value": 1.7}[kind]
    return {int(i), int(j)}


def blamed(flows, totals):
    table = sam.SAM(flows.round(), printed_receipts=totals, printed_outlays=totals)
    return [set(finding.accounts) for finding in sam.check(table).findings if finding.kind in KINDS]


def main():
    print(f"{'noise':>5}  {'totals':7} {'error':16} {'found':>6} {'false alarm':>12}")
    for noise in (0, 0.03):
        for printed in (False, True):
            rng, found, false = np.random.default_rng(0), Counter(), Counter()
            kinds = ("none", "lost sign", "wrong side", "decimal point", "any other value")
            for truth in true_tables(rng):
                for kind in kinds:
                    flows = truth * rng.lognormal(0, noise, truth.shape)
                    place = None if kind == "none" else mistype(flows, kind, rng)
                    suspects = blamed(flows, truth.sum(axis=1).round() if printed else None)
                    found[kind] += place in suspects
                    false[kind] += any(suspect != place for suspect in suspects)
            for kind in kinds:
                shares = f"{found[kind] / TRIALS:6.0%} {false[kind] / TRIALS:12.1%}"
                print(f"{noise:5.0%}  {'printed' if printed else 'none':7} {kind:16} {shares}")


if __name__ == "__main__":
    main()
