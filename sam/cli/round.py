"""`sam round`."""

from typing import Annotated

import sam
from sam.cli.delivery import Output
from sam.cli.inputs import Input
from sam.cli.options import option
from sam.wording import count, figure


def round_table(
    source: Input,
    out: Output,
    decimals: Annotated[int, option("N", "Decimals to keep; -1 rounds to tens.")] = 0,
) -> None:
    """Round a balanced SAM so that it still balances exactly."""
    from sam.reports.results.of_tables import add_sam

    with out.reporting(source.files()) as report:
        out.show(table := source.read_sam())
        rounded, step = sam.round_table(table, decimals), 10.0**-decimals
        further = int(((rounded.flows - table.flows).abs().to_numpy() > step * (0.5 + 1e-9)).sum())
        summary = (
            f"Rounded to multiples of {figure(step)}. To keep every account in balance, "
            f"{count(further, 'cell')} went to the further of the two."
        )
        add_sam(report, rounded, "Rounded", summary, table, decimals)
