"""A table's coefficients as the chain from final demand to primary inputs, and from costs back to prices."""

from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from sam.accounts.alignment import per_unit, stacked
from sam.accounts.converter import Converter, cancels
from sam.accounts.economy import Economy, has_role, nouns_of, outputs_of, role_of, undeclared
from sam.accounts.identities import closed
from sam.accounts.operands import numbers_by_account
from sam.accounts.roles import ROLES, ROW, VALUE_ADDED
from sam.accounts.supply_use import SupplyUse
from sam.accounts.vectors import Vectors
from sam.analysis.dust import without_dust
from sam.analysis.hawkins_simon import require_productive, solving
from sam.analysis.valuation import restated, split_purchases
from sam.errors import SamError
from sam.labels import show, some_positions, suggest
from sam.numerics.arrays import Floats
from sam.numerics.linear_system import System
from sam.wording import listing

Measure: TypeAlias = Literal["output", "value_added", "income", "imports", "employment"]


class DirectRequirements:
    """`B` is commodities and `W` primary inputs per unit of each industry's output; `D`, the market shares.

    A symmetric table's sectors are both its commodities and its industries, and `D` is None.
    """

    def __init__(self, given: Economy, *, domestic: bool) -> None:
        given = without_dust(given, domestic=domestic)
        self.given, self.domestic = given, domestic
        self.table = table = closed(restated(given, domestic=domestic))
        self.commodities, self.industries = table.use.axes
        self.inputs = table.primary_inputs.index
        self.q, self.g = outputs_of(table)
        coefficients = per_unit(stacked(table.use, table.primary_inputs), self.g, nouns_of(table).column)
        self.B, self.W = np.vsplit(coefficients.to_numpy(), [len(self.q)])
        self.D = table.market_shares.to_numpy() if isinstance(table, SupplyUse) else None
        self.A = self.by_commodity(self.B)

    def by_commodity(self, per_unit: Floats) -> Floats:
        """Rows of amounts per unit of each industry's output, as amounts per unit of each commodity."""
        return per_unit if self.D is None else per_unit @ self.D

    def by_industry(self, output: Floats) -> Floats:
        """Columns of commodity outputs, as industry outputs."""
        return output if self.D is None else self.D @ output

    @cached_property
    def system(self) -> System:
        system = System(self.A)
        require_productive(system, self.commodities)
        return system

    def solve(self, b: Floats, *, transposed: bool = False) -> Floats:
        with solving():
            return self.system.solve(b, transposed=transposed)

    def measures(self) -> dict[str, tuple[str, ...]]:
        """The sums of primary inputs that the declared roles allow, and the roles in each."""
        sums = {"value_added": VALUE_ADDED, "income": ("labour",), "imports": ("imports",)}
        if undeclared(self.table):
            del sums["value_added"]
        return {
            name: roles for name, roles in sums.items() if has_role(self.table, self.inputs, *roles).any()
        }

    def per_unit(self, employment: Any = None) -> dict[str, Floats]:
        """Each measure per unit of each industry's output. Employment is by default the table's own."""
        found = {"output": np.ones(len(self.g))}
        for name, roles in self.measures().items():
            found[name] = self.W[has_role(self.table, self.inputs, *roles)].sum(axis=0)
        if (jobs := self.table.employment if employment is None else employment) is not None:
            # An industry left out of a dict would otherwise employ nobody.
            what = "employment figures"
            if isinstance(jobs, Mapping | pd.Series):
                jobs = numbers_by_account(jobs, self.industries, what, nouns_of(self.table).plurals[1])
            jobs = Vectors.of(jobs, self.industries, what, nouns_of(self.table).plurals[1]).single(what)
            if employment is not None and (jobs < 0).any():
                raise SamError(
                    f"Employment is negative in {listing(map(show, self.industries[jobs < 0]))}. Mend it."
                )
            row = pd.DataFrame(jobs[None], columns=self.industries)
            found["employment"] = per_unit(row, self.g, "the employment of").to_numpy()[0]
        return found

    def split_employment(self, employment: Any) -> tuple[Any, pd.Series]:
        """The figures for industries; and those that each category of final demand employs itself."""
        categories, direct = self.table.final_demand.columns, self.table.direct_employment
        if employment is not None:
            named = isinstance(employment, Mapping | pd.Series)
            own = [x for x in categories if named and x in employment and x not in self.industries]
            direct = (
                numbers_by_account({x: employment[x] for x in own}, pd.Index(own), "jobs") if own else None
            )
            employment = {x: n for x, n in employment.items() if x not in own} if own else employment
        jobs = pd.Series(0.0, categories) if direct is None else direct.reindex(categories, fill_value=0.0)
        return employment, jobs

    @staticmethod
    def measure(per_unit: dict[str, Floats], of: str) -> Floats:
        if not isinstance(of, str) or of not in per_unit:
            raise SamError(
                f"The table does not measure {of!r}{suggest(of, per_unit)}. Choose from "
                f"{listing(per_unit)}, or declare the roles of its primary inputs."
            )
        return per_unit[of]

    @cached_property
    def converter(self) -> Converter:
        """The table's own categories of final demand, but for those that add up to zero."""
        table = self.table
        kept = ~cancels(stacked(table.final_demand, table.direct_inputs).to_numpy())
        # A category's spending has no sum to be shared out, if the rows are in different units.
        kept &= not table.units
        # After the given columns come those for discrepancies, which nobody spends on.
        kept[max(self.given.final_demand.shape[1], 1) :] = False
        return Converter.from_flows(table.final_demand.loc[:, kept], table.direct_inputs.loc[:, kept])

    def at_home(self, converter: Any) -> Converter:
        """A converter to the commodities as the given table values them, carried on to home output."""
        if not isinstance(converter, Converter):
            raise SamError("Argument converter takes a sam.Converter. Make one with Converter.from_flows.")
        rows: pd.Index = self.given.use.index
        places = some_positions(
            converter.commodities, rows, what="converter's commodities", against="table's rows"
        )
        units = np.zeros((len(rows), len(places)))
        units[places, np.arange(len(places))] = 1
        blocks = split_purchases(self.given, units, domestic=self.domestic)
        return converter.then(Converter(*(block.set_axis(converter.commodities, axis=1) for block in blocks)))

    def role_of(self, label: Hashable) -> str | None:
        """A primary input's role. A converter's direct input may also be named after its role.

        Not so for "taxes", which there would mean those on products.
        """
        named = label if isinstance(label, str) and label != "taxes" and ROW in ROLES.get(label, ()) else None
        return role_of(self.table, label) if label in self.inputs else named
