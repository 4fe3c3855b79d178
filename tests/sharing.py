"""Find what a result has in common with the arguments that it was made from."""

import functools
import types
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse


def _parts(thing):
    if isinstance(thing, pd.DataFrame):
        return {"attrs": thing.attrs} | {
            k: thing.iloc[:, k].array for k in {0, thing.shape[1] - 1} if thing.size
        }
    if isinstance(thing, pd.Series):
        return {"values": thing.array}
    if isinstance(thing, pd.arrays.NumpyExtensionArray):
        return {"values": np.asarray(thing)}
    if isinstance(thing, xr.DataArray):
        return {"data": thing.data, "attrs": thing.attrs}
    if isinstance(thing, Mapping):
        return dict(thing)
    if isinstance(thing, list | tuple):
        return dict(enumerate(thing))
    if isinstance(thing, functools.partial):
        return {"args": thing.args, "keywords": thing.keywords}
    if isinstance(thing, types.MethodType):
        return {"self": thing.__self__}
    if isinstance(thing, types.FunctionType):
        ours = thing.__module__.startswith("sam.")
        return {k: cell.cell_contents for k, cell in enumerate(thing.__closure__ or ()) if ours}
    if sparse.issparse(thing) or type(thing).__module__.startswith("sam."):
        return getattr(thing, "__dict__", {})
    return {}


def _editable(thing, path, seen, *, private):
    """Each array, table, list and dict that can be reached from the thing, with the way to it."""
    if id(thing) in seen:
        return
    seen[id(thing)] = thing
    if isinstance(
        thing, np.ndarray | pd.DataFrame | pd.Series | xr.DataArray | list | dict
    ) or sparse.issparse(thing):
        yield path, thing
    for name, part in _parts(thing).items():
        if private or not str(name).startswith("_"):
            yield from _editable(part, f"{path}.{name}", seen, private=private)


def shared(result, arguments):
    """The ways to all in the result that the caller could change by editing an argument."""
    theirs = [x for _, x in _editable(arguments, "", {}, private=False)]
    arrays = [x for x in theirs if isinstance(x, np.ndarray) and x.size]
    return [
        path
        for path, x in _editable(result, type(result).__name__, {}, private=True)
        if any(x is other for other in theirs)
        or (isinstance(x, np.ndarray) and any(np.shares_memory(x, other) for other in arrays))
    ]


def contents(arguments):
    """The numbers in the arguments, to be compared before a call and after it."""
    found = _editable(arguments, "", {}, private=False)
    return {path: x.tobytes() for path, x in found if isinstance(x, np.ndarray) and x.dtype.kind == "f"}
