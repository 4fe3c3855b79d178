"""SUT-RAS: update all the blocks of a table together, from outputs, value added and final demand."""

from typing import Any

import numpy as np

from sam.accounts.circuit import Circuit
from sam.accounts.economy import Economy, has_role, rebuilt, require_known, undeclared
from sam.accounts.identities import completed
from sam.accounts.operands import is_real, some_totals
from sam.accounts.roles import VALUE_ADDED
from sam.accounts.supply_use import SupplyUse
from sam.balancing.balance import balance
from sam.balancing.knowledge import Constraint
from sam.balancing.result import Balanced
from sam.errors import InfeasibleError
from sam.labels import show
from sam.numerics.arrays import Floats
from sam.numerics.program import TOLERANCE
from sam.wording import figure


def update_jointly(
    base: Economy,
    output: Floats,
    value_added: Floats,
    final_demand: Any,
    totals: tuple[Floats, Floats],
    prices: Floats,
    known: Floats,
) -> Balanced:
    """Cross-entropy under these totals is SUT-RAS. Imports and commodity outputs are results.

    Where a primary input has no role, `value_added` stands for them all.
    """
    require_known(base)
    table = _repriced(completed(base), prices)
    circuit, categories = Circuit(table), table.final_demand.columns
    alone = is_real(final_demand) and not np.ndim(final_demand)
    spending = some_totals(
        None if alone else final_demand, categories, "totals of final demand", "categories"
    )
    rows = table.primary_inputs.index
    adding = np.ones(len(rows), dtype=bool) if undeclared(table) else has_role(table, rows, *VALUE_ADDED)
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
    return balance(table, constraints=[Constraint(*entry) for entry in stated], fixed=fixed)


def _require_agreement(value_added: float, spending: float) -> None:
    """NaN, for totals that are partly free, agrees with anything."""
    if abs(value_added - spending) > TOLERANCE * abs(value_added):
        raise InfeasibleError(
            f"Value added comes to {figure(value_added)} and final demand to {figure(spending)}, and the "
            "table has no imports to make up the difference. Make them agree, leave one category free, or "
            "declare the imports."
        )


def _repriced(table: Economy, prices: Floats) -> Economy:
    """Every cell of a commodity takes its new price. The base year's employment does not carry over."""
    blocks: dict[str, Any] = {
        name: block.mul(prices, axis=0)
        for name in ("use", "final_demand", "other_supply", "import_matrix")
        if (block := getattr(table, name)) is not None
    }
    if isinstance(table, SupplyUse):
        blocks["make"] = table.make.mul(prices, axis=1)
    else:
        blocks["output"] = blocks["use"].sum() + table.primary_inputs.sum()
    return rebuilt(table, **blocks, employment=None, sources=())
