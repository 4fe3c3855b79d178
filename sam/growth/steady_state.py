"""The output and investment that steady growth requires (Stone, IV.1 to IV.7)."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from math import comb
from operator import add, mul
from typing import TYPE_CHECKING, Any, Generic, TypedDict, TypeVar, Unpack, overload

import numpy as np
import pandas as pd
from scipy import sparse

from sam.accounts.alignment import is_table
from sam.accounts.converter import Converter
from sam.accounts.input_output import InputOutput
from sam.accounts.operands import as_frame, is_labelled
from sam.accounts.supply_use import SupplyUse
from sam.accounts.vectors import is_bare
from sam.analysis.hawkins_simon import require_productive, solving
from sam.display import as_html, plain_text
from sam.errors import ConvergenceError, InfeasibleError, SamError, SamWarning
from sam.growth.growth_arguments import Technology, amounts, depreciation_rates, rates
from sam.growth.trade import Trade, TradeFlows
from sam.labels import require_unique, show, some_positions
from sam.numerics.accelerator import Accelerator
from sam.numerics.arrays import Flags, Floats
from sam.numerics.linear_system import System
from sam.numerics.out_of_core import negatives, operator, sums, times
from sam.type_aliases import Array, NumberOrVector, TableLike, VectorLike
from sam.wording import figure, listing, percent

if TYPE_CHECKING:
    import xarray as xr

_TOLERANCE = 1e-9
Vector = TypeVar("Vector")
Table = TypeVar("Table")


@dataclass(frozen=True, eq=False, repr=False)
class SteadyState(Generic[Vector, Table]):
    """Output, investment and imports in one year of steady growth.

    Vectors and tables are of the coefficients' kind: pandas, xarray or bare arrays.

    Attributes
    ----------
    output, next_output : vector
        By commodity, in this year and the next.
    investment : vector
        Extensions and replacements together, by commodity.
    growth_ceiling : float
        The rate at which investment would take all that is made.
    balanced_mix : vector
        The mix of outputs that could grow at that rate, with no other demand.
    industry_output : vector
        By industry.
    extensions, replacements : table
        Net and replacement investment, by commodity and investing industry.
    stock : table
        The capital required, by commodity and industry.
    imports : vector
        Competitive imports, by commodity.
    complementary_imports : vector
        Imports of what is not made at home, by industry.
    trade_balance : float
        Exports less all imports.
    residual : float
        The largest miss in any commodity's balance, as a share of its flows.
    summary : str
        The totals and the ceiling, in words.
    warnings : tuple of str
        What is doubtful in the results.
    """

    output: Vector
    investment: Vector
    growth_ceiling: float
    balanced_mix: Vector
    next_output: Vector
    industry_output: Vector
    extensions: Table
    replacements: Table
    stock: Table
    imports: Vector
    complementary_imports: Vector
    trade_balance: float
    residual: float
    warnings: tuple[str, ...]

    @property
    def summary(self) -> str:
        output, investment = (figure(float(np.asarray(x).sum())) for x in (self.output, self.investment))
        ceiling = (
            f"must stay under {percent(self.growth_ceiling)}"
            if np.isfinite(self.growth_ceiling)
            else "has no ceiling"
        )
        return f"Steady growth takes output of {output} and investment of {investment}. Growth {ceiling}."

    def _table(self) -> pd.DataFrame:
        return pd.DataFrame({x: pd.Series(getattr(self, x)) for x in ("output", "investment", "imports")})

    @plain_text
    def __repr__(self) -> str:
        return "\n".join([self.summary, repr(self._table()), *(f"Warning: {text}" for text in self.warnings)])

    def _repr_html_(self) -> str:
        return as_html(self.summary, self._table(), warnings=self.warnings)


class _Options(TypedDict, total=False):
    converter: Converter | None
    linear: bool
    lags: VectorLike | TableLike | None
    depreciation: NumberOrVector | TableLike
    replacements: TableLike | None
    working_stocks: TableLike | None
    market_shares: TableLike | None
    trade: Trade | None
    closed_investment: bool


@overload
def steady_state(
    coefficients: pd.DataFrame | InputOutput | SupplyUse,
    capital: TableLike,
    demand: VectorLike,
    growth: NumberOrVector,
    **options: Unpack[_Options],
) -> SteadyState[pd.Series, pd.DataFrame]: ...
@overload
def steady_state(
    coefficients: xr.DataArray,
    capital: TableLike,
    demand: VectorLike,
    growth: NumberOrVector,
    **options: Unpack[_Options],
) -> SteadyState[xr.DataArray, xr.DataArray]: ...
@overload
def steady_state(
    coefficients: Array | Sequence[Sequence[float]],
    capital: TableLike,
    demand: VectorLike,
    growth: NumberOrVector,
    **options: Unpack[_Options],
) -> SteadyState[Floats, Floats]: ...
def steady_state(
    coefficients: TableLike | InputOutput | SupplyUse,
    capital: TableLike,
    demand: VectorLike,
    growth: NumberOrVector,
    *,
    converter: Converter | None = None,
    linear: bool = False,
    lags: VectorLike | TableLike | None = None,
    depreciation: NumberOrVector | TableLike = 0.0,
    replacements: TableLike | None = None,
    working_stocks: TableLike | None = None,
    market_shares: TableLike | None = None,
    trade: Trade | None = None,
    closed_investment: bool = False,
) -> SteadyState[Any, Any]:
    """Find the output and investment that steadily growing demand requires: the dynamic Leontief model.

    Each component of demand `e` grows at its own rate, and investment `v` builds what next year's output
    needs:

    ```
    q = A q + v + e
    v = K (q_next - q)
    ```

    Parameters
    ----------
    coefficients : table, InputOutput or SupplyUse
        `A`. A table that is commodity by industry needs `market_shares`.
    capital : table
        `K`, the stock of each commodity per unit of each column's output. Rows of zeros may be left out.
    demand : vector
        Consumption by commodity, or by the categories of a `converter`. It leaves out the industries'
        investment, and any exports that `trade` gives.
    growth : float or vector
        One rate a year, or one for each part of demand.
    converter : Converter, optional
        From the categories of demand to commodities.
    linear : bool
        Each part of demand grows by the same amount every year: its rate times this year's level.
    lags : list or table, optional
        The shares of a project that are built one, two or more years before it comes into use. A table has a
        row for each commodity that takes over a year.
    depreciation : float, vector or table
        The share of the capital that is replaced each year: one rate, one a commodity, or one a cell.
    replacements : table, optional
        Instead of `depreciation`, given amounts, by commodity and industry. They are taken not to grow.
    working_stocks : table, optional
        As `capital`, for inventories, which need no replacement and have no lag.
    market_shares : table, optional
        Each industry's share of each commodity's output, with industries down the rows.
    trade : Trade, optional
        Exports, and the rule for imports. By default the economy is closed.
    closed_investment : bool
        Use Stone's formula (IV.25), which builds capacity even for goods that will be imported.

    Returns
    -------
    SteadyState
        With `output`, `investment`, `imports` and the `growth_ceiling`, of the coefficients' kind.

    Raises
    ------
    InfeasibleError
        If a rate of growth reaches the ceiling.

    Examples
    --------
    >>> state = sam.steady_state([[0.5]], [[1.5]], [91], 0.03)
    >>> state.output.round(1).tolist(), state.investment.round(1).tolist()
    ([200.0], [9.0])
    >>> round(state.growth_ceiling, 3)
    0.333

    References
    ----------
    Richard Stone (1963), *The Analysis of Economic Systems*, equations (IV.1) to (IV.7).
    """
    if not all(isinstance(flag, bool | np.bool_) for flag in (linear, closed_investment)):
        raise SamError("Arguments linear and closed_investment take True or False.")
    technology = Technology.of(coefficients, market_shares)
    sold, flows = technology.commodities, TradeFlows(trade, technology)
    fixed = technology.table(capital, "capital coefficients")
    held = None if working_stocks is None else technology.table(working_stocks, "working stocks")
    worn, given = _wear(technology, fixed, depreciation, replacements)
    K = fixed[None] if lags is None and held is None else _phases(lags, sold)[:, :, None] * fixed
    if held is not None:
        K[0] += held
    E, r, names = _demand(demand, growth, converter, sold)
    renewals = np.zeros(len(sold)) if given is None else given.sum(axis=1)
    E, r = _beside(E, renewals[:, None]), np.append(r, 0.0)
    A, home = technology.by_commodity(technology.B if worn is None else technology.B + worn), 1 - flows.share
    abroad, export_rates = flows.components()
    components, speeds = _beside(sparse.diags_array(home) @ E, abroad), np.append(r, export_rates)

    opened = _accelerator(flows.coefficients(A), home, K, technology)
    model, planned, paces = opened, components, speeds
    if closed_investment:
        model = _accelerator(A, np.ones(len(sold)), K, technology)
        planned, paces = _beside(E, sparse.diags_array(flows.x)), np.append(r, flows.rates)
    with solving():
        ceiling, mix = model.ceiling
        if not linear:
            exported = (f"exports of {show(label)}" for label in sold)
            require_below(
                ceiling,
                [*names, *exported],
                np.append(r[:-1] * _filled(E)[:-1], flows.rates * (flows.x != 0)),
            )
            require_below(
                ceiling, ["the balance of trade or direct imports"] * len(paces), paces * _filled(planned)
            )
        rises, next_v = rises_ahead(model, planned, paces * _filled(planned), linear=linear)
        extensions = reduce(add, map(mul, K, technology.by_industry(rises).T))
        v = sums(extensions, 1)
        demands = np.column_stack([components.sum(axis=1), components @ (1 + speeds)])
        q, q_next = opened.output(demands, np.column_stack([v[opened.rows], next_v])).T

    g = technology.by_industry(q)
    home_use = times(A, q) + v + E.sum(axis=1)
    m1, m2, balance = flows.imports(q, home_use)
    gross = (
        operator(A, negatives(A)) @ np.abs(q) + np.abs(v) + abs(E).sum(axis=1) + np.abs(flows.x) + np.abs(m1)
    )
    residual = float((np.abs(q + m1 - home_use - flows.x) / np.maximum(gross, 1e-6 * gross.max() or 1)).max())
    if not closed_investment and len(K) == 1:
        per_unit = technology.by_commodity(K[0])
        stocks = operator(per_unit, negatives(per_unit)) @ np.abs(q)
        residual = max(
            residual, float(np.abs(times(per_unit, q_next - q) - v).max() / stocks.max(initial=1e-300))
        )
    if not residual <= _TOLERANCE:
        raise ConvergenceError(
            f"The balances are out by {residual:.1e} of their flows. Look for a growth rate at the very "
            f"ceiling, {figure(ceiling)}, or for coefficients of a wildly wrong size."
        )
    cautions = tuple(_diagnostics(technology, gross, output=q, imports=m1))
    for text in cautions:
        warnings.warn(text, SamWarning, stacklevel=2)
    renewed = worn * g if worn is not None else np.zeros(fixed.shape) if given is None else given.copy()
    line = technology.line
    return SteadyState(
        output=line(q, sold, "output"),
        investment=line(v + (renewals if worn is None else worn @ g), sold, "investment"),
        growth_ceiling=float(ceiling),
        balanced_mix=line(mix, sold, "balanced mix"),
        next_output=line(q_next, sold, "output"),
        industry_output=line(g, technology.industries, "output"),
        extensions=technology.block(extensions),
        replacements=technology.block(renewed),
        stock=technology.block((fixed if held is None else fixed + held) * g),
        imports=line(m1, sold, "imports"),
        complementary_imports=line(m2, technology.industries, "complementary imports"),
        trade_balance=balance,
        residual=residual,
        warnings=cautions,
    )


def _beside(*blocks: Any) -> Any:
    """Demand with a column for each rate is sparse, since each commodity may have its own."""
    return sparse.hstack([sparse.csr_array(block) for block in blocks], format="csr")


def _filled(components: Any) -> Flags:
    return np.asarray(abs(components).sum(axis=0) > 0)


def _wear(
    technology: Technology, capital: Floats, depreciation: Any, replacements: Any
) -> tuple[Floats | None, Floats | None]:
    """Replacement per unit of output, or as given amounts, or neither."""
    shares = depreciation_rates(technology.by_cell(depreciation, "depreciation rates"))
    if replacements is None:
        return shares * capital if shares.any() else None, None
    if shares.any():
        raise SamError(
            "Give either depreciation or replacements. With both, capital would be replaced twice."
        )
    return None, technology.table(replacements, "replacements")


def _phases(lags: Any, commodities: pd.Index) -> Floats:
    """For each year ahead, the share of each commodity's part of a project that is built then."""
    if lags is None:
        return np.ones((1, len(commodities)))
    lags = pd.Series(lags) if isinstance(lags, dict) else lags
    frame = as_frame(lags if is_table(lags) else [list(np.atleast_1d(lags))] * len(commodities), "lags")
    if (
        isinstance(lags, pd.Series | pd.DataFrame)
        and lags.axes[-1].dtype.kind in "iuf"
        and not is_bare(years := lags.axes[-1])
    ):
        if not years.is_unique or not np.isin(years, np.arange(1, 101)).all():
            raise SamError("Label the lags with the years before a project comes into use: 1, 2 and so on.")
        frame = frame.set_axis(years.astype(int), axis=1).reindex(
            columns=range(1, int(years.max()) + 1), fill_value=0.0
        )
    shares = np.zeros((len(commodities), frame.shape[1]))
    shares[:, :1] = 1
    if is_table(lags) and is_labelled(lags):
        require_unique(frame.index, "rows of the lags")
        shares[some_positions(frame.index, commodities, what="lags", against="commodities")] = (
            frame.to_numpy()
        )
    elif len(frame) == len(commodities):
        shares = frame.to_numpy()
    else:
        raise SamError(f"The lags have {len(frame)} rows. Give one for each commodity, or label them.")
    if (off := ~(np.abs(shares.sum(axis=1) - 1) <= 1e-9) | (shares < 0).any(axis=1)).any():
        raise SamError(
            f"The lags of {listing(map(show, commodities[off]), 3)} are not shares that add up to 1. For a "
            "project that is half built in each of two years, give [0.5, 0.5]."
        )
    return shares.T


