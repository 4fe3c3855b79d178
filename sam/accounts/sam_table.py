"""The social accounting matrix."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from sam.accounts.operands import as_square, by_account, numbers_by_account
from sam.accounts.selection import Picker
from sam.accounts.source import Source, column_headings, name_cell
from sam.display import as_html, plain_text
from sam.errors import SamError
from sam.numerics.arrays import Floats
from sam.type_aliases import LargeTable, TableLike, Texts, VectorLike
from sam.wording import count, figure


@dataclass(frozen=True, eq=False, init=False, repr=False)
class SAM:
    """A social accounting matrix: a square table of payments, in which the row receives and the column pays.

    It balances if each account's row and column have the same sum:

        sum_j flows[i, j] = sum_j flows[j, i]

    Parameters
    ----------
    flows : DataFrame, DataArray, array or sparse matrix
        Rows and columns that have labels carry the same ones, in any order. The table is copied, with its
        columns put in the order of its rows. NaN marks an unknown cell.
    descriptions, groups : Series, dict or list, optional
        A longer name, and a group, for each account.
    unit : str, optional
        Such as "millions of pounds". It is only shown.
    printed_receipts, printed_outlays : Series, dict or array, optional
        The row and column totals printed beside the table, one for each account.
    target_receipts, target_outlays : Series, dict or array, optional
        The totals that the rows and the columns are meant to have, for `balance(table, totals="targets")`.
    source : Source, optional
        Where the table was read from, so that messages can name its cells. The readers set this.

    Attributes
    ----------
    flows : DataFrame
        The payments.
    descriptions, groups, printed_receipts, printed_outlays, target_receipts, target_outlays : Series or None
        By account.
    unit : str or None
        As given.
    source : Source or None
        The file, sheet and cells, and the choices made in reading them.

    Examples
    --------
    >>> import pandas as pd
    >>> accounts = ["firms", "households"]
    >>> table = sam.SAM(pd.DataFrame([[0, 95], [100, 0]], accounts, accounts))
    >>> table.gaps.to_dict()
    {'firms': -5.0, 'households': 5.0}

    References
    ----------
    Stone, R. (1963). *The Analysis of Economic Systems*.
    """

    flows: pd.DataFrame
    descriptions: pd.Series | None
    groups: pd.Series | None
    unit: str | None
    printed_receipts: pd.Series | None
    printed_outlays: pd.Series | None
    target_receipts: pd.Series | None
    target_outlays: pd.Series | None
    source: Source | None

    def __init__(
        self,
        flows: TableLike | LargeTable,
        *,
        descriptions: Texts | None = None,
        groups: Texts | None = None,
        unit: str | None = None,
        printed_receipts: VectorLike | None = None,
        printed_outlays: VectorLike | None = None,
        target_receipts: VectorLike | None = None,
        target_outlays: VectorLike | None = None,
        source: Source | None = None,
    ) -> None:
        frame = as_square(flows, "flows", "account")
        accounts = frame.index
        fields: dict[str, Any] = {"flows": frame, "unit": unit, "source": source}
        for name, data, convert in (
            ("descriptions", descriptions, by_account),
            ("groups", groups, by_account),
            ("printed_receipts", printed_receipts, numbers_by_account),
            ("printed_outlays", printed_outlays, numbers_by_account),
            ("target_receipts", target_receipts, numbers_by_account),
            ("target_outlays", target_outlays, numbers_by_account),
        ):
            fields[name] = None if data is None else convert(data, accounts, name.replace("_", " "))
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    @property
    def accounts(self) -> pd.Index:
        return self.flows.index

    @property
    def receipts(self) -> pd.Series:
        """Row sums; NaN where a cell is unknown."""
        return pd.Series(self.flows.to_numpy().sum(axis=1), index=self.accounts, name="receipts")

    @property
    def outlays(self) -> pd.Series:
        """Column sums; NaN where a cell is unknown."""
        return pd.Series(self.flows.to_numpy().sum(axis=0), index=self.accounts, name="outlays")

    @property
    def gaps(self) -> pd.Series:
        """Receipts less outlays."""
        return (self.receipts - self.outlays).rename("gap")

    def _summary(self) -> str:
        unit = f" ({self.unit})" if self.unit else ""
        total = figure(float(np.sum(self.flows.to_numpy())))
        return f"SAM of {count(len(self.accounts), 'account')}, grand total {total}{unit}"

    @plain_text
    def __repr__(self) -> str:
        return f"{self._summary()}\n{self.flows!r}"

    def _repr_html_(self) -> str:
        return as_html(self._summary(), self.flows)


def as_sam(table: Any) -> SAM:
    if hasattr(table, "final_demand") and hasattr(table, "use"):
        raise SamError(f"This takes a SAM, not a {type(table).__name__}. sam.to_sam(table) makes one.")
    return table if isinstance(table, SAM) else SAM(table)


def with_flows(table: SAM, flows: Any) -> SAM:
    """The same accounts with other cells, to which the printed totals and the source don't apply."""
    frame = pd.DataFrame(flows, index=table.flows.index, columns=table.flows.columns, copy=False)
    return SAM(frame, descriptions=table.descriptions, groups=table.groups, unit=table.unit)


def holding(table: SAM, cells: Floats, *, as_read: bool = False) -> SAM:
    """As `with_flows`, for new cells that need no copy. `as_read` keeps the source and the totals too."""
    twin, flows = object.__new__(SAM), table.flows
    for name, value in vars(table).items():
        kept = value if as_read or name in ("descriptions", "groups", "unit") else None
        vars(twin)[name] = kept.copy() if isinstance(kept, pd.Series) else kept
    vars(twin)["flows"] = pd.DataFrame(cells, flows.index.copy(), flows.columns.copy(), copy=False)
    return twin


def picker(table: SAM, more_groups: Sequence[tuple[Any, Any]] = ()) -> Picker:
    """`more_groups` pairs accounts with groups, which replace the table's own groups of those names."""
    aliases = column_headings(table.source)
    groups: dict[Any, list[int]] = defaultdict(list)
    added: dict[Any, list[int]] = defaultdict(list)
    for i, group in enumerate(() if table.groups is None else table.groups):
        if not pd.isna(group) and group != "":
            groups[group].append(i)
    plain = Picker(table.accounts, aliases=aliases)
    for accounts, group in more_groups:
        added[group] += plain.pick(accounts, "The groups").tolist()
    return Picker(table.accounts, groups | added, aliases)


def cell_address(table: SAM, i: int, j: int) -> str | None:
    return table.source.address(table.accounts[i], table.accounts[j]) if table.source else None


def cell_name(table: SAM, i: int, j: int) -> str:
    return name_cell(table.source, table.accounts[i], table.accounts[j])


SamLike: TypeAlias = "SAM | TableLike | LargeTable"
