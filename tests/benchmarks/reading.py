"""Reading and start-up: `python -m tests.benchmarks.reading [JOB ...]`. `published` needs SAM_TEST_DATA."""

import os
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import sam
from sam.files.read.bundled import bundled_tables
from tests.benchmarks.long_forms import least as least_time
from tests.benchmarks.measuring import peak
from tests.benchmarks.processes import least, sam_command, script, verdict

SHEETS = """
import sys, pandas
for file, sheet in zip(sys.argv[1::2], sys.argv[2::2]):
    pandas.read_excel(file, sheet, header=None, engine="calamine")
"""


def table(n):
    labels = [f"a{k}" for k in range(n)]
    return pd.DataFrame(np.random.default_rng(0).lognormal(3, 2, (n, n)), labels, labels)


def csv(folder):
    full, path = table(1500), folder / "sam.csv"
    some = np.random.default_rng(1).random(full.shape) < 0.15
    for name, cells in (
        ("17 digits", full),
        ("two decimals", full.round(2)),
        ("two decimals, 85% zeros", full.round(2) * some),
    ):
        cells.to_csv(path)
        assert sam.read_sam(path).flows.equals(cells)
        calls = partial(sam.read_sam, path), partial(pd.read_csv, path, index_col=0)
        ours, theirs = np.min([[least_time(call)[0] for call in calls] for _ in range(4)], axis=0)
        print(f"read_sam, 1,500 accounts, {name}: {ours:.2f} s; read_csv {theirs:.2f} s")
        print(f"  {verdict(ours / theirs, 3, 1.5)}")


def growth(folder):
    for suffix, sizes in (("csv", (600, 1897)), ("xlsx", (380, 1202))):
        costs = []
        for n in sizes:
            sam.write_table(table(n), path := folder / f"{n}.{suffix}")
            costs.append((least_time(sam.read_sam, path)[0], peak(partial(sam.read_sam, path))))
        (time, memory), tables = np.divide(*costs[::-1]), costs[1][1] / (8 * sizes[1] ** 2 / 1e6)
        print(f"read_sam, {sizes[1]:,} accounts in {suffix}: {costs[1][0]:.2f} s, {costs[1][1]:,.0f} MB")
        print(f"  {tables:.1f} times the table (at most 10)")
        print(f"  at ten times the cells, {time:.1f} times the time, {memory:.1f} the memory (at most 12)")


def check(_):
    ours, theirs = least(sam_command("check", bundled_tables()[0].path), script("import pandas"), repeats=9)
    print(f"sam check, 15 accounts: {ours}; import pandas: {theirs}")
    print(f"  {verdict(ours.cpu / theirs.cpu, 2, 1.3)}")


def published(_):
    data = Path(os.environ.get("SAM_TEST_DATA", "../shared/data"))
    wiod = data / "published" / "wiod_usa_niot.xlsx"
    jobs = {"WIOD": ([wiod, "--where", "Year=2014"], [wiod, "National IO-tables"])}
    for name, use, make in (
        ("BEA make and use", "io/bea_use_after_sum.xlsx", "io/bea_make_after_sum.xlsx"),
        ("BEA supply and use", "published/bea_sut_use_sum.xlsx", "published/bea_sut_supply_sum.xlsx"),
    ):
        use, make = data / use, data / make
        jobs[name] = [use, "--make", make, "--sheet", 2017], [use, 2017, make, 2017]
    for name, (arguments, sheets) in jobs.items() if wiod.exists() else ():
        ours, theirs = least(sam_command("multipliers", *arguments), script(SHEETS, *sheets), patience=10)
        print(f"sam multipliers, {name}: {ours}; pandas with calamine: {theirs}")
        print(f"  {verdict(ours.cpu / theirs.cpu, 3, 1.5)}")


JOBS = {job.__name__: job for job in (csv, growth, check, published)}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for job in sys.argv[1:] or JOBS:
            JOBS[job](Path(scratch))