def _demand(demand: Any, growth: Any, converter: Any, commodities: pd.Index) -> tuple[Any, Floats, list[str]]:
    """Demand by commodity, with a column for each component; their rates; and their names."""
    if not isinstance(converter, Converter | None):
        raise SamError("Argument converter takes a sam.Converter. Make one with Converter.from_flows.")
    labels, against = (
        (commodities, "commodities") if converter is None else (converter.categories, "categories")
    )
    spent = sparse.diags_array(amounts(demand, labels, "demands", against))
    if converter is not None:
        places = some_positions(
            converter.commodities, commodities, what="converter's commodities", against="table's"
        )
        bought, spent = (
            np.asarray(converter.quantities(spent.toarray())),
            np.zeros((len(commodities), len(labels))),
        )
        spent[places] = bought
    return spent, rates(growth, labels, "growth rates", against), list(map(show, labels))


def _accelerator(A: Floats, home: Floats, K: Floats, technology: Technology) -> Accelerator:
    system, rows = System(A), np.flatnonzero(K.any(axis=(0, 2)))
    require_productive(system, technology.commodities)
    return Accelerator(system, home, rows, technology.by_commodity(K if len(rows) == len(A) else K[:, rows]))


def require_below(ceiling: float, names: list[str], speeds: Floats) -> None:
    fast = dict.fromkeys(
        f"{x} ({percent(r)})" for x, r in zip(names, speeds, strict=True) if r >= ceiling * (1 - 1e-12)
    )
    if fast:
        raise InfeasibleError(
            f"Growth must stay under {figure(round(ceiling, 6))} a year, the rate at which investment takes "
            f"all that is made. These reach it: {listing(fast, 5)}. Lower them, or check the capital "
            "coefficients."
        )


