"""`sam template`."""

from pathlib import Path
from typing import Annotated

import sam
from sam.cli.delivery import running
from sam.cli.options import option
from sam.cli.streams import tell
from sam.cli.table_options import DraftInput
from sam.wording import quoted


def template(
    source: DraftInput,
    output: Annotated[Path, option("OUT", "The workbook to write.", "-o", "--output")] = Path(
        "knowledge.xlsx"
    ),
) -> None:
    """Write sheets for what you know about a SAM or input-output tables, ready to fill in."""
    from sam.reports.writers import terminal
    from sam.reports.writers.knowledge_template import require_new

    with running():
        require_new(output, source.files())
        terminal.show_reading(table := source.read_draft())
        sam.write_template(table, output)
        tell(
            f"Wrote {output}. Fill in any of its sheets, then give it to sam balance with --knowledge "
            f"{quoted(output)}."
        )
