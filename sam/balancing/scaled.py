"""What `ras` returns."""

from dataclasses import dataclass
from typing import Any, Generic, NamedTuple

import pandas as pd

from sam.accounts.operands import for_display
from sam.accounts.sam_table import SAM
from sam.display import as_html, plain_text
from sam.errors import ConvergenceError, SamError
from sam.numerics.arrays import Floats
from sam.numerics.program import TOLERANCE
from sam.type_aliases import TableT, VectorT
from sam.wording import count


class ScalingInputs(NamedTuple):
    """The prior, and the totals that it was scaled to, after any rescaling. A free total is NaN."""

    prior: pd.DataFrame
    row_totals: Floats
    column_totals: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Scaled(Generic[TableT, VectorT]):
    """What `sam.ras` returns.

    Attributes
    ----------
    table : table
        Of the prior's kind and order.
    factors : tuple of vectors
        One set for each margin. A positive cell is its prior times its factors, and a negative cell its prior
        divided by them. That does not hold for fixed cells, or for those that had to vanish. A free total has
        the factor 1.
    method : str
        "RAS", "GRAS", or "IPF" for a fit to margins.
    iterations : int
        The solver's steps.
    residual : float
        The largest miss of any total, as a share of the gross size of its cells.
    warnings : tuple of str
        What was warned of.
    """

    table: TableT
    factors: tuple[VectorT, ...]
    method: str
    iterations: int
    residual: float
    warnings: tuple[str, ...]
    _inputs: ScalingInputs | None = None

    @property
    def row_factors(self) -> VectorT:
        return self._side(0)

    @property
    def column_factors(self) -> VectorT:
        return self._side(1)

    def _side(self, axis: int) -> VectorT:
        if self.method == "IPF":
            raise SamError("A table fitted to margins has a set of factors for each margin. Use .factors.")
        return self.factors[axis]

    def _cells(self) -> Any:
        return self.table.flows if isinstance(self.table, SAM) else self.table

    @property
    def summary(self) -> str:
        shape = " by ".join(f"{size:,}" for size in self._cells().shape)
        return (
            f"Scaled a table of {shape} to its totals by {self.method}, in {count(self.iterations, 'step')}. "
            f"The largest miss is {self.residual:.1e} of a total."
        )

    @plain_text
    def __repr__(self) -> str:
        return "\n".join([self.summary, *(f"Warning: {text}" for text in self.warnings)])

    def _repr_html_(self) -> str:
        return as_html(self.summary, for_display(self._cells()), warnings=self.warnings)


def scaling_inputs(result: Scaled) -> ScalingInputs | None:
    """None for a fit to margins, or if the prior is sparse, a dask array, or too large to keep a copy of."""
    return result._inputs  # noqa: SLF001


def require_met(residual: float, iterations: int, worst: str) -> float:
    if not residual <= TOLERANCE:
        raise ConvergenceError(
            f"After {count(iterations, 'step')}, {worst} is still out by {residual:.2g} of its size. Look "
            "there for cells or totals of a wildly wrong size."
        )
    return float(residual)
