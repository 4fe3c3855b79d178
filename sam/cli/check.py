"""`sam check`."""

from typing import Annotated

import typer

import sam
from sam.cli.delivery import Page
from sam.cli.inputs import Input
from sam.cli.options import switch


def check(
    source: Input,
    out: Page,
    strict: Annotated[bool, switch("--strict", "Fail on gaps that rounding explains too.")] = False,
    everything: Annotated[bool, switch("--all", "List every account and finding.")] = False,
) -> None:
    """Find a SAM's gaps and their likely causes.

    Exits with 1 if a gap is larger than the table's rounding explains, or a cell is unknown.
    """
    from sam.reports.results.of_check import add_check

    with out.reporting(source.files()) as report:
        out.show(table := source.read_sam())
        add_check(report, result := sam.check(table), everything=everything)
    raise typer.Exit(0 if (result.balanced if strict else result.within_rounding) else 1)
