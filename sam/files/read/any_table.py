"""Read a file that may hold a SAM, a symmetric table, or a use table and its make table."""

from pathlib import Path
from typing import Any

import numpy as np

from sam.accounts.economy import Economy
from sam.accounts.identities import failures
from sam.accounts.sam_table import SAM
from sam.errors import ReadError
from sam.files.formats import sheet_names
from sam.files.read.attempts import Attempt, attempt
from sam.files.read.drafts import has_more_accounts
from sam.files.read.input_output_tables import read_input_output, read_supply_use
from sam.files.read.large_tables import sam_as_text
from sam.files.read.opening import kept_open
from sam.files.read.tables import read_sam

# Up to so many sectors, it costs little to make sure that a table is no SAM.
_SMALL = 300


def _nearly_balances(table: SAM | None) -> bool:
    """Only payments between accounts count, since a diagonal balances whatever it holds."""
    if table is None:
        return False
    flows = np.abs(np.nan_to_num(table.flows.to_numpy()))
    return bool(
        table.gaps.abs().sum() < 0.02 * (flows.sum() - flows.trace()) and flows.trace() < 0.3 * flows.sum()
    )


@kept_open()
def read_any(path: Path, options: dict[str, Any], roles: Any, *, expect_sam: bool) -> SAM | Economy:
    """`options` are those of `read_sam`, and `roles` those of an input-output table.

    The reader of input-output tables refuses a SAM, so `expect_sam` only saves time.
    """

    def as_sam() -> Attempt[SAM]:
        return attempt(lambda: sam_as_text(read_sam(path, **options)))

    # A pipe can be read only once.
    if not (path.is_file() or path.is_dir()):
        return as_sam().take() if expect_sam else read_input_output(path, **options, roles=roles)
    accounts = as_sam() if expect_sam else None
    if accounts and _nearly_balances(accounts.table):
        return accounts.take()
    sectors = attempt(lambda: read_input_output(path, **options, roles=roles))
    if sectors.table is not None and (accounts or len(sectors.table.use) <= _SMALL):
        accounts = accounts or as_sam()
        if has_more_accounts(accounts, sectors.table):
            return accounts.take()
    if sectors.table is not None or not isinstance(sectors.error, ReadError):
        return sectors.take()
    accounts = accounts or as_sam()
    source = accounts.table.source if accounts.table else None
    if _nearly_balances(accounts.table) or (
        source and source.form == "long" and sectors.error.holds in ("sam", "nothing")
    ):
        return accounts.take()
    # A file with several SAMs needs a choice among them, whatever else might be made of it.
    several = isinstance(accounts.error, ReadError) and accounts.error.holds in (None, "choice")
    if sectors.error.holds == "sam" and (several or source):
        return accounts.take()
    if expect_sam and len(sheet_names(path)) > 1:
        pair = attempt(lambda: read_supply_use(path, path, **options, roles=roles))
        if pair.table is not None and len(failures(pair.table)) < 0.5 * len(pair.table.use):
            return pair.take()
    if isinstance(accounts.error, ReadError) and accounts.error.holds == sectors.error.holds == "nothing":
        raise ReadError(f"{sectors.error}\n{accounts.error}", holds="nothing")
    return sectors.take()
