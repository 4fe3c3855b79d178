"""The Leontief model: `x = A x + f` for quantities, and `p = A'p + v` for prices."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, cast, overload

import numpy as np
import pandas as pd
import scipy

from sam.accounts.alignment import joined
from sam.accounts.input_output import InputOutput
from sam.accounts.operands import is_labelled, square_order
from sam.accounts.supply_use import SupplyUse
from sam.accounts.two_way import Rectangle
from sam.accounts.units import require_one_unit
from sam.accounts.vectors import Vectors
from sam.analysis import linkages
from sam.analysis.hawkins_simon import require_productive, solving
from sam.display import as_html
from sam.errors import SamError
from sam.labels import require_unique, some_positions
from sam.numerics.arrays import Floats
from sam.numerics.linear_system import System
from sam.numerics.out_of_core import is_lazy, is_sparse, times
from sam.type_aliases import (
    CaseResults,
    Cases,
    Labelled,
    LargeTable,
    TableLike,
    TableT,
    Unlabelled,
    VectorLike,
    VectorT,
)
from sam.wording import count

if TYPE_CHECKING:
    import xarray as xr


Held: TypeAlias = "Mapping[Any, float] | pd.Series | pd.DataFrame | None"


class Leontief(Generic[TableT, VectorT]):
    """The Leontief model of outputs and prices.

        x = A x + f      outputs x, for final demand f
        p = A'p + v      prices p, for unit costs of primary inputs v

    It is solved by iteration or from one factorisation of `I - A`, whichever costs less.

    A vector by sector is a Series, an array, or a dict, in which sectors left out are zero. Many are a
    DataFrame or an array with a column for each case, or a DataArray. Results are of the same kind, in the
    order of `sectors`. An inverse has its rows and its columns in the order that the coefficients had.

    Parameters
    ----------
    coefficients : DataFrame, DataArray, array, sparse matrix or InputOutput
        `A[i, j]`, input i per unit of output j; or a table, with any imports that its flows include. A dask
        array is never gathered.
    copy : bool
        By default the model keeps its own copy, which later edits to `coefficients` don't reach. False saves
        that memory: a large table is used where it is, and must not be edited while the model is in use.

    Attributes
    ----------
    sectors : Index
        The labels of the rows.

    Raises
    ------
    NotProductiveError
        Unless the spectral radius of `A` is under 1.

    Examples
    --------
    >>> import pandas as pd
    >>> sectors = ["farms", "mills"]
    >>> model = sam.Leontief(pd.DataFrame([[0.1, 0.3], [0.2, 0.2]], sectors, sectors))
    >>> model.output({"farms": 30, "mills": 140}).round(6).to_dict()
    {'farms': 100.0, 'mills': 200.0}
    >>> model.output_multipliers().round(2).to_dict()
    {'farms': 1.52, 'mills': 1.82}
    """

    @overload
    def __init__(
        self: Leontief[pd.DataFrame, pd.Series],
        coefficients: InputOutput | pd.DataFrame,
        *,
        copy: bool = True,
    ) -> None: ...
    @overload
    def __init__(
        self: Leontief[xr.DataArray, xr.DataArray], coefficients: xr.DataArray, *, copy: bool = True
    ) -> None: ...
    @overload
    def __init__(
        self: Leontief[Floats, Floats], coefficients: Unlabelled | LargeTable, *, copy: bool = True
    ) -> None: ...
    def __init__(
        self, coefficients: InputOutput | TableLike | Unlabelled | LargeTable, *, copy: bool = True
    ) -> None:
        if isinstance(coefficients, SupplyUse):
            raise SamError(
                "Make and use tables have no one matrix of coefficients. Pass sam.symmetric_table(tables), "
                "or call sam.multipliers(tables)."
            )
        table = coefficients.coefficients if isinstance(coefficients, InputOutput) else coefficients
        given = Rectangle.of(table, "table of coefficients", borrow=True)
        # An input-output table's coefficients were worked out just now, and are ours alone.
        self._given = given = given.detached() if copy and table is coefficients else given
        self._order = square_order(*given.labels, "coefficients", "sector")
        A = given.values if self._order is None else given.values[:, self._order]
        if given.unknown():
            unknown = scipy.sparse.coo_array(given.values)
            i, j = (places[np.isnan(unknown.data)][0] for places in unknown.coords)
            raise SamError(
                f"The coefficient in {given.name(i, j)} is unknown (NaN). If that sector has no output, make "
                "its coefficients 0."
            )
        self._units = dict(coefficients.units) if isinstance(coefficients, InputOutput) else {}
        self.sectors: pd.Index = given.labels[0]
        self._system = System(A)
        require_productive(self._system, self.sectors)

    @overload
    def output(self, demand: Labelled | Mapping[Any, float], *, fixed: Held = None) -> Labelled: ...
    @overload
    def output(self, demand: Unlabelled, *, fixed: Held = None) -> Any: ...
    def output(self, demand: Cases, *, fixed: Held = None) -> CaseResults:
        """`x = (I - A)^-1 f`: the output that meets a final demand.

        Parameters
        ----------
        demand : Series, dict, DataFrame, DataArray or array
            Final demand by sector. A dict leaves the other sectors at zero; a table has a column for each
            case.
        fixed : dict, Series or DataFrame, optional
            `{sector: output}`. These sectors' demand is then a result, which `demand` gives.

        Returns
        -------
        Series, DataFrame, DataArray or array
            By sector, in the kind that was given.
        """
        return self._solve(self._vectors(demand, "final demands"), fixed, "fixed outputs", transposed=False)

    @overload
    def prices(self, unit_costs: Labelled | Mapping[Any, float], *, fixed: Held = None) -> Labelled: ...
    @overload
    def prices(self, unit_costs: Unlabelled, *, fixed: Held = None) -> Any: ...
    def prices(self, unit_costs: Cases, *, fixed: Held = None) -> CaseResults:
        """`p = (I - A')^-1 v`: the prices that cover all costs.

        Parameters
        ----------
        unit_costs : Series, dict, DataFrame, DataArray or array
            The cost of primary inputs in a unit of each sector's output.
        fixed : dict, Series or DataFrame, optional
            `{sector: price}`. These sectors' costs are then a result, which `unit_costs` gives.

        Returns
        -------
        Series, DataFrame, DataArray or array
            By sector, in the kind that was given.
        """
        return self._solve(self._vectors(unit_costs, "unit costs"), fixed, "fixed prices", transposed=True)

    @overload
    def demand(self, output: Labelled | Mapping[Any, float]) -> Labelled: ...
    @overload
    def demand(self, output: Unlabelled) -> Any: ...
    def demand(self, output: Cases) -> CaseResults:
        """`f = (I - A) x`: what an output leaves for final demand.

        Parameters
        ----------
        output : Series, dict, DataFrame, DataArray or array
            Each sector's output.

        Returns
        -------
        Series, DataFrame, DataArray or array
            By sector, in the kind that was given.
        """
        x = self._vectors(output, "outputs")
        return cast(CaseResults, x.like(x.values - times(self._system.A, x.values)))

    @overload
    def unit_costs(self, prices: Labelled | Mapping[Any, float]) -> Labelled: ...
    @overload
    def unit_costs(self, prices: Unlabelled) -> Any: ...
    def unit_costs(self, prices: Cases) -> CaseResults:
        """`v = (I - A') p`: what prices leave for primary inputs.

        Parameters
        ----------
        prices : Series, dict, DataFrame, DataArray or array
            Each sector's price.

        Returns
        -------
        Series, DataFrame, DataArray or array
            By sector, in the kind that was given.
        """
        p = self._vectors(prices, "prices")
        return cast(CaseResults, p.like(p.values - times(self._system.A.T, p.values)))

    def output_multipliers(self) -> VectorT:
        """The output of all sectors per unit of final demand for each: the column sums of the inverse."""
        require_one_unit(self._units, "Output multipliers")
        with solving():
            sums = self._system.solve(np.ones((len(self.sectors), 1)), transposed=True)
        return cast(VectorT, self._given.line(sums[:, 0], 0))

    @overload
    def effects(self, per_unit: Labelled | Mapping[Any, float]) -> Labelled: ...
    @overload
    def effects(self, per_unit: Unlabelled) -> Any: ...
    def effects(self, per_unit: Cases) -> CaseResults:
        """Value added, income, jobs or the like in all sectors, per unit of final demand for each.

        Parameters
        ----------
        per_unit : Series, dict, DataFrame, DataArray or array
            Each sector's own amount per unit of its output.

        Returns
        -------
        Series, DataFrame, DataArray or array
            By sector, in the kind that was given.
        """
        return self._solve(self._vectors(per_unit, "amounts per unit"), None, "", transposed=True)

    @overload
    def multipliers(self, per_unit: Labelled | Mapping[Any, float]) -> Labelled: ...
    @overload
    def multipliers(self, per_unit: Unlabelled) -> Any: ...
    def multipliers(self, per_unit: Cases) -> CaseResults:
        """The effects as multiples of each sector's own amount.

        Parameters
        ----------
        per_unit : Series, dict, DataFrame, DataArray or array
            Each sector's own amount per unit of its output.

        Returns
        -------
        Series, DataFrame, DataArray or array
            By sector, in the kind that was given. NaN where the sector's own amount is zero.
        """
        own = self._vectors(per_unit, "amounts per unit")
        with solving():
            effects = self._system.solve(own.values, transposed=True)
        return cast(CaseResults, own.like(effects / np.where(own.values == 0, np.nan, own.values)))

    def inverse(self) -> TableT:
        """`(I - A)^-1`. Nothing else here needs it, but `extraction` and `ghosh_inverse`."""
        return self._table(self._inverse())

    def closed(
        self, income: VectorLike, spending: VectorLike, *, name: Hashable = "households"
    ) -> Leontief[pd.DataFrame, pd.Series]:
        """The type II model, with households as one more sector, whose output is their income.

        Parameters
        ----------
        income : Series, DataArray, dict or array
            Household income per unit of each sector's output.
        spending : Series, DataArray, dict or array
            What households buy from each sector per unit of their income.
        name : label
            What to call the new sector.

        Returns
        -------
        Leontief
            The model with households as its last sector.
        """
        row, column, sectors = self._two(income, spending, ("incomes per unit", "spending shares"))
        labels = joined(sectors, [name])
        require_unique(labels, "sectors, with the households,")
        A = self._system.A
        self._require_gathered()
        if is_sparse(A):
            bordered = scipy.sparse.block_array([[A, column[:, None]], [row[None], None]], format="csr")
            return Leontief(Rectangle(bordered, (labels, labels), None).table(bordered))
        return Leontief(pd.DataFrame(np.block([[A, column[:, None]], [row, 0]]), labels, labels), copy=False)

    def ghosh_inverse(self, output: VectorLike) -> TableT:
        """`G = x^-1 (I - A)^-1 x`. Primary inputs times `G` are output.

        Parameters
        ----------
        output : Series, DataArray, dict or array
            Each sector's output in the base year.

        Returns
        -------
        DataFrame, DataArray or array
            `G`, of the coefficients' kind.
        """
        x = self._vectors(output, "outputs").single("outputs")
        G = self._inverse() * x / np.where(x == 0, 1, x)[:, None]
        G[x == 0] = np.eye(len(x))[x == 0]
        return self._table(G)

    @overload
    def ghosh_output(
        self, primary_inputs: Labelled | Mapping[Any, float], output: VectorLike
    ) -> Labelled: ...
    @overload
    def ghosh_output(self, primary_inputs: Unlabelled, output: VectorLike) -> Any: ...
    def ghosh_output(self, primary_inputs: Cases, output: VectorLike) -> CaseResults:
        """The value of output that primary inputs bring about, if sales keep their base-year shares.

        Parameters
        ----------
        primary_inputs : Series, dict, DataFrame, DataArray or array
            The amount that each sector buys.
        output : Series, DataArray, dict or array
            Each sector's output in the base year.

        Returns
        -------
        Series, DataFrame, DataArray or array
            By sector, in the kind that was given.
        """
        v = self._vectors(primary_inputs, "primary inputs")
        x = self._vectors(output, "outputs", v).single("outputs")[:, None]
        with solving():
            p = self._system.solve(v.values / np.where(x == 0, np.inf, x), transposed=True)
        return cast(CaseResults, v.like(np.where(x == 0, v.values, p * x)))

    def linkages(self, output: VectorLike) -> pd.DataFrame:
        """Each sector's backward (Leontief) and forward (Ghosh) linkage, each over its mean, and its kind.

        Parameters
        ----------
        output : Series, DataArray, dict or array
            Each sector's output in the base year.

        Returns
        -------
        DataFrame
            By sector. A "key" sector is above the mean both ways; the others are "backward", "forward" or
            "weak".
        """
        require_one_unit(self._units, "Linkages")
        x = self._vectors(output, "outputs")
        with solving():
            return linkages.linkages(self._system, x.single("outputs"), x.labels)

    def extraction(self, output: VectorLike, *, per_unit: VectorLike | None = None) -> pd.DataFrame:
        """Hypothetical extraction: the output lost if each sector in turn is taken out.

        To take out several at once, call `output` with their outputs fixed at 0.

        Parameters
        ----------
        output : Series, DataArray, dict or array
            Each sector's output in the base year.
        per_unit : Series, DataArray, dict or array, optional
            Amounts per unit of output, such as jobs, to measure the loss in.

        Returns
        -------
        DataFrame
            By sector. Under "total" it vanishes, with its final demand; under "backward" it stops buying;
            under "forward" it stops selling, in the Ghosh model.
        """
        require_one_unit(self._units if per_unit is None else {}, "The loss of output")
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

    def _solve(self, given: Vectors, fixed: Any, what: str, *, transposed: bool) -> CaseResults:
        fixed = fixed.dropna() if isinstance(fixed, pd.Series) else fixed
        if not isinstance(fixed, Mapping | pd.Series | pd.DataFrame | None):
            raise SamError("Argument fixed takes a dict of sectors and their values, such as {'oil': 120}.")
        with solving():
            if fixed is None or not len(fixed):
                return cast(CaseResults, given.like(self._system.solve(given.values, transposed=transposed)))
            names = joined(list(fixed)) if isinstance(fixed, Mapping) else fixed.index
            require_unique(names, what)
            held = some_positions(names, given.labels, what=what, against="sectors")
            values = Vectors.of(fixed, names, what, "sectors").for_cases_of(given)
            return cast(
                CaseResults,
                given.like(self._system.solve_holding(given.values, held, values, transposed=transposed)),
            )

    def _require_gathered(self) -> None:
        if is_lazy(self._system.A):
            self._given.own("the result is a whole table")

    def _inverse(self) -> Floats:
        self._require_gathered()
        with solving():
            return self._system.columns(np.arange(len(self.sectors)))

    def _table(self, values: Floats) -> TableT:
        values = values if self._order is None else values[:, np.argsort(self._order)]
        return cast(TableT, values if is_sparse(self._given.given) else self._given.table(values))

    def __repr__(self) -> str:
        return f"Leontief model of {count(len(self.sectors), 'sector')}"

    def _repr_html_(self) -> str:
        A, labels = self._given.values, self._given.labels
        return as_html(
            repr(self), pd.DataFrame(A, *labels, copy=False) if isinstance(A, np.ndarray) else None
        )
