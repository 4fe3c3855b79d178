"""Which group each account belongs to."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.operands import by_account
from sam.accounts.sam_table import SAM
from sam.errors import LabelError, SamError
from sam.labels import show
from sam.numerics.arrays import Flags, Ints
from sam.wording import listing

_NO_GROUPS = "The table has no account groups. Give a concordance that names each account's group."


def grouping(table: SAM, concordance: Any) -> tuple[Ints, pd.Index]:
    """Each account's group, as a position among the groups, which are in order of first appearance."""
    if concordance is None and table.groups is None:
        raise SamError(_NO_GROUPS)
    return group_labels(table.accounts, table.groups if concordance is None else concordance, "accounts")


def group_some(table: SAM, chosen: Flags, concordance: Any) -> tuple[Ints, pd.Index]:
    """As `grouping`, for the chosen accounts. The concordance may leave the others out."""
    if concordance is None and table.groups is None:
        raise SamError(_NO_GROUPS)
    given = _by_member(table.groups if concordance is None else concordance, table.accounts)
    if isinstance(given, Mapping | pd.Series):
        others = set(table.accounts[~chosen])
        given = pd.Series(dict(given), dtype=object) if isinstance(given, Mapping) else given
        given = given[[label not in others for label in given.index]]
    return group_labels(table.accounts[chosen], given, "endogenous accounts")


def _by_member(concordance: Any, labels: pd.Index) -> Any:
    if isinstance(concordance, pd.DataFrame):
        if concordance.shape[1] not in (1, 2):
            raise SamError("A concordance has two columns: the account, then its group. Drop the others.")
        paired = concordance.shape[1] == 2
        concordance = (concordance.set_index(concordance.columns[0]) if paired else concordance).iloc[:, 0]
    if isinstance(concordance, Mapping) and _lists_members(concordance, labels):
        pairs = [
            (account, group)
            for group, members in concordance.items()
            for account in (
                members if isinstance(members, list | set | tuple | pd.Index | np.ndarray) else [members]
            )
        ]
        index = pd.Index([account for account, _ in pairs], tupleize_cols=False)
        concordance = pd.Series([group for _, group in pairs], index=index)
    return concordance


def group_labels(labels: pd.Index, concordance: Any, against: str) -> tuple[Ints, pd.Index]:
    remedy = "; an account that stays by itself is its own group"
    groups = by_account(
        _by_member(concordance, labels),
        labels,
        "labels of the concordance",
        against,
        remedy=remedy,
    )
    if (
        blank := (
            groups.isna() | (groups == "") | ~groups.map(pd.api.types.is_hashable).astype(bool)
        ).to_numpy()
    ).any():
        raise LabelError(f"No group is given for {listing(map(show, labels[blank]))}. Give each account one.")
    codes, names = pd.factorize(groups)
    return codes, pd.Index(names)


def _lists_members(concordance: Mapping[Any, Any], accounts: pd.Index) -> bool:
    """Whether the keys are groups. A tuple may be a label of several levels, so there the keys decide."""
    tuples = () if set(concordance) == set(accounts) else (tuple,)
    return any(isinstance(x, (list, set, pd.Index, np.ndarray, *tuples)) for x in concordance.values())
