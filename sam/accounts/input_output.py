"""A symmetric input-output table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import per_unit
from sam.accounts.construction import fill
from sam.accounts.economy import Economy, Nouns, set_fields
from sam.accounts.identities import rounding, sides, warn_of_faults
from sam.accounts.operands import as_square, numbers_by_account
from sam.accounts.source import Source
from sam.errors import SamError
from sam.numerics.arrays import Floats
from sam.numerics.program import TOLERANCE
from sam.wording import count, figure


@dataclass(frozen=True, eq=False, init=False, repr=False)
class InputOutput(Economy):
    """Sales between sectors, which may be products or industries: the row sells and the column buys.

    flows: a square table whose rows and columns carry the same labels, in any order.
    output: by default, each row's sum with final demand, less imports; or else each column's sum with its
        primary inputs.

    The other arguments are those of `SupplyUse`. In a domestic table, imports are a row of primary inputs;
    in a total table they are a column, and the flows include them.
    """

    output: pd.Series
    _NOUNS = Nouns("sector", "sector", ("sectors", "sectors"), ("row", "column"))

    def __init__(
        self,
        flows: Any,
        final_demand: Any = None,
        value_added: Any = None,
        *,
        output: Any = None,
        primary_inputs: Any = None,
        direct_inputs: Any = None,
        imports: Any = None,
        other_supply: Any = None,
        roles: Any = None,
        descriptions: Any = None,
        column_descriptions: Any = None,
        unit: str | None = None,
        sources: Sequence[Source] = (),
    ) -> None:
        square = as_square(flows, "flows", "sector")
        if output is not None:
            x = numbers_by_account(output, square.index, "outputs", "sectors").to_numpy()
        fill(
            self,
            square,
            final_demand,
            value_added,
            made=None if output is None else (x, x),
            primary_inputs=primary_inputs,
            direct_inputs=direct_inputs,
            imports=imports,
            other_supply=other_supply,
            roles=roles,
            descriptions=descriptions,
            column_descriptions=column_descriptions,
            unit=unit,
            sources=sources,
        )
        set_fields(self, output=pd.Series(0.0, self.sectors, name="output"))
        (other, uses), (_, inputs) = sides(self)
        rows, columns = self.final_demand.shape[1] > 0, len(self.primary_inputs) > 0
        if output is None and (rows or columns):
            x = np.where(np.isnan(uses - other) & columns, inputs, uses - other) if rows else inputs
            # Uses and imports that cancel leave no output, not a rounding error.
            noise = rounding(self, *[np.zeros((len(x), 0))] * 2)[0] * (columns & (inputs == 0))
            x = np.where(np.abs(x) <= np.maximum(noise, TOLERANCE * np.abs(other)), 0.0, x)
        elif output is None:
            raise SamError(
                "The sectors' outputs can't be told from the flows alone. Give output or final_demand."
            )
        set_fields(self, output=pd.Series(x, self.sectors, name="output"))
        by_row, by_column = rounding(self, *[x[:, None] if output is not None else np.zeros((len(x), 0))] * 2)
        # An output that is a row's sum brings that row's rounding into its column's identity.
        set_fields(self, rounding=(by_row, by_column + by_row * (output is None and rows)))
        warn_of_faults(self)

    def _outputs(self) -> tuple[Floats, Floats]:
        return self.output.to_numpy(), self.output.to_numpy()

    @property
    def flows(self) -> pd.DataFrame:
        return self.use

    @property
    def sectors(self) -> pd.Index:
        return self.use.index

    @property
    def coefficients(self) -> pd.DataFrame:
        """`A`: each input per unit of each sector's output."""
        return per_unit(self.use, self.output.to_numpy(), "sector")

    def _summary(self) -> str:
        return (
            f"Input-output table of {count(len(self.sectors), 'sector')}, output {figure(self.output.sum())}"
        )
