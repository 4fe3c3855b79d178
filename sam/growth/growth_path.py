"""Output and investment along any path of demand, with technology that may change."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from sam.analysis.hawkins_simon import require_productive, solving
from sam.errors import SamError, SamWarning
from sam.growth.growth_arguments import Technology, amounts, each_year, matrix
from sam.growth.steady_state import steady_state
from sam.labels import show
from sam.numerics.linear_system import System
from sam.projection.history import by_year
from sam.wording import listing


def growth_path(
    coefficients: Any, capital: Any, demand: Any, *, growth: Any = None, next_output: Any = None
) -> Any:
    """Solve `(I - A[t] + K[t]) q[t] = e[t] + K[t+1] q[t+1]` backwards, from the last year to the first.

    coefficients, capital: symmetric tables; or either by year, as a dict or a DataArray with a dimension
        "year".
    demand: `{year: demand}`, or a DataFrame with a column for each year. The years follow one another.
    growth: the last year is a steady state with these rates, and its technology stays.
    next_output: instead, the output of the year after the last.

    Returns an xarray Dataset of `output`, `investment` and `stock`, by year and commodity. The first year's
    stock is what the path requires, which may not be what there is. Solved forwards, the equations explode.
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
