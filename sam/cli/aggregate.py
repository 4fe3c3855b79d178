"""`sam aggregate`."""

import sam
from sam.cli.delivery import deliver, require_output
from sam.cli.inputs import read_accounts, read_groups
from sam.cli.options import Cells, Concordance, Encoding, File, Json, Mark, Output, Sheet, reading
from sam.cli.running import running
from sam.wording import count


def aggregate(
    file: File,
    output: Output = None,
    concordance: Concordance = None,
    sheet: Sheet = None,
    cells: Cells = None,
    decimal: Mark = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Merge a SAM's accounts by their groups, or by a concordance.

    A SOURCE is a file, a sheet of FILE, or OTHERFILE!SHEET.
    """
    from sam.reports.report import Report
    from sam.reports.results.of_tables import add_sam
    from sam.reports.writers import terminal

    with running(as_json) as messages:
        require_output(output, file, [concordance])
        table = read_accounts(file, **reading(sheet, cells, decimal, encoding))
        if not as_json:
            terminal.show_reading(table)
        groups, origin = read_groups(concordance, file, table, encoding)
        merged = sam.aggregate(table, groups)
        summary = (
            f"Merged {count(len(table.accounts), 'account')} into {len(merged.accounts):,}, by {origin}."
        )
        add_sam(answer := Report(), merged, "Aggregated", summary, table)
        deliver(answer, as_json, messages, output=output)
