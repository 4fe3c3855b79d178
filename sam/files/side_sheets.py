"""Sheets that `sam` itself gives a meaning to, which must not be taken for the user's table."""

from sam.files.grid import Grid
from sam.files.knowledge.forms import form_named

ABOUT, MADE_BY = "About", "Made by"
POSTERIOR, MET = "Posterior errors", "Constraints met"
CHANGES, ACCOUNTS, SUSPECTS, FACTORS = "Changes", "Accounts", "Suspects", "Factors"
# Users give these names to sheets of their own, so they count only in a workbook that we wrote.
RESULTS = (ABOUT, POSTERIOR, MET, CHANGES, ACCOUNTS, SUSPECTS, FACTORS)


def is_side_sheet(sheet: str | None) -> bool:
    return form_named(sheet) is not None or sheet in (POSTERIOR, MET)


def marks_a_result(grid: Grid) -> bool:
    """Whether this is the sheet on which a workbook says that we wrote it."""
    return (
        grid.sheet == ABOUT
        and len(grid.columns) > 1
        and any(
            grid.label(row, 0) == MADE_BY and grid.label(row, 1).startswith("sam ")
            for row in range(len(grid.rows))
        )
    )
