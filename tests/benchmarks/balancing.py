"""Time `balance` on 2,000 accounts against one linear solve, and see how it grows with ten times the cells.

python -m tests.benchmarks.balancing [speed growth]
"""

import sys
import warnings
from functools import cache, partial

import numpy as np

import sam
from tests.benchmarks.measuring import cost, framed, world
from tests.benchmarks.peers import LINKS, line, one_solve
from tests.benchmarks.scale import tenfold

GOALS = {"with free totals": 3, "to given totals": 2, "with 100 fixed cells": 2, "by least squares": 3}


def jobs(n, link):
    """A balanced SAM, 15% dense with 1% of its entries negative, and then errors of 10% in every cell."""
    rng, cells = np.random.default_rng(0), world(n, link, 0.15)
    cells[rng.random(cells.shape) < 0.01] *= -0.2
    truth = sam.balance(framed(cells)).table.flows
    draft = partial(sam.balance, sam.SAM(truth * rng.lognormal(0, 0.1, cells.shape)))
    places = rng.choice(np.argwhere(cells), 100)
    fixed = {(truth.index[i], truth.index[j]): truth.iat[i, j] for i, j in places}
    options = ({}, {"totals": truth.sum(axis=1)}, {"fixed": fixed}, {"method": "least-squares", "std": "10%"})
    return {job: partial(draft, **own) for job, own in zip(GOALS, options, strict=True)}


def speed(n=2000):
    for link in LINKS:
        yardstick = one_solve(n)
        for job, call in jobs(n, link).items():
            title = f"Balance {n:,} accounts {job}, linkage {link}"
            line(title, cost(call, 7), "one numpy.linalg.solve", yardstick, within=GOALS[job])


def growth(n=1600):
    sizes = cache(partial(jobs, link=0.01))
    for job in GOALS:
        tenfold(f"Balance {job}", n, lambda n, job=job: sizes(n)[job])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or ("speed", "growth"):
        {"speed": speed, "growth": growth}[name]()
