"""Output and investment along any path of demand, with technology that may change."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sam.accounts.input_output import InputOutput
from sam.analysis.hawkins_simon import require_productive, solving
from sam.errors import SamError, SamWarning
from sam.growth.growth_arguments import Technology, amounts, each_year, matrix
from sam.growth.steady_state import steady_state
from sam.labels import show
from sam.numerics.linear_system import System
from sam.projection.history import by_year
from sam.type_aliases import NumberOrVector, TableLike, VectorLike
from sam.wording import listing

if TYPE_CHECKING:
    import xarray as xr


def growth_path(
    coefficients: TableLike | InputOutput | Mapping[int, TableLike | InputOutput],
    capital: TableLike | Mapping[int, TableLike],
    demand: Mapping[int, VectorLike] | pd.DataFrame | xr.DataArray,
    *,
    growth: NumberOrVector | None = None,
    next_output: VectorLike | None = None,
) -> xr.Dataset:
    """Find output and investment along any path of demand, with technology that may change.

    The dynamic Leontief model is solved backwards, from the last year to the first. Solved forwards, it
    explodes.

    ```
    (I - A[t] + K[t]) q[t] = e[t] + K[t+1] q[t+1]
    ```

    Parameters
    ----------
    coefficients : table or InputOutput
        `A`, a symmetric table. Or one a year, as a dict or a DataArray with a dimension "year".
    capital : table
        `K`, the stock of each commodity per unit of each sector's output. It too may be by year.
    demand : dict, DataFrame or DataArray
        `{year: demand}`, or a table with a column for each year. The years follow one another.
    growth : float or vector, optional
        The last year is a steady state with these rates, and its technology stays.
    next_output : vector, optional
        Instead of `growth`, the output of the year after the last.

    Returns
    -------
    xarray.Dataset
        `output`, `investment` and `stock`, by year and commodity. The first year's stock is what the path
        requires, which may not be what there is.

    Examples
    --------
    >>> path = sam.growth_path([[0.5]], [[1.5]], {2030: [85], 2031: [91]}, growth=0.03)
    >>> path["output"].round(1).values.tolist()
    [[192.5], [200.0]]

    References
    ----------
    Richard Stone (1963), *The Analysis of Economic Systems*, chapter IV.
    """
    import xarray

    if (growth is None) == (next_output is None):
        raise SamError("Say how the path ends: with growth, for a steady state, or with next_output.")
    demands = by_year(demand, "demand")
    years = sorted(demands)
    if not years or (np.diff(years) != 1).any():
        raise SamError(f"The years of demand are {listing(years) or 'none'}. Give every year, with no gaps.")
    tables, stocks = each_year(coefficients, years, "coefficients"), each_year(capital, years, "capital")
    technology = Technology.of(tables[-1])
    if technology.D is not None:
        raise SamError("A path needs a symmetric table. Pass sam.symmetric_table(tables).")
    sectors = technology.commodities
    A = [
        matrix(Technology.of(x).given, sectors, sectors, f"coefficients of {t}")
        for t, x in zip(years, tables, strict=True)
    ]
    K = [technology.table(x, f"capital coefficients of {t}") for t, x in zip(years, stocks, strict=True)]
    e = [amounts(demands[t], sectors, f"demands of {t}", "sectors") for t in years]
    if growth is None:
        later = amounts(next_output, sectors, "outputs of the year after", "sectors")
    else:
        last = (pd.DataFrame(x[-1], sectors, sectors) for x in (A, K))
        later = steady_state(next(last), next(last), e[-1], growth).next_output.to_numpy()
    q, stock = np.zeros((len(years), len(sectors))), np.zeros((len(years) + 1, len(sectors)))
    stock[-1] = K[-1] @ later
    with solving():
        for t in reversed(range(len(years))):
            require_productive(System(A[t]), sectors)
            q[t] = System(A[t] - K[t]).solve((e[t] + stock[t + 1])[:, None])[:, 0]
            stock[t] = K[t] @ q[t]
    if (negative := q < -1e-9 * np.abs(q).max()).any():
        found = (f"{show(sectors[i])} in {years[t]}" for t, i in np.argwhere(negative).tolist())
        warnings.warn(
            f"Negative output: {listing(found)}. Demand falls faster than capital can.",
            SamWarning,
            stacklevel=2,
        )
    results = {"output": q, "investment": np.diff(stock, axis=0), "stock": stock[:-1]}
    coords = {"year": years, "commodity": sectors.to_flat_index().to_numpy()}
    return xarray.Dataset({name: (("year", "commodity"), values) for name, values in results.items()}, coords)
