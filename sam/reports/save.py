"""Save a result or a table."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sam.accounts.economy import Economy
from sam.accounts.operands import as_frame
from sam.accounts.sam_layout import SamLayout
from sam.accounts.sam_table import SAM, as_sam
from sam.accounts.source import Source
from sam.errors import SamError
from sam.files.formats.writing import check_output, files_read
from sam.labels import require_unique
from sam.reports.report import Report
from sam.reports.results.of_tables import add_frame, add_sam
from sam.reports.writers.by_suffix import SUFFIXES, TABLE_SUFFIXES, write
from sam.type_aliases import FilePath, TableLike

_MOST_FILLED_IN = 10**9
_saved: set[Path] = set()


def _target(path: FilePath, call: str) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise SamError(f"Give the table first and then the file's name, as in {call}(table, 'out.xlsx').")
    return Path(path)


def _inputs(sources: Sequence[Source]) -> list[Path]:
    """A result may not know all the files behind it, so any that was read counts, unless `save` wrote it."""
    names = {source.file for source in sources}
    return [path for path in files_read() if path not in _saved or path.name in names]


def save(result: object, path: FilePath) -> None:
    """Write a result as its command would: as a workbook, a page, JSON, or its main table alone.

    Parameters
    ----------
    result : result, table, or list of results
        The result of any call, such as `balance` or `grow`; a `SAM`, input-output tables or a DataFrame; or a
        list of results that belong together, such as multipliers and an impact, or a projection and a
        back-test. A `GrowthModel` is written as a workbook to edit, which `read_model` reads.
    path : str or path
        Ends in .xlsx for a workbook with every table, .html for a page with the conclusion and pictures,
        .json for the record that `--json` prints, or .csv, .parquet or .nc for the main table alone. A file
        of that name is replaced, unless this program has read it as an input.

    Returns
    -------
    None

    Examples
    --------
    >>> result = sam.balance(sam.read_sam("britain-1962-draft.xlsx"))
    >>> sam.save(result, "balanced.xlsx")
    >>> sam.check(sam.read_sam("balanced.xlsx")).balanced
    True
    """
    from sam.growth.cambridge.growth_model import GrowthModel, state_of
    from sam.reports.writers.editable_model import save_model

    target = _target(path, "save")
    if isinstance(result, GrowthModel):
        check_output(target, suffixes=(".xlsx",), sources=_inputs(state_of(result).base.tables.sources))
        save_model(result, target)
        _saved.add(target.absolute())
        return
    from sam.reports.results.by_kind import report_of

    report = report_of(result if isinstance(result, list | tuple) and result else [result])
    check_output(target, suffixes=SUFFIXES, sources=_inputs(report.sources))
    write(report, target)
    _saved.add(target.absolute())


def write_table(table: "SAM | TableLike", path: FilePath) -> None:
    """Save a SAM or any labelled table, so that `read_sam` or `read_table` gives back every digit.

    Parameters
    ----------
    table : SAM, DataFrame, DataArray, array or sparse matrix
        The table. For a result, or for input-output tables, use `save`.
    path : str or path
        Ends in .xlsx, .csv, .parquet or .nc (netCDF). The last two hold tables of any size, and keep the
        levels of the labels; a sheet joins them with dots. All but CSV keep a SAM's descriptions and groups.

    Returns
    -------
    None

    Examples
    --------
    >>> sam.write_table(sam.read_sam("island-sam.csv"), "copy.xlsx")
    >>> len(sam.read_sam("copy.xlsx").accounts)
    17
    """
    target, report = _target(path, "write_table"), Report()
    check_output(target, suffixes=TABLE_SUFFIXES, sources=())
    if isinstance(table, SAM):
        add_sam(report, table)
    elif hasattr(table, "nnz") and np.prod(np.shape(table), dtype=float) > _MOST_FILLED_IN:
        raise SamError(
            "These files hold every cell, zeros too. Save so large a sparse matrix with scipy's save_npz."
        )
    else:
        frame = as_frame(table, "table to write", copy=False)
        if frame.empty:
            raise SamError("The table to write is empty. It needs at least one row and one column.")
        for labels, noun in zip(frame.axes, ("rows", "columns"), strict=True):
            require_unique(labels, noun)
        add_frame(report, frame)
        report.unit = getattr(table, "attrs", {}).get("unit")
    # The table is written as it is now, whatever file it came from.
    report.sources = ()
    write(report, target)


def write_template(table: SAM | Economy, path: FilePath) -> None:
    """Write the sheets on which to state what is known of a SAM: fixed cells, totals, errors and constraints.

    Parameters
    ----------
    table : SAM, InputOutput or SupplyUse
        The table whose accounts the sheets offer. Those of input-output tables are named as in `to_sam`.
    path : str or path
        Ends in .xlsx. A file that exists is not replaced, since it may hold someone's work.

    Returns
    -------
    None

    Examples
    --------
    >>> draft = sam.read_sam("britain-1962-draft.xlsx")
    >>> sam.write_template(draft, "known.xlsx")
    >>> result = sam.balance(draft, knowledge=sam.read_knowledge("known.xlsx"))
    """
    from sam.reports.writers.knowledge_template import require_new, save_template

    target = _target(path, "write_template")
    require_new(target, [])
    save_template(SamLayout(table).open_sam() if isinstance(table, Economy) else as_sam(table), target)
