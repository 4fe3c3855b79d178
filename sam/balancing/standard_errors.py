"""Standard errors, the chi-square test and the suspects of least squares, in the user's labels."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from sam.balancing.active_cells import ActiveCells
from sam.balancing.constraints import ConstraintMatrix
from sam.numerics.arrays import Floats
from sam.numerics.posterior import posterior
from sam.numerics.program import Program


def precision(
    cells: ActiveCells,
    constraints: ConstraintMatrix,
    program: Program,
    x: Floats,
    warn: Callable[[str], None],
) -> dict[str, Any]:
    """The fields of `Balanced` that only least squares fills."""
    found, flows = posterior(program), cells.table.flows
    if not found.accurate:
        warn(
            "The standard errors differ so widely that the posterior errors, the chi-square and the scores "
            "have lost their accuracy. Mark the loosest cells unknown, or the firmest exact."
        )
    labels = flows.index.to_flat_index()
    own = {
        "kind": np.where(cells.fixed, "fixed cell", "cell"),
        "row": labels[cells.rows].astype(object),
        "column": labels[cells.columns].astype(object),
        "name": None,
        "stated": cells.x0,
        "after": x,
        "score": found.cell_scores,
    }
    stated = {
        "kind": "constraint",
        "row": None,
        "column": None,
        "name": pd.Series([line.name for line in constraints.stated], dtype=object),
        "stated": constraints.column("target"),
        "after": constraints.values(x),
        "score": found.row_scores[constraints.accounts :],
    }
    suspects = pd.concat([pd.DataFrame(own), pd.DataFrame(stated)][: 1 + bool(constraints.stated)])
    # Ties are common: nothing tells apart the cells of one chain. Rounding keeps them in the table's order.
    suspects = suspects.dropna(subset="score").sort_values(
        "score", key=lambda z: -z.abs().round(9), kind="stable"
    )
    return {
        "std": pd.DataFrame(cells.as_table(found.std), index=flows.index, columns=flows.columns),
        "chi_square": found.chi_square,
        "degrees_of_freedom": found.degrees,
        "p_value": float(chdtrc(found.degrees, found.chi_square)) if found.degrees else None,
        "suspects": suspects.reset_index(drop=True),
    }
