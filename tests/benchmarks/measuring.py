"""Seeded tables, and the time and memory that a call takes."""

import gc
import os
import sys
import time
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

REGION = 100


def labels(n):
    return pd.MultiIndex.from_tuples(
        [(f"r{k // REGION}", f"s{k % REGION}") for k in range(n)], names=["region", "sector"]
    )


def world(n, link, density=0.4, seed=0):
    """Lognormal cells, in regions of 100 sectors. Flows between regions are scaled by `link`."""
    rng, cells = np.random.default_rng(seed), np.empty((n, n))
    for k in range(0, n, REGION):
        rows = cells[k : k + REGION]
        rows[:] = rng.lognormal(0, 1.5, rows.shape) * (rng.random(rows.shape) < density) * link
        rows[:, k : k + REGION] /= link
    return cells


def framed(cells):
    return pd.DataFrame(cells, labels(len(cells)), labels(len(cells)), copy=False)


def coefficients(n, link, seed=0):
    """Each column's inputs come to between 30% and 80% of its output."""
    cells = world(n, link, seed=seed)
    cells *= np.random.default_rng(seed).uniform(0.3, 0.8, n) / cells.sum(axis=0)
    return cells


def totals(cells, seed=1):
    """Those of a table whose rows, columns and cells have all moved."""
    rng, n = np.random.default_rng(seed), cells.shape[0]
    r, s = rng.lognormal(0, 0.3, (2, n))
    if sparse.issparse(cells):
        moved = sparse.diags_array(r) @ cells @ sparse.diags_array(s)
        moved.data *= rng.lognormal(0, 0.1, moved.nnz)
        return moved.sum(axis=1), moved.sum(axis=0)
    u, v = np.zeros(n), np.zeros(n)
    for k in range(0, n, REGION):
        moved = cells[k : k + REGION] * r[k : k + REGION, None] * s * rng.lognormal(0, 0.1, (REGION, n))
        u[k : k + REGION], v = moved.sum(axis=1), v + moved.sum(axis=0)
    return u, v


@dataclass
class Cost:
    seconds: float
    megabytes: float
    result: object

    def __str__(self):
        return f"{self.seconds:.3g} s" + ("" if np.isnan(self.megabytes) else f", {self.megabytes:,.0f} MB")


def cost(call, repeats=15, patience=4.0, clock=time.perf_counter):
    """The least time of several calls, or of as many as there is patience for."""
    times = []
    # The threads of the last job's BLAS spin for a moment before they sleep.
    time.sleep(0.3)
    while len(times) < repeats and sum(times) < patience:
        result = None
        start = clock()
        result = call()
        times.append(clock() - start)
    return Cost(min(times), peak(call), result)


def peak(call):
    """The most memory that a call adds, in C and Rust too, as Linux counts it."""
    if sys.platform != "linux":
        return np.nan

    def status(key):
        with open("/proc/self/status") as lines:  # noqa: PTH123
            return next(int(line.split()[1]) for line in lines if line.startswith(key)) * 1024 / 1e6

    import ctypes

    gc.collect()
    getattr(ctypes.CDLL(None), "malloc_trim", lambda _: None)(0)
    try:
        descriptor = os.open("/proc/self/clear_refs", os.O_WRONLY)
        os.write(descriptor, b"5")
        os.close(descriptor)
    except OSError:
        return np.nan
    before = status("VmRSS")
    call()
    return status("VmHWM") - before


def scattered(n, density, seed=0):
    """Sparse coefficients, with columns as in `coefficients`."""
    rng, each = np.random.default_rng(seed), round(n * density)
    places = (rng.integers(0, n, n * each), np.repeat(np.arange(n), each))
    cells = sparse.csr_array((rng.lognormal(0, 1.5, n * each), places), shape=(n, n))
    return cells @ sparse.diags_array(rng.uniform(0.3, 0.8, n) / cells.sum(axis=0))
