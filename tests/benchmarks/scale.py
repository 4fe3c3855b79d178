"""How time and memory grow with the number of cells. It needs the extra `benchmark`, and about 6 GB.

python -m tests.benchmarks.scale [solvers memory sparse files]
"""

import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import sam
from tests.benchmarks.measuring import coefficients, cost, framed, scattered, totals, world


def tenfold(job, n, prepare):
    """At `n`, and with ten times the cells."""
    sizes = (n, round(n * 10**0.5, -2 if n >= 1000 else -1))
    small, large = (cost(prepare(int(size)), 3) for size in sizes)
    print(
        f"{job}: {n:,} square {small}; {sizes[1]:,.0f} square {large}; {(sizes[1] / n) ** 2:.1f} times the "
        "cells "
        f"take {large.seconds / small.seconds:.1f} times the time, and "
        f"{large.megabytes / max(small.megabytes, 1):.1f} "
        "times the memory",
        flush=True,
    )


def _ras(n):
    Z = world(n, 0.01)
    return partial(sam.ras, framed(Z), *totals(Z))


def _output(n):
    A = framed(coefficients(n, 0.01))
    return lambda: sam.Leontief(A, copy=False).output(np.ones(n))


def solvers():
    tenfold("RAS", 3000, _ras)
    tenfold("Output for one demand", 3000, _output)


def memory(n=10_000):
    for job, prepare, result in (("Output for one demand", _output, 0), ("RAS", _ras, 1)):
        found = cost(prepare(n), 1)
        share = found.megabytes / (8e-6 * n * n) - result
        print(
            f"{job}, {n:,} sectors: {found}; beyond the matrix{' and the result' * result}, {share:z.1%} of "
            "the "
            f"matrix; goal under 25%: {'met' if share < 0.25 else 'MISSED'}",
            flush=True,
        )


def sparse(n=50_000):
    A = scattered(n, 0.001)
    print(f"Sparse, {n:,} sectors, {A.nnz:,} cells, {A.data.nbytes * 2 / 1e6:.0f} MB")
    print(f"    output for one demand {cost(lambda: sam.Leontief(A).output(np.ones(n)), 3)}")
    print(f"    RAS {cost(partial(sam.ras, A, *totals(A)), 3)}", flush=True)


def files():
    with tempfile.TemporaryDirectory() as folder:
        for suffix, n in (("xlsx", 300), ("csv", 600), ("parquet", 2000), ("nc", 2000)):

            def writing(n, suffix=suffix):
                table = framed(world(n, 1))
                if suffix in ("xlsx", "csv"):
                    table = pd.DataFrame(table.to_numpy(), *[[f"a{k}" for k in range(n)]] * 2)
                return partial(sam.write_table, table, Path(folder) / f"{n}.{suffix}")

            tenfold(f"Write {suffix}", n, writing)
            tenfold(
                f"Read {suffix}",
                n,
                lambda n, suffix=suffix: partial(sam.read_sam, Path(folder) / f"{n}.{suffix}"),
            )


JOBS = {job.__name__: job for job in (solvers, memory, sparse, files)}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or JOBS:
        JOBS[name]()
