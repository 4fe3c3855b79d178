"""What make and use tables and a symmetric table have in common: who buys what, and what it is paid to."""

import copy
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd

from sam.accounts.alignment import joined, stacked, unused
from sam.accounts.roles import ROLES, ROW, USES, VALUE_ADDED, Recognition, Roles, declare, with_role
from sam.accounts.selection import Picker
from sam.accounts.source import Source, name_cell
from sam.display import as_html, plain_text
from sam.errors import InfeasibleError, SamError
from sam.labels import among, loose_key, show
from sam.numerics.arrays import Flags, Floats
from sam.wording import count, listing

_PRIVATE = ("rounding", "recognition", "summed")


@dataclass(frozen=True)
class Nouns:
    """What messages call a row and a column, several of each, and a row's and a column's identity."""

    row: str
    column: str
    plurals: tuple[str, str]
    lines: tuple[str, str]


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Economy:
    """The rows of `use` are sold, and its columns produce.

        use              final_demand      other_supply
        primary_inputs   direct_inputs

    `import_matrix` is the imported part of some columns of `use` and `final_demand`. `notes` says what was
    assumed in making this table from another.
    """

    use: pd.DataFrame
    final_demand: pd.DataFrame
    primary_inputs: pd.DataFrame
    direct_inputs: pd.DataFrame
    other_supply: pd.DataFrame
    import_matrix: pd.DataFrame | None
    employment: pd.Series | None
    direct_employment: pd.Series | None
    roles: Roles
    descriptions: dict[Hashable, str]
    column_descriptions: dict[Hashable, str]
    unit: str | None
    units: dict[Hashable, str]
    sources: tuple[Source, ...]
    notes: tuple[str, ...]
    _rounding: tuple[Floats, Floats]
    _recognition: Recognition | None
    _NOUNS: ClassVar[Nouns]

    def _outputs(self) -> tuple[Floats, Floats]:
        raise NotImplementedError

    def _blocks(self) -> Iterator[tuple[pd.DataFrame, Source | None]]:
        source = self.sources[0] if self.sources else None
        if self.import_matrix is not None:
            yield self.import_matrix, self.sources[-1] if self.sources else None
        for block in (
            self.use,
            self.final_demand,
            self.primary_inputs,
            self.direct_inputs,
            self.other_supply,
        ):
            yield block, source

    @property
    def imports(self) -> pd.Series:
        """The imports that the rows include, by row. Those bought as primary inputs are not among them."""
        chosen = self.other_supply.loc[:, has_role(self, self.other_supply.columns, "imports")]
        return pd.Series(chosen.to_numpy().sum(axis=1), self.use.index, name="imports")

    @property
    def value_added(self) -> pd.Series:
        """The sum of the primary inputs declared as labour, surplus, depreciation, taxes or value-added."""
        if unsaid := undeclared(self):
            raise SamError(
                f"Value added can't be told while these primary inputs have no role: {listing(unsaid)}. "
                f"Declare each, as in {declare('value-added')}."
            )
        if not len(self.primary_inputs):
            raise SamError("The table has no primary inputs. Give value_added to have it.")
        chosen = self.primary_inputs[has_role(self, self.primary_inputs.index, *VALUE_ADDED)]
        return pd.Series(chosen.to_numpy().sum(axis=0), self.use.columns, name="value added")

    def to_frame(self) -> pd.DataFrame:
        """The flows with the blocks around them, without totals. Imports by row are a negative column."""
        top = stacked(self.use, self.final_demand, 0.0 - self.other_supply, axis=1)
        nothing = pd.DataFrame(0.0, self.primary_inputs.index, self.other_supply.columns)
        return stacked(top, stacked(self.primary_inputs, self.direct_inputs, nothing, axis=1))

    def _summary(self) -> str:
        raise NotImplementedError

    def _lines(self) -> list[str]:
        parts = {
            "Final demand": self.final_demand.columns,
            "Primary inputs": self.primary_inputs.index,
            "Other supply": self.other_supply.columns,
        }
        shown = []
        for name, labels in parts.items():
            roles = [role_of(self, label, name != "Primary inputs") for label in labels]
            named = [show(x) + f" [{role}]" * bool(role) for x, role in zip(labels, roles, strict=True)]
            # The last lines of a long block are its taxes and value added, which need roles too.
            named[8:-8] = [f"{len(named) - 16:,} more"] if len(named) > 24 else named[8:-8]
            shown += [f"  {name}: {'; '.join(named)}"] * bool(named)
        unit = f" ({self.unit})" if self.unit else ""
        return [self._summary() + unit, *shown, *self.notes]

    @plain_text
    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        headline, *notes = self._lines()
        # Joining the blocks would copy a large table.
        return as_html(headline, self.to_frame() if self.use.size < 10**6 else self.use, notes=notes)


E = TypeVar("E", bound=Economy)


def outputs_of(table: Economy) -> tuple[Floats, Floats]:
    """Home output by row, and by column."""
    return table._outputs()  # noqa: SLF001


def summed_axis(table: Economy) -> int | None:
    """0 if output was worked out from the rows, 1 if from the columns, and None if it was given."""
    return getattr(table, "_summed", None)


def blocks_of(table: Economy) -> Iterator[tuple[pd.DataFrame, Source | None]]:
    """Every block of cells, and the sheet that it was read from."""
    return table._blocks()  # noqa: SLF001


def rounding_of(table: Economy) -> tuple[Floats, Floats]:
    """The gap that rounding explains in each row's identity, and in each column's."""
    return table._rounding  # noqa: SLF001


