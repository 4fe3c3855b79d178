"""What the commands that make a table do before and after their work."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from sam.cli.inputs import locate
from sam.cli.running import print_json, tell

if TYPE_CHECKING:
    from sam import SAM
    from sam.reports.report import Study

_SLOW_TO_WRITE = 250_000


def require_output(
    output: Path | None, file: Path, others: Iterable[str | None] = (), *, report: Path | None = None
) -> None:
    from sam.files.formats import parquet_netcdf
    from sam.files.formats.writing import check_output

    sources = [file, *(locate(text, file)[0] for text in others if text)]
    if report:
        check_output(report, suffixes=(".html", ".htm"), sources=sources)
    if output:
        from sam.reports.writers.workbook import SUFFIXES

        check_output(output, suffixes=SUFFIXES, sources=sources)
        if kind := parquet_netcdf.SUFFIXES.get(output.suffix.lower()):
            parquet_netcdf.require_library(kind)


def tell_writing(output: Path, cells: int) -> None:
    if cells > _SLOW_TO_WRITE:
        tell(f"Writing {cells:,} cells to {output}...")


def tell_written(*paths: Path | None) -> None:
    written = " and ".join(str(path) for path in paths if path)
    tell(f"Wrote {written}." if written else "Nothing was written. To save the result, add -o FILE.xlsx.")


def of_report(report: Path | None) -> dict[str, str | None]:
    return {"report": None if report is None else str(report)}


def deliver(
    name: str,
    table: "SAM",
    prior: "SAM",
    summary: str,
    output: Path | None,
    as_json: bool,
    messages: list[str],
    decimals: int | None = None,
) -> None:
    """Show and save a SAM that was made from `prior`, on a sheet of this name."""
    from sam.reports.writers import json_record, terminal, workbook

    if not as_json:
        terminal.show_source(prior)
        terminal.show_table(summary, table.flows, decimals)
    if output:
        tell_writing(output, table.flows.size)
        facts = workbook.about(summary, prior.source, table.unit, messages)
        workbook.save_sam(name, table, output, facts, decimals, prior)
    if as_json:
        print_json(json_record.of_table(table.flows, prior.source, table.unit, summary, output), messages)
    else:
        tell_written(output)


def deliver_study(
    study: "Study",
    title: str,
    output: Path | None,
    report: Path | None,
    as_json: bool,
    messages: list[str],
    model: Path | None = None,
) -> None:
    from sam.reports.report import of_study, save_study, show_study

    if not as_json:
        show_study(study)
    if output:
        tell_writing(output, sum(part.frame.size for part in study.parts))
        save_study(study, output, messages)
    if report:
        from sam.reports.results import contents
        from sam.reports.writers import html_page

        html_page.save_page(contents.of_study(study, title), report, messages)
    if as_json:
        print_json(of_study(study, output) | of_report(report), messages)
    else:
        tell_written(output, report, model)
