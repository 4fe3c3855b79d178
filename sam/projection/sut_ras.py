"""SUT-RAS: update all the blocks of a table together, from outputs, value added and final demand."""

from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import refilled, stacked
from sam.accounts.economy import Economy, has_role, outputs_of, rebuilt, require_known, undeclared
from sam.accounts.identities import completed
from sam.accounts.operands import is_real, some_totals
from sam.accounts.roles import VALUE_ADDED
from sam.accounts.sam_layout import SamLayout
from sam.accounts.supply_use import SupplyUse
from sam.balancing.arguments import values_stated
from sam.balancing.balance import balance_sam
from sam.balancing.balanced import Balanced
from sam.balancing.input_output_balancing import balance_tables
from sam.balancing.knowledge import Constraint, Knowledge
from sam.errors import InfeasibleError
from sam.labels import among, places_of, show
from sam.numerics.arrays import Flags, Floats, ratio
from sam.numerics.program import TOLERANCE
from sam.wording import figure


def adds_value(table: Economy) -> Flags:
    """The primary inputs that are value added, and those with no role."""
    rows = table.primary_inputs.index
    return has_role(table, rows, *VALUE_ADDED) | among(map(show, rows), undeclared(table))


def update_jointly(
    base: Economy,
    coefficients: Floats,
    output: Floats,
    value_added: Floats,
    final_demand: Any,
    totals: tuple[Floats, Floats],
    prices: Floats,
    known: Floats,
) -> Balanced:
    """Cross-entropy under these totals is SUT-RAS. Imports and commodity outputs are results.

    `coefficients` are the base's, repriced.
    """
    require_known(base)
    table = _grown(completed(base), coefficients, output, prices)
    circuit, categories = SamLayout(table), table.final_demand.columns
    alone = is_real(final_demand) and not np.ndim(final_demand)
    spending = some_totals(
        None if alone else final_demand, categories, "totals of final demand", "categories"
    )
    adding = adds_value(table)
    if adding.all() and table.other_supply.empty and not table.direct_inputs.to_numpy().any():
        _require_agreement(value_added.sum(), final_demand if alone else spending.sum())
    names = np.array(circuit.labels, dtype=object)
    sellers, buyers, inputs, demand = (
        list(names[k]) for k in (circuit.sellers, circuit.buyers, circuit.inputs, circuit.demand)
    )
    stated = [("final demand", (sellers + inputs, demand), float(final_demand))] if alone else []
    for noun, labels, figures, blocks in (
        ("output of", table.use.columns, output, [(sellers + inputs, x) for x in buyers]),
        (
            "value added of",
            table.use.columns,
            value_added,
            [(list(names[circuit.inputs[adding]]), x) for x in buyers],
        ),
        ("final demand", categories, spending, [(sellers + inputs, x) for x in demand]),
        ("intermediate sales of", table.use.index, totals[0], [(x, buyers) for x in sellers]),
        ("intermediate purchases of", table.use.columns, totals[1], [(sellers, x) for x in buyers]),
    ):
        stated += [
            (f"{noun} {show(x)}", block, y)
            for x, y, block in zip(labels, figures, blocks, strict=True)
            if not np.isnan(y)
        ]
    fixed = {(sellers[i], buyers[j]): known[i, j] * output[j] for i, j in np.argwhere(~np.isnan(known))}
    knowledge = Knowledge(
        fixed=values_stated(fixed, (pd.Index(names), pd.Index(names)), "fixed"),
        constraints=tuple(Constraint(*entry) for entry in stated),
    )
    # The gaps of this prior come from growth, so there are no typing errors to look for.
    return balance_tables(
        table, None, lambda prior, _, closing, __: balance_sam(prior, knowledge, closing=closing, draft=False)
    )


def _require_agreement(value_added: float, spending: float) -> None:
    """NaN, for totals that are partly free, agrees with anything."""
    if abs(value_added - spending) > TOLERANCE * abs(value_added):
        raise InfeasibleError(
            f"Value added comes to {figure(value_added)} and final demand to {figure(spending)}, and no "
            "column is declared as imports, to make up the difference. Declare one, make them agree, or "
            "leave a category free."
        )


def _grown(table: Economy, coefficients: Floats, output: Floats, prices: Floats) -> Economy:
    """The base at the new prices and outputs, so that cells with no total of their own grow with the rest.

    The base year's employment does not carry over.
    """
    made = table.make.to_numpy() @ prices if isinstance(table, SupplyUse) else outputs_of(table)[1] * prices
    growth, use = output.sum() / (made.sum() or 1), refilled(table.use, coefficients * output)
    blocks: dict[str, Any] = {
        "use": use,
        "primary_inputs": table.primary_inputs * ratio(output, outputs_of(table)[1]),
        "final_demand": table.final_demand.mul(growth * prices, axis=0),
        "other_supply": table.other_supply.mul(growth * prices, axis=0),
        "direct_inputs": table.direct_inputs * output.sum() / (outputs_of(table)[1].sum() or 1),
    }
    if table.import_matrix is not None:
        before, after = (stacked(x["use"], x["final_demand"], axis=1) for x in (vars(table), blocks))
        places = places_of(table.import_matrix.columns, before.columns)
        blocks["import_matrix"] = table.import_matrix * ratio(after.to_numpy(), before.to_numpy())[:, places]
    if isinstance(table, SupplyUse):
        blocks["make"] = refilled(table.make, table.make.to_numpy() * prices * ratio(output, made)[:, None])
    else:
        blocks["output"] = use.sum() + blocks["primary_inputs"].sum()
    return rebuilt(table, **blocks, employment=None, sources=())
