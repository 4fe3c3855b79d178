"""A report as a workbook; or its main table alone as CSV, Parquet or netCDF."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from sam.accounts.source import column_headings
from sam.files.formats import parquet_netcdf
from sam.files.formats.delimited import write_text
from sam.files.formats.limits import require_room
from sam.files.formats.writing import replacing
from sam.files.lists.side_sheets import ABOUT
from sam.files.read.large_tables import as_read
from sam.reports.formatting import heading
from sam.reports.report import PERCENT, Facts, Report, Table
from sam.reports.writers import check_sheet
from sam.reports.writers.about import about
from sam.reports.writers.book import Book, number_format

_FORMS = {"share": PERCENT, "running_share": PERCENT, "cases": "0"}


def _headings(table: Table) -> dict[str, str]:
    """Each account's heading, in the order of the columns of the file that the table is to be like."""
    return column_headings(table.like.source) if table.like and table.like.source else {}


def _as_written(table: Table, frame: pd.DataFrame | None = None) -> pd.DataFrame:
    frame, headings = table.frame if frame is None else frame, _headings(table)
    if headings:
        return frame[list(headings)].set_axis(list(headings.values()), axis=1)
    return (
        frame.rename(columns=heading)
        if table.listed
        else frame.rename(index=heading)
        if table.measures
        else frame
    )


def _unit(table: Table, report: Report) -> str:
    return (report.unit or "") * (
        table.money and not (table.measures or table.listed) and "employment" not in table.key
    )


def write_main_table(report: Report, path: Path) -> None:
    main = report.tables[0]
    frame = _as_written(main)
    if main.records:
        frame = frame.set_index(frame.columns[0]).select_dtypes("number").rename_axis(None)
    with replacing(path) as temporary:
        if not (kind := parquet_netcdf.SUFFIXES.get(path.suffix.lower())):
            write_text(frame, _unit(main, report), temporary)
            return
        if _headings(main):
            # These files are matched by label alone, so a column takes its account's name again.
            frame = frame.set_axis(list(_headings(main)), axis=1)
        texts = {
            name: None if own is None else [None if pd.isna(x) else str(x) for x in own]
            for name in ("descriptions", "groups")
            for own in [getattr(report.accounts, name, None)]
        }
        labelled = as_read(frame, next(iter(report.sources), None))
        parquet_netcdf.write_stored(labelled, {"unit": _unit(main, report) or None, **texts}, kind, temporary)


def write_workbook(report: Report, path: Path) -> None:
    book, facts = Book(), Facts()
    main, *others = (table for table in report.tables if table.sheet != "")
    main = replace(main, sheet=main.sheet or heading(main.key))
    require_room(path, len(main.frame) + 1, main.frame.shape[1] + 1)
    shading = _add_sheet(book, main, report, as_matrix=not main.records)
    if lines := list(_checks([main, *others])):
        check_sheet.add_check(book, lines, shading and f"These formulas follow sheet {main.sheet}. {shading}")
        facts += [("Shading", shading), check_sheet.ABOUT_CHECK]
    others = [table for table in others if len(table.frame) or table.caption]
    for table in others:
        _add_sheet(book, table, report, as_matrix=not (table.listed or table.records))
    facts += [(f"Sheet {x.sheet_name}", f"{x.caption}.") for x in (main, *others) if x.caption]
    book.add_facts(ABOUT, [*about(report), *facts])
    with replacing(path) as temporary:
        book.save(temporary)


def _add_sheet(book: Book, table: Table, report: Report, *, as_matrix: bool) -> str:
    """Returns what any shading means."""
    name, form, frame = table.sheet_name, number_format(table.places), table.frame
    if not as_matrix:
        if table.listed:
            texts = [report.descriptions.get(label) or None for label in frame.index]
            labels = pd.DataFrame({"label": list(frame.index), "description": texts}).dropna(
                axis=1, how="all"
            )
            frame = pd.concat([labels, frame.reset_index(drop=True)], axis=1)
        elif len(frame):
            frame = frame.dropna(axis=1, how="all")
        book.add_list(name, frame, form, _FORMS | dict(table.forms))
        return ""
    frame = _as_written(table)
    shades, meaning = (
        ({}, "") if table.prior is None else check_sheet.shading(_as_written(table, table.prior), frame)
    )
    forms = {(int(table.listed), heading(x)): own for x, own in table.forms.items()}
    book.add_matrix(
        name, frame, _unit(table, report), form, forms if table.measures or table.listed else None, shades
    )
    return meaning


def _checks(tables: list[Table]) -> Iterator[check_sheet.Line]:
    for table in tables:
        name = table.sheet_name
        if table.targets:
            yield from check_sheet.margins_of(name, table.frame, table.targets)
        if table.balances is not None:
            for line in check_sheet.accounts_of(
                name, _as_written(table), table.balances, list(_headings(table))
            ):
                yield line if table is tables[0] else replace(line, label=f"{name}: {line.label}")
