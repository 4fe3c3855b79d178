"""Tables and files for tests."""

import csv
import io

import numpy as np
import openpyxl
import pandas as pd

LABELS = ["agr", "man", "hh", "gov"]
FLOWS = np.array([[0, 610, 350, 140], [1020, 0, 0, 55], [0, 389, 0, 47], [80, 76, 86, 0]], dtype=float)


def frame(flows=FLOWS, labels=LABELS):
    return pd.DataFrame(np.array(flows, dtype=float), index=labels, columns=labels)


def plain(flows=FLOWS, labels=LABELS):
    """A sheet as a list of rows: one row and one column of labels, and the numbers from B2."""
    return [
        [None, *labels],
        *([label, *line] for label, line in zip(labels, np.array(flows).tolist(), strict=True)),
    ]


def balanced_flows(rng, n, decimals=None):
    """A sum of payments round random circuits, which balances by construction."""
    flows = np.zeros((n, n))
    circuits = [rng.permutation(n), *(rng.permutation(n)[: rng.integers(2, 6)] for _ in range(2 * n))]
    for circuit in circuits:
        amount = 1 + rng.lognormal(6, 1.5)
        flows[circuit, np.roll(circuit, 1)] += amount if decimals is None else round(amount, decimals)
    return flows if decimals is None else flows.round(decimals)


def csv_text(rows, separator=","):
    text = io.StringIO()
    cells = [[f"{x:.15g}" if isinstance(x, float) else x for x in row] for row in rows]
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(cells)
    return text.getvalue()


def write(path, rows=None, **sheets):
    """Save rows as CSV or xlsx, by the path's suffix. Keywords name several sheets."""
    if path.suffix == ".csv":
        path.write_text(csv_text(rows), encoding="utf-8")
        return path
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in (sheets or {"Sheet1": rows}).items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(list(line))
    book.save(path)
    return path
