"""The Leontief model: `x = A x + f` for quantities, and `p = A'p + v` for prices."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from sam.accounts.alignment import joined
from sam.accounts.input_output import InputOutput
from sam.accounts.operands import is_labelled, square_order
from sam.accounts.supply_use import SupplyUse
from sam.accounts.two_way import Rectangle
from sam.accounts.vectors import Vectors
from sam.analysis import linkages
from sam.analysis.hawkins_simon import require_productive, solving
from sam.errors import SamError
from sam.labels import require_unique, some_positions
from sam.numerics.arrays import Floats
from sam.numerics.linear_system import System
from sam.numerics.out_of_core import is_lazy, times
from sam.wording import count


class Leontief:
    """Outputs and prices, by iteration or from one factorisation of `I - A`, whichever costs less.

    coefficients: `A[i, j]`, input i per unit of output j, as a DataFrame, a DataArray, an array or a sparse
        matrix; or an `InputOutput`, with any imports that its flows include. Raises NotProductiveError
        unless its spectral radius is under 1. A dask array is never gathered. From 1,000 sectors the
        table is used where it is, so make a new model if you edit it.

    A vector by sector is a Series, an array, or a dict, in which sectors left out are zero. Many are a
    DataFrame or an array with a column for each case, or a DataArray. Results are of the same kind, in the
    order of `sectors`. An inverse has its rows and its columns in the order that the coefficients had.
    """

    def __init__(self, coefficients: Any) -> None:
        if isinstance(coefficients, SupplyUse):
            raise SamError(
                "Make and use tables have no one matrix of coefficients. Pass sam.symmetric_table(tables), "
                "or call sam.multipliers(tables)."
            )
        table = coefficients.coefficients if isinstance(coefficients, InputOutput) else coefficients
        self._given = given = Rectangle.of(table, "table of coefficients", borrow=True)
        self._order = square_order(*given.labels, "coefficients", "sector")
        A = given.values if self._order is None else given.values[:, self._order]
        if given.unknown():
            unknown = sparse.coo_array(given.values)
            i, j = (places[np.isnan(unknown.data)][0] for places in unknown.coords)
            raise SamError(
                f"The coefficient in {given.name(i, j)} is unknown (NaN). If that sector has no output, make "
                "its coefficients 0."
            )
        self.sectors: pd.Index = given.labels[0]
        self._system = System(A)
        require_productive(self._system, self.sectors)

    def output(self, demand: Any, *, fixed: Any = None) -> Any:
        """`x = (I - A)^-1 f`: the output that meets a final demand.

        fixed: `{sector: output}`. These sectors' demand is then a result, which `demand` gives.
        """
        return self._solve(self._vectors(demand, "final demands"), fixed, "fixed outputs", transposed=False)

    def prices(self, unit_costs: Any, *, fixed: Any = None) -> Any:
        """`p = (I - A')^-1 v`: the prices that cover the cost of primary inputs in a unit of output.

        fixed: `{sector: price}`. These sectors' costs are then a result, which `unit_costs` gives.
        """
        return self._solve(self._vectors(unit_costs, "unit costs"), fixed, "fixed prices", transposed=True)

    def demand(self, output: Any) -> Any:
        """`f = (I - A) x`: what an output leaves for final demand."""
        x = self._vectors(output, "outputs")
        return x.like(x.values - times(self._system.A, x.values))

    def unit_costs(self, prices: Any) -> Any:
        """`v = (I - A') p`: what prices leave for primary inputs."""
        p = self._vectors(prices, "prices")
        return p.like(p.values - times(self._system.A.T, p.values))

    def output_multipliers(self) -> Any:
        """The output of all sectors per unit of final demand for each: the column sums of the inverse."""
        with solving():
            sums = self._system.solve(np.ones((len(self.sectors), 1)), transposed=True)
        return self._given.line(sums[:, 0], 0)

    def effects(self, per_unit: Any) -> Any:
        """Value added, income, jobs or the like in all sectors, per unit of final demand for each.

        per_unit: each sector's own amount per unit of its output.
        """
        return self._solve(self._vectors(per_unit, "amounts per unit"), None, "", transposed=True)

    def multipliers(self, per_unit: Any) -> Any:
        """The effects as multiples of each sector's own amount; NaN where that is zero."""
        own = self._vectors(per_unit, "amounts per unit")
        with solving():
            effects = self._system.solve(own.values, transposed=True)
        return own.like(effects / np.where(own.values == 0, np.nan, own.values))

    def inverse(self) -> Any:
        """`(I - A)^-1`. Nothing else here needs it, but `extraction` and `ghosh_inverse`."""
        return self._table(self._inverse())

    def closed(self, income: Any, spending: Any, *, name: Hashable = "households") -> "Leontief":
        """The type II model, with households as one more sector, whose output is their income.

        income: household income per unit of each sector's output.
        spending: what households buy from each sector per unit of their income.
        """
        row, column, sectors = self._two(income, spending, ("incomes per unit", "spending shares"))
        labels = joined(sectors, [name])
        require_unique(labels, "sectors, with the households,")
        A = self._system.A
        self._require_gathered()
        if sparse.issparse(A):
            bordered = sparse.block_array([[A, column[:, None]], [row[None], None]], format="csr")
            return Leontief(Rectangle(bordered, (labels, labels), None).table(bordered))
        return Leontief(pd.DataFrame(np.block([[A, column[:, None]], [row, 0]]), labels, labels))

    def ghosh_inverse(self, output: Any) -> Any:
        """`G = x^-1 (I - A)^-1 x`, for the base year's output `x`. Primary inputs times `G` are output."""
        x = self._vectors(output, "outputs").single("outputs")
        G = self._inverse() * x / np.where(x == 0, 1, x)[:, None]
        G[x == 0] = np.eye(len(x))[x == 0]
        return self._table(G)

    def ghosh_output(self, primary_inputs: Any, output: Any) -> Any:
        """The value of output that these primary inputs bring about, if sales keep their base-year shares."""
        v = self._vectors(primary_inputs, "primary inputs")
        x = self._vectors(output, "outputs", v).single("outputs")[:, None]
        with solving():
            p = self._system.solve(v.values / np.where(x == 0, np.inf, x), transposed=True)
        return v.like(np.where(x == 0, v.values, p * x))

    def linkages(self, output: Any) -> pd.DataFrame:
        """Each sector's backward (Leontief) and forward (Ghosh) linkage, each over its mean, and its kind.

        A "key" sector is above the mean both ways; the others are "backward", "forward" or "weak".
        """
        x = self._vectors(output, "outputs")
        with solving():
            return linkages.linkages(self._system, x.single("outputs"), x.labels)

    def extraction(self, output: Any, *, per_unit: Any = None) -> pd.DataFrame:
        """The output lost if each sector in turn is taken out, or the amount that `per_unit` measures.

        "total": it vanishes, with its final demand. "backward": it stops buying. "forward": it stops selling,
        in the Ghosh model. To take out several at once, call `output` with their outputs fixed at 0.
        """
        per_unit = np.ones(len(self.sectors)) if per_unit is None else per_unit
        return linkages.extraction(
            self._inverse(), *self._two(output, per_unit, ("outputs", "amounts per unit"))
        )

    def _vectors(self, data: Any, what: str, beside: Vectors | None = None) -> Vectors:
        """With a bare matrix, a first vector brings its own labels, and one `beside` it must match them."""
        bare = not is_labelled(self._given.given) and (beside is None or beside.labels is self.sectors)
        if beside is not None and not bare:
            return Vectors.of(data, beside.labels, what, "sectors")
        return Vectors.of(data, self.sectors, what, "sectors", unlabelled=bare)

    def _two(self, first: Any, second: Any, names: tuple[str, str]) -> tuple[Floats, Floats, pd.Index]:
        one = self._vectors(first, names[0])
        return one.single(names[0]), self._vectors(second, names[1], one).single(names[1]), one.labels

    def _solve(self, given: Vectors, fixed: Any, what: str, *, transposed: bool) -> Any:
        fixed = fixed.dropna() if isinstance(fixed, pd.Series) else fixed
        if not isinstance(fixed, Mapping | pd.Series | pd.DataFrame | None):
            raise SamError("Argument fixed takes a dict of sectors and their values, such as {'oil': 120}.")
        with solving():
            if fixed is None or not len(fixed):
                return given.like(self._system.solve(given.values, transposed=transposed))
            names = joined(list(fixed)) if isinstance(fixed, Mapping) else fixed.index
            require_unique(names, what)
            held = some_positions(names, given.labels, what=what, against="sectors")
            values = Vectors.of(fixed, names, what, "sectors").for_cases_of(given)
            return given.like(self._system.solve_holding(given.values, held, values, transposed=transposed))

    def _require_gathered(self) -> None:
        if is_lazy(self._system.A):
            self._given.own("the result is a whole table")

    def _inverse(self) -> Floats:
        self._require_gathered()
        with solving():
            return self._system.columns(np.arange(len(self.sectors)))

    def _table(self, values: Floats) -> Any:
        values = values if self._order is None else values[:, np.argsort(self._order)]
        return values if sparse.issparse(self._given.given) else self._given.table(values)

    def __repr__(self) -> str:
        return f"Leontief model of {count(len(self.sectors), 'sector')}"
