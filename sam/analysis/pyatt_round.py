"""Split a SAM's multipliers into effects within groups of accounts, between them, and round the circuit."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.concordance import group_some
from sam.accounts.operands import is_whole
from sam.accounts.sam_table import SAM
from sam.analysis.hawkins_simon import solving
from sam.display import as_html, plain_text
from sam.errors import SamError
from sam.numerics.arrays import Flags, Floats
from sam.numerics.linear_system import System
from sam.wording import count


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition:
    """A SAM's multipliers `M`, split into effects within groups of accounts, between them, and round the
    circuit.

    With `Q` the payments within groups, and k the number of steps:

        m1 = (I - Q)^-1,  T = m1 (A - Q),  m2 = I + T + ... + T^(k-1),  m3 = (I - T^k)^-1

    Attributes
    ----------
    m1, m2, m3 : DataFrame
        Pyatt and Round's factors: `M = m3 @ m2 @ m1`.
    transfer, open_loop, closed_loop : DataFrame
        Stone's terms: `M = I + transfer + open_loop + closed_loop`.
    groups : Series
        Each endogenous account's group.
    steps : int
        The length of a circuit through the groups.
    """

    m1: pd.DataFrame
    m2: pd.DataFrame
    m3: pd.DataFrame
    transfer: pd.DataFrame
    open_loop: pd.DataFrame
    closed_loop: pd.DataFrame
    groups: pd.Series
    steps: int

    def _summary(self) -> tuple[str, pd.DataFrame]:
        sums = {name: getattr(self, name).sum() for name in ("transfer", "open_loop", "closed_loop")}
        return f"Decomposition over {count(self.groups.nunique(), 'group')}. Column sums:", pd.DataFrame(sums)

    @plain_text
    def __repr__(self) -> str:
        return "{}\n{!r}".format(*self._summary())

    def _repr_html_(self) -> str:
        return as_html(*self._summary())


def decompose(table: SAM, inside: Flags, A: Floats, groups: Any, steps: int | None) -> Decomposition:
    codes, names = group_some(table, inside, groups)
    if len(names) < 2:
        raise SamError(
            "A decomposition needs at least two groups of endogenous accounts, such as production, factors "
            "and institutions."
        )
    steps = len(names) if steps is None else steps
    if not is_whole(steps) or not 1 <= steps <= 10_000:
        raise SamError(f"Argument steps is {steps!r}. Give the number of groups on a circuit, such as 3.")
    unit, Q = np.eye(len(A)), A * (codes[:, None] == codes)
    with solving():
        m1 = System(Q).solve(unit)
        T, m2, power = m1 @ (A - Q), np.zeros(A.shape), unit
        for _ in range(steps):
            m2, power = m2 + power, power @ T
        m3 = System(power).solve(unit)
    labels = table.accounts[inside]
    parts = (m1, m2, m3, m1 - unit, (m2 - unit) @ m1, (m3 - unit) @ m2 @ m1)
    a, b, c, d, e, f = (pd.DataFrame(part, labels, labels) for part in parts)
    return Decomposition(a, b, c, d, e, f, pd.Series(names[codes], labels, name="group"), int(steps))
