"""What the models of a SAM and of input-output tables share: shocks by name, and constrained supply."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.operands import as_number
from sam.accounts.selection import Picker
from sam.analysis.hawkins_simon import solving
from sam.errors import LabelError, SamError
from sam.labels import show
from sam.numerics.arrays import Floats, Ints
from sam.numerics.linear_system import System


def picked(names: Any, picker: Picker, what: str) -> Ints:
    """Positions, in the table's order. No names pick nothing."""
    if names is None or (isinstance(names, list | tuple | set | pd.Index) and not len(names)):
        return np.zeros(0, dtype=np.intp)
    return np.sort(picker.pick(names, what))


def rises(given: Any, picker: Picker, what: str) -> Floats:
    """The rise stated for each label, singly or by its group; NaN where there is none."""
    if not isinstance(given, Mapping | pd.Series | None):
        raise SamError(f"Give the {what} as a dict of names and shares, such as {{'labour': 0.1}} for 10%.")
    values = np.full(len(picker.labels), np.nan)
    for name, value in () if given is None else given.items():
        places = picker.pick(name, f"The {what}")
        if len(twice := places[~np.isnan(values[places])]):
            raise LabelError(f"The {what} name {show(picker.labels[twice[0]])} twice. Give it one figure.")
        values[places] = as_number(value, f"In the {what}, the figure for {name}")
    return values


def push(system: System, costs: Floats, fixed: Floats) -> Floats:
    """The rises in prices that follow from rises in costs, where `fixed` does not set them."""
    held = np.flatnonzero(~np.isnan(fixed))
    with solving():
        return system.solve_holding(costs[:, None], held, fixed[held, None], transposed=True)[:, 0]


def supply_led(A: Floats, constrained: Ints) -> Floats:
    """Coefficients under which demand does not move these accounts, so that a shock to one is its supply."""
    A = A.copy()
    A[constrained] = 0
    return A
