"""Line up the blocks that a table is made from, and put its imports in one form."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import is_table, joined, lines, part, refilled, stacked, texts, unused
from sam.accounts.economy import (
    E,
    Economy,
    has_role,
    nouns_of,
    outputs_of,
    rebuilt,
    recognition_of,
    role_of,
    set_fields,
)
from sam.accounts.employment_rows import take_employment
from sam.accounts.operands import as_frame, is_labelled
from sam.accounts.recognition.table_roles import line_roles, row_and_column_differ
from sam.accounts.recognition.vocabulary import meaning
from sam.accounts.roles import (
    AUTO,
    COLUMN,
    ROLES,
    ROW,
    SUPPLY,
    USES,
    VALUE_ADDED,
    Recognition,
    Roles,
    require_mapping,
    resolve,
    with_role,
)
from sam.errors import LabelError, SamError
from sam.labels import among, places_of, positions, require_unique, show, some_positions
from sam.numerics.arrays import Floats
from sam.wording import listing

_DEDUCTIONS = ("imports", "margins", "product-taxes")


def fill(table: Economy, use: pd.DataFrame, final_demand: Any, value_added: Any, **given: Any) -> None:
    (rows, columns), (sold, producers) = use.axes, nouns_of(table).plurals
    demand = lines(final_demand, rows, 0, "final demand", sold)
    added = lines(value_added, columns, 1, "value added", producers)
    primary = stacked(added, lines(given["primary_inputs"], columns, 1, "primary inputs", producers))
    supply, imports = lines(given["other_supply"], rows, 0, "other supply", sold), given["imports"]
    require_unique(joined(rows, primary.index), f"{sold} and primary inputs")
    require_unique(joined(columns, demand.columns), f"{producers} and final-demand columns")
    names = texts(given["descriptions"], "descriptions")
    column_names = texts(given["column_descriptions"], "column_descriptions")
    places = {ROW: primary.index, COLUMN: demand.columns, SUPPLY: supply.columns}
    stated = require_mapping(given["roles"])
    set_fields(
        table,
        use=use,
        final_demand=demand,
        primary_inputs=primary,
        direct_inputs=part(
            given["direct_inputs"],
            primary.index,
            demand.columns,
            "direct inputs",
            (f"{ROW}s", f"{COLUMN}s"),
        ),
        other_supply=supply,
        import_matrix=None,
        employment=None,
        direct_employment=None,
        roles=resolve(
            stated,
            places,
            {ROW: column_names | names} | dict.fromkeys((COLUMN, SUPPLY), names | column_names),
        ),
        descriptions=names,
        column_descriptions=column_names,
        unit=given["unit"],
        units=given.get("units", {}),
        sources=tuple(given["sources"]),
        notes=(),
        recognition=None,
    )
    _tell_apart(table)
    declared = table.roles
    if stated.get(AUTO):
        _recognise(table, given["made"], stated[AUTO], added.index, imports is not None)
    placed = {x for role, labels in table.roles.items() if ROW in ROLES[role] for x in labels}
    set_fields(
        table, roles=with_role(table.roles, "value-added", *(x for x in added.index if x not in placed))
    )
    if isinstance(imports, str):
        raise SamError(f"To say which column holds the imports, write roles={{'imports': {imports!r}}}.")
    whole = is_table(imports) and np.shape(imports)[1] > 1
    if whole:
        _take_import_matrix(table, imports)
    take_employment(table, declared)
    _take_supply_columns(table, given["made"])
    if imports is not None and not has_role(table, table.other_supply.columns, "imports").any():
        totals = table.import_matrix.to_numpy().sum(axis=1) if table.import_matrix is not None else imports
        _add_imports(table, lines(totals, rows, 0, "imports", sold))
    elif imports is not None and not whole:
        raise SamError("Imports are given twice: as a vector, and as a declared column. Keep one.")


def _tell_apart(table: Economy) -> None:
    """A role that rows and columns can both have goes to just one of two that only share their number."""
    for label in table.final_demand.columns[has_role(table, table.final_demand.columns, *_DEDUCTIONS)]:
        spoken_for = has_role(table, pd.Index([label], tupleize_cols=False), *USES).any()
        if label in table.primary_inputs.index and not spoken_for and row_and_column_differ(table, label):
            role = next(x for x in _DEDUCTIONS if label in table.roles.get(x, ()))
            said = meaning([table.column_descriptions.get(label, "")], (role,))
            meant = role == "margins" or bool(said) or table.final_demand[label].sum() < 0
            name = _renamed_column(table, label)
            if meant:
                roles = table.roles | {role: tuple(name if x == label else x for x in table.roles[role])}
                set_fields(table, roles=roles)


def _renamed_column(table: Economy, label: Hashable) -> str:
    name = unused(f"{show(label)} (column)", table.final_demand.columns, table.primary_inputs.index)
    texts = {name if x == label else x: text for x, text in table.column_descriptions.items()}
    blocks = {x: getattr(table, x).rename(columns={label: name}) for x in ("final_demand", "direct_inputs")}
    set_fields(table, **blocks, column_descriptions=texts)
    return name


def recognised(table: E) -> E:
    """The table with roles for the lines that have none, or are known only to be value added."""
    if recognition_of(table):
        return table
    added = table.roles.get("value-added", ())
    twin = rebuilt(table, roles={role: x for role, x in table.roles.items() if role != "value-added"})
    _recognise(twin, outputs_of(table), True, added, False)
    placed = {x for role in VALUE_ADDED for x in twin.roles.get(role, ())}
    set_fields(twin, roles=with_role(twin.roles, "value-added", *(x for x in added if x not in placed)))
    _take_supply_columns(twin, outputs_of(table))
    return twin


def _recognise(
    table: Economy, made: tuple[Floats, Floats] | None, how: Any, added: Any, imports_given: bool
) -> None:
    """`how` is as explained at `AUTO`. The rows in `added` are known to be value added of some kind."""
    result, declared = line_roles(table, made), table.roles
    rows, columns, supply = result.found
    for label in [x for x in columns if x in table.primary_inputs.index]:
        both = {rows.get(label) or role_of(table, label), columns[label]}
        if len(both) > 1 and both & {*_DEDUCTIONS} and columns[label] not in USES:
            columns[_renamed_column(table, label)] = columns.pop(label)
    imports_known = imports_given or "imports" in declared
    cautious = how in ("total", "domestic")
    # Without roles, a table that has lines of supply gives no figures, so there are none to keep.
    frozen = cautious and (how == "total" or imports_known) and not any(supply.values())
    found: Roles = {}
    withheld: dict[Hashable, str] = {}
    for place, own in zip((ROW, COLUMN, SUPPLY), result.found, strict=True):
        for label, role in own.items():
            if not role or (place == ROW and label in added and role not in VALUE_ADDED):
                continue
            moves = (
                place == COLUMN
                and frozen
                and (
                    (role == "exports" and imports_known)
                    or (role in _DEDUCTIONS[imports_given:] and table.final_demand[label].sum() <= 0)
                    or role == "margins"
                )
            )
            if moves:
                withheld[label] = role
            elif not (cautious and role in declared and place != SUPPLY):
                found = with_role(found, role, label)
    roles = declared
    for role, labels in found.items():
        roles = with_role(roles, role, *labels)
    if any(result.found) or not cautious:
        set_fields(table, roles=roles, recognition=Recognition(tuple(result.notes), found, withheld))


def _take_import_matrix(table: Economy, imports: Any) -> None:
    rows, users = table.use.index, joined(table.use.columns, table.final_demand.columns)
    matrix = as_frame(imports, "import matrix")
    if is_labelled(imports):
        order = positions(matrix.index, rows, what="import matrix's rows", against=nouns_of(table).plurals[0])
        require_unique(matrix.columns, "import matrix's columns")
        some_positions(matrix.columns, users, what="import matrix's columns", against="table's columns")
        matrix = matrix.iloc[order].set_axis(rows)
    elif matrix.shape in (table.use.shape, (len(rows), len(users))):
        matrix = pd.DataFrame(matrix.to_numpy(), rows, users[: matrix.shape[1]])
    else:
        raise LabelError(f"The import matrix has shape {matrix.shape}. Give it that of the flows, or labels.")
    # A column that cancels all the others holds the imports themselves, as a deduction.
    values = np.nan_to_num(matrix.to_numpy())
    least = matrix.columns[values.sum(axis=0).argmin()]
    if np.abs(values.sum(axis=1)).sum() < 0.01 * np.abs(values).sum() and least in table.final_demand:
        set_fields(table, roles=with_role(table.roles, "imports", least))
    matrix = matrix.loc[:, ~has_role(table, matrix.columns, "imports")]
    set_fields(table, import_matrix=0.0 - matrix if np.nansum(matrix.to_numpy()) < 0 else matrix)
    _refuse_imports_twice(table)


def _refuse_imports_twice(table: Economy) -> None:
    """If primary inputs hold the import matrix's sums, the flows don't include it."""
    assert table.import_matrix is not None
    if not among(table.use.columns, table.import_matrix.columns).all():
        return
    sums = table.import_matrix.to_numpy().sum(axis=0)[
        places_of(table.use.columns, table.import_matrix.columns)
    ]
    rows = table.primary_inputs.index
    for chosen in (*np.eye(len(rows), dtype=bool), has_role(table, rows, "imports")):
        if (
            np.abs(table.primary_inputs.to_numpy()[chosen].sum(axis=0) - sums).sum()
            < 0.005 * np.abs(sums).sum()
        ):
            raise SamError(
                f"The import matrix adds up to row {listing(map(repr, rows[chosen]), 3)}, so the flows are "
                "domestic already. Leave the matrix out, and give that row the role imports."
            )


def _take_supply_columns(table: Economy, made: tuple[Floats, Floats] | None) -> None:
    """Imports, margins and taxes that stand among final demand are deductions from it."""
    columns = table.final_demand.columns
    moved = has_role(table, columns, *_DEDUCTIONS) & ~has_role(table, columns, *USES)
    supply = stacked(
        _upright(table, table.other_supply), _upright(table, 0.0 - table.final_demand.loc[:, moved]), axis=1
    )
    require_unique(supply.columns, "lines of other supply")
    set_fields(
        table,
        other_supply=supply,
        final_demand=table.final_demand.loc[:, ~moved],
        direct_inputs=table.direct_inputs.loc[:, ~moved],
    )
    # Taxes and margins may be printed as additions to supply too. The rows' identities tell.
    U, S = table.use.to_numpy(), supply.to_numpy()
    output = made[0] if made else U.sum(axis=0) + table.primary_inputs.to_numpy().sum(axis=0)
    needed = U.sum(axis=1) + table.final_demand.to_numpy().sum(axis=1) - output
    turnable = among(supply.columns, columns[moved]) & has_role(table, supply.columns, *_DEDUCTIONS[1:])
    turned = np.where(turnable, -S, S)
    if np.abs(needed - turned.sum(axis=1)).sum() < 0.1 * np.abs(needed - S.sum(axis=1)).sum():
        set_fields(table, other_supply=refilled(supply, turned + 0.0))


def _upright(table: Economy, supply: pd.DataFrame) -> pd.DataFrame:
    """Imports are printed with either sign, but together they add to supply."""
    imports = has_role(table, supply.columns, "imports")
    turned = imports & (np.nansum(supply.to_numpy()[:, imports]) < 0)
    return refilled(supply, supply.to_numpy() * np.where(turned, -1, 1) + 0.0)


def _add_imports(table: Economy, column: pd.DataFrame) -> None:
    name = unused(
        "imports", table.other_supply.columns, table.final_demand.columns, table.primary_inputs.index
    )
    set_fields(table, roles=with_role(table.roles, "imports", name))
    set_fields(
        table,
        other_supply=stacked(table.other_supply, _upright(table, column.set_axis([name], axis=1)), axis=1),
    )
