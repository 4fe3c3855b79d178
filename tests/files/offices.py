"""One known economy, laid out at random in the ways of statistical offices."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tests.tables import write

KINDS = ("domestic", "import rows", "import column", "supply rows", "basic", "purchasers", "domestic pair")
WORDS = {
    "TOTAL": "Total intermediate",
    "P3_S14": "Households",
    "P3_S13": "Government",
    "P3": "Final consumption",
    "P51G": "Gross fixed capital formation",
    "P52": "Changes in inventories",
    "P5": "Gross capital formation",
    "P6_EU": "Exports to the EU",
    "P6_XEU": "Other exports",
    "P6": "Exports",
    "TFU": "Final uses",
    "TU": "Total use",
    "IMP": "Imported inputs",
    "P2_ADJ": "Intermediate consumption",
    "D1": "Compensation of employees",
    "D11": "Wages and salaries",
    "D29X39": "Other taxes on production",
    "P51C": "Consumption of fixed capital",
    "B2A3N": "Net operating surplus",
    "B2A3G": "Gross operating surplus",
    "B1G": "Value added",
    "P1": "Output",
    "P7": "Imports",
    "TS_BP": "Supply at basic prices",
    "OTTM": "Trade and transport margins",
    "D21X31": "Taxes less subsidies on products",
    "TS_PP": "Supply at purchasers' prices",
    "P11": "Market output",
    "EMP": "Persons employed",
}
TOTALS = ("TOTAL", "TU", "P1", "TS_BP", "TS_PP")
NAMED = (
    "A01 grain, A02 timber, B ore, C10 food, C11 drink, C12 tobacco, C20 soap, D power, F houses, G46 trade, "
    "H49 haulage, J61 phones, K64 banks, O law, Q86 care, S96 repairs"
)
SECTORS, TRADES = map(list, zip(*map(str.split, NAMED.split(",")), strict=True))


@dataclass
class Case:
    """What to read, and the figures that a right reading has."""

    habits: dict
    use: np.ndarray
    make: np.ndarray
    imports: np.ndarray
    exports: np.ndarray
    pay: float
    multipliers: np.ndarray
    names: dict = field(default_factory=dict)
    files: list = field(default_factory=list)
    options: dict = field(default_factory=dict)


def economy(random, n, kind):
    """Whole numbers that meet every identity. Supply is product by industry."""
    paired = kind in KINDS[4:]
    V = np.diag(random.integers(3000, 9000, n)) + paired * random.integers(0, 200, (n, n)) * (
        random.random((n, n)) < 0.4
    )
    U = random.integers(20, 1800 // n + 40, (n, n)) * (random.random((n, n)) < 0.85)
    other = {"P7": random.integers(30, 900, n)}
    if kind == "purchasers":
        margins = random.integers(10, 900 // n, n)
        margins[-1] -= margins.sum()
        other |= {"OTTM": margins, "D21X31": random.integers(5, 300, n)}
    included = 0 if kind in ("domestic", "import rows", "domestic pair") else sum(other.values())
    left = V.sum(axis=1) + included - U.sum(axis=1)
    F = np.round(left[:, None] * random.dirichlet([9, 4, 4, 0.7, 3, 3], n)).astype(int)
    F[:, 0] += left - F.sum(axis=1)
    M = random.integers(1, 400 // n + 3, (n, n)) * (kind in ("domestic", "import rows", "domestic pair"))
    added = V.sum(axis=0) - U.sum(axis=0) - M.sum(axis=0)
    W = np.round(added * random.dirichlet([12, 1, 3, 6], n).T).astype(int)
    W[0] += added - W.sum(axis=0)
    return V, U, F, W, M, other


def multipliers(V, U, F, other, kind):
    """Of home output at basic prices, by plain numpy. Users share margins, taxes and imports pro rata."""
    uses, n = np.hstack([U, F]).astype(float), len(U)
    home = np.arange(uses.shape[1]) < n + 4
    if kind == "purchasers":
        taxes = uses * home * (other["D21X31"] / uses[:, home].sum(axis=1))[:, None]
        margins = uses * (np.maximum(other["OTTM"], 0) / uses.sum(axis=1))[:, None]
        uses = uses - taxes - margins
        uses[-1] += margins.sum(axis=0)
    if kind in ("import column", "supply rows", "basic", "purchasers"):
        uses *= 1 - np.minimum(other["P7"] / uses[:, home].sum(axis=1), 1)[:, None]
    D = (V / V.sum(axis=1)[:, None]).T
    return (D @ np.linalg.inv(np.eye(n) - uses[:, :n] / V.sum(axis=0) @ D)).sum(axis=0)


def _blocks(random, has, kind, codes):
    """The use table or symmetric table, and any supply table, under Eurostat's codes."""
    V, U, F, W, M, other = figures = economy(random, len(codes), kind)
    across = {"TOTAL": U.sum(axis=1)} if has("sums") else {}
    f = dict(zip(["P3_S14", "P3_S13", "P51G", "P52", "P6_EU", "P6_XEU"], F.T, strict=True))
    for whole, (a, b) in zip(("P3", "P5", "P6"), np.reshape(list(f), (3, 2)).tolist(), strict=True):
        across |= {a: f[a], b: f[b]} | ({whole: f[a] + f[b]} if has("subtotals") else {})
    across |= {"TFU": F.sum(axis=1)} if has("subtotals") else {}
    across |= {"TU": U.sum(axis=1) + F.sum(axis=1)} if has("totals") else {}
    if kind == "import column":
        across["P7"] = other["P7"] * (1 if has("totals") and has("unsigned") else -1)
        across |= {"P1": V.sum(axis=1)} if has("totals") else {}
    down = {"TOTAL": U.sum(axis=0)} if has("sums") else {}
    if kind == "import rows":
        down = {f"IMP_{code}": line for code, line in zip(codes, M, strict=True)}
    elif M.any():
        down["IMP"] = M.sum(axis=0)
    down |= {"P2_ADJ": (U + M).sum(axis=0)} if has("sums") and M.any() else {}
    down |= {"D1": W[0]} | (
        {"D11": np.round(W[0] * random.uniform(0.6, 0.9, len(U)))} if has("details") else {}
    )
    down |= {"D29X39": W[1], "P51C": W[2], "B2A3N": W[3]}
    down |= {"B2A3G": W[2] + W[3], "B1G": W.sum(axis=0)} if has("subtotals") else {}
    down |= {"P1": V.sum(axis=0)} if has("totals") or kind == "supply rows" else {}
    if kind == "supply rows":
        down |= {"P7": other["P7"]} | ({"TS_BP": V.sum(axis=0) + other["P7"]} if has("totals") else {})
    down |= {"EMP": random.integers(3, 400, len(U))} if has("memo") else {}
    use = pd.concat([pd.DataFrame(U, codes, codes).assign(**across), pd.DataFrame(down, codes).T])
    if kind not in KINDS[4:]:
        return figures, [use]
    beside = {"TOTAL": V.sum(axis=1)} if has("sums") else {}
    beside |= {"P7": other["P7"]} | ({"TS_BP": V.sum(axis=1) + other["P7"]} if has("totals") else {})
    beside |= {k: x for k, x in other.items() if k != "P7"}
    beside |= {"TS_PP": V.sum(axis=1) + sum(other.values())} if has("totals") and len(other) > 1 else {}
    below = {"TOTAL": V.sum(axis=0)} if has("sums") else {}
    below |= {"P11": np.round(V.sum(axis=0) * random.uniform(0.5, 1, len(U)))} if has("memo") else {}
    return figures, [
        use,
        pd.concat([pd.DataFrame(V, codes, codes).assign(**beside), pd.DataFrame(below, codes).T]),
    ]


