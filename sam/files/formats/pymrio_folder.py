"""The folder in which pymrio saves a table, or a zip archive of it: a file for each block."""

import io
import json
import posixpath
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from sam.errors import ReadError
from sam.files.formats.decoding import decode
from sam.files.formats.grid import Grid, as_label
from sam.files.formats.labelled_grid import labelled_grid
from sam.files.formats.limits import require_cells
from sam.files.formats.numbers import CellKind, interpret
from sam.files.formats.parquet_netcdf import PARQUET, require_library
from sam.labels import positions
from sam.wording import listing

_PARAMETERS = "file_parameters.json"
_SUFFIXES = (".txt", ".tsv", ".csv", ".parquet")
_PRIMARY = re.compile(r"factor.?inputs?|value.?added|primary.?inputs?|va", re.IGNORECASE)


@dataclass(frozen=True)
class Folder:
    """`names` are its files' paths, with forward slashes; `read` gives the bytes of one."""

    name: str
    names: Collection[str]
    read: Callable[[str], bytes]

    def find(self, place: str, block: str) -> str | None:
        wanted = [posixpath.join(place, block + suffix).lower() for suffix in _SUFFIXES]
        return next((name for name in self.names if name.lower() in wanted), None)

    @property
    def systems(self) -> list[str]:
        """The folders in it that hold a table."""
        places = dict.fromkeys(map(posixpath.dirname, sorted(self.names)))
        return [x for x in places if self.find(x, "Y") and (self.find(x, "Z") or self.find(x, "A"))]

    def block(self, place: str, block: str) -> pd.DataFrame | None:
        """With the levels of its labels joined by dots."""
        if (name := self.find(place, block)) is None:
            return None
        data, where = self.read(name), f"{self.name}/{name}"
        if name.lower().endswith(".parquet"):
            require_library(PARQUET)
            from pyarrow import parquet

            file = parquet.ParquetFile(io.BytesIO(data))
            require_cells(file.metadata.num_rows, file.metadata.num_columns, where)
            frame: pd.DataFrame = file.read().to_pandas()
        else:
            frame = _from_text(decode(data, where, None)[0], where, self.states_levels(place, block))
        frame.index, frame.columns = (
            pd.Index([".".join(filter(None, map(as_label, np.atleast_1d(np.array(x, object))))) for x in own])
            for own in frame.axes
        )
        return frame

    def states_levels(self, place: str, block: str) -> tuple[int, int] | None:
        if (name := posixpath.join(place, _PARAMETERS)) not in self.names:
            return None
        stated = json.loads(self.read(name))["files"].get(block)
        return (int(stated["nr_index_col"]), int(stated["nr_header"])) if stated else None


def folder_at(path: Path, read: Callable[[Path], bytes]) -> Folder:
    found = (file for pattern in ("*", "*/*", "*/*/*") for file in path.glob(pattern))
    names = {file.relative_to(path).as_posix() for file in found}
    return Folder(path.resolve().name, names, lambda name: read(path / name))


def _from_text(text: str, where: str, levels: tuple[int, int] | None) -> pd.DataFrame:
    first = text.partition("\n")[0]
    separator = next((x for x in "\t;," if x in first), "\t")
    require_cells(text.count("\n"), first.count(separator), where)
    cells = pd.read_csv(io.StringIO(text), sep=separator, header=None, dtype=object, na_filter=False)
    raw = cells.to_numpy()
    left, top = levels or _levels_shown(raw)
    # Under several rows of headings, pandas writes the names of the rows' levels on a line of their own.
    body = raw[top + int(top > 1 and not raw[top, left:].any()) :]
    return pd.DataFrame(
        body[:, left:],
        pd.MultiIndex.from_arrays(list(body[:, :left].T)),
        pd.MultiIndex.from_arrays(list(raw[:top, left:])),
    )


