"""The two identities of an input-output table: supply equals use, and output equals inputs."""

import re
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from sam.accounts.economy import (
    E,
    Economy,
    has_role,
    nouns_of,
    outputs_of,
    rounding_of,
    with_column,
    with_row,
)
from sam.accounts.roles import VALUE_ADDED, declare
from sam.errors import SamWarning
from sam.labels import show
from sam.numerics.arrays import Floats
from sam.numerics.printed_precision import NEGLIGIBLE, allowance, cell_steps, printed_step
from sam.numerics.program import TOLERANCE
from sam.wording import figure, listing

# From this many cells on, some of a row's empty cells will be amounts too small to print.
_LONG = 30


def sides(table: Economy) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
    """Each row's supply and use, and each column's output and inputs."""
    U, F, W, S = (
        block.to_numpy()
        for block in (table.use, table.final_demand, table.primary_inputs, table.other_supply)
    )
    q, g = outputs_of(table)
    return (q + S.sum(axis=1), U.sum(axis=1) + F.sum(axis=1)), (g, U.sum(axis=0) + W.sum(axis=0))


def rounding(table: Economy, by_row: Floats, by_column: Floats) -> tuple[Floats, Floats]:
    """The gaps that rounding explains. Each row of the two arrays holds the cells of one output."""
    U = table.use.to_numpy()
    blocks = (
        (U, table.final_demand.to_numpy(), table.other_supply.to_numpy(), by_row),
        (U.T, table.primary_inputs.to_numpy().T, by_column),
    )
    found = []
    for parts in blocks:
        cells = np.hstack(parts)
        steps, flows = cell_steps(cells), parts[0].shape[1]
        if flows >= _LONG:
            steps[:, :flows][parts[0] == 0] = printed_step(cells)
        gross = np.abs(np.nan_to_num(cells)).sum(axis=1)
        found.append(np.maximum(allowance(steps.sum(axis=1), (steps**2).sum(axis=1)), NEGLIGIBLE * gross))
    return found[0], found[1]


def identities(table: Economy) -> pd.DataFrame:
    """One line for each identity that the table's blocks let us test."""
    tested = (table.final_demand.shape[1], len(table.primary_inputs))
    frames = [
        pd.DataFrame(
            {
                "axis": axis,
                "label": pd.Series(list(table.use.axes[axis]), dtype=object),
                "supply": supply,
                "use": use,
                "gap": supply - use,
                "rounding": rounding_of(table)[axis],
                "noise": TOLERANCE * (np.abs(table.use.to_numpy()).sum(axis=1 - axis) + np.abs(supply)),
            }
        ).iloc[: None if tested[axis] else 0]
        for axis, (supply, use) in enumerate(sides(table))
    ]
    return pd.concat(frames, ignore_index=True)


def failures(table: Economy) -> pd.DataFrame:
    """The identities that fail by more than rounding explains, worst first."""
    every = identities(table)
    failed = every[every["gap"].abs() > every["rounding"]]
    return failed.iloc[np.argsort(-failed["gap"].abs().to_numpy(), kind="stable")]


def describe(table: Economy, failed: pd.DataFrame) -> Iterator[str]:
    for axis, label, supply, use in zip(
        *(failed[c] for c in ("axis", "label", "supply", "use")), strict=True
    ):
        has, against = (("supply", "use"), ("output", "inputs"))[axis]
        noun = nouns_of(table).lines[axis]
        yield f"{noun} {show(label)} has {has} {figure(supply)} against {against} {figure(use)}"


def list_failures(table: Economy) -> str:
    failed = failures(table)
    return listing(describe(table, failed.head(5)), total=len(failed), joiner="; ")


def warn_of_faults(table: Economy, hint: str = "") -> None:
    """Called by a constructor, so the warnings point at the constructor's caller."""
    if failed := list_failures(table):
        remedy = hint or "Balancing removes the gaps: --balance, or sam.balance in Python."
        if table.sources and not hint:
            remedy = (
                "If its publisher's table balances, a line was misread: check the blocks found, and give "
                f"their ranges with --final-demand and --primary-inputs. {remedy}"
            )
        message = f"The table is out of balance by more than rounding explains: {failed}. {remedy}"
        warnings.warn(message, SamWarning, stacklevel=3)
    rows = table.primary_inputs.index
    for label in rows[has_role(table, rows, *VALUE_ADDED)]:
        if re.match(r"(total )?import(s|ed|aciones|ations|e)?\b", show(label), re.IGNORECASE):
            message = (
                f"Row {label!r} is counted as value added. If it holds imports, say {declare('imports')}."
            )
            warnings.warn(message, SamWarning, stacklevel=3)


def completed(table: E) -> E:
    """Final demand and primary inputs that were not given are what the identities leave over."""
    (supply, use), (output, inputs) = sides(table)
    if not table.final_demand.shape[1]:
        table = with_column(table, "final demand", supply - use)
    if not len(table.primary_inputs):
        table = with_row(table, "primary inputs", None, output - inputs)
    return table


def closed(table: E) -> E:
    """The table with its gaps shown in a column and a row of their own, so that it balances exactly."""
    every = identities(table)
    gaps = [every[every["axis"] == axis] for axis in (0, 1)]
    rows, columns = (
        gap["gap"].to_numpy() if (gap["gap"].abs() > gap["noise"]).any() else None for gap in gaps
    )
    table = table if rows is None else with_column(table, "demand discrepancy", rows)
    return table if columns is None else with_row(table, "input discrepancy", "other", columns)
