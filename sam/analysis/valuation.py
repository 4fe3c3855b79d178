"""Restate a table so that its rows hold only what is made, at the prices that the makers get."""

import warnings
from collections.abc import Hashable

import numpy as np
import pandas as pd

from sam.accounts.alignment import joined, refilled, stacked
from sam.accounts.economy import (
    E,
    Economy,
    has_role,
    outputs_of,
    rebuilt,
    require_known,
    rounding_of,
    with_column,
    with_row,
)
from sam.accounts.identities import completed
from sam.accounts.recognition.table_roles import net_exports
from sam.accounts.roles import declare
from sam.accounts.supply_use import SupplyUse
from sam.errors import SamError, SamWarning
from sam.labels import places_of, show
from sam.numerics.arrays import Flags, Floats, ratio
from sam.wording import count, figure, listing

IMPORTED, NOT_MADE = "{} (imported)", "{} (not made)"


def restated(table: E, *, domestic: bool) -> E:
    """At basic prices, without imports if `domestic`, and with unmade commodities as primary inputs."""
    require_supply_roles(table, domestic=domestic)
    table = without_unmade(at_basic_prices(completed(table)))
    return without_imports(table) if domestic else table


def require_supply_roles(table: Economy, *, domestic: bool) -> None:
    require_known(table)
    columns = table.other_supply.columns
    if (unsaid := ~has_role(table, columns, "imports", "margins", "product-taxes")).any():
        raise SamError(
            f"These lines of other supply have no role: {listing(map(repr, columns[unsaid]))}. Declare each "
            f"as imports, margins or product-taxes, as in {declare('imports')}."
        )
    _require_margins(table)
    if net := net_exports(table):
        warnings.warn(
            f"Column {listing(map(show, net), 3)} holds exports less imports, so the flows include imports "
            "that can't be taken out. Imported inputs count as home-made, which overstates the effects on "
            "the home economy. Give exports and imports a column each.",
            SamWarning,
            stacklevel=3,
        )
    elif domestic:
        _check_imports(table)


def has_imports(table: Economy) -> bool:
    return bool(has_role(table, table.other_supply.columns, "imports").any())


def _check_imports(table: Economy) -> None:
    totals = table.final_demand.sum()
    if not has_imports(table) and len(totals) and totals.min() < -0.02 * totals[totals > 0].sum():
        warnings.warn(
            f"Final-demand column {show(totals.idxmin())} adds up to {figure(totals.min())}. If it holds "
            f"imports, say {declare('imports', show(totals.idxmin()))}. Until then imported inputs count as "
            "home-made, which overstates the effects on the home economy.",
            SamWarning,
            stacklevel=4,
        )


def _uses(table: Economy) -> Floats:
    return np.hstack([table.use.to_numpy(), table.final_demand.to_numpy()])


def _users(table: Economy) -> pd.Index:
    return joined(table.use.columns, table.final_demand.columns)


def _exports(table: Economy) -> Flags:
    return np.append(
        np.zeros(table.use.shape[1], bool), has_role(table, table.final_demand.columns, "exports")
    )


def _with_uses(table: E, uses: Floats, gone: tuple[str, ...], notes: list[str]) -> E:
    """The table with other cells, and without the columns of supply that have the roles now `gone`."""
    flows, demand = np.hsplit(uses + 0.0, [table.use.shape[1]])
    supply = table.other_supply
    rows = table.primary_inputs.index
    roles = {
        role: tuple(x for x in labels if role not in gone or x in rows)
        for role, labels in table.roles.items()
    }
    return rebuilt(
        table,
        use=refilled(table.use, flows),
        final_demand=refilled(table.final_demand, demand),
        other_supply=supply.loc[:, ~has_role(table, supply.columns, *gone)],
        roles={role: labels for role, labels in roles.items() if labels},
        notes=(*table.notes, *notes),
    )


def _supply(table: Economy, role: str) -> pd.DataFrame:
    return table.other_supply.loc[:, has_role(table, table.other_supply.columns, role)]