def _levels_shown(raw: np.ndarray) -> tuple[int, int]:
    """The numbers of label columns and of header rows, where no file states them."""
    for top in range(2, min(5, len(raw))):
        left = int(raw[top].astype(bool).sum())
        if 0 < left < raw.shape[1] and not raw[top, left:].any() and not raw[0, 1:left].any():
            return left, top
    words = [k for k, text in enumerate(raw[-1, :4]) if interpret(text)[0] == CellKind.TEXT]
    left = words[-1] + 1 if words else 1
    return left, left if left > 1 and not raw[0, 1:left].any() else 1


def read_pymrio(folder: Folder, place: str) -> Grid:
    """Z, with Y beside it, the factor inputs below it, and x as the totals of both rows and columns."""

    def numbers(within: str, name: str, rows: pd.Index | None = None) -> pd.DataFrame | None:
        if (frame := folder.block(within, name)) is None:
            return None
        try:
            frame = frame.mask(frame == "", np.nan).astype(float)
        except ValueError as error:
            raise ReadError(f"{folder.name}/{folder.find(within, name)}: {error}. Mend that cell.") from None
        return frame if rows is None else _in_order(frame, rows, name)

    Y, notes = numbers(place, "Y"), []
    assert Y is not None
    sectors = Y.index
    x, Z = numbers(place, "x", sectors), numbers(place, "Z", sectors)
    square = numbers(place, "A", sectors) if Z is None else Z
    assert square is not None
    flows = _in_order(square.T, sectors, "the square block").to_numpy().T
    output, demand = None if x is None else x.to_numpy()[:, 0], np.nansum(Y, axis=1)
    if Z is None:
        output = np.linalg.solve(np.eye(len(flows)) - flows, demand) if output is None else output
        flows = flows * output
        notes.append("There is no Z, so the flows are the coefficients in A times output.")
    elif output is None:
        output = np.nansum(flows, axis=1) + demand
        notes.append("There is no x, so each sector's output is the sum of its row.")
    units = _units(folder, place)
    unit = next(iter(units.values())) if len(set(units.values())) == 1 else ""
    below, labels = [], []
    for extension in dict.fromkeys(map(posixpath.dirname, sorted(folder.names))):
        own = posixpath.dirname(extension) == place and _PRIMARY.fullmatch(posixpath.basename(extension))
        if own and (F := numbers(extension, "F")) is not None:
            stated = _units(folder, extension)
            if other := [name for name in F.index if unit and stated.get(name, unit) != unit]:
                notes.append(f"Left out of the primary inputs, as not in {unit}: {listing(other, 4)}.")
            F, direct = F.drop(index=other), numbers(extension, "F_Y")
            corner = (pd.DataFrame() if direct is None else direct).reindex(F.index, columns=Y.columns)
            inputs = _in_order(F.T, sectors, "F").to_numpy().T
            below.append(np.column_stack([inputs, corner.to_numpy(float), np.full(len(F), np.nan)]))
            labels += list(F.index)
    last = np.concatenate([output, np.full(Y.shape[1] + 1, np.nan)])
    cells = np.vstack([np.column_stack([flows, Y, output]), *below, last])
    rows, columns = [*sectors, *labels, "Output"], [*sectors, *Y.columns, "Output"]
    if x is None:
        # Sums that were made here prove nothing of the rows. They serve only to test the factor inputs.
        down = None if below else -1
        cells, rows, columns = cells[:down, :-1], rows[:down], columns[:-1]
    grid = labelled_grid(cells, [rows], [columns], folder.name, None, [unit])
    mixed = f"{folder.name} is in several units: {listing(sorted(set(units.values())), 4)}."
    return replace(grid, notes=tuple(notes), warnings=(mixed,) * (len(set(units.values())) > 1))


def _in_order(frame: pd.DataFrame, sectors: pd.Index, name: str) -> pd.DataFrame:
    return frame.iloc[positions(frame.index, sectors, what=f"sectors of {name}", against="rows of Y")]


def _units(folder: Folder, place: str) -> dict[str, str]:
    frame = folder.block(place, "unit") if folder.states_levels(place, "unit") else None
    return {} if frame is None or frame.empty else dict(zip(frame.index, frame.iloc[:, -1], strict=True))
