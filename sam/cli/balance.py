"""`sam balance`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import sam
from sam.cli.delivery import OutputAndPage
from sam.cli.inputs import standard_error
from sam.cli.options import AllowZeroing, Concordance, option, switch
from sam.cli.table_options import DraftInput

if TYPE_CHECKING:
    from sam.balancing.balance import Method, Totals


def balance(
    source: DraftInput,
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
    """Balance a SAM or input-output tables, with all that you know about them.

    FILE is a SAM or a symmetric input-output table; with --make, it is a use table. A SOURCE is a file, a
    sheet of FILE, or OTHERFILE!SHEET.
    """
    from sam.files.formats.limits import require_room
    from sam.files.read.knowledge_sheets import knowledge_from
    from sam.reports.results.of_balancing import add_balance

    with out.reporting(source.files(*(knowledge or ()), macro, concordance)) as report:
        if not macro and (concordance or macro_std or macro_scale != 1):
            raise sam.SamError("--concordance, --macro-std and --macro-scale need a macro SAM. Add --macro.")
        table: Any = source.read_draft()
        is_sam = isinstance(table, sam.SAM)
        if not is_sam:
            _require_fit(table, out.output, macro)
        rows, columns = (table.flows if is_sam else table.to_frame()).shape
        require_room(out.output, rows + 1, columns + 1)
        out.show(table)
        named, own_sheet = (
            [source.locate(text) for text in knowledge or ()],
            None if ignore_sheets else (table.source if is_sam else table.sources[0]).sheet,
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
        if not is_sam and out.output and out.output.suffix.lower() != ".xlsx":
            report.notes.append("Only a workbook keeps the roles, the descriptions and any import matrix.")


def _require_fit(tables: Any, output: Path | None, macro: str | None) -> None:
    if macro:
        raise sam.SamError(
            f"--macro is for a SAM, and {tables.sources[0].where} holds input-output tables. State the "
            "national accounts as totals or constraints, with --knowledge."
        )
    if isinstance(tables, sam.SupplyUse) and output and output.suffix.lower() != ".xlsx":
        raise sam.SamError(
            f"{output.name} can hold one table, and make and use are two. End its name in .xlsx."
        )
