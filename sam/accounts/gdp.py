"""GDP by spending and by income, and the roles that it rests on, in a few lines."""

from collections.abc import Hashable, Iterator, Sequence

import pandas as pd

from sam.accounts.economy import Economy, has_role, recognition_of, role_of
from sam.accounts.roles import Roles, declare
from sam.labels import show
from sam.wording import figure, listing

_PARTS = {
    "non-profits": "households",
    "consumer-capital": "investment",
    "government-capital": "investment",
    "value-added": "other value added",
    "taxes": "taxes on production",
    "product-taxes": "taxes on products",
}
_UNKNOWN = "unknown"


def _roles(table: Economy, labels: pd.Index, is_column: bool) -> list[str]:
    withheld = found.withheld if (found := recognition_of(table)) and is_column else {}
    return [role_of(table, x, is_column) or withheld.get(x, _UNKNOWN) for x in labels]


def _lines(table: Economy) -> pd.DataFrame:
    """Each line around the flows, with its role, and what it adds to GDP by spending and by income."""
    found = []
    for labels, is_column, amounts in (
        (table.final_demand.columns, True, table.final_demand.sum() + table.direct_inputs.sum()),
        (
            table.primary_inputs.index,
            False,
            table.primary_inputs.sum(axis=1) + table.direct_inputs.sum(axis=1),
        ),
        (table.other_supply.columns, True, table.other_supply.sum()),
    ):
        for label, role, amount in zip(labels, _roles(table, labels, is_column), amounts, strict=True):
            if labels is table.final_demand.columns and role not in ("product-taxes", "margins"):
                found.append((label, role, amount, 0.0))
            elif role == "imports":
                found.append((label, role, -amount, 0.0))
            else:
                found.append((label, role, 0.0, -amount if labels is table.final_demand.columns else amount))
    return pd.DataFrame(found, columns=["label", "role", "spending", "income"])


def gdp_parts(table: Economy) -> pd.DataFrame:
    """The columns are "spending" and "income", and each adds up to GDP."""
    lines = _lines(table)
    parts = lines.groupby(lines["role"].replace(_PARTS), sort=False)[["spending", "income"]].sum()
    return parts.drop(index="margins", errors="ignore")


def without_role(table: Economy) -> list[str]:
    """The lines that GDP can't be told without: final demand counts whatever its role, unless it deducts."""
    lines = _lines(table)
    doubtful = (lines["role"] == _UNKNOWN) & ((lines["spending"] < 0) | (lines["income"] != 0))
    return list(map(show, lines.loc[doubtful, "label"]))


def lacks_final_imports(table: Economy) -> bool:
    """Whether only industries import, as in a table of domestic use that has no corner under final demand."""
    rows = has_role(table, table.primary_inputs.index, "imports")
    final = table.direct_inputs.to_numpy()[rows].any() or table.imports.any()
    return bool(table.primary_inputs.to_numpy()[rows].any() and not final and not _from_sam(table))


def _from_sam(table: Economy) -> bool:
    return bool((found := recognition_of(table)) and found.accounts)


def roles_of(table: Economy) -> Roles:
    """Those of the SAM's accounts, if the table comes from one; else those of its lines."""
    if (recognition := recognition_of(table)) and recognition.accounts:
        return recognition.accounts
    lines = _lines(table)
    known = lines[lines["role"] != _UNKNOWN].groupby("role", sort=False)["label"]
    return {str(role): tuple(labels) for role, labels in known}


def listed_roles(table: Economy) -> pd.DataFrame:
    """A label that is both a row and a column is listed once for each role."""
    lines = (table.primary_inputs.index, table.final_demand.columns, table.other_supply.columns)
    pairs = [(show(x), role_of(table, x, axis > 0)) for axis, labels in enumerate(lines) for x in labels]
    return pd.DataFrame(list(dict.fromkeys(pairs)), columns=["Label", "Role"], dtype=object)


def roles_as_text(roles: Roles) -> dict[str, list[str]]:
    return {role: list(map(show, labels)) for role, labels in roles.items()}


def roles_line(roles: Roles) -> str:
    def named(labels: Sequence[Hashable]) -> str:
        ends = f"{len(labels):,} ({show(labels[0])} to {show(labels[-1])})"
        return ends if len(labels) > 4 else ", ".join(map(show, labels))

    found = "; ".join(f"{role}: {named(labels)}" for role, labels in roles.items())
    return f"Roles (to change one, add --role ROLE=LABELS). {found[:1].upper()}{found[1:]}."


def explain_roles(table: Economy) -> Iterator[str]:
    """The roles, GDP and its parts, and what is unknown or in doubt. Nothing if no role was recognised."""
    if (recognition := recognition_of(table)) is None:
        return
    lines, parts = _lines(table), gdp_parts(table)
    if roles := roles_of(table):
        yield roles_line(roles)
    if table.units:
        return
    sides = [
        name
        for name, block in (("spending", table.final_demand), ("income", table.primary_inputs))
        if block.size
    ]
    gdp = parts[sides[-1]].sum() if sides else 0.0
    if gdp > 0:
        for name in sides:
            shares = (f"{part} {x / gdp:z.1%}" for part, x in parts[name].items() if x)
            total = parts[name].sum()
            yield f"GDP by {name}, {figure(round(total, 0 if total > 1e4 else 2))}: {', '.join(shares)}."
    unknown = lines[(lines["role"] == _UNKNOWN) & (lines["spending"] + lines["income"] != 0)]
    if len(unknown) and gdp > 0:
        sizes = (unknown["spending"] + unknown["income"]).sort_values(key=abs, ascending=False) / gdp
        found = (
            f"{show(x)} ({share:.1%} of GDP)"
            for x, share in zip(lines["label"][sizes.index], sizes, strict=True)
        )
        yield f"No role was recognised for {listing(found)}. Give one as in {declare('ROLE', 'LABELS')}."
    yield from recognition.notes
