"""Label a symmetric table so that only its sectors are both a row and a column."""

from collections.abc import Hashable, Mapping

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

    def names(texts: Mapping[Hashable, str], other: Mapping[Hashable, str], noun: str) -> dict[Hashable, str]:
        own = {x: text for x, text in texts.items() if text and text != other.get(x)}
        return {x: f"{own.get(x, noun)} ({show(x)})" for x in shared}

    rows = names(table.descriptions, table.column_descriptions, "Primary input")
    columns = names(table.column_descriptions, table.descriptions, "Final use")
    roles: Roles = {}
    for labels, new, is_column in ((table.primary_inputs.index, rows, False), (outer, columns, True)):
        for label in labels:
            if role := role_of(table, label, is_column):
                roles = with_role(roles, role, new.get(label, label))
    return rebuilt(
        table,
        primary_inputs=table.primary_inputs.rename(index=rows),
        direct_inputs=table.direct_inputs.rename(index=rows, columns=columns),
        final_demand=table.final_demand.rename(columns=columns),
        other_supply=table.other_supply.rename(columns=columns),
        import_matrix=None if table.import_matrix is None else table.import_matrix.rename(columns=columns),
        roles=roles,
    )