def recognition_of(table: Economy) -> Recognition | None:
    """How the roles were recognised; None if they were all declared."""
    return table._recognition  # noqa: SLF001


def nouns_of(table: Economy) -> Nouns:
    return table._NOUNS  # noqa: SLF001


def set_fields(table: Economy, **fields: Any) -> None:
    """Fill in a table that is still being made. The fields in `_PRIVATE` get an underscore."""
    for name, value in fields.items():
        object.__setattr__(table, f"_{name}" if name in _PRIVATE else name, value)


def rebuilt(table: E, **fields: Any) -> E:
    """The table with some fields replaced by others that are lined up already."""
    twin = copy.copy(table)
    set_fields(twin, **{name: dict(x) for name, x in vars(table).items() if isinstance(x, dict)} | fields)
    return twin


def recast(table: Economy, kind: type[E], **fields: Any) -> E:
    """As `rebuilt`, into the other kind of table."""
    twin = object.__new__(kind)
    set_fields(
        twin,
        **{name: getattr(table, name) for name in Economy.__dataclass_fields__ if name.islower()} | fields,
    )
    return twin


def copied(table: E) -> E:
    """A table that later edits to this one's frames won't reach."""
    frames = {name: x.copy() for name, x in vars(table).items() if isinstance(x, pd.DataFrame | pd.Series)}
    return rebuilt(table, **frames)


def has_role(table: Economy, labels: pd.Index, *roles: str) -> Flags:
    return among(labels, (label for role in roles for label in table.roles.get(role, ())))


def role_of(table: Economy, label: Hashable, is_column: bool = False) -> str | None:
    """Where lines are numbered, a row of imports and a column of exports may have the same label."""
    fits = [role for role, places in ROLES.items() if (places != (ROW,) if is_column else ROW in places)]
    fits.sort(key=lambda role: role not in USES)
    return next((role for role in fits if label in table.roles.get(role, ())), None)


def at_purchasers_prices(table: Economy) -> bool:
    """Whether the flows include margins or taxes on products."""
    return bool(has_role(table, table.other_supply.columns, "margins", "product-taxes").any())


def imports_only_recognised(table: Economy) -> bool:
    """Whether the flows include imports, none of which the user has pointed out."""
    if (recognition := recognition_of(table)) is None:
        return False
    supply = table.other_supply.columns
    imports = supply[has_role(table, supply, "imports")]
    own = recognition.found.get("imports", ())
    left = [label for label, role in recognition.withheld.items() if role == "imports"]
    held = table.imports.any() or table.final_demand[left].to_numpy().any()
    return bool(held) and table.import_matrix is None and all(x in own for x in imports)


def spending_roles(table: Economy) -> list[str]:
    """The roles by which final demand can be named, since no row or column has them as its label."""
    labels = {*table.use.index, *table.final_demand.columns}
    return [role for role in ("households", "exports") if role in table.roles and role not in labels]


def buyers(table: Economy) -> Picker:
    """Picks what is sold, or a category of final demand, by its label, description or role."""
    categories = [label for label in table.final_demand.columns if label not in table.use.index]
    taken = {loose_key(show(label)) for label in (*table.use.index, *categories)}
    labels = joined(
        table.use.index, categories, [role for role in spending_roles(table) if role not in taken]
    )
    return Picker(labels, aliases=aliases(table), noun=f"{nouns_of(table).row} or category")


def producers(table: Economy) -> Picker:
    return Picker(table.use.columns, aliases=aliases(table), noun=nouns_of(table).column)


def aliases(table: Economy) -> dict[str, str]:
    return {show(label): text for label, text in (table.column_descriptions | table.descriptions).items()}


def undeclared(table: Economy) -> list[str]:
    """The primary inputs that have no role."""
    rows = table.primary_inputs.index
    return [show(x) for x in rows[~has_role(table, rows, *(r for r in ROLES if ROW in ROLES[r]))]]


def require_known(table: Economy, only: Sequence[pd.DataFrame] = ()) -> None:
    for block, source in blocks_of(table):
        if (not only or any(block is x for x in only)) and (unknown := block.isna().to_numpy()).any():
            cells = (name_cell(source, block.index[i], block.columns[j]) for i, j in np.argwhere(unknown)[:4])
            raise InfeasibleError(
                f"The table has {count(int(unknown.sum()), 'unknown cell')} in one block: "
                f"{listing(cells, total=int(unknown.sum()))}. Enter the figures, or balance the table, which "
                "works out those that the identities determine."
            )


def with_row(
    table: E, name: str, role: str | None, by_column: Floats, by_category: Floats | None = None
) -> E:
    """The table with one more primary input."""
    name = unused(name, table.use.index, table.primary_inputs.index, table.final_demand.columns)
    direct = np.zeros(table.final_demand.shape[1]) if by_category is None else by_category
    return rebuilt(
        table,
        primary_inputs=stacked(table.primary_inputs, pd.DataFrame(by_column[None], [name])),
        direct_inputs=stacked(table.direct_inputs, pd.DataFrame(direct[None], [name])),
        roles=with_role(table.roles, role, name) if role else table.roles,
    )


def with_column(table: E, name: str, by_row: Floats) -> E:
    """The table with one more column of final demand."""
    name = unused(name, table.use.columns, table.final_demand.columns, table.primary_inputs.index)
    empty = np.zeros(len(table.primary_inputs))
    return rebuilt(
        table,
        final_demand=stacked(table.final_demand, pd.DataFrame({name: by_row}), axis=1),
        direct_inputs=stacked(table.direct_inputs, pd.DataFrame({name: empty}), axis=1),
    )
