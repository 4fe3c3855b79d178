"""One country's table out of a Eurostat file of a million lines, against `pandas.read_csv` of the file."""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import sam

SECTORS, COUNTRIES, YEARS = 64, 37, range(2015, 2023)


def table(rng):
    """A table that balances, as a Series by column and row."""
    products = [f"CPA_{k:02}" for k in range(SECTORS)]
    Z = rng.lognormal(3, 1.5, (SECTORS, SECTORS)).round(2)
    x = 2 * np.maximum(Z.sum(axis=0), Z.sum(axis=1))
    cells = pd.DataFrame(Z, products, products).assign(P3_S14=x - Z.sum(axis=1), TU=x)
    cells.loc["D1", products], cells.loc["P1", products] = x - Z.sum(axis=0), x
    return cells.rename_axis(index="prd_ava", columns="prd_use").unstack().dropna().round(2)


def write(folder):
    rng, names = np.random.default_rng(0), ["freq", "unit", "stk_flow", "geo"]
    keys = [
        ("A", unit, flow, f"C{k}")
        for unit in ("MIO_EUR", "MIO_NAC")
        for flow in ("DOM", "IMP", "TOTAL")
        for k in range(COUNTRIES + 2)
    ]
    tables = [table(rng) for _ in range(len(keys) + len(YEARS))]
    years = {
        year: pd.concat(dict(zip(keys, tables[k:], strict=False)), names=names)
        for k, year in enumerate(YEARS)
    }
    wide = pd.DataFrame(years).reorder_levels([0, 1, 2, 4, 5, 3]).sort_index()
    first = [",".join(labels) for labels in wide.index]
    for name, columns in (("bulk, 8 years", list(YEARS)), ("bulk, 1 year", [YEARS[0]])):
        text = wide[columns].astype(str) + " "
        text[columns[1::3]] = ": "
        text.index = pd.Index(first, name=",".join(wide.index.names) + "\\TIME_PERIOD")
        text.to_csv(path := folder / f"{len(columns)}.tsv", sep="\t")
        yield name, path, "\t"
    lines = wide[YEARS[0]].rename("OBS_VALUE").reset_index().assign(OBS_FLAG="")
    lines.insert(0, "DATAFLOW", "ESTAT:NAIO_10_CP1700(1.0)")
    lines.insert(7, "TIME_PERIOD", YEARS[0])
    lines.to_csv(path := folder / "sdmx.csv", index=False)
    yield "SDMX-CSV", path, ","


def least(call, *arguments, **options):
    """The least processor time of three calls."""
    times = []
    for _ in range(3):
        start = time.process_time()
        result = call(*arguments, **options)
        times.append(time.process_time() - start)
    return min(times), result


def main(folder):
    warnings.simplefilter("ignore", pd.errors.DtypeWarning)
    where = {"geo": "C7", "unit": "MIO_EUR", "stk_flow": "DOM", "time": YEARS[0]}
    for name, path, separator in write(folder):
        theirs, frame = least(pd.read_csv, path, sep=separator)
        ours, found = least(sam.read_input_output, path, where=where)
        assert len(found.sectors) == SECTORS
        print(f"{name}: {len(frame):,} lines; sam {ours:.2f} s, pandas {theirs:.2f} s: {ours / theirs:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch))
