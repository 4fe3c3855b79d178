"""Tell a draft SAM from input-output tables, whose flows alone pass for a SAM that is far out of balance."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sam.accounts.economy import Economy, outputs_of, summed_axis
from sam.accounts.identities import identities
from sam.accounts.roles import VALUE_ADDED
from sam.accounts.sam_table import SAM
from sam.accounts.source import column_headings
from sam.accounts.supply_use import SupplyUse
from sam.errors import ReadError, SamWarning
from sam.files.formats import has_sheet, sheet_names
from sam.files.read.attempts import Attempt, attempt
from sam.files.read.large_tables import sam_as_text
from sam.files.read.opening import kept_open
from sam.files.read.tables import read_sam
from sam.labels import show

# Gaps as shares of the table: none to speak of, a rough draft's, and more than any draft has.
_NEAR, _ROUGH, _FAR = 0.01, 0.1, 0.25
# The least that lies outside the flows of input-output tables, as a share of them.
_OUTSIDE = 0.1
# The least share of their output that comes from sectors which buy from themselves, as few accounts do.
_OWN_USE = 0.7


@kept_open()
def read_draft(path: Path, options: dict[str, Any], roles: Any) -> SAM | Economy:
    """A SAM, unless the file adds up much better as input-output tables. Arguments are as in `read_any`."""
    if path.is_dir():
        from sam.files.read.input_output_tables import read_input_output

        # A folder has each block of input-output tables in a file of its own.
        return read_input_output(path, **options, roles=roles)
    accounts = attempt(lambda: sam_as_text(read_sam(path, **options)))
    # A pipe can be read only once.
    if not path.is_file():
        return accounts.take()
    misfit, closed = sam_misfit(accounts.table), _ends_in_value_added(accounts.table)
    if misfit <= _NEAR and not closed:
        return accounts.take()
    from sam.accounts.one_square import sorted_square
    from sam.files.read.input_output_tables import read_input_output, read_supply_use

    given, source = options | {"roles": roles}, accounts.table.source if accounts.table else None
    unfound = _holds(accounts) == "nothing"

    def fits(tables: Attempt[Economy]) -> bool:
        if tables.table is None or (own := tables_misfit(tables.table)) == np.inf:
            return False
        if sorted_square(tables.table)[0] or (closed and _buys_own_output(tables.table)):
            return True
        if has_more_accounts(accounts, tables.table):
            return False
        if own >= 0.5 * misfit:
            return _plainly_sectors(tables.table)
        if own == _FAR:
            return unfound or source is not None
        # Where nothing adds up and no sector buys from itself, it is more likely a SAM that lacks lines.
        own_use = bool(tables.table.use.to_numpy().diagonal().any())
        return own <= _NEAR or (unfound and own_use) or _buys_own_output(tables.table)

    sheets = attempt(lambda: sheet_names(path)).table or []
    several = len(sheets) > 1 and options.get("sheet") is None
    # A draft may stand beside the input-output table that it was made from.
    if source and several and misfit < _FAR:
        own: dict[str, Any] = given | {"sheet": source.sheet}
        if not fits(attempt(lambda: read_input_output(path, **own))):
            return accounts.take()
    rivals: list[Attempt[Economy]] = [attempt(lambda: read_input_output(path, **given))]
    if len(sheets) > 1 and tables_misfit(rivals[0].table) > _NEAR**2:
        make = "Make" if has_sheet(path, "Make") else None
        rivals.append(attempt(lambda: read_supply_use(path, path, **given, make_sheet=make)))
    best = min(rivals, key=lambda x: tables_misfit(x.table))
    if fits(best):
        assert best.table is not None
        others = [x for x in sheets if x not in {own.sheet for own in best.table.sources}]
        # Where the question is which SAM to take, it stands.
        if source or unfound or not several or not _has_sam(path, options, others):
            return best.take()
        return accounts.take()
    asking = next((x for x in rivals[: 1 + unfound] if x.error and _holds(x) is None), None)
    if source:
        if asking or (misfit > _FAR and _holds(rivals[0]) == "nothing" and source.set_aside):
            message = f"{source.where} was read as a SAM. If it is an input-output table: {rivals[0].error}"
            warnings.warn(message, SamWarning, stacklevel=2)
    elif asking and (unfound or (not _has_sam(path, options, sheets) if several else _asks(asking))):
        return asking.take()
    elif unfound and _holds(rivals[0]) == "nothing":
        raise ReadError(f"{accounts.error}\n{rivals[0].error}", holds="nothing")
    return accounts.take()


def has_more_accounts(accounts: Attempt[SAM], tables: Economy) -> bool:
    """Whether what passes for primary inputs and final demand are accounts, each with a row and a column."""
    if (
        (table := accounts.table) is None
        or accounts.warned
        or not table.source
        or table.source.form == "long"
    ):
        return False
    alike = all(account == heading for account, heading in column_headings(table.source).items())
    same_sheet = any(source.sheet == table.source.sheet for source in tables.sources)
    return alike and same_sheet and len(table.accounts) > len(tables.use) + 2


def _ends_in_value_added(table: SAM | None) -> bool:
    """A row of value added and a column of final demand have one sum, so they pass for a last account."""
    if table is None:
        return False
    row = show(table.accounts[-1])
    if (column := column_headings(table.source).get(row, row)) == row:
        return False
    from sam.accounts.recognition.vocabulary import meaning

    return bool(meaning([row], VALUE_ADDED)) and not meaning([column], VALUE_ADDED)


def _holds(reading: Attempt[object]) -> str | None:
    return getattr(reading.error, "holds", None)


def _asks(reading: Attempt[object]) -> bool:
    """Whether the reader found several tables, and offers the flags that choose among them."""
    return "--where" in str(reading.error) or "--cells" in str(reading.error)


def _has_sam(path: Path, options: dict[str, Any], sheets: Sequence[str | None]) -> bool:
    def is_sam(sheet: str | None) -> bool:
        own: dict[str, Any] = options | {"sheet": sheet}
        return sam_misfit(attempt(lambda: read_sam(path, **own)).table) < _ROUGH and isinstance(
            attempt(lambda: read_draft(path, own, None)).table, SAM
        )

    return any(map(is_sam, sheets))


def _buys_own_output(table: Economy) -> bool:
    if isinstance(table, SupplyUse):
        return True
    output = np.abs(np.nan_to_num(outputs_of(table)[1]))
    return bool(output[table.use.to_numpy().diagonal() != 0].sum() > _OWN_USE * output.sum())


def _plainly_sectors(table: Economy) -> bool:
    """Whatever its gaps: a SAM has no more than a line of targets or checks on each side."""
    outer = min(table.final_demand.shape[1], len(table.primary_inputs))
    return outer > 1 and not isinstance(table, SupplyUse) and _buys_own_output(table)


def sam_misfit(table: SAM | None) -> float:
    """The gaps as a share of the payments between accounts; for no table, more than any has."""
    if table is None:
        return 4.0
    flows = table.flows.to_numpy()
    gaps = float(np.nansum(np.abs(flows.sum(axis=1) - flows.sum(axis=0))))
    return gaps and gaps / float(np.nansum(np.abs(flows)) - np.nansum(np.abs(flows.diagonal())))


def tables_misfit(table: Economy | None) -> float:
    """Likewise. Tables that no identity tests are taken only where there is hardly a SAM."""
    if table is None:
        return np.inf
    flows = np.abs(np.nan_to_num(table.use.to_numpy())).sum()
    blocks = [x.to_numpy() for x in (table.final_demand, table.primary_inputs) if x.size]
    # A draft SAM may have its gaps printed around it, and those cancel.
    if blocks and max(abs(np.nansum(x)) for x in blocks) < _OUTSIDE * flows:
        return np.inf
    lines = identities(table)
    lines = lines[lines["axis"] != summed_axis(table)].dropna(subset="gap")
    return float(lines["gap"].abs().sum() / (lines["supply"].abs().sum() or 1)) if len(lines) else _FAR
