"""`sam aggregate`."""

import sam
from sam.cli.delivery import Output
from sam.cli.inputs import Input
from sam.cli.options import Concordance
from sam.wording import count


def aggregate(
    source: Input,
    out: Output,
    concordance: Concordance = None,
) -> None:
    """Merge a SAM's accounts by their groups, or by a concordance.

    A SOURCE is a file, a sheet of FILE, or OTHERFILE!SHEET.
    """
    from sam.reports.results.of_tables import add_sam

    with out.reporting(source.files(concordance)) as report:
        out.show(table := source.read_sam())
        groups, origin = source.read_groups(concordance, table)
        merged = sam.aggregate(table, groups)
        summary = (
            f"Merged {count(len(table.accounts), 'account')} into {len(merged.accounts):,}, by {origin}."
        )
        add_sam(report, merged, "Aggregated", summary, table)
