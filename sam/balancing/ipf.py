"""Fit an array of any number of dimensions to some of its margins."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from sam.accounts.operands import as_number
from sam.balancing.scaled import Scaled, require_met
from sam.balancing.zeroing import describe_zeroing
from sam.errors import InfeasibleError, LabelError, SamError
from sam.labels import positions, require_unique, show, some_positions, suggest
from sam.numerics.arrays import Floats
from sam.numerics.feasibility import Conflict, solve
from sam.numerics.network import membership
from sam.numerics.program import TOLERANCE, Program, relative
from sam.wording import figure, listing


def fit_margins(prior: Any, margins: Any, fixed: Any, allow_zeroing: bool) -> Scaled:
    """Minimum cross-entropy, which is the limit of iterative proportional fitting."""
    if (
        not hasattr(prior, "dims")
        or hasattr(prior, "data_vars")
        or not prior.size
        or len(set(prior.dims)) < prior.ndim
    ):
        raise SamError(
            "With margins, the prior must be a DataArray with cells, and dimensions of distinct names."
        )
    if not isinstance(margins, list | tuple) or not margins:
        raise SamError("Give the margins as a list of DataArrays.")
    for dim in prior.dims:
        require_unique(prior.get_index(dim), f"labels of {dim!r}")
    aligned = [_aligned(prior, margin, f"margin {k}") for k, margin in enumerate(margins, start=1)]
    for first, second in itertools.combinations(enumerate(aligned, start=1), 2):
        _require_agreement(first, second)
    values, pins = _numbers(prior, "prior"), _fixed_cells(prior, fixed)
    values[~np.isnan(pins)] = 0.0
    if np.isnan(values).any():
        raise InfeasibleError(
            f"The prior is unknown at {_place(prior, int(np.isnan(values).argmax()))}. Enter an estimate, or "
            "fix its value."
        )
    pins = np.nan_to_num(pins)
    cells = np.flatnonzero((values != 0) | (pins != 0))
    x0, held = values.ravel()[cells], pins.ravel()[cells]
    at = dict(zip(prior.dims, np.unravel_index(cells, prior.shape), strict=True))
    members = [
        np.ravel_multi_index([at[d] for d in m.dims], m.shape) if m.ndim else np.zeros_like(cells)
        for m in aligned
    ]
    totals = np.concatenate([margin.values.ravel() for margin in aligned])
    given = np.flatnonzero(~np.isnan(totals))
    G = sparse.vstack([membership(k, m.size) for k, m in zip(members, aligned, strict=True)], format="csr")[
        given
    ]
    program = Program.scaling(x0, G, totals[given]).holding(held != 0, held)
    starts = np.cumsum([0, *(margin.size for margin in aligned)])

    def total_name(row: int) -> str:
        k = int(np.searchsorted(starts, given[row], side="right")) - 1
        return f"margin {k + 1} at {_place(aligned[k], given[row] - starts[k])}"

    outcome, messages = solve(program), []
    if outcome.conflict:
        raise _conflict(
            outcome.conflict,
            [
                f"{total_name(k)} is {figure(program.c[k])}"
                for k in np.flatnonzero(outcome.conflict.weights).tolist()
            ],
        )
    closed = G.T @ (program.c == 0) > 0
    if (lost := outcome.lost & ~closed).any():
        messages.append(
            describe_zeroing(
                x0,
                lost,
                lambda k: f"({_place(prior, cells[k])})",
                table="table with these margins",
                remedy="Change the margins that they belong to",
                allowed=allow_zeroing,
            )
        )
    solution = outcome.solution
    misses = program.misses(solution.x)
    residual = (
        require_met(misses.max(), solution.iterations, total_name(int(misses.argmax())))
        if len(given)
        else 0.0
    )
    table, factors = np.zeros(prior.size), np.ones(len(totals))
    table[cells] = solution.x
    emptied = (program.c == 0) & (G @ np.abs(solution.x) == 0) & (G @ x0 != 0)
    factors[given] = np.where(emptied, np.where(G @ x0 > 0, 0.0, np.inf), np.exp(solution.multipliers))
    parts = zip(aligned, np.split(factors, starts[1:-1]), strict=True)
    return Scaled(
        prior.copy(data=table.reshape(prior.shape)),
        tuple(margin.copy(data=part.reshape(margin.shape)) for margin, part in parts),
        "IPF",
        solution.iterations,
        residual,
        tuple(messages),
    )


def _numbers(array: Any, what: str) -> Floats:
    if array.dtype.kind not in "iuf" or np.isinf(array.values).any():
        raise SamError(f"The cells of the {what} must be finite numbers.")
    return np.array(array.values, dtype=float)


def _place(array: Any, flat: int) -> str:
    at = zip(array.dims, np.unravel_index(flat, array.shape), strict=True)
    return ", ".join(f"{dim}={show(array.get_index(dim)[k])}" for dim, k in at) or "the grand total"


def _aligned(prior: Any, margin: Any, what: str) -> Any:
    """The margin with the prior's labels, in the prior's order. A plain number is the grand total."""
    if not hasattr(margin, "dims") or hasattr(margin, "data_vars"):
        if not np.isscalar(margin):
            raise SamError(f"Give {what} as a DataArray, whose dimensions say which margin it is.")
        return prior.sum(keep_attrs=False).copy(data=np.array(as_number(margin, what.capitalize())))
    if picked := [dim for dim in prior.dims if dim in margin.coords and dim not in margin.dims]:
        raise LabelError(
            f"The figures of {what} are for one value of {picked[0]!r}, but would be taken for the sum over "
            "it. Keep that dimension, with NaN for the other values."
        )
    for dim in margin.dims:
        if dim not in prior.dims:
            raise LabelError(
                f"The prior has no dimension {dim!r}{suggest(dim, prior.dims)}, which {what} has. Its "
                f"dimensions are {listing(prior.dims)}."
            )
        own, wanted = margin.get_index(dim), prior.get_index(dim)
        if dim not in margin.indexes or dim not in prior.indexes:
            own, wanted = pd.RangeIndex(len(own)), pd.RangeIndex(len(wanted))
        margin = margin.isel(
            {dim: positions(own, wanted, what=f"labels of {dim!r} in {what}", against="prior's")}
        )
    frame = prior.sum([dim for dim in prior.dims if dim not in margin.dims], keep_attrs=False)
    return frame.copy(data=_numbers(margin.transpose(*frame.dims), what))


def _require_agreement(*pair: tuple[int, Any]) -> None:
    """Two margins must have the same sums over the dimensions that they don't share."""
    (one, first), (other, second) = pair
    dropped = [[d for d in a.dims if d not in b.dims] for a, b in ((first, second), (second, first))]
    left, right = first.sum(dropped[0], skipna=False), second.sum(dropped[1], skipna=False)
    sizes = abs(first).sum(dropped[0]).values + abs(second).sum(dropped[1]).values
    apart = np.nan_to_num(relative(left.values - right.values, sizes))
    if apart.max() > TOLERANCE / 4:
        k = int(apart.argmax())
        raise InfeasibleError(
            f"Margins {one} and {other} disagree on {_place(left, k)}: they add up to "
            f"{figure(left.values.flat[k])} and {figure(right.values.flat[k])}. Make them agree, or leave a "
            "total free by making it NaN."
        )


