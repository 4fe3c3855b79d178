"""A SAM's cells and accounting rules, as a problem for the solver."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sam.numerics.arrays import Flags, Floats, Ints
from sam.numerics.network import circuits, incidence


@dataclass(frozen=True)
class Problem:
    """The non-zero cells `x0`, at (`rows`, `columns`), and the constraints `G x = c` on them.

    With free totals there is one constraint an account. With `totals` there are two: all rows, then all
    columns. Either way each constraint is a node of a network, and each cell an arc between two nodes.
    """

    accounts: int
    rows: Ints
    columns: Ints
    x0: Floats
    totals: Floats | None

    @classmethod
    def of(cls, flows: Floats, totals: Floats | None) -> "Problem":
        rows, columns = np.nonzero(flows)
        return cls(len(flows), rows, columns, flows[rows, columns], totals)

    def without(self, cells: Flags) -> "Problem":
        return Problem(self.accounts, self.rows[~cells], self.columns[~cells], self.x0[~cells], self.totals)

    @property
    def c(self) -> Floats:
        return np.zeros(self.accounts) if self.totals is None else np.concatenate([self.totals, -self.totals])

    @property
    def G(self) -> sparse.csr_array:
        return incidence(self.rows, self._column_nodes, len(self.c))

    @property
    def _column_nodes(self) -> Ints:
        return self.columns if self.totals is None else self.columns + self.accounts

    @property
    def arcs(self) -> tuple[Ints, Ints]:
        """Tails and heads. A positive cell runs from its row to its column, a negative one the other way."""
        ends = (self.rows, self._column_nodes)
        return np.where(self.x0 > 0, *ends), np.where(self.x0 > 0, *ends[::-1])

    def stranded(self) -> Flags:
        """With free totals: the cells on no circuit of payments, which no balanced table can keep."""
        component = circuits(*self.arcs, self.accounts)
        off_circuit: Flags = component[self.rows] != component[self.columns]
        return off_circuit

    def table(self, x: Floats) -> Floats:
        flows = np.zeros((self.accounts, self.accounts))
        flows[self.rows, self.columns] = x
        return flows
