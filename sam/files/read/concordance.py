"""Read the list that puts each account in a group."""

import warnings
from collections.abc import Hashable
from pathlib import Path

from sam.accounts.sam_table import SAM, as_sam, picker
from sam.errors import ReadError, SamWarning
from sam.files.formats.doubts import dates_for_labels
from sam.files.lists.label_lists import find_list, value_column
from sam.labels import loose_key, show
from sam.type_aliases import FilePath, TableLike
from sam.wording import listing


def read_concordance(
    path: FilePath, table: "SAM | TableLike", *, sheet: str | None = None, encoding: str | None = None
) -> dict[Hashable, str]:
    """Read the group of each of a SAM's accounts, for `aggregate` and `macro_constraints`.

    The list has a column of accounts and a column of groups, in either order. Headings are needed only if
    there are more columns: the groups are then those under "Group".

    Parameters
    ----------
    path : str or path
        A workbook, or a CSV or TSV file.
    table : SAM or table
        The SAM, every account of which must be listed.
    sheet : str, optional
        By default, the one sheet that lists the accounts.
    encoding : str, optional
        A text file's encoding, such as `"cp1251"`.

    Returns
    -------
    dict
        Each account's group, in the order of the table.

    Examples
    --------
    >>> import pandas as pd
    >>> table = sam.SAM(pd.DataFrame(1.0, ["rice", "fish", "homes"], ["rice", "fish", "homes"]))
    >>> groups = pd.Series({"rice": "food", "fish": "food", "homes": "homes"}, name="Group")
    >>> groups.to_csv("groups.csv")
    >>> sam.read_concordance("groups.csv", table)
    {'rice': 'food', 'fish': 'food', 'homes': 'homes'}
    """
    given = as_sam(table)
    found = find_list(Path(path), sheet, None, encoding, picker(given), "account")
    page, cells = found.page, found.cells(value_column(found, ("group",), numbers=False), numbers=False)
    spellings: dict[str, str] = {}
    groups = {k: spellings.setdefault(loose_key(page.text(at)), page.text(at)) for k, at in cells.items()}
    for message in dates_for_labels(page.grid, list(spellings.values())):
        warnings.warn(f"{page.grid.where}: {message}", SamWarning, stacklevel=2)
    bare: dict[str, str] = {}
    for group in spellings.values():
        if (twin := bare.setdefault(loose_key(group).strip(".,;:"), group)) != group:
            message = f"{page.grid.where} has the groups {twin!r} and {group!r}, which were kept apart."
            warnings.warn(message, SamWarning, stacklevel=2)
    if missing := [show(label) for k, label in enumerate(given.accounts) if not groups.get(k)]:
        raise ReadError(
            f"{page.grid.where} gives no group for {listing(missing)}. Give every account one; an account "
            "that stays by itself is its own group."
        )
    return {label: groups[k] for k, label in enumerate(given.accounts)}
