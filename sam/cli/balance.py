"""`sam balance`."""

from typing import TYPE_CHECKING, Annotated, cast

import typer

import sam
from sam.cli.delivery import deliver, require_output
from sam.cli.inputs import locate, read_accounts, read_groups, standard_error
from sam.cli.options import (
    AllowZeroing,
    Cells,
    Concordance,
    Encoding,
    File,
    Json,
    Mark,
    Output,
    Page,
    Sheet,
    reading,
)
from sam.cli.running import running

if TYPE_CHECKING:
    from sam.balancing.balance import Method, Totals


def balance(
    file: File,
    output: Output = None,
    report: Page = None,
    sheet: Sheet = None,
    cells: Cells = None,
    decimal: Mark = None,
    encoding: Encoding = None,
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="entropy: minimum cross-entropy on the cells. coefficients: on column coefficients. "
            "least-squares: Stone and Byron's method, with standard errors and a test of the data.",
        ),
    ] = "entropy",
    totals: Annotated[
        str,
        typer.Option(
            metavar="RULE",
            help="free: the accounts' totals may move. file: meet those printed beside the table. "
            "mean: meet the average of each account's receipts and outlays.",
        ),
    ] = "free",
    knowledge: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SOURCE",
            help="Fixed cells, totals, standard errors, bounds and constraints, as on the sheets that "
            "sam template writes. May be repeated.",
        ),
    ] = None,
    ignore_sheets: Annotated[
        bool, typer.Option("--ignore-sheets", help="Don't use the knowledge sheets in FILE itself.")
    ] = False,
    std: Annotated[
        str | None, typer.Option(metavar="ERROR", help="A standard error for all cells, such as 5%.")
    ] = None,
    keep_signs: Annotated[
        bool, typer.Option("--keep-signs", help="Under least squares, stop cells at zero.")
    ] = False,
    allow_zeroing: AllowZeroing = False,
    macro: Annotated[
        str | None, typer.Option(metavar="SOURCE", help="A macro SAM that the table must add up to.")
    ] = None,
    concordance: Concordance = None,
    macro_std: Annotated[
        str | None, typer.Option(metavar="ERROR", help="Let the macro SAM's cells give way, such as by 1%.")
    ] = None,
    macro_scale: Annotated[
        float, typer.Option(metavar="FACTOR", help="Multiply the macro SAM, if it is in another unit.")
    ] = 1.0,
    as_json: Json = False,
) -> None:
    """Balance a SAM, with all that you know about it.

    A SOURCE is a file, a sheet of FILE, or OTHERFILE!SHEET.
    """
    from sam.files.formats.limits import require_room
    from sam.files.read.knowledge_sheets import knowledge_from
    from sam.reports.report import Report
    from sam.reports.results.of_balancing import add_balance
    from sam.reports.writers import terminal

    with running(as_json) as messages:
        if not macro and (concordance or macro_std or macro_scale != 1):
            raise sam.SamError("--concordance, --macro-std and --macro-scale need a macro SAM. Add --macro.")
        require_output(output, file, [*(knowledge or ()), macro, concordance], report=report)
        options = reading(sheet, cells, decimal, encoding)
        table = read_accounts(file, **options)
        assert table.source is not None
        require_room(output, len(table.accounts) + 1, len(table.accounts) + 1)
        if not as_json:
            terminal.show_reading(table)
        named = [locate(text, file) for text in knowledge or ()]
        own_sheet = None if ignore_sheets else table.source.sheet
        known = knowledge_from(named, file, own_sheet, options["decimal"], encoding)
        used = [f"{source}: {part.summary}" for part in known for source in part.sources]
        constraints = []
        if macro:
            path, name = locate(macro, file)
            summary = read_accounts(path, sheet=name, decimal=options["decimal"], encoding=encoding)
            groups, origin = read_groups(concordance, file, table, encoding)
            constraints = sam.macro_constraints(
                table, summary, groups, std=standard_error(macro_std), scale=macro_scale
            )
            used.append(f"{summary.source}: a macro SAM of {len(summary.accounts)} accounts, for {origin}")
        if not as_json:
            terminal.show_used(used)
        result = sam.balance(
            table,
            method=cast("Method", method),
            totals=cast("Totals", totals),
            std=standard_error(std),
            constraints=constraints,
            knowledge=sum(known[1:], known[0]) if known else None,
            keep_signs=keep_signs,
            allow_zeroing=allow_zeroing,
        )
        add_balance(answer := Report(), result, used)
        deliver(answer, as_json, messages, output=output, report=report)
