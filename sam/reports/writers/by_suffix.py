"""Which module writes each kind of file. Each is imported only when it is used."""

from pathlib import Path

from sam.files.formats import parquet_netcdf
from sam.reports.report import Report

PAGE_SUFFIXES = (".html", ".htm")
TABLE_SUFFIXES = (".xlsx", ".csv", *parquet_netcdf.SUFFIXES)
SUFFIXES = (*TABLE_SUFFIXES, *PAGE_SUFFIXES, ".json")


def write(report: Report, path: Path) -> None:
    if (suffix := path.suffix.lower()) in PAGE_SUFFIXES:
        from sam.reports.writers.html_page import write_page as writer
    elif suffix == ".json":
        from sam.reports.writers.json_record import write_json as writer
    elif suffix == ".xlsx":
        from sam.reports.writers.workbook import write_workbook as writer
    else:
        from sam.reports.writers.workbook import write_main_table as writer
    writer(report, path)
