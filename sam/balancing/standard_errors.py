"""Standard errors, the chi-square test and the suspects of least squares, in the user's labels."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from sam.balancing.active_cells import ActiveCells
from sam.balancing.constraints import ConstraintMatrix
from sam.balancing.methods import formulate
from sam.numerics.arrays import Floats
from sam.numerics.posterior import posterior

FIELDS = ("std", "chi_square", "degrees_of_freedom", "p_value", "suspects")
_INACCURATE = (
    "The standard errors differ so widely that the posterior errors, the chi-square and the scores "
    "have lost their accuracy. Mark the loosest cells unknown, or the firmest exact."
)


def precision(
    cells: ActiveCells, constraints: ConstraintMatrix, x: Floats, shown: slice
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The `FIELDS` of `Balanced` that only least squares fills, and any warning about them.

    The table of standard errors has the accounts that are `shown`.
    """
    program, _ = formulate(cells, constraints, "least-squares", keep_signs=False)
    found, flows = posterior(program), cells.table.flows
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
    std = pd.DataFrame(cells.as_table(found.std), index=flows.index, columns=flows.columns)
    return {
        "std": std.iloc[shown, shown],
        "chi_square": found.chi_square,
        "degrees_of_freedom": found.degrees,
        "p_value": float(chdtrc(found.degrees, found.chi_square)) if found.degrees else None,
        "suspects": suspects.reset_index(drop=True),
    }, () if found.accurate else (_INACCURATE,)
