"""Parquet and netCDF, for tables too large for a sheet. Their labels keep their levels and types."""

import json
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sam.accounts.operands import as_frame
from sam.errors import ReadError, SamError
from sam.files.formats.cell_list import CellList, Records, dimension_of
from sam.files.formats.grid import as_label
from sam.files.formats.limits import MOST_CELLS, MOST_LIST_COLUMNS, require_fields
from sam.labels import loose_key, require_unique, show, suggest
from sam.wording import listing

if TYPE_CHECKING:
    import xarray

PARQUET, NETCDF = "Parquet", "netCDF"
SUFFIXES = {".parquet": PARQUET, ".nc": NETCDF}
_SIGNATURES = {b"PAR1": PARQUET, b"\x89HDF": NETCDF, b"CDF\x01": NETCDF, b"CDF\x02": NETCDF}
_LIBRARIES = {PARQUET: ("pyarrow",), NETCDF: ("h5netcdf", "h5py")}
_KEY, _FORMAT = "sam", 1
_AXES, _BY_ROW = ("row", "column"), ("descriptions", "groups")

# What is said of a table besides its cells: a unit, and lists of descriptions and groups by row.
Facts = dict[str, Any]


def kind_of(path: Path) -> str | None:
    """Told from the content. A pipe is left unread."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as stream:
            kind = _SIGNATURES.get(stream.read(4))
    except OSError:
        return None
    # A CSV file's first label may be PAR1.
    return None if kind == PARQUET and path.suffix.lower() in (".csv", ".tsv", ".txt") else kind


def require_library(kind: str) -> None:
    try:
        for name in _LIBRARIES[kind]:
            import_module(name)
    except ImportError:
        raise SamError(
            f"{kind} files need {' and '.join(_LIBRARIES[kind])}. Run: pip install "
            f"{' '.join(_LIBRARIES[kind])}"
        ) from None


def write_stored(table: pd.DataFrame, facts: Facts, kind: str, path: Path) -> None:
    require_library(kind)
    levels = [[np.asarray(x.get_level_values(k)) for k in range(x.nlevels)] for x in table.axes]
    for level in (level for own in levels for level in own):
        if pd.api.types.infer_dtype(level, skipna=False) not in ("string", "integer", "floating"):
            raise SamError(
                f"In a {kind} file, each level of the labels is all text or all numbers, unlike "
                f"{listing(map(repr, level.tolist()), 4)}. Make them text, with rename(index=str, "
                "columns=str)."
            )
    names = [[None if name is None else str(name) for name in x.names] for x in table.axes]
    rows, columns = ([level.tolist() for level in own] for own in levels)
    # Lists by row carry the rows' labels, since another program may sort the table and keep its metadata.
    listed = {"rows": rows} if any(facts.get(name) for name in _BY_ROW) else {}
    own = {"format": _FORMAT, "names": names, **facts, **listed}
    if kind == PARQUET:
        _write_parquet(table, own | {"columns": columns}, path)
        return
    import xarray

    coordinates = {
        _coordinate(axis, k, len(each)): (axis, np.array(level.tolist()))
        for axis, each in zip(_AXES, levels, strict=True)
        for k, level in enumerate(each)
    }
    array = xarray.DataArray(table.to_numpy(), coordinates, _AXES, "table", {_KEY: json.dumps(own)})
    array.to_netcdf(path, engine="h5netcdf")


def _coordinate(axis: str, level: int, levels: int) -> str:
    return axis if levels == 1 else f"{axis}_{level + 1}"


def _write_parquet(table: pd.DataFrame, own: Facts, path: Path) -> None:
    """Pandas reads it too, though it stores a column's label as text. So the labels are stored again."""
    import pyarrow
    from pyarrow import parquet

    plain = table.copy(deep=False)
    plain.attrs = {}
    plain.columns = _labels([list(map(str, level)) for level in own["columns"]], list(table.columns.names))
    if set(plain.index.names) & set(plain.columns):
        plain.index = plain.index.set_names([None] * plain.index.nlevels)
    data = pyarrow.Table.from_pandas(plain, preserve_index=True, nthreads=1)
    own = own | {"fields": data.column_names[: table.shape[1]]}
    data = data.replace_schema_metadata(data.schema.metadata | {_KEY.encode(): json.dumps(own).encode()})
    parquet.write_table(data, path, use_dictionary=False, write_statistics=False)


