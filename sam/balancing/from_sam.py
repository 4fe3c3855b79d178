"""Take the make and use tables out of a SAM."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from sam.accounts.alignment import joined, unused
from sam.accounts.economy import rebuilt
from sam.accounts.recognition.account_roles import (
    FACTORS,
    INVESTING,
    AccountRoles,
    account_roles,
)
from sam.accounts.rerouting import Production
from sam.accounts.roles import AUTO, USES, Recognition, declare, require_mapping
from sam.accounts.sam_layout import tables_in
from sam.accounts.sam_table import SAM, SamLike, as_sam, cell_name
from sam.accounts.supply_use import SupplyUse
from sam.balancing.balance import balance
from sam.balancing.check import check, largest_gaps
from sam.errors import InfeasibleError, SamError, SamWarning
from sam.labels import show
from sam.numerics.printed_precision import printed_step
from sam.type_aliases import RoleChoice
from sam.wording import figure

# The role that a payment to each kind of account has among an activity's inputs. Any other is "other".
_INPUTS = {
    **{role: role for role in FACTORS},
    **dict.fromkeys(("non-profits", "enterprises", "transfers"), "surplus"),
    **dict.fromkeys(("taxes", "direct-taxes", "government"), "taxes"),
    **dict.fromkeys(("product-taxes", "import-duties"), "product-taxes"),
    "world": "imports",
    **dict.fromkeys(("households", "institutions"), "value-added"),
}
_USES = {role: role for role in USES} | {"world": "exports"}


def from_sam(table: SamLike, *, roles: RoleChoice = AUTO) -> SupplyUse:
    """A SAM's production accounts as make and use tables with roles; the reverse of `to_sam`.

    Activities are the industries. Each household, government, investment account and rest of the world is a
    column of final demand; each factor and tax that activities pay is a primary input; and imports, margins
    and taxes on products are other supply.

    Parameters
    ----------
    table : SAM
        Or anything that `SAM` accepts. Gaps that rounding explains are balanced away.
    roles : "auto" or dict
        `{role: accounts}` for some accounts, with the rest recognised. The manual lists the roles of
        accounts.

    Returns
    -------
    SupplyUse
        Its `notes` say what was assumed.

    Examples
    --------
    >>> tables = sam.from_sam(sam.read_sam("island-sam.csv"))
    >>> tables.industry_output.to_dict()
    {'farming': 200.0, 'factories': 800.0, 'builders': 300.0, 'offices': 1200.0}
    """
    given = as_sam(table)
    exact, notes = _exact(given)
    if (laid_out := tables_in(exact, {**require_mapping(roles), AUTO: True})) is not None:
        return rebuilt(laid_out, notes=tuple(notes), sources=(given.source,) if given.source else ())
    found = account_roles(given, roles)
    flows = Production(exact.flows.to_numpy(), found)
    _require_makers(given, found, flows)
    recognition = Recognition(
        (*found.notes, *flows.choices()), accounts=found.roles, abroad=flows.incomes_abroad()
    )
    return rebuilt(_labelled(given, found, flows), notes=(*notes, *flows.notes), recognition=recognition)


def _exact(table: SAM) -> tuple[SAM, list[str]]:
    result, cells = check(table), table.flows.to_numpy()
    # An account too small to print may have lost every cell on one side.
    left = result.accounts.loc[result.accounts["status"].isin(["gap", "unknown"]), "gap"].abs().to_numpy()
    if not ((left <= 2 * printed_step(cells)).all() and left.sum() <= 1e-4 * np.abs(cells).sum()):
        raise InfeasibleError(
            f"Make and use tables need a balanced SAM. {result.summary}{largest_gaps(result)} Run sam check "
            "to find the causes, or add --balance (in Python, call sam.balance) to spread the gaps."
        )
    if not result.accounts["gap"].abs().max() > 1e-13 * result.accounts["receipts"].abs().max():
        return table, []
    # A cell whose counterparts were rounded to nothing has to go too, and needs no warning of its own.
    with warnings.catch_warnings(action="ignore", category=SamWarning):
        exact = balance(table, allow_zeroing=True).table
    largest = figure(result.accounts["gap"].abs().max())
    return exact, [f"The SAM's rounding, with gaps of up to {largest}, was balanced away."] * (
        not result.balanced
    )


def _require_makers(table: SAM, found: AccountRoles, flows: Production) -> None:
    for i, j in np.argwhere(flows.supply * found.has(*FACTORS)[:, None])[:1].tolist():
        raise SamError(
            f"In {cell_name(table, i, j)}, a commodity pays {found.each[i]}, as only an activity can. If it "
            f"is both, say {declare('sectors', show(table.accounts[j]))}; otherwise mend the cell."
        )


def _labelled(table: SAM, found: AccountRoles, flows: Production) -> SupplyUse:
    labels, each, goods, producers, buyers = (
        table.accounts,
        found.each,
        flows.goods,
        flows.producers,
        flows.buyers,
    )
    roles: dict[str, list[Hashable]] = {}
    taken = set(labels[goods | producers])

    def named(lines: Iterable[tuple[Hashable, str | None]]) -> pd.Index:
        """An account that stands in several places has its role added to its label."""
        names = []
        for label, role in lines:
            names.append(unused(f"{show(label)} ({role})", taken) if label in taken else label)
            taken.add(names[-1])
            if role:
                roles.setdefault(role, []).append(names[-1])
        return joined(names)

    paid, adding = np.asarray(flows.inputs.any(axis=1)), np.asarray(flows.supply.any(axis=1))
    worn = found.has(*INVESTING) & (flows.inputs.sum(axis=1) > 0)
    margins = {label: margin for label, margin in flows.margins.items() if margin.any()}
    columns = named(zip(labels[buyers], map(_USES.get, each[buyers]), strict=True))
    supply = named(
        [
            *zip(
                labels[adding],
                np.where(each[adding] == "world", "imports", "product-taxes").tolist(),
                strict=True,
            ),
            *((label, "margins") for label in margins),
        ]
    )
    rows = named(
        zip(
            labels[paid],
            np.where(worn, "depreciation", [_INPUTS.get(x, "other") for x in each])[paid].tolist(),
            strict=True,
        )
    )
    texts = {} if table.descriptions is None else table.descriptions.dropna().to_dict()
    made, makers = labels[goods], labels[producers]
    return SupplyUse(
        pd.DataFrame(flows.make[producers][:, goods], makers, made),
        pd.DataFrame(flows.T[goods][:, producers], made, makers),
        pd.DataFrame(flows.T[goods][:, buyers], made, columns),
        primary_inputs=pd.DataFrame(flows.inputs[paid][:, producers] + 0.0, rows, makers),
        direct_inputs=pd.DataFrame(flows.inputs[paid][:, buyers] + 0.0, rows, columns),
        other_supply=pd.DataFrame(
            np.vstack([flows.supply[adding], *margins.values()]).T[goods] + 0.0, made, supply
        )
        if len(supply)
        else None,
        roles=roles,
        descriptions={x: texts[x] for x in (*made, *rows) if texts.get(x)},
        column_descriptions={x: texts[x] for x in (*makers, *columns, *supply) if texts.get(x)},
        unit=table.unit,
        sources=[table.source] if table.source else [],
    )
