"""Label a symmetric table so that only its sectors are both a row and a column."""

from sam.accounts.economy import E, rebuilt, role_of
from sam.accounts.input_output import InputOutput
from sam.accounts.roles import Roles, with_role
from sam.labels import show


def told_apart(table: E) -> E:
    """Where lines are numbered, a primary input and a column may share a label, and read back as a sector."""
    outer = (*table.final_demand.columns, *table.other_supply.columns)
    shared = set(table.primary_inputs.index) & set(outer)
    if not (shared and isinstance(table, InputOutput)):
        return table
    names = {x: f"{table.descriptions.get(x) or 'Primary input'} ({show(x)})" for x in shared}
    roles: Roles = {}
    for labels, is_column in ((table.primary_inputs.index, False), (outer, True)):
        for label in labels:
            if role := role_of(table, label, is_column):
                roles = with_role(roles, role, label if is_column else names.get(label, label))
    return rebuilt(
        table,
        primary_inputs=table.primary_inputs.rename(index=names),
        direct_inputs=table.direct_inputs.rename(index=names),
        descriptions={x: text for x, text in table.descriptions.items() if x not in shared},
        roles=roles,
    )
