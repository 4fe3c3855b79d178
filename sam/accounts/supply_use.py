"""Make and use tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import per_unit
from sam.accounts.construction import fill
from sam.accounts.economy import Economy, Nouns, rebuilt, set_fields
from sam.accounts.identities import failures, rounding, warn_of_faults
from sam.accounts.operands import as_frame, is_labelled
from sam.accounts.source import Source
from sam.errors import LabelError, SamError
from sam.labels import positions, require_unique
from sam.numerics.arrays import Floats
from sam.type_aliases import Cases, LargeTable, RoleChoice, TableLike, Texts
from sam.wording import figure, plural


@dataclass(frozen=True, eq=False, init=False, repr=False)
class SupplyUse(Economy):
    """Make and use tables: which industries make each commodity, and who uses it.

        each commodity:  output + imports + other supply = intermediate use + final demand
        each industry:   output = intermediate inputs + primary inputs

    All is copied and lined up by label. A warning names any commodity or industry for which the two sides
    differ by more than rounding explains.

    Parameters
    ----------
    make : DataFrame, DataArray or array
        Industry by commodity. A supply table, commodity by industry, serves too where the labels show that it
        is one; if industries and commodities have the same labels, pass `supply.T`.
    use : DataFrame, DataArray or array
        Commodity by industry, imports included.
    final_demand : table or vector, optional
        Commodity by category, or one vector.
    value_added : table or vector, optional
        Component by industry, or one vector. A row counts as value added unless it has another role.
    primary_inputs : table or vector, optional
        Further rows, which count as nothing until they have a role.
    direct_inputs : table, optional
        Primary inputs bought by final demand, such as taxes on products: row by category.
    imports : vector or table, optional
        One figure for each commodity; or the imported part of the use table, with any of its final-demand
        columns. For a column of `final_demand`, of either sign, declare the role instead.
    other_supply : table or vector, optional
        A supply table's further columns: imports, margins, taxes on products.
    roles : "auto" or dict, optional
        "auto" recognises them from words and figures. Or give `{role: labels}`, in which `"auto": True`
        recognises the rest. Rows may be "labour", "surplus", "depreciation", "taxes" (on production) or
        "value-added", which together are value added; or "product-taxes", "imports", "other" or "employment".
        Columns may be "households", "exports", "imports", "margins" or "product-taxes"; and for the growth
        model "non-profits", "government", "investment", "consumer-capital", "government-capital" or "stocks".
    descriptions, column_descriptions : Series or dict, optional
        Longer names for rows, and for columns.
    unit : str, optional
        Such as "millions of pounds". It is only shown.
    sources : sequence of Source, optional
        Where the tables were read from, so that messages can name cells. The readers set this.

    Attributes
    ----------
    make, use, final_demand, direct_inputs, other_supply : DataFrame
        The blocks, in the use table's order. One that was not given is empty.
    primary_inputs : DataFrame
        Value added and the other primary inputs, by industry.
    import_matrix : DataFrame or None
        The imported part of some columns of `use` and `final_demand`.
    employment : Series or None
        Jobs or hours, by industry.
    direct_employment : Series or None
        Those that each category of final demand employs itself, such as households' staff.
    roles : dict
        The labels that have each role.
    notes : tuple of str
        What was assumed in making this table from another.

    Examples
    --------
    >>> import pandas as pd
    >>> goods, industries = ["grain", "bread"], ["farms", "bakers"]
    >>> make = pd.DataFrame([[90, 10], [0, 200]], industries, goods)
    >>> use = pd.DataFrame([[10, 60], [0, 20]], goods, industries)
    >>> tables = sam.SupplyUse(make, use, final_demand=[20, 190], value_added=[90, 120])
    >>> tables.commodity_output.to_dict()
    {'grain': 90.0, 'bread': 210.0}

    References
    ----------
    Stone, R. (1963). *The Analysis of Economic Systems*.
    """

    make: pd.DataFrame
    _NOUNS = Nouns("commodity", "industry", ("commodities", "industries"), ("commodity", "industry"))

    def __init__(
        self,
        make: TableLike | LargeTable,
        use: TableLike | LargeTable,
        final_demand: Cases | None = None,
        value_added: Cases | None = None,
        *,
        primary_inputs: Cases | None = None,
        direct_inputs: TableLike | None = None,
        imports: Cases | None = None,
        other_supply: Cases | None = None,
        roles: RoleChoice = None,
        descriptions: Texts | None = None,
        column_descriptions: Texts | None = None,
        unit: str | None = None,
        sources: Sequence[Source] = (),
    ) -> None:
        V, U = _lined_up(make, use)
        set_fields(self, make=V)
        fill(
            self,
            U,
            final_demand,
            value_added,
            made=self._outputs(),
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
        set_fields(self, rounding=rounding(self, V.to_numpy().T, V.to_numpy()))
        warn_of_faults(self, self._turned())

    def _turned(self) -> str:
        if set(self.commodities) != set(self.industries) or failures(self).empty:
            return ""
        turned = rebuilt(self, make=self.make.T.loc[self.industries, self.commodities])
        if not failures(turned).empty:
            return ""
        return "It balances if the make table is transposed, so that is a supply table: pass supply.T."

    def _outputs(self) -> tuple[Floats, Floats]:
        V = self.make.to_numpy()
        return V.sum(axis=0), V.sum(axis=1)

    def _blocks(self) -> Iterator[tuple[pd.DataFrame, Source | None]]:
        yield from super()._blocks()
        yield self.make, self.sources[1] if len(self.sources) > 1 else None

    @property
    def commodities(self) -> pd.Index:
        return self.use.index

    @property
    def industries(self) -> pd.Index:
        return self.use.columns

    @property
    def commodity_output(self) -> pd.Series:
        return pd.Series(self._outputs()[0], self.commodities, name="output")

    @property
    def industry_output(self) -> pd.Series:
        return pd.Series(self._outputs()[1], self.industries, name="output")

    @property
    def unmade(self) -> pd.Index:
        """The commodities that no industry makes."""
        return self.commodities[(self.make == 0).all().to_numpy()]

    @property
    def coefficients(self) -> pd.DataFrame:
        """`B`: each commodity used per unit of each industry's output."""
        return per_unit(self.use, self._outputs()[1], "industry")

    @property
    def market_shares(self) -> pd.DataFrame:
        """`D`: each industry's share of each commodity; zero for one that nobody makes."""
        return per_unit(self.make, self._outputs()[0], "commodity")

    @property
    def product_mix(self) -> pd.DataFrame:
        """`C`: each commodity's share of each industry's output."""
        return per_unit(self.make.T, self._outputs()[1], "industry")

    def _summary(self) -> str:
        rows, columns = (
            plural(*words)
            for words in zip(self.use.shape, self._NOUNS.lines, self._NOUNS.plurals, strict=True)
        )
        return f"Make and use tables of {rows} and {columns}, output {figure(np.sum(self.make.to_numpy()))}"


