"""What the lines around a table's flows may stand for, and the roles that users declare."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, Final

import pandas as pd

from sam.accounts.selection import Picker
from sam.errors import LabelError, SamError
from sam.labels import show, suggest
from sam.wording import listing, quoted

ROW, COLUMN, SUPPLY = "primary input", "final-demand column", "line of other supply"
# Where each role may stand.
ROLES = {
    "labour": (ROW,),
    "surplus": (ROW,),
    "depreciation": (ROW,),
    "taxes": (ROW,),
    "value-added": (ROW,),
    "product-taxes": (ROW, COLUMN, SUPPLY),
    "imports": (ROW, COLUMN, SUPPLY),
    "other": (ROW,),
    "employment": (ROW,),
    "households": (COLUMN,),
    "non-profits": (COLUMN,),
    "government": (COLUMN,),
    "investment": (COLUMN,),
    "consumer-capital": (COLUMN,),
    "government-capital": (COLUMN,),
    "stocks": (COLUMN,),
    "exports": (COLUMN,),
    "margins": (COLUMN, SUPPLY),
}
VALUE_ADDED = ("labour", "surplus", "depreciation", "taxes", "value-added")
# Roles that only a column of final demand can have.
USES = tuple(role for role, places in ROLES.items() if places == (COLUMN,))
Roles = dict[str, tuple[Hashable, ...]]
# `roles="auto"` recognises every role, and `{"auto": True, ...}` those that the dict leaves open. A command
# that also runs without roles gives "total" or "domestic" for True, and so gets no role that would move its
# figures, beyond the imports that "domestic" asks to take out.
AUTO: Final = "auto"


@dataclass(frozen=True)
class Recognition:
    """How a table came by roles that nobody declared.

    `withheld` holds the roles that were recognised for columns, but not given to them. Tables made from a SAM
    have its `accounts` by role, and the incomes that come from `abroad` and go there.
    """

    notes: tuple[str, ...]
    found: Roles = field(default_factory=dict)
    withheld: dict[Hashable, str] = field(default_factory=dict)
    accounts: Roles = field(default_factory=dict)
    abroad: tuple[float, float] | None = None


def declare(role: str, labels: str = "LABEL") -> str:
    """How to declare a role, for messages."""
    return f"--role {quoted(f'{role}={labels}')} (in Python, roles={{'{role}': ...}})"


def require_role(role: Any, place: str = "The roles") -> None:
    if role not in ROLES:
        raise SamError(
            f"{place}: {role!r} is not a role{suggest(role, ROLES)}. Give each role with its labels, such as "
            f"labour with the row of wages. The roles are {listing(ROLES, 20)}."
        )


def require_mapping(given: Any) -> Mapping[str, Any]:
    if given is None or (isinstance(given, str) and given == AUTO):
        return {AUTO: True} if given else {}
    if not isinstance(given, Mapping):
        raise SamError(
            "Argument roles takes 'auto', or a dict such as {'labour': 'wages', 'imports': ['m1', 'm2']}."
        )
    return given


def resolve(
    given: Mapping[str, Any], lines: Mapping[str, pd.Index], aliases: Mapping[str, Mapping[Hashable, str]]
) -> Roles:
    """The labels in each role. `lines` holds those in each place, and `aliases` their descriptions."""
    roles: Roles = {}
    for role, names in given.items():
        if role == AUTO:
            continue
        require_role(role)
        if isinstance(names, list | tuple) and not names:
            continue
        labels = list(dict.fromkeys(label for place in ROLES[role] for label in lines[place]))
        known: dict[str, str] = {}
        for place in ROLES[role]:
            known |= {
                show(x): text
                for x in lines[place]
                if (text := aliases[place].get(x)) and show(x) not in known
            }
        noun = " or ".join(place for place in ROLES[role] if len(lines[place])) or ROLES[role][0]
        picker = Picker(pd.Index(labels, tupleize_cols=False), aliases=known, noun=noun)
        try:
            roles[role] = tuple(labels[k] for k in picker.pick(names, f"Role {role}"))
        except LabelError as error:
            raise LabelError(f"{error} They are: {listing(map(repr, labels), 30) or 'none'}.") from None
    if "value-added" in roles:
        # It stands for whatever part of value added has no narrower role.
        narrower = {label for role in VALUE_ADDED[:-1] for label in roles.get(role, ())}
        roles["value-added"] = tuple(label for label in roles["value-added"] if label not in narrower)
    for role, other in combinations(roles, 2):
        shared = {label for place in set(ROLES[role]) & set(ROLES[other]) for label in lines[place]}
        if (role in USES) != (other in USES):
            # Where lines are numbered, the row takes one role and the column the other.
            shared -= set(lines[ROW]) if ROW in (*ROLES[role], *ROLES[other]) else set()
        if twice := [label for label in roles[role] if label in roles[other] and label in shared]:
            raise LabelError(f"{twice[0]!r} is declared as both {role} and {other}. Give it one role.")
    return {role: labels for role, labels in roles.items() if labels}


def with_role(roles: Roles, role: str, *labels: Hashable) -> Roles:
    return {**roles, role: tuple(dict.fromkeys((*roles.get(role, ()), *labels)))} if labels else roles