def _fixed_cells(prior: Any, fixed: Any) -> Floats:
    """The fixed values, NaN for a free cell."""
    if hasattr(fixed, "dims") and fixed.ndim == prior.ndim:
        return np.array(_aligned(prior, fixed, "fixed").values)
    pins = np.full(prior.shape, np.nan)
    if fixed is not None and not (
        isinstance(fixed, Mapping) and all(isinstance(key, tuple) and len(key) == prior.ndim for key in fixed)
    ):
        raise SamError(
            f"Give fixed as {{({listing(prior.dims)}): value}}, or as a DataArray with NaN for free cells."
        )
    for key, value in (fixed or {}).items():
        at = tuple(
            some_positions([label], prior.get_index(dim), what="fixed cells", against=f"labels of {dim!r}")[0]
            for label, dim in zip(key, prior.dims, strict=True)
        )
        pins[at] = prior.values[at] if value is None else as_number(value, f"The value fixed for {key!r}")
    return pins


def _conflict(found: Conflict, totals: list[str]) -> InfeasibleError:
    return InfeasibleError(
        "No table with these zeros, signs and fixed cells has all these totals: "
        f"{listing(totals, 12, joiner='; ')}. The shortfall is {figure(found.shortfall)}. Change one of "
        "them, leave it free by making it NaN, or enter the missing cells."
    )
