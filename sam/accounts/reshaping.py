"""Merge a table's accounts, or split one of a SAM's."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, overload

import numpy as np
import pandas as pd

from sam.accounts.concordance import grouping
from sam.accounts.economy import E, Economy
from sam.accounts.operands import as_number
from sam.accounts.sam_table import SAM, SamLike, as_sam
from sam.accounts.sector_aggregation import merge_sectors
from sam.errors import LabelError, SamError
from sam.labels import require_unique, show, suggest
from sam.numerics.arrays import Floats, Ints
from sam.numerics.network import membership
from sam.type_aliases import Concordance
from sam.wording import figure, listing


def block_sums(cells: Floats, codes: Ints) -> Floats:
    """A square table with the rows, and the columns, of each group added up."""
    S = membership(codes, codes.max() + 1)
    sums: Floats = (S @ (S @ cells).T).T
    return sums


@overload
def aggregate(table: E, concordance: Concordance, *, industries: Concordance | None = None) -> E: ...
@overload
def aggregate(table: SamLike, concordance: Concordance | None = None) -> SAM: ...
def aggregate(
    table: SamLike | Economy, concordance: Concordance | None = None, *, industries: Concordance | None = None
) -> SAM | Economy:
    """Add up the rows, and the columns, of each group's accounts.

    With `S[g, i] = 1` where account i is in group g, the result is

        S @ flows @ S'

    so payments within a group go on the diagonal.

    Parameters
    ----------
    table : SAM, InputOutput or SupplyUse
        Or anything that `SAM` accepts. Input-output tables are merged on every block.
    concordance : dict, Series or DataFrame, optional
        Each account's group, as a dict, a Series or a two-column DataFrame; or a dict of groups and lists of
        their accounts. By default, the table's own groups.
    industries : dict, Series or DataFrame, optional
        For make and use tables, the industries' own concordance. Without it, the first one covers both
        commodities and industries.

    Returns
    -------
    SAM, InputOutput or SupplyUse
        A table of the same kind, with the groups in order of first appearance.

    Examples
    --------
    >>> table = sam.read_input_output("island-years.xlsx", sheet="2024")
    >>> groups = {x: "services" if x == "services" else "other" for x in table.sectors}
    >>> sam.aggregate(table, groups).output.round().to_dict()
    {'other': 18361.0, 'services': 23686.0}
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
        target_receipts=summed(given.target_receipts),
        target_outlays=summed(given.target_outlays),
    )


def split(table: SamLike, account: Hashable, shares: Mapping[Any, float] | pd.Series) -> SAM:
    """Replace an account by several, which share its row and its column. A balanced table stays balanced.

    Parameters
    ----------
    table : SAM
        Or anything that `SAM` accepts.
    account : label
        The account to split.
    shares : dict or Series
        The new accounts and their shares, which add up to 1.

    Returns
    -------
    SAM
        The table with the new accounts in the place of the old one.

    Examples
    --------
    >>> table = sam.read_sam("island-sam.csv")
    >>> finer = sam.split(table, "households", {"rural": 0.4, "urban": 0.6})
    >>> finer.receipts[["rural", "urban"]].round().to_dict()
    {'rural': 556.0, 'urban': 834.0}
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
        target_receipts=copied(given.target_receipts, weighted=True),
        target_outlays=copied(given.target_outlays, weighted=True),
    )