def read_stored(path: Path, kind: str, variable: str | None) -> tuple[pd.DataFrame, Facts, str | None]:
    """The table, what is said of it, and the name of its variable if the file has several."""
    require_library(kind)
    with _damage_reported(path, kind):
        frame, own, variable = _read_parquet(path) if kind == PARQUET else _read_netcdf(path, variable)
        if own.get("format", _FORMAT) > _FORMAT:
            raise ReadError(f"{path.name} was written by a later version of sam. Upgrade to read it.")
        for labels, names in zip(frame.axes, own.get("names", ()), strict=False):
            if len(names) == labels.nlevels:
                labels.names = names
        for name in filter(own.get, _BY_ROW):
            texts = dict(zip(_labels(own["rows"]), own[name], strict=True))
            own[name] = [texts[x] for x in frame.index] if all(x in texts for x in frame.index) else None
    if frame.empty:
        raise ReadError(f"{path.name} holds no numbers. Give a table with labelled rows and columns.")
    try:
        for labels, noun in zip(frame.axes, ("rows", "columns"), strict=True):
            require_unique(labels, noun)
        return as_frame(frame, "table", copy=False), own, variable
    except SamError as error:
        raise ReadError(f"{path.name}: {error}") from None


@contextmanager
def _damage_reported(path: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except (SamError, MemoryError):
        raise
    except Exception as error:
        raise ReadError(
            f"{path.name} is damaged, or is a kind of {kind} that can't be read ({str(error)[:120]}). Get a "
            "fresh copy."
        ) from error


def _labels(levels: list[Any], names: list[Any] | None = None) -> pd.Index:
    if len(levels) > 1:
        return pd.MultiIndex.from_arrays(levels, names=names)
    labels: pd.Index = pd.Index(levels[0], name=names[0] if names else None)
    return labels


def _read_parquet(path: Path) -> tuple[pd.DataFrame, Facts, None]:
    """Where no labels are marked, as in a file from R, they are the columns of text at the start."""
    from pyarrow import parquet

    with parquet.ParquetFile(path) as file:
        own = json.loads((file.schema_arrow.metadata or {}).get(_KEY.encode(), b"{}"))
        frame = file.read().to_pandas()
        places = {field: k for k, field in enumerate(own.get("fields", ()))}
        order = [places[field] for field in file.schema_arrow.names if field in places]
    if order and len(order) == frame.shape[1]:
        frame.columns = _labels(own["columns"])[order]
    elif isinstance(frame.index, pd.RangeIndex):
        texts = next((k for k, dtype in enumerate(frame.dtypes) if dtype.kind in "iuf"), frame.shape[1])
        if not texts and _heads_columns(frame.iloc[:, 0], frame.columns):
            texts = 1
        if not texts:
            raise ReadError(f"{path.name} has no labels for its rows. Put them in a first column, as text.")
        frame = frame.set_index(list(frame.columns[:texts]))
    if not own and frame.index.dtype.kind in "iuf" and _heads_columns(frame.index, frame.columns):
        # Parquet keeps codes as numbers in the rows, and can only keep them as text in the columns.
        spelt = {loose_key(str(x)): str(x) for x in frame.columns}
        codes = [spelt.get(loose_key(as_label(x)), as_label(x)) for x in frame.index]
        frame.index = pd.Index(codes, name=frame.index.name)
    frame.attrs = {}
    return frame, own, None


def _heads_columns(codes: Any, columns: pd.Index) -> bool:
    """Whether most of these numbers recur as the columns' texts."""
    texts = {loose_key(x) for x in columns if isinstance(x, str)}
    return 2 * sum(loose_key(as_label(x)) in texts for x in codes[:1000].tolist()) > len(codes[:1000])


def read_listed(path: Path, kind: str, variable: str | None) -> Records | CellList | None:
    """Columns that may list cells, or a variable of more than two dimensions. None for a matrix."""
    require_library(kind)
    with _damage_reported(path, kind):
        if kind == NETCDF:
            return _listed_netcdf(path, variable)
        from pyarrow import parquet

        with parquet.ParquetFile(path) as file:
            rows, columns = file.metadata.num_rows, file.metadata.num_columns
            if columns > MOST_LIST_COLUMNS or _KEY.encode() in (file.schema_arrow.metadata or {}):
                return None
            require_fields(rows * columns, path.name)
            return _records(file.read().to_pandas(), path)


def _records(frame: pd.DataFrame, path: Path) -> Records:
    # Lines that were filtered keep their old numbers, which are no labels.
    numbered = frame.index.name is None and frame.index.dtype.kind in "iu" and frame.shape[1] > 2
    levels = [] if numbered else [frame.index.get_level_values(k) for k in range(frame.index.nlevels)]
    columns: list[Any] = [*levels, *(column for _, column in frame.items())]
    return Records(path.name, None, [as_label(x.name) for x in columns], [x.array for x in columns])


def _listed_netcdf(path: Path, wanted: str | None) -> Records | CellList | None:
    with _dataset(path) as data:
        if len(data.dims) == 1 and len(data.variables) > 2:
            require_fields(sum(x.size for x in data.variables.values()), path.name)
            return _records(data.to_dataframe(), path)
        array, variable = _variable(data, path, wanted)
        if array.ndim == 2:
            return None
        if array.size > MOST_CELLS:
            raise ReadError(
                f"{path.name} has {array.size:,} cells, past the limit of {MOST_CELLS:,} for more than two "
                "dimensions. Take one table out of it with xarray's sel."
            )
        dimensions = []
        for axis, dim in enumerate(array.dims):
            shape = [-1 if k == axis else 1 for k in range(array.ndim)]
            own = dimension_of(str(dim), _coordinate_labels(array, dim, path).to_flat_index().map(show))
            dimensions.append(replace(own, at=np.broadcast_to(own.at.reshape(shape), array.shape).ravel()))
        captions = tuple(as_label(array.attrs.get(name)) for name in ("long_name", "units"))
        values = [array.to_numpy().astype(float).ravel()]
    return CellList(path.name, variable, dimensions, values, captions=captions, null_is_unknown=True)


def _dataset(path: Path) -> "xarray.Dataset":
    import xarray

    with path.open("rb") as stream:
        engine = "scipy" if stream.read(3) == b"CDF" else "h5netcdf"
    return xarray.open_dataset(path, engine=engine, decode_times=False, decode_timedelta=False)


def _variable(
    data: "xarray.Dataset", path: Path, wanted: str | None
) -> tuple["xarray.DataArray", str | None]:
    """And its name, if there are several. One of two dimensions comes before any of more."""
    tables = [str(name) for name, x in data.items() if x.ndim >= 2 and x.dtype.kind in "iuf"]
    chosen = (
        [x for x in tables if data[x].ndim == 2] or tables
        if wanted is None
        else [wanted] * (wanted in tables)
    )
    if not tables:
        raise ReadError(f"{path.name} has no variable of two dimensions or more, and so no table.")
    if len(chosen) != 1:
        fault = f"no table {wanted!r}{suggest(wanted, tables)}" if wanted else f"{len(tables)} tables"
        raise ReadError(
            f"{path.name} has {fault}. Its variables of two dimensions or more are: {listing(tables)}. "
            "Name one with --sheet (in Python, sheet=)."
        )
    return data[chosen[0]], chosen[0] if len(tables) > 1 else None


def _coordinate_labels(array: "xarray.DataArray", dim: Hashable, path: Path) -> pd.Index:
    import xarray

    levels = [dim] if dim in array.coords else [x for x in array.coords if array[x].dims == (dim,)]
    if not levels:
        raise ReadError(f"{path.name}: the dimension {dim!r} has no labels. Give it a coordinate.")
    levels = sorted(levels, key=str) if _KEY in array.attrs else levels
    if " since " in str(array[levels[0]].attrs.get("units")):
        dates = xarray.decode_cf(xarray.Dataset({"dates": array[levels[0]].variable.to_base_variable()}))
        return pd.Index([str(x)[:10] for x in dates["dates"].values], name=levels[0])
    values = [[x.decode() if isinstance(x, bytes) else x for x in array[k].values.tolist()] for k in levels]
    return _labels(values, levels)


def _read_netcdf(path: Path, wanted: str | None) -> tuple[pd.DataFrame, Facts, str | None]:
    with _dataset(path) as data:
        array, variable = _variable(data, path, wanted)
        array = array.load()
    array = array.transpose(*_AXES) if set(array.dims) == set(_AXES) else array
    own = json.loads(array.attrs.get(_KEY, "{}"))
    own.setdefault("unit", array.attrs.get("units"))
    own["dimensions"] = [str(dim) for dim in array.dims]
    rows, columns = (_coordinate_labels(array, dim, path) for dim in array.dims)
    return pd.DataFrame(array.to_numpy(), rows, columns, copy=False), own, variable
