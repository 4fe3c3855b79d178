"""Line up the blocks that callers pass with a table's own labels."""

from collections.abc import Collection, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.operands import as_frame, is_labelled, numbers_by_account
from sam.accounts.vectors import is_bare
from sam.errors import InfeasibleError, LabelError, SamError
from sam.labels import positions, require_unique, show, some_positions
from sam.numerics.arrays import Floats
from sam.wording import figure, listing


def is_table(data: Any) -> bool:
    if isinstance(data, list | tuple):
        return bool(data) and isinstance(data[0], list | tuple | np.ndarray)
    return getattr(data, "ndim", 1) == 2


def lines(data: Any, labels: pd.Index, axis: int, name: str, against: str) -> pd.DataFrame:
    """A block whose `axis` has these labels. A single vector is one line, called `name` if it has none."""
    what = f"labels of {name}"
    if data is None:
        frame = pd.DataFrame(np.zeros((len(labels), 0)), index=labels, columns=pd.Index([], dtype=object))
    elif not is_table(data):
        own = getattr(data, "name", None)
        frame = numbers_by_account(data, labels, what, against).to_frame(
            own if isinstance(own, str) else name
        )
    else:
        frame = as_frame(data, name)
        frame = frame.T if axis else frame
        if is_labelled(data):
            if set(frame.columns) == set(labels) != set(frame.index):
                frame = frame.T
            frame = frame.iloc[positions(frame.index, labels, what=what, against=against)]
        elif len(frame) != len(labels):
            raise LabelError(
                f"The array of {name} has {len(frame)} {('rows', 'columns')[axis]}, but there are "
                f"{len(labels)} {against}. Give one for each."
            )
        if not is_labelled(data) or is_bare(frame.columns):
            many = frame.shape[1] > 1
            frame.columns = pd.Index([f"{name} {k + 1}" if many else name for k in range(frame.shape[1])])
        frame = frame.set_axis(labels, axis=0)
        require_unique(frame.columns, what)
    return frame.T if axis else frame


def part(data: Any, rows: pd.Index, columns: pd.Index, name: str, against: tuple[str, str]) -> pd.DataFrame:
    """A block that may name only some of these rows and columns, with zeros for the rest."""
    values = np.zeros((len(rows), len(columns)))
    if data is not None:
        frame = as_frame(data, name)
        if is_labelled(data):
            places = []
            for given, own, noun in zip(frame.axes, (rows, columns), against, strict=True):
                require_unique(given, name)
                places.append(some_positions(given, own, what=name, against=noun))
            values[np.ix_(*places)] = frame.to_numpy()
        elif frame.shape != values.shape:
            raise LabelError(f"The {name} have shape {frame.shape}. Give them the shape {values.shape}.")
        else:
            values = frame.to_numpy()
    return pd.DataFrame(values, index=rows, columns=columns)


def refilled(block: pd.DataFrame, values: Floats) -> pd.DataFrame:
    return pd.DataFrame(values, block.index, block.columns)


def joined(*labels: Collection[Hashable]) -> pd.Index:
    """Labels end to end, which may have different numbers of levels."""
    filled = [part for part in labels if len(part)]
    if len(filled) == 1 and isinstance(filled[0], pd.Index):
        return filled[0]
    return pd.Index([label for part in filled for label in part], tupleize_cols=False)


def stacked(*frames: pd.DataFrame, axis: int = 0) -> pd.DataFrame:
    """Blocks that are lined up already, one below the other or side by side."""
    values = np.concatenate([frame.to_numpy(dtype=float) for frame in frames], axis=axis)
    along, across = joined(*(frame.axes[axis] for frame in frames)), frames[0].axes[1 - axis]
    return pd.DataFrame(values, *((across, along) if axis else (along, across)))


def unused(name: str, *taken: Collection[Hashable]) -> str:
    """The name, numbered if need be to differ from the user's labels."""
    labels = {label for part in taken for label in part}
    return next(x for k in range(1, len(labels) + 2) if (x := name + f" {k}" * (k > 1)) not in labels)


def per_unit(block: pd.DataFrame, totals: Floats, noun: str) -> pd.DataFrame:
    """Each column divided by its total. An empty column with no total has zero coefficients."""
    values = block.to_numpy()
    if (negative := totals < 0).any():
        found = zip(block.columns[negative], totals[negative], strict=True)
        raise InfeasibleError(
            f"The output of {noun} {listing(f'{show(label)} is {figure(x)}' for label, x in found)}. "
            "Coefficients need outputs above zero. Check for imports that are counted twice, or are in "
            "another unit."
        )
    if (idle := (totals == 0) & values.any(axis=0)).any():
        found = zip(block.columns[idle], np.abs(values[:, idle]).sum(axis=0), strict=True)
        raise SamError(
            f"No coefficients can be worked out for {noun} "
            f"{listing(f'{show(label)} (entries of {figure(size)})' for label, size in found)}: it has no "
            "output, but its column is not empty. Enter its output, or merge it with another."
        )
    return refilled(block, values / np.where(totals == 0, 1, totals))


def texts(data: Any, what: str) -> dict[Hashable, str]:
    if data is not None and not isinstance(data, Mapping | pd.Series):
        raise SamError(f"Argument {what} takes a dict or a Series of texts, by label.")
    return {} if data is None else {label: text for label, text in data.items() if isinstance(text, str)}
