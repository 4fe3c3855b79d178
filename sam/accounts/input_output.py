"""A symmetric input-output table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sam.accounts.alignment import per_unit
from sam.accounts.construction import fill
from sam.accounts.economy import Economy, Nouns, set_fields
from sam.accounts.identities import rounding, sides, warn_of_faults
from sam.accounts.operands import as_square, numbers_by_account
from sam.accounts.source import Source
from sam.accounts.units import list_units, unit_and_units
from sam.errors import SamError
from sam.numerics.arrays import Floats
from sam.numerics.program import TOLERANCE
from sam.type_aliases import Cases, LargeTable, RoleChoice, TableLike, Texts, VectorLike
from sam.wording import count, figure


@dataclass(frozen=True, eq=False, init=False, repr=False)
class InputOutput(Economy):
    """A symmetric input-output table: sales between sectors, in which the row sells and the column buys.

        each row:     output + imports + other supply = intermediate sales + final demand
        each column:  output = intermediate inputs + primary inputs

    Sectors may be products or industries. In a domestic table, imports are a row of primary inputs; in a
    total table they are a column, and the flows include them.

    Parameters
    ----------
    flows : DataFrame, DataArray or array
        A square table whose rows and columns carry the same labels, in any order.
    final_demand : table or vector, optional
        Sector by category, or one vector.
    value_added : table or vector, optional
        Component by sector, or one vector. A row counts as value added unless it has another role.
    primary_inputs : table or vector, optional
        Further rows, which count as nothing until they have a role.
    direct_inputs : table, optional
        Primary inputs bought by final demand, such as taxes on products: row by category.
    output : vector, optional
        By default, each row's sum with final demand, less imports; or else each column's sum with its primary
        inputs.
    imports : vector or table, optional
        One figure for each sector; or the imported part of the flows, with any columns of final demand.
    other_supply : table or vector, optional
        Further columns of supply: imports, margins, taxes on products.
    roles : "auto" or dict, optional
        What the rows and columns around the flows stand for, as in `SupplyUse`.
    descriptions, column_descriptions : Series or dict, optional
        Longer names for rows, and for columns.
    unit : str, dict or Series, optional
        Such as "millions of pounds"; or for a table in mixed units, that of each sector's row. Nothing is
        then added down a column, and what needs such sums is refused.
    sources : sequence of Source, optional
        Where the tables were read from, so that messages can name cells. The readers set this.

    Attributes
    ----------
    output : Series
        Each sector's output.
    use, final_demand, primary_inputs, direct_inputs, other_supply : DataFrame
        The blocks, as in `SupplyUse`. `use` is the same as `flows`.
    import_matrix : DataFrame or None
        The imported part of some columns of the flows and of final demand.
    employment : Series or None
        Jobs or hours, by sector.
    direct_employment : Series or None
        Those that each category of final demand employs itself, such as households' staff.
    units : dict
        Each sector's unit, if they differ; otherwise empty.
    roles : dict
        The labels that have each role.
    notes : tuple of str
        What was assumed in making this table from another.

    Examples
    --------
    >>> import pandas as pd
    >>> sectors = ["farms", "mills"]
    >>> flows = pd.DataFrame([[10, 60], [20, 40]], sectors, sectors)
    >>> table = sam.InputOutput(flows, final_demand=[30, 140], value_added=[70, 100])
    >>> table.coefficients["mills"].to_dict()
    {'farms': 0.3, 'mills': 0.2}
    """

    output: pd.Series
    _NOUNS = Nouns("sector", "sector", ("sectors", "sectors"), ("row", "column"))

    def __init__(
        self,
        flows: TableLike | LargeTable,
        final_demand: Cases | None = None,
        value_added: Cases | None = None,
        *,
        output: VectorLike | None = None,
        primary_inputs: Cases | None = None,
        direct_inputs: TableLike | None = None,
        imports: Cases | None = None,
        other_supply: Cases | None = None,
        roles: RoleChoice = None,
        descriptions: Texts | None = None,
        column_descriptions: Texts | None = None,
        unit: str | Texts | None = None,
        sources: Sequence[Source] = (),
    ) -> None:
        square = as_square(flows, "flows", "sector")
        unit, units = unit_and_units(unit, square.index)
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
            units=units,
            sources=sources,
        )
        set_fields(self, output=pd.Series(0.0, self.sectors, name="output"))
        (other, uses), (_, inputs) = sides(self)
        rows, columns = self.final_demand.shape[1] > 0, len(self.primary_inputs) > 0 and not units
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
        set_fields(self, summed=None if output is not None else int(not rows))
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
        size = (
            f"in mixed units: {list_units(self.units)}"
            if self.units
            else f"output {figure(self.output.sum())}"
        )
        return f"Input-output table of {count(len(self.sectors), 'sector')}, {size}"
