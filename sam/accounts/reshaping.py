"""Merge a table's accounts, or split one of a SAM's."""

from collections.abc import Hashable, Mapping
from typing import Any, overload

import numpy as np
import pandas as pd

from sam.accounts.concordance import grouping
from sam.accounts.economy import E, Economy
from sam.accounts.operands import as_number
from sam.accounts.sam_table import SAM, as_sam
from sam.accounts.sector_aggregation import merge_sectors
from sam.errors import LabelError, SamError
from sam.labels import require_unique, show, suggest
from sam.numerics.arrays import Floats, Ints
from sam.numerics.network import membership
from sam.wording import figure, listing


def block_sums(cells: Floats, codes: Ints) -> Floats:
    """A square table with the rows, and the columns, of each group added up."""
    S = membership(codes, codes.max() + 1)
    sums: Floats = (S @ (S @ cells).T).T
    return sums


@overload
def aggregate(table: E, concordance: Any, *, industries: Any = None) -> E: ...
@overload
def aggregate(table: Any, concordance: Any = None) -> SAM: ...
def aggregate(table: Any, concordance: Any = None, *, industries: Any = None) -> Any:
    """Add up the rows, and the columns, of each group's accounts. Payments within one go on the diagonal.

    concordance: each account's group, as a dict, a Series or a two-column DataFrame; or a dict of groups and
        lists of their accounts. By default, the table's own groups.
    industries: for make and use tables, the industries' own concordance. Without it, the first one covers
        both commodities and industries.

    An `InputOutput` or a `SupplyUse` is merged on every block, and stays what it is.
    """
    if isinstance(table, Economy):
        return merge_sectors(table, concordance, industries)
    if industries is not None:
        raise SamError("Argument industries is for make and use tables. Give a SAM one concordance.")
    given = as_sam(table)
    codes, names = grouping(given, concordance)
    flows = pd.DataFrame(block_sums(given.flows.to_numpy(), codes), index=names, columns=names)

    def shared(texts: pd.Series | None) -> Any:
        """Each group's text, where all its accounts have the same."""
        if texts is None:
            return None
        kept = [own.iloc[0] if own.nunique(dropna=False) == 1 else "" for _, own in texts.groupby(codes)]
        return kept if any(kept) else None

    def summed(totals: pd.Series | None) -> Any:
        return None if totals is None else np.bincount(codes, totals.to_numpy())

    return SAM(
        flows,
        descriptions=shared(given.descriptions),
        groups=None if concordance is None else shared(given.groups),
        unit=given.unit,
        printed_receipts=summed(given.printed_receipts),
        printed_outlays=summed(given.printed_outlays),
    )


def split(table: Any, account: Hashable, shares: Any) -> SAM:
    """Replace an account by several, which share its row and its column. A balanced table stays balanced.

    shares: the new accounts and their shares, as a dict or a Series. They add up to 1.
    """
    given = as_sam(table)
    if not isinstance(account, Hashable) or account not in set(given.accounts):
        raise LabelError(
            f"The table has no account {account!r}{suggest(account, given.accounts)}. Name one to split."
        )
    at = list(given.accounts).index(account)
    if not isinstance(shares, Mapping | pd.Series) or not len(shares):
        raise SamError("Give the shares as a dict of new accounts, such as {'rural': 0.4, 'urban': 0.6}.")
    parts = np.array([as_number(share, f"The share of {show(name)}") for name, share in shares.items()])
    if (parts < 0).any() or abs(parts.sum() - 1) > 1e-9:
        raise SamError(
            f"The shares are {listing(map(figure, parts))} and add up to {figure(parts.sum())}. None may be "
            "negative, and they must add up to 1."
        )
    old = list(given.accounts)
    labels = pd.Index([*old[:at], *shares.keys(), *old[at + 1 :]])
    labels = labels.set_names(given.accounts.names) if labels.nlevels == given.accounts.nlevels else labels
    require_unique(labels, "accounts after the split")
    origin = np.repeat(np.arange(len(old)), np.where(np.arange(len(old)) == at, len(parts), 1))
    weights = np.ones(len(labels))
    weights[origin == at] = parts / parts.sum()
    flows = given.flows.to_numpy()[np.ix_(origin, origin)] * weights * weights[:, None]

    def copied(values: pd.Series | None, weighted: bool = False) -> Any:
        if values is None:
            return None
        return values.to_numpy()[origin] * weights if weighted else values.to_numpy()[origin]

    return SAM(
        pd.DataFrame(flows, index=labels, columns=labels),
        descriptions=copied(given.descriptions),
        groups=copied(given.groups),
        unit=given.unit,
        printed_receipts=copied(given.printed_receipts, weighted=True),
        printed_outlays=copied(given.printed_outlays, weighted=True),
    )
