"""One table, written in each long form. A list is a frame with a column for each dimension, and `value`."""

import gzip
import json

import pandas as pd
import xarray as xr

SECTORS = ["CPA_A", "CPA_C", "CPA_F"]
TABLE = pd.DataFrame(
    [
        [12.5, 40, 3, 30, 14.5],
        [18, 55, 47, 90, 90],
        [2, 9, 21, 118, None],
        [41, 120, 50, None, None],
        [26.5, 76, 29, None, None],
        [100, 300, 150, None, None],
    ],
    [*SECTORS, "D1", "B2A3G", "P1"],
    [*SECTORS, "P3_S14", "P6"],
    dtype=float,
)
SCALES = {("NL", 2019): 1, ("NL", 2020): 2, ("BE", 2019): 3, ("BE", 2020): 4}


def melt(table, rows="prd_ava", columns="prd_use"):
    lines = [(c, r, table.at[r, c]) for c in table.columns for r in table.index]
    return pd.DataFrame(lines, columns=[columns, rows, "value"]).dropna()


def eurostat():
    parts = (melt(TABLE * k).assign(unit="MIO_EUR", geo=geo, time=year) for (geo, year), k in SCALES.items())
    return pd.concat(parts, ignore_index=True)[["unit", "prd_use", "prd_ava", "geo", "time", "value"]]


def label(code):
    return {"NL": "Netherlands", "BE": "Belgium", "MIO_EUR": "Million euro"}.get(code, f"Item {code}")


def tidy(lines, path):
    lines.to_csv(path, index=False)


def sheet(lines, path):
    with path.open("wb") as file, pd.ExcelWriter(file, engine="openpyxl") as book:
        pd.DataFrame([["Compiled by the office"]]).to_excel(book, sheet_name="Notes")
        lines.to_excel(book, sheet_name="Data", index=False, startrow=2)


def _sdmx(lines):
    return lines.rename(columns={"time": "TIME_PERIOD", "value": "OBS_VALUE"})


def sdmx(lines, path):
    frame = _sdmx(lines).assign(OBS_FLAG=["p" * (k % 3 == 0) for k in range(len(lines))])
    frame.insert(0, "DATAFLOW", "ESTAT:T(1.0)")
    tidy(frame, path)


def sdmx_both(lines, path):
    coded = [name for name in lines if name not in ("time", "value")]
    sdmx(lines.assign(**{name: lines[name].map(lambda x: f"{x}:{label(x)}") for name in coded}), path)


def sdmx_pairs(lines, path):
    columns = {
        "STRUCTURE": "DATAFLOW",
        "STRUCTURE_ID": "X:T(1.0)",
        "STRUCTURE_NAME": "A table",
        "ACTION": "I",
    }
    for name, column in _sdmx(lines).items():
        blank = name in ("TIME_PERIOD", "OBS_VALUE")
        title = "Observation value" if name == "OBS_VALUE" else f"Name no. {len(columns)}"
        columns |= {name.upper(): column, title: "" if blank else column.map(label)}
    tidy(pd.DataFrame(columns | {"OBS_STATUS": "A", "Observation status": "Normal value"}), path)


def bulk(lines, path):
    names = [name for name in lines if name not in ("time", "value")]
    wide = lines.pivot_table("value", names, "time", sort=False)
    text = ["\t".join([",".join(names) + "\\TIME_PERIOD", *(f"{year} " for year in wide), "2021 "])]
    for k, (codes, values) in enumerate(wide.iterrows()):
        cells = (": " if pd.isna(x) else f"{x:g} {'p' * (k % 2)}" for x in values)
        text.append("\t".join([",".join(codes), *cells, ": m"]))
    path.write_text("\r\n".join(text), encoding="utf-8")


def _cube(lines):
    names = [name for name in lines if name != "value"]
    cube = xr.DataArray.from_series(lines.set_index(names)["value"])
    return cube.reindex({name: list(lines[name].unique()) for name in names})


def _dataset(lines, index):
    cube = _cube(lines)
    codes = {name: list(map(str, cube[name].values)) for name in cube.dims}
    dimension = {
        name: {"category": {"index": index(own), "label": {x: label(x) for x in own}}}
        for name, own in codes.items()
    }
    values = [None if pd.isna(x) else x for x in cube.values.ravel().tolist()]
    return {"id": list(cube.dims), "size": list(cube.shape)}, dimension, values


def json_stat(lines, path):
    frame, dimension, values = _dataset(
        lines, lambda codes: dict(sorted((x, k) for k, x in enumerate(codes)))
    )
    sparse = {str(k): x for k, x in enumerate(values) if x is not None}
    path.write_text(json.dumps({"version": "2.0", **frame, "dimension": dimension, "value": sparse}))


def json_bundle(lines, path):
    frame, dimension, values = _dataset(lines, list)
    path.write_text(json.dumps({"t": {"dimension": frame | dimension, "value": values, "status": "a"}}))


def parquet(lines, path):
    lines.to_parquet(path)


def netcdf(lines, path):
    _cube(lines).fillna(0).to_netcdf(path, engine="h5netcdf")


def gzipped(write):
    def packed(lines, path):
        write(lines, path)
        path.write_bytes(gzip.compress(path.read_bytes()))

    packed.__name__ = f"{write.__name__}_gz"
    return packed


FORMS = [tidy, sheet, sdmx, sdmx_both, sdmx_pairs, bulk, json_stat, json_bundle, parquet, netcdf]
FORMS += [gzipped(bulk), gzipped(json_stat)]