def strip_prices(table: Economy, bought: Floats, exported: Flags) -> tuple[Floats, Floats]:
    """Purchases at basic prices, and each column's taxes on products, at the table's average rates.

    Margins go to the commodities that supply them. Exports bear taxes only if the commodity has no other use.
    """
    uses = _uses(table)
    total, at_home = uses.sum(axis=1), uses[:, ~_exports(table)].sum(axis=1)
    taxed = (at_home <= 0)[:, None] | ~exported
    rates = ratio(
        _supply(table, "product-taxes").to_numpy().sum(axis=1), np.where(at_home > 0, at_home, total)
    )
    taxes = rates[:, None] * bought * taxed
    basic = bought - taxes
    for margin in _supply(table, "margins").to_numpy().T:
        paid = ratio(np.maximum(margin, 0), total)[:, None] * bought
        earned = np.maximum(-margin, 0)
        basic += np.outer(ratio(earned, earned.sum()), paid.sum(axis=0)) - paid
    return basic, taxes.sum(axis=0)


def _require_margins(table: Economy) -> None:
    for name, column in _supply(table, "margins").items():
        if abs(column.sum()) > 0.02 * column.abs().sum():
            raise SamError(
                f"The margins in column {show(name)} add up to {figure(column.sum())}, not to zero. Enter "
                "them as negative figures for the trade and transport services that earn them."
            )


def at_basic_prices(table: E) -> E:
    margins, taxes = _supply(table, "margins"), _supply(table, "product-taxes")
    if margins.empty and taxes.empty:
        return table
    _require_margins(table)
    basic, paid = strip_prices(table, _uses(table), _exports(table))
    what = "each commodity's margins and taxes on products were shared"
    if margins.empty:
        what = (
            f"the taxes in {listing(map(show, taxes), 4)} were taken out of each commodity's row, and shared"
        )
    note = (
        f"The use table was taken to basic prices: {what} among its users in proportion to their purchases"
        + (", with no taxes on exports." if _exports(table).any() else ".")
    )
    table = _with_uses(table, basic, ("margins", "product-taxes"), [note])
    if taxes.empty:
        return table
    return with_row(table, "taxes on products", "product-taxes", *np.split(paid, [table.use.shape[1]]))


def imported(table: Economy) -> tuple[Floats, Floats]:
    """The imported part of each use, and the imports that no use takes.

    Columns that the import matrix lacks share what it leaves, pro rata. Exports come last.
    """
    uses, users, exports = _uses(table), _users(table), _exports(table)
    M, known = np.zeros(uses.shape), np.zeros(len(users), dtype=bool)
    if table.import_matrix is not None:
        places = places_of(table.import_matrix.columns, users)
        M[:, places], known[places] = table.import_matrix.to_numpy(), True
    rest = table.imports.to_numpy() - M.sum(axis=1)
    for takers in (~known & ~exports, ~known & exports):
        base = uses[:, takers].sum(axis=1)
        share = np.clip(ratio(rest, np.maximum(base, 0)), 0, 1)
        M[:, takers] = share[:, None] * uses[:, takers]
        rest = rest - share * base
    return M, np.where(np.abs(rest) > 1e-10 * np.abs(uses).sum(axis=1), rest, 0.0)


def home_shares(table: Economy) -> Floats:
    """The share made at home of each commodity that home final users buy."""
    uses, (M, _) = _uses(table), imported(table)
    home = ~_exports(table)
    final = home & (np.arange(len(home)) >= table.use.shape[1])
    own, overall = (ratio(M[:, k].sum(axis=1), uses[:, k].sum(axis=1)) for k in (final, home))
    usable = (uses[:, final].sum(axis=1) > 0) & (own >= 0) & (own <= 1)
    return 1 - np.where(usable, own, np.clip(overall, 0, 1))


