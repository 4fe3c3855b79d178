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
from sam.errors import GapWarning, SamWarning
from sam.labels import show
from sam.numerics.arrays import Floats
from sam.numerics.printed_precision import NEGLIGIBLE, allowance, cell_steps, dust_limit, printed_step
from sam.numerics.program import TOLERANCE
from sam.wording import figure, listing, percent

# From this many cells on, some of a row's empty cells will be amounts too small to print.
_LONG = 30
# Publishers' own gaps come to no more than these shares of all output, and of a line's.
_SLIGHT, _SLIGHT_LINE = 0.005, 0.05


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
    tested = (table.final_demand.shape[1], len(table.primary_inputs) and not table.units)
    q, g = outputs_of(table)
    # A trade service's margins cancel its output, and leave the last digits of both.
    gross = np.abs(q) + np.abs(table.other_supply.to_numpy()).sum(axis=1), np.abs(g)
    dust = dust_limit(table.use.to_numpy(), g)
    frames = [
        pd.DataFrame(
            {
                "axis": axis,
                "label": pd.Series(list(table.use.axes[axis]), dtype=object),
                "supply": supply,
                "use": use,
                "gap": supply - use,
                "rounding": np.maximum(
                    rounding_of(table)[axis],
                    np.where(np.abs(supply) + np.abs(use) <= dust, np.abs(supply - use), 0),
                ),
                "noise": TOLERANCE * (np.abs(table.use.to_numpy()).sum(axis=1 - axis) + gross[axis]),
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


def statement_of(table: Economy, axis: int) -> str:
    supplied = table.other_supply.shape[1] > 0
    return ("rows add up to " + ("supply" if supplied else "output"), "columns add up to output")[axis]


def describe(table: Economy, failed: pd.DataFrame) -> Iterator[str]:
    for axis, label, supply, use in zip(
        *(failed[c] for c in ("axis", "label", "supply", "use")), strict=True
    ):
        has, against = (("supply", "use"), ("output", "inputs"))[axis]
        noun, share = nouns_of(table).lines[axis], abs(supply - use) / (abs(supply) or abs(use))
        yield (
            f"{noun} {show(label)} has {has} {figure(supply)} against {against} {figure(use)} "
            f"({percent(share)} apart)"
        )


def _share_of_output(table: Economy, failed: pd.DataFrame) -> float:
    return float(failed["gap"].abs().sum() / (np.nansum(np.abs(outputs_of(table)[1])) or np.nan))


def size_of_gaps(table: Economy, failed: pd.DataFrame) -> str:
    if table.units:
        return "in their own units"
    share = _share_of_output(table, failed)
    size = f"by {figure(failed['gap'].abs().sum())} in all"
    return size if np.isnan(share) else f"{size}, or {percent(share)} of output"


def is_slight(table: Economy) -> bool:
    """Whether any gaps are as small as those that publishers leave, in all and line by line."""
    failed = failures(table)
    own = failed["gap"].abs() <= np.maximum(
        _SLIGHT_LINE * failed["supply"].abs(), _SLIGHT**2 * np.nansum(outputs_of(table)[1])
    )
    return bool(own.all() and _share_of_output(table, failed) <= _SLIGHT)


def remedy_for_gaps(table: Economy) -> str:
    if not table.sources:
        return ""
    if is_slight(table):
        return (
            "Gaps so small are often the publisher's own, though a small line left out would cause them too."
        )
    if not table.sources[0].cells:
        return "If its publisher's table balances, a line was misread: sam check lists those that were read."
    return (
        "If its publisher's table balances, a line was misread: see the blocks found on the page of sam "
        "check, and give their ranges with --final-demand and --primary-inputs."
    )


def can_balance(table: Economy) -> bool:
    """Whether both identities are there to be met."""
    return bool(table.final_demand.shape[1] and len(table.primary_inputs) and not table.units)


def list_failures(table: Economy, most: int = 5) -> str:
    failed = failures(table)
    return listing(describe(table, failed.head(most)), total=len(failed), joiner="; ")


def warn_of_faults(table: Economy, hint: str = "") -> None:
    """Called by a constructor, so the warnings point at the constructor's caller."""
    if len(failed := failures(table)):
        advice = "Balancing removes the gaps: --balance, or sam.balance in Python."
        remedy = f"{remedy_for_gaps(table)} {advice * can_balance(table)}"
        message = (
            f"The table is out of balance {size_of_gaps(table, failed)}: {list_failures(table, 3)}. "
            f"{hint or remedy.strip()}"
        )
        warnings.warn(message, GapWarning, stacklevel=3)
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
    if not len(table.primary_inputs) and not table.units:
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
