"""`sam balance`."""

from typing import TYPE_CHECKING, Annotated, cast

import sam
from sam.cli.delivery import OutputAndPage
from sam.cli.inputs import Input, standard_error
from sam.cli.options import AllowZeroing, Concordance, option, switch

if TYPE_CHECKING:
    from sam.balancing.balance import Method, Totals


def balance(
    source: Input,
    out: OutputAndPage,
    method: Annotated[
        str,
        option(
            "NAME",
            "entropy: minimum cross-entropy on the cells. coefficients: on column coefficients. "
            "least-squares: Stone and Byron's method, with standard errors and a test of the data.",
        ),
    ] = "entropy",
    totals: Annotated[
        str,
        option(
            "RULE",
            "free: the accounts' totals may move. file: meet those printed beside the table. targets: meet "
            "its row or column named Target. mean: meet the average of each account's receipts and outlays.",
        ),
    ] = "free",
    knowledge: Annotated[
        list[str] | None,
        option(
            "SOURCE",
            "Fixed cells, totals, standard errors, bounds and constraints, as on the sheets that sam "
            "template writes. May be repeated.",
        ),
    ] = None,
    ignore_sheets: Annotated[
        bool, switch("--ignore-sheets", "Don't use the knowledge sheets in FILE itself.")
    ] = False,
    std: Annotated[str | None, option("ERROR", "A standard error for all cells, such as 5%.")] = None,
    keep_signs: Annotated[bool, switch("--keep-signs", "Under least squares, stop cells at zero.")] = False,
    allow_zeroing: AllowZeroing = False,
    macro: Annotated[str | None, option("SOURCE", "A macro SAM that the table must add up to.")] = None,
    concordance: Concordance = None,
    macro_std: Annotated[
        str | None, option("ERROR", "Let the macro SAM's cells give way, such as by 1%.")
    ] = None,
    macro_scale: Annotated[
        float, option("FACTOR", "Multiply the macro SAM, if it is in another unit.")
    ] = 1.0,
) -> None:
    """Balance a SAM, with all that you know about it.

    A SOURCE is a file, a sheet of FILE, or OTHERFILE!SHEET.
    """
    from sam.files.formats.limits import require_room
    from sam.files.read.knowledge_sheets import knowledge_from
    from sam.reports.results.of_balancing import add_balance

    with out.reporting(source.files(*(knowledge or ()), macro, concordance)) as report:
        if not macro and (concordance or macro_std or macro_scale != 1):
            raise sam.SamError("--concordance, --macro-std and --macro-scale need a macro SAM. Add --macro.")
        table = source.read_sam()
        assert table.source is not None
        require_room(out.output, len(table.accounts) + 1, len(table.accounts) + 1)
        out.show(table)
        named, own_sheet = (
            [source.locate(text) for text in knowledge or ()],
            None if ignore_sheets else table.source.sheet,
        )
        known = knowledge_from(named, source.file, own_sheet, source.mark, source.encoding)
        used, constraints = [f"{place}: {part.summary}" for part in known for place in part.sources], []
        if macro:
            summary = source.beside(macro).read_sam()
            groups, origin = source.read_groups(concordance, table)
            constraints = sam.macro_constraints(
                table, summary, groups, std=standard_error(macro_std), scale=macro_scale
            )
            used.append(f"{summary.source}: a macro SAM of {len(summary.accounts)} accounts, for {origin}")
        out.show(None, used)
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
        add_balance(report, result, used)