def _with_aggregate(frame, parts, before):
    for _ in range(2):
        at = frame.columns.get_loc(parts[0]) + (0 if before else len(parts))
        frame.insert(at, "-".join([parts[0], parts[-1][1:]]), frame[parts].sum(axis=1, min_count=1))
        frame = frame.T
    return frame


def _ordered(labels, order, random):
    if order == "totals first":
        return sorted(labels, key=lambda x: x not in (*TOTALS, "OTTM", "D21X31"))
    return (
        sorted(labels)
        if order == "sorted"
        else list(random.permutation(labels))
        if order == "shuffled"
        else list(labels)
    )


def _sheet(frame, habits, codes, name):
    """Rows of cells, with the labels in this office's style."""
    words = WORDS | dict(zip(SECTORS, TRADES, strict=True))

    def text(code):
        return words.get(code) or (f"Imported {words[code[4:]]}" if "_" in code else f"{code} together")

    def labels(lines, prefix):
        numbers = {x: k for k, x in enumerate([*codes, *(x for x in lines if x not in codes)], start=1)}
        coded = [prefix * (x in codes or "-" in x) + x for x in lines]
        return {
            "codes": [coded],
            "words": [list(map(text, lines))],
            "both": [coded, list(map(text, lines))],
            "numbers": [[numbers[x] for x in lines], list(map(text, lines))],
        }[habits["labels"]]

    stubs, heads = labels(frame.index, habits["prefix"]), labels(frame.columns, "")
    mark = habits["mark"]
    cells = [
        [None if np.isnan(x) else float(x) * habits["unit"] if x else mark for x in row]
        for row in frame.to_numpy(float)
    ]
    rows = [[None] * len(stubs) + head for head in heads]
    rows += [[*stub, *line] for *stub, line in zip(*stubs, cells, strict=True)]
    return [[f"{name}, millions"], []] * habits["title"] + rows