def without_imports(table: E) -> E:
    if not has_imports(table):
        return table
    uses, (M, rest), n = _uses(table), imported(table), table.use.shape[1]
    rule = "Each commodity's imports were shared among its users in proportion to their purchases"
    if table.import_matrix is not None:
        notes = ["Imports were taken out as the import matrix shows them."]
        if absent := [show(x) for x in _users(table) if x not in set(table.import_matrix.columns)]:
            notes.append(f"It lacks {listing(absent, 4)}, which shared the remaining imports pro rata.")
        if over := int(((M - uses > 1e-9 * uses) & (uses >= 0)).sum()):
            notes.append(f"Imports exceed use in {count(over, 'cell')}, which are now negative.")
    elif _exports(table).any():
        notes = [f"{rule}; exports took only what home users could not."]
    else:
        notes = [f"{rule}, exports too, since no column is declared as exports."]
    if (large := np.abs(rest) > rounding_of(table)[0]).any():
        found = (f"{show(x)} {figure(r)}" for x, r in zip(table.use.index[large], rest[large], strict=True))
        notes.append(
            "Imports less their uses stay in a column of their own. A negative figure, such as a margin on "
            f"imports, is demand for home output: {listing(found)}."
        )
    table, totals = (
        rebuilt(_with_uses(table, uses - M, ("imports",), notes), import_matrix=None),
        M.sum(axis=0),
    )
    if rest.any():
        table, totals = with_column(table, "imports not allocated", 0.0 - rest), np.append(totals, rest.sum())
    return with_row(table, "imported inputs", "imports", totals[:n], totals[n:])


def _unmade(table: Economy) -> Flags:
    made = table.make.to_numpy().any(axis=0) if isinstance(table, SupplyUse) else outputs_of(table)[0] != 0
    return ~np.asarray(made)


def without_unmade(table: E) -> E:
    """What is used but not made is an input from outside, like a primary input, though no value added."""
    if not (unmade := _unmade(table)).any():
        return table
    uses, n, M = _uses(table), table.use.shape[1], imported(table)[0]
    moved: list[Hashable] = []
    for k in np.flatnonzero(unmade & uses.any(axis=1)).tolist():
        moved.append(table.use.index[k])
        # What imports leave of it is nothing, if rounding explains it.
        bought = uses[k] if M[k].any() and np.abs(uses[k] - M[k]).sum() <= rounding_of(table)[0][k] else M[k]
        for name, role, line in ((IMPORTED, "imports", bought), (NOT_MADE, "other", uses[k] - bought)):
            table = (
                with_row(table, name.format(show(moved[-1])), role, line[:n], line[n:])
                if line.any()
                else table
            )
    notes = [f"Used but not made, so listed among the primary inputs: {listing(map(show, moved))}."]
    notes *= bool(moved)

    def cleared(block: pd.DataFrame) -> pd.DataFrame:
        return block[~unmade] if isinstance(table, SupplyUse) else block.mul(~unmade, axis=0) + 0.0

    blocks = {name: cleared(getattr(table, name)) for name in ("use", "final_demand", "other_supply")}
    matrix = None if table.import_matrix is None else cleared(table.import_matrix)
    kept = rebuilt(table, **blocks, import_matrix=matrix, notes=(*table.notes, *notes))
    if not isinstance(table, SupplyUse):
        return kept
    return rebuilt(
        kept,
        make=table.make.loc[:, ~unmade],
        rounding=(rounding_of(table)[0][~unmade], rounding_of(table)[1]),
    )


def split_purchases(given: Economy, bought: Floats, *, domestic: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Final purchases, valued as in the use table, as demand for home output and as direct inputs."""
    table, rows = completed(given), given.use.index
    basic, taxes = strip_prices(table, bought, np.zeros(bought.shape[1], dtype=bool))
    table = at_basic_prices(table)
    direct = {} if _supply(given, "product-taxes").empty else {table.primary_inputs.index[-1]: taxes}
    unmade, home, plain = _unmade(table), home_shares(table), without_unmade(table)
    for k in np.flatnonzero(unmade & basic.any(axis=1)).tolist():
        names = [name.format(show(rows[k])) for name in (IMPORTED, NOT_MADE)]
        listed = [name for name in names if name in plain.primary_inputs.index] or names[1:]
        shares = (1 - home[k], home[k]) if len(listed) == 2 else (1.0,)
        direct |= {name: share * basic[k] for name, share in zip(listed, shares, strict=True)}
    basic = basic * ~unmade[:, None]
    if domestic and has_imports(table):
        direct[without_imports(plain).primary_inputs.index[-1]] = (1 - home) @ basic
        basic = home[:, None] * basic
    made = pd.DataFrame(basic, rows).iloc[places_of(plain.use.index, rows)]
    return made, stacked(made.iloc[:0], *(pd.DataFrame(line[None], [name]) for name, line in direct.items()))
