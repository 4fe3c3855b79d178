"""Run a command: its warnings and errors become messages, and its report is shown and written."""

import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from sam.cli.failures import warned
from sam.cli.options import option, switch
from sam.cli.streams import answer, tell
from sam.errors import SamWarning
from sam.reports.writers.progress import showing, tracked
from sam.wording import printable

if TYPE_CHECKING:
    from sam.reports.report import Report

T = TypeVar("T")
_SLOW_TO_WRITE = 250_000


@contextmanager
def running(*, hold: bool = False) -> Iterator[list[str]]:
    """Yields the list of warnings so far. Each is also printed as it comes; with `hold`, after the answer."""
    messages = warned.get()
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if not issubclass(category, SamWarning):
            show_others(printable(str(message)), category, *where)
        elif str(message) not in messages:
            messages.append(str(message))
            if not hold:
                tell(f"Warning: {message}")

    with warnings.catch_warnings(), showing():
        warnings.simplefilter("always", SamWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            yield messages
        finally:
            for message in messages * hold:
                tell(f"Warning: {message}")


def progress(items: Sequence[T], work: str) -> Iterable[T]:
    """A bar on a terminal; elsewhere one line, so that logs stay short."""
    if not sys.stderr.isatty():
        tell(f"{work} ({len(items):,})...")
    return tracked(items, len(items), work)


@dataclass(frozen=True, kw_only=True)
class _Delivery:
    as_json: Annotated[bool, switch("--json", "Print the result as JSON.")] = False

    @property
    def files(self) -> dict[str, Path | None]:
        return {name: getattr(self, name) for name in ("output", "report") if hasattr(self, name)}

    @contextmanager
    def reporting(
        self, inputs: Sequence[Path] = (), *, hold: bool = False, **saved: Path | None
    ) -> Iterator["Report"]:
        """Yields a report to fill in, and then delivers it. The command writes the `saved` files itself."""
        from sam.reports.report import Report
        from sam.reports.writers import by_suffix, json_record, terminal

        with running(hold=hold) as messages:
            self.require_writable(inputs)
            yield (result := Report())
            result.warnings, output = messages, self.files.get("output")
            if not self.as_json:
                terminal.show_report(result)
            if (
                output
                and (cells := sum(x.data.size for x in result.tables if not callable(x.data)))
                > _SLOW_TO_WRITE
            ):
                tell(f"Writing {cells:,} cells to {output}...")
            for path in filter(None, self.files.values()):
                by_suffix.write(result, path)
            if self.as_json:
                answer(json_record.as_json(result, self.files | saved))
            elif written := " and ".join(str(path) for path in (self.files | saved).values() if path):
                tell(f"Wrote {written}.")
            elif "output" in self.files:
                tell("Nothing was written. To save the result, add -o FILE.xlsx.")

    def require_writable(self, inputs: Sequence[Path]) -> None:
        from sam.files.formats import parquet_netcdf
        from sam.files.formats.writing import check_output
        from sam.reports.writers.by_suffix import PAGE_SUFFIXES, TABLE_SUFFIXES

        if page := self.files.get("report"):
            check_output(page, suffixes=PAGE_SUFFIXES, sources=inputs)
        if output := self.files.get("output"):
            check_output(output, suffixes=TABLE_SUFFIXES, sources=inputs)
            if kind := parquet_netcdf.SUFFIXES.get(output.suffix.lower()):
                parquet_netcdf.require_library(kind)

    def show(self, table: Any, used: Sequence[str] = (), *, full: bool = False) -> None:
        """Say what was read, before the work starts."""
        from sam.reports.writers import terminal

        if not self.as_json:
            if table is not None:
                terminal.show_reading(table, full=full)
            terminal.show_used(used)


@dataclass(frozen=True, kw_only=True)
class Output(_Delivery):
    output: Annotated[
        Path | None,
        option(
            "OUT",
            "Write a workbook (.xlsx), or the main table alone (.csv, .parquet, .nc).",
            "-o",
            "--output",
        ),
    ] = None


@dataclass(frozen=True, kw_only=True)
class Page(_Delivery):
    report: Annotated[Path | None, option("PAGE.html", "Write a page with the conclusion and pictures.")] = (
        None
    )


@dataclass(frozen=True, kw_only=True)
class OutputAndPage(Page, Output):
    pass