def lay_out(seed, folder):
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    kind, n = pick(*KINDS), pick(4, 5, 6, 8, 11, 16)
    habits = {
        "kind": kind,
        "n": n,
        "labels": pick("codes", "words", "both", "numbers"),
        "order": pick("usual", "usual", "totals first", "sorted", "shuffled"),
        "prefix": pick("", "CPA_"),
        "mark": pick(0, 0, None, ".", "-"),
        "unit": pick(1, 1, 0.1, 1.37),
        "title": pick(0, 1),
        "form": pick("csv", "csv", "csv", "long", "sheets", "stacked", "years"),
    }
    chances = {
        "sums": 0.7,
        "totals": 0.7,
        "subtotals": 0.5,
        "details": 0.3,
        "memo": 0.3,
        "unsigned": 0.5,
        "aggregate": 0.2,
        "transposed": 0.1,
    }
    habits |= {name: bool(random.random() < chance) for name, chance in chances.items()}
    if habits["labels"] == "numbers" or habits["form"] == "sheets":
        habits |= {"order": "usual", "aggregate": False}
    if habits["form"] == "long":
        habits["labels"] = "codes"
    codes = SECTORS[:n]
    (V, U, F, W, _, other), frames = _blocks(random, habits.get, kind, codes)
    if habits["aggregate"]:
        frames = [_with_aggregate(x, codes[:2], seed % 2) for x in frames]
    frames = [
        x.loc[_ordered(x.index, habits["order"], random), _ordered(x.columns, habits["order"], random)]
        for x in frames
    ]
    imports = other["P7"] * (kind in ("import column", "supply rows", "basic", "purchasers"))
    figures = (habits["unit"] * x for x in (U, V.T, imports, F[:, 4:].sum(axis=1), W[0].sum()))
    case = Case(habits, *figures, multipliers(V, U, F, other, kind))
    case.names = {name: k for k in range(n) for name in (codes[k], TRADES[k], str(k + 1))}
    _save(case, frames, codes, folder)
    return case


def _save(case, frames, codes, folder):
    habits, n = case.habits, len(codes)
    sheets = [_sheet(x, habits, codes, name) for x, name in zip(frames, ("Table", "Supply"), strict=False)]
    if habits["transposed"] and habits["form"] == "csv":
        rows = _sheet(frames[0], habits | {"title": 0}, codes, "")
        sheets[0] = list(zip(*rows, strict=True))
    paths, form = [folder / f"{k}.csv" for k in range(len(frames))], habits["form"]
    if form == "long":
        for k, frame in enumerate(frames):
            cells = (frame * habits["unit"]).stack().dropna()
            lines = [
                [habits["prefix"] * (a in codes or "-" in a) + a, b, x]
                for (a, b), x in cells.items()
                if x or habits["mark"] == 0
            ]
            sheets[k] = [["prd_ava", "induse", "value"], *lines]
    elif form == "years":
        for k, frame in enumerate(frames):
            old, new = (_sheet(x, habits | {"title": 0}, codes, "") for x in (2 * frame, frame))
            top = len(new) - len(frame)
            sheets[k] = (
                [["Year", *row] for row in new[:top]]
                + [[2010, *row] for row in old[top:]]
                + [[2015, *row] for row in new[top:]]
            )
        case.options = {"where": {"Year": 2015}}
    elif form == "stacked":
        shares = _sheet(
            frames[0].loc[codes, codes] / frames[0].loc[codes, codes].sum().max() / 3,
            habits | {"unit": 1, "title": 1},
            codes,
            "Coefficients",
        )
        sheets, paths = (
            [[row for sheet in (shares, *sheets[::-1]) for row in (*sheet, [], [])]],
            paths[:1] * len(frames),
        )
    elif form == "sheets" and habits["kind"] != "import rows":
        last = n + habits["sums"]
        parts = {
            "Flows": frames[0].iloc[:last, :last],
            "Demand": frames[0].iloc[:n, last:],
            "Inputs": frames[0].iloc[last:, :n],
        }
        if len(frames) > 1:
            parts |= {"Made": frames[1].iloc[:, :last], "Bought": frames[1].iloc[:n, last:]}
        book = write(
            folder / "book.xlsx", **{name: _sheet(x, habits, codes, name) for name, x in parts.items()}
        )
        case.files = [book] * len(frames)
        return
    case.files = [write(path, rows) for path, rows in zip(paths, sheets, strict=False)][: len(frames)] * (
        1 if len(sheets) == len(frames) else 2
    )
