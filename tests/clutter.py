"""What people keep around a table: notes, ledgers and workings, on its sheet or on others."""

import numpy as np

from tests.layouts import WORDS

ITEMS = ["Sales", "Wages", "Rent", "Gifts", "Fees", "Interest", "Purchases", "Levies", "Grants", "Other"]


def _some(rng, items, most):
    return [items[k] for k in rng.permutation(len(items))[: rng.integers(2, most + 1)]]


def _matrix(labels, cells):
    return [[None, *labels], *([x, *row] for x, row in zip(labels, cells.round(4).tolist(), strict=True))]


def _shares(flows):
    return flows / np.maximum(flows.sum(axis=0), 1)


def notes(rng, labels, flows):
    words = [*labels[:4], *ITEMS[:3], "see above", "Total", "Check", "Why?", 12.5, 3, 2019, *[None] * 14]
    width = rng.integers(1, 7)
    return [[words[k] for k in rng.integers(len(words), size=width)] for _ in range(rng.integers(1, 7))]


def ledger(rng, labels, flows):
    """One account's receipts and payments, side by side."""
    heads = [("In", "Out"), ("Receipts", "Payments"), ("Income", "Spending")][rng.integers(3)]
    names = [ITEMS, labels, WORDS][rng.integers(3)]
    sides = [[(x, int(rng.integers(1, 900))) for x in _some(rng, names, 6)] for _ in heads]
    between, height = [None] * rng.integers(3), max(map(len, sides))
    left, right = ([*side, *[(None, None)] * (height - len(side))] for side in sides)
    rows = [
        [heads[0], None, *between, heads[1]],
        *([*a, *between, *b] for a, b in zip(left, right, strict=True)),
    ]
    sums = [sum(x for _, x in side) for side in sides]
    return rows + [["Total", sums[0], *between, "Total", sums[1]]] * rng.integers(2)


def indicators(rng, labels, flows):
    items = [[x, round(rng.uniform(1, 900), 1), round(rng.random(), 2)] for x in _some(rng, ITEMS, 6)]
    total = ["Total", *(round(sum(item[k] for item in items), 2) for k in (1, 2))]
    return [["Item", "Value", "Share"]] * rng.integers(2) + items + [total] * rng.integers(2)


def account_sums(rng, labels, flows):
    sums = np.stack([flows.sum(axis=1), flows.sum(axis=0), flows.sum(axis=1) - flows.sum(axis=0)], axis=1)
    lines = ([x, *row] for x, row in zip(labels, sums.round(6).tolist(), strict=True))
    return [["Account", "Receipts", "Outlays", "Gap"], *lines]


def coefficients(rng, labels, flows):
    cells = [_shares(flows), 100 * _shares(flows), _shares(flows.T).T][rng.integers(3)]
    return [
        ["Shares"],
        *_matrix(labels, cells),
        *[["Total", *cells.sum(axis=0).round(4).tolist()]] * rng.integers(2),
    ]


def multipliers(rng, labels, flows):
    k = len(labels) - 1
    return [["Multipliers"], *_matrix(labels[:k], np.linalg.pinv(np.eye(k) - _shares(flows)[:k, :k]))]


def extract(rng, labels, flows):
    k = rng.integers(2, len(labels))
    return [["Endogenous accounts"], *_matrix(labels[:k], flows[:k, :k])]


def demand(rng, labels, flows):
    """Two exercises: one under the accounts' labels, and one beside them."""
    uses = np.stack(
        [flows[:, :2].sum(axis=1), flows[:, 2], flows[:, 3:].sum(axis=1), flows.sum(axis=1)], axis=1
    )
    return [
        [None, *labels],
        *([name, *rng.uniform(1, 30, len(labels)).round(1).tolist()] for name in ("Share in", "Share out")),
        [],
        [None, "Intermediate", "Private", "Public", "Total"],
        *([x, *row] for x, row in zip(labels, uses.round(6).tolist(), strict=True)),
    ]


def empty_form(rng, labels, flows):
    return _matrix(labels, np.zeros(flows.shape))


KINDS = [
    notes,
    notes,
    ledger,
    ledger,
    indicators,
    account_sums,
    coefficients,
    multipliers,
    extract,
    demand,
    empty_form,
]


PLACES = ["below", "below", "right", "above", "left", "sheet"]


def beside(left, right, gap, down=0):
    width, right = max(map(len, left)) + gap, [[]] * down + right
    left, right = (rows + [[]] * (max(len(left), len(right)) - len(rows)) for rows in (left, right))
    return [[*a, *[None] * (width - len(a)), *b] for a, b in zip(left, right, strict=True)]


def clutter(rng, rows, labels, flows, kinds=KINDS, places=PLACES):
    """A workbook in which the table is at least an empty line away from all else; and what was put where."""
    book, added = {"Table": rows}, []
    for k in range(rng.integers(1, 4)):
        kind, place = (
            kinds[rng.integers(len(kinds))],
            rng.choice(places),
        )
        block, gap, indent = kind(rng, labels, flows), int(rng.integers(1, 4)), int(rng.choice([0, 0, 1, 2]))
        shifted, own = [[*[None] * indent, *row] for row in block], book["Table"]
        if place == "sheet":
            book[f"Sheet{k}"] = shifted
        elif place in ("below", "above"):
            book["Table"] = own + [[]] * gap + shifted if place == "below" else shifted + [[]] * gap + own
        else:
            book["Table"] = (
                beside(own, block, gap, indent) if place == "right" else beside(block, own, gap, indent)
            )
        added.append(f"{kind.__name__} {place}")
    return book, added
