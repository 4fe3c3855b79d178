"""Time sam and its peers side by side, at equal accuracy. It needs the extra `benchmark`.

python -m tests.benchmarks.peers [ras leontief steady read help]
"""

import contextlib
import io
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import sam
from tests.benchmarks.measuring import coefficients, cost, framed, labels, totals, world

LINKS = (1, 0.01, 0.001)
TOLERANCE = 1e-10


def line(job, ours, peer, theirs, *, faster=None, within=None, errors=None):
    ratio = theirs.seconds / ours.seconds
    found = f"{1 / ratio:.2f} times as long" if within else f"{ratio:.1f} times faster"
    goal = f"at most {within}" if within else faster and f"{faster} or more"
    met = ratio >= (1 / within if within else faster or 0)
    verdict = f"; goal {goal}: {'met' if met else 'MISSED'}" if goal else ""
    accuracy = f"; errors {errors[0]:.0e} and {errors[1]:.0e}" if errors else ""
    print(f"{job}\n    sam {ours}; {peer} {theirs}; {found}{verdict}{accuracy}", flush=True)


def ras(n=2000):
    for link in LINKS:
        _ras(n, link)


def _ras(n, link):
    import ot
    from ipfn.ipfn import ipfn

    Z = world(n, link)
    (u, v), prior = totals(Z), framed(Z)

    def miss(table):
        table = np.asarray(table)
        return max(np.abs(table.sum(axis=1) / u - 1).max(), np.abs(table.sum(axis=0) / v - 1).max())

    rows, columns = pd.Series(u, prior.index), pd.Series(v, prior.columns)
    ours = cost(lambda: sam.ras(prior, rows, columns))
    with np.errstate(divide="ignore"):
        M = -np.log(Z)
    # POT stops on the norm of the absolute misses. It gets the loosest limit that meets our relative one.
    for limit in TOLERANCE * np.linalg.norm(v) / 2.0 ** np.arange(12):
        if miss(ot.sinkhorn(u, v, M, 1, numItermax=10**6, stopThr=limit)) <= TOLERANCE:
            break
    theirs = cost(lambda: ot.sinkhorn(u, v, M, 1, numItermax=10**6, stopThr=limit))
    job = f"RAS, {n:,} square, linkage {link}"
    line(job, ours, "POT", theirs, faster=10, errors=(miss(ours.result.table), miss(theirs.result)))

    def fitted():
        with contextlib.redirect_stdout(io.StringIO()):
            settings = {"convergence_rate": TOLERANCE, "max_iteration": 200, "rate_tolerance": 0}
            return ipfn(Z.copy(), [u, v], [[0], [1]], **settings).iteration()

    theirs = cost(fitted, 1)
    line(
        job,
        ours,
        "ipfn, cut off at 200 sweeps,",
        theirs,
        errors=(miss(ours.result.table), miss(theirs.result)),
    )


def leontief(n=6000):
    for link in LINKS:
        _leontief(n, link)


def _leontief(n, link):
    import pymrio

    A = framed(coefficients(n, link))
    f = pd.Series(np.random.default_rng(0).lognormal(size=n), A.index)

    def miss(found):
        x = np.asarray(found.result)
        return np.abs((x - A.to_numpy() @ x - f.to_numpy()) / x).max()

    system = np.eye(n) - A.to_numpy()
    peers = (
        ("pymrio", cost(lambda: pymrio.calc_L(A) @ f), 50),
        ("numpy.linalg.solve", cost(lambda: np.linalg.solve(system, f.to_numpy()), 1), 5),
    )
    for copy in (True, False):
        ours = cost(lambda copy=copy: sam.Leontief(A, copy=copy).output(f), 7)
        job = f"Output for one demand, {n:,} sectors, linkage {link}, copy={copy}"
        for peer, theirs, goal in peers:
            line(job, ours, peer, theirs, faster=goal, errors=(miss(ours), miss(theirs)))


def one_solve(n):
    system, f = np.eye(n) - coefficients(n, 1), np.ones(n)
    return cost(lambda: np.linalg.solve(system, f), 9)


def steady(n=2000):
    rng = np.random.default_rng(0)
    f, rates = (pd.Series(x, labels(n)) for x in (rng.lognormal(size=n), rng.uniform(0, 0.06, n)))
    for link in LINKS:
        A, K = framed(coefficients(n, link)), framed(3 * coefficients(n, link, 1))
        ours = cost(lambda A=A, K=K: sam.steady_state(A, K, f, rates))
        line(
            f"Steady state, {n:,} commodities, linkage {link}",
            ours,
            "one numpy.linalg.solve",
            one_solve(n),
            within=4,
        )


def read(n=800):
    names = [f"account {k}" for k in range(n)]
    table = pd.DataFrame(world(n, 1), names, names)
    with tempfile.TemporaryDirectory() as folder:
        for zeros, cells in (("written", table), ("left blank", table.where(table != 0))):
            cells.to_excel(path := Path(folder) / "sam.xlsx", engine="xlsxwriter")
            ours = cost(lambda path=path: sam.read_sam(path))
            theirs = cost(lambda path=path: pd.read_excel(path, index_col=0, engine="openpyxl"))
            assert ours.result.flows.equals(theirs.result.fillna(0.0))
            line(
                f"Read {n} accounts from xlsx, zeros {zeros}", ours, "pandas with openpyxl", theirs, faster=5
            )


def start():
    def run(*arguments):
        found = cost(lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True), 9)
        found.megabytes = np.nan
        return found

    line("sam --help", run("-m", "sam", "--help"), "import pandas", run("-c", "import pandas"), faster=1)


JOBS = {"ras": ras, "leontief": leontief, "steady": steady, "read": read, "help": start}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or JOBS:
        JOBS[name]()
