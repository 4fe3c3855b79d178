"""Writing large tables, and the whole of `sam balance`. It needs the extra `benchmark`.

python -m tests.benchmarks.writing [command workbook text growth]
"""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import sam
from tests.benchmarks import measuring
from tests.benchmarks.processes import least, sam_command, script, verdict

cost = partial(measuring.cost, clock=time.process_time)
# What a user would write instead. It checks nothing, and writes one sheet.
PLAIN_SCRIPT = """
import sys
import numpy as np
import pandas as pd

draft = pd.read_csv(sys.argv[1], index_col=0)
cells = draft.to_numpy()
factors = np.ones(len(cells))
for _ in range(10_000):
    receipts = factors * (cells @ (1 / factors))
    outlays = (factors @ cells) / factors
    if np.abs(receipts / outlays - 1).max() < 1e-10:
        break
    factors *= (outlays / receipts) ** 0.5
else:
    sys.exit("It did not converge.")
balanced = draft * factors[:, None] / factors
balanced.to_excel(sys.argv[2], engine="xlsxwriter")
"""


def draft(n):
    """A dense SAM whose cells are each about 5% out."""
    rng, names = np.random.default_rng(0), [f"a{k}" for k in range(n)]
    cells = rng.lognormal(0, 1.5, (n, n))
    return pd.DataFrame((cells + cells.T) * rng.lognormal(0, 0.05, (n, n)), names, names)


def _megabytes(n):
    return 8e-6 * n * n


def command(folder, n=600):
    draft(n).to_csv(source := folder / "draft.csv")
    ours, theirs = least(
        sam_command("balance", source, "-o", folder / "ours.xlsx"),
        script(PLAIN_SCRIPT, source, folder / "theirs.xlsx"),
    )
    a, b = (pd.read_excel(folder / x, index_col=0, engine="calamine") for x in ("ours.xlsx", "theirs.xlsx"))
    np.testing.assert_allclose(a, b, rtol=1e-8)
    print(f"sam balance, {n} dense accounts, CSV to xlsx: {ours}\n    the script: {theirs}")
    print(f"    CPU: {verdict(ours.cpu / theirs.cpu, 1, 0.4)}")
    print(f"    clock: {verdict(ours.wall / theirs.wall, 1, 0.4)}", flush=True)


def workbook(folder, n=800):
    table = draft(n)
    ours = cost(partial(sam.write_table, table, folder / "ours.xlsx"), 5)
    theirs = cost(partial(table.to_excel, folder / "theirs.xlsx", engine="xlsxwriter"), 2, patience=20)
    print(f"write_table to xlsx, {n} square: {ours}; to_excel with XlsxWriter: {theirs}")
    print(f"    {verdict(ours.seconds / theirs.seconds, 0.3, 0.1)}", flush=True)


def text(folder, n=1500):
    table = draft(n)
    for suffix, write, peer in (
        ("csv", sam.write_table, table.to_csv),
        ("json", sam.save, partial(table.to_json, orient="split", double_precision=15)),
    ):
        ours = cost(partial(write, table, folder / f"ours.{suffix}"), 5)
        theirs = cost(partial(peer, folder / f"theirs.{suffix}"), 3)
        print(f"{suffix}, {n:,} square: {ours}; pandas: {theirs}")
        print(f"    {ours.seconds / theirs.seconds:.2f} times as long", flush=True)


def growth(folder, sizes=(600, 1900)):
    """A balanced SAM has every sheet, and in JSON a record for each cell that moved."""
    results = [sam.balance(sam.SAM(draft(n))) for n in sizes]
    for what, suffix in (("table", "xlsx"), ("table", "csv"), ("result", "xlsx"), ("result", "json")):
        small, large = (
            cost(partial(sam.save, x if what == "result" else x.table.flows, folder / f"out.{suffix}"), 3)
            for x in results
        )
        print(
            f"A {what} to {suffix}: {sizes[0]} square {small}; {sizes[1]:,} square {large}; "
            f"{large.seconds / small.seconds:.1f} times the time and "
            f"{large.megabytes / max(small.megabytes, 1):.1f} times the memory (at most 12); memory is "
            f"{small.megabytes / _megabytes(sizes[0]):.1f} and {large.megabytes / _megabytes(sizes[1]):.1f} "
            "times the table (at most 10)",
            flush=True,
        )


if __name__ == "__main__":
    jobs = {job.__name__: job for job in (command, workbook, text, growth)}
    for name in sys.argv[1:] or jobs:
        with tempfile.TemporaryDirectory() as place:
            jobs[name](Path(place))
