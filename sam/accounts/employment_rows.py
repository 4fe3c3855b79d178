"""Take the rows of jobs or hours out of a table's primary inputs, where they are no money."""

from itertools import takewhile

import numpy as np

from sam.accounts.economy import Economy, has_role, set_fields
from sam.accounts.roles import ROLES, ROW, Roles
from sam.labels import among
from sam.numerics.arrays import Flags, Floats

_ROUNDING = 0.005
_OTHER_ROLES = tuple(role for role, places in ROLES.items() if ROW in places and role != "employment")


def take_employment(table: Economy, declared: Roles) -> None:
    """Rows that add up to a row of employment, such as employees and the self-employed, go with it.

    They are counted once. A row that was `declared` as something else is not among them.
    """
    rows = table.primary_inputs.index
    if not (jobs := has_role(table, rows, "employment")).any():
        return
    free = ~among(rows, (label for role in _OTHER_ROLES for label in declared.get(role, ())))
    parts = _parts(table.primary_inputs.to_numpy(), jobs, free)
    counted, kept = jobs & ~parts, ~(jobs | parts)
    gone = set(rows[parts])
    roles = {
        role: tuple(x for x in labels if role not in _OTHER_ROLES or x not in gone)
        for role, labels in table.roles.items()
    }
    set_fields(
        table,
        employment=table.primary_inputs[counted].sum(skipna=False).rename("employment"),
        direct_employment=table.direct_inputs[counted].sum(skipna=False).rename("employment"),
        primary_inputs=table.primary_inputs[kept],
        direct_inputs=table.direct_inputs[kept],
        roles={role: labels for role, labels in roles.items() if labels and role != "employment"},
    )


def _parts(cells: Floats, jobs: Flags, free: Flags) -> Flags:
    """The runs of two or more rows that add up to a row of jobs just below or just above them."""
    parts = np.zeros(len(cells), dtype=bool)
    for k in np.flatnonzero(jobs):
        for step in (-1, 1):
            run = [i for i in range(len(cells))[k::step][1:] if not parts[i]]
            run = list(takewhile(free.__getitem__, run))
            misses = np.abs(np.cumsum(cells[run], axis=0) - cells[k]).sum(axis=1)
            sizes = [
                n + 1 for n, miss in enumerate(misses) if n and miss < _ROUNDING * np.abs(cells[k]).sum()
            ]
            if sizes and not parts[k]:
                parts[run[: sizes[0]]] = True
    return parts
