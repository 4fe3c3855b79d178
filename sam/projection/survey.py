"""Which coefficients matter most to outputs, and so deserve a survey."""

from __future__ import annotations

import numpy as np
import pandas as pd

from sam.accounts.operands import as_number
from sam.analysis.hawkins_simon import require_productive, solving
from sam.errors import SamError
from sam.numerics.arrays import Floats, Ints, ratio
from sam.numerics.linear_system import System
from sam.projection.history import Coefficients, CoefficientsLike, TableForm
from sam.type_aliases import VectorLike

USUAL_CHANGE = 0.1


def rank_coefficients(
    table: CoefficientsLike, output: VectorLike | None = None, *, change: float = USUAL_CHANGE
) -> pd.DataFrame:
    """Every coefficient that is not zero, ranked by what an error in it alone does to outputs.

    In a symmetric table with Leontief inverse `L` and outputs `x`, an error `e` in `A[i, j]` changes outputs
    by

        L[:, i] e x[j] / (1 - e L[j, i])

    Parameters
    ----------
    table : InputOutput, SupplyUse or table
        The tables; or coefficients, with their `output`.
    output : Series, DataArray, dict or array, optional
        Each column's output.
    change : float
        The error, as a share of the coefficient.

    Returns
    -------
    DataFrame
        The columns are `row`, `column`, `coefficient`; `effect`, the change in all outputs with final demand
        unchanged; `share` and `running_share`, of the sum of all effects; and `largest_effect`, the greatest
        change in any one output, as a share of it.

    Examples
    --------
    >>> tables = sam.read_supply_use("island.xlsx", "island.xlsx")
    >>> first = sam.rank_coefficients(tables).iloc[0]
    >>> first["row"], first["column"], round(float(first["share"]), 2)
    ('goods', 'factories', 0.22)
    """
    frame = TableForm.of(table, "table")
    own = frame.table(table, "table", output)
    if own.output is None:
        raise SamError(
            "Effects on outputs need the outputs. Give them, or pass an InputOutput or a SupplyUse."
        )
    if own.D is None:
        raise SamError(
            "The columns are not among the rows, so nothing says who makes each input. Pass a SupplyUse."
        )
    if not 0 < abs(as_number(change, "Argument change")) <= 1:
        raise SamError(f"Argument change is {change!r}. Give a share of the coefficient, such as 0.1.")
    (rows, columns), effect, largest = ranked(own, frame.labels[1], change)
    labels = {
        "row": frame.labels[0].to_flat_index()[rows],
        "column": frame.labels[1].to_flat_index()[columns],
    }
    share = ratio(effect, effect.sum())
    figures = {"effect": effect, "share": share, "running_share": share.cumsum(), "largest_effect": largest}
    return pd.DataFrame({**labels, "coefficient": own.A[rows, columns], **figures})


def ranked(
    table: Coefficients, industries: pd.Index, change: float
) -> tuple[tuple[Ints, Ints], Floats, Floats]:
    """One cell's change is of rank one, so its exact effect follows from the one inverse."""
    A, g, D = table.A, table.weights, table.D
    assert D is not None
    system = System(D @ A)
    require_productive(system, industries)
    with solving():
        T = system.solve(D)
    i, j = np.nonzero(A)
    # A change that makes the matrix unproductive has no finite effect, and comes first.
    extra = np.abs(change * A[i, j] * g[j]) / np.maximum(1 - change * A[i, j] * T[j, i], 1e-12)
    effect, largest = extra * np.abs(T).sum(axis=0)[i], extra * ratio(np.abs(T), g[:, None]).max(axis=0)[i]
    order = np.argsort(-effect, kind="stable")
    return (i[order], j[order]), effect[order], largest[order]