def rises_ahead(
    model: Accelerator, components: Any, speeds: Floats, *, linear: bool
) -> tuple[Floats, Floats]:
    """The rise in output in each year ahead that has capital being built for it; and next year's
    investment.
    """
    lags = len(model.K)
    if linear:
        rise = model.system.solve((components @ speeds)[:, None])
        return np.repeat(rise, lags, axis=1), model.K.sum(axis=0) @ rise[:, 0]
    # A rise k years ahead is r (1 + r)^k of this year's level: a sum of powers of r.
    binomials = np.array([[comb(k, j) for k in range(lags)] for j in range(lags)], dtype=float)
    v, weights = model.moments(components, speeds), speeds[:, None] * (1 + speeds[:, None]) ** np.arange(lags)
    return model.output(components @ weights, v[:, 1:] @ binomials), v[:, 0] + v[:, 1]


def _diagnostics(technology: Technology, gross: Floats, **results: Floats) -> Iterator[str]:
    labels, noise = technology.commodities, 1e-9 * gross
    for name, values in results.items():
        if (negative := values < -noise).any():
            found = (
                f"{show(x)} {figure(y)}" for x, y in zip(labels[negative], values[negative], strict=True)
            )
            yield (
                f"Negative {name}, which no economy can have: {listing(found)}. Check their demand, growth "
                "and trade."
            )
    if (
        technology.D is not None
        and (unmade := ~technology.D.any(axis=0) & (np.abs(results["output"]) > noise)).any()
    ):
        yield (
            f"No industry makes {listing(map(show, labels[unmade]))}, so its output here takes no inputs "
            "and no capital. If it is imported, give it an import share of 1."
        )