def _lined_up(make: Any, use: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both tables, in the use table's order."""
    V, U = as_frame(make, "make table"), as_frame(use, "use table")
    if U.empty:
        raise SamError("The use table is empty. It needs at least one commodity and one industry.")
    if not (is_labelled(make) and is_labelled(use)):
        if V.shape != U.shape[::-1]:
            raise LabelError(
                f"The make table has shape {V.shape} and the use table {U.shape}. Make is industry by "
                "commodity, and use is commodity by industry; transpose a supply table."
            )
        rows, columns = V.axes[::-1] if is_labelled(make) else U.axes
        V, U = pd.DataFrame(V.to_numpy(), columns, rows), pd.DataFrame(U.to_numpy(), rows, columns)
    require_unique(U.index, "use table's commodities")
    require_unique(U.columns, "use table's industries")

    def fit(table: pd.DataFrame) -> int:
        return len(set(table.index) & set(U.columns)) + len(set(table.columns) & set(U.index))

    V = V.T if fit(V.T) > fit(V) else V
    remedy = "; a commodity that nobody makes needs a column of zeros in the make table"
    down = positions(V.index, U.columns, what="make table's industries", against="use table's industries")
    across = positions(
        V.columns, U.index, what="make table's commodities", against="use table's commodities", remedy=remedy
    )
    return pd.DataFrame(V.to_numpy()[np.ix_(down, across)], U.columns, U.index), U
