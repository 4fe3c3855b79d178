"""Lay a known table out on a sheet in one of the many ways that people do."""

from dataclasses import dataclass

import numpy as np

from tests.tables import balanced_flows

WORDS = [
    "Farming",
    "Mining",
    "Food",
    "Textiles",
    "Metals",
    "Power",
    "Building",
    "Trade",
    "Transport",
    "Finance",
    "Schools",
    "Health",
    "Labour",
    "Capital",
    "Land",
    "Rural",
    "Urban",
    "Firms",
    "State",
    "Tariffs",
    "Savings",
    "Stocks",
    "World",
    "Fishing",
    "Forestry",
    "Water",
    "Hotels",
    "Paper",
    "Fuel",
    "Glass",
]


@dataclass
class Laid:
    rows: list
    flows: np.ndarray
    choices: dict
    labels: list


def lay_out_input_output(seed):
    """A symmetric table. `flows` are its intermediate flows, and the choices hold its "output"."""
    rng = np.random.default_rng(seed)
    n, described, totals, subtotals = rng.integers(3, 9), *rng.integers(2, size=3)
    labels = [str(word) for word in rng.permutation(WORDS[:12])[:n]]
    flows = rng.uniform(5, 400, (n, n)).round(rng.integers(2)) * (rng.random((n, n)) < 0.8)
    output = (flows.sum(axis=0) + flows.sum(axis=1) + rng.uniform(200, 2000, n)).round()
    demand, added = (
        np.stack([part := (rest * rng.uniform(0.3, 0.8, n)).round(), rest - part])
        for rest in (output - flows.sum(axis=1), output - flows.sum(axis=0))
    )
    across = {"Intermediate use": flows.sum(axis=1)} if subtotals else {}
    across |= {"Households": demand[0], "Exports": demand[1]} | ({"Total use": output} if totals else {})
    down = {"Intermediate inputs": flows.sum(axis=0)} if subtotals else {}
    down |= {"Wages": added[0], "Operating surplus": added[1]} | ({"Output": output} if totals else {})
    lines = [*zip(labels, np.column_stack([flows, *across.values()]), strict=True), *down.items()]
    rows = [[*[None] * (1 + described), *labels, *across]]
    rows += [[x, *[f"{x} (all)"] * described, *line.round(1).tolist()] for x, line in lines]
    return Laid(rows, flows, {"output": output}, labels)


def lay_out(seed):
    rng = np.random.default_rng(seed)
    choices = {}

    def pick(name, *options):
        choices[name] = options[rng.integers(len(options))]
        return choices[name]

    n = pick("accounts", 4, 5, 6, 8, 12, 20, 30)
    decimals = pick("decimals", 0, 1, 2, 6)
    flows = balanced_flows(rng, n, decimals)
    flows = (flows * rng.lognormal(0, pick("noise", 0, 0, 0.02, 0.1), flows.shape)).round(decimals)
    if pick("empty account", False, False, False, True) and n > 5:
        k = rng.choice([0, n // 2, n - 1])
        flows[k] = flows[:, k] = 0
    names = [str(word) for word in rng.permutation(WORDS)[:n]]
    groups = [("Production", "Factors", "Institutions")[3 * k // n] for k in range(n)]
    levels = {
        "code": [name[:3].lower() + name[-1] for name in names],
        "name": names,
        "text": [f"{name} and related" for name in names],
        "number": list(range(1, n + 1)),
        "digits": [f"{101 + 7 * k:04d}" for k in range(n)],
        "group": groups,
        "merged": [group if group not in groups[:k] else None for k, group in enumerate(groups)],
    }
    left, top = pick(
        "labels",
        (["code"], ["code"]),
        (["name"], ["name"]),
        (["number"], ["number"]),
        (["digits"], ["digits"]),
        (["text", "code"], ["code"]),
        (["code", "text"], ["code"]),
        (["code", "text"], ["code", "text"]),
        (["number", "name"], ["number"]),
        (["name", "number"], ["number"]),
        (["name", "number"], ["name", "number"]),
        (["number", "name"], ["number", "name"]),
        (["digits", "text"], ["text", "digits"]),
        (["group", "name"], ["group", "name"]),
        (["merged", "name"], ["merged", "name"]),
        (["merged", "number", "text", "code"], ["merged", "code"]),
    )
    zero = pick("zeros", 0, None, None, "-")
    order = (
        rng.permutation(n) if pick("shuffled", *[False] * 7, True) and "merged" not in top else np.arange(n)
    )
    cells = flows[:, order]
    down = [([levels[level][k] for level in left], cells[k]) for k in range(n)]
    across = [([levels[level][k] for level in top], np.eye(n)[j]) for j, k in enumerate(order)]

    def named(label, depth):
        return [None] * (depth - 1) + [label] if rng.random() < 0.5 else [label] + [None] * (depth - 1)

    # A column is held as weights on the accounts' columns, so that sums cross other sums rightly.
    inner = pick("between groups", None, None, None, "spacers", "subtotals", "headings")
    if inner and n >= 8 and not choices["shuffled"]:
        for group in ("Institutions", "Factors", "Production"):
            first, end = groups.index(group), n - groups[::-1].index(group)
            for lines, depth in ((down, len(left)), (across, len(top))):
                if inner == "subtotals":
                    lines.insert(end, (named(f"Total {group}", depth), sum(x for _, x in lines[first:end])))
                elif inner == "spacers":
                    lines.insert(end, ([None] * depth, None))
                elif lines is down:
                    lines.insert(first, ([group.upper()] + [None] * (depth - 1), None))
    total = pick("total label", "Total", "TOTAL", "Sum", "Ukupno", None, ("Outlays", "Receipts"))
    row_name, column_name = total if isinstance(total, tuple) else (total, total)
    totals = pick("totals", "none", "both", "both", "both", "row", "column", "first")
    if totals == "first" and total not in ("Total", "TOTAL"):
        totals = "both"
    if totals in ("both", "row", "first"):
        down.insert(0 if totals == "first" else len(down), (named(row_name, len(left)), cells.sum(axis=0)))
    if totals in ("both", "column", "first"):
        across.insert(0 if totals == "first" else len(across), (named(column_name, len(top)), np.ones(n)))

    rows = [[None] * len(left) + [labels[level] for labels, _ in across] for level in range(len(top))]
    rows[-1][0] = pick("corner", None, None, "Account", "Receipts \\ Outlays")
    for labels, line in down:
        sums = (
            None if line is None or w is None else round(float(line @ w), decimals) or zero for _, w in across
        )
        rows.append([*labels, *sums])
    if pick("check column", False, False, True) and totals == "both":
        gaps = (flows.sum(axis=1) - flows.sum(axis=0)).round(decimals)
        rows[len(top) - 1].append(pick("check label", "Check", "diff", None))
        accounts = iter(gaps.tolist())
        for row, (labels, _) in zip(rows[len(top) :], down, strict=True):
            if any(labels == [levels[level][k] for level in left] for k in range(n)):
                row.append(next(accounts))
    indent = [None] * pick("indent", 0, 0, 1, 3)
    above = pick(
        "above", [], [["Social accounting matrix, 2019"]], [["Table 4"], ["Million pesos", 2019], []]
    )
    below = pick(
        "below",
        [],
        [["Source: the statistical office"]],
        [[], ["Notes"], ["1. Provisional figures"]],
        [[], [], ["GDP", 1234.5], ["Imports", 321.0, 0.26]],
    )
    return Laid([*above, *(indent + row for row in rows), *below], flows, choices, levels[top[-1]])
