"""What every command does with its report: show it, and write the files that were asked for."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from sam.cli.inputs import locate
from sam.cli.running import tell

if TYPE_CHECKING:
    from sam.reports.report import Report

_SLOW_TO_WRITE = 250_000


def require_output(
    output: Path | None, file: Path, others: Iterable[str | None] = (), *, report: Path | None = None
) -> None:
    from sam.files.formats import parquet_netcdf
    from sam.files.formats.writing import check_output
    from sam.reports.writers.by_suffix import PAGE_SUFFIXES, TABLE_SUFFIXES

    sources = [file, *(locate(text, file)[0] for text in others if text)]
    if report:
        check_output(report, suffixes=PAGE_SUFFIXES, sources=sources)
    if output:
        check_output(output, suffixes=TABLE_SUFFIXES, sources=sources)
        if kind := parquet_netcdf.SUFFIXES.get(output.suffix.lower()):
            parquet_netcdf.require_library(kind)


def deliver(result: "Report", as_json: bool, warnings: list[str], **files: Path | None) -> None:
    """`files` are `output` and `report`, if the command has those flags; and any `model` that it saved."""
    from sam.reports.writers import by_suffix, json_record, terminal

    result.warnings, output = warnings, files.get("output")
    if not as_json:
        terminal.show_report(result)
    if output and (cells := sum(x.data.size for x in result.tables if not callable(x.data))) > _SLOW_TO_WRITE:
        tell(f"Writing {cells:,} cells to {output}...")
    for path in filter(None, (output, files.get("report"))):
        by_suffix.write(result, path)
    if as_json:
        print(json_record.as_json(result, files))
    elif written := " and ".join(str(path) for path in files.values() if path):
        tell(f"Wrote {written}.")
    elif "output" in files:
        tell("Nothing was written. To save the result, add -o FILE.xlsx.")
